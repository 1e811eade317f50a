use super::objective::{Pair, halves};
use crate::Error;
use crate::dense::{add_scaled, dot};

/// Solves `(H + C⁻¹) step = −gradient` until the preconditioned residual has fallen by `forcing`, stopping early at a
/// direction of negative curvature (Steihaug). `direction` is the preconditioned `−gradient`.
///
/// Returns the step's pair and the number of actions of `H`.
pub(super) fn newton_step(
    misfit_hessian: impl Fn(&[f64], &mut [f64]) -> Result<(), Error>,
    precondition: impl Fn(&[f64]) -> Result<Pair, Error>,
    gradient: &[f64],
    mut direction: Pair,
    forcing: f64,
    max_steps: usize,
) -> Result<(Pair, usize), Error> {
    let mut residual: Vec<f64> = gradient.iter().map(|entry| -entry).collect();
    let mut size = dot(&residual, halves(&direction).0);
    let target = forcing * forcing * size;
    let (mut step, mut action) = (vec![0.0; direction.len()], vec![0.0; residual.len()]);

    for taken in 1..=max_steps {
        let (along, precision_along) = halves(&direction);
        misfit_hessian(along, &mut action)?;
        add_scaled(&mut action, 1.0, precision_along);
        let curvature = dot(along, &action);
        if curvature <= 0.0 {
            return Ok((if taken == 1 { direction } else { step }, taken));
        }
        add_scaled(&mut step, size / curvature, &direction);
        add_scaled(&mut residual, -size / curvature, &action);
        let mut next = precondition(&residual)?;
        let next_size = dot(&residual, halves(&next).0);
        if next_size <= target {
            return Ok((step, taken));
        }
        add_scaled(&mut next, next_size / size, &direction);
        (direction, size) = (next, next_size);
    }
    Ok((step, max_steps))
}
