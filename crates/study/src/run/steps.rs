//! The steps of a run, in order.

use std::time::Instant;

use roed::{Alone, CheckedTeam, DesignSpace, Team};

use super::assess::Assessment;
use super::growing::Growing;
use super::linearizations::Linearizations;
use super::proof::Prover;
use super::utilities::Utilities;
use super::{cautions, decision, describe, fresh, luck, true_gain, worth};
use crate::error::{Error, Result};
use crate::results::{Outcome, Seconds};
use crate::samples::{Cache, Job};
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
        let installed = &self.candidates.installed;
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
        true_gain::check(self, options)?;
        let team = CheckedTeam::new(team)?;
        let has_built_in_model = self.problem.keys.mesh.is_some();
        let cache = Cache::open(options.cache.as_deref().filter(|_| has_built_in_model))?;
        let is_cancelled = || options.observer.is_cancelled();
        let job = Job { study: self, options, roots: false, cache: &cache, team: &team, is_cancelled: &is_cancelled };
        // Square roots cost up to three times as much as Gram matrices alone, and most problems do without.
        let ending = match steps(job, space, given.as_deref())? {
            Ending::NeedsRoots => steps(Job { roots: true, ..job }, space, given.as_deref())?,
            ending => ending,
        };
        Ok(if let Ending::Done(outcome) = ending { Some(*outcome) } else { None })
    }
}

enum Ending {
    Done(Box<Outcome>),
    /// The rest is the leader's.
    Followed,
    NeedsRoots,
}

fn steps(job: Job<'_>, space: &DesignSpace, given: Option<&[usize]>) -> Result<Ending> {
    let clock = Instant::now();
    let mut ensemble = Growing::start(job)?;
    let draft = ensemble.settle(space, given)?;
    let Growing { samples, tally, spent, .. } = ensemble;
    let mut utilities = Utilities::new(job.study, &samples)?;
    if starts_again(job, utilities.lack_roots())? {
        return Ok(Ending::NeedsRoots);
    }

    let mut prover = (job.options.proof && given.is_none()).then(|| Prover::new(job, space));
    let choice = decision::decide(job, &mut utilities, space, given, draft, prover.as_mut())?;
    if starts_again(job, choice.is_in_doubt || !choice.is_precise())? {
        return Ok(Ending::NeedsRoots);
    }
    let precision = samples.iter().map(Linearizations::precision).fold(0.0, f64::max);
    let rounding = cautions::rounding(job.study, &choice, precision)?;
    let (ensemble, decided) = (spent.as_secs_f64(), clock.elapsed().as_secs_f64());
    let proof = prover.map_or(0.0, |prover| prover.spent.as_secs_f64());

    let fresh = fresh::assess(job, &utilities, space, &choice)?;
    if job.team.rank() != 0 {
        return Ok(Ending::Followed);
    }

    job.begin(Stage::Assessing);
    let mut outcome = describe::outcome(job.study, &utilities, space, &choice, tally.summary())?;
    describe::add_fresh(job.study, &fresh, &mut outcome);
    outcome.sampling = luck::sampling(job, &utilities, space, &choice)?;
    Assessment::new(job, &utilities, space, &choice)?.fill(&mut outcome)?;
    let left_out = worth::fill(job, &utilities, &choice, &mut outcome)?;
    outcome.warnings = cautions::all(job.study, space, &choice, &outcome, rounding, &fresh.unconverged);
    outcome
        .warnings
        .extend([cautions::faint_signal(&utilities), left_out, job.cache.failure.get().cloned()].into_iter().flatten());
    let assessment = clock.elapsed().as_secs_f64() - decided;
    outcome.seconds = Seconds { ensemble, search: decided - ensemble - proof, proof, assessment };

    outcome.fields = describe::fields(job, outcome.samples, &choice)?;
    Ok(Ending::Done(Box::new(outcome)))
}

/// Whether the run starts again with square roots, given whether it wants them. The leader decides for the team.
fn starts_again(job: Job<'_>, wants_roots: bool) -> Result<bool> {
    let verdict = wants_roots && job.could_add_roots();
    Ok(job.team.follow_leader(&[usize::from(verdict)])? == [1])
}
