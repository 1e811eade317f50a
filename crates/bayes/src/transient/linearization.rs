//! Sweeps forward for `J`, and backward for its transpose.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use fem::Matrix;

use super::scheme::{REACH, second_origin};
use super::stepper::{Course, Factor, Stages, Stepper};
use crate::dense::add_scaled;
use crate::error::{check_length, check_readings, vectors_in};
use crate::pde::products::{product, row, transpose_product};
use crate::{Conductivity, Error, Linearization};

/// Sweeps share their work among as many vectors as have this many numbers, which bounds their memory.
const NUMBERS_IN_A_SWEEP: usize = 1 << 23;
/// Sweeps that share no work are fastest in batches that stay in cache.
const PROBES_AT_A_TIME: usize = 16;

/// Where the parameter enters.
pub(super) enum Unknown<'a> {
    /// It is the state at the start.
    Start,
    /// It is the log conductivity. The states are those at each moment.
    Conductivity { conductivity: Conductivity<'a>, states: Vec<Stages>, starts_steady: bool },
}

pub(super) struct Solved<'a> {
    pub course: Cow<'a, Course>,
    pub stepper: Cow<'a, Stepper>,
    pub unknown: Unknown<'a>,
    pub values: Vec<f64>,
}

/// One of the stages of a step.
#[derive(Clone, Copy)]
enum Stage {
    Inner,
    Last,
}

/// Readings, each with a weight.
type Weights = Vec<(usize, f64)>;
/// Readings, each with the place for its row.
type Rows<'a> = Vec<(usize, &'a mut [f64])>;

