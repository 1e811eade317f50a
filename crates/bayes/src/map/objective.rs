use std::cell::RefCell;
use std::rc::Rc;

use argmin::core::{CostFunction, Gradient};

use crate::{Data, Error, Linearization, Model, Prior, dense};

/// A vector `x` followed by `C⁻¹ x`.
///
/// Every step is `C` times a known vector, so carrying both halves through each linear combination gives the prior's
/// term and its gradient without ever applying `C⁻¹`, which is the costlier and worse conditioned operator.
pub(super) type Pair = Vec<f64>;

pub(super) fn halves(pair: &[f64]) -> (&[f64], &[f64]) {
    pair.split_at(pair.len() / 2)
}

/// The negative log posterior, as a function of the pair of `m − m_pr`.
pub(super) struct Objective<'a> {
    pub model: &'a dyn Model,
    pub prior: &'a dyn Prior,
    pub data: &'a Data,
    /// The line search's accepted trial is the next step's linearisation.
    latest: RefCell<Option<(Pair, Rc<dyn Linearization + 'a>)>>,
}

impl<'a> Objective<'a> {
    pub fn new(model: &'a dyn Model, prior: &'a dyn Prior, data: &'a Data) -> Self {
        Self { model, prior, data, latest: RefCell::new(None) }
    }

    pub fn origin(&self) -> Pair {
        vec![0.0; 2 * self.model.parameter_count()]
    }

    pub fn point(&self, pair: &[f64]) -> Vec<f64> {
        self.prior.mean().iter().zip(pair).map(|(mean, x)| mean + x).collect()
    }

    pub fn prior_term(&self, pair: &[f64]) -> f64 {
        let (x, precision_x) = halves(pair);
        dense::dot(x, precision_x) / 2.0
    }

    pub fn linearization(&self, pair: &[f64]) -> Result<Rc<dyn Linearization + 'a>, Error> {
        let mut latest = self.latest.borrow_mut();
        // Taking it out frees a stale factorisation before the next is made.
        let entry = match latest.take().filter(|(point, _)| point == pair) {
            Some(entry) => entry,
            None => (pair.to_vec(), self.model.linearize(&self.point(pair))?.into()),
        };
        Ok(latest.insert(entry).1.clone())
    }

    pub fn value(&self, pair: &[f64]) -> Result<f64, Error> {
        let value = self.data.misfit(self.linearization(pair)?.values())? + self.prior_term(pair);
        if value.is_finite() { Ok(value) } else { Err(Error::unsolvable("the misfit is not finite")) }
    }
}

impl CostFunction for &Objective<'_> {
    type Param = Pair;
    type Output = f64;

    fn cost(&self, pair: &Pair) -> Result<f64, argmin::core::Error> {
        match self.value(pair) {
            Err(Error::Unsolvable { .. }) => Ok(f64::INFINITY),
            other => Ok(other?),
        }
    }
}

impl Gradient for &Objective<'_> {
    type Param = Pair;
    type Gradient = Vec<f64>;

    /// The gradient in `m`, then zeros, so that its product with a pair is the slope along that pair.
    fn gradient(&self, pair: &Pair) -> Result<Vec<f64>, argmin::core::Error> {
        let mut padded = self.origin();
        let gradient = &mut padded[..pair.len() / 2];
        self.data.gradient(&*self.linearization(pair)?, gradient)?;
        dense::add_scaled(gradient, 1.0, halves(pair).1);
        Ok(padded)
    }
}
