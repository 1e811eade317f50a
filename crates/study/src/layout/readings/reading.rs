use std::collections::HashSet;
use std::path::PathBuf;

use formats::Restraint;
use formats::gis::Projection;

/// One number that a sensor would give.
#[derive(Debug, Clone, Default)]
pub struct Reading {
    /// Its line in a table, from 1, or 0 if it comes from none.
    pub line: usize,
    /// The name of its sensor.
    pub name: String,
    /// Its own name, which is also that of its row in a matrix.
    pub reading: Option<String>,
    /// Its place in the list before any reading was left out, by which it goes where a matrix has no names.
    pub order: usize,
    pub position: Option<Vec<f64>>,
    /// Its time, or `None` where the problem has no use for times.
    pub time: Option<f64>,
    /// Whether it reads the unknown field itself.
    pub is_field: bool,
    /// The boundaries through which it reads the flow, if it is a stream gauge's.
    pub boundaries: Vec<String>,
    pub std: Option<f64>,
    pub cost: Option<f64>,
    pub group: Option<String>,
    /// Its entry in the column that joins readings.
    pub site: Option<String>,
    /// Whether PEST's weight for it is above 0, if it has one.
    pub is_weighted: Option<bool>,
    /// What a control file has it for, if that is no measurement. It is left out unless the problem asks for it.
    pub restraint: Option<Restraint>,
    pub is_installed: bool,
    pub is_excluded: bool,
    /// Whether its sensor never fails.
    pub is_reliable: bool,
}

/// What a reading is of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Quantity {
    State,
    Field,
    Flow,
}

impl Reading {
    pub fn named(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn quantity(&self) -> Quantity {
        if self.is_field {
            Quantity::Field
        } else if self.boundaries.is_empty() {
            Quantity::State
        } else {
            Quantity::Flow
        }
    }

    pub fn row_name(&self) -> &String {
        self.reading.as_ref().unwrap_or(&self.name)
    }
}

/// All the readings, and where they came from.
#[derive(Clone, Default)]
pub struct Listing {
    pub readings: Vec<Reading>,
    /// The table that lists them, if one does.
    pub table: Option<PathBuf>,
    /// How many readings there were before any was left out.
    pub listed: usize,
    /// Whether roed made up their names, which then mean nothing to a matrix.
    pub is_self_named: bool,
    /// The names of a grid's points outside the mesh.
    pub outside: Vec<String>,
    /// The file that gave readings their places, as the problem would spell it.
    pub coordinates: Option<PathBuf>,
    /// The way from the system of the file that gave the places to the model's coordinates, if that file has one.
    pub projection: Option<Projection>,
}

impl Listing {
    /// The name of each installed sensor, once.
    pub fn installed_names(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        let installed = self.readings.iter().filter(|reading| reading.is_installed);
        installed.map(|reading| &reading.name).filter(|&name| seen.insert(name)).cloned().collect()
    }
}
