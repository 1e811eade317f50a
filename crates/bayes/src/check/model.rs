use super::compare::{block_error, least_error, relative_error};
use crate::error::check_length;
use crate::{Error, Linearization, Model, dense, standard_normals, stream};

/// Relative errors of a model's derivatives. Correct ones give about 1e-7 or less; a wrong one gives far more.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct DerivativeCheck {
    /// `J v` against central differences of `F`.
    pub jacobian: f64,
    /// `v · Jᵀ w` against `w · J v`.
    pub transpose: f64,
    /// The Hessian action against central differences of `Jᵀ w`, if the model has one.
    pub hessian: Option<f64>,
    /// Each of those actions on a block, against its vectors one at a time, and [rows](Linearization::add_rows) against
    /// the transpose. Infinite if part of the output is not written.
    pub blocks: f64,
}

impl DerivativeCheck {
    /// The largest of the errors.
    pub fn worst(&self) -> f64 {
        self.jacobian.max(self.transpose).max(self.hessian.unwrap_or(0.0)).max(self.blocks)
    }
}

/// Checks the derivatives of `model` at `point`, along `direction` and with seeded random weights.
///
/// Give a direction of the size of a typical change, such as a prior draw less the mean. Differences use steps from
/// 1e-2 to 1e-7 of it, and the best counts.
pub fn check_derivatives(model: &dyn Model, point: &[f64], direction: &[f64]) -> Result<DerivativeCheck, Error> {
    let (parameters, readings) = (model.parameter_count(), model.reading_count());
    check_length("the point", parameters, point.len())?;
    check_length("the direction", parameters, direction.len())?;
    let mut rng = stream(0, 0);
    let [weights, other_weights] = [(); 2].map(|()| standard_normals(&mut rng, readings));
    let factors = standard_normals(&mut rng, parameters);
    let other_direction: Vec<f64> = direction.iter().zip(factors).map(|(entry, factor)| entry * factor).collect();
    let directions = [direction, &other_direction];
    let gradient_at = |point: &[f64]| {
        let mut gradient = vec![0.0; parameters];
        model.linearize(point)?.apply_transpose(&weights, &mut gradient).map(|()| gradient)
    };

    let at = model.linearize(point)?;
    check_length("the model's output", readings, at.values().len())?;
    let mut tangent = vec![0.0; readings];
    at.apply(direction, &mut tangent)?;
    let forward_blocks = block_error(directions, readings, |block, out| at.apply(block, out))?;
    let adjoint_blocks =
        block_error([&weights, &other_weights], parameters, |block, out| at.apply_transpose(block, out))?;
    let mut check = DerivativeCheck {
        jacobian: least_error(point, direction, &tangent, |point| model.evaluate(point))?,
        transpose: relative_error(&[dense::dot(direction, &gradient_at(point)?)], &[dense::dot(&weights, &tangent)]),
        hessian: None,
        blocks: forward_blocks.max(adjoint_blocks).max(rows_error(&*at, parameters)?),
    };

    if let Some(operator) = at.hessian(&weights)? {
        // With the identity as the weighting, the operator is Jᵀ J plus the second derivatives.
        let apply = |block: &[f64], out: &mut [f64]| operator.apply(block, &|_| Ok(()), out);
        let [mut action, mut first_order] = [(); 2].map(|()| vec![0.0; parameters]);
        apply(direction, &mut action)?;
        at.apply_transpose(&tangent, &mut first_order)?;
        dense::add_scaled(&mut action, -1.0, &first_order);
        check.hessian = Some(least_error(point, direction, &action, gradient_at)?);
        check.blocks = check.blocks.max(block_error(directions, parameters, apply)?);
    }
    Ok(check)
}

/// On a few rows, from the first to the last.
fn rows_error(at: &dyn Linearization, parameters: usize) -> Result<f64, Error> {
    let count = at.values().len();
    let readings: Vec<usize> = (0..count).rev().step_by(count.div_ceil(8).max(1)).collect();
    let mut rows = vec![0.0; readings.len() * parameters];
    if !at.add_rows(&readings, &mut rows)? {
        return Ok(0.0);
    }
    let units: Vec<f64> =
        readings.iter().flat_map(|&reading| (0..count).map(move |at| f64::from(at == reading))).collect();
    let mut expected = vec![0.0; rows.len()];
    at.apply_transpose(&units, &mut expected)?;
    Ok(relative_error(&rows, &expected))
}
