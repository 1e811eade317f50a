//! Interpolation between scattered points, such as the cell centres of another model's grid.
//!
//! A plane is fitted to the nearest points, so a linear field is met exactly, also a little beyond the outermost ones.

use rstar::RTree;
use rstar::primitives::GeomWithData;

const NEIGHBOUR_COUNTS: [usize; 7] = [8, 16, 32, 64, 128, 256, 512];

/// How many standard deviations of its nearest points a place may lie from their middle. A grid's corner lies at 3.
const BEYOND: f64 = 6.0;

/// The same for a wider neighbourhood, which must surround the place. The edge of a half disc lies at 1.6.
const AMID: f64 = 1.5;

/// Points lie in a line or a plane if they keep less than this share of their variance off it.
const THIN: f64 = 1e-4;

pub struct Scattered {
    points: RTree<GeomWithData<[f64; 3], usize>>,
    /// The axes along which the points differ. The field is taken as constant along the others, as in a single layer.
    axes: Vec<usize>,
}

/// A point and its share in an interpolated value.
pub struct Share {
    pub point: usize,
    pub weight: f64,
}

/// A fit by least squares, as seen from the origin.
struct Plane {
    /// The weight of each point in the plane's value.
    weights: Vec<f64>,
    /// The distance to the middle of the points, in their standard deviations.
    remoteness: f64,
}

impl Scattered {
    pub fn new(positions: &[&[f64]]) -> Self {
        let points = positions.iter().enumerate().map(|(index, position)| GeomWithData::new(padded(position), index));
        let dimension = positions.first().map_or(0, |first| first.len());
        let axes = (0..dimension).filter(|&axis| positions.iter().any(|position| position[axis] != positions[0][axis]));
        Self { points: RTree::bulk_load(points.collect()), axes: axes.collect() }
    }

    /// The points within `reach` of a place, in no order.
    pub fn within(&self, place: &[f64], reach: f64) -> Vec<usize> {
        self.points.locate_within_distance(padded(place), reach * reach).map(|point| point.data).collect()
    }

    /// Whether the points extend along at least two axes, or the only one. Fewer describe no field.
    pub fn spans(&self, dimension: usize) -> bool {
        self.axes.len() >= dimension.min(2)
    }

    /// `None` where the place is too far outside the points.
    pub fn shares(&self, place: &[f64]) -> Option<Vec<Share>> {
        let mut nearest = self.points.nearest_neighbor_iter(padded(place));
        let mut points = Vec::new();
        let mut offsets: Vec<Vec<f64>> = Vec::new();
        let mut limit = BEYOND;
        for count in NEIGHBOUR_COUNTS {
            for point in nearest.by_ref().take(count - points.len()) {
                points.push(point.data);
                offsets.push(self.axes.iter().map(|&axis| point.geom()[axis] - place[axis]).collect());
            }
            let Some(even) = Plane::fit(&offsets, &vec![1.0; offsets.len()]) else { continue };
            if even.remoteness <= limit {
                let plane = Plane::fit(&offsets, &by_nearness(&offsets)).unwrap_or(even);
                return Some(
                    points.into_iter().zip(plane.weights).map(|(point, weight)| Share { point, weight }).collect(),
                );
            }
            limit = AMID;
        }
        None
    }
}

fn padded(position: &[f64]) -> [f64; 3] {
    [0, 1, 2].map(|axis| position.get(axis).copied().unwrap_or(0.0))
}

/// Weights that fall with the square of the distance, but stay finite at a point itself.
///
/// They all but vanish at the furthest point, so that it does not matter which of several equally far ones was taken.
fn by_nearness(offsets: &[Vec<f64>]) -> Vec<f64> {
    let squares: Vec<f64> = offsets.iter().map(|offset| offset.iter().map(|x| x * x).sum()).collect();
    let furthest = squares.iter().copied().fold(0.0, f64::max);
    squares.iter().map(|square| (1.0 + 1e-6 - square / furthest) / (square / furthest + 1e-3)).collect()
}

