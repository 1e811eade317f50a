//! A boundary's value that varies along it, such as a river's stage.

use std::path::PathBuf;

use bayes::Profile;
use fem::Mesh;

use crate::error::{Error, Result};
use crate::text::number;

/// Most of a table's points must lie within this share of the mesh's width from their boundary.
const NEAR: f64 = 0.1;

pub struct Stage {
    pub path: PathBuf,
    pub points: Vec<Vec<f64>>,
    /// The value at each point. There is at least one.
    pub values: Vec<f64>,
}

impl Stage {
    /// The value at each vertex of the mesh, interpolated along the `boundary`.
    pub fn along(&self, mesh: &Mesh, boundary: &str) -> Result<Vec<f64>> {
        let profile = Profile::new(mesh, boundary, &self.points, &self.values);
        let profile = profile.map_err(|error| Error::in_file(&self.path, error))?;
        let mut distances = profile.distances().to_vec();
        distances.sort_by(f64::total_cmp);
        let median = distances[(distances.len() - 1) / 2];
        let width = mesh.extent().iter().map(|(low, high)| high - low).fold(0.0, f64::max);
        if median > NEAR * width {
            let cause = format!("half its points lie {} or more from `{boundary}`", number(median));
            return Err(Error::in_file(
                &self.path,
                format!("{cause}; give places along it, in the mesh's coordinates"),
            ));
        }
        Ok(profile.values().to_vec())
    }
}
