//! What is believed of one named parameter, in its own units.

use std::f64::consts::{PI, SQRT_2};
use std::fmt;
use std::sync::Arc;

use crate::error::{check_finite, check_length, check_positive};
use crate::{Error, GaussianPrior, Prior};

/// The law of one parameter of a [`NamedPrior`](crate::NamedPrior), which may have many values.
///
/// Each value is a rising function of one Gaussian unknown `x`: a normal value is `x`, a log-normal one is `exp(x)`, and
/// a uniform one is `low + (high − low) Φ(x)`, where `x` is standard normal and `Φ` is its distribution function.
#[derive(Clone)]
pub struct Law {
    pub(super) unknowns: Arc<dyn Prior + Send>,
    scale: Scale,
}

#[derive(Debug, Clone)]
enum Scale {
    Plain,
    Logarithmic,
    /// The lower and upper bound of each value.
    Bounded(Vec<(f64, f64)>),
}

impl fmt::Debug for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Law").field("values", &self.size()).field("scale", &self.scale).finish_non_exhaustive()
    }
}

impl Law {
    /// One normal value.
    pub fn normal(mean: f64, std: f64) -> Result<Self, Error> {
        Ok(Self::gaussian(GaussianPrior::from_std(vec![mean], vec![std])?))
    }

    /// One positive value, whose natural logarithm has the standard deviation `log_std`.
    pub fn log_normal(median: f64, log_std: f64) -> Result<Self, Error> {
        check_positive("the median", median)?;
        Ok(Self::log_gaussian(GaussianPrior::from_std(vec![median.ln()], vec![log_std])?))
    }

    /// One value, as likely anywhere from `low` to `high`.
    pub fn uniform(low: f64, high: f64) -> Result<Self, Error> {
        Self::uniform_each(vec![(low, high)])
    }

    /// Independent uniform values, one for each pair of a lower and an upper bound.
    pub fn uniform_each(bounds: Vec<(f64, f64)>) -> Result<Self, Error> {
        check_length("the list of bounds", bounds.len().max(1), bounds.len())?;
        for &(min, max) in &bounds {
            check_finite("a bound", &[min, max])?;
            if min > max {
                return Err(Error::ReversedRange { min, max });
            }
            check_positive("the width of a range", max - min)?;
        }
        let unknowns = GaussianPrior::from_std(vec![0.0; bounds.len()], vec![1.0; bounds.len()])?;
        Ok(Self { unknowns: Arc::new(unknowns), scale: Scale::Bounded(bounds) })
    }

    /// Values that follow `prior`, such as a [`ScatteredField`](crate::ScatteredField).
    pub fn gaussian(prior: impl Prior + Send + 'static) -> Self {
        Self { unknowns: Arc::new(prior), scale: Scale::Plain }
    }

    /// Positive values whose natural logarithms follow `prior`.
    pub fn log_gaussian(prior: impl Prior + Send + 'static) -> Self {
        Self { unknowns: Arc::new(prior), scale: Scale::Logarithmic }
    }

    pub(super) fn size(&self) -> usize {
        self.unknowns.mean().len()
    }

    pub(super) fn is_gaussian(&self) -> bool {
        matches!(self.scale, Scale::Plain)
    }

    /// The value at `place` whose unknown is `x`.
    pub(super) fn value(&self, place: usize, x: f64) -> f64 {
        match &self.scale {
            Scale::Plain => x,
            Scale::Logarithmic => x.exp(),
            Scale::Bounded(bounds) => {
                let (low, high) = bounds[place];
                (low + (high - low) * normal_share_below(x)).min(high)
            }
        }
    }

    /// The derivative of [`value`](Self::value) by `x`.
    pub(super) fn slope(&self, place: usize, x: f64) -> f64 {
        match &self.scale {
            Scale::Plain => 1.0,
            Scale::Logarithmic => x.exp(),
            Scale::Bounded(bounds) => (bounds[place].1 - bounds[place].0) * normal_density(x),
        }
    }

    /// The standard deviation of the value at `place`, if its unknown is normal with this `mean` and `std`.
    pub(super) fn spread(&self, place: usize, mean: f64, std: f64) -> f64 {
        match &self.scale {
            Scale::Plain => std,
            Scale::Logarithmic => (mean + std * std / 2.0).exp() * (std * std).exp_m1().sqrt(),
            Scale::Bounded(bounds) => (bounds[place].1 - bounds[place].0) * spread_of_share(mean, std),
        }
    }
}

fn normal_density(x: f64) -> f64 {
    (-x * x / 2.0).exp() / (2.0 * PI).sqrt()
}

fn normal_share_below(x: f64) -> f64 {
    libm::erfc(-x / SQRT_2) / 2.0
}

/// The standard deviation of `Φ(x)` for a normal `x`. The trapezoidal rule is exact to rounding for `std` up to 1.
fn spread_of_share(mean: f64, std: f64) -> f64 {
    const STEP: f64 = 0.25;
    // By symmetry, and the lower tail keeps its digits.
    let mean = -mean.abs();
    let expected = normal_share_below(mean / std.hypot(1.0));
    let nodes = (-40..=40).map(|node| STEP * f64::from(node));
    let squares = nodes.map(|z| STEP * normal_density(z) * (normal_share_below(mean + std * z) - expected).powi(2));
    squares.sum::<f64>().sqrt()
}
