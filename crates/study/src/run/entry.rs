//! The ways into a run. They set up the team and the cache, and start the steps again where those ask for it.

use roed::{Alone, CheckedTeam, DesignSpace, Team};

use super::context::{Run, Stop};
use super::steps::steps;
use super::{ranges, true_gain};
use crate::error::{Error, Result};
use crate::needs::{ESTIMATING_RUNS, RANKING_RUNS};
use crate::observer::Event;
use crate::options::Options;
use crate::results::Outcome;
use crate::samples::{Cache, Workers};
use crate::study::Study;

/// The runs that a study takes by itself once its linearisation has failed may take this many nanoseconds of one core.
const MOST_WORK_WITHOUT_LINEARIZING: f64 = 6e10;

impl Study {
    /// Finds the design with the best worst case, and assesses it.
    pub fn run(&self, options: &Options<'_>) -> Result<Outcome> {
        Ok(self.run_in_team(options, &Alone)?.expect("a team of one is its own leader"))
    }

    /// Assesses the design with these sensors and the installed ones. A broken constraint is a warning.
    pub fn evaluate(&self, sensors: &[impl AsRef<str>], options: &Options<'_>) -> Result<Outcome> {
        Ok(self.evaluate_in_team(sensors, options, &Alone)?.expect("a team of one is its own leader"))
    }

    /// Does what [`run`](Self::run) does, with the samples and the proof shared among a team. Rank 0 alone gets the outcome.
    ///
    /// A member that gets an error must end the whole team, or the others will wait for it.
    pub fn run_in_team(&self, options: &Options<'_>, team: &dyn Team) -> Result<Option<Outcome>> {
        let Some(budget) = self.layout.budget(&self.spec) else {
            return Err(self.spec.source.fail("sensors", "`budget` is missing; say how many sensors to add"));
        };
        let space = self.layout.searchable_space(&self.spec, budget)?;
        self.carry_out(&space, None, options, team)
    }

    /// Does what [`evaluate`](Self::evaluate) does, shared as [`run_in_team`](Self::run_in_team) is.
    pub fn evaluate_in_team(
        &self,
        sensors: &[impl AsRef<str>],
        options: &Options<'_>,
        team: &dyn Team,
    ) -> Result<Option<Outcome>> {
        if self.spec.question.drops() {
            let cause = "asks for a search, so it has no meaning for a design that is given; remove it";
            return Err(self.spec.source.fail("sensors.drop", cause));
        }
        let installed = &self.layout.candidates.installed;
        let mut design = self.named_sensors(sensors)?;
        design.retain(|sensor| installed.binary_search(sensor).is_err());
        let space = self.layout.design_space(&self.spec, 0..=design.len())?;
        design.extend(installed);
        design.sort_unstable();
        self.carry_out(&space, Some(&design), options, team)
    }

    fn named_sensors(&self, names: &[impl AsRef<str>]) -> Result<Vec<usize>> {
        let mut sensors = Vec::new();
        for name in names.iter().map(AsRef::as_ref) {
            let sensor = self.layout.candidates.find(name).map_err(Error::Design)?;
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
        given: Option<&[usize]>,
        options: &Options<'_>,
        team: &dyn Team,
    ) -> Result<Option<Outcome>> {
        self.plan.check_run(&self.spec)?;
        true_gain::check(self, options)?;
        let (mut outcome, warnings) = self
            .keeping_runs(options, |study| study.watching(options, || study.take_steps(space, given, options, team)))?;
        if let Some(outcome) = &mut outcome {
            outcome.warnings.extend(warnings);
        }
        Ok(outcome)
    }

    fn take_steps(
        &self,
        space: &DesignSpace,
        given: Option<&[usize]>,
        options: &Options<'_>,
        team: &dyn Team,
    ) -> Result<Option<Outcome>> {
        let team = CheckedTeam::new(team)?;
        let cache = Cache::open(if self.can_cache() { options.cache.as_deref() } else { None })?;
        let workers = Workers { options, cache: &cache, team: &team };
        let is_cancelled = || options.observer.is_cancelled();
        // Square roots cost up to three times as much as Gram matrices alone, and most problems do without.
        let run =
            Run { study: self, workers, space, given, roots: false, failed_check: None, is_cancelled: &is_cancelled };
        if self.spec.ranges.is_empty() { until_done(run) } else { ranges::explore(run, until_done) }
    }

    /// The same study from runs alone, with as many as its model can afford.
    fn without_linearizing(&self) -> Result<Self> {
        let affordable = match self.forwards[0].cost().run_work {
            Some(work) => (MOST_WORK_WITHOUT_LINEARIZING / (work * self.forwards.len() as f64)) as usize,
            None => usize::MAX,
        };
        let usual = (affordable / 2).clamp(RANKING_RUNS / 4, RANKING_RUNS);
        let runs = usual.max(self.spec.sampling.first().min(4 * RANKING_RUNS));
        let other_runs = (affordable - runs.min(affordable)).clamp(runs, ESTIMATING_RUNS);
        Self::new(self.problem.without_linearizing(runs, other_runs))
    }

    fn can_cache(&self) -> bool {
        self.forwards.iter().filter_map(|forward| forward.simulator()).any(|model| model.fingerprint.is_some())
    }
}

/// Takes the steps, and takes them again in another way wherever they ask for that.
fn until_done(run: Run<'_>) -> Result<Option<Outcome>> {
    match steps(run) {
        Ok(outcome) => Ok(Some(outcome)),
        Err(Stop::LeftToLeader) => Ok(None),
        Err(Stop::Failed(error)) => Err(error),
        Err(Stop::NeedsRoots) => until_done(Run { roots: true, ..run }),
        Err(Stop::NotLinear(finding)) => {
            let study = run.study.without_linearizing()?;
            let sampling = &study.spec.sampling;
            let runs = study.forwards.len() * (sampling.first() + sampling.fresh_after(sampling.first()));
            run.tell(Event::NotLinear { runs });
            until_done(Run { study: &study, roots: false, failed_check: Some(&finding), ..run })
        }
    }
}
