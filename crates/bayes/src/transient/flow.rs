use std::borrow::Cow;

use fem::Matrix;

use super::TimeSteps;
use super::linearization::{Solved, Unknown};
use super::stepper::{Course, Stages, Stepper};
use crate::error::{check_finite, check_length, check_not_negative};
use crate::{Conductivity, Error, Forcing, Linearization, Model, Probe};

/// `S ∂u/∂t − div(exp(m) grad u) = f`. The parameter `m` has one value for each vertex.
///
/// A linearisation keeps the state at every stage of every step. It has no second derivatives, so MAP points take Gauss-Newton steps.
#[derive(Debug, Clone)]
pub struct TransientFlow {
    course: Course,
    leakage: Option<Matrix>,
    start: Option<Vec<f64>>,
}

impl TransientFlow {
    /// A model with the `storage` `S` of each cell, and one reading for each probe and its time.
    ///
    /// `start` is the state at each vertex at time 0. Without it, that is the steady state for the same `m`. Steps also end
    /// wherever a [schedule](Forcing::scheduled_source) changes, and a reading between two steps is interpolated.
    /// Growing steps start small again there only if you [restart](TimeSteps::restarted_at) them.
    pub fn new(
        forcing: &Forcing,
        storage: &[f64],
        start: Option<Vec<f64>>,
        steps: &TimeSteps,
        readings: &[(Probe, f64)],
    ) -> Result<Self, Error> {
        let space = forcing.space();
        check_length("the storage", space.mesh().cell_count(), storage.len())?;
        storage.iter().try_for_each(|&storage| check_not_negative("the storage", storage))?;
        if let Some(start) = &start {
            check_length("the starting state", space.unknowns(), start.len())?;
            check_finite("the starting state", start)?;
        }
        if start.is_none() || storage.iter().all(|&storage| storage == 0.0) {
            forcing.dirichlet()?;
        }
        let mass = space.assemble(|element, local| {
            let corners = element.vertices().len();
            local.fill(storage[element.index()] * element.volume() / (corners * (corners + 1)) as f64);
            local.iter_mut().step_by(corners + 1).for_each(|own| *own *= 2.0);
        });
        Ok(Self { course: Course::new(forcing, mass, steps, readings)?, leakage: forcing.leakage().cloned(), start })
    }

    /// The same model with its storage lumped at the vertices.
    ///
    /// Until a disturbance has crossed a cell, which takes about `S h² / exp(m)`, the model otherwise answers it with the
    /// wrong sign at the next vertex, however short the steps are. Both forms have errors of the order of `h²`.
    pub fn with_lumped_storage(mut self) -> Self {
        for (vertex, mut row) in self.course.mass.outer_iterator_mut().enumerate() {
            let total: f64 = row.data().iter().sum();
            for (other, entry) in row.iter_mut() {
                *entry = if other == vertex { total } else { 0.0 };
            }
        }
        self
    }

    /// The steps that it takes.
    pub fn steps(&self) -> &TimeSteps {
        &self.course.steps
    }

    /// Shows `visit` the time and `u` at every vertex, at the start and after each step.
    pub fn visit_states(&self, m: &[f64], visit: &mut dyn FnMut(f64, &[f64])) -> Result<(), Error> {
        self.solve(m, &mut |time, stages| visit(time, &stages.end)).map(drop)
    }

    fn solve(
        &self,
        m: &[f64],
        visit: &mut dyn FnMut(f64, &Stages),
    ) -> Result<(Conductivity<'_>, Stepper, Vec<f64>), Error> {
        let course = &self.course;
        let conductivity = Conductivity::new(&course.space, m)?;
        let stepper = Stepper::new(course, conductivity.stiffness_with(self.leakage.as_ref())?, None);
        let start = match &self.start {
            Some(start) => start.clone(),
            None => stepper.step(course, 0, &vec![0.0; m.len()])?.end,
        };
        let values = stepper.run(course, m, start, visit)?;
        Ok((conductivity, stepper, values))
    }
}

impl Model for TransientFlow {
    fn parameter_count(&self) -> usize {
        self.course.space.unknowns()
    }

    fn reading_count(&self) -> usize {
        self.course.record.count()
    }

    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error> {
        let mut states = Vec::new();
        let (conductivity, stepper, values) = self.solve(m, &mut |_, stages| states.push(stages.clone()))?;
        let unknown = Unknown::Conductivity { conductivity, states, starts_steady: self.start.is_none() };
        Ok(Box::new(Solved { course: &self.course, stepper: Cow::Owned(stepper), unknown, values }))
    }

    fn evaluate(&self, m: &[f64]) -> Result<Vec<f64>, Error> {
        Ok(self.solve(m, &mut |_, _| {})?.2)
    }
}
