use std::borrow::Cow;
use std::sync::Arc;

use fem::{Dirichlet, Matrix, Space};

use super::terms::Terms;
use super::{Forcing, Observation};
use crate::Error;
use crate::dense::add_scaled;

/// The load, the leakage and the fixed values of a [`Forcing`], as functions of its [scalars](crate::Scalar).
///
/// Your own steady model can take scalars by solving with what [`at`](Self::at) gives, and by handing its whole parameter
/// to [`Observed::through`](crate::Observed::through), which adds the derivatives.
#[derive(Debug, Clone)]
pub struct Drive {
    space: Arc<Space>,
    known: Loading,
    terms: Terms,
}

/// What drives a model at one value of its scalars.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loading {
    /// The load vector of all the fluxes and sources.
    pub load: Vec<f64>,
    /// The matrix `Σ conductance ∮ φ_i φ_j` of the leaky boundaries, if there are any.
    pub leakage: Option<Matrix>,
    /// The fixed values.
    pub fixed: Dirichlet,
}

impl Drive {
    /// The drive of a steady model that is read by `observation`. The forcing must make its state
    /// [unique](Forcing::dirichlet).
    pub fn new(forcing: &Forcing, observation: &Observation) -> Result<Self, Error> {
        if observation.terms.scalars != forcing.scalars() {
            return Err(Error::OtherScalars);
        }
        Self::with_fixed(forcing, forcing.dirichlet()?)
    }

    pub(crate) fn with_fixed(forcing: &Forcing, fixed: Dirichlet) -> Result<Self, Error> {
        let space = forcing.space().clone();
        let terms = Terms::new(forcing)?;
        if terms.count() == 0 {
            let known = Loading { load: forcing.load().to_vec(), leakage: forcing.leakage().cloned(), fixed };
            return Ok(Self { space, known, terms });
        }
        // Taking the unknown leaks out of the forcing's totals would cost a small conductance its digits.
        let mut load = forcing.sources().to_vec();
        let mut leakage = space.pattern().clone();
        for boundary in forcing.driven_boundaries() {
            let exchange = forcing.known_exchange(boundary);
            let mass = forcing.boundary_mass(boundary)?;
            add_scaled(&mut load, 1.0, &exchange.load(&mass)?);
            add_scaled(leakage.data_mut(), exchange.conductance, mass.data());
        }
        let known = Loading { load, leakage: forcing.leakage().and(Some(leakage)), fixed };
        Ok(Self { space, known, terms })
    }

    /// The length of a parameter, which has the field's value at each vertex and then the scalars.
    pub fn parameter_count(&self) -> usize {
        self.space.unknowns() + self.terms.count()
    }

    /// The field in a parameter, and what drives the model at that parameter's scalars.
    pub fn at<'a>(&self, parameter: &'a [f64]) -> Result<(&'a [f64], Cow<'_, Loading>), Error> {
        let (field, scalars) = self.terms.split(parameter)?;
        if scalars.is_empty() {
            return Ok((field, Cow::Borrowed(&self.known)));
        }
        let mut load = self.known.load.clone();
        let mut leaks: Vec<(f64, &Matrix)> = self.known.leakage.iter().map(|known| (1.0, known)).collect();
        for term in &self.terms.terms {
            let coefficient = term.coefficient.at(scalars);
            add_scaled(&mut load, coefficient, &term.load);
            leaks.extend(term.leakage.iter().map(|leakage| (coefficient, leakage)));
        }
        let leakage = if leaks.is_empty() { None } else { Some(self.space.sum(&leaks)?) };
        Ok((field, Cow::Owned(Loading { load, leakage, fixed: self.fixed_at(scalars)? })))
    }

    fn fixed_at(&self, scalars: &[f64]) -> Result<Dirichlet, Error> {
        let lifts = self.terms.lifts.chunks_exact(self.space.unknowns());
        let mut fixed = self.known.fixed.clone();
        for (vertex, known) in self.known.fixed.values() {
            let lift: f64 = lifts.clone().zip(scalars).map(|(lift, scalar)| lift[vertex] * scalar).sum();
            fixed.fix(vertex, known + lift)?;
        }
        Ok(fixed)
    }

    /// The same drive once the scalars of a parameter are known.
    pub(crate) fn given(&self, parameter: &[f64]) -> Result<Self, Error> {
        let known = self.at(parameter)?.1.into_owned();
        Ok(Self { space: self.space.clone(), known, terms: Terms::none(self.space.unknowns()) })
    }

    /// The part of the loading that no scalar changes.
    pub(crate) fn known(&self) -> &Loading {
        &self.known
    }
}
