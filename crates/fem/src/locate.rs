use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::error::check_length;
use crate::{Error, Matrix, Mesh};

/// How far outside a cell, as a fraction of its size, a point may be and still count as on its side.
const TOLERANCE: f64 = 1e-8;

/// Finds the cell that holds a point, through an R-tree of the cells' bounding boxes.
#[derive(Debug, Clone)]
pub struct Locator<'a> {
    mesh: &'a Mesh,
    boxes: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
}

/// Where a point lies in a mesh.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Location {
    cell: usize,
    corners: usize,
    weights: [f64; 4],
}

impl Location {
    /// The cell that holds the point.
    pub fn cell(&self) -> usize {
        self.cell
    }

    /// The hat function of each corner of that cell, at the point.
    pub fn weights(&self) -> &[f64] {
        &self.weights[..self.corners]
    }

    fn depth(&self) -> f64 {
        self.weights().iter().copied().fold(f64::INFINITY, f64::min)
    }
}

/// A point on a side must not depend on the corner opposite, or one on a fixed boundary would seem to vary.
fn without_rounding(weights: [f64; 4]) -> [f64; 4] {
    let kept = weights.map(|weight| if weight.abs() < 1e-10 { 0.0 } else { weight });
    let total: f64 = kept.iter().sum();
    kept.map(|weight| weight / total)
}

fn padded(point: &[f64]) -> [f64; 3] {
    std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))
}

impl<'a> Locator<'a> {
    /// Indexes `mesh`.
    pub fn new(mesh: &'a Mesh) -> Self {
        let bounding_box = |(cell, vertices): (usize, &[usize])| {
            let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
            for corner in vertices.iter().map(|&vertex| padded(mesh.vertex(vertex))) {
                low = std::array::from_fn(|axis| low[axis].min(corner[axis]));
                high = std::array::from_fn(|axis| high[axis].max(corner[axis]));
            }
            let margin = 4.0 * TOLERANCE * (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
            GeomWithData::new(Rectangle::from_corners(low.map(|x| x - margin), high.map(|x| x + margin)), cell)
        };
        Self { mesh, boxes: RTree::bulk_load(mesh.cells().enumerate().map(bounding_box).collect()) }
    }

    /// Where `point` lies, or `None` if it is not a point of the mesh. The boundary counts as inside.
    pub fn locate(&self, point: &[f64]) -> Option<Location> {
        if point.len() != self.mesh.dimension() || !point.iter().all(|x| x.is_finite()) {
            return None;
        }
        let in_cell = |cell| Location {
            cell,
            corners: point.len() + 1,
            weights: without_rounding(self.mesh.simplex(cell).barycentric(point)),
        };
        self.boxes
            .locate_in_envelope_intersecting(AABB::from_point(padded(point)))
            .map(|found| in_cell(found.data))
            .filter(|location| location.depth() >= -TOLERANCE)
            .max_by(|a, b| a.depth().total_cmp(&b.depth()).then(b.cell.cmp(&a.cell)))
    }

    /// The matrix that takes a field's values at the vertices to its values at `points`.
    ///
    /// Its transpose takes the strengths of point sources to their load.
    pub fn interpolation(&self, points: &[impl AsRef<[f64]>]) -> Result<Matrix, Error> {
        let mut entries = sprs::TriMat::new((points.len(), self.mesh.vertex_count()));
        for (index, point) in points.iter().map(AsRef::as_ref).enumerate() {
            check_length("a point", self.mesh.dimension(), point.len())?;
            let location = self.locate(point).ok_or_else(|| Error::Outside { index, point: point.to_vec() })?;
            for (&vertex, &weight) in self.mesh.cell(location.cell).iter().zip(location.weights()) {
                entries.add_triplet(index, vertex, weight);
            }
        }
        Ok(entries.to_csr())
    }
}
