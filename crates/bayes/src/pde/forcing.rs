use std::collections::BTreeMap;
use std::sync::Arc;

use fem::{Dirichlet, Locator, Space};

use crate::error::check_finite;
use crate::{Error, dense};

/// What drives a steady model: fixed values, boundary fluxes and sources. Elsewhere the boundary has no flux.
#[derive(Debug, Clone)]
pub struct Forcing {
    space: Arc<Space>,
    /// For each fixed vertex, the sum and the number of the values given to it.
    fixed: BTreeMap<usize, (f64, f64)>,
    load: Vec<f64>,
}

impl Forcing {
    /// No forcing yet.
    pub fn new(space: &Arc<Space>) -> Self {
        Self { space: space.clone(), fixed: BTreeMap::new(), load: vec![0.0; space.unknowns()] }
    }

    /// Fixes the state on a named boundary. Where two fixed boundaries meet, a vertex takes the mean of their values.
    pub fn fix(mut self, boundary: &str, value: f64) -> Result<Self, Error> {
        check_finite("a fixed value", &[value])?;
        let mut vertices = self.space.mesh().boundary(boundary)?.indices().to_vec();
        vertices.sort_unstable();
        vertices.dedup();
        for vertex in vertices {
            let (sum, count) = self.fixed.entry(vertex).or_default();
            (*sum, *count) = (*sum + value, *count + 1.0);
        }
        Ok(self)
    }

    /// Adds an inward flux for each unit of length or area of a named boundary.
    pub fn flux(self, boundary: &str, flux: f64) -> Result<Self, Error> {
        let load = self.space.boundary_load(self.space.mesh().boundary(boundary)?.indices(), |_| 1.0)?;
        self.add("a flux", flux, &load)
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

    fn add(mut self, what: &'static str, scale: f64, load: &[f64]) -> Result<Self, Error> {
        check_finite(what, &[scale])?;
        dense::add_scaled(&mut self.load, scale, load);
        Ok(self)
    }

    /// The space.
    pub fn space(&self) -> &Arc<Space> {
        &self.space
    }

    /// The load vector of all the fluxes and sources.
    pub fn load(&self) -> &[f64] {
        &self.load
    }

    /// The fixed values, provided that they reach every part of the mesh, as a unique solution needs.
    pub fn dirichlet(&self) -> Result<Dirichlet, Error> {
        if self.fixed.is_empty() {
            return Err(Error::NoFixedValue);
        }
        let mut dirichlet = Dirichlet::new(self.space.mesh());
        for (&vertex, (sum, count)) in &self.fixed {
            dirichlet.fix(vertex, sum / count)?;
        }
        let couplings = self.space.pattern();
        let mut reached = vec![false; self.load.len()];
        let mut frontier: Vec<usize> = self.fixed.keys().copied().collect();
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
            None => Ok(dirichlet),
        }
    }
}
