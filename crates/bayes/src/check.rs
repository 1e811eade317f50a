use crate::error::check_length;
use crate::{Error, Model, dense, standard_normals, stream};

/// Relative errors of a model's derivatives. Correct ones give about 1e-7 or less; a wrong one gives far more.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct DerivativeCheck {
    /// `J v` against central differences of `F`.
    pub jacobian: f64,
    /// `v · Jᵀ w` against `w · J v`.
    pub transpose: f64,
    /// The Hessian action against central differences of `Jᵀ w`, if the model has one.
    pub hessian: Option<f64>,
}

impl DerivativeCheck {
    /// The largest of the errors.
    pub fn worst(&self) -> f64 {
        self.jacobian.max(self.transpose).max(self.hessian.unwrap_or(0.0))
    }
}

/// Checks the derivatives of `model` at `point`, along `direction` and with seeded random weights.
///
/// Give a direction of the size of a typical change, such as a prior draw less the mean. Differences use steps from
/// 1e-2 to 1e-7 of it, and the best counts.
pub fn check_derivatives(model: &dyn Model, point: &[f64], direction: &[f64]) -> Result<DerivativeCheck, Error> {
    check_length("the point", model.parameter_count(), point.len())?;
    check_length("the direction", model.parameter_count(), direction.len())?;
    let weights = standard_normals(&mut stream(0, 0), model.reading_count());
    let gradient_at = |point: &[f64]| {
        let mut gradient = vec![0.0; point.len()];
        model.linearize(point)?.apply_transpose(&weights, &mut gradient).map(|()| gradient)
    };

    let linearization = model.linearize(point)?;
    let mut tangent = vec![0.0; model.reading_count()];
    linearization.apply(direction, &mut tangent)?;
    let jacobian = least_error(point, direction, &tangent, |point| model.evaluate(point))?;
    let transpose = relative_error(&[dense::dot(direction, &gradient_at(point)?)], &[dense::dot(&weights, &tangent)]);

    let Some(operator) = linearization.hessian(&weights)? else {
        return Ok(DerivativeCheck { jacobian, transpose, hessian: None });
    };
    // With the identity as the weighting, the operator is Jᵀ J plus the second derivatives.
    let [mut action, mut first_order] = [(); 2].map(|()| vec![0.0; point.len()]);
    operator.apply(direction, &|_| Ok(()), &mut action)?;
    linearization.apply_transpose(&tangent, &mut first_order)?;
    dense::add_scaled(&mut action, -1.0, &first_order);
    Ok(DerivativeCheck { jacobian, transpose, hessian: Some(least_error(point, direction, &action, gradient_at)?) })
}

fn least_error(
    point: &[f64],
    direction: &[f64],
    derivative: &[f64],
    function: impl Fn(&[f64]) -> Result<Vec<f64>, Error>,
) -> Result<f64, Error> {
    let at = |step: f64| function(&point.iter().zip(direction).map(|(x, v)| x + step * v).collect::<Vec<_>>());
    let mut least = f64::INFINITY;
    for step in (2..=7).map(|digits| 0.1_f64.powi(digits)) {
        let difference: Vec<f64> =
            at(step)?.iter().zip(at(-step)?).map(|(ahead, behind)| (ahead - behind) / (2.0 * step)).collect();
        least = least.min(relative_error(derivative, &difference));
    }
    Ok(least)
}

fn relative_error(found: &[f64], expected: &[f64]) -> f64 {
    let error: f64 = found.iter().zip(expected).map(|(a, b)| (a - b).powi(2)).sum();
    let size = dense::dot(found, found).max(dense::dot(expected, expected)).max(f64::MIN_POSITIVE);
    if error.is_finite() { (error / size).sqrt() } else { f64::INFINITY }
}
