//! The geometry of a line of sight that passes through one cell of a mesh.
//!
//! A vector here is `[column, row, depth]`, and lines of sight run along the depth.

/// A barycentric coordinate may be this far below zero, so that a pixel on a shared side falls in at least one cell.
const SLACK: f64 = 1e-9;

pub type Vector = [f64; 3];

/// The part of a line of sight that lies within one cell.
pub struct Chord {
    /// The chord's length, in the mesh's unit. Through a triangle it is 1.
    pub length: f64,
    /// The barycentric coordinates of the chord's midpoint, one for each vertex of the cell.
    pub weights: [f64; 4],
}

/// Returns the gradient of each barycentric coordinate of a cell with three or four vertices.
///
/// For a triangle, the fourth corner must lie behind the first, and the fourth gradient has no meaning.
pub fn barycentric_gradients(corners: [Vector; 4], vertex_count: usize) -> [Vector; 4] {
    let a = difference(corners[1], corners[0]);
    let b = difference(corners[2], corners[0]);
    let c = difference(corners[3], corners[0]);
    let normals = [cross(b, c), cross(c, a), cross(a, b)];
    let determinant = dot(normals[0], a);
    let others = normals.map(|normal| normal.map(|component| component / determinant));

    // The coordinates sum to one, so their gradients sum to zero.
    let mut first = [0.0; 3];
    for axis in 0..3 {
        let sum: f64 = others[..vertex_count - 1].iter().map(|gradient| gradient[axis]).sum();
        first[axis] = -sum;
    }
    [first, others[0], others[1], others[2]]
}

/// Returns the chord of the line of sight that passes `offset` pixels from a cell's first vertex, if it meets the cell.
///
/// `gradients` holds one barycentric gradient for each vertex of the cell.
pub fn chord(gradients: &[Vector], offset: [f64; 2]) -> Option<Chord> {
    let is_triangle = gradients.len() == 3;
    let mut near = if is_triangle { 0.0 } else { f64::MIN };
    let mut far = if is_triangle { 1.0 } else { f64::MAX };
    let mut weights = [1.0, 0.0, 0.0, 0.0];
    // The line is inside the cell at the depths where no barycentric coordinate is negative.
    for (weight, &[x, y, slope]) in weights.iter_mut().zip(gradients) {
        *weight += x * offset[0] + y * offset[1];
        if slope > 0.0 {
            near = near.max(-(*weight + SLACK) / slope);
        } else if slope < 0.0 {
            far = far.min(-(*weight + SLACK) / slope);
        } else if *weight < -SLACK {
            return None;
        }
    }
    for (weight, &[_, _, slope]) in weights.iter_mut().zip(gradients) {
        *weight += slope * 0.5 * (near + far);
    }
    if far > near { Some(Chord { length: far - near, weights }) } else { None }
}

fn difference(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
