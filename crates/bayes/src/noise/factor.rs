use std::ops::Range;
use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::chain::Chain;
use super::{Noise, check_theta};
use crate::error::{check_length, check_readings, vectors_in};
use crate::{Error, Linearization, dense, jacobian_rows};

const COVARIANCE: &str = "the noise covariance, with no reading listed twice,";

/// Up to this many readings, a dense factor is as quick as a chain.
const FEW_READINGS: usize = 48;

/// The Cholesky factor `L` of the noise covariance on the readings that are switched on, at one `θ`.
///
/// It takes 8 bytes for each pair of readings in a correlated run of the list. Clones share those. Records whose noise
/// only decays in time take 24 bytes for each reading, if each is listed in the order of its times.
#[derive(Debug, Clone)]
pub struct NoiseFactor {
    readings: Vec<usize>,
    root: Root,
}

#[derive(Debug, Clone)]
enum Root {
    Diagonal(Vec<f64>),
    /// Lower triangles along the diagonal, each with its first row.
    Blocks(Arc<[(usize, Mat<f64>)]>),
    Chain(Arc<Chain>),
}

/// Cuts `readings` wherever none before is correlated with any after.
fn correlated_runs(noise: &dyn Noise, theta: &[f64], readings: &[usize]) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    let mut covariances = vec![0.0; readings.len()];
    for (place, &reading) in readings.iter().enumerate() {
        if runs.last().is_none_or(|run| run.end == place) {
            runs.push(place..place + 1);
        }
        let run = runs.last_mut().expect("one was added");
        noise.covariances(theta, reading, &readings[run.end..], &mut covariances[run.end..]);
        run.end += covariances[run.end..].iter().rposition(|&covariance| covariance != 0.0).map_or(0, |last| last + 1);
    }
    runs
}

fn dense_root(noise: &dyn Noise, theta: &[f64], readings: &[usize]) -> Result<Mat<f64>, Error> {
    let count = readings.len();
    let mut covariance = Mat::new();
    covariance.try_reserve(count, count).map_err(|_| Error::NoiseTooLarge { readings: count })?;
    covariance.resize_with(count, count, |_, _| 0.0);
    for (column, &reading) in readings.iter().enumerate() {
        noise.covariances(theta, reading, &readings[column..], &mut covariance.col_as_slice_mut(column)[column..]);
    }
    dense::cholesky(COVARIANCE, covariance)
}

fn deviation(noise: &dyn Noise, theta: &[f64], reading: usize) -> Result<f64, Error> {
    let mut variance = [0.0];
    noise.covariances(theta, reading, &[reading], &mut variance);
    if variance[0] > 0.0 { Ok(variance[0].sqrt()) } else { Err(Error::NotPositiveDefinite { what: COVARIANCE }) }
}

/// Hands each triangle its own rows of `matrix`.
fn by_blocks(
    blocks: &[(usize, Mat<f64>)],
    mut matrix: MatMut<'_, f64>,
    work: impl Fn(MatRef<'_, f64>, MatMut<'_, f64>),
) {
    for (first, lower) in blocks {
        work(lower.as_ref(), matrix.as_mut().subrows_mut(*first, lower.nrows()));
    }
}

fn solve_lower(lower: MatRef<'_, f64>, rows: MatMut<'_, f64>) {
    solve_lower_triangular_in_place(lower, rows, Par::Seq);
}

