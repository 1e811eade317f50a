use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use fem::{Dirichlet, Locator, Matrix, Space};

use super::Scalar;
use super::exchange::Exchange;
use super::outline::{check_velocity, sides, sorted};
use super::products::product;
use crate::error::{check_finite, check_length, check_not_negative};
use crate::{Error, dense};

/// What drives a model: fixed values, boundary fluxes, leaks and sources. Elsewhere the boundary has no flux.
#[derive(Debug, Clone)]
pub struct Forcing {
    space: Arc<Space>,
    /// For each fixed vertex, the sum and the number of the values given to it.
    fixed: BTreeMap<usize, (f64, f64)>,
    load: Vec<f64>,
    /// The part of the load that crosses no boundary.
    sources: Vec<f64>,
    /// By each boundary's own name.
    conditions: BTreeMap<String, Condition>,
    leakage: Option<Matrix>,
    wells: Vec<Well>,
    /// The velocity whose load the inflows count, as one vector or as one for each vertex.
    carrier: Option<Vec<f64>>,
    scalars: Vec<Scalar>,
}

/// All that has been stated of one boundary.
#[derive(Debug, Clone, Default)]
struct Condition {
    /// How many times it was fixed.
    fixings: u32,
    is_leaky: bool,
    exchanges: Vec<Exchange>,
}

/// A point source whose rate changes.
#[derive(Debug, Clone)]
pub(crate) struct Well {
    /// One row: the load of a unit rate.
    pub load: Matrix,
    pub schedule: Vec<[f64; 2]>,
}

impl Forcing {
    /// No forcing yet.
    pub fn new(space: &Arc<Space>) -> Self {
        Self {
            space: space.clone(),
            fixed: BTreeMap::new(),
            load: vec![0.0; space.unknowns()],
            sources: vec![0.0; space.unknowns()],
            conditions: BTreeMap::new(),
            leakage: None,
            wells: Vec::new(),
            carrier: None,
            scalars: Vec::new(),
        }
    }

    /// Fixes the state on a named boundary. Where two fixed boundaries meet, a vertex takes the mean of their values.
    pub fn fix(self, boundary: &str, value: f64) -> Result<Self, Error> {
        check_finite("a fixed value", &[value])?;
        self.fix_each(boundary, |_| value)
    }

    /// Fixes the state on a named boundary to values that vary along it, such as a [`Profile`](crate::Profile)'s.
    ///
    /// `values` has an entry for each vertex of the mesh. Only those on the boundary are read.
    pub fn fix_along(self, boundary: &str, values: &[f64]) -> Result<Self, Error> {
        let values = self.only_on(boundary, values)?;
        self.fix_each(boundary, |vertex| values[vertex])
    }

    fn fix_each(mut self, boundary: &str, value: impl Fn(usize) -> f64) -> Result<Self, Error> {
        self.condition(boundary)?.fixings += 1;
        for vertex in self.vertices_of(boundary)? {
            let (sum, count) = self.fixed.entry(vertex).or_default();
            *sum += value(vertex);
            *count += 1.0;
        }
        Ok(self)
    }

    /// Adds an inward flux for each unit of length or area of a named boundary.
    pub fn flux(self, boundary: &str, flux: f64) -> Result<Self, Error> {
        self.add_exchange(boundary, Exchange::of_flux(flux))
    }

    /// Lets `conductance × (value − u)` flow in for each unit of length or area of a named boundary, as from a river.
    ///
    /// Your own model must add [`leakage`](Self::leakage) to its matrix.
    pub fn leak(self, boundary: &str, value: f64, conductance: f64) -> Result<Self, Error> {
        check_finite("a leaky boundary's value", &[value])?;
        self.add_leak(boundary, Exchange { flux: conductance * value, varying: Vec::new(), conductance })
    }

    /// Makes a named boundary [leak](Self::leak) towards values that vary along it, such as a sloping river's stage.
    ///
    /// `values` has an entry for each vertex of the mesh. Only those on the boundary are read.
    pub fn leak_along(self, boundary: &str, values: &[f64], conductance: f64) -> Result<Self, Error> {
        let varying = self.only_on(boundary, values)?.iter().map(|value| conductance * value).collect();
        self.add_leak(boundary, Exchange { flux: 0.0, varying, conductance })
    }

