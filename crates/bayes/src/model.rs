use crate::Error;
use crate::error::check_readings;

/// A parameter-to-observable map `F`, from `parameter_count()` numbers to `reading_count()` numbers.
///
/// Return [`Error::Unsolvable`] at a point where the model fails but might succeed elsewhere.
pub trait Model: Sync {
    /// The length of `m`.
    fn parameter_count(&self) -> usize;

    /// The length of `F(m)`.
    fn reading_count(&self) -> usize;

    /// `F` and its derivatives at `m`.
    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error>;

    /// `F(m)`. Override this where it is cheaper than a linearisation.
    fn evaluate(&self, m: &[f64]) -> Result<Vec<f64>, Error> {
        Ok(self.linearize(m)?.values().to_vec())
    }

    /// Whether `J` is the same at every point. One linearisation then serves, and is exact.
    fn is_linear(&self) -> bool {
        false
    }
}

/// A model at one point `m`, where its Jacobian is `J`.
pub trait Linearization: Send + Sync {
    /// `F(m)`.
    fn values(&self) -> &[f64];

    /// Writes `J v` to `out` for each vector `v` of the block `directions`.
    fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), Error>;

    /// Writes `Jᵀ w` to `out` for each vector `w` of the block `weights`.
    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), Error>;

    /// Second derivatives of `weights · F`, for a model that has them. Without them, MAP solves use Gauss-Newton.
    fn hessian(&self, weights: &[f64]) -> Result<Option<Box<dyn Hessian + '_>>, Error> {
        let _ = weights;
        Ok(None)
    }

    /// Adds the given rows of `J` to `rows`, which are zero, and returns true. Override this where rows share their work.
    fn add_rows(&self, readings: &[usize], rows: &mut [f64]) -> Result<bool, Error> {
        let _ = (readings, rows);
        Ok(false)
    }
}

/// A symmetric matrix `W` on the readings, applied in place to a block.
pub type Weighting<'a> = &'a dyn Fn(&mut [f64]) -> Result<(), Error>;

/// The operator `Jᵀ W J + Σ_r w_r ∇²F_r`. Its two terms come together because a PDE shares their solves.
pub trait Hessian {
    /// Writes the operator's action to `out` for each vector of the block `directions`.
    fn apply(&self, directions: &[f64], weighting: Weighting<'_>, out: &mut [f64]) -> Result<(), Error>;
}

/// The given rows of `J`, each of `parameters` entries, as a block: one adjoint solve for each.
pub fn jacobian_rows(
    linearization: &dyn Linearization,
    parameters: usize,
    readings: &[usize],
) -> Result<Vec<f64>, Error> {
    // Bounds the models' working memory, and keeps it in cache on small meshes.
    const ROWS_AT_A_TIME: usize = 16;
    let count = linearization.values().len();
    check_readings(readings, count)?;
    let mut rows = vec![0.0; readings.len() * parameters];
    if linearization.add_rows(readings, &mut rows)? {
        return Ok(rows);
    }
    for (readings, rows) in readings.chunks(ROWS_AT_A_TIME).zip(rows.chunks_mut(ROWS_AT_A_TIME * parameters.max(1))) {
        let mut units = vec![0.0; readings.len() * count];
        for (unit, &reading) in units.chunks_exact_mut(count).zip(readings) {
            unit[reading] = 1.0;
        }
        linearization.apply_transpose(&units, rows)?;
        check_zero_row(linearization, &units, rows, readings.len())?;
    }
    Ok(rows)
}

/// A model that handles only the start of a block leaves the last row zero. So does a reading that nothing informs, but
/// then it is zero alone too.
fn check_zero_row(linearization: &dyn Linearization, units: &[f64], rows: &[f64], count: usize) -> Result<(), Error> {
    let last = |block: &[f64]| block.len() - block.len() / count;
    let is_zero = |row: &[f64]| row.iter().all(|&entry| entry == 0.0);
    if count == 1 || !is_zero(&rows[last(rows)..]) {
        return Ok(());
    }
    let mut alone = vec![0.0; rows.len() / count];
    linearization.apply_transpose(&units[last(units)..], &mut alone)?;
    if is_zero(&alone) { Ok(()) } else { Err(Error::BlockIgnored) }
}
