//! A test to run on your own [`Utility`].

use crate::error::sorted_sensors;
use crate::scenario::Scenario;
use crate::worst_case::Slice;
use crate::{Error, Utility};

/// Additions and screens are tried on this many sensors.
const POOL: usize = 6;

/// Relative errors of a utility's methods against its plain values. Correct ones give about 1e-7 or less.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct UtilityCheck {
    /// The gradient against central differences.
    pub gradient: f64,
    /// The value from [`Utility::value_and_gradient`], from [`Utility::extensions`], with the sensors in reverse order,
    /// and with other entries of `θ` than [`Utility::parameters_of`] changed.
    pub values: f64,
    /// How far above the floor the best design is that [`Utility::screen`] missed.
    pub screen: f64,
}

impl UtilityCheck {
    /// The largest of the errors.
    pub fn worst(&self) -> f64 {
        self.gradient.max(self.values).max(self.screen)
    }
}

/// Checks `utility` at a point inside `Θ`, on `design`, which should be of a typical size, and on designs near it.
pub fn check_utility(utility: &dyn Utility, design: &[usize]) -> Result<UtilityCheck, Error> {
    let design = sorted_sensors(design, utility.candidate_count())?;
    let mut scenario = Scenario::new(utility)?;
    scenario.less_one = None;
    let slice = Slice::new(0, &scenario, &design)?;
    let point = slice.generic_point();
    let (value, slopes) = slice.utility_and_slopes(&point)?;
    let size = (value - utility.offset()).abs().max(f64::MIN_POSITIVE);

    let mut gradient = f64::INFINITY;
    for step in (2..=7).map(|digits| 0.1_f64.powi(digits)) {
        let differences = slice.differences(&point, step)?;
        // Differences cannot see a slope much smaller than the value.
        let error = |(slope, difference): (&f64, f64)| {
            (slope - difference).abs() / slope.abs().max(difference.abs()).max(1e-3 * size)
        };
        gradient = gradient.min(slopes.iter().zip(differences).map(error).fold(0.0, f64::max));
    }
    let probe = Probe { utility, theta: slice.theta_at(&point) };
    let values = probe.disagreement(&design, &slice.free, value)? / size;
    Ok(UtilityCheck { gradient, values, screen: probe.largest_miss(&design)? / size })
}

struct Probe<'a> {
    utility: &'a dyn Utility,
    theta: Vec<f64>,
}

impl Probe<'_> {
    fn value(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        let value = self.utility.value(design, theta).map_err(Error::Utility)?;
        if value.is_finite() { Ok(value) } else { Err(Error::NotFinite { design: design.to_vec() }) }
    }

    /// `design` less its last `count` sensors, and some sensors that could take their place.
    fn base_and_pool<'b>(&self, design: &'b [usize], count: usize) -> (&'b [usize], Vec<usize>) {
        let base = &design[..design.len().saturating_sub(count)];
        (base, (0..self.utility.candidate_count()).filter(|sensor| !base.contains(sensor)).take(POOL).collect())
    }

    /// The most by which two ways to one value differ. `value` came with the gradient.
    fn disagreement(&self, design: &[usize], free: &[usize], value: f64) -> Result<f64, Error> {
        let reversed: Vec<usize> = design.iter().rev().copied().collect();
        let mut pairs = vec![[value, self.value(design, &self.theta)?], [value, self.value(&reversed, &self.theta)?]];
        let mut elsewhere: Vec<f64> = self.utility.bounds().iter().map(|(min, max)| min + 0.2 * (max - min)).collect();
        free.iter().for_each(|&at| elsewhere[at] = self.theta[at]);
        pairs.push([value, self.value(design, &elsewhere)?]);

        let (base, pool) = self.base_and_pool(design, 1);
        let mut extended = vec![f64::INFINITY; pool.len()];
        self.utility.extensions(base, &pool, &self.theta, &mut extended).map_err(Error::Utility)?;
        for (&sensor, value) in pool.iter().zip(extended) {
            pairs.push([value, self.value(&[base, &[sensor]].concat(), &self.theta)?]);
        }
        let distance = |[a, b]: [f64; 2]| if a.is_nan() { f64::INFINITY } else { (a - b).abs() };
        Ok(pairs.into_iter().map(distance).fold(0.0, f64::max))
    }

    /// Screens for one to three sensors, with the median value as the floor.
    fn largest_miss(&self, design: &[usize]) -> Result<f64, Error> {
        let mut largest = 0.0_f64;
        for count in 1..=design.len().min(3) {
            let (base, pool) = self.base_and_pool(design, count);
            let mut choices = Vec::new();
            for members in (0_u32..1 << pool.len()).filter(|members| members.count_ones() as usize == count) {
                let choice: Vec<usize> =
                    (0..pool.len()).filter(|at| members >> at & 1 == 1).map(|at| pool[at]).collect();
                choices.push((self.value(&[base, &choice].concat(), &self.theta)?, choice));
            }
            choices.sort_by(|a, b| a.0.total_cmp(&b.0));
            let floor = choices[choices.len() / 2].0;
            let mut cross_off =
                |seen: &[usize]| choices.retain(|(_, choice)| !choice.iter().all(|sensor| seen.contains(sensor)));
            self.utility.screen(base, &pool, count, &self.theta, floor, &mut cross_off).map_err(Error::Utility)?;
            largest = choices.iter().map(|(value, _)| value - floor).fold(largest, f64::max);
        }
        Ok(largest)
    }
}
