//! How much better than a given design any other can be.

use super::ascent::Ascent;
use super::mixture::Kind;
use crate::{DesignSpace, Error, Objective, WorstCase};

/// The most planes that are taken for one gap.
const MOST_PLANES: usize = 300;

/// The ascent ends once more planes could take no more than this share off the gap.
const SETTLED: f64 = 0.05;

/// Settings of [`gap`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct GapOptions {
    /// The most work on each of the two bounds, in seconds of one core. It goes by a count of the arithmetic, so that it is the same on
    /// every machine. The default is 1.
    pub effort: f64,
}

impl Default for GapOptions {
    fn default() -> Self {
        Self { effort: 1.0 }
    }
}

impl GapOptions {
    /// Sets [`effort`](Self::effort).
    pub fn with_effort(self, effort: f64) -> Self {
        Self { effort, ..self }
    }
}

/// How much better than a given design any other can be.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Gap {
    /// A value that no feasible design's worst case exceeds.
    pub upper_bound: f64,
    /// How far `upper_bound` is above the given design's worst case, as a share of that design's [gain](Objective::gain).
    pub relative: f64,
}

impl Gap {
    /// The gap between `worst` and an upper bound on every design's score, or `None` if that bound says nothing.
    pub(crate) fn new(objective: &Objective<'_>, worst: &WorstCase, mut bound: f64) -> Option<Self> {
        for scenario in &objective.scenarios {
            // A utility that approaches 1 does not pass it.
            if scenario.less_one.is_some() {
                bound = bound.min(-scenario.shift / scenario.unit);
            }
        }
        let excess = (bound - worst.score).max(0.0);
        let relative = if excess == 0.0 { 0.0 } else { excess / objective.gain(worst) };
        if !(0.0..f64::INFINITY).contains(&relative) {
            return None;
        }
        Some(Self { upper_bound: worst.value + excess, relative })
    }
}

/// Bounds the worst case of every design in `space`, and compares that with `worst`, the worst case of `design`.
///
/// Returns `None` if no utility has a [relaxation](crate::Utility::relax), or one plane of it takes more than the effort
/// allows.
pub fn gap(
    objective: &Objective<'_>,
    space: &DesignSpace,
    design: &[usize],
    worst: &WorstCase,
    options: &GapOptions,
) -> Result<Option<Gap>, Error> {
    objective.check_same_candidates(space)?;
    let mut gaps = Vec::new();
    for kind in Kind::BOTH {
        if let Some(ascent) = Ascent::on_whole_space(objective, space, design, worst.score, kind)? {
            gaps.extend(narrowest(ascent, objective, worst, options)?);
        }
    }
    Ok(gaps.into_iter().min_by(|a, b| a.relative.total_cmp(&b.relative)))
}

fn narrowest(
    mut ascent: Ascent<'_>,
    objective: &Objective<'_>,
    worst: &WorstCase,
    options: &GapOptions,
) -> Result<Option<Gap>, Error> {
    let most_nanoseconds = 1e9 * options.effort;
    for _ in 0..MOST_PLANES {
        let possible_fall = ascent.bound - ascent.score();
        let is_settled = possible_fall < SETTLED * (ascent.bound - worst.score) + objective.allowance(worst.score);
        if is_settled || ascent.work + ascent.next_work() > most_nanoseconds {
            break;
        }
        let may_fall = ascent.advance()?;
        if !may_fall {
            break;
        }
    }
    let has_taken_a_plane = ascent.work > 0.0;
    if has_taken_a_plane { Ok(Gap::new(objective, worst, ascent.bound)) } else { Ok(None) }
}
