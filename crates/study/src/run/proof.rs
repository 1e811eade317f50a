//! Proofs, and exactly what they show.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use roed::{Cheapest, CheapestProof, Objective, Proof, ProofOptions, ProofStop, WorstCase};

use super::choice::{Choice, Decision, ProofResult};
use super::context::Run;
use super::coverage;
use super::targets::Demands;
use crate::error::Result;
use crate::estimators::Setting;
use crate::observer::{Event, Stage};
use crate::results::Optimality;
use crate::text::{count, duration};

/// Makes all the proofs of one run, within one time limit. If none is wanted, it leaves each choice as it is.
pub struct Prover<'a> {
    run: Run<'a>,
    is_wanted: bool,
    spent: Duration,
    /// The proofs of each scenario's own best design, on which relative values rest.
    premises: Vec<Proof>,
}

impl<'a> Prover<'a> {
    /// A proof is wanted if the caller asks for one, or if it is cheap on this many `samples`.
    pub fn for_run(run: Run<'a>, samples: usize) -> Self {
        let is_wanted = run.given.is_none() && (run.options().proof || coverage::is_cheap(run, run.space, samples));
        Self { is_wanted, ..Self::idle(run) }
    }

    pub fn idle(run: Run<'a>) -> Self {
        Self { run, is_wanted: false, spent: Duration::ZERO, premises: Vec::new() }
    }

    pub fn is_wanted(&self) -> bool {
        self.is_wanted
    }

    pub fn spent(&self) -> Duration {
        self.spent
    }

    /// Proves the next scenario's own best design, or replaces it.
    pub fn prove_premise(&mut self, objective: &Objective<'_>, choice: Choice) -> Result<Choice> {
        if !self.is_wanted {
            return Ok(choice);
        }
        let proof = self.cover(objective, &choice)?;
        let choice = Choice { design: proof.design.clone(), worst: proof.worst_case.clone(), ..choice };
        self.premises.push(proof);
        Ok(choice)
    }

