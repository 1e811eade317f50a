//! Proofs, and exactly what they show.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use roed::{DesignSpace, Objective, Proof, ProofOptions, ProofStop};

use super::choice::Choice;
use crate::error::Result;
use crate::results::Optimality;
use crate::samples::Job;
use crate::text::{count, duration};
use crate::{Event, Stage};

/// All the proofs of one run, within one time limit.
pub struct Prover<'a> {
    job: Job<'a>,
    space: &'a DesignSpace,
    pub spent: Duration,
    /// With relative values, those of each scenario's own best.
    premises: Vec<Proof>,
}

impl<'a> Prover<'a> {
    pub fn new(job: Job<'a>, space: &'a DesignSpace) -> Self {
        Self { job, space, spent: Duration::ZERO, premises: Vec::new() }
    }

    /// Proves the next scenario's own best design, or replaces it.
    pub fn prove_premise(&mut self, objective: &Objective<'_>, choice: &mut Choice) -> Result<()> {
        let proof = self.cover(objective, choice)?;
        self.premises.push(proof);
        Ok(())
    }

    /// Proves the run's design, or replaces it, and says what was shown.
    pub fn prove(&mut self, objective: &Objective<'_>, choice: &mut Choice) -> Result<()> {
        let searched = choice.design.clone();
        let proof = self.cover(objective, choice)?;
        let all = || self.premises.iter().chain([&proof]);
        let conditional = all().any(|proof| !proof.worst_case.certified);
        choice.gap = proof.gap;
        choice.is_in_doubt = all().any(|proof| proof.stop == ProofStop::Rounding);
        choice.optimality = Some(Optimality {
            proven: all().all(|proof| proof.proven),
            statement: self.statement(&proof),
            designs: proof.designs,
            covered: proof.covered,
            estimated_seconds: proof.estimated_seconds,
            improved: proof.design != searched,
            conditional,
        });
        Ok(())
    }

    fn cover(&mut self, objective: &Objective<'_>, choice: &mut Choice) -> Result<Proof> {
        let (job, start) = (self.job, Instant::now());
        job.begin(Stage::Proving);
        let time_left = job.options.time_limit.saturating_sub(self.spent);
        let options =
            ProofOptions::default().with_time_limit(time_left).with_worst_case(choice.options.worst_case.clone());
        let is_underestimate = self.is_constrained();
        let proof = roed::prove_in_team(objective, self.space, &choice.design, &options, job.team, &mut |event| {
            if let roed::Event::Proof { covered, designs, estimated_seconds, .. } = event {
                job.tell(Event::Proof { covered, designs, estimated_seconds, is_underestimate });
            }
            ControlFlow::Continue(())
        })?;
        self.spent += start.elapsed();
        choice.options.worst_case.also_from.push(proof.worst_case.theta.clone());
        choice.design = proof.design.clone();
        choice.worst = proof.worst_case.clone();
        Ok(proof)
    }

    fn is_constrained(&self) -> bool {
        let keys = &self.job.study.problem.keys.sensors;
        keys.max_cost.or(keys.min_distance).is_some()
    }

    fn statement(&self, proof: &Proof) -> String {
        if !proof.proven {
            return self.shortfall(proof);
        }
        if let Some((premise, scenario)) =
            self.premises.iter().zip(&self.job.study.scenarios).find(|(premise, _)| !premise.proven)
        {
            let (name, why) = (&scenario.name, self.shortfall(premise));
            return format!(
                "Values are relative to each scenario's own best, and that of `{name}` is not proven. {why}"
            );
        }
        let claim = format!(
            "All {} designs were covered. None that keeps the constraints has a better worst case for this sample average",
            count(proof.designs)
        );
        match (proof.worst_case.certified, self.premises.iter().all(|premise| premise.worst_case.certified)) {
            (true, true) => format!("{claim}, and this design's own is certified."),
            (false, _) => format!(
                "{claim}, given that local searches found this design's own worst case, which is not certified."
            ),
            (true, false) => {
                format!("{claim}, given that local searches found the worst case of each scenario's own best design.")
            }
        }
    }

    /// Why a proof shows nothing.
    fn shortfall(&self, proof: &Proof) -> String {
        let (covered, designs) = (count(proof.covered), count(proof.designs));
        let limit = duration(self.job.options.time_limit.as_secs_f64());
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
