//! One utility, as an objective sees it.

use std::sync::Arc;

use crate::error::check_length;
use crate::{Error, Utility};

/// The objective works with *scores*, `(U − shift) / unit`. Its values are those plus a constant.
#[derive(Clone)]
pub(crate) struct Scenario<'a> {
    given: &'a dyn Utility,
    /// If present, `U` is this one's value.
    pub less_one: Option<Arc<dyn Utility + Send + 'a>>,
    pub interrupt: Option<&'a (dyn Fn() -> bool + Sync)>,
    pub bounds: Arc<[(f64, f64)]>,
    pub adverse_guess: Arc<[f64]>,
    pub shift: f64,
    pub unit: f64,
}

/// One scenario at one `θ`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Condition {
    pub scenario: usize,
    pub theta: Vec<f64>,
}

impl<'a> Scenario<'a> {
    pub fn new(given: &'a dyn Utility) -> Result<Self, Error> {
        let (bounds, guess) = (given.bounds(), given.adverse_guess());
        if let Some(&(min, max)) = bounds.iter().find(|(min, max)| !(0.0..f64::INFINITY).contains(&(max - min))) {
            return Err(Error::Range { what: "an entry of theta", min, max });
        }
        check_length("the adverse guess", bounds.len(), guess.len())?;
        let adverse_guess = guess.iter().zip(bounds).map(|(guess, &(min, max))| guess.max(min).min(max)).collect();
        let less_one = given.less_one().map(Arc::from);
        Ok(Self { given, less_one, interrupt: None, bounds: bounds.into(), adverse_guess, shift: 0.0, unit: 1.0 })
    }

    /// The utility, unless the work has been interrupted.
    pub fn utility(&self) -> Result<&dyn Utility, Error> {
        if self.interrupt.is_some_and(|interrupt| interrupt()) {
            return Err(Error::Interrupted);
        }
        Ok(self.less_one.as_deref().map_or(self.given, |utility| utility))
    }

    /// Whether `θ` ranges over all of the utility's own bounds. Only then do its bounds on worst cases hold here.
    pub fn has_whole_range(&self) -> bool {
        *self.bounds == *self.given.bounds()
    }

    pub fn candidate_count(&self) -> usize {
        self.given.candidate_count()
    }

    /// What the given utility exceeds `U` by.
    pub fn origin(&self) -> f64 {
        f64::from(self.less_one.is_some())
    }

    /// The part of `U` that no design changes.
    pub fn offset(&self) -> f64 {
        self.given.offset() - self.origin()
    }

    pub fn score(&self, design: &[usize], utility: f64) -> Result<f64, Error> {
        if utility.is_finite() {
            Ok((utility - self.shift) / self.unit)
        } else {
            Err(Error::NotFinite { design: design.to_vec() })
        }
    }

    /// The inverse of [`score`](Self::score).
    pub fn utility_at(&self, score: f64) -> f64 {
        score * self.unit + self.shift
    }

    /// What differences are judged beside: the design's gain or, if that is less, what it leaves.
    pub fn stake(&self, score: f64) -> f64 {
        let utility = self.utility_at(score);
        let gain = (utility - self.offset()).abs();
        (if self.less_one.is_some() { gain.min(utility.abs()) } else { gain }) / self.unit
    }
}
