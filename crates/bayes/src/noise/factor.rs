use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, Par};

use super::{Noise, check_theta};
use crate::error::{check_length, check_readings, vectors_in};
use crate::{Error, Linearization, dense, jacobian_rows};

/// The Cholesky factor `L` of the noise covariance on the readings that are switched on, at one `θ`.
#[derive(Debug, Clone)]
pub struct NoiseFactor {
    readings: Vec<usize>,
    root: Root,
}

#[derive(Debug, Clone)]
enum Root {
    Diagonal(Vec<f64>),
    Lower(Mat<f64>),
}

impl NoiseFactor {
    /// Factors `Γ(θ)[readings, readings]`.
    pub fn new(noise: &dyn Noise, theta: &[f64], readings: &[usize]) -> Result<Self, Error> {
        const WHAT: &str = "the noise covariance, with no reading listed twice,";
        check_theta(noise, theta)?;
        check_readings(readings, noise.reading_count())?;
        let mut sorted = readings.to_vec();
        sorted.sort_unstable();
        if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Error::NotPositiveDefinite { what: WHAT });
        }
        let count = readings.len();
        let root = if noise.is_independent() || count == 0 {
            let mut variances = vec![0.0; count];
            for (variance, &reading) in variances.chunks_exact_mut(1).zip(readings) {
                noise.covariances(theta, reading, &[reading], variance);
            }
            if !variances.iter().all(|&variance| variance > 0.0) {
                return Err(Error::NotPositiveDefinite { what: WHAT });
            }
            Root::Diagonal(variances.into_iter().map(f64::sqrt).collect())
        } else {
            let mut covariance = vec![0.0; count * count];
            for (j, column) in covariance.chunks_exact_mut(count).enumerate() {
                noise.covariances(theta, readings[j], &readings[j..], &mut column[j..]);
            }
            Root::Lower(dense::cholesky(WHAT, dense::columns(&covariance, count))?)
        };
        Ok(Self { readings: readings.to_vec(), root })
    }

    /// The readings that are on, in the order of `L`.
    pub fn readings(&self) -> &[usize] {
        &self.readings
    }

    /// Replaces each vector `v` of `block` by `L⁻¹ v`.
    pub fn whiten(&self, block: &mut [f64]) -> Result<(), Error> {
        vectors_in(block, self.readings.len())?;
        match &self.root {
            Root::Diagonal(std) => block.iter_mut().zip(std.iter().cycle()).for_each(|(entry, std)| *entry /= std),
            Root::Lower(lower) => {
                solve_lower_triangular_in_place(lower.as_ref(), dense::columns_mut(block, lower.nrows()), Par::Seq)
            }
        }
        Ok(())
    }

    /// Replaces each vector `v` of `block` by `L v`, which turns standard normal draws into noise.
    pub fn colour(&self, block: &mut [f64]) -> Result<(), Error> {
        vectors_in(block, self.readings.len())?;
        match &self.root {
            Root::Diagonal(std) => block.iter_mut().zip(std.iter().cycle()).for_each(|(entry, std)| *entry *= std),
            Root::Lower(lower) => {
                let white = block.to_vec();
                dense::multiply(lower.as_ref(), &white, block);
            }
        }
        Ok(())
    }

    /// Replaces each vector `v` of `block` by `Γ† v`. Here a vector holds all of a model's `length` readings, and those
    /// that are off become zero.
    pub fn apply_precision(&self, block: &mut [f64], length: usize) -> Result<(), Error> {
        check_readings(&self.readings, length)?;
        vectors_in(block, length)?;
        let mut active: Vec<f64> = block
            .chunks_exact(length.max(1))
            .flat_map(|vector| self.readings.iter().map(|&reading| vector[reading]))
            .collect();
        self.whiten(&mut active)?;
        match &self.root {
            Root::Diagonal(_) => self.whiten(&mut active)?,
            Root::Lower(lower) => {
                solve_upper_triangular_in_place(
                    lower.transpose(),
                    dense::columns_mut(&mut active, lower.nrows()),
                    Par::Seq,
                );
            }
        }
        block.fill(0.0);
        for (vector, weighted) in
            block.chunks_exact_mut(length.max(1)).zip(active.chunks_exact(self.readings.len().max(1)))
        {
            self.readings.iter().zip(weighted).for_each(|(&reading, &value)| vector[reading] = value);
        }
        Ok(())
    }

    /// Writes the Gauss-Newton Hessian's action `Jᵀ Γ† J v` to `out` for each vector `v` of `directions`, which has
    /// `parameters` entries.
    pub fn apply_gauss_newton(
        &self,
        at: &dyn Linearization,
        parameters: usize,
        directions: &[f64],
        out: &mut [f64],
    ) -> Result<(), Error> {
        check_length("the output", directions.len(), out.len())?;
        let length = at.values().len();
        let mut readings = vec![0.0; vectors_in(directions, parameters)? * length];
        at.apply(directions, &mut readings)?;
        self.apply_precision(&mut readings, length)?;
        at.apply_transpose(&readings, out)
    }

    /// The rows of `L⁻¹ J`, as a block.
    pub(crate) fn whitened_jacobian(&self, at: &dyn Linearization, parameters: usize) -> Result<Vec<f64>, Error> {
        let mut rows = jacobian_rows(at, parameters, &self.readings)?;
        match &self.root {
            Root::Diagonal(std) => {
                for (row, std) in rows.chunks_exact_mut(parameters).zip(std) {
                    row.iter_mut().for_each(|entry| *entry /= std);
                }
            }
            Root::Lower(lower) => {
                solve_lower_triangular_in_place(
                    lower.as_ref(),
                    dense::columns_mut(&mut rows, parameters).transpose_mut(),
                    Par::Seq,
                );
            }
        }
        Ok(rows)
    }

    /// Adds `Γ` to a matrix on the same readings.
    pub(crate) fn add_covariance(&self, matrix: faer::MatMut<'_, f64>) {
        match &self.root {
            Root::Diagonal(std) => {
                matrix
                    .diagonal_mut()
                    .column_vector_mut()
                    .iter_mut()
                    .zip(std)
                    .for_each(|(entry, std)| *entry += std * std);
            }
            Root::Lower(lower) => {
                faer::linalg::matmul::matmul(matrix, faer::Accum::Add, lower, lower.transpose(), 1.0, Par::Seq)
            }
        }
    }
}
