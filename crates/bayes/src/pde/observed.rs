//! The adjoint calculus that is the same for every steady PDE.

use std::fmt;
use std::sync::OnceLock;

use fem::Matrix;

use crate::error::vectors_in;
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
}

/// The second derivatives of `pᵀ r(u, m)`.
#[derive(Debug, Clone)]
pub struct Curvature {
    mm: Matrix,
    um: Matrix,
    uu: Option<Matrix>,
}

impl Curvature {
    /// Twice in `m`; in `u` (rows) and `m` (columns); and twice in `u`, which is `None` for a PDE linear in its state.
    pub fn new(mm: Matrix, um: Matrix, uu: Option<Matrix>) -> Self {
        Self { mm, um, uu }
    }
}

/// The readings `Q u` of a solved equation, whose Jacobian is `−Q (∂r/∂u)⁻¹ ∂r/∂m`.
pub struct Observed<'a, E> {
    equation: E,
    observation: &'a Matrix,
    values: Vec<f64>,
    /// `−∂r/∂m`. A line search that rejects this point never needs it.
    load_derivative: OnceLock<Matrix>,
}

impl<E> fmt::Debug for Observed<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Observed").field("values", &self.values).finish_non_exhaustive()
    }
}

fn product(matrix: &Matrix, block: &[f64]) -> Result<Vec<f64>, Error> {
    let mut out = vec![0.0; vectors_in(block, matrix.cols())? * matrix.rows()];
    fem::multiply(matrix, block, &mut out)?;
    Ok(out)
}

fn transpose_product(matrix: &Matrix, block: &[f64]) -> Result<Vec<f64>, Error> {
    let mut out = vec![0.0; vectors_in(block, matrix.rows())? * matrix.cols()];
    fem::multiply_transpose(matrix, block, &mut out)?;
    Ok(out)
}

impl<'a, E: StateEquation> Observed<'a, E> {
    /// `observation` is `Q`, such as a [point interpolation](fem::Locator::interpolation).
    pub fn new(equation: E, observation: &'a Matrix) -> Result<Self, Error> {
        if !equation.state().iter().all(|u| u.is_finite()) {
            return Err(Error::unsolvable("the state is not finite"));
        }
        let values = product(observation, equation.state())?;
        Ok(Self { equation, observation, values, load_derivative: OnceLock::new() })
    }

    fn load_derivative(&self) -> Result<&Matrix, Error> {
        if let Some(matrix) = self.load_derivative.get() {
            return Ok(matrix);
        }
        let mut matrix = self.equation.parameter_derivative()?;
        matrix.scale(-1.0);
        Ok(self.load_derivative.get_or_init(|| matrix))
    }

    /// The incremental state `û` of each direction.
    fn increments(&self, directions: &[f64]) -> Result<Vec<f64>, Error> {
        let mut increments = product(self.load_derivative()?, directions)?;
        self.equation.solve(&mut increments)?;
        Ok(increments)
    }

    /// Carries derivatives with respect to the state back to the parameter, by an adjoint solve.
    fn pull_back(&self, mut sources: Vec<f64>, out: &mut [f64]) -> Result<(), Error> {
        self.equation.solve_transpose(&mut sources)?;
        Ok(fem::multiply_transpose(self.load_derivative()?, &sources, out)?)
    }
}

impl<E: StateEquation> Linearization for Observed<'_, E> {
    fn values(&self) -> &[f64] {
        &self.values
    }

    fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), Error> {
        Ok(fem::multiply(self.observation, &self.increments(directions)?, out)?)
    }

    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), Error> {
        self.pull_back(transpose_product(self.observation, weights)?, out)
    }

    fn hessian(&self, weights: &[f64]) -> Result<Option<Box<dyn Hessian + '_>>, Error> {
        let mut adjoint = transpose_product(self.observation, weights)?;
        self.equation.solve_transpose(&mut adjoint)?;
        adjoint.iter_mut().for_each(|p| *p = -*p);
        Ok(self
            .equation
            .curvature(&adjoint)?
            .map(|curvature| Box::new(SecondOrder { at: self, curvature }) as Box<dyn Hessian>))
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
        let mut readings = product(self.at.observation, &increments)?;
        weighting(&mut readings)?;
        let mut sources = transpose_product(self.at.observation, &readings)?;
        dense::add_scaled(&mut sources, 1.0, &product(um, directions)?);
        if let Some(uu) = uu {
            dense::add_scaled(&mut sources, 1.0, &product(uu, &increments)?);
        }
        self.at.pull_back(sources, out)?;
        dense::add_scaled(out, 1.0, &product(mm, directions)?);
        dense::add_scaled(out, 1.0, &transpose_product(um, &increments)?);
        Ok(())
    }
}
