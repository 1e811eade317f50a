//! Which conditions make up the flow through some named boundaries.

use std::collections::HashSet;

use fem::Group;

use super::exchange::Exchange;
use super::outline::sorted;
use super::{Forcing, Scalar};
use crate::Error;

/// The place at which an inflow is read.
///
/// A boundary with a condition counts that condition alone, so that the flows through all such boundaries balance the
/// sources even where they overlap. Any other counts each condition on the facets that it covers.
pub(super) struct Gauge {
    pub stretches: Vec<Stretch>,
    /// The weights on the state of what a velocity carries in.
    pub carried: Vec<(usize, f64)>,
}

/// The facets of one boundary on which a gauge counts that boundary's condition.
pub(super) struct Stretch {
    pub boundary: String,
    /// Each vertex of those facets, with `∮ φ` over them.
    weights: Vec<(usize, f64)>,
    /// Each vertex that the boundary fixes there, with the share of its residual that flows through those facets.
    pub residual: Vec<(usize, f64)>,
}

impl Gauge {
    pub fn new(forcing: &Forcing, boundaries: &[impl AsRef<str>]) -> Result<Self, Error> {
        if boundaries.is_empty() {
            return Err(Error::Length { what: "the list of boundaries", expected: 1, found: 0 });
        }
        let mesh = forcing.space().mesh();
        let named: Vec<&Group> =
            boundaries.iter().map(|name| mesh.boundary(name.as_ref())).collect::<Result<_, _>>()?;
        let facets_of = |group: &Group| group.indices().chunks_exact(mesh.dimension()).map(sorted).collect::<Vec<_>>();
        let covers = named.iter().filter(|group| !forcing.is_driven(group.name()));
        let covered: HashSet<Vec<usize>> = covers.flat_map(|group| facets_of(group)).collect();

        let mut stretches = Vec::new();
        for group in mesh.boundaries() {
            if named.iter().any(|other| other.name() == group.name()) {
                stretches.push(Stretch::new(forcing, group, group.indices())?);
            } else if !covered.is_empty() && forcing.is_driven(group.name()) {
                let facets = group.indices().chunks_exact(mesh.dimension());
                let shared: Vec<usize> =
                    facets.filter(|facet| covered.contains(&sorted(facet))).flatten().copied().collect();
                if !shared.is_empty() {
                    stretches.push(Stretch::new(forcing, group, &shared)?);
                }
            }
        }
        let carried = forcing.carried_in(&named.iter().flat_map(|group| facets_of(group)).collect());
        Ok(Self { stretches, carried })
    }
}

impl Stretch {
    /// Fixed boundaries that meet share their common vertices equally. Within one, facets share by their sizes.
    fn new(forcing: &Forcing, boundary: &Group, facets: &[usize]) -> Result<Self, Error> {
        let space = forcing.space();
        let load = space.boundary_load(facets, |_| 1.0)?;
        let mut vertices = sorted(facets);
        vertices.dedup();
        let mut residual = Vec::new();
        if forcing.is_fixed(boundary.name()) {
            let whole = space.boundary_load(boundary.indices(), |_| 1.0)?;
            for &vertex in &vertices {
                residual.push((vertex, load[vertex] / whole[vertex] / forcing.fixed_count(vertex)));
            }
        }
        let weights = vertices.into_iter().map(|vertex| (vertex, load[vertex])).collect();
        Ok(Self { boundary: boundary.name().into(), weights, residual })
    }

    /// What an exchange brings in here where the state is zero.
    pub fn constant(&self, exchange: &Exchange) -> f64 {
        let size: f64 = self.weights.iter().map(|(_, weight)| weight).sum();
        let varying = self.weights.iter().filter_map(|&(vertex, weight)| Some(weight * exchange.varying.get(vertex)?));
        exchange.flux * size + varying.sum::<f64>()
    }

    /// The weights on the state of what an exchange brings in here.
    pub fn on_state(&self, exchange: &Exchange) -> impl Iterator<Item = (usize, f64)> {
        self.weights.iter().map(|&(vertex, weight)| (vertex, -exchange.conductance * weight))
    }
}

impl Forcing {
    /// Whether the [flow through these boundaries](crate::Probe::TotalInflow) is known without solving.
    ///
    /// It is, unless some part of them has a value or an unknown flux, or is [crossed](Self::is_crossed) by a velocity.
    pub fn is_inflow_known(&self, boundaries: &[impl AsRef<str>]) -> Result<bool, Error> {
        let gauge = Gauge::new(self, boundaries)?;
        let is_open = |name: &String| self.has_value(name) || self.scalars().contains(&Scalar::Flux(name.clone()));
        Ok(gauge.carried.is_empty() && !gauge.stretches.iter().any(|stretch| is_open(&stretch.boundary)))
    }
}
