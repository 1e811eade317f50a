//! The scenarios' relaxations, mixed into one concave function of the shares.

use crate::scenario::Scenario;
use crate::{Error, Objective, Relaxation};

/// Scenarios are mixed by a soft minimum, whose width is this share of what is at stake.
const SOFTNESS: f64 = 2e-3;

/// The designs made of `base` and up to `count` sensors of `pool`.
#[derive(Clone, Copy)]
pub(crate) struct DesignFamily<'a> {
    pub base: &'a [usize],
    pub pool: &'a [usize],
    pub count: usize,
    pub kind: Kind,
}

/// Which of a utility's two relaxations is meant.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    First,
    Other,
}

impl Kind {
    pub const BOTH: [Self; 2] = [Self::First, Self::Other];
}

/// A tangent plane of relaxed scores. No design's score exceeds `constant` plus the slopes of its sensors.
pub(super) struct Tangent {
    /// The relaxed score at the shares where the plane touches.
    pub score: f64,
    /// The slope in the share of each sensor of the pool.
    pub slopes: Vec<f64>,
    pub constant: f64,
}

/// One scenario, and the relaxation of its utility.
struct RelaxedScenario<'a> {
    scenario: &'a Scenario<'a>,
    relaxation: Box<dyn Relaxation + 'a>,
}

/// A soft minimum of the scenarios that have a relaxation. Any mixture of their planes lies above the least of them.
pub(super) struct Mixture<'a> {
    /// The relaxed scenarios. There is at least one.
    parts: Vec<RelaxedScenario<'a>>,
    /// The width of the soft minimum, as a score.
    softness: f64,
}

impl RelaxedScenario<'_> {
    /// This scenario's plane at `shares`, or `None` if rounding has swamped it.
    fn tangent(&self, shares: &[f64]) -> Result<Option<Tangent>, Error> {
        self.scenario.check_interrupt()?;
        let mut slopes = vec![0.0; shares.len()];
        let (value, constant) = self.relaxation.plane(shares, &mut slopes).map_err(Error::Utility)?;
        for slope in &mut slopes {
            *slope /= self.scenario.unit;
        }
        let is_finite = (value + constant + slopes.iter().sum::<f64>()).is_finite();
        if !is_finite {
            return Ok(None);
        }
        let score = self.scenario.score(&[], value)?;
        let constant = self.scenario.score(&[], constant)?;
        Ok(Some(Tangent { score, slopes, constant }))
    }
}

impl<'a> Mixture<'a> {
    /// Relaxes `family` in every scenario that allows it, or returns `None` if none does. `typical_score` sets the width
    /// of the soft minimum.
    pub fn new(
        objective: &'a Objective<'a>,
        family: DesignFamily<'_>,
        typical_score: f64,
    ) -> Result<Option<Self>, Error> {
        let mut parts = Vec::new();
        for scenario in &objective.scenarios {
            if !scenario.has_whole_range() {
                continue;
            }
            let utility = scenario.utility()?;
            let relaxation = match family.kind {
                Kind::First => utility.relax(family.base, family.pool, family.count),
                Kind::Other => utility.relax_otherwise(family.base, family.pool, family.count),
            };
            if let Some(relaxation) = relaxation.map_err(Error::Utility)? {
                parts.push(RelaxedScenario { scenario, relaxation });
            }
        }
        if parts.is_empty() {
            return Ok(None);
        }
        let softness = (SOFTNESS * objective.stake(typical_score)).max(f64::MIN_POSITIVE);
        Ok(Some(Self { parts, softness }))
    }

    /// About how many nanoseconds the scenarios' planes at `shares` take together.
    pub fn work(&self, shares: &[f64]) -> f64 {
        self.parts.iter().map(|part| part.relaxation.work(shares)).sum()
    }

    /// About how many nanoseconds a screen takes for each design, if the first relaxation says.
    pub fn screen_work(&self) -> Option<f64> {
        self.parts[0].relaxation.screen_work()
    }

    /// The mixture's plane at `shares`, or `None` if rounding has swamped the plane of every scenario.
    pub fn tangent(&self, shares: &[f64]) -> Result<Option<Tangent>, Error> {
        let mut planes = Vec::new();
        for part in &self.parts {
            if let Some(plane) = part.tangent(shares)? {
                planes.push(plane);
            }
        }
        let Some(least) = planes.iter().map(|plane| plane.score).reduce(f64::min) else {
            return Ok(None);
        };
        let total_weight: f64 = planes.iter().map(|plane| self.weight(plane, least)).sum();
        let mut constant = 0.0;
        let mut slopes = vec![0.0; shares.len()];
        for plane in planes {
            let fraction = self.weight(&plane, least) / total_weight;
            constant += fraction * plane.constant;
            for (sum, slope) in slopes.iter_mut().zip(plane.slopes) {
                *sum += fraction * slope;
            }
        }
        Ok(Some(Tangent { score: least - self.softness * total_weight.ln(), slopes, constant }))
    }

    /// The weight of `plane` in the soft minimum, beside a weight of 1 for the plane with the `least` score.
    fn weight(&self, plane: &Tangent, least: f64) -> f64 {
        ((least - plane.score) / self.softness).exp()
    }
}
