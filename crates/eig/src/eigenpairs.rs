use bayes::Prior;
use bayes::dense::{self, columns, product};
use faer::{Mat, MatRef};

use crate::Error;
use crate::block::to_block;
use crate::error::{check_count, check_finite};

/// Flipping this bit of a stream's number gives one that no draw of a parameter uses.
const PROBE_STREAMS: u64 = 1 << 62;

/// Settings of the randomized eigensolver.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct EigenOptions {
    /// The number of eigenpairs to keep. The default is all that can be nonzero: one for each reading that is on.
    pub rank: Option<usize>,
    /// The number of random probes to use beyond the rank. The default is 10.
    pub oversampling: usize,
    /// The seed of the probes. The default is 0.
    pub seed: u64,
}

impl Default for EigenOptions {
    fn default() -> Self {
        Self { rank: None, oversampling: 10, seed: 0 }
    }
}

impl EigenOptions {
    /// Sets [`rank`](Self::rank).
    pub fn with_rank(self, rank: usize) -> Self {
        Self { rank: Some(rank), ..self }
    }

    /// Sets [`oversampling`](Self::oversampling).
    pub fn with_oversampling(self, oversampling: usize) -> Self {
        Self { oversampling, ..self }
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// Solutions of `H ψ = λ C⁻¹ ψ`, scaled so that `ψᵀ C⁻¹ ψ = 1`.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Eigenpairs {
    /// The eigenvalues `λ`, with the largest first.
    pub values: Vec<f64>,
    /// The eigenvectors `ψ`, laid end to end in the order of their eigenvalues.
    pub vectors: Vec<f64>,
}

/// Finds the dominant eigenpairs of a positive semi-definite `H` against the prior's precision, by the double-pass
/// randomized method (Halko, Martinsson and Tropp, 2011).
///
/// `hessian` applies `H` to a block. It is called twice, with `rank + oversampling` vectors or `largest_rank`, whichever
/// is less; `largest_rank` is a known bound on the rank of `H`, at which the result is exact. Each `stream` of the seed
/// gives independent probes.
pub fn dominant_eigenpairs(
    hessian: impl Fn(&[f64], &mut [f64]) -> Result<(), bayes::Error>,
    prior: &dyn Prior,
    largest_rank: usize,
    options: &EigenOptions,
    stream: u64,
) -> Result<Eigenpairs, Error> {
    let parameters = prior.mean().len();
    if let Some(rank) = options.rank {
        check_count("the rank", rank)?;
    }
    let rank = options.rank.unwrap_or(largest_rank);
    let count = rank.saturating_add(options.oversampling).min(largest_rank).min(parameters);
    if count == 0 {
        return Ok(Eigenpairs::default());
    }

    let probes = draw_probes(prior, count, options.seed, stream)?;
    let range = dense::Reflectors::of(&mut apply_hessian(&hessian, &probes)?, parameters).basis();
    let basis = eigenvector_basis(prior, &range)?;

    let images = apply_hessian(&hessian, &basis)?;
    let projected = product(columns(&basis, parameters).transpose(), columns(&images, parameters));
    let (mut values, rotation) = falling_eigenpairs(projected.as_ref())?;
    values.truncate(rank);
    for value in &mut values {
        *value = value.max(0.0);
    }
    let vectors = product(columns(&basis, parameters), rotation.subcols(0, values.len()));
    Ok(Eigenpairs { values, vectors: to_block(vectors.as_ref()) })
}

/// Draws a block of `count` deviations from the prior's mean. They weigh the directions as the eigenproblem does, on any
/// mesh.
fn draw_probes(prior: &dyn Prior, count: usize, seed: u64, stream: u64) -> Result<Vec<f64>, Error> {
    let mut rng = bayes::stream(seed, stream ^ PROBE_STREAMS);
    let mut probes = Vec::with_capacity(count * prior.mean().len());
    for _ in 0..count {
        let draw = prior.sample(&mut rng)?;
        probes.extend(draw.iter().zip(prior.mean()).map(|(entry, mean)| entry - mean));
    }
    Ok(probes)
}

/// Applies `hessian` to a block, and checks that the result is finite.
fn apply_hessian(
    hessian: &impl Fn(&[f64], &mut [f64]) -> Result<(), bayes::Error>,
    block: &[f64],
) -> Result<Vec<f64>, Error> {
    let mut images = vec![0.0; block.len()];
    hessian(block, &mut images)?;
    check_finite("a Hessian action", &images)?;
    Ok(images)
}

/// Returns a basis for the eigenvectors that is orthonormal under `C⁻¹`, given a block `Z` that spans the range of `H`.
///
/// The eigenvectors lie in the span of `C Z`. Making `Z` orthonormal under `C` makes `C Z` orthonormal under `C⁻¹`, with
/// no action of `C⁻¹`.
fn eigenvector_basis(prior: &dyn Prior, range: &[f64]) -> Result<Vec<f64>, Error> {
    let parameters = prior.mean().len();
    let mut images = range.to_vec();
    prior.apply_covariance(&mut images)?;
    let images = columns(&images, parameters);
    let gram = product(columns(range, parameters).transpose(), images);
    let (sizes, axes) = falling_eigenpairs(gram.as_ref())?;
    let kept = sizes.iter().take_while(|&&size| size > 1e-14 * sizes[0]).count();
    let scaled_axes = Mat::from_fn(axes.nrows(), kept, |i, j| axes[(i, j)] / sizes[j].sqrt());
    Ok(to_block(product(images, scaled_axes.as_ref()).as_ref()))
}

/// Returns the eigenvalues of a symmetric matrix with the largest first, and its eigenvectors as columns in that order.
fn falling_eigenpairs(matrix: MatRef<'_, f64>) -> Result<(Vec<f64>, Mat<f64>), Error> {
    let (values, vectors) = dense::eigen("the Hessian", matrix).map_err(|_| Error::Eigensolver)?;
    Ok((values.into_iter().rev().collect(), vectors.reverse_cols().to_owned()))
}
