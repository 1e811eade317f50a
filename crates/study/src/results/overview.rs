use std::ops::RangeInclusive;

use serde::Serialize;

use crate::choices::Linearize;

/// What was read, and what a run will need.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Overview {
    /// Of this format.
    pub version: u32,
    /// If there is one.
    pub mesh: Option<MeshOverview>,
    /// The number of candidate sensors.
    pub candidates: usize,
    /// Of all of them together.
    pub readings: usize,
    /// Of the noise.
    pub uncertain_parameters: usize,
    /// For each scenario, at the start.
    pub samples: usize,
    /// How far that may grow. Absent where it is fixed.
    pub max_samples: Option<usize>,
    /// A generous estimate for a run.
    pub memory_bytes: u64,
    /// What to know before relying on a run.
    pub warnings: Vec<String>,
    /// What the problem's files left open, and how that was settled.
    pub assumptions: Vec<String>,
    /// The names of the forecasts.
    pub forecasts: Vec<String>,
    /// The problem's keys with every default filled in.
    pub problem: serde_json::Value,
    /// Each scenario's name, and a line on its model. Not serialised, nor are the fields below.
    #[serde(skip)]
    pub models: Vec<(String, String)>,
    /// How many sensors are always on.
    #[serde(skip)]
    pub installed: usize,
    /// How many are never on.
    #[serde(skip)]
    pub excluded: usize,
    /// How many a run may add, if the problem says.
    #[serde(skip)]
    pub budget: Option<RangeInclusive<usize>>,
    /// For each scenario.
    #[serde(skip)]
    pub fresh_samples: usize,
    /// Absent where the sensitivities come from files.
    #[serde(skip)]
    pub linearize: Option<Linearize>,
}

/// A mesh's size and its named parts.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MeshOverview {
    /// 2 or 3.
    pub dimension: usize,
    /// How many.
    pub vertices: usize,
    /// How many.
    pub cells: usize,
    /// Their names.
    pub boundaries: Vec<String>,
    /// Their names.
    pub regions: Vec<String>,
    /// The curves of a Gmsh geometry, or in 3D its surfaces, that the file has facets for.
    pub boundary_entities: Vec<Entity>,
    /// Its surfaces, or in 3D its volumes.
    pub region_entities: Vec<Entity>,
}

/// A part of a Gmsh geometry.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Entity {
    /// Gmsh's own.
    pub number: i32,
    /// Its least and greatest coordinate along each axis.
    pub extent: Vec<[f64; 2]>,
}
