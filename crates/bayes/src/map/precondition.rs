use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, Par};

use super::objective::{Objective, Pair};
use crate::{Error, Linearization, Prior, dense, jacobian_rows};

/// A Jacobian above this many entries is not worth its memory.
const LARGEST_JACOBIAN: usize = 50_000_000;

/// What Woodbury's identity needs to invert `Jᵀ Γ⁻¹ J + C⁻¹` at some earlier point.
pub(super) struct RecentJacobian {
    rows: Vec<f64>,
    /// The Cholesky factor of `J C Jᵀ + Γ`.
    root: Mat<f64>,
}

impl RecentJacobian {
    /// About how many CG steps take as long as forming it, or `None` if it should never be formed.
    pub fn cost_in_steps(objective: &Objective<'_>) -> Option<usize> {
        let readings = objective.data.noise().readings().len();
        // Solves in blocks are several times cheaper than single ones; the Gram matrix grows as the square.
        (readings > 0 && readings * objective.model.parameter_count() <= LARGEST_JACOBIAN)
            .then(|| 2 + readings / 8 + readings * readings / 2000)
    }

    /// `None` if the readings are so precise, and so alike, that rounding makes their covariance singular.
    pub fn new(objective: &Objective<'_>, at: &dyn Linearization) -> Result<Option<Self>, Error> {
        let noise = objective.data.noise();
        let rows = jacobian_rows(at, objective.model.parameter_count(), noise.readings())?;
        let mut predictive = objective.prior.gram(&rows)?;
        let mut predictive = dense::columns_mut(&mut predictive, noise.readings().len());
        noise.add_covariance(predictive.as_mut());
        Ok(dense::cholesky("the readings' covariance", predictive.to_owned()).ok().map(|root| Self { rows, root }))
    }
}

/// The pair of `C r`.
pub(super) fn through_prior(prior: &dyn Prior, residual: &[f64]) -> Result<Pair, Error> {
    let mut pair = residual.repeat(2);
    prior.apply_covariance(&mut pair[..residual.len()]).map(|()| pair)
}

/// Given a Jacobian, turns the pair of `C r` into that of `C (r − Jᵀ (J C Jᵀ + Γ)⁻¹ J C r)`.
pub(super) fn correct(prior: &dyn Prior, jacobian: Option<&RecentJacobian>, mut pair: Pair) -> Result<Pair, Error> {
    let length = pair.len() / 2;
    let (image, source) = pair.split_at_mut(length);
    if let Some(RecentJacobian { rows, root }) = jacobian {
        let transpose = dense::columns(rows, length);
        let mut weights = vec![0.0; root.nrows()];
        dense::multiply(transpose.transpose(), image, &mut weights);
        solve_lower_triangular_in_place(root.as_ref(), dense::columns_mut(&mut weights, root.nrows()), Par::Seq);
        solve_upper_triangular_in_place(root.transpose(), dense::columns_mut(&mut weights, root.nrows()), Par::Seq);
        dense::multiply(transpose, &weights, image);
        dense::add_scaled(source, -1.0, image);
        image.copy_from_slice(source);
        prior.apply_covariance(image)?;
    }
    Ok(pair)
}
