//! Steps in time, stage by stage.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use fem::{Lu, Matrix, Solver, Space, SymbolicLu};

use super::record::Record;
use super::scheme::second_origin;
use super::{Scheme, TimeSteps};
use crate::dense::add_scaled;
use crate::error::check_length;
use crate::pde::Well;
use crate::pde::products::{product, row};
use crate::{Conductivity, Drive, Error, Forcing, Loading, Probe};

/// Factors are kept for as many lengths of step as have this many entries in their matrices, and for at least one.
const KEPT_ENTRIES: usize = 1 << 21;

/// All of a model in time but `A` and its start. It can be run once its scalars are [given](Self::given).
#[derive(Debug, Clone)]
pub(super) struct Course {
    pub space: Arc<Space>,
    pub drive: Drive,
    pub mass: Matrix,
    pub steps: TimeSteps,
    pub record: Record,
    wells: Vec<Well>,
    lengths: Vec<f64>,
    /// For each step, which of `lengths` it has.
    kinds: Vec<usize>,
}

impl Course {
    pub fn new(forcing: &Forcing, mass: Matrix, steps: &TimeSteps, readings: &[(Probe, f64)]) -> Result<Self, Error> {
        let wells = forcing.wells().to_vec();
        let steps = steps.ending_at(wells.iter().flat_map(|well| &well.schedule).map(|[time, _]| *time))?;
        let (lengths, kinds) = steps.lengths();
        Ok(Self {
            space: forcing.space().clone(),
            drive: Drive::with_fixed(forcing, forcing.fixed_values()?)?,
            record: Record::new(forcing, &steps, readings)?,
            mass,
            steps,
            wells,
            lengths,
            kinds,
        })
    }

    /// The course at a parameter, which has the field and then the forcing's scalars.
    pub fn given(&self, parameter: &[f64]) -> Result<Cow<'_, Self>, Error> {
        check_length("the parameter", self.drive.parameter_count(), parameter.len())?;
        let scalars = &parameter[self.space.unknowns()..];
        if scalars.is_empty() {
            return Ok(Cow::Borrowed(self));
        }
        Ok(Cow::Owned(Self {
            space: self.space.clone(),
            drive: self.drive.given(parameter)?,
            mass: self.mass.clone(),
            steps: self.steps.clone(),
            record: self.record.given(scalars),
            wells: self.wells.clone(),
            lengths: self.lengths.clone(),
            kinds: self.kinds.clone(),
        }))
    }

    pub fn loading(&self) -> &Loading {
        self.drive.known()
    }

    /// `1/(γ Δt)` for the step that ends at `moment`. At the start nothing is stored.
    pub fn rate(&self, moment: usize) -> f64 {
        let gamma = self.steps.scheme().gamma();
        moment.checked_sub(1).map_or(0.0, |step| (gamma * self.lengths[self.kinds[step]]).recip())
    }

    /// Whether the step that ends at `moment` has a stage before its last. The steady state at the start has none.
    pub fn has_inner_stage(&self, moment: usize) -> bool {
        match self.steps.scheme() {
            Scheme::Euler => false,
            Scheme::SecondOrder => moment > 0,
        }
    }

    /// How many steps from the start are equally long.
    pub fn equal_steps(&self) -> usize {
        self.kinds.iter().take_while(|&&kind| kind == self.kinds[0]).count()
    }

    /// The load of the step that ends at `moment`.
    fn load(&self, moment: usize) -> Vec<f64> {
        let mut load = self.loading().load.clone();
        let Some(step) = moment.checked_sub(1) else { return load };
        let middle = (self.steps.times()[step] + self.steps.times()[moment]) / 2.0;
        for well in &self.wells {
            let rate = well.schedule[..well.schedule.partition_point(|[time, _]| *time <= middle)]
                .last()
                .map_or(0.0, |[_, rate]| *rate);
            row(&well.load, 0).for_each(|(vertex, share)| load[vertex] += rate * share);
        }
        load
    }
}

#[derive(Debug)]
pub(super) enum Factor {
    Symmetric(Solver),
    General(Box<Lu>),
}

impl Factor {
    /// Solves for a block. Fixed entries become zero.
    pub fn solve(&self, course: &Course, block: &mut [f64]) -> Result<(), Error> {
        course.loading().fixed.clear(block)?;
        match self {
            Self::Symmetric(factor) => factor.solve(block),
            Self::General(factor) => factor.solve(block),
        }
        .map_err(Error::of_solve)
    }

    /// The same, for a solution that may hold a large datum.
    fn solve_closely(&self, course: &Course, block: &mut [f64]) -> Result<(), Error> {
        let Self::Symmetric(solver) = self else { return self.solve(course, block) };
        course.loading().fixed.clear(block)?;
        solver.solve_closely(block).map_err(Error::of_solve)
    }

    pub fn solve_transpose(&self, course: &Course, block: &mut [f64]) -> Result<(), Error> {
        course.loading().fixed.clear(block)?;
        match self {
            Self::Symmetric(factor) => factor.solve(block),
            Self::General(factor) => factor.solve_transpose(block),
        }
        .map_err(Error::of_solve)
    }
}

