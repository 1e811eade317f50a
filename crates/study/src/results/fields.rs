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

/// Something that a map shows besides the sensors.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Landmark {
    /// Its name, which may be empty.
    pub name: String,
    /// What it is.
    pub kind: LandmarkKind,
    /// Its lines, each as its vertices in the model's coordinates. A line of one vertex is a point.
    pub paths: Vec<Vec<Vec<f64>>>,
}

/// What a landmark is. Maps draw the kinds in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LandmarkKind {
    /// The border of a region that the problem names.
    Zone,
    /// The edge of the mesh, or of a hole in it.
    Outline,
    /// A shape from one of the problem's `layers`.
    Layer,
    /// A boundary through which a given flow enters.
    Flux,
    /// A boundary with a fixed value, or one that leaks, such as a river.
    Water,
    /// A well that pumps or injects.
    Well,
    /// The place of a forecast: a point, or the boundaries through which it is the flow.
    Forecast,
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
    /// A steady built-in model's state at each vertex, when the parameters are the prior mean or, given data, their MAP
    /// point.
    pub state: Option<Vec<f64>>,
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
    /// Makes the fields of the prior and the posterior, with no MAP point, velocity, states or records.
    pub(crate) fn new(
        space: Option<Arc<Space>>,
        prior: &dyn bayes::Prior,
        posterior_variances: Vec<f64>,
    ) -> Result<Self, bayes::Error> {
        // Any unknowns that follow a field are listed in the result itself.
        let count = space.as_ref().map_or(prior.mean().len(), |space| space.unknowns());
        let prior_std = prior.variances()?.into_iter().take(count).map(f64::sqrt).collect();
        let posterior_std = posterior_variances.into_iter().take(count).map(f64::sqrt).collect();
        Ok(Self {
            prior_mean: prior.mean()[..count].to_vec(),
            prior_std,
            posterior_std,
            state: None,
            map: None,
            velocity: None,
            frames: Vec::new(),
            records: Vec::new(),
            space,
        })
    }

    /// Sets the MAP point.
    pub(crate) fn set_map(&mut self, parameter: &[f64]) {
        self.map = Some(parameter[..self.prior_mean.len()].to_vec());
    }

    /// Returns the mesh, or `None` if the parameters are not a field on a mesh.
    pub fn mesh(&self) -> Option<&Mesh> {
        self.space.as_deref().map(Space::mesh)
    }
}
