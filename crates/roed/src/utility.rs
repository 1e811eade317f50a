/// Why a utility could not be evaluated. It ends the search that asked.
pub type UtilityError = Box<dyn std::error::Error + Send + Sync>;

/// What a design is worth when the uncertain parameters are `θ`. Larger is better.
///
/// A design is a list of distinct sensors in any order, and may be smaller than the budget, or empty. Three methods are
/// required; the others only make searches faster.
pub trait Utility: Sync {
    /// The number of candidate sensors.
    fn candidate_count(&self) -> usize;

    /// The least and greatest value of each entry of `θ`.
    fn bounds(&self) -> &[(f64, f64)];

    /// The value, with its derivative in every entry of `theta` written to `gradient`.
    fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, UtilityError>;

    /// The value alone.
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

    /// Writes the value of `base` with each one of `pool` to `values`.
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
        for (at, &first) in pool.iter().enumerate().take((pool.len() + 1).saturating_sub(count)) {
            let longer = [base, &[first]].concat();
            self.screen(&longer, &pool[at + 1..], count - 1, theta, floor, &mut |rest| {
                visit(&[&[first], rest].concat())
            })?;
        }
        Ok(())
    }
}
