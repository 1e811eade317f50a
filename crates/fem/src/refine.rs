//! Uniform refinement: every edge is split in two.

use std::ops::Range;

use crate::{Error, Matrix, Mesh};

/// A corner of a child: the midpoint of two corners of its parent, or one of those corners if it is named twice.
type Between = [usize; 2];

const HALVES: [[Between; 2]; 2] = [[[0, 0], [0, 1]], [[0, 1], [1, 1]]];

const QUARTERS: [[Between; 3]; 4] =
    [[[0, 0], [0, 1], [0, 2]], [[0, 1], [1, 1], [1, 2]], [[0, 2], [1, 2], [2, 2]], [[1, 2], [0, 2], [0, 1]]];

/// Four tetrahedra at the corners, and four around the diagonal from `[0, 2]` to `[1, 3]` of the octahedron between them.
const EIGHTHS: [[Between; 4]; 8] = [
    [[0, 0], [0, 1], [0, 2], [0, 3]],
    [[0, 1], [1, 1], [1, 2], [1, 3]],
    [[0, 2], [1, 2], [2, 2], [2, 3]],
    [[0, 3], [1, 3], [2, 3], [3, 3]],
    [[0, 1], [0, 2], [0, 3], [1, 3]],
    [[0, 1], [0, 2], [1, 2], [1, 3]],
    [[0, 2], [0, 3], [1, 3], [2, 3]],
    [[0, 2], [1, 2], [1, 3], [2, 3]],
];

/// A mesh with every edge split in two, and its relation to the coarse mesh that it came from.
///
/// The coarse vertices keep their numbers, and the midpoints of the edges follow them. Coarse cell `c` becomes the cells
/// from `k c` up to `k (c + 1)`, where `k` is 4 for triangles and 8 for tetrahedra.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Refinement {
    /// The fine mesh. It has each boundary and region of the coarse one, with the same name and number.
    pub mesh: Mesh,
    /// The matrix that takes a function's values at the coarse vertices to the same function's values at the fine ones.
    pub prolongation: Matrix,
}

impl Mesh {
    /// Splits each triangle into four, or each tetrahedron into eight.
    ///
    /// A triangle's children have its shape. A tetrahedron is cut along the shortest diagonal of its inner octahedron,
    /// which keeps the cells from flattening however often they are refined. The outline stays as it is, so a curved one
    /// gets no rounder.
    ///
    /// ```
    /// let coarse = fem::Mesh::rectangle([1.0, 1.0], [2, 2])?;
    /// let fine = coarse.refined()?;
    /// assert_eq!(fine.mesh.cell_count(), 4 * coarse.cell_count());
    ///
    /// let heights: Vec<f64> = coarse.vertices().map(|vertex| vertex[1]).collect();
    /// let mut prolonged = vec![0.0; fine.mesh.vertex_count()];
    /// fem::multiply(&fine.prolongation, &heights, &mut prolonged)?;
    /// assert!(fine.mesh.vertices().zip(prolonged).all(|(vertex, height)| vertex[1] == height));
    /// # Ok::<(), fem::Error>(())
    /// ```
    pub fn refined(&self) -> Result<Refinement, Error> {
        Self::check_size(self.cell_count() as f64 * self.children(0).len() as f64)?;
        let edges = Edges::of(self);
        let mut mesh = Self::new(self.dimension(), edges.coordinates(), edges.split_cells())?;
        for group in self.boundaries() {
            mesh.add_numbered_boundary(group.name(), group.number(), edges.split_facets(group.indices()))?;
        }
        for group in self.regions() {
            let cells = group.indices().iter().flat_map(|&cell| self.children(cell));
            mesh.add_numbered_region(group.name(), group.number(), cells.collect())?;
        }
        Ok(Refinement { mesh, prolongation: edges.prolongation() })
    }

    fn children(&self, cell: usize) -> Range<usize> {
        let count = 1 << self.dimension();
        count * cell..count * (cell + 1)
    }
}

