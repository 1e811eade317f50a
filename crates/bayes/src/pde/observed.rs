//! The adjoint calculus that is the same for every steady PDE.

use std::borrow::Cow;
use std::fmt;
use std::sync::OnceLock;

use fem::Matrix;

use super::lifted::Lifted;
use super::products::{product, transpose_product};
use super::{Curvature, Observation};
use crate::{Error, Hessian, Linearization, Weighting, dense};

/// A discrete PDE `r(u, m) = 0`, solved at one `m`. [`Observed`] makes it a [`Linearization`].
pub trait StateEquation: Send + Sync {
    /// The solution `u`.
    fn state(&self) -> &[f64];

    /// Replaces each vector `b` of `block` by `(∂r/∂u)⁻¹ b`, ignoring and zeroing the entries where `u` is fixed.
    fn solve(&self, block: &mut [f64]) -> Result<(), Error>;

    /// The same with the transpose.
    fn solve_transpose(&self, block: &mut [f64]) -> Result<(), Error>;

    /// `∂r/∂m`.
    fn parameter_derivative(&self) -> Result<Matrix, Error>;

    /// The second derivatives of `pᵀ r`, for an equation that offers them.
    fn curvature(&self, p: &[f64]) -> Result<Option<Curvature>, Error> {
        let _ = p;
        Ok(None)
    }

    /// `r` and `∂r/∂u` with no row changed where `u` is fixed, for an equation that offers the flow through such a boundary.
    fn residual_and_tangent(&self) -> Result<Option<(Vec<f64>, Matrix)>, Error> {
        Ok(None)
    }
}

/// The readings `Q u` of a solved equation, whose Jacobian is `−Q (∂r/∂u)⁻¹ ∂r/∂m`.
pub struct Observed<'a, E> {
    equation: E,
    observation: Cow<'a, Matrix>,
    /// `P`, if any reading is of the field. It has a column more for each scalar.
    field: Option<Cow<'a, Matrix>>,
    scalars: Option<Lifted<'a>>,
    /// `E` and `∂r/∂u`, if any reading is of the residual.
    flows: Option<(&'a Matrix, Matrix)>,
    values: Vec<f64>,
    /// `−∂r/∂m`. A line search that rejects this point never needs it.
    load_derivative: OnceLock<Matrix>,
}

impl<E> fmt::Debug for Observed<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Observed").field("values", &self.values).finish_non_exhaustive()
    }
}

impl<'a, E: StateEquation> Observed<'a, E> {
    /// `observation` is `Q`, such as a [point interpolation](fem::Locator::interpolation).
    pub fn new(equation: E, observation: &'a Matrix) -> Result<Self, Error> {
        Self::of_state(equation, Cow::Borrowed(observation))
    }

    fn of_state(equation: E, observation: Cow<'a, Matrix>) -> Result<Self, Error> {
        if !equation.state().iter().all(|u| u.is_finite()) {
            return Err(Error::unsolvable("the state is not finite"));
        }
        let values = product(&observation, equation.state())?;
        Ok(Self {
            equation,
            observation,
            field: None,
            scalars: None,
            flows: None,
            values,
            load_derivative: OnceLock::new(),
        })
    }

    /// With readings of any kind, for an equation that was solved at `m`.
    ///
    /// If the observation's forcing has [scalars](crate::Scalar), they follow the field in `m`, and the equation must have
    /// been solved with its [`Drive`](crate::Drive) at `m`. The equation's own derivatives stay those in the field.
    pub fn through(equation: E, observation: &'a Observation, m: &[f64]) -> Result<Self, Error> {
        let (field, scalars) =
            if observation.terms.count() == 0 { (m, &[][..]) } else { observation.terms.split(m)? };
        let mut observed = Self::of_state(equation, observation.state_at(scalars))?;
        dense::add_scaled(&mut observed.values, 1.0, &observation.constant_at(scalars));
        if observation.field.nnz() > 0 {
            dense::add_scaled(&mut observed.values, 1.0, &product(&observation.field, field)?);
            observed.field = Some(Cow::Borrowed(&observation.field));
        }
        if observation.residual.nnz() > 0 {
            let missing = || Error::model("the flow through a fixed boundary needs `residual_and_tangent`");
            let (residual, tangent) = observed.equation.residual_and_tangent()?.ok_or_else(missing)?;
            dense::add_scaled(&mut observed.values, 1.0, &product(&observation.residual, &residual)?);
            observed.flows = Some((&observation.residual, tangent));
        }
        if !scalars.is_empty() {
            let lifted = Lifted { observation, scalars: scalars.to_vec() };
            observed.field = Some(Cow::Owned(lifted.direct(&observed.observation, observed.equation.state())?));
            observed.scalars = Some(lifted);
        }
        Ok(observed)
    }

