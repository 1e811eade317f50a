//! The rounds in which points of the ranges become scenarios.

use std::time::Instant;

use super::probe::{Prober, Trial, last_samples, samples_of};
use crate::error::Result;
use crate::estimators::{Estimator, Setting};
use crate::needs::FIRST_SAMPLES;
use crate::results::Outcome;
use crate::run::context::Run;
use crate::run::decision;
use crate::run::proof::Prover;
use crate::run::targets;
use crate::run::utilities::Utilities;
use crate::spec::RangePoint;

/// A point becomes a scenario if it is worse than the others by this share of what is at stake.
const TOLERANCE: f64 = 2e-3;
const MOST_POINTS: usize = 32;
/// Up to this many of a scan's lowest points are tried again on all the samples.
const CONTENDERS: usize = 3;
/// They lie within this share of the stake above the lowest.
const CONTENDING: f64 = 0.1;
/// They differ by at least this share of some range.
const APART: f64 = 0.2;

/// Settles the scenarios on the first samples, and then has `take_steps` make a whole run on those. If that run's design
/// does worse at some other point, it goes round again.
pub fn explore(run: Run<'_>, take_steps: impl Fn(Run<'_>) -> Result<Option<Outcome>>) -> Result<Option<Outcome>> {
    let start = Instant::now();
    run.study.check_ends_of_ranges()?;
    let mut explorer = Explorer::new(run)?;
    loop {
        explorer.settle()?;
        let study = run.study.at(&explorer.points)?;
        study.plan.check_run(&study.spec)?;
        let mut outcome = take_steps(Run { study: &study, ..run })?;
        let found = Found::share(run, outcome.as_ref())?;
        let worse = explorer.worse_point(&found)?;
        if let Some(point) = &worse
            && explorer.points.len() < MOST_POINTS
        {
            explorer.add(point.clone())?;
            continue;
        }

        let nominal = explorer.lowest_for_nominal(&found)?;
        if let Some(outcome) = &mut outcome {
            outcome.warnings.extend(worse.map(|point| explorer.unsettled(&point)));
            if let (Some(comparison), Some(nominal)) = (&mut outcome.comparison, nominal) {
                comparison.nominal_worst_case = comparison.nominal_worst_case.min(nominal);
            }
            let seconds = &mut outcome.seconds;
            seconds.search =
                (start.elapsed().as_secs_f64() - seconds.ensemble - seconds.proof - seconds.assessment).max(0.0);
        }
        return Ok(outcome);
    }
}

/// What the leader's run found, as every member knows it.
struct Found {
    design: Vec<usize>,
    samples: usize,
    /// The design's least value over the run's scenarios, as a probe would give it.
    value: f64,
    /// The design that is best in the middle of the ranges, if the run compares with that.
    nominal: Vec<usize>,
}

impl Found {
    fn share(run: Run<'_>, outcome: Option<&Outcome>) -> Result<Self> {
        let value = outcome.map_or(0.0, |outcome| {
            if run.seeks_cheapest() {
                -targets::greatest_ratio(outcome.targets.values())
            } else {
                outcome.worst_case.utility
            }
        });
        let nominal = outcome.and_then(|outcome| Some(&outcome.comparison.as_ref()?.nominal_design));
        Ok(Self {
            design: run.follow_leader(&sensors(run, outcome.map(|outcome| &outcome.design)))?,
            samples: run.follow_leader(&[outcome.map_or(0, |outcome| outcome.samples)])?[0],
            value: run.follow_leader_in(value)?,
            nominal: run.follow_leader(&sensors(run, nominal))?,
        })
    }
}

fn sensors(run: Run<'_>, names: Option<&Vec<String>>) -> Vec<usize> {
    names.into_iter().flatten().filter_map(|name| run.study.layout.candidates.find(name).ok()).collect()
}

struct Explorer<'a> {
    run: Run<'a>,
    prober: Prober<'a>,
    /// How many samples the scans and the trial searches take.
    samples: usize,
    /// The points that have become scenarios, besides the middles of the stated ones.
    points: Vec<RangePoint>,
    /// The first samples of the stated scenarios, and then of those points.
    estimators: Vec<Box<dyn Estimator>>,
}

