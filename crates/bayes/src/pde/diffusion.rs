use std::sync::Arc;

use fem::{Cholesky, Dirichlet, Matrix, Space};

use super::products::product;
use crate::{
    Conductivity, Curvature, Error, Forcing, Linearization, Model, Observation, Observed, StateEquation, dense,
};

/// `−div(exp(m) grad u) = f`, read at points. The parameter `m` has one value for each vertex.
#[derive(Debug, Clone)]
pub struct Diffusion {
    space: Arc<Space>,
    fixed: Dirichlet,
    load: Vec<f64>,
    leakage: Option<Matrix>,
    observation: Observation,
}

struct Solved<'a> {
    model: &'a Diffusion,
    conductivity: Conductivity<'a>,
    factor: Cholesky,
    state: Vec<f64>,
}

impl Diffusion {
    /// A model with one reading, the value of `u`, at each of `points`.
    pub fn new(forcing: &Forcing, points: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        Self::observed(forcing, Observation::at_points(forcing, points)?)
    }

    /// A model with readings of any kind.
    pub fn observed(forcing: &Forcing, observation: Observation) -> Result<Self, Error> {
        let (space, load, leakage) = (forcing.space().clone(), forcing.load().to_vec(), forcing.leakage().cloned());
        Ok(Self { fixed: forcing.dirichlet()?, space, load, leakage, observation })
    }

    /// `u` at every vertex.
    pub fn state(&self, m: &[f64]) -> Result<Vec<f64>, Error> {
        Ok(self.solve(m)?.state)
    }

    fn solve(&self, m: &[f64]) -> Result<Solved<'_>, Error> {
        let conductivity = Conductivity::new(&self.space, m)?;
        let (mut matrix, mut state) = (conductivity.stiffness_with(self.leakage.as_ref())?, self.load.clone());
        self.fixed.apply(&mut matrix, &mut state)?;
        let factor = Conductivity::factor(&self.space, &matrix)?;
        factor.solve(&mut state).map_err(Error::unsolvable)?;
        Ok(Solved { model: self, conductivity, factor, state })
    }
}

impl Model for Diffusion {
    fn parameter_count(&self) -> usize {
        self.space.unknowns()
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
        self.model.fixed.clear(block)?;
        Ok(self.factor.solve(block)?)
    }

    fn solve_transpose(&self, block: &mut [f64]) -> Result<(), Error> {
        self.solve(block)
    }

    fn parameter_derivative(&self) -> Result<Matrix, Error> {
        self.conductivity.derivative(&self.state)
    }

    fn residual_and_tangent(&self) -> Result<Option<(Vec<f64>, Matrix)>, Error> {
        let matrix = self.conductivity.stiffness_with(self.model.leakage.as_ref())?;
        let mut residual = product(&matrix, &self.state)?;
        dense::add_scaled(&mut residual, -1.0, &self.model.load);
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
