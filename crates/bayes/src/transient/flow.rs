use std::borrow::Cow;

use super::TimeSteps;
use super::linearization::{Solved, Unknown};
use super::stepper::{Course, Stages, Stepper, Visit};
use super::storage::Storage;
use super::tangent::{Dependence, Tangent};
use super::widened::Widened;
use crate::error::{check_finite, check_length};
use crate::{Conductivity, Error, Forcing, Linearization, Model, Probe};

/// `S ∂u/∂t − div(exp(m) grad u) = f`. The parameter `m` has one value for each vertex, then the
/// forcing's [scalars](crate::Scalar), and then those of the [storage](Self::with_unknown_storage).
///
/// A linearisation keeps the state at every stage of every step. It has no second derivatives, so MAP points take Gauss-Newton steps.
#[derive(Debug, Clone)]
pub struct TransientFlow {
    course: Course,
    storage: Storage,
    start: Option<Vec<f64>>,
}

/// A flow at one parameter, ready to be run.
struct Posed<'a> {
    course: Cow<'a, Course>,
    conductivity: Conductivity<'a>,
    stepper: Stepper,
    start: Vec<f64>,
}

/// The parts of a parameter.
struct Parts<'a> {
    field: &'a [f64],
    of_forcing: &'a [f64],
    of_storage: &'a [f64],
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
        let stored = Storage::new(space, storage)?;
        if let Some(start) = &start {
            check_length("the starting state", space.unknowns(), start.len())?;
            check_finite("the starting state", start)?;
        }
        if start.is_none() || storage.iter().all(|&storage| storage == 0.0) {
            forcing.dirichlet()?;
        }
        Ok(Self { course: Course::new(forcing, stored.stated_mass(space), steps, readings)?, storage: stored, start })
    }

    /// The same model with its storage lumped at the vertices.
    ///
    /// Until a disturbance has crossed a cell, which takes about `S h² / exp(m)`, the model otherwise answers it with the
    /// wrong sign at the next vertex, however short the steps are. Both forms have errors of the order of `h²`.
    pub fn with_lumped_storage(mut self) -> Self {
        self.storage.is_lumped = true;
        self.course.mass = self.storage.stated_mass(&self.course.space);
        self
    }

    /// The same model with one more scalar at the end of its parameter, whose exponential multiplies the storage of `cells`.
    ///
    /// Where their storage was given as 1, the scalar is the logarithm of the storage itself. It must be positive, and no
    /// cell may have two such scalars.
    pub fn with_unknown_storage(mut self, cells: &[usize]) -> Result<Self, Error> {
        self.storage.add_zone(cells)?;
        Ok(self)
    }

    /// The steps that it takes.
    pub fn steps(&self) -> &TimeSteps {
        &self.course.steps
    }

    /// Shows `visit` the time and `u` at every vertex, at the start and after each step.
    pub fn visit_states(&self, m: &[f64], visit: &mut dyn FnMut(f64, &[f64])) -> Result<(), Error> {
        let mut show = |time, stages: &Stages| {
            visit(time, &stages.end);
            Ok(())
        };
        self.run(m, &mut show).map(drop)
    }

    fn split<'a>(&self, m: &'a [f64]) -> Result<Parts<'a>, Error> {
        check_length("the parameter", self.parameter_count(), m.len())?;
        let (driven, of_storage) = m.split_at(self.course.drive.parameter_count());
        let (field, of_forcing) = driven.split_at(self.course.space.unknowns());
        Ok(Parts { field, of_forcing, of_storage })
    }

    fn pose(&self, m: &[f64]) -> Result<Posed<'_>, Error> {
        let space = &self.course.space;
        let Parts { field, of_storage, .. } = self.split(m)?;
        let mut course = self.course.given(&m[..self.course.drive.parameter_count()])?;
        if !of_storage.is_empty() {
            course.to_mut().mass = self.storage.mass(space, of_storage)?;
        }
        let conductivity = Conductivity::new(space, field)?;
        let stepper = Stepper::new(&course, conductivity.stiffness_with(course.loading().leakage.as_ref())?, None);
        let start = match &self.start {
            Some(start) => start.clone(),
            None => stepper.step(&course, 0, &vec![0.0; field.len()])?.end,
        };
        Ok(Posed { course, conductivity, stepper, start })
    }

    fn run(&self, m: &[f64], visit: Visit<'_>) -> Result<Vec<f64>, Error> {
        let Posed { course, stepper, start, .. } = self.pose(m)?;
        stepper.run(&course, self.split(m)?.field, start, visit)
    }
}

impl Model for TransientFlow {
    fn parameter_count(&self) -> usize {
        self.course.drive.parameter_count() + self.storage.count()
    }

    fn reading_count(&self) -> usize {
        self.course.record.count()
    }

    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error> {
        let Parts { field, of_forcing, of_storage } = self.split(m)?;
        let Posed { course, conductivity, stepper, start } = self.pose(m)?;
        let starts_steady = self.start.is_none();
        let dependence = Dependence {
            observation: &self.course.record.observation,
            scalars: of_forcing,
            masses: self.storage.slopes(&course.space, of_storage)?,
            starts_steady,
        };
        let mut tangent = Tangent::new(&course, &stepper, dependence);
        let mut states = Vec::new();
        let values = stepper.run(&course, field, start, &mut |_, stages| {
            states.push(stages.clone());
            tangent.follow(stages)
        })?;
        let columns = tangent.into_columns();
        let unknown = Unknown::Conductivity { conductivity, states, starts_steady };
        let in_field = Solved { course, stepper: Cow::Owned(stepper), unknown, values };
        Ok(Widened::boxed(in_field, field.len(), m.len() - field.len(), columns))
    }

    fn evaluate(&self, m: &[f64]) -> Result<Vec<f64>, Error> {
        self.run(m, &mut |_, _| Ok(()))
    }
}
