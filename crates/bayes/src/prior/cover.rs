//! A mesh that covers scattered points, in units of the correlation length.
//!
//! Space is cut into square or cubic tiles. Only those at or beside a point are meshed, so a winding valley or a far
//! outlier costs no more than the ground that it takes up.

use std::collections::{BTreeSet, HashMap};

use fem::sprs::TriMat;
use fem::{Matrix, Mesh};

use crate::Error;

/// The side of a tile, which is also the least distance from a point to the edge of the mesh.
const TILE: f64 = 0.5;

/// The coarsest mesh carries the correlation so poorly that this many times the cells are spent to avoid it.
const SLACK: f64 = 2.0;

/// A place on a lattice. In 2D, its last entry is zero.
type Node = [i64; 3];

pub struct Cover {
    dimension: usize,
    points: Vec<[f64; 3]>,
    tiles: BTreeSet<Node>,
    /// The number of cells along a tile's side.
    divisions: i64,
}

impl Cover {
    /// Takes as many cells as there are points, and more where they are cheap or too few to carry the correlation.
    pub fn new(dimension: usize, points: Vec<[f64; 3]>) -> Self {
        let occupied: BTreeSet<Node> = points.iter().map(|point| point.map(|x| (x / TILE).floor() as i64)).collect();
        let neighbours = lattice(dimension, -1, 1);
        let tiles = occupied.iter().flat_map(|tile| neighbours.iter().map(|step| sum(*tile, *step))).collect();
        let mut cover = Self { dimension, points, tiles, divisions: 1 };
        let cheap = if dimension == 2 { 20_000 } else { 12_000 };
        let wanted = (1.2 * cover.points.len().max(cheap) as f64).min(if dimension == 2 { 1e6 } else { 4e4 });
        let most_divisions = if dimension == 2 { 32 } else { 8 };
        while cover.divisions < most_divisions && cover.cubes(cover.divisions + 1) <= wanted {
            cover.divisions += 1;
        }
        if cover.divisions == 1 && cover.cubes(2) <= SLACK * wanted {
            cover.divisions = 2;
        }
        cover
    }

    fn cubes(&self, divisions: i64) -> f64 {
        self.tiles.len() as f64 * (divisions as f64).powi(self.dimension as i32)
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    pub fn cells_per_length(&self) -> f64 {
        self.divisions as f64 / TILE
    }

    /// A little more than the mesh will have, unless its tiles lie far apart.
    pub fn vertex_estimate(&self) -> f64 {
        1.2 * self.cubes(self.divisions)
    }

    /// The mesh, and the matrix that takes values at its vertices to values at the points.
    pub fn build(&self) -> Result<(Mesh, Matrix), Error> {
        let mut numbers = HashMap::new();
        let mut coordinates = Vec::new();
        let mut cells = Vec::new();
        let within_tile = lattice(self.dimension, 0, self.divisions - 1);
        for tile in &self.tiles {
            for offset in &within_tile {
                let corner = sum(tile.map(|at| at * self.divisions), *offset);
                for node in orders_of_axes(self.dimension).iter().flat_map(|axes| simplex(corner, axes)) {
                    let next = numbers.len();
                    let number = *numbers.entry(node).or_insert(next);
                    if number == next {
                        coordinates
                            .extend(node[..self.dimension].iter().map(|&at| at as f64 / self.cells_per_length()));
                    }
                    cells.push(number);
                }
            }
        }
        Ok((Mesh::new(self.dimension, coordinates, cells)?, self.interpolation(&numbers)))
    }

    /// A point lies in the simplex whose path takes the axes in the order of the point's offsets along them.
    fn interpolation(&self, numbers: &HashMap<Node, usize>) -> Matrix {
        let mut matrix = TriMat::new((self.points.len(), numbers.len()));
        for (row, point) in self.points.iter().enumerate() {
            let place = point.map(|x| x * self.cells_per_length());
            let offsets = place.map(|x| x - x.floor());
            let mut axes: Vec<usize> = (0..self.dimension).collect();
            axes.sort_by(|&a, &b| offsets[b].total_cmp(&offsets[a]));
            let mut remaining = 1.0;
            for (step, node) in simplex(place.map(|x| x.floor() as i64), &axes).enumerate() {
                let later = axes.get(step).map_or(0.0, |&axis| offsets[axis]);
                matrix.add_triplet(row, numbers[&node], remaining - later);
                remaining = later;
            }
        }
        matrix.to_csr()
    }
}

/// Each order stands for one simplex of a cube, in Kuhn's triangulation.
fn orders_of_axes(dimension: usize) -> &'static [&'static [usize]] {
    if dimension == 2 {
        &[&[0, 1], &[1, 0]]
    } else {
        &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]]
    }
}

/// The nodes on the path from `corner` that takes one step along each of `axes` in turn.
fn simplex(corner: Node, axes: &[usize]) -> impl Iterator<Item = Node> {
    (0..=axes.len()).map(move |steps| {
        let mut node = corner;
        for &axis in &axes[..steps] {
            node[axis] += 1;
        }
        node
    })
}

/// The nodes whose entries all lie from `first` to `last`.
fn lattice(dimension: usize, first: i64, last: i64) -> Vec<Node> {
    let layers = if dimension == 3 { first..=last } else { 0..=0 };
    let mut nodes = Vec::new();
    for z in layers {
        for y in first..=last {
            nodes.extend((first..=last).map(|x| [x, y, z]));
        }
    }
    nodes
}

fn sum(a: Node, b: Node) -> Node {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}
