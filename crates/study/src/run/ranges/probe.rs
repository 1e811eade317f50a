//! What one design is worth at any point of the ranges.

use std::collections::HashMap;

use roed::Scan;

use crate::error::Result;
use crate::estimators::{self, Estimator, Focus, Setting, Supply};
use crate::run::context::Run;
use crate::run::decision;
use crate::run::proof::Prover;
use crate::run::targets::{self, Demands};
use crate::run::utilities::{OwnBest, Utilities};
use crate::samples::{Cache, Tally, Workers};
use crate::spec::{Range, RangePoint};
use crate::study::Study;

/// A scan looks for no fall that is less than this share of what is at stake.
const SCAN_TOLERANCE: f64 = 1e-3;
/// A wind takes a plume past one sensor after another, so its direction is scanned in steps of this many degrees.
const DEGREES_IN_A_STEP: f64 = 10.0;
const MOST_STEPS: usize = 72;

/// A design's value at one point. For targets, it is minus the greatest ratio of a standard deviation to its target.
#[derive(Clone, Copy)]
pub struct Probe {
    pub value: f64,
    /// The size beside which a difference in the value is judged.
    pub stake: f64,
}

/// A point that a scan has tried.
#[derive(Clone)]
pub struct Trial {
    pub point: RangePoint,
    /// How far through each range it lies.
    pub shares: Vec<f64>,
    pub value: f64,
}

/// A point on some number of samples, as a key of a map.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Spot {
    scenario: usize,
    values: Vec<u64>,
    samples: usize,
}

pub struct Prober<'a> {
    run: Run<'a>,
    probes: HashMap<(Spot, Vec<usize>), Probe>,
    /// What the best design for each spot achieves there, where values are relative to that.
    own_bests: HashMap<Spot, Option<OwnBest>>,
}

impl<'a> Prober<'a> {
    pub fn new(run: Run<'a>) -> Self {
        Self { run, probes: HashMap::new(), own_bests: HashMap::new() }
    }

    /// The points of every stated scenario that a scan for the design's worst case tries, the lowest first.
    pub fn scan(&mut self, design: &[usize], samples: usize) -> Result<Vec<Trial>> {
        let ranges = &self.run.study.spec.ranges;
        let mut trials = Vec::new();
        for (scenario, own) in ranges.of_scenarios.iter().enumerate() {
            let stake = self.probe(&ranges.points[scenario], design, samples)?.stake;
            let steps = own.iter().map(|range| steps_in(range, own.len())).collect();
            let scan = Scan::new(steps, SCAN_TOLERANCE * stake);
            let tried = scan
                .run(|shares| self.probe(&ranges.point(scenario, shares), design, samples).map(|probe| probe.value))?;
            for found in tried {
                trials.push(Trial {
                    point: ranges.point(scenario, &found.place),
                    shares: found.place,
                    value: found.value,
                });
            }
        }
        trials.sort_by(|a, b| a.value.total_cmp(&b.value));
        Ok(trials)
    }

    /// Every point takes the same draws, so that values differ only by what the point changes.
    pub fn probe(&mut self, point: &RangePoint, design: &[usize], samples: usize) -> Result<Probe> {
        let values = point.values.iter().map(|value| value.to_bits()).collect();
        let key = (Spot { scenario: point.scenario, values, samples }, design.to_vec());
        if let Some(&known) = self.probes.get(&key) {
            return Ok(known);
        }
        let base = self.run.study;
        let study = base.at(std::slice::from_ref(point))?;
        let own = self.measure(&study, &key.0, design).map_err(|error| base.blame(point, error))?;
        let probe =
            Probe { value: self.run.follow_leader_in(own.value)?, stake: self.run.follow_leader_in(own.stake)? };
        self.probes.insert(key, probe);
        Ok(probe)
    }

    /// The last scenario of `study` is the one at the spot.
    fn measure(&mut self, study: &Study, spot: &Spot, design: &[usize]) -> Result<Probe> {
        let spec = &study.spec;
        let lacks_own_best = spec.is_relative && !self.own_bests.contains_key(spot);
        let may_focus = spec.offers.can_run() && spec.route.has_grams() && !design.is_empty();
        let focus =
            if may_focus && !lacks_own_best { Focus::on_design(study, design)? } else { Focus::on_all(study, design) };

        // Most points are never met again, so their samples are not worth a place in the cache.
        let cache = Cache::open(None)?;
        let run = Run { workers: Workers { cache: &cache, ..self.run.workers }, ..self.run };
        let setting = focus.setting(study);
        let estimators = [last_samples(run, study, &focus.readings, spot.samples, &setting)?];
        let utilities = Utilities::new(&estimators, &setting)?;
        if lacks_own_best {
            self.own_bests.insert(spot.clone(), decision::own_best(run, &utilities, &mut Prover::idle(run))?);
        }

        let mut options = spec.search.worst_case.clone();
        options.boxes /= 50;
        if run.seeks_cheapest() {
            let ratio =
                targets::greatest_ratio(&Demands::new(&estimators, &setting)?.results(run, &focus.design, &options)?);
            return Ok(Probe { value: -ratio, stake: ratio });
        }
        let utilities = utilities.relative_to(self.own_bests.get(spot).cloned().flatten());
        let objective = utilities.objective(run)?;
        let worst = roed::worst_case(&objective, &focus.design, &options)?;
        let gain = objective.gain(&worst);
        let is_share = spec.criterion.needs().is_share_of_variance && !spec.is_relative;
        Ok(Probe { value: worst.value, stake: if is_share { gain.min(1.0 - gain) } else { gain } })
    }
}

/// This many samples of the last scenario of `study`, or all that its files have. They have square roots if they need those.
pub fn last_samples(
    run: Run<'_>,
    study: &Study,
    readings: &[usize],
    count: usize,
    setting: &Setting<'_>,
) -> Result<Box<dyn Estimator>> {
    let forward = &*study.forwards[study.forwards.len() - 1];
    samples_of(Supply { study, forward, ..run.supply(0) }, readings, count, setting)
}

pub fn samples_of(
    supply: Supply<'_>,
    readings: &[usize],
    count: usize,
    setting: &Setting<'_>,
) -> Result<Box<dyn Estimator>> {
    let indices = 0..supply.forward.sample_count().unwrap_or(count);
    let estimator = estimators::collect(supply, indices.clone(), readings, &mut Tally::default())?;
    let wants_roots = estimator.utility(setting)?.lacks_roots() && supply.study.plan.can_add_roots();
    if supply.workers.team.follow_leader(&[usize::from(wants_roots)])? == [0] {
        return Ok(estimator);
    }
    estimators::collect(Supply { roots: true, ..supply }, indices, readings, &mut Tally::default())
}

/// Into how many steps a scan first cuts one of this many `ranges`.
fn steps_in(range: &Range, ranges: usize) -> usize {
    let usual = if ranges == 1 { 8 } else { 4 };
    if range.is_angle {
        (((range.max - range.min) / DEGREES_IN_A_STEP).ceil() as usize).clamp(usual, MOST_STEPS)
    } else {
        usual
    }
}