    fn load_derivative(&self) -> Result<&Matrix, Error> {
        if let Some(matrix) = self.load_derivative.get() {
            return Ok(matrix);
        }
        let mut matrix = self.equation.parameter_derivative()?;
        if let Some(lifted) = &self.scalars {
            let tangent = if lifted.moves_fixed_values() { Some(self.tangent()?) } else { None };
            matrix = lifted.residual_derivative(&matrix, tangent.as_deref(), self.equation.state())?;
        }
        matrix.scale(-1.0);
        Ok(self.load_derivative.get_or_init(|| matrix))
    }

    /// The matrix `∂r/∂u`, with no row changed where `u` is fixed.
    fn tangent(&self) -> Result<Cow<'_, Matrix>, Error> {
        if let Some((_, tangent)) = &self.flows {
            return Ok(Cow::Borrowed(tangent));
        }
        let missing = || Error::model("an unknown fixed value needs `residual_and_tangent`");
        let (_, tangent) = self.equation.residual_and_tangent()?.ok_or_else(missing)?;
        Ok(Cow::Owned(tangent))
    }

    /// The incremental state `û` of each direction.
    fn increments(&self, directions: &[f64]) -> Result<Vec<f64>, Error> {
        let mut increments = product(self.load_derivative()?, directions)?;
        self.equation.solve(&mut increments)?;
        Ok(increments)
    }

    /// How the readings change, given the directions and their incremental states.
    fn read(&self, directions: &[f64], increments: &[f64], out: &mut [f64]) -> Result<(), Error> {
        fem::multiply(&self.observation, increments, out)?;
        if let Some(field) = &self.field {
            dense::add_scaled(out, 1.0, &product(field, directions)?);
        }
        if let Some((shares, tangent)) = &self.flows {
            let mut residuals = product(tangent, increments)?;
            dense::add_scaled(&mut residuals, -1.0, &product(self.load_derivative()?, directions)?);
            dense::add_scaled(out, 1.0, &product(shares, &residuals)?);
        }
        Ok(())
    }

    /// The adjoint states of `weights` on the readings, with `sources` more on the state.
    fn adjoints(&self, weights: &[f64], sources: Option<&[f64]>) -> Result<Vec<f64>, Error> {
        let mut adjoints = transpose_product(&self.observation, weights)?;
        dense::add_scaled(&mut adjoints, 1.0, sources.unwrap_or_default());
        let mut on_residual = Vec::new();
        if let Some((shares, tangent)) = &self.flows {
            on_residual = transpose_product(shares, weights)?;
            dense::add_scaled(&mut adjoints, 1.0, &transpose_product(tangent, &on_residual)?);
        }
        self.equation.solve_transpose(&mut adjoints)?;
        dense::add_scaled(&mut adjoints, -1.0, &on_residual);
        Ok(adjoints)
    }

    /// Carries the same back to the parameter.
    fn pull_back(&self, weights: &[f64], sources: Option<&[f64]>, out: &mut [f64]) -> Result<(), Error> {
        fem::multiply_transpose(self.load_derivative()?, &self.adjoints(weights, sources)?, out)?;
        if let Some(field) = &self.field {
            dense::add_scaled(out, 1.0, &transpose_product(field, weights)?);
        }
        Ok(())
    }
}

impl<E: StateEquation> Linearization for Observed<'_, E> {
    fn values(&self) -> &[f64] {
        &self.values
    }

    fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), Error> {
        self.read(directions, &self.increments(directions)?, out)
    }

    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), Error> {
        self.pull_back(weights, None, out)
    }

    fn hessian(&self, weights: &[f64]) -> Result<Option<Box<dyn Hessian + '_>>, Error> {
        let multiplier: Vec<f64> = self.adjoints(weights, None)?.iter().map(|p| -p).collect();
        let Some(mut curvature) = self.equation.curvature(&multiplier)? else { return Ok(None) };
        if let Some(lifted) = &self.scalars {
            curvature = lifted.curvature(curvature, self.equation.state(), &multiplier, weights)?;
        }
        Ok(Some(Box::new(SecondOrder { at: self, curvature })))
    }
}

struct SecondOrder<'a, E> {
    at: &'a Observed<'a, E>,
    curvature: Curvature,
}

impl<E: StateEquation> Hessian for SecondOrder<'_, E> {
    fn apply(&self, directions: &[f64], weighting: Weighting<'_>, out: &mut [f64]) -> Result<(), Error> {
        let Curvature { mm, um, uu } = &self.curvature;
        let increments = self.at.increments(directions)?;
        let mut readings = vec![0.0; increments.len() / self.at.observation.cols() * self.at.values.len()];
        self.at.read(directions, &increments, &mut readings)?;
        weighting(&mut readings)?;
        let mut sources = product(um, directions)?;
        if let Some(uu) = uu {
            dense::add_scaled(&mut sources, 1.0, &product(uu, &increments)?);
        }
        self.at.pull_back(&readings, Some(&sources), out)?;
        dense::add_scaled(out, 1.0, &product(mm, directions)?);
        dense::add_scaled(out, 1.0, &transpose_product(um, &increments)?);
        Ok(())
    }
}
