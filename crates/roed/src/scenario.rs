//! One utility, as an objective sees it.

use std::sync::Arc;

use crate::error::check_length;
use crate::{Error, Utility};

/// One of an objective's utilities, with the scale on which it is compared with the others.
///
/// Searches work with *scores*, `(U − shift) / unit`. The values that a caller sees are scores plus the
/// [origin](Self::origin).
#[derive(Clone)]
pub(crate) struct Scenario<'a> {
    /// The utility that the caller gave. `U` is its value, unless `less_one` is present.
    given: &'a dyn Utility,
    /// The given utility [less 1](Utility::less_one). If it is present, `U` is its value.
    pub less_one: Option<Arc<dyn Utility + Send + 'a>>,
    /// The caller's test of whether all work should stop.
    pub interrupt: Option<&'a (dyn Fn() -> bool + Sync)>,
    /// The least and greatest value of each entry of `θ`.
    pub bounds: Arc<[(f64, f64)]>,
    /// A `θ` within the bounds that is bad for most designs.
    pub adverse_guess: Arc<[f64]>,
    /// The `U` whose score is 0.
    pub shift: f64,
    /// The rise in `U` that adds 1 to a score.
    pub unit: f64,
}

/// One scenario at one `θ`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Condition {
    /// The scenario's index in its objective.
    pub scenario: usize,
    pub theta: Vec<f64>,
}

/// The point of the box `region` that is nearest to `theta`.
pub(crate) fn nearest_in(region: &[(f64, f64)], theta: &[f64]) -> Vec<f64> {
    theta.iter().zip(region).map(|(entry, &(min, max))| entry.max(min).min(max)).collect()
}

impl<'a> Scenario<'a> {
    /// Checks a utility's bounds and adverse guess, and makes it a scenario whose scores are `U` itself.
    pub fn new(given: &'a dyn Utility) -> Result<Self, Error> {
        let bounds = given.bounds();
        let guess = given.adverse_guess();
        for &(min, max) in bounds {
            if !(0.0..f64::INFINITY).contains(&(max - min)) {
                return Err(Error::Range { what: "an entry of theta", min, max });
            }
        }
        check_length("the adverse guess", bounds.len(), guess.len())?;
        Ok(Self {
            given,
            less_one: given.less_one().map(Arc::from),
            interrupt: None,
            bounds: bounds.into(),
            adverse_guess: nearest_in(bounds, &guess).into(),
            shift: 0.0,
            unit: 1.0,
        })
    }

    /// The utility that the caller gave.
    pub fn given(&self) -> &'a dyn Utility {
        self.given
    }

    /// The same scenario for a utility that has the same values under other names for the designs.
    pub fn of<'b>(&self, given: &'b dyn Utility) -> Scenario<'b>
    where
        'a: 'b,
    {
        Scenario {
            given,
            less_one: self.less_one.as_ref().and_then(|_| given.less_one()).map(Arc::from),
            interrupt: self.interrupt,
            bounds: self.bounds.clone(),
            adverse_guess: self.adverse_guess.clone(),
            shift: self.shift,
            unit: self.unit,
        }
    }

    /// Fails if the caller has asked for all work to stop.
    pub fn check_interrupt(&self) -> Result<(), Error> {
        if let Some(interrupt) = self.interrupt
            && interrupt()
        {
            return Err(Error::Interrupted);
        }
        Ok(())
    }

    /// The utility whose value is `U`, unless the work has been interrupted.
    pub fn utility(&self) -> Result<&dyn Utility, Error> {
        self.check_interrupt()?;
        match &self.less_one {
            Some(less_one) => Ok(less_one.as_ref()),
            None => Ok(self.given),
        }
    }

    /// Whether `θ` ranges over all of the utility's own bounds. Only then do its bounds on worst cases hold here.
    pub fn has_whole_range(&self) -> bool {
        *self.bounds == *self.given.bounds()
    }

    pub fn candidate_count(&self) -> usize {
        self.given.candidate_count()
    }

    /// The amount by which the given utility exceeds `U`: 1 or 0.
    pub fn origin(&self) -> f64 {
        if self.less_one.is_some() { 1.0 } else { 0.0 }
    }

    /// The part of `U` that no design changes.
    pub fn offset(&self) -> f64 {
        self.given.offset() - self.origin()
    }

    /// The score at which `U` is `utility`. If that is not finite, the error names `design`.
    pub fn score(&self, design: &[usize], utility: f64) -> Result<f64, Error> {
        if utility.is_finite() {
            Ok((utility - self.shift) / self.unit)
        } else {
            Err(Error::NotFinite { design: design.to_vec() })
        }
    }

    /// The `U` that has this score.
    pub fn utility_at(&self, score: f64) -> f64 {
        score * self.unit + self.shift
    }

    /// The size, as a score, beside which differences from `score` are judged. It is the design's gain or, if that is
    /// less, what the design leaves to be gained.
    pub fn stake(&self, score: f64) -> f64 {
        let utility = self.utility_at(score);
        let gain = (utility - self.offset()).abs();
        let stake = if self.less_one.is_some() { gain.min(utility.abs()) } else { gain };
        stake / self.unit
    }
}