impl Solved<'_> {
    fn size(&self) -> usize {
        self.course.space.unknowns()
    }

    /// `∂r/∂m` at one stage of the step that ends at `moment`, unless it is zero.
    fn derivative(&self, moment: usize, stage: Stage) -> Result<Option<Matrix>, Error> {
        let Unknown::Conductivity { conductivity, states, .. } = &self.unknown else { return Ok(None) };
        let state = match stage {
            Stage::Inner => states[moment].inner.as_ref(),
            Stage::Last => Some(&states[moment].end),
        };
        state.map(|state| conductivity.derivative(state)).transpose()
    }

    /// `∂r/∂m` times a block of directions. It is empty where that is zero.
    fn pushes(&self, moment: usize, stage: Stage, directions: &[f64]) -> Result<Vec<f64>, Error> {
        self.derivative(moment, stage)?.map_or(Ok(Vec::new()), |derivative| product(&derivative, directions))
    }

    /// The increments of the state after one stage, from those of its origin.
    fn stage_forward(&self, moment: usize, factor: &Factor, origin: &[f64], pushes: &[f64]) -> Result<Vec<f64>, Error> {
        let course = &*self.course;
        let mut now = product(&course.mass.map(|entry| entry * course.rate(moment)), origin)?;
        add_scaled(&mut now, -1.0, pushes);
        factor.solve(course, &mut now)?;
        Ok(now)
    }

    /// The increments of the states of one step, from those `before` it. `pushes` are those of its last stage.
    fn step_forward(&self, moment: usize, before: &[f64], directions: &[f64], pushes: &[f64]) -> Result<Stages, Error> {
        if !self.is_solved(moment) {
            return Ok(Stages { inner: None, end: before.to_vec() });
        }
        let factor = self.stepper.factor(&self.course, moment)?;
        if !self.course.has_inner_stage(moment) {
            return Ok(Stages { inner: None, end: self.stage_forward(moment, &factor, before, pushes)? });
        }
        let inner = self.stage_forward(moment, &factor, before, &self.pushes(moment, Stage::Inner, directions)?)?;
        let end = self.stage_forward(moment, &factor, &second_origin(before, &inner), pushes)?;
        Ok(Stages { inner: Some(inner), end })
    }

    /// Whether the state at this moment solves an equation, and is not given.
    fn is_solved(&self, moment: usize) -> bool {
        moment > 0 || matches!(self.unknown, Unknown::Conductivity { starts_steady: true, .. })
    }

    /// Adds `Jᵀ w` to each of `out`. A vector joins the sweep at its last reading.
    fn sweep_back(&self, vectors: &mut [(Weights, &mut [f64])]) -> Result<(), Error> {
        let record = &self.course.record;
        let last =
            |weights: &Weights| weights.iter().map(|&(reading, _)| record.last_moment(reading)).max().unwrap_or(0);
        vectors.sort_by_cached_key(|(weights, _)| Reverse(last(weights)));
        for batch in vectors.chunks_mut((NUMBERS_IN_A_SWEEP / self.size()).max(PROBES_AT_A_TIME)) {
            let lasts: Vec<usize> = batch.iter().map(|(weights, _)| last(weights)).collect();
            let mut pulses = vec![Vec::new(); lasts[0] + 1];
            for (vector, (weights, out)) in batch.iter_mut().enumerate() {
                for &(reading, weight) in weights.iter() {
                    let probe = record.probes[reading];
                    row(&record.observation.field, probe).for_each(|(vertex, share)| out[vertex] += weight * share);
                    record.moments[reading]
                        .iter()
                        .for_each(|&(moment, share)| pulses[moment].push((vector, probe, weight * share)));
                }
            }
            let mut adjoints = Vec::new();
            for (moment, pulses) in pulses.iter().enumerate().rev() {
                adjoints.resize(lasts.partition_point(|&last| last >= moment) * self.size(), 0.0);
                let gradients = self.step_back(moment, pulses, &mut adjoints)?;
                batch
                    .iter_mut()
                    .zip(gradients.chunks_exact(self.size()))
                    .for_each(|((_, out), gradient)| add_scaled(out, 1.0, gradient));
            }
        }
        Ok(())
    }

    /// Takes derivatives in the state at `moment` to those in the state before, and gives what they add to the gradients.
    /// A pulse is a vector, a probe and its weight.
    fn step_back(
        &self,
        moment: usize,
        pulses: &[(usize, usize, f64)],
        adjoints: &mut Vec<f64>,
    ) -> Result<Vec<f64>, Error> {
        let (course, size) = (&*self.course, self.size());
        let observation = &course.record.observation;
        let mut on_residual = Vec::new();
        for &(vector, probe, weight) in pulses {
            row(&observation.state, probe)
                .for_each(|(vertex, share)| adjoints[vector * size + vertex] += weight * share);
            for (vertex, share) in row(&observation.residual, probe) {
                on_residual.resize(adjoints.len(), 0.0);
                on_residual[vector * size + vertex] += weight * share;
            }
        }
        add_scaled(adjoints, 1.0, &transpose_product(&self.stepper.operator, &on_residual)?);
        add_scaled(adjoints, course.rate(moment), &transpose_product(&course.mass, &on_residual)?);

        if !self.is_solved(moment) {
            if let Unknown::Start = self.unknown {
                return Ok(std::mem::take(adjoints));
            }
            adjoints.fill(0.0);
            add_scaled(adjoints, -1.0, &on_residual);
            return self.stage_back(moment, Stage::Last, adjoints);
        }
        let factor = self.stepper.factor(course, moment)?;
        factor.solve_transpose(course, adjoints)?;
        add_scaled(adjoints, -1.0, &on_residual);
        let mut gradients = self.stage_back(moment, Stage::Last, adjoints)?;
        if course.has_inner_stage(moment) {
            // The last stage's origin is `(1 − REACH) before + REACH inner`.
            let mut inner: Vec<f64> = adjoints.iter().map(|adjoint| REACH * adjoint).collect();
            factor.solve_transpose(course, &mut inner)?;
            add_scaled(&mut gradients, 1.0, &self.stage_back(moment, Stage::Inner, &mut inner)?);
            add_scaled(&mut inner, 1.0 - REACH, adjoints);
            *adjoints = inner;
        }
        Ok(gradients)
    }

    /// Takes the multipliers of a stage's equation to derivatives in its origin, and gives what they add to the gradients.
    fn stage_back(&self, moment: usize, stage: Stage, adjoints: &mut Vec<f64>) -> Result<Vec<f64>, Error> {
        let course = &*self.course;
        let gradients = match self.derivative(moment, stage)? {
            Some(derivative) => transpose_product(&derivative.map(|entry| -entry), adjoints)?,
            None => Vec::new(),
        };
        *adjoints = transpose_product(&course.mass.map(|entry| entry * course.rate(moment)), adjoints)?;
        Ok(gradients)
    }

    /// While the steps are equal, the row of a probe at one moment is its row at the moment before, taken back one more
    /// step. So one sweep serves all its times.
    fn shift(&self, by_probe: &mut [(usize, Rows<'_>)]) -> Result<(), Error> {
        let record = &self.course.record;
        for batch in by_probe.chunks_mut(PROBES_AT_A_TIME) {
            let pulses: Vec<_> = batch.iter().enumerate().map(|(vector, (probe, _))| (vector, *probe, 1.0)).collect();
            let mut adjoints = self.step_back(0, &pulses, &mut vec![0.0; batch.len() * self.size()])?;
            let last = batch.iter().flat_map(|(_, rows)| rows).map(|(reading, _)| record.last_moment(*reading)).max();
            for moment in 0..=last.unwrap_or(0) {
                if moment > 0 {
                    self.step_back(1, &[], &mut adjoints)?;
                }
                for ((_, rows), adjoint) in batch.iter_mut().zip(adjoints.chunks_exact(self.size())) {
                    for (reading, out) in rows {
                        let shares = record.moments[*reading].iter().filter(|&&(other, _)| other == moment);
                        shares.for_each(|&(_, share)| add_scaled(out, share, adjoint));
                    }
                }
            }
        }
        Ok(())
    }
}

impl Linearization for Solved<'_> {
    fn values(&self) -> &[f64] {
        &self.values
    }

    fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), Error> {
        let (course, record) = (&*self.course, &self.course.record);
        check_length("the output", vectors_in(directions, self.size())? * record.count(), out.len())?;
        out.copy_from_slice(&record.of_fields(directions)?);
        let mut before =
            if let Unknown::Start = self.unknown { directions.to_vec() } else { vec![0.0; directions.len()] };
        for moment in 0..=course.steps.count() {
            let pushes = self.pushes(moment, Stage::Last, directions)?;
            let now = self.step_forward(moment, &before, directions, &pushes)?;
            let mut residuals = Vec::new();
            if record.needs_residual(moment) {
                residuals = self.stepper.apply(course, moment, &now.last_origin(&before), &now.end)?;
                add_scaled(&mut residuals, 1.0, &pushes);
            }
            record.add(moment, &now.end, &residuals, out);
            before = now.end;
        }
        Ok(())
    }

    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), Error> {
        let count = self.course.record.count();
        check_length("the output", vectors_in(weights, count)? * self.size(), out.len())?;
        out.fill(0.0);
        let nonzero =
            |weights: &[f64]| weights.iter().copied().enumerate().filter(|&(_, weight)| weight != 0.0).collect();
        self.sweep_back(
            &mut weights
                .chunks_exact(count.max(1))
                .map(nonzero)
                .zip(out.chunks_exact_mut(self.size()))
                .collect::<Vec<_>>(),
        )
    }

    fn add_rows(&self, readings: &[usize], rows: &mut [f64]) -> Result<bool, Error> {
        let record = &self.course.record;
        check_readings(readings, record.count())?;
        check_length("the rows", readings.len() * self.size(), rows.len())?;
        let shifts = if let Unknown::Start = self.unknown { self.course.equal_steps() } else { 0 };

        let (mut by_probe, mut others) = (BTreeMap::<usize, Vec<_>>::new(), Vec::new());
        for (&reading, out) in readings.iter().zip(rows.chunks_exact_mut(self.size())) {
            if (1..=shifts).contains(&record.last_moment(reading)) && !record.is_of_residual(reading) {
                by_probe.entry(record.probes[reading]).or_default().push((reading, out));
            } else {
                others.push((vec![(reading, 1.0)], out));
            }
        }
        self.shift(&mut by_probe.into_iter().collect::<Vec<_>>())?;
        self.sweep_back(&mut others).map(|()| true)
    }
}
