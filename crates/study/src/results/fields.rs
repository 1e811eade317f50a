use std::sync::Arc;

use fem::{Mesh, Space};

/// One candidate sensor.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// As designs list it.
    pub name: String,
    /// That of its first reading: one to three coordinates.
    pub position: Option<Vec<f64>>,
    /// Where sensors have costs.
    pub cost: Option<f64>,
    /// Whether it may never be on.
    pub excluded: bool,
}

/// What is known of each parameter: with a mesh, of the field at each vertex.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fields {
    /// The mean before any reading.
    pub prior_mean: Vec<f64>,
    /// The standard deviation before any reading.
    pub prior_std: Vec<f64>,
    /// And after. For a design it is at the worst case, and the root of a mean over the first samples.
    pub posterior_std: Vec<f64>,
    /// For an inversion, the MAP point.
    pub map: Option<Vec<f64>>,
    /// The model's velocity, if it has one: a vector for each vertex.
    pub velocity: Option<Vec<f64>>,
    /// For a model in time, its state at up to 41 of its steps.
    pub frames: Vec<Frame>,
    /// For a model in time, what the first sensors of a design are expected to read.
    pub records: Vec<Record>,
    space: Option<Arc<Space>>,
}

/// A model's state at each vertex, at one time.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Frame {
    /// From the start.
    pub time: f64,
    /// For the prior mean or, in an inversion, for the MAP point.
    pub state: Vec<f64>,
    /// For one draw from the prior. Absent in an inversion.
    pub drawn_state: Option<Vec<f64>>,
}

/// A sensor's readings at one place, as the prior expects them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Record {
    /// Of the sensor.
    pub name: String,
    /// Rising.
    pub times: Vec<f64>,
    /// At each.
    pub mean: Vec<f64>,
    /// At each, without the noise.
    pub std: Vec<f64>,
}

impl Fields {
    pub(crate) fn new(
        space: Option<Arc<Space>>,
        prior: &dyn bayes::Prior,
        posterior_variances: Vec<f64>,
    ) -> Result<Self, bayes::Error> {
        let [prior_std, posterior_std] =
            [prior.variances()?, posterior_variances].map(|variances| variances.into_iter().map(f64::sqrt).collect());
        Ok(Self {
            prior_mean: prior.mean().to_vec(),
            prior_std,
            posterior_std,
            map: None,
            velocity: None,
            frames: Vec::new(),
            records: Vec::new(),
            space,
        })
    }

    /// The mesh, if the parameter is a field on one.
    pub fn mesh(&self) -> Option<&Mesh> {
        self.space.as_deref().map(Space::mesh)
    }
}
