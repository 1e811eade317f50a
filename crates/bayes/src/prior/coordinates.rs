//! Linear functions of the parameter, as functions of a few standard normal unknowns.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, Par};

use super::{CovarianceRoot, Prior};
use crate::Error;
use crate::dense::{self, GramRoot, Reflectors, columns, product};
use crate::error::vectors_in;

/// Up to this many parameters, or twice the number of functions, a root's own unknowns are few enough.
const FEW_UNKNOWNS: usize = 256;

/// With a pivot below this, the covariance on the functions' span has lost too many digits to be called exact.
const LEAST_EXACT_PIVOT: f64 = 1e-8;

/// A square root `R` of `J C Jᵀ`, found without forming that.
///
/// `roed-eig` shares this type; it is no part of the stable interface.
#[derive(Debug, Clone)]
pub struct Coordinates {
    /// `R` row by row.
    pub rows: Vec<f64>,
    /// Its number of columns.
    pub width: usize,
    /// If asked for, rows `t` for which `Σ (t · x)²` is the squared size of the parameter that the unknowns `x` stand for.
    pub field: Option<Vec<f64>>,
    /// Whether the unknowns stand for the whole parameter.
    pub is_complete: bool,
    /// False if `R` is no more precise than `J C Jᵀ` would be.
    pub is_exact: bool,
}

impl Coordinates {
    /// From the rows of `J`.
    pub fn new(mut rows: Vec<f64>, prior: &dyn Prior, with_field: bool) -> Result<Self, Error> {
        if let Some((field, stds)) = prior.field_and_nuisances() {
            return Self::with_nuisances(rows, field, stds, with_field);
        }
        let Some(root) = prior.root() else {
            return Self::by_covariance(rows, prior, with_field);
        };
        root.apply_root_transpose(&mut rows)?;
        Self::by_root(rows, prior.mean().len(), root, with_field)
    }

    /// Each scalar gets an unknown of its own. A rotation that mixed them with the field would cost as many digits as
    /// their units differ by.
    fn with_nuisances(mut rows: Vec<f64>, prior: &dyn Prior, stds: &[f64], with_field: bool) -> Result<Self, Error> {
        let vertices = prior.mean().len();
        let parameters = vertices + stds.len();
        let count = vectors_in(&rows, parameters)?;
        let mut scaled = Vec::with_capacity(count * stds.len());
        for row in 0..count {
            let start = row * parameters;
            scaled.extend(rows[start + vertices..].iter().zip(stds).map(|(slope, std)| slope * std));
            rows.copy_within(start..start + vertices, row * vertices);
        }
        rows.truncate(count * vertices);

        let own = Self::new(rows, prior, with_field)?;
        let width = own.width + stds.len();
        let mut rows = padded(&own.rows, own.width, width);
        for (row, scalars) in rows.chunks_exact_mut(width.max(1)).zip(scaled.chunks_exact(stds.len().max(1))) {
            row[own.width..].copy_from_slice(scalars);
        }
        let field = own.field.map(|rows| padded(&rows, own.width, width));
        Ok(Self { rows, width, field, is_complete: own.is_complete, is_exact: own.is_exact })
    }

    /// Whether [`by_root`](Self::by_root) leaves this many rows as they are.
    pub fn keeps(count: usize, parameters: usize) -> bool {
        parameters <= FEW_UNKNOWNS.max(2 * count)
    }

    /// From the rows of `J` times the root.
    pub fn by_root(
        mut rows: Vec<f64>,
        parameters: usize,
        root: &dyn CovarianceRoot,
        with_field: bool,
    ) -> Result<Self, Error> {
        if Self::keeps(rows.len() / parameters, parameters) {
            return Self::of_whole(rows, parameters, root, with_field);
        }
        let mut field = None;
        let rotation = Reflectors::of(&mut rows, parameters);
        let width = rotation.count();
        if with_field {
            let mut directions = rotation.basis();
            root.apply_root(&mut directions)?;
            Reflectors::of(&mut directions, parameters);
            field = Some(to_rows(columns(&directions, parameters).subrows(0, width).to_owned()));
        }
        let rows = rows.chunks_exact(parameters).flat_map(|row| &row[..width]).copied().collect();
        Ok(Self { rows, width, field, is_complete: false, is_exact: true })
    }