/// The states that one step solves for.
#[derive(Debug, Clone)]
pub(super) struct Stages {
    /// The state after the first stage, if there are two.
    pub inner: Option<Vec<f64>>,
    /// The state at the end of the step.
    pub end: Vec<f64>,
}

impl Stages {
    /// The origin of the last stage, for a step from the state `before`.
    pub fn last_origin<'a>(&self, before: &'a [f64]) -> Cow<'a, [f64]> {
        match &self.inner {
            Some(inner) => second_origin(before, inner).into(),
            None => before.into(),
        }
    }
}

/// What a run shows the time and the states at each moment to.
pub(super) type Visit<'a> = &'a mut dyn FnMut(f64, &Stages) -> Result<(), Error>;

/// `A`, with the factors of `M/(γ Δt) + A`.
#[derive(Debug, Clone)]
pub(super) struct Stepper {
    pub operator: Matrix,
    /// `None` where `A` and `M` are symmetric.
    analysis: Option<SymbolicLu>,
    kept: Vec<OnceLock<Arc<Factor>>>,
    steady: OnceLock<Arc<Factor>>,
}

impl Stepper {
    pub fn new(course: &Course, operator: Matrix, analysis: Option<SymbolicLu>) -> Self {
        let kept = vec![OnceLock::new(); (KEPT_ENTRIES / operator.nnz()).clamp(1, course.lengths.len())];
        Self { operator, analysis, kept, steady: OnceLock::new() }
    }

    /// The factor for the step that ends at `moment`, or that of `A` alone at the start.
    pub fn factor(&self, course: &Course, moment: usize) -> Result<Arc<Factor>, Error> {
        let slot = moment.checked_sub(1).map_or(Some(&self.steady), |step| self.kept.get(course.kinds[step]));
        if let Some(factor) = slot.and_then(OnceLock::get) {
            return Ok(factor.clone());
        }
        let mut matrix = course.space.sum(&[(course.rate(moment), &course.mass), (1.0, &self.operator)])?;
        course.loading().fixed.apply_to_matrix(&mut matrix)?;
        let factor = Arc::new(match &self.analysis {
            Some(analysis) => Factor::General(Box::new(analysis.factor(&matrix)?)),
            None => Factor::Symmetric(Conductivity::solver(&course.space, &matrix)?),
        });
        Ok(slot.map_or(factor.clone(), |slot| slot.get_or_init(|| factor).clone()))
    }

    /// `M (now − origin)/(γ Δt) + A now`, for blocks.
    pub fn apply(&self, course: &Course, moment: usize, origin: &[f64], now: &[f64]) -> Result<Vec<f64>, Error> {
        let changes: Vec<f64> = now.iter().zip(origin).map(|(now, origin)| now - origin).collect();
        let mut images = product(&self.operator, now)?;
        add_scaled(&mut images, course.rate(moment), &product(&course.mass, &changes)?);
        Ok(images)
    }

    fn residual(&self, course: &Course, moment: usize, origin: &[f64], now: &[f64]) -> Result<Vec<f64>, Error> {
        let mut residual = self.apply(course, moment, origin, now)?;
        add_scaled(&mut residual, -1.0, &course.load(moment));
        Ok(residual)
    }

    /// The state after one stage. Solving for its change keeps a large datum from costing digits.
    fn stage(&self, course: &Course, moment: usize, factor: &Factor, origin: &[f64]) -> Result<Vec<f64>, Error> {
        let mut now = origin.to_vec();
        course.loading().fixed.values().for_each(|(vertex, value)| now[vertex] = value);
        let mut change = self.residual(course, moment, origin, &now)?;
        if moment == 0 {
            factor.solve_closely(course, &mut change)?;
        } else {
            factor.solve(course, &mut change)?;
        }
        add_scaled(&mut now, -1.0, &change);
        Ok(now)
    }

    /// Takes the step that ends at `moment`. At 0 it gives the steady state.
    pub fn step(&self, course: &Course, moment: usize, before: &[f64]) -> Result<Stages, Error> {
        let factor = self.factor(course, moment)?;
        let first = self.stage(course, moment, &factor, before)?;
        if !course.has_inner_stage(moment) {
            return Ok(Stages { inner: None, end: first });
        }
        let end = self.stage(course, moment, &factor, &second_origin(before, &first))?;
        Ok(Stages { inner: Some(first), end })
    }

    /// Goes from `start` to the end, shows `visit` the time and the states at each moment, and gives the readings.
    pub fn run(&self, course: &Course, m: &[f64], start: Vec<f64>, visit: Visit<'_>) -> Result<Vec<f64>, Error> {
        let record = &course.record;
        let mut values = record.of_fields(m)?;
        record.add_constants(&mut values);
        let mut before = start;
        for (moment, &time) in course.steps.times().iter().enumerate() {
            let now = if moment == 0 {
                Stages { inner: None, end: before.clone() }
            } else {
                self.step(course, moment, &before)?
            };
            let mut residual = Vec::new();
            if record.needs_residual(moment) {
                residual = self.residual(course, moment, &now.last_origin(&before), &now.end)?;
            }
            record.add(moment, &now.end, &residual, &mut values);
            visit(time, &now)?;
            before = now.end;
        }
        Ok(values)
    }
}
