//! Interpolation along lines, which may branch or close.
//!
//! The values are the potentials in a wire that is held at the table's points. They are linear in the arc length between
//! those, and constant along a loose end.

use fem::SymbolicCholesky;
use fem::sprs::TriMat;

use super::foot::{Foot, share_along};
use super::network::{Network, distance};
use crate::Error;

/// A point on a node is taken to lie this share of a segment away, which keeps its conductance finite.
const LEAST_SHARE: f64 = 1e-15;

/// A point counts as at most this many segments past a loose end, or its hold on the line would be lost in rounding.
const FARTHEST_SHARE: f64 = 1e6;

/// A point of the table, at a share of the way along its segment.
#[derive(Clone, Copy)]
struct Station {
    share: f64,
    value: f64,
}

/// Kirchhoff's equations for the nodes.
struct Wire {
    conductances: TriMat<f64>,
    currents: Vec<f64>,
}

/// The value at each node.
pub fn interpolate(network: &Network, feet: &[Foot], values: &[f64]) -> Result<Vec<f64>, Error> {
    // Differences keep a large datum from costing digits.
    let datum = values[0];
    let mut by_segment = vec![Vec::new(); network.facets.len()];
    for (foot, value) in feet.iter().zip(values) {
        by_segment[foot.facet].push(Station { share: share_of(network, foot), value: value - datum });
    }
    let nodes = network.points.len();
    let mut wire = Wire { conductances: TriMat::new((nodes, nodes)), currents: vec![0.0; nodes] };
    for (ends, stations) in network.facets.iter().zip(&by_segment) {
        wire.add_segment(ends[0], ends[1], distance(network.points[ends[0]], network.points[ends[1]]), stations);
    }
    let matrix = wire.conductances.to_csr();
    let mut potentials = wire.currents;
    SymbolicCholesky::new(&matrix)?.factor(&matrix)?.solve(&mut potentials)?;
    Ok(potentials.iter().map(|potential| datum + potential).collect())
}

/// The share of the way along its segment at which a point lies. It is below 0 or above 1 only past a loose end.
fn share_of(network: &Network, foot: &Foot) -> f64 {
    let ends = &network.facets[foot.facet];
    let is_loose = |node: usize| network.neighbours[node].len() == 1;
    let least = if is_loose(ends[0]) { -FARTHEST_SHARE } else { 0.0 };
    let most = if is_loose(ends[1]) { FARTHEST_SHARE } else { 1.0 };
    share_along(network.points[ends[0]], network.points[ends[1]], foot.point).clamp(least, most)
}

impl Wire {
    fn add_segment(&mut self, start: usize, end: usize, length: f64, stations: &[Station]) {
        let within = stations.iter().filter(|station| (0.0..=1.0).contains(&station.share));
        if within.clone().next().is_none() {
            for (node, other) in [(start, end), (end, start)] {
                self.conductances.add_triplet(node, node, length.recip());
                self.conductances.add_triplet(node, other, -length.recip());
            }
        }
        self.hold(start, 0.0, length, within.clone());
        self.hold(end, 1.0, length, within);
        self.hold(start, 0.0, length, stations.iter().filter(|station| station.share < 0.0));
        self.hold(end, 1.0, length, stations.iter().filter(|station| station.share > 1.0));
    }

    /// Joins a node, which lies at this `share` of a segment, to the nearest of some stations, or to their mean if several are.
    fn hold<'a>(&mut self, node: usize, share: f64, length: f64, stations: impl Iterator<Item = &'a Station> + Clone) {
        let gap = |station: &Station| (station.share - share).abs();
        let Some(least) = stations.clone().map(gap).reduce(f64::min) else { return };
        let nearest: Vec<f64> = stations.filter(|station| gap(station) == least).map(|station| station.value).collect();
        let conductance = (least.max(LEAST_SHARE) * length).recip();
        self.conductances.add_triplet(node, node, conductance);
        self.currents[node] += conductance * nearest.iter().sum::<f64>() / nearest.len() as f64;
    }
}
