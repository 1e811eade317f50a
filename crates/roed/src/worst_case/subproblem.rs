//! One design's utility in one scenario, as a function of the entries of `θ` that can change it.

use super::unit_box::{from_unit, from_unit_slope, to_unit};
use crate::Error;
use crate::error::check_length;
use crate::scenario::{Scenario, nearest_in};

/// The step of the central differences, as a share of each entry's range.
const STEP: f64 = 1e-5;

/// The problem of minimising one design's utility in one scenario.
///
/// Its variable is a *point*: a number from 0 to 1 for each free entry of `θ`.
pub(crate) struct Subproblem<'a> {
    /// The scenario's index in its objective.
    pub index: usize,
    pub scenario: &'a Scenario<'a>,
    pub design: &'a [usize],
    /// The part of `Θ` that is searched, as a range for every entry of `θ`.
    pub region: Vec<(f64, f64)>,
    /// The entries of `θ` that the design depends on, and that can vary within the region.
    pub free: Vec<usize>,
    /// Whether slopes come from differences of values, and not from the utility's gradient.
    pub by_differences: bool,
}

/// The utility's value at a point, and its slope along each axis of the point.
pub(crate) struct Evaluation {
    pub value: f64,
    pub slopes: Vec<f64>,
}

fn can_vary((min, max): (f64, f64)) -> bool {
    min < max
}

impl<'a> Subproblem<'a> {
    /// The subproblem on all of a scenario's `Θ`. `index` is that scenario's, in its objective.
    pub fn new(index: usize, scenario: &'a Scenario<'a>, design: &'a [usize]) -> Result<Self, Error> {
        let region = scenario.bounds.to_vec();
        let mut free = scenario.utility()?.parameters_of(design);
        if let Some(&last) = free.iter().max() {
            check_length("theta", region.len().max(last + 1), region.len())?;
        }
        free.retain(|&at| can_vary(region[at]));
        Ok(Self { index, scenario, design, region, free, by_differences: false })
    }

    /// This subproblem without the parts of its region that the utility knows are not the worst.
    pub fn narrowed(mut self) -> Result<Self, Error> {
        if !self.free.is_empty() {
            self.scenario.utility()?.narrow(self.design, &mut self.region);
            self.free.retain(|&at| can_vary(self.region[at]));
        }
        Ok(self)
    }

    /// The point that is nearest to `theta`.
    pub fn point_at(&self, theta: &[f64]) -> Vec<f64> {
        self.free.iter().map(|&at| to_unit(self.region[at], theta[at])).collect()
    }

    /// The whole `θ` at `point`. The entries that are not free are as near to the adverse guess as the region allows.
    pub fn theta_at(&self, point: &[f64]) -> Vec<f64> {
        let mut theta = nearest_in(&self.region, &self.scenario.adverse_guess);
        for (&at, &x) in self.free.iter().zip(point) {
            theta[at] = from_unit(self.region[at], x);
        }
        theta
    }

    /// A point inside the box and on none of its diagonals, where a wrong slope could be right by symmetry.
    pub fn generic_point(&self) -> Vec<f64> {
        (1..=self.free.len()).map(|place| 0.3 + 0.4 * (place as f64 * std::f64::consts::SQRT_2).fract()).collect()
    }

    /// The utility's value at `point`.
    pub fn value(&self, point: &[f64]) -> Result<f64, Error> {
        let utility = self.scenario.utility()?;
        let value = utility.value(self.design, &self.theta_at(point)).map_err(Error::Utility)?;
        self.finite(value)
    }

    /// The utility's value and slopes at `point`.
    pub fn evaluate(&self, point: &[f64]) -> Result<Evaluation, Error> {
        if self.by_differences {
            let value = self.value(point)?;
            let slopes = self.differences(point, STEP)?;
            return Ok(Evaluation { value, slopes });
        }
        let theta = self.theta_at(point);
        let mut gradient = vec![0.0; theta.len()];
        let utility = self.scenario.utility()?;
        let value = utility.value_and_gradient(self.design, &theta, &mut gradient).map_err(Error::Utility)?;
        let value = self.finite(value)?;
        let mut slopes = Vec::with_capacity(point.len());
        for (&at, &x) in self.free.iter().zip(point) {
            let slope = gradient[at] * from_unit_slope(self.region[at], x);
            slopes.push(self.finite(slope)?);
        }
        Ok(Evaluation { value, slopes })
    }

    /// The slopes at `point` by central differences, which are one-sided at a face of the box.
    pub fn differences(&self, point: &[f64], step: f64) -> Result<Vec<f64>, Error> {
        let mut slopes = Vec::with_capacity(point.len());
        let mut moved = point.to_vec();
        for axis in 0..point.len() {
            let above = (point[axis] + step).min(1.0);
            let below = (point[axis] - step).max(0.0);
            moved[axis] = above;
            let value_above = self.value(&moved)?;
            moved[axis] = below;
            let value_below = self.value(&moved)?;
            moved[axis] = point[axis];
            slopes.push((value_above - value_below) / (above - below));
        }
        Ok(slopes)
    }

    /// Whether some slope misses, by more than half, a difference that neither rounding nor a kink explains.
    pub fn gradient_misleads(&self) -> Result<bool, Error> {
        if self.free.is_empty() {
            return Ok(false);
        }
        let point = self.generic_point();
        let Evaluation { value, slopes } = self.evaluate(&point)?;
        let fine = self.differences(&point, 10.0 * STEP)?;
        let mut suspects = Vec::new();
        for axis in 0..point.len() {
            let is_above_rounding = fine[axis].abs() > 1e-7 * value.abs();
            let is_missed = (slopes[axis] - fine[axis]).abs() > 0.5 * fine[axis].abs();
            if is_above_rounding && is_missed {
                suspects.push(axis);
            }
        }
        if suspects.is_empty() {
            return Ok(false);
        }
        // At a kink, a difference changes with its step.
        let coarse = self.differences(&point, 100.0 * STEP)?;
        Ok(suspects.into_iter().any(|axis| (coarse[axis] - fine[axis]).abs() < 0.01 * fine[axis].abs()))
    }

    fn finite(&self, number: f64) -> Result<f64, Error> {
        if number.is_finite() { Ok(number) } else { Err(Error::NotFinite { design: self.design.to_vec() }) }
    }
}
