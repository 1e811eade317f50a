//! The columns of `J` that belong to the scalars.
//!
//! Scalars are few, so their linearised equations go forward in time beside the state, as one block and with its factors.
//! No sweep backward then has to know of them.

use fem::Matrix;

use super::scheme::second_origin;
use super::stepper::{Course, Factor, Stages, Stepper};
use crate::dense::add_scaled;
use crate::pde::products::product;
use crate::{Error, Observation};

/// How a run depends on its scalars, which are the forcing's and then the storage's.
pub(super) struct Dependence<'a> {
    /// The observation as it was stated, before its scalars were given.
    pub observation: &'a Observation,
    /// The values of the forcing's scalars.
    pub scalars: &'a [f64],
    /// The derivative of `M` in each of the storage's scalars.
    pub masses: Vec<Matrix>,
    pub starts_steady: bool,
}

/// The derivatives of a run in its scalars, as far as that run has come.
pub(super) struct Tangent<'a> {
    course: &'a Course,
    stepper: &'a Stepper,
    dependence: Dependence<'a>,
    /// The moment that comes next.
    moment: usize,
    /// The state at the moment before.
    state: Vec<f64>,
    /// The derivatives of that state, as a block.
    increments: Vec<f64>,
    columns: Vec<f64>,
}

impl<'a> Tangent<'a> {
    pub fn new(course: &'a Course, stepper: &'a Stepper, dependence: Dependence<'a>) -> Self {
        let count = dependence.scalars.len() + dependence.masses.len();
        let vertices = course.space.unknowns();
        Self {
            course,
            stepper,
            dependence,
            moment: 0,
            state: vec![0.0; vertices],
            increments: vec![0.0; count * vertices],
            columns: vec![0.0; count * course.record.count()],
        }
    }

    /// Follows the run to its next moment, at which it has these states.
    pub fn follow(&mut self, states: &Stages) -> Result<(), Error> {
        if self.columns.is_empty() {
            return Ok(());
        }
        let record = &self.course.record;
        let pushes = self.pushes(&states.last_origin(&self.state), &states.end)?;
        let now = self.step(states, &pushes)?;
        let mut residuals = Vec::new();
        if record.needs_residual(self.moment) {
            residuals = self.stepper.apply(self.course, self.moment, &now.last_origin(&self.increments), &now.end)?;
            add_scaled(&mut residuals, 1.0, &pushes);
        }
        record.add(self.moment, &now.end, &residuals, &mut self.columns);
        if !record.readings_at[self.moment].is_empty() {
            let direct = self.dependence.observation.slopes(self.dependence.scalars, &states.end)?;
            record.add_of_probes(self.moment, &direct, &mut self.columns);
        }
        self.moment += 1;
        self.state.clone_from(&states.end);
        self.increments = now.end;
        Ok(())
    }

    /// The derivatives of the readings in each scalar, as a block.
    pub fn into_columns(self) -> Vec<f64> {
        self.columns
    }

    /// The columns of `∂r/∂s` for a stage that went from `origin` to `state`.
    fn pushes(&self, origin: &[f64], state: &[f64]) -> Result<Vec<f64>, Error> {
        let Dependence { observation, scalars, masses, .. } = &self.dependence;
        let mut pushes = observation.terms.residual_slopes(scalars, state)?;
        let rate = self.course.rate(self.moment);
        let changes: Vec<f64> = state.iter().zip(origin).map(|(state, origin)| rate * (state - origin)).collect();
        for mass in masses {
            pushes.extend(product(mass, &changes)?);
        }
        Ok(pushes)
    }

    /// The derivatives of the states of one step. `pushes` are those of its last stage.
    fn step(&self, states: &Stages, pushes: &[f64]) -> Result<Stages, Error> {
        if self.moment == 0 && !self.dependence.starts_steady {
            return Ok(Stages { inner: None, end: self.increments.clone() });
        }
        let factor = self.stepper.factor(self.course, self.moment)?;
        let Some(inner_state) = &states.inner else {
            return Ok(Stages { inner: None, end: self.stage(&factor, &self.increments, pushes)? });
        };
        let inner = self.stage(&factor, &self.increments, &self.pushes(&self.state, inner_state)?)?;
        let end = self.stage(&factor, &second_origin(&self.increments, &inner), pushes)?;
        Ok(Stages { inner: Some(inner), end })
    }

    /// The derivatives of the state after one stage, from those of its origin.
    fn stage(&self, factor: &Factor, origin: &[f64], pushes: &[f64]) -> Result<Vec<f64>, Error> {
        let mut now = origin.to_vec();
        self.course.loading().fixed.clear(&mut now)?;
        add_scaled(&mut now, 1.0, &self.dependence.observation.terms.lifts);
        let mut change = self.stepper.apply(self.course, self.moment, origin, &now)?;
        add_scaled(&mut change, 1.0, pushes);
        factor.solve(self.course, &mut change)?;
        add_scaled(&mut now, -1.0, &change);
        Ok(now)
    }
}
