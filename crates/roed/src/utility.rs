//! The traits through which a search learns what a design is worth.

/// Why a utility could not be evaluated. It ends the search that asked.
pub type UtilityError = Box<dyn std::error::Error + Send + Sync>;

/// What a utility's tangent plane at one `θ` says of a box around it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Plane {
    /// The utility's value at the `θ` where the plane touches it.
    pub value: f64,
    /// A lower bound on the utility's values in the box.
    pub bound: f64,
    /// About how many nanoseconds the plane took. It must come from a count, not a clock, so that results repeat.
    pub work: f64,
}

impl Plane {
    /// Makes a plane from the value where it touches, its lower bound on the box, and its work in nanoseconds.
    pub fn new(value: f64, bound: f64, work: f64) -> Self {
        Self { value, bound, work }
    }
}

/// A utility as a concave function of each candidate's *share*, from 0 to 1. It bounds many designs at once.
pub trait Relaxation: Sync {
    /// Writes to `slopes` the slope in each share. Returns the value at `shares`, and then a constant. No design's worst
    /// case may exceed that constant plus the slopes of the design's sensors.
    fn plane(&self, shares: &[f64], slopes: &mut [f64]) -> Result<(f64, f64), UtilityError>;

    /// About how many nanoseconds a [`plane`](Self::plane) at `shares` takes. It must come from a count, not a clock, so
    /// that results repeat.
    fn work(&self, shares: &[f64]) -> f64;

    /// About how many nanoseconds a [screen](Utility::screen) takes for each design. A proof takes planes only where they
    /// are cheaper than a screen. By default a design costs as much as a plane.
    fn screen_work(&self) -> Option<f64> {
        None
    }
}

/// What a design is worth when the uncertain parameters are `θ`. Larger is better.
///
/// A design is a list of distinct sensors in any order, and may be smaller than the budget, or empty. Three methods are
/// required; the others make searches faster, or let a worst case be certified.
pub trait Utility: Sync {
    /// The number of candidate sensors.
    fn candidate_count(&self) -> usize;

    /// The least and greatest value of each entry of `θ`.
    fn bounds(&self) -> &[(f64, f64)];

    /// Returns the value of `design` at `theta`, and writes its derivative in every entry of `theta` to `gradient`.
    fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, UtilityError>;

    /// The value of `design` at `theta`, without its gradient.
    fn value(&self, design: &[usize], theta: &[f64]) -> Result<f64, UtilityError> {
        self.value_and_gradient(design, theta, &mut vec![0.0; theta.len()])
    }

    /// The part of every value that depends on neither the design nor `θ`. Efficiencies and tolerances leave it out.
    fn offset(&self) -> f64 {
        0.0
    }

    /// The entries of `θ` on which this design's value may depend.
    fn parameters_of(&self, design: &[usize]) -> Vec<usize> {
        let _ = design;
        (0..self.bounds().len()).collect()
    }

    /// A guess at a `θ` that is bad for most designs. It also fills the entries that a design does not depend on, so
    /// that one design's worst case tells against others.
    fn adverse_guess(&self) -> Vec<f64> {
        self.bounds().iter().map(|(min, max)| (min + max) / 2.0).collect()
    }

    /// Returns the value of `design` at `theta`, and then a bound on its rounding error, which should be within `accuracy`
    /// if that can be had. A proof rules a design out only by their sum. By default values count as exact.
    fn value_within(&self, design: &[usize], theta: &[f64], accuracy: f64) -> Result<(f64, f64), UtilityError> {
        let _ = accuracy;
        Ok((self.value(design, theta)?, 0.0))
    }