    /// Proves the run's design, or replaces it, and says what was shown.
    pub fn prove<'d>(&mut self, decision: Decision<'d>) -> Result<Decision<'d>> {
        if let Some(cheapest) = decision.choice.cheapest.clone() {
            return self.prove_cheapest(decision, cheapest);
        }
        if !self.is_wanted {
            return Ok(decision);
        }
        let proof = self.cover(&decision.utilities.objective(self.run)?, &decision.choice)?;
        let result = self.result(&proof, &decision.choice.design);
        if !self.run.options().proof && !result.optimality.proven {
            // A proof that nobody asked for is no cause for doubt.
            return Ok(decision);
        }
        let Decision { utilities, choice, .. } = decision;
        let mut options = choice.options;
        options.worst_case.also_from.push(proof.worst_case.theta.clone());
        let choice = Choice { design: proof.design, worst: proof.worst_case, options, proof: Some(result), ..choice };
        Decision::new(self.run, utilities, choice)
    }

    /// Proves that no cheaper design meets the targets, or finds the one that does.
    fn prove_cheapest<'d>(&mut self, decision: Decision<'d>, found: Cheapest) -> Result<Decision<'d>> {
        let run = self.run;
        let demands = Demands::new(decision.utilities.estimators, &Setting::of(run.study))?;
        let (objective, goal) = demands.objective(run)?;
        let cheaper = goal.space_below(objective.candidate_count(), found.price)?;
        if !run.options().proof && cheaper.is_some_and(|space| !coverage::is_cheap(run, &space, decision.samples())) {
            return Ok(decision);
        }
        let proof = self.timed(&decision.choice, |options, observer| {
            roed::prove_cheapest(&objective, &goal, found, options, run.workers.team, observer)
        })?;
        let result = self.result_on_price(&proof, &decision.choice.design);
        if !run.options().proof && !result.optimality.proven {
            return Ok(decision);
        }
        let choice = Choice::of_cheapest(run, &decision.utilities.objective(run)?, proof.cheapest)?;
        Decision::new(run, decision.utilities, Choice { proof: Some(result), ..choice })
    }

    fn cover(&mut self, objective: &Objective<'_>, choice: &Choice) -> Result<Proof> {
        let run = self.run;
        self.timed(choice, |options, observer| {
            roed::prove_in_team(objective, run.space, &choice.design, options, run.workers.team, observer)
        })
    }

    /// Makes a proof within the time that is left, and passes on its progress.
    fn timed<T>(
        &mut self,
        choice: &Choice,
        prove: impl FnOnce(&ProofOptions, roed::Observer<'_>) -> Result<T, roed::Error>,
    ) -> Result<T> {
        let run = self.run;
        let start = Instant::now();
        run.begin(Stage::Proving);
        let limit = if run.options().proof { run.options().time_limit } else { ProofOptions::default().time_limit };
        let time_left = limit.saturating_sub(self.spent);
        let options =
            ProofOptions::default().with_time_limit(time_left).with_worst_case(choice.options.worst_case.clone());
        let is_underestimate = self.is_constrained();
        let proof = prove(&options, &mut |event| {
            if let roed::Event::Proof { covered, designs, estimated_seconds, .. } = event {
                run.tell(Event::Proof { covered, designs, estimated_seconds, is_underestimate });
            }
            ControlFlow::Continue(())
        })?;
        self.spent += start.elapsed();
        Ok(proof)
    }

    fn result_on_price(&self, proof: &CheapestProof, searched: &[usize]) -> ProofResult {
        let own = &proof.cheapest;
        let cheaper = proof.cheaper.as_ref();
        let has_costs = self.run.study.layout.candidates.cost(0).is_some();
        let lesser = if has_costs { "costs less" } else { "has fewer sensors" };
        let statement = match cheaper {
            None => format!("No design {lesser}."),
            Some(cheaper) if !cheaper.proven => self.shortfall(cheaper),
            Some(_) => format!(
                "Every design that {lesser} was covered. None that keeps the constraints meets the targets for this sample \
                 average, {}.",
                self.condition(&own.worst_case)
            ),
        };
        let optimality = Optimality {
            proven: cheaper.is_none_or(|cheaper| cheaper.proven),
            statement,
            designs: cheaper.map_or(0.0, |cheaper| cheaper.designs),
            covered: cheaper.map_or(0.0, |cheaper| cheaper.covered),
            estimated_seconds: cheaper.map_or(0.0, |cheaper| cheaper.estimated_seconds),
            improved: own.design != searched,
            conditional: !own.worst_case.certified || self.has_ranges(),
        };
        ProofResult {
            optimality,
            gap: None,
            is_in_doubt: cheaper.is_some_and(|cheaper| cheaper.stop == ProofStop::Rounding),
        }
    }

    fn has_ranges(&self) -> bool {
        !self.run.study.spec.ranges.is_empty()
    }

    /// What a proof rests on, given the design's own worst case.
    fn condition(&self, own: &WorstCase) -> &'static str {
        if self.has_ranges() {
            "given that the scan of the ranges found this design's own worst case, which is not certified"
        } else if !own.certified {
            "given that local searches found this design's own worst case, which is not certified"
        } else if self.premises.iter().any(|premise| !premise.worst_case.certified) {
            "given that local searches found the worst case of each scenario's own best design"
        } else {
            "and this design's own is certified"
        }
    }

    fn result(&self, proof: &Proof, searched: &[usize]) -> ProofResult {
        let all: Vec<&Proof> = self.premises.iter().chain([proof]).collect();
        let optimality = Optimality {
            proven: all.iter().all(|proof| proof.proven),
            statement: self.statement(proof),
            designs: proof.designs,
            covered: proof.covered,
            estimated_seconds: proof.estimated_seconds,
            improved: proof.design != searched,
            conditional: all.iter().any(|proof| !proof.worst_case.certified) || self.has_ranges(),
        };
        let is_in_doubt = all.iter().any(|proof| proof.stop == ProofStop::Rounding);
        ProofResult { optimality, gap: proof.gap, is_in_doubt }
    }

    fn is_constrained(&self) -> bool {
        let limits = &self.run.study.spec.limits;
        limits.max_cost.is_some() || limits.min_distance.is_some() || self.run.seeks_cheapest()
    }

    fn statement(&self, proof: &Proof) -> String {
        if !proof.proven {
            return self.shortfall(proof);
        }
        for (premise, name) in self.premises.iter().zip(&self.run.study.spec.scenarios) {
            if !premise.proven {
                let why = self.shortfall(premise);
                return format!(
                    "Values are relative to each scenario's own best, and that of `{name}` is not proven. {why}"
                );
            }
        }
        let condition = self.condition(&proof.worst_case);
        let measure = if self.run.study.spec.route.only_ranks() {
            "by the criterion that ranks designs on these runs"
        } else {
            "for this sample average"
        };
        format!(
            "All {} designs were covered. None that keeps the constraints has a better worst case {measure}, {condition}.",
            count(proof.designs)
        )
    }

    /// Why a proof shows nothing.
    fn shortfall(&self, proof: &Proof) -> String {
        let covered = count(proof.covered);
        let designs = count(proof.designs);
        let limit = duration(self.run.options().time_limit.as_secs_f64());
        match proof.stop {
            ProofStop::Rounding => "Every design was covered, but rounding may have decided between them.".into(),
            ProofStop::Miscounted => {
                format!("The proof ended with {covered} of {designs} designs covered; please report this as a bug.")
            }
            _ if proof.is_bounded => {
                format!("Branch and bound had covered {covered} of {designs} designs when the limit of {limit} passed.")
            }
            _ if proof.covered == 0.0 => {
                format!("The limit of {limit} passed before any of the {designs} designs was covered.")
            }
            _ => {
                let about = if self.is_constrained() { "at least" } else { "about" };
                let needed = duration(proof.estimated_seconds);
                format!(
                    "{covered} of {designs} designs were covered. All would take {about} {needed}, and the time limit is {limit}."
                )
            }
        }
    }
}
