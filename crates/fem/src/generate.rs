//! Structured meshes of rectangles and boxes.

use crate::{Error, Mesh};

impl Mesh {
    /// A rectangle with a corner at the origin and boundaries `left`, `right`, `bottom` and `top`.
    ///
    /// Vertices are numbered x fastest. Each of the `cells` is cut from its lower left to its upper right corner.
    pub fn rectangle(size: [f64; 2], cells: [usize; 2]) -> Result<Self, Error> {
        grid(&size, &cells, &[&[0, 1], &[1, 0]], &[["left", "right"], ["bottom", "top"]])
    }

    /// A box with a corner at the origin and boundaries `left` and `right` (x), `front` and `back` (y), and
    /// `bottom` and `top` (z).
    ///
    /// Vertices are numbered x fastest. Each of the `cells` is cut into six tetrahedra around its main diagonal.
    pub fn cuboid(size: [f64; 3], cells: [usize; 3]) -> Result<Self, Error> {
        let paths: [&[usize]; 6] = [&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]];
        grid(&size, &cells, &paths, &[["left", "right"], ["front", "back"], ["bottom", "top"]])
    }
}

/// Kuhn's triangulation: one simplex for each order in which a path across the cell can take the axes.
fn grid(size: &[f64], cells: &[usize], paths: &[&[usize]], sides: &[[&str; 2]]) -> Result<Mesh, Error> {
    if cells.contains(&0) || !size.iter().all(|&length| length > 0.0 && length.is_finite()) {
        return Err(Error::Grid { size: size.to_vec(), cells: cells.to_vec() });
    }
    Mesh::check_size(cells.iter().map(|&count| count as f64).product::<f64>() * paths.len() as f64)?;
    let dimension = size.len();
    let strides: Vec<usize> =
        (0..=dimension).map(|axis| cells[..axis].iter().map(|count| count + 1).product()).collect();
    let step = |vertex: usize, axis: usize| vertex / strides[axis] % (cells[axis] + 1);

    let (mut coordinates, mut simplices) = (Vec::new(), Vec::new());
    for vertex in 0..strides[dimension] {
        coordinates.extend((0..dimension).map(|axis| size[axis] * (step(vertex, axis) as f64 / cells[axis] as f64)));
        if (0..dimension).all(|axis| step(vertex, axis) < cells[axis]) {
            for path in paths {
                let mut corner = vertex;
                simplices.push(corner);
                for &axis in *path {
                    corner += strides[axis];
                    simplices.push(corner);
                }
            }
        }
    }

    let mut mesh = Mesh::new(dimension, coordinates, simplices)?;
    let exterior = mesh.exterior_facets();
    for (axis, names) in sides.iter().enumerate() {
        for (name, end) in names.iter().zip([0, cells[axis]]) {
            let on_side = |facet: &&[usize]| facet.iter().all(|&vertex| step(vertex, axis) == end);
            mesh.add_boundary(name, exterior.chunks_exact(dimension).filter(on_side).flatten().copied().collect())?;
        }
    }
    Ok(mesh)
}