    /// If this utility approaches 1 from below, returns a utility whose values and offset are 1 less, computed so that
    /// they keep their digits near 0. Ties are then judged on what a design leaves to be gained.
    fn less_one(&self) -> Option<Box<dyn Utility + Send + '_>> {
        None
    }

    /// Cuts from `region`, a box within `Θ`, values of `θ` that are no worse for `design` than some value that no call
    /// would cut. Returns false if nothing is left. If all of `Θ` shrinks to a point, that is the certified worst case.
    fn narrow(&self, design: &[usize], region: &mut [(f64, f64)]) -> bool {
        let _ = (design, region);
        true
    }

    /// Bounds the value from below on `region`, a box that holds `theta`, and writes a `θ` at which it may be that low to
    /// `corner`. With a bound that tightens as boxes shrink, worst cases are certified.
    fn plane(
        &self,
        design: &[usize],
        theta: &[f64],
        region: &[(f64, f64)],
        corner: &mut [f64],
    ) -> Result<Option<Plane>, UtilityError> {
        let _ = (design, theta, region, corner);
        Ok(None)
    }

    /// The relaxation of the designs made of `base` and up to `count` sensors of `pool`, if this utility has one. A
    /// [gap](crate::gap()) needs it.
    fn relax(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
    ) -> Result<Option<Box<dyn Relaxation + '_>>, UtilityError> {
        let _ = (base, pool, count);
        Ok(None)
    }

    /// A second relaxation of the same designs, which is the tighter on other problems. A gap takes the lesser of the two
    /// bounds, and a proof branches with the relaxation that is tighter on all the designs.
    fn relax_otherwise(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
    ) -> Result<Option<Box<dyn Relaxation + '_>>, UtilityError> {
        let _ = (base, pool, count);
        Ok(None)
    }

    /// How many new sensors a design may need before one more can raise its value. A search does not stop short of them.
    fn idle_sensors(&self) -> usize {
        0
    }

    /// Writes the value of `design` without each one of `pool`, which are among its sensors, to `values`.
    fn removals(
        &self,
        design: &[usize],
        pool: &[usize],
        theta: &[f64],
        values: &mut [f64],
    ) -> Result<(), UtilityError> {
        for (value, &sensor) in values.iter_mut().zip(pool) {
            let rest: Vec<usize> = design.iter().copied().filter(|&other| other != sensor).collect();
            *value = self.value(&rest, theta)?;
        }
        Ok(())
    }

    /// About how many nanoseconds it takes to try one more sensor in a design of this size, if that is far more than usual.
    /// The exchange search then takes fewer random starts.
    fn extension_work(&self, size: usize) -> Option<f64> {
        let _ = size;
        None
    }

    /// Writes the value of `base` with each sensor of `pool` in turn to `values`.
    fn extensions(
        &self,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
        values: &mut [f64],
    ) -> Result<(), UtilityError> {
        for (value, &sensor) in values.iter_mut().zip(pool) {
            *value = self.value(&[base, &[sensor]].concat(), theta)?;
        }
        Ok(())
    }

    /// Returns an upper bound on each of the [`extensions`](Self::extensions), if bounds are much quicker than values. A
    /// search or a proof then asks for values only where a bound leaves the choice open.
    fn extension_bounds(
        &self,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
    ) -> Result<Option<Vec<f64>>, UtilityError> {
        let _ = (base, pool, theta);
        Ok(None)
    }

    /// Calls `visit` with every choice of `count` sensors from `pool` that, with `base`, has a value above `floor`.
    /// It may pass other choices too, but a proof is only sound if it misses none.
    fn screen(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
        theta: &[f64],
        floor: f64,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), UtilityError> {
        if count == 0 {
            let value = self.value(base, theta)?;
            if value > floor || value.is_nan() {
                visit(&[]);
            }
            return Ok(());
        }
        if count == 1
            && let Some(bounds) = self.extension_bounds(base, pool, theta)?
        {
            for (at, &sensor) in pool.iter().enumerate() {
                let is_ruled_out = bounds.get(at).is_some_and(|&bound| bound <= floor);
                if !is_ruled_out {
                    self.screen(&[base, &[sensor]].concat(), &[], 0, theta, floor, &mut |_| visit(&[sensor]))?;
                }
            }
            return Ok(());
        }
        // The first sensor of a choice must leave `count − 1` after it in the pool.
        let first_places = (pool.len() + 1).saturating_sub(count);
        for at in 0..first_places {
            let first = pool[at];
            let longer = [base, &[first]].concat();
            self.screen(&longer, &pool[at + 1..], count - 1, theta, floor, &mut |rest| {
                visit(&[&[first], rest].concat())
            })?;
        }
        Ok(())
    }

    /// Calls `visit` as [`screen`](Self::screen) does, but may also skip a choice whose value at some other `θ` is at most
    /// `floor`.
    fn screen_worst_cases(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
        theta: &[f64],
        floor: f64,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), UtilityError> {
        self.screen(base, pool, count, theta, floor, visit)
    }
}
