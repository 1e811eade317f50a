//! A model that is nonlinear in its state and not symmetric. It uses only the public interface, so a copy of this
//! file is the starting point for your own PDE.

use std::borrow::Cow;
use std::sync::Arc;

use bayes::{
    Conductivity, Curvature, Drive, Error, Forcing, Linearization, Loading, Model, Observation, Observed, StateEquation,
};
use fem::{Lu, Matrix, Space, SymbolicLu};

const MAX_NEWTON_STEPS: usize = 60;

/// Newton's method stops at a step this small beside the state, which leaves an error of about its square.
const STEP_TOLERANCE: f64 = 1e-9;

/// `−div(exp(m) grad u) + v·grad u + c u³ = f`, read at points and solved by damped Newton steps. The parameter `m` has
/// one value for each vertex, and then the forcing's scalars.
///
/// The reaction is integrated at the vertices. Advection is not stabilised: keep `|v| h / (2 exp(m))` near 1 or below.
#[derive(Debug, Clone)]
pub struct AdvectionReaction {
    space: Arc<Space>,
    drive: Drive,
    advection: Matrix,
    /// `c` times each vertex's share of the domain.
    reaction: Vec<f64>,
    analysis: SymbolicLu,
    observation: Observation,
}

struct Solved<'a> {
    model: &'a AdvectionReaction,
    loading: Cow<'a, Loading>,
    conductivity: Conductivity<'a>,
    factors: Lu,
    state: Vec<f64>,
}

impl AdvectionReaction {
    /// A model with the uniform `velocity` `v`, the `reaction` rate `c ≥ 0`, and one reading at each of `points`.
    pub fn new(
        forcing: &Forcing,
        velocity: &[f64],
        reaction: f64,
        points: &[impl AsRef<[f64]>],
    ) -> Result<Self, Error> {
        Self::observed(forcing, velocity, reaction, Observation::at_points(forcing, points)?)
    }

    /// The same with readings of any kind.
    pub fn observed(
        forcing: &Forcing,
        velocity: &[f64],
        reaction: f64,
        observation: Observation,
    ) -> Result<Self, Error> {
        let space = forcing.space().clone();
        let dimension = space.mesh().dimension();
        if velocity.len() != dimension {
            return Err(Error::Length { what: "the velocity", expected: dimension, found: velocity.len() });
        }
        if let Some(&value) = velocity.iter().find(|component| !component.is_finite()) {
            return Err(Error::Value { what: "a component of the velocity", value, requirement: "a finite number" });
        }
        if !(0.0..f64::INFINITY).contains(&reaction) {
            return Err(Error::Value { what: "the reaction rate", value: reaction, requirement: "zero or positive" });
        }
        let advection = space.assemble(|element, local| {
            let (corners, gradients) = (element.vertices().len(), element.gradients());
            for (entry, value) in local.iter_mut().enumerate() {
                let slope: f64 =
                    velocity.iter().zip(gradients[entry % corners]).map(|(v, gradient)| v * gradient).sum();
                *value = slope * element.volume() / corners as f64;
            }
        });
        Ok(Self {
            drive: Drive::new(forcing, &observation)?,
            reaction: space.load(|_| reaction),
            analysis: SymbolicLu::new(&advection)?,
            observation,
            advection,
            space,
        })
    }

    /// `u` at every vertex.
    pub fn state(&self, m: &[f64]) -> Result<Vec<f64>, Error> {
        Ok(self.solve(m)?.state)
    }

    fn solve(&self, m: &[f64]) -> Result<Solved<'_>, Error> {
        let (field, loading) = self.drive.at(m)?;
        let conductivity = Conductivity::new(&self.space, field)?;
        let transport = self.transport(&conductivity, &loading)?;
        let mut state = vec![0.0; field.len()];
        loading.fixed.values().for_each(|(vertex, value)| state[vertex] = value);

