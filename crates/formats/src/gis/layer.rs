//! A GeoJSON file as plain data.

use std::path::Path;

use serde_json::Value;

use super::feature::Feature;
use super::system::CoordinateSystem;
use crate::error::{Error, Result};
use crate::faults::Faults;
use crate::text::{extension, read_text};

/// Parsed JSON takes many times the memory of its text.
const MAX_BYTES: usize = 128 << 20;
const OTHER_FORMATS: [&str; 8] = ["shp", "gpkg", "kml", "kmz", "gml", "gdb", "dxf", "fgb"];
const EXPORT: &str = "export the layer from your GIS as GeoJSON";

/// The features of a GeoJSON file, with their coordinates as it gives them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Layer {
    /// The features keep the file's order.
    pub features: Vec<Feature>,
    /// The system is the one that the file states, or that its numbers imply.
    pub system: CoordinateSystem,
}

/// Reads a `FeatureCollection`, a lone `Feature` or a lone geometry, from a file of up to 128 MiB.
///
/// A lone `GeometryCollection` is one feature.
pub fn read_geojson(path: &Path) -> Result<Layer> {
    let extension = extension(path);
    if OTHER_FORMATS.contains(&&extension[..]) {
        return Err(Error::in_file(path, format!("is a .{extension} file, not GeoJSON; {EXPORT}")));
    }
    Layer::parse(path, &read_text(path)?)
}

/// Whether a file that may also be a table is meant as GeoJSON.
pub fn is_geojson(path: &Path, text: &str) -> bool {
    let opens_object = text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    opens_object || extension(path) == "geojson"
}

impl Layer {
    pub(crate) fn parse(path: &Path, text: &str) -> Result<Self> {
        if text.len() > MAX_BYTES {
            return Err(Error::in_file(
                path,
                "is over the limit of 128 MiB for GeoJSON; clip or simplify it in your GIS",
            ));
        }
        let root: Value = serde_json::from_str(text).map_err(|error| syntax_error(path, text, &error))?;
        let mut faults = Faults::of_features(path);
        let mut features = Vec::new();
        for (index, value) in members(&root).map_err(|cause| Error::in_file(path, cause))?.iter().enumerate() {
            match Feature::from_json(index + 1, value) {
                Ok(feature) => features.push(feature),
                Err(cause) => faults.add(index + 1, cause),
            }
        }
        faults.finish()?;
        let places: Vec<_> = features.iter().flat_map(Feature::places).collect();
        let system =
            CoordinateSystem::of_file(root.get("crs"), &places).map_err(|cause| Error::in_file(path, cause))?;
        Ok(Self { features, system })
    }
}

/// The values that are the file's features.
fn members(root: &Value) -> Result<&[Value], String> {
    match (root["type"].as_str(), root["features"].as_array()) {
        (Some("Topology"), _) => Err(format!("is TopoJSON, not GeoJSON; {EXPORT}")),
        (None, _) => Err(format!(r#"is JSON but not GeoJSON, since it has no "type"; {EXPORT}"#)),
        (Some(_), Some(features)) => Ok(features),
        (Some("FeatureCollection"), None) => Err(format!(r#"has no list of "features"; {EXPORT}"#)),
        (Some(_), None) => Ok(std::slice::from_ref(root)),
    }
}

fn syntax_error(path: &Path, text: &str, error: &serde_json::Error) -> Error {
    if text.trim().is_empty() {
        return Error::in_file(path, format!("is empty; {EXPORT}"));
    }
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let cause = format!("is not valid JSON at column {} ({cause}); correct it, or {EXPORT}", error.column());
    Error::on_line(path, Some(error.line()), cause)
}