impl Plane {
    /// `None` if the points do not spread along every axis.
    ///
    /// It makes the functions 1, x, y and z orthonormal over the points. Each holds its value at the origin last.
    fn fit(offsets: &[Vec<f64>], importance: &[f64]) -> Option<Self> {
        let count = offsets.len();
        let total: f64 = importance.iter().sum();
        let importance: Vec<f64> = importance.iter().map(|weight| weight / total).collect();
        let mut basis = vec![vec![1.0; count + 1]];
        for axis in 0..offsets.first()?.len() {
            // Counting from the first point keeps a coordinate that they all share at exactly zero.
            let first = offsets[0][axis];
            let coordinate = offsets.iter().map(|offset| offset[axis] - first).chain([-first]);
            basis.push(orthonormal(coordinate.collect(), &basis, &importance)?);
        }
        let mut weights = vec![0.0; count];
        for function in &basis {
            for (point, weight) in weights.iter_mut().enumerate() {
                *weight += importance[point] * function[point] * function[count];
            }
        }
        let remoteness = basis[1..].iter().map(|function| function[count].powi(2)).sum::<f64>().sqrt();
        Some(Self { weights, remoteness })
    }
}

/// What `function` adds to the `basis`, with a norm of 1, or `None` if it adds next to nothing.
fn orthonormal(mut function: Vec<f64>, basis: &[Vec<f64>], importance: &[f64]) -> Option<Vec<f64>> {
    let before = inner(&function, &function, importance);
    for known in basis {
        let overlap = inner(&function, known, importance);
        bayes::dense::add_scaled(&mut function, -overlap, known);
    }
    let after = inner(&function, &function, importance);
    if after <= THIN * before {
        return None;
    }
    Some(function.iter().map(|value| value / after.sqrt()).collect())
}

fn inner(a: &[f64], b: &[f64], importance: &[f64]) -> f64 {
    importance.iter().enumerate().map(|(point, weight)| weight * a[point] * b[point]).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The centres of a grid with `counts` cells of these `sizes`.
    fn centres(counts: [usize; 3], sizes: [f64; 3]) -> Vec<Vec<f64>> {
        let mut centres = Vec::new();
        for cell in 0..counts.iter().product() {
            let index = [cell % counts[0], cell / counts[0] % counts[1], cell / counts[0] / counts[1]];
            centres.push((0..3).map(|axis| (index[axis] as f64 + 0.5) * sizes[axis]).collect());
        }
        centres
    }

    fn interpolate(points: &[Vec<f64>], field: impl Fn(&[f64]) -> f64, place: &[f64]) -> Option<f64> {
        let positions: Vec<&[f64]> = points.iter().map(Vec::as_slice).collect();
        let shares = Scattered::new(&positions).shares(place)?;
        Some(shares.iter().map(|share| share.weight * field(&points[share.point])).sum())
    }

    fn linear(x: &[f64]) -> f64 {
        3.0 + 0.01 * x[0] - 0.02 * x[1] + 0.5 * x[2]
    }

    #[test]
    fn a_linear_field_is_met_up_to_the_corners_of_thin_layers() {
        let points = centres([12, 6, 10], [100.0, 100.0, 2.0]);
        for place in [[0.0, 0.0, 0.0], [1200.0, 600.0, 20.0], [350.0, 250.0, 9.0], [410.0, 0.0, 3.3]] {
            assert!((interpolate(&points, linear, &place).unwrap() - linear(&place)).abs() < 1e-10, "{place:?}");
        }
    }

    #[test]
    fn a_single_layer_holds_at_every_depth() {
        let points = centres([4, 4, 1], [100.0, 100.0, 2.0]);
        let value = interpolate(&points, linear, &[120.0, 30.0, 40.0]).unwrap();
        assert!((value - linear(&[120.0, 30.0, 1.0])).abs() < 1e-10);
    }

    #[test]
    fn the_error_falls_with_the_square_of_the_spacing() {
        let curved = |x: &[f64]| (2.0 * x[0]).sin() * x[1].exp();
        let place = [0.5, 0.5, 0.5];
        let errors = [16, 32].map(|cells| {
            let points = centres([cells, cells, 1], [1.0 / cells as f64, 1.0 / cells as f64, 1.0]);
            (interpolate(&points, curved, &place).unwrap() - curved(&place)).abs()
        });
        assert!((3.0..5.5).contains(&(errors[0] / errors[1])), "{errors:?}");
    }

    #[test]
    fn a_place_well_outside_has_no_value() {
        let points = centres([40, 40, 1], [1.0, 1.0, 1.0]);
        assert_eq!(interpolate(&points, linear, &[-5.0, 20.0, 0.5]), None);
        assert_eq!(interpolate(&points, linear, &[44.0, 44.0, 0.5]), None);
    }
}
