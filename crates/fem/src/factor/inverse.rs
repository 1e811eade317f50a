//! Selected inversion (Takahashi's recurrence): the entries of `A⁻¹` within the pattern of the factor depend only on
//! each other, so they cost about two factorisations, not a solve for each column.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::analysis::Analysis;
use super::memory::zeros;
use crate::{Error, Matrix};

pub(super) fn selected_inverse(analysis: &Analysis, factor: &[f64]) -> Result<Matrix, Error> {
    let mut inverse = zeros(factor.len())?;
    for node in analysis.supernodes.iter().rev() {
        let (height, width) = (node.rows.len(), node.columns.len());
        let (top, bottom) =
            MatRef::from_column_major_slice(&factor[node.values.clone()], height, width).split_at_row(width);
        let known = gather(analysis, &inverse, &analysis.rows[node.rows.clone()][width..]);

        // With Y = L_bottom L_top⁻¹: Z_bottom = −Z_known Y, and Z_top = L_top⁻ᵀ L_top⁻¹ − Yᵀ Z_bottom.
        let mut top_inverse = Mat::<f64>::identity(width, width);
        solve_lower_triangular_in_place(top, top_inverse.as_mut(), Par::Seq);
        let mut y = Mat::<f64>::zeros(height - width, width);
        matmul(&mut y, Accum::Replace, bottom, &top_inverse, 1.0, Par::Seq);
        let (mut z_top, mut z_bottom) =
            MatMut::from_column_major_slice_mut(&mut inverse[node.values.clone()], height, width)
                .split_at_row_mut(width);
        matmul(&mut z_bottom, Accum::Replace, &known, &y, -1.0, Par::Seq);
        matmul(&mut z_top, Accum::Replace, top_inverse.transpose(), &top_inverse, 1.0, Par::Seq);
        matmul(&mut z_top, Accum::Add, y.transpose(), &z_bottom, -1.0, Par::Seq);
    }

    let pattern = &analysis.pattern.0;
    let values = analysis.entries().map(|(i, j)| inverse[analysis.address(i, j)]).collect();
    Ok(Matrix::new(pattern.shape(), pattern.col_ptr().to_vec(), pattern.row_idx().to_vec(), values))
}

/// The inverse on `wanted × wanted`. Each of those rows is in the structure of each earlier one's column.
fn gather(analysis: &Analysis, inverse: &[f64], wanted: &[u32]) -> Mat<f64> {
    let mut known = Mat::zeros(wanted.len(), wanted.len());
    for (j, &place) in wanted.iter().enumerate() {
        for (i, address) in (j..).zip(analysis.addresses(place, &wanted[j..])) {
            (known[(i, j)], known[(j, i)]) = (inverse[address], inverse[address]);
        }
    }
    known
}