/// The edges of a coarse mesh, in the order in which their midpoints are numbered.
struct Edges<'a> {
    mesh: &'a Mesh,
    /// The two ends of each edge, the lower first, in rising order.
    ends: Vec<[usize; 2]>,
}

impl<'a> Edges<'a> {
    fn of(mesh: &'a Mesh) -> Self {
        let mut ends = Vec::new();
        for cell in mesh.cells() {
            for (corner, &one) in cell.iter().enumerate() {
                ends.extend(cell[..corner].iter().map(|&other| [one.min(other), one.max(other)]));
            }
        }
        ends.sort_unstable();
        ends.dedup();
        Self { mesh, ends }
    }

    /// The fine vertex that lies halfway between two coarse ones.
    fn midpoint(&self, one: usize, other: usize) -> usize {
        if one == other {
            return one;
        }
        let edge = self.ends.binary_search(&[one.min(other), one.max(other)]).expect("a cell's corners share edges");
        self.mesh.vertex_count() + edge
    }

    fn coordinates(&self) -> Vec<f64> {
        let mut coordinates: Vec<f64> = self.mesh.vertices().flatten().copied().collect();
        for &[one, other] in &self.ends {
            coordinates.extend(self.mesh.vertex(one).iter().zip(self.mesh.vertex(other)).map(|(a, b)| a.midpoint(*b)));
        }
        coordinates
    }

    fn split(&self, corners: &[usize], children: &[Between], out: &mut Vec<usize>) {
        out.extend(children.iter().map(|&[one, other]| self.midpoint(corners[one], corners[other])));
    }

    fn split_cells(&self) -> Vec<usize> {
        let mut cells = Vec::new();
        for cell in self.mesh.cells() {
            match *cell {
                [a, b, c, d] => self.split(&self.ordered([a, b, c, d]), EIGHTHS.as_flattened(), &mut cells),
                _ => self.split(cell, QUARTERS.as_flattened(), &mut cells),
            }
        }
        cells
    }

    fn split_facets(&self, facets: &[usize]) -> Vec<usize> {
        let dimension = self.mesh.dimension();
        let children = if dimension == 2 { HALVES.as_flattened() } else { QUARTERS.as_flattened() };
        let mut split = Vec::new();
        for facet in facets.chunks_exact(dimension) {
            self.split(facet, children, &mut split);
        }
        split
    }

    /// A tetrahedron's corners in an order for which [`EIGHTHS`] cuts along the shortest diagonal.
    fn ordered(&self, [a, b, c, d]: [usize; 4]) -> [usize; 4] {
        // A tie keeps the given order, whatever the rounding, so that a box's grid becomes the grid of twice the cells.
        const CLEARLY_SHORTER: f64 = 1.0 - 1e-6;
        let mut best = [a, b, c, d];
        for order in [[a, c, b, d], [a, b, d, c]] {
            if self.squared_diagonal(order) < CLEARLY_SHORTER * self.squared_diagonal(best) {
                best = order;
            }
        }
        best
    }

    fn squared_diagonal(&self, corners: [usize; 4]) -> f64 {
        let [a, b, c, d] = corners.map(|vertex| self.mesh.vertex(vertex));
        (0..3).map(|axis| ((b[axis] - a[axis]).midpoint(d[axis] - c[axis])).powi(2)).sum()
    }

    fn prolongation(&self) -> Matrix {
        let coarse = self.mesh.vertex_count();
        let edges = self.ends.len();
        let starts = (0..coarse).chain((0..=edges).map(|edge| coarse + 2 * edge)).collect();
        let columns = (0..coarse).chain(self.ends.iter().flatten().copied()).collect();
        let weights = [vec![1.0; coarse], vec![0.5; 2 * edges]].concat();
        Matrix::new((coarse + edges, coarse), starts, columns, weights)
    }
}
