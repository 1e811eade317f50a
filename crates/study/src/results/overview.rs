//! The result of checking a problem before a run.

use std::ops::RangeInclusive;

use serde::Serialize;

use crate::choices::{Linearize, Solver};

/// What was read of a problem, and what a run of it will need.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Overview {
    /// The version of the result's format, which is [`VERSION`](super::VERSION).
    pub version: u32,
    /// The mesh's size and named parts, or `None` if the problem has no mesh.
    pub mesh: Option<MeshOverview>,
    /// The number of candidate sensors.
    pub candidates: usize,
    /// The number of readings of all the candidates together.
    pub readings: usize,
    /// The number of noise parameters that have a range, and not a fixed value.
    pub uncertain_parameters: usize,
    /// The number of samples with which a run starts, for each scenario.
    pub samples: usize,
    /// The number to which the samples may grow, or `None` if their number is fixed.
    pub max_samples: Option<usize>,
    /// A generous estimate of the memory that a run needs, in bytes.
    pub memory_bytes: u64,
    /// The solver that a built-in model gets, which is never `Auto`. It is `None` for any other model.
    pub solver: Option<Solver>,
    /// Roughly how long one core takes for one sample of a built-in model, from a count of its work.
    pub seconds_per_sample: Option<f64>,
    /// The cautions to read before relying on a run.
    pub warnings: Vec<String>,
    /// What the problem's files left open, and how each point was settled.
    pub assumptions: Vec<String>,
    /// The names of the forecasts.
    pub forecasts: Vec<String>,
    /// The problem's keys, with every default filled in.
    pub problem: serde_json::Value,
    /// Each scenario's name, with a line that describes its model. They are not serialised.
    #[serde(skip)]
    pub models: Vec<(String, String)>,
    /// The number of installed sensors, which are on in every design. It is not serialised.
    #[serde(skip)]
    pub installed: usize,
    /// The number of excluded candidates, which are on in no design. It is not serialised.
    #[serde(skip)]
    pub excluded: usize,
    /// The least and the greatest number of sensors that a run may add, or `None` if the problem has no budget. It is
    /// not serialised.
    #[serde(skip)]
    pub budget: Option<RangeInclusive<usize>>,
    /// The number of fresh samples for each scenario, which may rise if the samples grow. It is not serialised.
    #[serde(skip)]
    pub fresh_samples: usize,
    /// The point at which each sample will be linearised, or `None` if the sensitivities come from files. It is not
    /// serialised.
    #[serde(skip)]
    pub linearize: Option<Linearize>,
}

/// A mesh's size and its named parts.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MeshOverview {
    /// The mesh's dimension, which is 2 or 3.
    pub dimension: usize,
    /// The number of vertices.
    pub vertices: usize,
    /// The number of triangles or tetrahedra.
    pub cells: usize,
    /// The names of the mesh's boundaries.
    pub boundaries: Vec<String>,
    /// The names of the mesh's regions.
    pub regions: Vec<String>,
    /// The curves of a Gmsh geometry, or in 3D its surfaces, for which the mesh file has facets.
    pub boundary_entities: Vec<Entity>,
    /// The surfaces of a Gmsh geometry, or in 3D its volumes.
    pub region_entities: Vec<Entity>,
}

/// A curve, a surface or a volume of a Gmsh geometry.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Entity {
    /// The number that Gmsh gives the entity.
    pub number: i32,
    /// The entity's least and greatest coordinate along each axis.
    pub extent: Vec<[f64; 2]>,
}
