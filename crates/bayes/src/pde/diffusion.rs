use std::borrow::Cow;
use std::sync::Arc;

use fem::{Matrix, Solver, Space};

use super::products::product;
use crate::{
    Conductivity, Curvature, Drive, Error, Forcing, Linearization, Loading, Model, Observation, Observed,
    StateEquation, dense,
};

/// `−div(exp(m) grad u) = f`, read at points. The parameter `m` has one value for each vertex, and then the
/// forcing's [scalars](crate::Scalar).
#[derive(Debug, Clone)]
pub struct Diffusion {
    space: Arc<Space>,
    drive: Drive,
    observation: Observation,
}

struct Solved<'a> {
    loading: Cow<'a, Loading>,
    conductivity: Conductivity<'a>,
    solver: Solver,
    state: Vec<f64>,
}

impl Diffusion {
    /// A model with one reading, the value of `u`, at each of `points`.
    pub fn new(forcing: &Forcing, points: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        Self::observed(forcing, Observation::at_points(forcing, points)?)
    }

    /// A model with readings of any kind.
    pub fn observed(forcing: &Forcing, observation: Observation) -> Result<Self, Error> {
        Ok(Self { space: forcing.space().clone(), drive: Drive::new(forcing, &observation)?, observation })
    }

    /// `u` at every vertex.
    pub fn state(&self, m: &[f64]) -> Result<Vec<f64>, Error> {
        Ok(self.solve(m)?.state)
    }

    fn solve(&self, m: &[f64]) -> Result<Solved<'_>, Error> {
        let (field, loading) = self.drive.at(m)?;
        let conductivity = Conductivity::new(&self.space, field)?;
        let mut matrix = conductivity.stiffness_with(loading.leakage.as_ref())?;
        let mut state = loading.load.clone();
        loading.fixed.apply(&mut matrix, &mut state)?;
        let solver = Conductivity::solver(&self.space, &matrix)?;
        solver.solve_closely(&mut state).map_err(Error::of_solve)?;
        Ok(Solved { loading, conductivity, solver, state })
    }
}

impl Model for Diffusion {
    fn parameter_count(&self) -> usize {
        self.drive.parameter_count()
    }

    fn reading_count(&self) -> usize {
        self.observation.count()
    }

    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error> {
        Ok(Box::new(Observed::through(self.solve(m)?, &self.observation, m)?))
    }
}

impl StateEquation for Solved<'_> {
    fn state(&self) -> &[f64] {
        &self.state
    }

    fn solve(&self, block: &mut [f64]) -> Result<(), Error> {
        self.loading.fixed.clear(block)?;
        Ok(self.solver.solve(block)?)
    }

    fn solve_transpose(&self, block: &mut [f64]) -> Result<(), Error> {
        self.solve(block)
    }

    fn parameter_derivative(&self) -> Result<Matrix, Error> {
        self.conductivity.derivative(&self.state)
    }

    fn residual_and_tangent(&self) -> Result<Option<(Vec<f64>, Matrix)>, Error> {
        let matrix = self.conductivity.stiffness_with(self.loading.leakage.as_ref())?;
        let mut residual = product(&matrix, &self.state)?;
        dense::add_scaled(&mut residual, -1.0, &self.loading.load);
        Ok(Some((residual, matrix)))
    }

    fn curvature(&self, p: &[f64]) -> Result<Option<Curvature>, Error> {
        Ok(Some(Curvature::new(
            self.conductivity.second_derivative(&self.state, p)?,
            self.conductivity.derivative(p)?,
            None,
        )))
    }
}
