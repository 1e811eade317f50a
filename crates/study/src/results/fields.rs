//! The parts of a result that maps and plots are drawn from. They are not serialised.

use std::sync::Arc;

use fem::{Mesh, Space};

/// One candidate sensor, with what a map or a table shows of it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// The candidate's name, as designs list it.
    pub name: String,
    /// The one to three coordinates of the candidate's first reading, or `None` if that reading has no position.
    pub position: Option<Vec<f64>>,
    /// The candidate's cost, or `None` if the problem gives its sensors no costs.
    pub cost: Option<f64>,
    /// Whether the problem bars this candidate from every design.
    pub excluded: bool,
}

/// What is known of each of the model's parameters. With a mesh, those are the unknown field's values at the vertices.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fields {
    /// Each parameter's mean before any reading.
    pub prior_mean: Vec<f64>,
    /// Each parameter's standard deviation before any reading.
    pub prior_std: Vec<f64>,
    /// Each parameter's standard deviation after the readings. For a design, it is taken at the worst case, and is the
    /// root of the mean posterior variance over the first samples.
    pub posterior_std: Vec<f64>,
    /// Each parameter's value at the MAP point of the data. It is `None` for a design without data.
    pub map: Option<Vec<f64>>,
    /// The model's velocity as one vector for each vertex, laid end to end. It is `None` if the model has no velocity.
    pub velocity: Option<Vec<f64>>,
    /// The model's state at up to 41 of its time steps. The list is empty for a steady model.
    pub frames: Vec<Frame>,
    /// What the design's first sensors are expected to read, the new sensors first. The list is empty for a steady
    /// model, and in an inversion.
    pub records: Vec<Record>,
    space: Option<Arc<Space>>,
}

/// A model's state at one time.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Frame {
    /// The time since the start of the simulation, in the model's own unit.
    pub time: f64,
    /// The state at each vertex when the parameters are the prior mean or, given data, their MAP point.
    pub state: Vec<f64>,
    /// The state at each vertex when the parameters are one draw from the prior. It is `None` in an inversion.
    pub drawn_state: Option<Vec<f64>>,
}

/// One sensor's readings over time at one place, as the prior expects them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Record {
    /// The sensor's name.
    pub name: String,
    /// The times of the readings, in rising order and in the model's own unit.
    pub times: Vec<f64>,
    /// The reading's mean under the prior, at each of `times`.
    pub mean: Vec<f64>,
    /// The reading's standard deviation under the prior, at each of `times`. It leaves out the noise.
    pub std: Vec<f64>,
}

impl Fields {
    /// Makes the fields of the prior and the posterior, with no MAP point, velocity, frames or records.
    pub(crate) fn new(
        space: Option<Arc<Space>>,
        prior: &dyn bayes::Prior,
        posterior_variances: Vec<f64>,
    ) -> Result<Self, bayes::Error> {
        let prior_std = prior.variances()?.into_iter().map(f64::sqrt).collect();
        let posterior_std = posterior_variances.into_iter().map(f64::sqrt).collect();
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

    /// Returns the mesh, or `None` if the parameters are not a field on a mesh.
    pub fn mesh(&self) -> Option<&Mesh> {
        self.space.as_deref().map(Space::mesh)
    }
}