    fn add_leak(mut self, boundary: &str, leak: Exchange) -> Result<Self, Error> {
        check_not_negative("a conductance", leak.conductance)?;
        self.condition(boundary)?.is_leaky = true;
        let earlier = self.leakage.as_ref().unwrap_or(self.space.pattern());
        self.leakage = Some(self.space.sum(&[(1.0, earlier), (leak.conductance, &self.boundary_mass(boundary)?)])?);
        self.add_exchange(boundary, leak)
    }

    fn add_exchange(mut self, boundary: &str, exchange: Exchange) -> Result<Self, Error> {
        let unit_load = self.space.boundary_load(self.space.mesh().boundary(boundary)?.indices(), |_| 1.0)?;
        check_finite("a flux", &[exchange.flux])?;
        check_finite("a flux", &exchange.varying)?;
        dense::add_scaled(&mut self.load, exchange.flux, &unit_load);
        if !exchange.varying.is_empty() {
            let load = product(&self.boundary_mass(boundary)?, &exchange.varying)?;
            dense::add_scaled(&mut self.load, 1.0, &load);
        }
        self.condition(boundary)?.exchanges.push(exchange);
        Ok(self)
    }

    /// Makes one more number unknown. A model's parameter has the field's value at each vertex, and then the scalars in
    /// the order of these calls.
    ///
    /// A boundary must be fixed or leaky before its value or its conductance can be unknown. [`load`](Self::load),
    /// [`leakage`](Self::leakage) and [`dirichlet`](Self::dirichlet) stay those for scalars of zero, and a
    /// [`Drive`](crate::Drive) gives them for any others.
    pub fn unknown(mut self, scalar: Scalar) -> Result<Self, Error> {
        let scalar = scalar.placed(self.space.mesh())?;
        // Two wells may stand at one point.
        if self.scalars.contains(&scalar) && !matches!(scalar, Scalar::Rate(_)) {
            return Err(scalar.refused("it is unknown already; state it once"));
        }
        match &scalar {
            Scalar::Value(name) if !self.has_value(name) => {
                return Err(scalar.refused("the boundary has none; fix it or let it leak first"));
            }
            Scalar::LogConductance(name) if !self.leaks(name).is_leak() => {
                return Err(scalar.refused("the boundary does not leak; give it a positive conductance first"));
            }
            Scalar::Flux(name) => {
                self.condition(name)?;
            }
            Scalar::Source
            | Scalar::RegionSource(_)
            | Scalar::Rate(_)
            | Scalar::Value(_)
            | Scalar::LogConductance(_) => {}
        }
        self.scalars.push(scalar);
        Ok(self)
    }

    /// The [unknown](Self::unknown) numbers, in the order in which they follow the field in a parameter.
    pub fn scalars(&self) -> &[Scalar] {
        &self.scalars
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
        self.add_source(rate, &load)
    }

    /// Adds a source for each unit of area or volume of a named region.
    pub fn region_source(self, region: &str, rate: f64) -> Result<Self, Error> {
        let load = self.space.region_load(self.space.mesh().region(region)?.indices())?;
        self.add_source(rate, &load)
    }

    /// Adds a source at each point. A pumping well has a negative rate.
    pub fn point_sources(self, points: &[impl AsRef<[f64]>], rates: &[f64]) -> Result<Self, Error> {
        check_length("the list of rates", points.len(), rates.len())?;
        check_finite("the rate of a well", rates)?;
        if points.is_empty() {
            return Ok(self);
        }
        let mut load = vec![0.0; self.load.len()];
        fem::multiply_transpose(&Locator::new(self.space.mesh()).interpolation(points)?, rates, &mut load)?;
        self.add_source(1.0, &load)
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
        let mesh = self.space.mesh();
        let facets = mesh.boundary(boundary)?.indices().chunks_exact(mesh.dimension());
        Ok(!self.carried_in(&facets.map(sorted).collect()).is_empty())
    }

