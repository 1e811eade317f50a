use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use fem::{Dirichlet, Locator, Matrix, Space};

use super::outline::{check_velocity, sides, sorted};
use crate::error::{check_finite, check_not_negative};
use crate::{Error, dense};

/// What drives a model: fixed values, boundary fluxes, leaks and sources. Elsewhere the boundary has no flux.
#[derive(Debug, Clone)]
pub struct Forcing {
    space: Arc<Space>,
    /// For each fixed vertex, the sum and the number of the values given to it.
    fixed: BTreeMap<usize, (f64, f64)>,
    load: Vec<f64>,
    /// By each boundary's own name.
    conditions: BTreeMap<String, Condition>,
    leakage: Option<Matrix>,
    wells: Vec<Well>,
    /// The velocity whose load the inflows count, as one vector or as one for each vertex.
    carrier: Option<Vec<f64>>,
}

/// For each unit of length or area, `flux − conductance × u` flows in.
#[derive(Debug, Clone, Default)]
struct Condition {
    is_fixed: bool,
    flux: f64,
    conductance: f64,
}

/// A point source whose rate changes.
#[derive(Debug, Clone)]
pub(crate) struct Well {
    /// One row: the load of a unit rate.
    pub load: Matrix,
    pub schedule: Vec<[f64; 2]>,
}

