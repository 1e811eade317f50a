//! Interpolation over a surface, by Shepard's method with the lengths of paths for distances.
//!
//! The potentials that serve on a line would not here: on a surface, they have a spike at each point.

use super::foot::Foot;
use super::network::Network;

/// A point on a node is taken to lie this far away, which keeps its weight finite.
const LEAST_LENGTH: f64 = 1e-100;

/// The value at each node.
pub fn interpolate(network: &Network, feet: &[Foot], values: &[f64]) -> Vec<f64> {
    let mut means = vec![0.0; network.points.len()];
    let mut totals = vec![0.0; network.points.len()];
    for (foot, value) in feet.iter().zip(values) {
        for (node, length) in network.path_lengths(foot.to_corners(network)).into_iter().enumerate() {
            if length.is_finite() {
                let weight = length.max(LEAST_LENGTH).powi(-2);
                totals[node] += weight;
                means[node] += weight / totals[node] * (value - means[node]);
            }
        }
    }
    means
}
