use bayes::Prior;
use bayes::dense::{self, columns, product};
use faer::{Mat, MatRef};
use rand::Rng;

use crate::Error;
use crate::error::{check_count, check_finite};

/// Settings of the randomized eigensolver.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct EigenOptions {
    /// How many eigenpairs to keep. By default all that can be nonzero: one for each reading that is on.
    pub rank: Option<usize>,
    /// How many more random probes than that to use. Default 10.
    pub oversampling: usize,
    /// The seed of the probes. Default 0.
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

impl EigenOptions {
    /// On streams that no draw of a parameter uses.
    pub(crate) fn probes(&self, stream: u64) -> impl Rng + use<> {
        bayes::stream(self.seed, stream ^ (1 << 62))
    }
}

/// Solutions of `H ψ = λ C⁻¹ ψ`, scaled so that `ψᵀ C⁻¹ ψ = 1`.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Eigenpairs {
    /// Falling.
    pub values: Vec<f64>,
    /// As a block, in the same order.
    pub vectors: Vec<f64>,
}

/// The dominant eigenpairs of a positive semi-definite `H` against the prior's precision, by the double-pass randomized
/// method (Halko, Martinsson and Tropp, 2011).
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
    options.rank.map_or(Ok(()), |rank| check_count("the rank", rank))?;
    let rank = options.rank.unwrap_or(largest_rank);
    let count = rank.saturating_add(options.oversampling).min(largest_rank).min(parameters);
    if count == 0 {
        return Ok(Eigenpairs::default());
    }
    let apply = |block: &[f64]| {
        let mut images = vec![0.0; block.len()];
        hessian(block, &mut images)?;
        check_finite("a Hessian action", &images).map(|()| images)
    };

    // Prior draws as probes weigh the directions as the eigenproblem does, on any mesh.
    let (mut rng, mut probes) = (options.probes(stream), Vec::with_capacity(count * parameters));
    for _ in 0..count {
        probes.extend(prior.sample(&mut rng)?.iter().zip(prior.mean()).map(|(draw, mean)| draw - mean));
    }
    // The eigenvectors lie in the span of `C Z`, for `Z` spanning the range of `H`. Making `Z` orthonormal under `C`
    // makes `C Z` orthonormal under `C⁻¹`, with no action of `C⁻¹`.
    let range = dense::Reflectors::of(&mut apply(&probes)?, parameters).basis();
    let mut images = range.clone();
    prior.apply_covariance(&mut images)?;
    let inner_products =
        |left: &[f64], right: &[f64]| product(columns(left, parameters).transpose(), columns(right, parameters));
    let (sizes, axes) = falling_eigenpairs(inner_products(&range, &images).as_ref())?;
    let kept = sizes.iter().take_while(|&&size| size > 1e-14 * sizes[0]).count();
    let scaled_axes = Mat::from_fn(count, kept, |i, j| axes[(i, j)] / sizes[j].sqrt());
    let basis = to_block(product(columns(&images, parameters), scaled_axes.as_ref()).as_ref());

    let (mut values, rotation) = falling_eigenpairs(inner_products(&basis, &apply(&basis)?).as_ref())?;
    values.truncate(rank);
    values.iter_mut().for_each(|value| *value = value.max(0.0));
    Ok(Eigenpairs {
        vectors: to_block(product(columns(&basis, parameters), rotation.subcols(0, values.len())).as_ref()),
        values,
    })
}

fn to_block(matrix: MatRef<'_, f64>) -> Vec<f64> {
    matrix.col_iter().flat_map(|column| column.iter().copied()).collect()
}

fn falling_eigenpairs(matrix: MatRef<'_, f64>) -> Result<(Vec<f64>, Mat<f64>), Error> {
    let (values, vectors) = dense::eigen("the Hessian", matrix).map_err(|_| Error::Eigensolver)?;
    Ok((values.into_iter().rev().collect(), vectors.reverse_cols().to_owned()))
}