impl NoiseFactor {
    /// Factors `Γ(θ)[readings, readings]`.
    pub fn new(noise: &dyn Noise, theta: &[f64], readings: &[usize]) -> Result<Self, Error> {
        check_theta(noise, theta)?;
        check_readings(readings, noise.reading_count())?;
        let mut sorted = readings.to_vec();
        sorted.sort_unstable();
        if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Error::NotPositiveDefinite { what: COVARIANCE });
        }
        let root = if noise.is_independent() || readings.is_empty() {
            Root::Diagonal(readings.iter().map(|&reading| deviation(noise, theta, reading)).collect::<Result<_, _>>()?)
        } else if readings.len() > FEW_READINGS
            && let Some(chain) = noise.chain(theta, readings)
        {
            Root::Chain(Arc::new(chain))
        } else {
            let block = |run: Range<usize>| Ok((run.start, dense_root(noise, theta, &readings[run])?));
            Root::Blocks(correlated_runs(noise, theta, readings).into_iter().map(block).collect::<Result<_, Error>>()?)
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
            Root::Blocks(blocks) => by_blocks(blocks, dense::columns_mut(block, self.readings.len()), solve_lower),
            Root::Chain(chain) => chain.whiten(dense::columns_mut(block, self.readings.len())),
        }
        Ok(())
    }

    /// The diagonal of the covariance's inverse: each reading's noise precision, given the noise of the others.
    pub fn precisions(&self) -> Vec<f64> {
        let of_block = |(_, lower): &(usize, Mat<f64>)| {
            let mut inverse = Mat::identity(lower.nrows(), lower.nrows());
            solve_lower(lower.as_ref(), inverse.as_mut());
            inverse.col_iter().map(|column| column.squared_norm_l2()).collect::<Vec<_>>()
        };
        match &self.root {
            Root::Diagonal(std) => std.iter().map(|std| std.powi(-2)).collect(),
            Root::Blocks(blocks) => blocks.iter().flat_map(of_block).collect(),
            Root::Chain(chain) => chain.precisions(),
        }
    }

    /// Replaces each vector `v` of `block` by `L v`, which turns standard normal draws into noise.
    pub fn colour(&self, block: &mut [f64]) -> Result<(), Error> {
        vectors_in(block, self.readings.len())?;
        match &self.root {
            Root::Diagonal(std) => block.iter_mut().zip(std.iter().cycle()).for_each(|(entry, std)| *entry *= std),
            Root::Blocks(blocks) => by_blocks(blocks, dense::columns_mut(block, self.readings.len()), |lower, rows| {
                let white = rows.to_owned();
                matmul(rows, Accum::Replace, lower, white, 1.0, Par::Seq);
            }),
            Root::Chain(chain) => chain.colour(dense::columns_mut(block, self.readings.len())),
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
            Root::Blocks(blocks) => {
                by_blocks(blocks, dense::columns_mut(&mut active, self.readings.len()), |lower, rows| {
                    solve_upper_triangular_in_place(lower.transpose(), rows, Par::Seq);
                })
            }
            Root::Chain(chain) => chain.whiten_transposed(dense::columns_mut(&mut active, self.readings.len())),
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
        self.whiten_rows(&mut rows, parameters)?;
        Ok(rows)
    }

    /// Replaces the matrix `B`, which has a row of `length` entries for each reading, by `L⁻¹ B`.
    pub fn whiten_rows(&self, rows: &mut [f64], length: usize) -> Result<(), Error> {
        check_length("the matrix", self.readings.len() * length, rows.len())?;
        match &self.root {
            Root::Diagonal(std) => {
                for (row, std) in rows.chunks_exact_mut(length.max(1)).zip(std) {
                    row.iter_mut().for_each(|entry| *entry /= std);
                }
            }
            Root::Blocks(blocks) => by_blocks(blocks, dense::columns_mut(rows, length).transpose_mut(), solve_lower),
            Root::Chain(chain) => chain.whiten(dense::columns_mut(rows, length).transpose_mut()),
        }
        Ok(())
    }

    /// Adds `Γ` to a matrix on the same readings.
    pub(crate) fn add_covariance(&self, mut matrix: MatMut<'_, f64>) {
        match &self.root {
            Root::Diagonal(std) => {
                matrix
                    .diagonal_mut()
                    .column_vector_mut()
                    .iter_mut()
                    .zip(std)
                    .for_each(|(entry, std)| *entry += std * std);
            }
            Root::Blocks(blocks) => {
                for (first, lower) in blocks.iter() {
                    let part = matrix.as_mut().submatrix_mut(*first, *first, lower.nrows(), lower.nrows());
                    matmul(part, Accum::Add, lower, lower.transpose(), 1.0, Par::Seq);
                }
            }
            Root::Chain(chain) => {
                let mut product = Mat::identity(self.readings.len(), self.readings.len());
                chain.colour(product.as_mut());
                chain.colour(product.as_mut().transpose_mut());
                matrix += product;
            }
        }
    }
}