/// A boundary's inflow, by its weights on the state and on the residual.
pub(super) struct Inflow {
    pub state: Vec<(usize, f64)>,
    pub residual: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Forcing {
    /// No forcing yet.
    pub fn new(space: &Arc<Space>) -> Self {
        Self {
            space: space.clone(),
            fixed: BTreeMap::new(),
            load: vec![0.0; space.unknowns()],
            conditions: BTreeMap::new(),
            leakage: None,
            wells: Vec::new(),
            carrier: None,
        }
    }

    /// Fixes the state on a named boundary. Where two fixed boundaries meet, a vertex takes the mean of their values.
    pub fn fix(mut self, boundary: &str, value: f64) -> Result<Self, Error> {
        check_finite("a fixed value", &[value])?;
        self.condition(boundary)?.is_fixed = true;
        for vertex in self.vertices_of(boundary)? {
            let (sum, count) = self.fixed.entry(vertex).or_default();
            (*sum, *count) = (*sum + value, *count + 1.0);
        }
        Ok(self)
    }

    /// Adds an inward flux for each unit of length or area of a named boundary.
    pub fn flux(mut self, boundary: &str, flux: f64) -> Result<Self, Error> {
        self.condition(boundary)?.flux += flux;
        let load = self.unit_load(boundary)?;
        self.add("a flux", flux, &load)
    }

    /// Lets `conductance × (value − u)` flow in for each unit of length or area of a named boundary, as from a river.
    ///
    /// Your own model must add [`leakage`](Self::leakage) to its matrix.
    pub fn leak(mut self, boundary: &str, value: f64, conductance: f64) -> Result<Self, Error> {
        check_finite("a leaky boundary's value", &[value])?;
        check_not_negative("a conductance", conductance)?;
        self.condition(boundary)?.conductance += conductance;
        let mass = self.space.boundary_mass(self.space.mesh().boundary(boundary)?.indices())?;
        let earlier = self.leakage.as_ref().unwrap_or(self.space.pattern());
        self.leakage = Some(self.space.sum(&[(1.0, earlier), (conductance, &mass)])?);
        self.flux(boundary, conductance * value)
    }

    /// Adds a source at a point for a model in time. Each `[time, rate]` holds from its time on. Before the first there is
    /// none, nor in a steady state.
    pub fn scheduled_source(mut self, point: &[f64], schedule: &[[f64; 2]]) -> Result<Self, Error> {
        check_finite("an entry of a schedule", schedule.as_flattened())?;
        if let Some(pair) = schedule.windows(2).find(|pair| pair[1][0] <= pair[0][0]) {
            return Err(Error::ScheduleOrder { time: pair[1][0], previous: pair[0][0] });
        }
        let load = Locator::new(self.space.mesh()).interpolation(&[point])?;
        self.wells.push(Well { load, schedule: schedule.to_vec() });
        Ok(self)
    }

    /// Adds a source for each unit of area or volume, everywhere.
    pub fn source(self, rate: f64) -> Result<Self, Error> {
        let load = self.space.load(|_| 1.0);
        self.add("a source", rate, &load)
    }

    /// Adds a source for each unit of area or volume of a named region.
    pub fn region_source(self, region: &str, rate: f64) -> Result<Self, Error> {
        let load = self.space.region_load(self.space.mesh().region(region)?.indices())?;
        self.add("a source", rate, &load)
    }

    /// Adds a source at each point. A pumping well has a negative rate.
    pub fn point_sources(self, points: &[impl AsRef<[f64]>], rates: &[f64]) -> Result<Self, Error> {
        crate::error::check_length("the list of rates", points.len(), rates.len())?;
        check_finite("the rate of a well", rates)?;
        if points.is_empty() {
            return Ok(self);
        }
        let mut load = vec![0.0; self.load.len()];
        fem::multiply_transpose(&Locator::new(self.space.mesh()).interpolation(points)?, rates, &mut load)?;
        self.add("a source", 1.0, &load)
    }

    /// Makes each [inflow](crate::Probe::Inflow) count what `velocity` carries across the outline, as well as what
    /// diffuses. Give it the model's own velocity: one vector, or one for each vertex.
    pub fn carried_by(mut self, velocity: &[f64]) -> Result<Self, Error> {
        check_velocity(&self.space, velocity)?;
        self.carrier = Some(velocity.to_vec());
        Ok(self)
    }

    /// Whether the velocity of [`carried_by`](Self::carried_by) enters or leaves the mesh through a named boundary.
    pub fn is_crossed(&self, boundary: &str) -> Result<bool, Error> {
        Ok(!self.carried_in(boundary)?.is_empty())
    }

    /// The weights on the state of what the velocity carries in. It carries nothing in through an inner boundary.
    fn carried_in(&self, boundary: &str) -> Result<Vec<(usize, f64)>, Error> {
        let mesh = self.space.mesh();
        let facets = mesh.boundary(boundary)?.indices().chunks_exact(mesh.dimension());
        let Some(velocity) = &self.carrier else { return Ok(Vec::new()) };
        let named: HashSet<Vec<usize>> = facets.map(sorted).collect();
        let own = sides(&self.space).into_iter().filter(|side| named.contains(&side.vertices));
        Ok(own.flat_map(|side| side.carried_in(&self.space, velocity)).filter(|&(_, weight)| weight != 0.0).collect())
    }

    fn add(mut self, what: &'static str, scale: f64, load: &[f64]) -> Result<Self, Error> {
        check_finite(what, &[scale])?;
        dense::add_scaled(&mut self.load, scale, load);
        Ok(self)
    }

    fn condition(&mut self, boundary: &str) -> Result<&mut Condition, Error> {
        Ok(self.conditions.entry(self.space.mesh().boundary(boundary)?.name().into()).or_default())
    }

    fn vertices_of(&self, boundary: &str) -> Result<Vec<usize>, Error> {
        let mut vertices = self.space.mesh().boundary(boundary)?.indices().to_vec();
        vertices.sort_unstable();
        vertices.dedup();
        Ok(vertices)
    }

    fn unit_load(&self, boundary: &str) -> Result<Vec<f64>, Error> {
        Ok(self.space.boundary_load(self.space.mesh().boundary(boundary)?.indices(), |_| 1.0)?)
    }

    /// Fixed boundaries that meet share their common vertices equally.
    pub(super) fn inflow(&self, boundary: &str) -> Result<Inflow, Error> {
        let (vertices, load) = (self.vertices_of(boundary)?, self.unit_load(boundary)?);
        let name = self.space.mesh().boundary(boundary)?.name();
        let Condition { is_fixed, flux, conductance } = self.conditions.get(name).cloned().unwrap_or_default();
        let leaked = vertices.iter().map(|&vertex| (vertex, -conductance * load[vertex]));
        Ok(Inflow {
            state: leaked.chain(self.carried_in(boundary)?).collect(),
            residual: vertices
                .iter()
                .filter(|_| is_fixed)
                .map(|vertex| (*vertex, self.fixed[vertex].1.recip()))
                .collect(),
            constant: flux * load.iter().sum::<f64>(),
        })
    }

    /// `Σ conductance ∮ φ_i φ_j` over the leaky boundaries, if there are any.
    pub fn leakage(&self) -> Option<&Matrix> {
        self.leakage.as_ref()
    }

    pub(crate) fn wells(&self) -> &[Well] {
        &self.wells
    }

    /// The fixed values, however few.
    pub(crate) fn fixed_values(&self) -> Result<Dirichlet, Error> {
        let mut dirichlet = Dirichlet::new(self.space.mesh());
        for (&vertex, (sum, count)) in &self.fixed {
            dirichlet.fix(vertex, sum / count)?;
        }
        Ok(dirichlet)
    }

    /// The space.
    pub fn space(&self) -> &Arc<Space> {
        &self.space
    }

    /// The load vector of all the fluxes and sources.
    pub fn load(&self) -> &[f64] {
        &self.load
    }

    /// The fixed values, provided that they or the leaks reach every part of the mesh, as a unique steady state needs.
    pub fn dirichlet(&self) -> Result<Dirichlet, Error> {
        let leaks = self.leakage.iter().flatten().filter(|(entry, _)| **entry > 0.0).map(|(_, (vertex, _))| vertex);
        let mut frontier: Vec<usize> = self.fixed.keys().copied().chain(leaks).collect();
        if frontier.is_empty() {
            return Err(Error::NoFixedValue);
        }
        let couplings = self.space.pattern();
        let mut reached = vec![false; self.load.len()];
        while let Some(vertex) = frontier.pop() {
            if !std::mem::replace(&mut reached[vertex], true) {
                frontier.extend(
                    couplings.indices()[couplings.indptr().outer_inds_sz(vertex)]
                        .iter()
                        .filter(|&&next| !reached[next]),
                );
            }
        }
        match reached.iter().position(|&reached| !reached) {
            Some(vertex) => Err(Error::FloatingPart { point: self.space.mesh().vertex(vertex).to_vec() }),
            None => self.fixed_values(),
        }
    }
}
