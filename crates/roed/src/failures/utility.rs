//! The least over failures, as a utility.

use std::ops::Deref;

use super::after::AfterFailures;
use super::screen::Screen;
use super::sets::{Survivors, Wanted};
use crate::{Plane, Relaxation, Utility, UtilityError};

impl<U: Deref<Target: Utility>> AfterFailures<U> {
    /// For each sensor of `pool`, the value of `base` with it if that sensor is among those that fail.
    fn if_newcomer_fails(&self, base: &[usize], pool: &[usize], theta: &[f64]) -> Result<Vec<f64>, UtilityError> {
        let value = match self.failures.count.checked_sub(1) {
            Some(others) => self.outages(base, theta).worst(others)?.value,
            None => f64::INFINITY,
        };
        Ok(pool.iter().map(|&sensor| if self.failures.may_fail(sensor) { value } else { f64::INFINITY }).collect())
    }

    /// Lowers each of `least` to the value of `survivors` with that sensor of `pool`, where that can be lower.
    fn lower(
        &self,
        survivors: &Survivors,
        pool: &[usize],
        theta: &[f64],
        least: &mut [f64],
    ) -> Result<(), UtilityError> {
        let places: Vec<usize> = (0..pool.len()).filter(|&place| least[place] > survivors.value).collect();
        if places.is_empty() {
            return Ok(());
        }
        let open: Vec<usize> = places.iter().map(|&place| pool[place]).collect();
        let mut values = vec![0.0; open.len()];
        self.intact.extensions(&survivors.sensors, &open, theta, &mut values)?;
        for (place, value) in places.into_iter().zip(values) {
            least[place] = if value.is_nan() { value } else { least[place].min(value) };
        }
        Ok(())
    }
}

impl<U: Deref<Target: Utility> + Sync> Utility for AfterFailures<U> {
    fn candidate_count(&self) -> usize {
        self.intact.candidate_count()
    }

    fn bounds(&self) -> &[(f64, f64)] {
        self.intact.bounds()
    }

    fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, UtilityError> {
        self.intact.value_and_gradient(&self.survivors(design, theta)?, theta, gradient)
    }

    fn value(&self, design: &[usize], theta: &[f64]) -> Result<f64, UtilityError> {
        Ok(self.worst(design, theta)?.value)
    }

    fn offset(&self) -> f64 {
        self.intact.offset()
    }

    fn parameters_of(&self, design: &[usize]) -> Vec<usize> {
        self.intact.parameters_of(design)
    }

    fn adverse_guess(&self) -> Vec<f64> {
        self.intact.adverse_guess()
    }

    fn value_within(&self, design: &[usize], theta: &[f64], accuracy: f64) -> Result<(f64, f64), UtilityError> {
        self.intact.value_within(&self.survivors(design, theta)?, theta, accuracy)
    }

    fn less_one(&self) -> Option<Box<dyn Utility + Send + '_>> {
        Some(Box::new(AfterFailures::new(self.intact.less_one()?, self.failures.clone())))
    }

    /// Noise that is larger on all of a design's readings is larger on any part of them.
    fn narrow(&self, design: &[usize], region: &mut [(f64, f64)]) -> bool {
        self.intact.narrow(design, region)
    }

    fn plane(
        &self,
        design: &[usize],
        theta: &[f64],
        region: &[(f64, f64)],
        corner: &mut [f64],
    ) -> Result<Option<Plane>, UtilityError> {
        let mut least = Plane::new(f64::INFINITY, f64::INFINITY, 0.0);
        let mut own_corner = corner.to_vec();
        for survivors in self.outages(design, theta).list(self.failures.count, Wanted::Below(f64::INFINITY))? {
            let Some(plane) = self.intact.plane(&survivors.sensors, theta, region, &mut own_corner)? else {
                return Ok(None);
            };
            if plane.bound < least.bound {
                corner.copy_from_slice(&own_corner);
            }
            least = Plane::new(least.value.min(plane.value), least.bound.min(plane.bound), least.work + plane.work);
        }
        Ok(Some(least).filter(|plane| plane.value.is_finite()))
    }

    fn relax(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
    ) -> Result<Option<Box<dyn Relaxation + '_>>, UtilityError> {
        self.relax_survivors(base, pool, count, |base, count| self.intact.relax(base, pool, count))
    }

    fn relax_otherwise(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
    ) -> Result<Option<Box<dyn Relaxation + '_>>, UtilityError> {
        self.relax_survivors(base, pool, count, |base, count| self.intact.relax_otherwise(base, pool, count))
    }

    fn extension_work(&self, size: usize) -> Option<f64> {
        Some(self.intact.extension_work(size)? * (1 + self.failures.count * size) as f64)
    }

    fn idle_sensors(&self) -> usize {
        self.failures.count
    }

    fn extensions(
        &self,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
        values: &mut [f64],
    ) -> Result<(), UtilityError> {
        values.copy_from_slice(&self.if_newcomer_fails(base, pool, theta)?);
        let worst = self.worst(base, theta)?;
        self.lower(&worst, pool, theta, values)?;
        // A failure that leaves more than every value so far cannot lower one.
        let highest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        for survivors in self.outages(base, theta).list(self.failures.count, Wanted::Below(highest))? {
            if survivors.sensors != worst.sensors {
                self.lower(&survivors, pool, theta, values)?;
            }
        }
        Ok(())
    }

    fn screen(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
        theta: &[f64],
        floor: f64,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), UtilityError> {
        Screen { utility: self, theta, floor }.choose(base, pool, count, visit)
    }
}
