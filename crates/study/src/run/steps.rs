//! The steps of a run, in order.

use std::time::Instant;

use roed::{Alone, CheckedTeam, DesignSpace, Team};

use super::assess::Assessment;
use super::choice::Choice;
use super::linearizations::Linearizations;
use super::utilities::Utilities;
use super::{cautions, describe, fresh, proof};
use crate::error::{Error, Result};
use crate::results::Outcome;
use crate::samples::{Cache, Job, Tally};
use crate::{Options, Stage, Study};

impl Study {
    /// Finds the design with the best worst case, and assesses it.
    pub fn run(&self, options: &Options<'_>) -> Result<Outcome> {
        Ok(self.run_in_team(options, &Alone)?.expect("a team of one is its own leader"))
    }

    /// Assesses the design with these sensors and the installed ones. A broken constraint is a warning.
    pub fn evaluate(&self, sensors: &[impl AsRef<str>], options: &Options<'_>) -> Result<Outcome> {
        Ok(self.evaluate_in_team(sensors, options, &Alone)?.expect("a team of one is its own leader"))
    }

    /// As [`run`](Self::run), with the samples and the proof shared among a team. Rank 0 alone gets the outcome.
    ///
    /// A member that gets an error must end the whole team, or the others will wait for it.
    pub fn run_in_team(&self, options: &Options<'_>, team: &dyn Team) -> Result<Option<Outcome>> {
        let missing = || self.problem.source.fail("sensors", "`budget` is missing; say how many sensors to add");
        let space = self.searchable_space(self.budget().ok_or_else(missing)?)?;
        self.carry_out(&space, None, options, team)
    }

    /// As [`evaluate`](Self::evaluate), shared as [`run_in_team`](Self::run_in_team) is.
    pub fn evaluate_in_team(
        &self,
        sensors: &[impl AsRef<str>],
        options: &Options<'_>,
        team: &dyn Team,
    ) -> Result<Option<Outcome>> {
        let installed = self.installed()?;
        let mut design = self.named_sensors(sensors)?;
        design.retain(|sensor| !installed.contains(sensor));
        let space = self.design_space(0..=design.len())?;
        design.extend(installed);
        design.sort_unstable();
        self.carry_out(&space, Some(design), options, team)
    }

    fn named_sensors(&self, names: &[impl AsRef<str>]) -> Result<Vec<usize>> {
        let mut sensors = Vec::new();
        for name in names.iter().map(AsRef::as_ref) {
            let sensor = self.candidates.find(name).map_err(Error::Design)?;
            if sensors.contains(&sensor) {
                return Err(Error::Design(format!("`{name}` is listed twice; remove one")));
            }
            sensors.push(sensor);
        }
        Ok(sensors)
    }

    fn carry_out(
        &self,
        space: &DesignSpace,
        given: Option<Vec<usize>>,
        options: &Options<'_>,
        team: &dyn Team,
    ) -> Result<Option<Outcome>> {
        let team = CheckedTeam::new(team)?;
        let has_built_in_model = self.problem.keys.mesh.is_some();
        let cache = Cache::open(options.cache.as_deref().filter(|_| has_built_in_model))?;
        let is_cancelled = || options.observer.is_cancelled();
        steps(Job { study: self, options, cache: &cache, team: &team, is_cancelled: &is_cancelled }, space, given)
    }
}

fn steps(job: Job<'_>, space: &DesignSpace, given: Option<Vec<usize>>) -> Result<Option<Outcome>> {
    let mut clock = Instant::now();
    let mut lap = || std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();

    let mut tally = Tally::default();
    let samples = Linearizations::for_each_scenario(job, &mut tally)?;
    let mut utilities = Utilities::new(job.study, &samples)?;
    let ensemble_seconds = lap();

    utilities.own_best = Choice::own_best(job, &utilities, space)?;
    let objective = utilities.objective(job)?;
    let mut choice = match given {
        Some(design) => Choice::given(job, &objective, design)?,
        None => Choice::searched(job, &objective, space)?,
    };
    choice.rounding = cautions::rounding(job.study, &utilities, &choice)?;
    let search_seconds = lap();

    let mut proof_seconds = 0.0;
    if job.options.proof && choice.search.is_some() {
        proof::prove(job, &utilities, space, &mut choice)?;
        proof_seconds = lap();
    }

    choice.design = job.team.follow_leader(&choice.design)?;
    let fresh = fresh::assess(job, &utilities, &choice)?;
    if job.team.rank() != 0 {
        return Ok(None);
    }

    job.begin(Stage::Assessing);
    let mut outcome = describe::outcome(job.study, &utilities, space, &choice, tally.summary())?;
    outcome.fresh_samples = fresh.result;
    Assessment { job, utilities: &utilities, objective: &objective, space, choice: &choice }.fill(&mut outcome)?;
    outcome.warnings = cautions::all(job.study, space, &choice, &outcome, &fresh.unconverged);
    outcome.seconds.ensemble = ensemble_seconds;
    outcome.seconds.search = search_seconds;
    outcome.seconds.proof = proof_seconds;
    outcome.seconds.assessment = lap();

    outcome.fields = describe::fields(job, &choice)?;
    Ok(Some(outcome))
}
