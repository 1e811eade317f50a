//! How a forcing depends on its scalars `s`.
//!
//! The residual is `r = r_known + Σ_t a_t(s) (B_t u − f_t)`, and the fixed values are the known ones plus `G s`.

use fem::{Locator, Matrix};

use super::exchange::Exchange;
use super::products::{product, transpose_product, without_zeros};
use super::scalar::exponential;
use super::{Forcing, Scalar};
use crate::Error;
use crate::dense::add_scaled;
use crate::error::check_length;

/// A coefficient `a(s) = s_linear × exp(s_log)`, in which either factor may be missing.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coefficient {
    linear: Option<usize>,
    log: Option<usize>,
}

impl Coefficient {
    pub fn at(self, scalars: &[f64]) -> f64 {
        self.linear.map_or(1.0, |index| scalars[index]) * self.log.map_or(1.0, |index| scalars[index].exp())
    }

    /// Each scalar on which it depends, with its derivative in that scalar.
    pub fn derivatives(self) -> impl Iterator<Item = (usize, Self)> {
        let in_linear = self.linear.map(|index| (index, Self { linear: None, ..self }));
        let in_log = self.log.map(|index| (index, self));
        in_linear.into_iter().chain(in_log)
    }
}

/// One term `a(s) (B u − f)` of the residual.
#[derive(Debug, Clone)]
pub(crate) struct Term {
    pub coefficient: Coefficient,
    /// The vector `f`.
    pub load: Vec<f64>,
    /// The symmetric matrix `B`, unless it is zero.
    pub leakage: Option<Matrix>,
    /// The boundary that the term crosses, if any, and what it carries there.
    pub crossing: Option<(String, Exchange)>,
}

impl Term {
    fn of_source(index: usize, load: Vec<f64>) -> Self {
        Self { coefficient: Coefficient { linear: Some(index), log: None }, load, leakage: None, crossing: None }
    }

    fn across(forcing: &Forcing, boundary: &str, exchange: Exchange, coefficient: Coefficient) -> Result<Self, Error> {
        let mass = without_zeros(&forcing.boundary_mass(boundary)?);
        let leakage = if exchange.is_leak() { Some(mass.map(|entry| exchange.conductance * entry)) } else { None };
        Ok(Self { coefficient, load: exchange.load(&mass)?, leakage, crossing: Some((boundary.into(), exchange)) })
    }

    /// The term that the scalar at `index` brings. That of a value is zero unless its boundary leaks.
    fn new(forcing: &Forcing, index: usize) -> Result<Self, Error> {
        let space = forcing.space();
        match &forcing.scalars()[index] {
            Scalar::Source => Ok(Self::of_source(index, space.load(|_| 1.0))),
            Scalar::RegionSource(name) => {
                Ok(Self::of_source(index, space.region_load(space.mesh().region(name)?.indices())?))
            }
            Scalar::Rate(point) => {
                let shares = Locator::new(space.mesh()).interpolation(&[point])?;
                Ok(Self::of_source(index, transpose_product(&shares, &[1.0])?))
            }
            Scalar::Flux(name) => {
                Self::across(forcing, name, Exchange::of_flux(1.0), Coefficient { linear: Some(index), log: None })
            }
            Scalar::Value(name) => {
                let coefficient = Coefficient { linear: Some(index), log: forcing.unknown_conductance(name) };
                Self::across(forcing, name, Exchange::of_flux(forcing.leaks(name).conductance), coefficient)
            }
            Scalar::LogConductance(name) => {
                Self::across(forcing, name, forcing.leaks(name), Coefficient { linear: None, log: Some(index) })
            }
        }
    }

    /// The vector `B u − f`.
    pub fn residual(&self, state: &[f64]) -> Result<Vec<f64>, Error> {
        let mut residual = self.leaked(state)?;
        add_scaled(&mut residual, -1.0, &self.load);
        Ok(residual)
    }

    /// The vector `B u`.
    pub fn leaked(&self, state: &[f64]) -> Result<Vec<f64>, Error> {
        match &self.leakage {
            Some(leakage) => product(leakage, state),
            None => Ok(vec![0.0; state.len()]),
        }
    }
}

/// All that a forcing's scalars do. Each brings one term.
#[derive(Debug, Clone)]
pub(crate) struct Terms {
    pub scalars: Vec<Scalar>,
    pub terms: Vec<Term>,
    /// The columns of `G` as a block: how far a unit of each scalar lifts each fixed vertex.
    pub lifts: Vec<f64>,
    vertices: usize,
}

impl Terms {
    pub fn none(vertices: usize) -> Self {
        Self { scalars: Vec::new(), terms: Vec::new(), lifts: Vec::new(), vertices }
    }

    pub fn new(forcing: &Forcing) -> Result<Self, Error> {
        let scalars = forcing.scalars().to_vec();
        let vertices = forcing.space().unknowns();
        let terms = (0..scalars.len()).map(|index| Term::new(forcing, index)).collect::<Result<_, _>>()?;
        let mut lifts = vec![0.0; scalars.len() * vertices];
        for (scalar, lift) in scalars.iter().zip(lifts.chunks_exact_mut(vertices)) {
            if let Scalar::Value(name) = scalar {
                for (vertex, share) in forcing.shares_of_fixed_values(name)? {
                    lift[vertex] = share;
                }
            }
        }
        Ok(Self { scalars, terms, lifts, vertices })
    }

    pub fn count(&self) -> usize {
        self.scalars.len()
    }

    /// Splits a parameter into its field and its scalars, and refuses scalars that no model could be solved with.
    pub fn split<'a>(&self, parameter: &'a [f64]) -> Result<(&'a [f64], &'a [f64]), Error> {
        check_length("the parameter", self.vertices + self.count(), parameter.len())?;
        let (field, values) = parameter.split_at(self.vertices);
        for (scalar, &value) in self.scalars.iter().zip(values) {
            if let Scalar::LogConductance(_) = scalar {
                exponential("conductance", value)?;
            } else if !(-1e100..=1e100).contains(&value) {
                return Err(Error::unsolvable(format_args!("a scalar of {value:e} is beyond ±1e100")));
            }
        }
        Ok((field, values))
    }

    /// The derivative of `Σ_t a_t(s) x_t` in each scalar, as a block. `vectors` gives the `x_t`, each of this `length`.
    pub fn slopes(
        &self,
        scalars: &[f64],
        length: usize,
        vectors: impl Iterator<Item = Result<Vec<f64>, Error>>,
    ) -> Result<Vec<f64>, Error> {
        let mut slopes = vec![0.0; self.count() * length];
        for (term, vector) in self.terms.iter().zip(vectors) {
            let vector = vector?;
            for (index, derivative) in term.coefficient.derivatives() {
                add_scaled(&mut slopes[index * length..][..length], derivative.at(scalars), &vector);
            }
        }
        Ok(slopes)
    }

    /// The columns of `∂r/∂s` at a constant state, as a block.
    pub fn residual_slopes(&self, scalars: &[f64], state: &[f64]) -> Result<Vec<f64>, Error> {
        self.slopes(scalars, self.vertices, self.terms.iter().map(|term| term.residual(state)))
    }
}