    /// The weights on the state of what the velocity carries in through some facets, each of which has its vertices in
    /// rising order. It carries nothing in through an inner facet.
    pub(super) fn carried_in(&self, facets: &HashSet<Vec<usize>>) -> Vec<(usize, f64)> {
        let Some(velocity) = &self.carrier else { return Vec::new() };
        let own = sides(&self.space).into_iter().filter(|side| facets.contains(&side.vertices));
        own.flat_map(|side| side.carried_in(&self.space, velocity)).filter(|&(_, weight)| weight != 0.0).collect()
    }

    fn add_source(mut self, rate: f64, load: &[f64]) -> Result<Self, Error> {
        check_finite("a source", &[rate])?;
        dense::add_scaled(&mut self.load, rate, load);
        dense::add_scaled(&mut self.sources, rate, load);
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

    /// The `values` at a boundary's vertices, with zeros at all the others.
    fn only_on(&self, boundary: &str, values: &[f64]) -> Result<Vec<f64>, Error> {
        check_length("the list of values at the mesh's vertices", self.space.unknowns(), values.len())?;
        let mut own = vec![0.0; values.len()];
        for vertex in self.vertices_of(boundary)? {
            own[vertex] = values[vertex];
        }
        check_finite("a boundary's value", &own)?;
        Ok(own)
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

/// These tell what has been stated. They know a boundary by its own name, and not by its number.
impl Forcing {
    pub(super) fn sources(&self) -> &[f64] {
        &self.sources
    }

    pub(super) fn driven_boundaries(&self) -> impl Iterator<Item = &str> {
        self.conditions.keys().map(String::as_str)
    }

    pub(super) fn is_driven(&self, boundary: &str) -> bool {
        self.conditions.contains_key(boundary)
    }

    pub(super) fn is_fixed(&self, boundary: &str) -> bool {
        self.conditions.get(boundary).is_some_and(|condition| condition.fixings > 0)
    }

    pub(super) fn has_value(&self, boundary: &str) -> bool {
        self.is_fixed(boundary) || self.conditions.get(boundary).is_some_and(|condition| condition.is_leaky)
    }

    /// How many values a fixed vertex takes the mean of.
    pub(super) fn fixed_count(&self, vertex: usize) -> f64 {
        self.fixed[&vertex].1
    }

    /// Each vertex that a boundary fixes, with the weight of the boundary's value in the vertex's own.
    pub(super) fn shares_of_fixed_values(&self, boundary: &str) -> Result<Vec<(usize, f64)>, Error> {
        if !self.is_fixed(boundary) {
            return Ok(Vec::new());
        }
        let fixings = f64::from(self.conditions[boundary].fixings);
        Ok(self.vertices_of(boundary)?.into_iter().map(|vertex| (vertex, fixings / self.fixed_count(vertex))).collect())
    }

    pub(super) fn boundary_mass(&self, boundary: &str) -> Result<Matrix, Error> {
        Ok(self.space.boundary_mass(self.space.mesh().boundary(boundary)?.indices())?)
    }

    fn exchanges(&self, boundary: &str) -> impl Iterator<Item = &Exchange> {
        self.conditions.get(boundary).into_iter().flat_map(|condition| &condition.exchanges)
    }

    /// A boundary's leaks together, without its fluxes.
    pub(super) fn leaks(&self, boundary: &str) -> Exchange {
        Exchange::sum(self.exchanges(boundary).filter(|exchange| exchange.is_leak()))
    }

    /// Which of the scalars is the logarithm of a boundary's conductance, if any is.
    pub(super) fn unknown_conductance(&self, boundary: &str) -> Option<usize> {
        self.scalars.iter().position(|scalar| matches!(scalar, Scalar::LogConductance(name) if name == boundary))
    }

    /// What crosses a boundary, apart from the terms that depend on a scalar.
    pub(super) fn known_exchange(&self, boundary: &str) -> Exchange {
        let leaks_are_known = self.unknown_conductance(boundary).is_none();
        Exchange::sum(self.exchanges(boundary).filter(|exchange| leaks_are_known || !exchange.is_leak()))
    }
}
