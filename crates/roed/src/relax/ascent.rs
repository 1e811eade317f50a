//! Projected gradient ascent on the relaxed objective. Every plane on the way gives a true bound.

use super::polytope::{Polytope, Selection};
use crate::{DesignSpace, Error, Objective, Relaxation};

/// Scenarios are mixed by a soft minimum, of this width beside what is at stake.
const SOFTNESS: f64 = 2e-3;

/// A plane of the objective's scores.
struct Tangent {
    shares: Vec<f64>,
    score: f64,
    slopes: Vec<f64>,
    constant: f64,
}

pub(crate) struct Ascent<'a> {
    objective: &'a Objective<'a>,
    /// With the place of each one's scenario.
    relaxations: Vec<(usize, Box<dyn Relaxation + 'a>)>,
    polytope: Polytope,
    softness: f64,
    /// The highest point so far, and the step to try from it.
    current: Option<Tangent>,
    step: f64,
    /// The shares to try next.
    trial: Vec<f64>,
    /// The lowest bound so far, and the selection behind it.
    pub bound: f64,
    pub selection: Option<Selection>,
    pub work: f64,
}

/// 1 for each sensor of `pool` that is in `design`, and 0 for the others.
pub(crate) fn shares_of(design: &[usize], pool: &[usize]) -> Vec<f64> {
    pool.iter().map(|sensor| f64::from(design.contains(sensor))).collect()
}

impl<'a> Ascent<'a> {
    /// On `base` with up to `count` of `pool`, from `shares`. `near` is a score of the size that matters. `None` if no
    /// scenario has a relaxation.
    pub fn new(
        objective: &'a Objective<'a>,
        space: &DesignSpace,
        [base, pool]: [&[usize]; 2],
        count: usize,
        shares: &[f64],
        near: f64,
    ) -> Result<Option<Self>, Error> {
        let mut relaxations = Vec::new();
        for (index, scenario) in
            objective.scenarios.iter().enumerate().filter(|(_, scenario)| scenario.has_whole_range())
        {
            relaxations.extend(
                scenario
                    .utility()?
                    .relax(base, pool, count)
                    .map_err(Error::Utility)?
                    .map(|relaxation| (index, relaxation)),
            );
        }
        let money = space.money_left(base);
        let polytope = Polytope {
            count,
            costs: money.is_finite().then(|| (pool.iter().map(|&sensor| space.cost(sensor)).collect(), money)),
        };
        let softness = (SOFTNESS * objective.stake(near)).max(f64::MIN_POSITIVE);
        let trial = polytope.project(shares);
        let ascent = Self {
            objective,
            relaxations,
            polytope,
            softness,
            current: None,
            step: 0.0,
            trial,
            bound: f64::INFINITY,
            selection: None,
            work: 0.0,
        };
        Ok(Some(ascent).filter(|ascent| !ascent.relaxations.is_empty()))
    }

    /// On all of `space`, from `design`, whose score is `near`.
    pub fn on_whole_space(
        objective: &'a Objective<'a>,
        space: &DesignSpace,
        design: &[usize],
        near: f64,
    ) -> Result<Option<Self>, Error> {
        let (base, pool) = (space.installed(), space.admissible(space.installed()));
        let count = space.sizes().end() - base.len();
        Self::new(objective, space, [base, &pool], count, &shares_of(design, &pool), near)
    }

    /// The highest relaxed score so far. No bound will come below it.
    pub fn score(&self) -> f64 {
        self.current.as_ref().map_or(f64::NEG_INFINITY, |current| current.score)
    }

    /// Where that is.
    pub fn shares(&self) -> &[f64] {
        self.current.as_ref().map_or(&self.trial, |current| &current.shares)
    }

    pub fn next_work(&self) -> f64 {
        self.relaxations.iter().map(|(_, relaxation)| relaxation.work(&self.trial)).sum::<f64>()
            + 100.0 * self.trial.len() as f64
    }

    pub fn screen_work(&self) -> f64 {
        self.relaxations[0].1.screen_work().unwrap_or_else(|| self.next_work())
    }

    /// Takes one more plane. False if there is no use in another.
    pub fn advance(&mut self) -> Result<bool, Error> {
        self.work += self.next_work();
        let Some(next) = self.tangent()? else { return Ok(false) };
        let selection = self.polytope.select(&next.slopes);
        if next.constant + selection.bound < self.bound {
            self.bound = next.constant + selection.bound;
            self.selection = Some(selection);
        }
        self.step = self.step_after(&next);
        if next.score >= self.score() {
            self.current = Some(next);
        }
        let current = self.current.as_ref().expect("the first point is the highest");
        let ahead: Vec<f64> =
            current.shares.iter().zip(&current.slopes).map(|(share, slope)| share + self.step * slope).collect();
        self.trial = self.polytope.project(&ahead);
        Ok(self.trial.iter().zip(&current.shares).any(|(a, b)| (a - b).abs() > 1e-9))
    }

    /// Barzilai and Borwein's: one over the curvature along the last step.
    fn step_after(&self, next: &Tangent) -> f64 {
        let steepest = next.slopes.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let Some(current) = &self.current else { return 0.25 / steepest };
        let moves = || next.shares.iter().zip(&current.shares).map(|(after, before)| after - before);
        let bend: f64 = moves()
            .zip(next.slopes.iter().zip(&current.slopes))
            .map(|(by, (after, before))| by * (before - after))
            .sum();
        let step = moves().map(|by| by * by).sum::<f64>() / bend.max(f64::MIN_POSITIVE);
        step.min(self.step * if next.score >= current.score { 8.0 } else { 0.5 })
    }

    /// Any mixture of the scenarios' planes lies above the least of them. `None` if rounding has swamped them all.
    fn tangent(&self) -> Result<Option<Tangent>, Error> {
        let mut planes = Vec::new();
        for (index, relaxation) in &self.relaxations {
            let scenario = &self.objective.scenarios[*index];
            scenario.utility()?;
            let mut slopes = vec![0.0; self.trial.len()];
            let (value, constant) = relaxation.plane(&self.trial, &mut slopes).map_err(Error::Utility)?;
            slopes.iter_mut().for_each(|slope| *slope /= scenario.unit);
            if (value + constant + slopes.iter().sum::<f64>()).is_finite() {
                planes.push((scenario.score(&[], value)?, scenario.score(&[], constant)?, slopes));
            }
        }
        let Some(least) = planes.iter().map(|plane| plane.0).reduce(f64::min) else { return Ok(None) };
        let weight = |score: f64| ((least - score) / self.softness).exp();
        let total: f64 = planes.iter().map(|plane| weight(plane.0)).sum();
        let mut mixed = Tangent {
            shares: self.trial.clone(),
            score: least - self.softness * total.ln(),
            slopes: vec![0.0; self.trial.len()],
            constant: 0.0,
        };
        for (score, constant, slopes) in planes {
            let share = weight(score) / total;
            mixed.constant += share * constant;
            mixed.slopes.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += share * slope);
        }
        Ok(Some(mixed))
    }
}
