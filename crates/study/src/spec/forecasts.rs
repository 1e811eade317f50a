/// The forecasts that a problem lists, and those that its caller chose instead.
pub struct ForecastSpec {
    /// A name here may stand for a group or a pattern of rows.
    pub declared: Vec<Forecast>,
    /// The names, groups or patterns that alone are judged, if the caller gave any.
    pub chosen: Option<Vec<String>>,
}

/// An output of the model that no sensor reads, and that a design should make more certain.
#[derive(Debug, Clone)]
pub struct Forecast {
    pub name: String,
    pub target: Target,
    /// The time of a forecast in a model that takes steps.
    pub time: Option<f64>,
    pub unit: Option<String>,
}

/// Where the model has a forecast.
#[derive(Debug, Clone, PartialEq)]
pub enum Target {
    /// It is the output of this name or, without names, one of the last.
    Named,
    Row(usize),
    /// It is the state at a point of the mesh.
    Point(Vec<f64>),
    /// It is the flow in through these boundaries together.
    Boundaries(Vec<String>),
}

impl Forecast {
    pub fn named(name: String) -> Self {
        Self { name, target: Target::Named, time: None, unit: None }
    }

    /// The row that the problem gives it by number.
    pub fn row(&self) -> Option<usize> {
        match self.target {
            Target::Row(row) => Some(row),
            Target::Named | Target::Point(_) | Target::Boundaries(_) => None,
        }
    }
}
