//! A field on a mesh, sampled on a grid of pixels whose size does not depend on the mesh's.

use std::ops::Range;

use fem::Mesh;

use super::chord::{Vector, barycentric_gradients, chord};
use super::view::hidden_coordinate;
use crate::page::chart::axis::Axis;

/// A field's value at each pixel of a picture.
pub struct Raster {
    /// The picture's width and height, in pixels.
    pub size: [usize; 2],
    /// The value at each pixel, row by row from the top, or `None` where the pixel is off the mesh.
    pub pixels: Vec<Option<f64>>,
}

/// The pixels of a picture, and the part of the domain that they cover. Each array has the horizontal entry first.
pub struct PixelGrid {
    /// The two coordinates that the picture shows, where x is 0, y is 1 and z is 2.
    pub shown: [usize; 2],
    /// The range of each coordinate that the picture covers.
    pub window: [Axis; 2],
    /// The picture's width and height, in pixels.
    pub size: [usize; 2],
}

impl Raster {
    /// Samples the piecewise linear field that has `values` at the mesh's vertices.
    ///
    /// A pixel gets the value at its centre or, in 3D, the exact mean along its line of sight within the mesh.
    pub fn new(mesh: &Mesh, values: &[f64], grid: &PixelGrid) -> Self {
        let [width, height] = grid.size;
        let mut integrals = vec![LineIntegral::default(); width * height];
        for cell in mesh.cells() {
            let corners = grid.corners(mesh, cell);
            let columns = grid.pixels_spanned(&corners, 0);
            let rows = grid.pixels_spanned(&corners, 1);
            if columns.is_empty() || rows.is_empty() {
                continue;
            }
            let gradients = barycentric_gradients(corners, cell.len());
            let [first_column, first_row, _] = corners[0];
            for row in rows {
                for column in columns.clone() {
                    let offset = [column as f64 - first_column, row as f64 - first_row];
                    let Some(chord) = chord(&gradients[..cell.len()], offset) else { continue };
                    let terms = cell.iter().zip(chord.weights).map(|(&vertex, weight)| weight * values[vertex]);
                    integrals[row * width + column].add(chord.length, terms.sum());
                }
            }
        }
        Self { size: grid.size, pixels: integrals.into_iter().map(LineIntegral::mean).collect() }
    }

    /// Returns the values of the pixels that are on the mesh.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.pixels.iter().flatten().copied()
    }
}

impl PixelGrid {
    /// Converts a position to `[column, row, depth]`. The centres of pixels have whole columns and rows.
    fn project(&self, position: &[f64]) -> Vector {
        let x = self.window[0].fraction(position[self.shown[0]]);
        let y = self.window[1].fraction(position[self.shown[1]]);
        let depth = position.get(hidden_coordinate(self.shown)).copied().unwrap_or(0.0);
        let [width, height] = self.size;
        [x * width as f64 - 0.5, (1.0 - y) * height as f64 - 0.5, depth]
    }

    /// Projects a cell's vertices. A triangle gets a fourth corner one unit behind its first, which carries no value.
    fn corners(&self, mesh: &Mesh, cell: &[usize]) -> [Vector; 4] {
        let [column, row, _] = self.project(mesh.vertex(cell[0]));
        let mut corners = [[column, row, 1.0]; 4];
        for (corner, &vertex) in corners.iter_mut().zip(cell) {
            *corner = self.project(mesh.vertex(vertex));
        }
        corners
    }

    /// Returns the columns (for `axis` 0) or the rows (for `axis` 1) whose centres lie between a cell's corners.
    fn pixels_spanned(&self, corners: &[Vector; 4], axis: usize) -> Range<usize> {
        let reach = Axis::around(corners.iter().map(|corner| corner[axis])).padded(1e-6);
        let start = reach.low.ceil() as usize;
        let end = (reach.high.floor() + 1.0) as usize;
        start..end.min(self.size[axis])
    }
}

/// The integral of the field along one pixel's line of sight, and the length of that line within the mesh.
#[derive(Clone, Copy, Default)]
struct LineIntegral {
    integral: f64,
    length: f64,
}

impl LineIntegral {
    fn add(&mut self, length: f64, mean_value: f64) {
        self.integral += length * mean_value;
        self.length += length;
    }

    /// Returns the field's mean along the line, or `None` if the line misses the mesh or the mean is not finite.
    fn mean(self) -> Option<f64> {
        let mean = self.integral / self.length;
        if mean.is_finite() { Some(mean) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIT: Axis = Axis { low: 0.0, high: 1.0 };

    fn linear(point: &[f64]) -> f64 {
        point.iter().zip([1.0, 10.0, 100.0]).map(|(x, slope)| x * slope).sum()
    }

    #[test]
    fn projections_of_a_linear_field_are_its_values_half_way_through() {
        let square = Mesh::rectangle([1.0; 2], [7, 7]).unwrap();
        let cube = Mesh::cuboid([1.0; 3], [3, 4, 5]).unwrap();
        for (mesh, shown) in [(&square, [0, 1]), (&cube, [0, 1]), (&cube, [0, 2]), (&cube, [1, 2])] {
            let values: Vec<f64> = mesh.vertices().map(linear).collect();
            let raster = Raster::new(mesh, &values, &PixelGrid { shown, window: [UNIT; 2], size: [11, 13] });
            for (pixel, value) in raster.pixels.iter().enumerate() {
                let mut point = vec![0.5; mesh.dimension()];
                point[shown[0]] = ((pixel % 11) as f64 + 0.5) / 11.0;
                point[shown[1]] = 1.0 - ((pixel / 11) as f64 + 0.5) / 13.0;
                approx::assert_abs_diff_eq!(value.unwrap(), linear(&point), epsilon = 1e-6);
            }
        }
    }

    #[test]
    fn the_mean_weighs_cells_by_their_depth() {
        let even = Mesh::cuboid([1.0; 3], [1, 1, 2]).unwrap();
        let graded = even.vertices().flat_map(|p| [p[0], p[1], p[2] * p[2]]).collect();
        let mesh = Mesh::new(3, graded, even.cells().flatten().copied().collect()).unwrap();
        // A ramp over the lowest quarter, and 1 above.
        let values: Vec<f64> = mesh.vertices().map(|p| (4.0 * p[2]).min(1.0)).collect();
        let grid = PixelGrid { shown: [0, 1], window: [UNIT; 2], size: [5, 4] };
        for value in Raster::new(&mesh, &values, &grid).pixels {
            approx::assert_abs_diff_eq!(value.unwrap(), 0.875, epsilon = 1e-6);
        }
    }
}
