//! One design's utility in one scenario, as a function of the entries of `θ` that can change it.

use super::unit_box::{from_unit, to_unit};
use crate::Error;
use crate::error::check_length;
use crate::scenario::Scenario;

/// Of the differences, in the unit box.
const STEP: f64 = 1e-5;

/// A point is a list of numbers from 0 to 1, one for each free entry.
pub(crate) struct Slice<'a> {
    /// The scenario's place in its objective.
    pub index: usize,
    pub scenario: &'a Scenario<'a>,
    pub design: &'a [usize],
    /// The part of `Θ` that is searched.
    pub region: Vec<(f64, f64)>,
    pub free: Vec<usize>,
    /// Whether slopes come from differences of values, and not from the utility's gradient.
    pub by_differences: bool,
}

impl<'a> Slice<'a> {
    pub fn new(index: usize, scenario: &'a Scenario<'a>, design: &'a [usize]) -> Result<Self, Error> {
        let mut free = scenario.utility()?.parameters_of(design);
        if let Some(&last) = free.iter().max() {
            check_length("theta", scenario.bounds.len().max(last + 1), scenario.bounds.len())?;
        }
        free.retain(|&at| scenario.bounds[at].0 < scenario.bounds[at].1);
        Ok(Self { index, scenario, design, region: scenario.bounds.to_vec(), free, by_differences: false })
    }

    /// Without the entries whose worst value the utility knows.
    pub fn narrowed(mut self) -> Result<Self, Error> {
        if !self.free.is_empty() {
            self.scenario.utility()?.narrow(self.design, &mut self.region);
            self.free.retain(|&at| self.region[at].0 < self.region[at].1);
        }
        Ok(self)
    }

    pub fn point_at(&self, theta: &[f64]) -> Vec<f64> {
        self.free.iter().map(|&at| to_unit(self.region[at], theta[at])).collect()
    }

    /// The other entries are as near to the adverse guess as the region allows.
    pub fn theta_at(&self, point: &[f64]) -> Vec<f64> {
        let guesses = self.scenario.adverse_guess.iter().zip(&self.region);
        let mut theta: Vec<f64> = guesses.map(|(guess, &(min, max))| guess.max(min).min(max)).collect();
        for (&at, &x) in self.free.iter().zip(point) {
            theta[at] = from_unit(self.region[at], x).0;
        }
        theta
    }

    /// Inside the box, and on none of its diagonals, where a wrong slope could be right by symmetry.
    pub fn generic_point(&self) -> Vec<f64> {
        (1..=self.free.len()).map(|place| 0.3 + 0.4 * (place as f64 * std::f64::consts::SQRT_2).fract()).collect()
    }

    pub fn utility(&self, point: &[f64]) -> Result<f64, Error> {
        let utility = self.scenario.utility()?.value(self.design, &self.theta_at(point)).map_err(Error::Utility)?;
        self.finite(utility)
    }

    pub fn utility_and_slopes(&self, point: &[f64]) -> Result<(f64, Vec<f64>), Error> {
        if self.by_differences {
            return Ok((self.utility(point)?, self.differences(point, STEP)?));
        }
        let theta = self.theta_at(point);
        let mut gradient = vec![0.0; theta.len()];
        let utility = self.scenario.utility()?.value_and_gradient(self.design, &theta, &mut gradient);
        let utility = self.finite(utility.map_err(Error::Utility)?)?;
        let slope = |(&at, &x): (&usize, &f64)| self.finite(gradient[at] * from_unit(self.region[at], x).1);
        Ok((utility, self.free.iter().zip(point).map(slope).collect::<Result<_, _>>()?))
    }

    /// Central differences, one-sided at a face of the box.
    pub fn differences(&self, point: &[f64], step: f64) -> Result<Vec<f64>, Error> {
        let along = |axis: usize| {
            let ends = [(point[axis] - step).max(0.0), (point[axis] + step).min(1.0)];
            let at = |x: f64| self.utility(&[&point[..axis], &[x], &point[axis + 1..]].concat());
            Ok((at(ends[1])? - at(ends[0])?) / (ends[1] - ends[0]))
        };
        (0..point.len()).map(along).collect()
    }

    /// Whether some slope misses, by more than half, a difference that neither rounding nor a kink explains.
    pub fn gradient_misleads(&self) -> Result<bool, Error> {
        if self.free.is_empty() {
            return Ok(false);
        }
        let point = self.generic_point();
        let (utility, slopes) = self.utility_and_slopes(&point)?;
        let fine = self.differences(&point, 10.0 * STEP)?;
        let misses = |axis: &usize| {
            fine[*axis].abs() > 1e-7 * utility.abs() && (slopes[*axis] - fine[*axis]).abs() > 0.5 * fine[*axis].abs()
        };
        let suspects: Vec<usize> = (0..point.len()).filter(misses).collect();
        if suspects.is_empty() {
            return Ok(false);
        }
        let coarse = self.differences(&point, 100.0 * STEP)?;
        Ok(suspects.into_iter().any(|axis| (coarse[axis] - fine[axis]).abs() < 0.01 * fine[axis].abs()))
    }

    fn finite(&self, number: f64) -> Result<f64, Error> {
        if number.is_finite() { Ok(number) } else { Err(Error::NotFinite { design: self.design.to_vec() }) }
    }
}
