use std::sync::Arc;

use fem::{Cholesky, Dirichlet, Locator, Matrix, Space};

use crate::{Conductivity, Curvature, Error, Forcing, Linearization, Model, Observed, StateEquation};

/// `−div(exp(m) grad u) = f`, read at points. The parameter `m` has one value for each vertex.
#[derive(Debug, Clone)]
pub struct Diffusion {
    space: Arc<Space>,
    fixed: Dirichlet,
    load: Vec<f64>,
    observation: Matrix,
}

struct Solved<'a> {
    fixed: &'a Dirichlet,
    conductivity: Conductivity<'a>,
    factor: Cholesky,
    state: Vec<f64>,
}

impl Diffusion {
    /// A model with one reading, the value of `u`, at each of `points`.
    pub fn new(forcing: &Forcing, points: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        let space = forcing.space().clone();
        let observation = Locator::new(space.mesh()).interpolation(points)?;
        Ok(Self { fixed: forcing.dirichlet()?, load: forcing.load().to_vec(), observation, space })
    }

    /// `u` at every vertex.
    pub fn state(&self, m: &[f64]) -> Result<Vec<f64>, Error> {
        Ok(self.solve(m)?.state)
    }

    fn solve(&self, m: &[f64]) -> Result<Solved<'_>, Error> {
        let conductivity = Conductivity::new(&self.space, m)?;
        let (mut matrix, mut state) = (conductivity.stiffness(), self.load.clone());
        self.fixed.apply(&mut matrix, &mut state)?;
        let factor = self.space.cholesky(&matrix).map_err(|error| match error {
            fem::Error::NotPositiveDefinite => {
                Error::unsolvable("the conductivity's contrast is beyond double precision; lower the prior's spread, which is that of a logarithm")
            }
            other => other.into(),
        })?;
        factor.solve(&mut state).map_err(Error::unsolvable)?;
        Ok(Solved { fixed: &self.fixed, conductivity, factor, state })
    }
}

impl Model for Diffusion {
    fn parameter_count(&self) -> usize {
        self.space.unknowns()
    }

    fn reading_count(&self) -> usize {
        self.observation.rows()
    }

    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error> {
        Ok(Box::new(Observed::new(self.solve(m)?, &self.observation)?))
    }
}

impl StateEquation for Solved<'_> {
    fn state(&self) -> &[f64] {
        &self.state
    }

    fn solve(&self, block: &mut [f64]) -> Result<(), Error> {
        self.fixed.clear(block)?;
        Ok(self.factor.solve(block)?)
    }

    fn solve_transpose(&self, block: &mut [f64]) -> Result<(), Error> {
        self.solve(block)
    }

    fn parameter_derivative(&self) -> Result<Matrix, Error> {
        self.conductivity.derivative(&self.state)
    }

    fn curvature(&self, p: &[f64]) -> Result<Option<Curvature>, Error> {
        Ok(Some(Curvature::new(
            self.conductivity.second_derivative(&self.state, p)?,
            self.conductivity.derivative(p)?,
            None,
        )))
    }
}
