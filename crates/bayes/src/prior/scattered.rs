//! A Matérn field at any points, without a dense matrix.

use std::fmt;
use std::sync::Arc;

use fem::{Matrix, Space};
use rand::Rng;

use super::cover::Cover;
use super::roughness;
use crate::error::{check_finite, check_length, check_not_negative, check_positive, vectors_in};
use crate::{BiLaplacian, Error, Prior};

/// Bounds the working memory of an operation on a large block.
const VECTORS_AT_A_TIME: usize = 16;

/// Farther apart than this many correlation lengths, points lose the digits that place them in a cell.
const WIDEST: f64 = 1e9;

/// The points of a [`ScatteredField`] with its correlation lengths. It tells what the field will cost before it is built.
pub struct FieldPlan {
    cover: Cover,
    point_count: usize,
}

impl fmt::Debug for FieldPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FieldPlan").field("points", &self.point_count).finish_non_exhaustive()
    }
}

impl FieldPlan {
    /// Each point has two or three coordinates. `correlation_lengths` has one length for each axis, or one for all: the
    /// distance at which the correlation falls to about 0.14, as in [`BiLaplacian::from_std`].
    pub fn new(points: &[impl AsRef<[f64]>], correlation_lengths: &[f64]) -> Result<Self, Error> {
        check_length("the list of points", points.len().max(1), points.len())?;
        let origin = points[0].as_ref();
        let dimension = origin.len();
        check_length("a point", dimension.clamp(2, 3), dimension)?;
        if correlation_lengths.len() != 1 {
            check_length("the list of correlation lengths", dimension, correlation_lengths.len())?;
        }
        correlation_lengths.iter().try_for_each(|&length| check_positive("a correlation length", length))?;
        let mut scaled = Vec::with_capacity(points.len());
        for point in points {
            let point = point.as_ref();
            check_length("a point", dimension, point.len())?;
            check_finite("a point's coordinate", point)?;
            let mut place = [0.0; 3];
            for (axis, &length) in correlation_lengths.iter().cycle().take(dimension).enumerate() {
                place[axis] = (point[axis] - origin[axis]) / length;
                if place[axis].abs() > WIDEST {
                    let requirement = "over 1e-9 of the distance between the points";
                    return Err(Error::Value { what: "a correlation length", value: length, requirement });
                }
            }
            scaled.push(place);
        }
        Ok(Self { cover: Cover::new(dimension, scaled), point_count: points.len() })
    }

    /// How many cells of the covering mesh span a correlation length. [`ScatteredField`] says what that is worth.
    pub fn cells_per_length(&self) -> f64 {
        self.cover.cells_per_length()
    }

    /// A generous estimate of the bytes that building the field takes.
    pub fn memory(&self) -> f64 {
        let vertices = self.cover.vertex_estimate();
        let is_plane = self.cover.dimension() == 2;
        let factor_entries = if is_plane { 3.0 * vertices * vertices.log2() } else { 8.0 * vertices.powf(4.0 / 3.0) };
        let geometry = if is_plane { 1200.0 } else { 3500.0 };
        // The variances take a second factor and its inverse.
        3.0 * 8.0 * factor_entries + geometry * vertices + 200.0 * self.point_count as f64
    }

