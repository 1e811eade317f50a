//! The geometry of one cell or facet. Only differences of coordinates enter, so a far origin costs no accuracy.

type Vector = [f64; 3];

fn difference(to: &[f64], from: &[f64]) -> Vector {
    std::array::from_fn(|axis| if axis < from.len() { to[axis] - from[axis] } else { 0.0 })
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn norm(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

/// The length of an edge or the area of a triangle.
pub(crate) fn facet_measure<'a>(facet: &[usize], position: impl Fn(usize) -> &'a [f64]) -> f64 {
    let edge = |corner: usize| difference(position(facet[corner]), position(facet[0]));
    if facet.len() == 2 { norm(edge(1)) } else { norm(cross(edge(1), edge(2))) / 2.0 }
}

pub(crate) struct Simplex<'a> {
    origin: &'a [f64],
    /// A triangle's third edge is the unit normal, so that one set of formulas serves both dimensions.
    edges: [Vector; 3],
    determinant: f64,
}

impl<'a> Simplex<'a> {
    pub(crate) fn new(corners: &[usize], position: impl Fn(usize) -> &'a [f64]) -> Self {
        let origin = position(corners[0]);
        let edges: [Vector; 3] = std::array::from_fn(|edge| match corners.get(edge + 1) {
            Some(&corner) => difference(position(corner), origin),
            None => [0.0, 0.0, 1.0],
        });
        Self { origin, edges, determinant: dot(edges[0], cross(edges[1], edges[2])) }
    }

    pub(crate) fn is_degenerate(&self) -> bool {
        let right_angled: f64 = self.edges.iter().map(|&edge| norm(edge)).product();
        !self.determinant.is_normal() || self.determinant.abs() <= 1e-14 * right_angled
    }

    pub(crate) fn volume(&self) -> f64 {
        self.determinant.abs() / if self.origin.len() == 2 { 2.0 } else { 6.0 }
    }

    /// The gradient of each corner's hat function; zero past the dimension and past the last corner.
    pub(crate) fn gradients(&self) -> [Vector; 4] {
        let mut gradients = [[0.0; 3]; 4];
        for edge in 0..self.origin.len() {
            let normal = cross(self.edges[(edge + 1) % 3], self.edges[(edge + 2) % 3]);
            for axis in 0..3 {
                gradients[edge + 1][axis] = normal[axis] / self.determinant;
                gradients[0][axis] -= gradients[edge + 1][axis];
            }
        }
        gradients
    }

    /// The value of each corner's hat function at `point`.
    pub(crate) fn barycentric(&self, point: &[f64]) -> [f64; 4] {
        let offset = difference(point, self.origin);
        let mut weights = self.gradients().map(|gradient| dot(gradient, offset));
        weights[0] += 1.0;
        weights
    }
}
