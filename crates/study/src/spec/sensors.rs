use std::ops::RangeInclusive;
use std::path::PathBuf;

use regex_lite::Regex;

/// Where the candidates come from, and which of them are installed or ruled out.
pub struct SensorSpec {
    pub placement: Placement,
    /// The name that the user's own model gives to the sensor of each reading.
    pub own_names: Option<Vec<String>>,
    /// The times of each reading that has none of its own.
    pub times: Option<Vec<f64>>,
    pub join: Option<Join>,
    /// A file of places, as the problem spells its path.
    pub coordinates: Option<PathBuf>,
    /// Names, groups or wildcards, as are the next two. Without them, the weights decide what is installed.
    pub installed: Option<Vec<String>>,
    pub excluded: Vec<String>,
    /// The only readings that may be added, if the problem says.
    pub wanted: Option<Vec<String>>,
    /// Whether the model gives every reading, so that those not wanted must stay as excluded ones.
    pub keeps_every_reading: bool,
    pub costs: Option<Vec<f64>>,
    /// How many sensors of a design may fail together.
    pub failures: usize,
    /// The names, groups or wildcards of those that never do.
    pub reliable: Vec<String>,
}

/// What lists the readings.
pub enum Placement {
    /// The number of points along each axis.
    Grid(Vec<usize>),
    Points(Vec<Vec<f64>>),
    Table(PathBuf),
    ControlFile,
    /// Each of the model's outputs that is no forecast.
    ModelOutputs,
}

/// What makes one well of several readings.
pub enum Join {
    /// The first group of this expression names the well.
    Pattern(Regex),
    Column(String),
}

/// The constraints on a design.
pub struct Limits {
    /// The number of sensors to add.
    pub budget: Option<RangeInclusive<usize>>,
    pub max_cost: Option<f64>,
    pub min_distance: Option<f64>,
}

impl SensorSpec {
    pub fn join_column(&self) -> Option<&str> {
        match &self.join {
            Some(Join::Column(column)) => Some(column),
            Some(Join::Pattern(_)) | None => None,
        }
    }
}