    /// The same, in the root's own unknowns.
    pub fn of_whole(
        rows: Vec<f64>,
        parameters: usize,
        root: &dyn CovarianceRoot,
        with_field: bool,
    ) -> Result<Self, Error> {
        let mut field = with_field.then(|| to_rows(Mat::identity(parameters, parameters)));
        field.iter_mut().try_for_each(|units| root.apply_root_transpose(units))?;
        Ok(Self { rows, width: parameters, field, is_complete: true, is_exact: true })
    }

    /// With `Jᵀ = Q U` and `Qᵀ C Q = L Lᵀ`, `R = Uᵀ L`. Rows that nearly repeat each other show in `U` alone, unsquared.
    fn by_covariance(mut rows: Vec<f64>, prior: &dyn Prior, with_field: bool) -> Result<Self, Error> {
        let parameters = prior.mean().len();
        let rotation = Reflectors::of(&mut rows, parameters);
        let (basis, size) = (rotation.basis(), rotation.count());
        let covariance = prior.gram(&basis)?;
        let lower = GramRoot::new(size, |i, j| covariance[i * size + j], size as f64 * f64::EPSILON);
        let upper = columns(&rows, parameters).subrows(0, size);
        let is_whole = lower.pivots.len() == size;
        Ok(Self {
            rows: to_rows(product(upper.transpose(), columns(&lower.rows, lower.width).transpose())),
            width: lower.width,
            field: with_field.then(|| field_rows(&basis, &lower, prior)).transpose()?,
            is_complete: is_whole && size == parameters,
            is_exact: is_whole && lower.least_pivot >= LEAST_EXACT_PIVOT,
        })
    }
}

/// Unknown `j` stands for column `j` of `C Q L⁻ᵀ`. This is a root of those columns' products in the prior's metric.
fn field_rows(basis: &[f64], lower: &GramRoot, prior: &dyn Prior) -> Result<Vec<f64>, Error> {
    let (parameters, rank) = (prior.mean().len(), lower.pivots.len());
    if rank == 0 {
        return Ok(Vec::new());
    }
    let mut directions: Vec<f64> =
        lower.pivots.iter().flat_map(|pivot| &basis[pivot * parameters..][..parameters]).copied().collect();
    let triangle = Mat::from_fn(rank, rank, |i, j| lower.rows[lower.pivots[i] * rank + j]);
    solve_lower_triangular_in_place(
        triangle.as_ref(),
        dense::columns_mut(&mut directions, parameters).transpose_mut(),
        Par::Seq,
    );
    prior.apply_covariance(&mut directions)?;
    let products = dense::symmetric_products(&directions, parameters, |batch, weighted| {
        weighted.copy_from_slice(batch);
        prior.apply_metric(weighted)
    })?;
    let root = GramRoot::new(rank, |i, j| products[i * rank + j], rank as f64 * f64::EPSILON);
    Ok(to_rows(columns(&root.rows, root.width).to_owned()))
}

/// Rows of one `width`, with zeros after each up to a `wider` one.
fn padded(rows: &[f64], width: usize, wider: usize) -> Vec<f64> {
    let zeros = std::iter::repeat_n(0.0, wider - width);
    rows.chunks_exact(width.max(1)).flat_map(|row| row.iter().copied().chain(zeros.clone())).collect()
}

fn to_rows(matrix: Mat<f64>) -> Vec<f64> {
    matrix.row_iter().flat_map(|row| row.iter().copied()).collect()
}
