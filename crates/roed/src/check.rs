//! A test to run on your own [`Utility`].

use crate::design::{sorted_sensors, with_sensor};
use crate::scenario::Scenario;
use crate::worst_case::{Evaluation, Subproblem};
use crate::{Error, Utility};

/// Additions and screens are tried on a pool of this many sensors.
const POOL_SIZE: usize = 6;

/// Relative errors of a utility's methods against its plain values. Correct ones give about 1e-7 or less.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct UtilityCheck {
    /// The relative error of the gradient, against central differences.
    pub gradient: f64,
    /// The largest relative difference between two ways to one value. [`Utility::value`] is compared with
    /// [`Utility::value_and_gradient`] and [`Utility::extensions`], with the sensors in reverse order, and with a change in
    /// the entries of `θ` that [`Utility::parameters_of`] leaves out.
    pub values: f64,
    /// How far above the floor the best design is that [`Utility::screen`] missed, as a share of the given design's gain.
    pub screen: f64,
}

impl UtilityCheck {
    /// The largest of the three relative errors.
    pub fn worst(&self) -> f64 {
        self.gradient.max(self.values).max(self.screen)
    }
}

/// Checks `utility` at a point inside `Θ`, on `design`, which should be of a typical size, and on designs near it.
pub fn check_utility(utility: &dyn Utility, design: &[usize]) -> Result<UtilityCheck, Error> {
    let design = sorted_sensors(design, utility.candidate_count())?;
    let mut scenario = Scenario::new(utility)?;
    scenario.less_one = None;
    let subproblem = Subproblem::new(0, &scenario, &design)?;
    let point = subproblem.generic_point();
    let Evaluation { value, slopes } = subproblem.evaluate(&point)?;
    let gain = (value - utility.offset()).abs().max(f64::MIN_POSITIVE);

    let gradient = gradient_error(&subproblem, &point, &slopes, gain)?;
    let probe = Probe { utility, theta: subproblem.theta_at(&point) };
    let values = probe.disagreement(&design, &subproblem.free, value)? / gain;
    let screen = probe.largest_miss(&design)? / gain;
    Ok(UtilityCheck { gradient, values, screen })
}

/// The largest relative error of `slopes` against central differences, for the step at which they agree best.
fn gradient_error(subproblem: &Subproblem<'_>, point: &[f64], slopes: &[f64], gain: f64) -> Result<f64, Error> {
    let mut least = f64::INFINITY;
    for digits in 2..=7 {
        let differences = subproblem.differences(point, 0.1_f64.powi(digits))?;
        let mut largest = 0.0_f64;
        for (slope, difference) in slopes.iter().zip(differences) {
            // Differences cannot see a slope much smaller than the value.
            let scale = slope.abs().max(difference.abs()).max(1e-3 * gain);
            largest = largest.max((slope - difference).abs() / scale);
        }
        least = least.min(largest);
    }
    Ok(least)
}

/// A utility, and the `θ` at which its methods are compared.
struct Probe<'a> {
    utility: &'a dyn Utility,
    theta: Vec<f64>,
}

/// Some sensors of a pool, and the value of a base design with them.
struct Choice {
    sensors: Vec<usize>,
    value: f64,
}

impl Probe<'_> {
    /// The utility's plain value, which must be finite.
    fn value(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        let value = self.utility.value(design, theta).map_err(Error::Utility)?;
        if value.is_finite() { Ok(value) } else { Err(Error::NotFinite { design: design.to_vec() }) }
    }

    /// A few sensors that could join `base`.
    fn pool_for(&self, base: &[usize]) -> Vec<usize> {
        (0..self.utility.candidate_count()).filter(|sensor| !base.contains(sensor)).take(POOL_SIZE).collect()
    }

    /// The most by which two ways to one value differ. `value` came with the gradient, and `free` lists the entries of
    /// `θ` that it may depend on.
    fn disagreement(&self, design: &[usize], free: &[usize], value: f64) -> Result<f64, Error> {
        let plain = self.value(design, &self.theta)?;
        let reversed: Vec<usize> = design.iter().rev().copied().collect();
        let in_reverse = self.value(&reversed, &self.theta)?;
        let elsewhere = self.value(design, &self.theta_moved_except(free))?;

        let mut largest = self.extension_error(design)?;
        for other in [plain, in_reverse, elsewhere] {
            largest = largest.max((value - other).abs());
        }
        Ok(largest)
    }

    /// The probe's `θ`, with every entry that is not in `kept` moved to another place in its range.
    fn theta_moved_except(&self, kept: &[usize]) -> Vec<f64> {
        let mut moved: Vec<f64> = self.utility.bounds().iter().map(|(min, max)| min + 0.2 * (max - min)).collect();
        for &at in kept {
            moved[at] = self.theta[at];
        }
        moved
    }

    /// The most by which [`Utility::extensions`] misses a plain value, when it replaces the last sensor of `design`.
    fn extension_error(&self, design: &[usize]) -> Result<f64, Error> {
        let base = &design[..design.len().saturating_sub(1)];
        let pool = self.pool_for(base);
        let mut values = vec![f64::INFINITY; pool.len()];
        self.utility.extensions(base, &pool, &self.theta, &mut values).map_err(Error::Utility)?;
        let mut largest = 0.0_f64;
        for (&sensor, value) in pool.iter().zip(values) {
            let plain = self.value(&with_sensor(base, sensor), &self.theta)?;
            let error = if value.is_nan() { f64::INFINITY } else { (value - plain).abs() };
            largest = largest.max(error);
        }
        Ok(largest)
    }

    /// How far above the floor the best design is that a screen misses. The screens replace the last one to three
    /// sensors of `design`, with the median value as the floor.
    fn largest_miss(&self, design: &[usize]) -> Result<f64, Error> {
        let mut largest = 0.0_f64;
        for count in 1..=design.len().min(3) {
            let base = &design[..design.len() - count];
            let pool = self.pool_for(base);
            let mut unseen = self.all_choices(base, &pool, count)?;
            unseen.sort_by(|a, b| a.value.total_cmp(&b.value));
            let floor = unseen[unseen.len() / 2].value;
            self.utility
                .screen(base, &pool, count, &self.theta, floor, &mut |seen| cross_off(&mut unseen, seen))
                .map_err(Error::Utility)?;
            for missed in unseen {
                largest = largest.max(missed.value - floor);
            }
        }
        Ok(largest)
    }

    /// Every way to add `count` sensors of `pool` to `base`.
    fn all_choices(&self, base: &[usize], pool: &[usize], count: usize) -> Result<Vec<Choice>, Error> {
        let mut choices = Vec::new();
        for mask in 0_u32..(1 << pool.len()) {
            if mask.count_ones() as usize != count {
                continue;
            }
            let places = (0..pool.len()).filter(|at| (mask >> at) & 1 == 1);
            let sensors: Vec<usize> = places.map(|at| pool[at]).collect();
            let value = self.value(&[base, &sensors].concat(), &self.theta)?;
            choices.push(Choice { sensors, value });
        }
        Ok(choices)
    }
}

/// Removes from `choices` the one made of the sensors `seen`, in any order.
fn cross_off(choices: &mut Vec<Choice>, seen: &[usize]) {
    choices.retain(|choice| !choice.sensors.iter().all(|sensor| seen.contains(sensor)));
}
