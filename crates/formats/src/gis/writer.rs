//! Writes points as GeoJSON.

use serde_json::{Map, Value, json};

use super::projection::Projection;
use super::property::Property;
use crate::error::{Fault, Result};

/// Builds the text of a GeoJSON file of points, in the system that a projection's input came in.
#[derive(Debug, Clone)]
pub struct PointWriter<'a> {
    projection: &'a Projection,
    features: Vec<String>,
}

impl<'a> PointWriter<'a> {
    /// Starts with no points.
    pub fn new(projection: &'a Projection) -> Self {
        Self { projection, features: Vec::new() }
    }

    /// Adds a point, whose `place` is in the projection's plane.
    pub fn add<K: Into<String>>(
        &mut self,
        place: [f64; 2],
        properties: impl IntoIterator<Item = (K, Property)>,
    ) -> Result<()> {
        if !place.iter().all(|x| x.is_finite()) {
            return Err(Fault::new(format!("the point {place:?} cannot be written; give it finite coordinates")).into());
        }
        let mut coordinates = self.projection.inverse(place)?;
        if self.projection.input().is_degrees() {
            // A tenth of a millimetre drops the projection's rounding, and so gives the user's own digits back.
            coordinates = coordinates.map(|degrees| (degrees * 1e9).round() / 1e9);
        }
        let properties: Map<String, Value> =
            properties.into_iter().map(|(key, value)| (key.into(), value.into_json())).collect();
        let geometry = json!({"type": "Point", "coordinates": coordinates});
        self.features.push(json!({"type": "Feature", "properties": properties, "geometry": geometry}).to_string());
        Ok(())
    }

    /// Gives the file's text, with one feature to a line. It repeats the `crs` member of the input, if that had one.
    pub fn finish(self) -> String {
        let crs = match &self.projection.input().member {
            Some(member) => format!("\"crs\": {member},\n"),
            None => String::new(),
        };
        format!("{{\n\"type\": \"FeatureCollection\",\n{crs}\"features\": [\n{}\n]\n}}\n", self.features.join(",\n"))
    }
}