        for _ in 0..MAX_NEWTON_STEPS {
            let factors = self.factor_tangent(&transport, &loading, &state)?;
            let newton_step = |state: &[f64]| {
                let mut step = self.residual(&transport, &loading, state)?;
                loading.fixed.clear(&mut step)?;
                factors.solve(&mut step).map_err(Error::unsolvable).map(|()| step)
            };
            let step = newton_step(&state)?;
            let moved = |damping: f64| state.iter().zip(&step).map(|(u, step)| u - damping * step).collect::<Vec<_>>();
            if norm(&step) <= STEP_TOLERANCE * norm(&state) {
                let state = moved(1.0);
                let factors = self.factor_tangent(&transport, &loading, &state)?;
                return Ok(Solved { model: self, loading, conductivity, factors, state });
            }
            // The next step's size judges a trial: unlike the residual's, it does not depend on how rows are scaled.
            let mut damping = 1.0;
            while damping > 1e-12 && norm(&newton_step(&moved(damping))?) >= norm(&step) {
                damping /= 2.0;
            }
            state = moved(damping);
        }
        Err(Error::unsolvable(
            "Newton's method did not converge; refine the mesh, or lower the velocity or the prior's spread",
        ))
    }

    /// The part of the equation that is linear in the state.
    fn transport(&self, conductivity: &Conductivity<'_>, loading: &Loading) -> Result<Matrix, Error> {
        let leakage = loading.leakage.as_ref().unwrap_or(self.space.pattern());
        Ok(self.space.sum(&[(1.0, &self.advection), (1.0, leakage), (1.0, &conductivity.stiffness())])?)
    }

    /// `r(u, m)`.
    fn residual(&self, transport: &Matrix, loading: &Loading, state: &[f64]) -> Result<Vec<f64>, Error> {
        let mut residual = vec![0.0; state.len()];
        fem::multiply(transport, state, &mut residual)?;
        for (vertex, u) in state.iter().enumerate() {
            residual[vertex] += self.reaction[vertex] * u.powi(3) - loading.load[vertex];
        }
        Ok(residual)
    }

    /// `∂r/∂u`.
    fn tangent(&self, transport: &Matrix, state: &[f64]) -> Matrix {
        let mut tangent = transport.clone();
        for (vertex, u) in state.iter().enumerate() {
            tangent[[vertex, vertex]] += 3.0 * self.reaction[vertex] * u * u;
        }
        tangent
    }

    fn factor_tangent(&self, transport: &Matrix, loading: &Loading, state: &[f64]) -> Result<Lu, Error> {
        let mut tangent = self.tangent(transport, state);
        loading.fixed.apply_to_matrix(&mut tangent)?;
        self.analysis.factor(&tangent).map_err(Error::unsolvable)
    }
}

fn norm(vector: &[f64]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

impl Model for AdvectionReaction {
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
        Ok(self.factors.solve(block)?)
    }

    fn solve_transpose(&self, block: &mut [f64]) -> Result<(), Error> {
        self.loading.fixed.clear(block)?;
        Ok(self.factors.solve_transpose(block)?)
    }

    fn parameter_derivative(&self) -> Result<Matrix, Error> {
        self.conductivity.derivative(&self.state)
    }

    fn residual_and_tangent(&self) -> Result<Option<(Vec<f64>, Matrix)>, Error> {
        let transport = self.model.transport(&self.conductivity, &self.loading)?;
        let residual = self.model.residual(&transport, &self.loading, &self.state)?;
        Ok(Some((residual, self.model.tangent(&transport, &self.state))))
    }

    fn curvature(&self, p: &[f64]) -> Result<Option<Curvature>, Error> {
        let in_parameter = self.conductivity.second_derivative(&self.state, p)?;
        let mut in_state = Matrix::eye(p.len());
        for (vertex, entry) in in_state.data_mut().iter_mut().enumerate() {
            *entry = 6.0 * self.model.reaction[vertex] * self.state[vertex] * p[vertex];
        }
        Ok(Some(Curvature::new(in_parameter, self.conductivity.derivative(p)?, Some(in_state))))
    }
}
