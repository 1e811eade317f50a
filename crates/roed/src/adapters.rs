//! The criteria of `roed-eig` as utilities.

use eig::{GramUtility, MatrixFree, PairUtility};

use crate::{Plane, Relaxation, Utility, UtilityError};

/// The methods of [`Utility`] that read the same for all of `roed-eig`'s utilities.
macro_rules! shared_methods {
    () => {
        fn candidate_count(&self) -> usize {
            self.sensors().count()
        }

        fn bounds(&self) -> &[(f64, f64)] {
            self.noise().bounds()
        }

        fn value_and_gradient(
            &self,
            design: &[usize],
            theta: &[f64],
            gradient: &mut [f64],
        ) -> Result<f64, UtilityError> {
            Ok(Self::value_and_gradient(self, design, theta, gradient)?)
        }

        fn value(&self, design: &[usize], theta: &[f64]) -> Result<f64, UtilityError> {
            Ok(Self::value(self, design, theta)?)
        }

        fn parameters_of(&self, design: &[usize]) -> Vec<usize> {
            // A design that is not valid fails as soon as it is evaluated.
            let readings = self.sensors().readings(design).unwrap_or_default();
            self.noise().parameters_of(&readings)
        }

        fn adverse_guess(&self) -> Vec<f64> {
            self.noise().adverse_guess()
        }
    };
}

impl Utility for MatrixFree<'_> {
    shared_methods!();

    fn offset(&self) -> f64 {
        Self::offset(self)
    }

    fn narrow(&self, design: &[usize], region: &mut [(f64, f64)]) -> bool {
        // Truncated by random probes, a value need not fall as the noise grows.
        if self.is_truncated() {
            return true;
        }
        let readings = self.sensors().readings(design).unwrap_or_default();
        self.noise().narrow(&readings, region)
    }
}

impl Utility for PairUtility<'_> {
    shared_methods!();

    fn narrow(&self, design: &[usize], region: &mut [(f64, f64)]) -> bool {
        if !self.noise().is_independent() {
            return true;
        }
        let readings = self.sensors().readings(design).unwrap_or_default();
        self.noise().narrow(&readings, region)
    }

    fn extension_work(&self, size: usize) -> Option<f64> {
        Some(Self::extension_work(self, size))
    }

    fn extensions(
        &self,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
        values: &mut [f64],
    ) -> Result<(), UtilityError> {
        Ok(Self::extensions(self, base, pool, theta, values)?)
    }

    fn extension_bounds(
        &self,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
    ) -> Result<Option<Vec<f64>>, UtilityError> {
        Ok(Some(Self::extension_bounds(self, base, pool, theta)?))
    }
}

impl Utility for GramUtility<'_> {
    shared_methods!();

    fn offset(&self) -> f64 {
        Self::offset(self)
    }

    fn value_within(&self, design: &[usize], theta: &[f64], accuracy: f64) -> Result<(f64, f64), UtilityError> {
        Ok(Self::value_within(self, design, theta, accuracy)?)
    }

    fn less_one(&self) -> Option<Box<dyn Utility + Send + '_>> {
        let less_one = Self::less_one(self)?;
        Some(Box::new(less_one))
    }

    fn narrow(&self, design: &[usize], region: &mut [(f64, f64)]) -> bool {
        let readings = self.sensors().readings(design).unwrap_or_default();
        self.noise().narrow(&readings, region)
    }

    fn plane(
        &self,
        design: &[usize],
        theta: &[f64],
        region: &[(f64, f64)],
        corner: &mut [f64],
    ) -> Result<Option<Plane>, UtilityError> {
        let plane = Self::plane(self, design, theta, region, corner)?;
        Ok(plane.map(|plane| Plane::new(plane.value, plane.bound, plane.work)))
    }

    fn relax(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
    ) -> Result<Option<Box<dyn Relaxation + '_>>, UtilityError> {
        match Self::relax(self, base, pool, count)? {
            Some(relaxation) => Ok(Some(Box::new(relaxation))),
            None => Ok(None),
        }
    }

    fn relax_otherwise(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
    ) -> Result<Option<Box<dyn Relaxation + '_>>, UtilityError> {
        match self.relax_rescaled(base, pool, count)? {
            Some(relaxation) => Ok(Some(Box::new(relaxation))),
            None => Ok(None),
        }
    }

    fn removals(
        &self,
        design: &[usize],
        pool: &[usize],
        theta: &[f64],
        values: &mut [f64],
    ) -> Result<(), UtilityError> {
        Ok(Self::removals(self, design, pool, theta, values)?)
    }

    fn extension_work(&self, size: usize) -> Option<f64> {
        Self::extension_work(self, size)
    }

    fn extensions(
        &self,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
        values: &mut [f64],
    ) -> Result<(), UtilityError> {
        Ok(Self::extensions(self, base, pool, theta, values)?)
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
        Ok(Self::screen(self, base, pool, count, theta, floor, visit)?)
    }

    fn screen_worst_cases(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
        theta: &[f64],
        floor: f64,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), UtilityError> {
        Ok(Self::screen_worst_cases(self, base, pool, count, theta, floor, visit)?)
    }
}

impl Relaxation for eig::Relaxation<'_> {
    fn plane(&self, shares: &[f64], slopes: &mut [f64]) -> Result<(f64, f64), UtilityError> {
        let plane = Self::plane(self, shares, slopes)?;
        Ok((plane.value, plane.constant))
    }

    fn work(&self, shares: &[f64]) -> f64 {
        Self::work(self, shares)
    }

    fn screen_work(&self) -> Option<f64> {
        Some(Self::screen_work(self))
    }
}