    /// Builds the field. `mean` and `std` each have one value for each point, or one for all.
    pub fn build(&self, mean: &[f64], std: &[f64]) -> Result<ScatteredField, Error> {
        let mean = self.at_each_point("the field's mean", mean)?;
        let std = self.at_each_point("the field's standard deviation", std)?;
        check_finite("the field's mean", &mean)?;
        std.iter().try_for_each(|&std| check_not_negative("the field's standard deviation", std))?;
        let (mesh, mut reading) = self.cover.build()?;
        let on_mesh = BiLaplacian::from_std(&Arc::new(Space::new(mesh)), 1.0, 1.0, None)?;
        let covariance = on_mesh.near_covariance()?;
        let unshared = roughness::unshared(self.cover.dimension(), self.cover.points());
        let mut own_std = Vec::with_capacity(self.point_count);
        for ((mut row, std), unshared) in reading.outer_iterator_mut().zip(&std).zip(unshared) {
            let mut variance = 0.0;
            for (i, first) in row.iter() {
                for (j, second) in row.iter() {
                    variance += first * second * covariance.get(i, j).copied().unwrap_or(0.0);
                }
            }
            // The mesh lacks the variance of the scales below a cell. Scaling alone would lengthen the correlation.
            let own = (1.0 - variance).clamp(0.0, unshared);
            row.map_inplace(|weight| weight * std * ((1.0 - own) / variance).sqrt());
            own_std.push(std * own.sqrt());
        }
        Ok(ScatteredField { on_mesh, reading, own_std, mean, std })
    }

    fn at_each_point(&self, what: &'static str, values: &[f64]) -> Result<Vec<f64>, Error> {
        if let [only] = values {
            return Ok(vec![*only; self.point_count]);
        }
        check_length(what, self.point_count, values.len())?;
        Ok(values.to_vec())
    }
}

/// A Matérn field at any points in 2D or 3D, such as the cells of another program's grid.
///
/// It is a [`BiLaplacian`] on a mesh that reaches past the points, read at each point and given exactly the stated
/// standard deviation there, at the edges too. The correlation at a distance `r` is close to `κr K₁(κr)` with
/// `κ = √8/ρ` in 2D, and to `exp(−2r/ρ)` in 3D. Points within one cell of the mesh are correlated too strongly, so how
/// close depends on [`FieldPlan::cells_per_length`]. The manual's page on the method has the errors.
///
/// ```
/// use bayes::{FieldPlan, Prior};
///
/// let wells = [[0.0, 0.0], [120.0, 40.0], [900.0, 650.0]];
/// let log_conductivity = FieldPlan::new(&wells, &[1000.0])?.build(&[2.3], &[0.8])?;
/// assert_eq!(log_conductivity.sample(&mut bayes::stream(1, 0))?.len(), 3);
/// # Ok::<(), bayes::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ScatteredField {
    on_mesh: BiLaplacian,
    /// Takes the field at the vertices to its departure from the mean at the points.
    reading: Matrix,
    /// Of the part that each point has to itself.
    own_std: Vec<f64>,
    mean: Vec<f64>,
    std: Vec<f64>,
}

impl Prior for ScatteredField {
    fn mean(&self) -> &[f64] {
        &self.mean
    }

    fn apply_covariance(&self, block: &mut [f64]) -> Result<(), Error> {
        let (points, vertices) = self.reading.shape();
        vectors_in(block, points)?;
        for batch in block.chunks_mut(VECTORS_AT_A_TIME * points) {
            let mut at_vertices = vec![0.0; batch.len() / points * vertices];
            fem::multiply_transpose(&self.reading, batch, &mut at_vertices)?;
            self.on_mesh.apply_covariance(&mut at_vertices)?;
            let mut shared = vec![0.0; batch.len()];
            fem::multiply(&self.reading, &at_vertices, &mut shared)?;
            for ((entry, shared), std) in batch.iter_mut().zip(shared).zip(self.own_std.iter().cycle()) {
                *entry = shared + std * std * *entry;
            }
        }
        Ok(())
    }

    fn sample(&self, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        let mut draw = vec![0.0; self.mean.len()];
        fem::multiply(&self.reading, &self.on_mesh.sample(rng)?, &mut draw)?;
        let normals = crate::standard_normals(rng, draw.len());
        for (place, value) in draw.iter_mut().enumerate() {
            *value += self.mean[place] + self.own_std[place] * normals[place];
        }
        Ok(draw)
    }

    fn variances(&self) -> Result<Vec<f64>, Error> {
        Ok(self.std.iter().map(|std| std * std).collect())
    }
}