impl<'a> Explorer<'a> {
    fn new(run: Run<'a>) -> Result<Self> {
        let study = run.study;
        let samples = study.first_samples(&*study.forwards[0]);
        let samples = if study.spec.offers.can_run() { samples.min(FIRST_SAMPLES) } else { samples };
        let readings = study.layout.all_readings();
        let mut estimators = Vec::new();
        for scenario in 0..study.forwards.len() {
            estimators.push(samples_of(run.supply(scenario), &readings, samples, &Setting::of(study))?);
        }
        Ok(Self { run, prober: Prober::new(run), samples, points: Vec::new(), estimators })
    }

    fn add(&mut self, point: RangePoint) -> Result<()> {
        let base = self.run.study;
        let study = base.at(std::slice::from_ref(&point))?;
        let readings = base.layout.all_readings();
        self.estimators.push(last_samples(self.run, &study, &readings, self.samples, &Setting::of(base))?);
        self.points.push(point);
        Ok(())
    }

    fn scenarios(&self) -> impl Iterator<Item = &RangePoint> {
        self.run.study.spec.ranges.points.iter().chain(&self.points)
    }

    /// Adds points until the best design on the first samples does no worse anywhere else.
    fn settle(&mut self) -> Result<()> {
        while self.points.len() < MOST_POINTS {
            let design = self.trial_design()?;
            let lowest = self.prober.scan(&design, self.samples)?.swap_remove(0);
            let mut level = f64::INFINITY;
            for point in self.scenarios().cloned().collect::<Vec<_>>() {
                level = level.min(self.prober.probe(&point, &design, self.samples)?.value);
            }
            let stake = self.prober.probe(&lowest.point, &design, self.samples)?.stake;
            if lowest.value >= level - TOLERANCE * stake {
                break;
            }
            self.add(lowest.point)?;
        }
        Ok(())
    }

    fn trial_design(&self) -> Result<Vec<usize>> {
        let run = self.run;
        if let Some(design) = run.given {
            return Ok(design.to_vec());
        }
        let utilities = Utilities::new(&self.estimators, &Setting::of(run.study))?;
        Ok(decision::search(run, utilities, None, &mut Prover::idle(run))?.choice.design)
    }

    /// A point at which the design does clearly worse than the run found, on all the run's samples.
    fn worse_point(&mut self, found: &Found) -> Result<Option<RangePoint>> {
        let mut lowest = found.value;
        let mut worse = None;
        for Trial { point, .. } in self.contenders(&found.design)? {
            if self.scenarios().any(|known| *known == point) {
                continue;
            }
            let probe = self.prober.probe(&point, &found.design, found.samples)?;
            if probe.value < lowest.min(found.value - TOLERANCE * probe.stake) {
                lowest = probe.value;
                worse = Some(point);
            }
        }
        Ok(worse)
    }

    /// The lowest points of a scan that lie well apart. On more samples, any of them may turn out the lowest.
    fn contenders(&mut self, design: &[usize]) -> Result<Vec<Trial>> {
        let trials = self.prober.scan(design, self.samples)?;
        let ceiling = trials[0].value + CONTENDING * self.prober.probe(&trials[0].point, design, self.samples)?.stake;
        let mut contenders: Vec<Trial> = Vec::new();
        for trial in trials.into_iter().take_while(|trial| trial.value <= ceiling) {
            if contenders.len() < CONTENDERS && contenders.iter().all(|other| are_apart(other, &trial)) {
                contenders.push(trial);
            }
        }
        Ok(contenders)
    }

    /// The nominal design's value at its own worst point, which the run's scenarios need not hold.
    fn lowest_for_nominal(&mut self, found: &Found) -> Result<Option<f64>> {
        if found.nominal.is_empty() || found.nominal == found.design {
            return Ok(None);
        }
        let lowest = self.prober.scan(&found.nominal, self.samples)?.swap_remove(0).point;
        if self.scenarios().any(|known| *known == lowest) {
            return Ok(None);
        }
        Ok(Some(self.prober.probe(&lowest, &found.nominal, found.samples)?.value))
    }

    fn unsettled(&self, worse: &RangePoint) -> String {
        let place = self.run.study.spec.ranges.describe(worse);
        format!(
            "the worst case over the ranges had not settled after {MOST_POINTS} points, and the design does worse at {place}; \
             narrow the ranges, or fix some"
        )
    }
}

fn are_apart(one: &Trial, other: &Trial) -> bool {
    one.point.scenario != other.point.scenario
        || one.shares.iter().zip(&other.shares).any(|(a, b)| (a - b).abs() >= APART)
}
