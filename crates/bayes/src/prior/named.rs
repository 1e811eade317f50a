//! A prior of named parameters, each with a law in its own units.

use std::ops::Range;

use rand::Rng;

use super::law::Law;
use super::pieces::apply_to_pieces;
use crate::error::{check_length, vectors_in};
use crate::{CovarianceRoot, Error, Prior};

/// Bounds the working memory of an operation on a large block.
const VECTORS_AT_A_TIME: usize = 64;

/// Independent named parameters, whose values lie end to end in one vector.
///
/// As a [`Prior`], it is the law of the Gaussian unknowns behind the values. [`values`](Self::values) turns those into the
/// parameters' own units, and [`InOwnUnits`](crate::InOwnUnits) does that for a model and its derivatives.
///
/// ```
/// use bayes::{Law, NamedPrior, Prior};
///
/// let prior = NamedPrior::new([("recharge", Law::uniform(1e-4, 8e-4)?), ("bed", Law::log_normal(300.0, 0.5)?)])?;
/// let medians = prior.values(prior.mean())?;
/// assert!((medians[prior.range("bed").unwrap()][0] - 300.0).abs() < 1e-9);
/// # Ok::<(), bayes::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct NamedPrior {
    parts: Vec<Part>,
    mean: Vec<f64>,
}

#[derive(Debug, Clone)]
struct Part {
    name: String,
    law: Law,
    range: Range<usize>,
}

impl NamedPrior {
    /// Takes the parameters in the order of their values.
    pub fn new(parameters: impl IntoIterator<Item = (impl Into<String>, Law)>) -> Result<Self, Error> {
        let mut parts: Vec<Part> = Vec::new();
        let mut mean = Vec::new();
        for (name, law) in parameters {
            let name = name.into();
            if parts.iter().any(|part| part.name == name) {
                return Err(Error::RepeatedName { name });
            }
            check_length("a parameter's prior", law.size().max(1), law.size())?;
            let range = mean.len()..mean.len() + law.size();
            mean.extend(law.unknowns.mean());
            parts.push(Part { name, law, range });
        }
        check_length("the list of parameters", parts.len().max(1), parts.len())?;
        Ok(Self { parts, mean })
    }

    /// Each parameter's name, and where its values lie, in order.
    pub fn ranges(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        self.parts.iter().map(|part| (part.name.as_str(), part.range.clone()))
    }

    /// Where the values of the parameter with this name lie.
    pub fn range(&self, name: &str) -> Option<Range<usize>> {
        Some(self.parts.iter().find(|part| part.name == name)?.range.clone())
    }

    /// Whether each value is its own unknown, so that a model which is linear in the values is linear in the unknowns.
    pub fn is_gaussian(&self) -> bool {
        self.parts.iter().all(|part| part.law.is_gaussian())
    }

    /// The parameters in their own units.
    pub fn values(&self, unknowns: &[f64]) -> Result<Vec<f64>, Error> {
        check_length("the parameter", self.mean.len(), unknowns.len())?;
        Ok(self.places().zip(unknowns).map(|((law, place), &x)| law.value(place, x)).collect())
    }

    /// The derivative of each value by its unknown.
    pub fn slopes(&self, unknowns: &[f64]) -> Result<Vec<f64>, Error> {
        check_length("the parameter", self.mean.len(), unknowns.len())?;
        Ok(self.places().zip(unknowns).map(|((law, place), &x)| law.slope(place, x)).collect())
    }

    /// The standard deviation of each value in its own units, if the unknowns are normal with these means and standard
    /// deviations, as they are in a [`Laplace`](crate::Laplace) posterior.
    pub fn spreads(&self, means: &[f64], stds: &[f64]) -> Result<Vec<f64>, Error> {
        check_length("the list of means", self.mean.len(), means.len())?;
        check_length("the list of standard deviations", self.mean.len(), stds.len())?;
        Ok(self.places().enumerate().map(|(at, (law, place))| law.spread(place, means[at], stds[at])).collect())
    }

    /// Each value's law, and its place among that law's values.
    fn places(&self) -> impl Iterator<Item = (&Law, usize)> {
        self.parts.iter().flat_map(|part| (0..part.range.len()).map(|place| (&part.law, place)))
    }

    /// Applies each part's own operator to its pieces of the vectors of `block`.
    fn apply_by_parts(
        &self,
        block: &mut [f64],
        apply: impl Fn(&dyn Prior, &mut [f64]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let count = self.mean.len();
        vectors_in(block, count)?;
        for batch in block.chunks_mut(VECTORS_AT_A_TIME * count) {
            for Part { law, range, .. } in &self.parts {
                apply_to_pieces(batch, count, range, |pieces| apply(&*law.unknowns, pieces))?;
            }
        }
        Ok(())
    }
}

impl Prior for NamedPrior {
    fn mean(&self) -> &[f64] {
        &self.mean
    }

    fn apply_covariance(&self, block: &mut [f64]) -> Result<(), Error> {
        self.apply_by_parts(block, |prior, pieces| prior.apply_covariance(pieces))
    }

    fn sample(&self, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        let mut draw = Vec::with_capacity(self.mean.len());
        for part in &self.parts {
            draw.extend(part.law.unknowns.sample(rng)?);
        }
        Ok(draw)
    }

    fn variances(&self) -> Result<Vec<f64>, Error> {
        let variances: Result<Vec<_>, _> = self.parts.iter().map(|part| part.law.unknowns.variances()).collect();
        Ok(variances?.concat())
    }

    fn apply_metric(&self, block: &mut [f64]) -> Result<(), Error> {
        self.apply_by_parts(block, |prior, pieces| prior.apply_metric(pieces))
    }

    fn total_variance(&self) -> Result<f64, Error> {
        self.parts.iter().map(|part| part.law.unknowns.total_variance()).sum()
    }

    fn root(&self) -> Option<&dyn CovarianceRoot> {
        if self.parts.iter().all(|part| part.law.unknowns.root().is_some()) { Some(self) } else { None }
    }
}

impl CovarianceRoot for NamedPrior {
    fn apply_root(&self, block: &mut [f64]) -> Result<(), Error> {
        self.apply_by_parts(block, |prior, pieces| prior.root().ok_or(Error::NoRoot)?.apply_root(pieces))
    }

    fn apply_root_transpose(&self, block: &mut [f64]) -> Result<(), Error> {
        self.apply_by_parts(block, |prior, pieces| prior.root().ok_or(Error::NoRoot)?.apply_root_transpose(pieces))
    }
}
