use super::ascent::Ascent;
use crate::error::check_length;
use crate::{DesignSpace, Error, Objective, WorstCase};

const MOST_PLANES: usize = 300;

/// It ends once more planes could take no more than this share off the gap.
const SETTLED: f64 = 0.05;

/// Settings of [`gap`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct GapOptions {
    /// The most work, in seconds of one core by a count of the arithmetic, so that it is the same on every machine. Default 1.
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
    /// No feasible design's worst case exceeds it.
    pub upper_bound: f64,
    /// How far that is above the given design's, as a share of that design's [gain](Objective::gain).
    pub relative: f64,
}

impl Gap {
    /// From a bound on the scores. `None` if that says nothing.
    pub(crate) fn new(objective: &Objective<'_>, worst: &WorstCase, bound: f64) -> Option<Self> {
        // A utility that approaches 1 does not pass it.
        let ceilings = objective.scenarios.iter().filter(|scenario| scenario.less_one.is_some());
        let bound = ceilings.map(|scenario| -scenario.shift / scenario.unit).fold(bound, f64::min);
        let excess = (bound - worst.score).max(0.0);
        let relative = if excess == 0.0 { 0.0 } else { excess / objective.gain(worst) };
        (0.0..f64::INFINITY).contains(&relative).then_some(Self { upper_bound: worst.value + excess, relative })
    }
}

/// Bounds the worst case of every design in `space`, and compares that with `worst`, the worst case of `design`.
///
/// `None` if no utility has a [relaxation](crate::Utility::relax), or one plane of it takes more than the effort allows.
pub fn gap(
    objective: &Objective<'_>,
    space: &DesignSpace,
    design: &[usize],
    worst: &WorstCase,
    options: &GapOptions,
) -> Result<Option<Gap>, Error> {
    check_length("the design space's list of candidates", objective.candidate_count(), space.candidate_count())?;
    let Some(mut ascent) = Ascent::on_whole_space(objective, space, design, worst.score)? else {
        return Ok(None);
    };
    for _ in 0..MOST_PLANES {
        let is_settled =
            ascent.bound - ascent.score() < SETTLED * (ascent.bound - worst.score) + objective.allowance(worst.score);
        if is_settled || ascent.work + ascent.next_work() > 1e9 * options.effort || !ascent.advance()? {
            break;
        }
    }
    Ok(Gap::new(objective, worst, ascent.bound).filter(|_| ascent.work > 0.0))
}
