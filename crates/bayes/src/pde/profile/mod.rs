//! A table of values, interpolated along a boundary.

mod foot;
mod line;
mod network;
mod surface;

use fem::Mesh;
use foot::Foot;
use network::Network;

use crate::Error;
use crate::error::{check_length, check_moderate};

/// Values that vary along a named boundary, for [`fix_along`](crate::Forcing::fix_along) and
/// [`leak_along`](crate::Forcing::leak_along).
///
/// Each point of a table stands for the nearest place on the boundary. Values then travel only within the boundary, so a
/// meander takes none from across the land, and all lie between the table's least and greatest.
///
/// - On a line, they are linear in the arc length between two points, and constant beyond the last. A junction takes the mean
///   of the next point on each branch, weighted by the inverse of its distance. A point past the line's end counts as lying
///   on its straight continuation.
/// - On a surface, they are the mean of all points, weighted by the inverse square of the shortest path along its edges.
///
/// ```
/// use bayes::Profile;
/// use fem::Mesh;
///
/// let mesh = Mesh::rectangle([400.0, 100.0], [4, 1])?;
/// let stage = Profile::new(&mesh, "bottom", &[[50.0, -3.0], [250.0, 0.0]], &[52.0, 48.0])?;
/// assert!((stage.values()[1] - 51.0).abs() < 1e-9);
/// assert!((stage.distances()[0] - 3.0).abs() < 1e-9);
/// # Ok::<(), bayes::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Profile {
    values: Vec<f64>,
    distances: Vec<f64>,
}

impl Profile {
    /// Interpolates `values` at `points`, which may come in any order. Each separate piece of the boundary needs a point.
    pub fn new(mesh: &Mesh, boundary: &str, points: &[impl AsRef<[f64]>], values: &[f64]) -> Result<Self, Error> {
        check_length("the table", points.len().max(1), points.len())?;
        check_length("the table's list of values", points.len(), values.len())?;
        check_moderate("a value in the table", values)?;
        for point in points {
            check_length("a point of the table", mesh.dimension(), point.as_ref().len())?;
            check_moderate("a coordinate in the table", point.as_ref())?;
        }
        let network = Network::new(mesh, mesh.boundary(boundary)?.indices());
        let feet: Vec<Foot> = points.iter().map(|point| Foot::nearest(&network, point.as_ref())).collect();
        let paths = network.path_lengths(feet.iter().flat_map(|foot| foot.to_corners(&network)));
        if let Some(node) = paths.iter().position(|length| length.is_infinite()) {
            let point = mesh.vertex(network.vertices[node]).to_vec();
            return Err(Error::BareStretch { boundary: boundary.into(), point });
        }
        let at_nodes = if mesh.dimension() == 2 {
            line::interpolate(&network, &feet, values)?
        } else {
            surface::interpolate(&network, &feet, values)
        };
        let mut at_vertices = vec![0.0; mesh.vertex_count()];
        for (&vertex, value) in network.vertices.iter().zip(at_nodes) {
            at_vertices[vertex] = value;
        }
        Ok(Self { values: at_vertices, distances: feet.iter().map(|foot| foot.distance).collect() })
    }

    /// The value at each vertex of the mesh, which is zero off the boundary.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// How far each point of the table lies from the boundary. If all lie far, the table is likely in other coordinates.
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }
}
