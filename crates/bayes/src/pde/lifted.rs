//! The scalars' share in the derivatives of a steady model.
//!
//! With `u = ũ + G s`, the fixed values of `ũ` do not depend on the scalars `s`. The adjoint calculus for the field then
//! holds for the whole parameter, once each of its matrices has a column more for each scalar.

use fem::Matrix;
use fem::sprs::vstack;

use super::products::{from_rows, product, transpose_product, with_columns};
use super::{Curvature, Observation};
use crate::Error;
use crate::dense::{add_scaled, dot};

/// The scalars at which an equation was solved.
pub(super) struct Lifted<'a> {
    pub observation: &'a Observation,
    pub scalars: Vec<f64>,
}

impl Lifted<'_> {
    /// The columns of `G`, as a block.
    fn lifts(&self) -> &[f64] {
        &self.observation.terms.lifts
    }

    /// Whether any scalar moves a fixed value.
    pub fn moves_fixed_values(&self) -> bool {
        self.lifts().iter().any(|&lift| lift != 0.0)
    }

    fn widened(&self, matrix: &Matrix, columns: &[f64]) -> Matrix {
        with_columns(matrix, columns, self.scalars.len())
    }

    /// The derivative of `Q u + P m + c` in the whole parameter, at a constant `ũ`. `on_state` is `Q`.
    pub fn direct(&self, on_state: &Matrix, state: &[f64]) -> Result<Matrix, Error> {
        let mut columns = self.observation.slopes(&self.scalars, state)?;
        add_scaled(&mut columns, 1.0, &product(on_state, self.lifts())?);
        Ok(self.widened(&self.observation.field, &columns))
    }

    /// The derivative of `r` in the whole parameter, at a constant `ũ`. It needs `∂r/∂u` only if fixed values move.
    pub fn residual_derivative(
        &self,
        in_field: &Matrix,
        tangent: Option<&Matrix>,
        state: &[f64],
    ) -> Result<Matrix, Error> {
        let mut columns = self.observation.terms.residual_slopes(&self.scalars, state)?;
        if let Some(tangent) = tangent {
            add_scaled(&mut columns, 1.0, &product(tangent, self.lifts())?);
        }
        Ok(self.widened(in_field, &columns))
    }

    /// The second derivatives of `L = pᵀ r + wᵀ (Q u + c)` in `ũ` and the whole parameter, from those in `u` and the field.
    pub fn curvature(&self, in_field: Curvature, state: &[f64], p: &[f64], w: &[f64]) -> Result<Curvature, Error> {
        let Curvature { mm, um, uu } = in_field;
        let count = self.scalars.len();
        let mut ss = self.twice_in_scalars(state, p, w)?;
        let us = self.in_state_and_scalars(p, w)?;
        let mut lifted_us = us.clone();
        if let Some(uu) = &uu {
            add_scaled(&mut lifted_us, 1.0, &product(uu, self.lifts())?);
        }
        for (i, lift) in self.lifts().chunks_exact(state.len()).enumerate() {
            for (j, (plain, lifted)) in
                us.chunks_exact(state.len()).zip(lifted_us.chunks_exact(state.len())).enumerate()
            {
                ss[i * count + j] += dot(lift, lifted);
                ss[j * count + i] += dot(lift, plain);
            }
        }
        let ms = transpose_product(&um, self.lifts())?;
        let field_rows = self.widened(&mm, &ms);
        let scalar_rows = self.widened(&from_rows(&ms, mm.rows(), count), &ss);
        Ok(Curvature::new(vstack(&[field_rows.view(), scalar_rows.view()]), self.widened(&um, &lifted_us), uu))
    }

    /// The matrix `∂²L/∂s²` at a constant `u`.
    fn twice_in_scalars(&self, state: &[f64], p: &[f64], w: &[f64]) -> Result<Vec<f64>, Error> {
        let count = self.scalars.len();
        let mut ss = vec![0.0; count * count];
        for (term, readings) in self.observation.terms.terms.iter().zip(&self.observation.by_term) {
            let share = dot(p, &term.residual(state)?) + dot(w, &readings.read(state)?);
            for (i, first) in term.coefficient.derivatives() {
                for (j, second) in first.derivatives() {
                    ss[i * count + j] += second.at(&self.scalars) * share;
                }
            }
        }
        Ok(ss)
    }

    /// The columns of `∂²L/∂u∂s`, as a block.
    fn in_state_and_scalars(&self, p: &[f64], w: &[f64]) -> Result<Vec<f64>, Error> {
        let Observation { terms, by_term, .. } = self.observation;
        let gradients = terms.terms.iter().zip(by_term).map(|(term, readings)| {
            let mut gradient = term.leaked(p)?;
            add_scaled(&mut gradient, 1.0, &transpose_product(&readings.state, w)?);
            Ok(gradient)
        });
        terms.slopes(&self.scalars, p.len(), gradients)
    }
}
