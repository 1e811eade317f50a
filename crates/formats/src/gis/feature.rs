//! One feature of a GeoJSON file.

use serde_json::Value;

use super::geometry::Parts;
use super::property::Property;
use crate::aliases::letters;
use crate::faults::Quoted;
use crate::header::key;
use crate::rows;

/// The properties that give a name, the likeliest first.
const NAME_KEYS: [&str; 8] = ["name", "nom", "nombre", "nome", "naam", "navn", "label", "title"];

/// A shape with its attributes. The shape is taken apart, whether it was single, multiple or a collection.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Feature {
    /// The number is the feature's place in its file, from 1.
    pub number: usize,
    /// The name comes from the property `name` in any case, or else from one such as `label` or `river_name`.
    pub name: Option<String>,
    /// The properties keep the file's order.
    pub properties: Vec<(String, Property)>,
    /// A point is its first two coordinates.
    pub points: Vec<[f64; 2]>,
    /// A line has at least two vertices.
    pub lines: Vec<Vec<[f64; 2]>>,
    /// A polygon is its outer ring and then its holes, each as the file gives it.
    pub polygons: Vec<Vec<Vec<[f64; 2]>>>,
    /// The third coordinate of the first point.
    pub(crate) height: Option<f64>,
}

impl Feature {
    /// Reads a `Feature` object, or a bare geometry. An `Err` says what the feature has, and the cure.
    pub(super) fn from_json(number: usize, value: &Value) -> Result<Self, String> {
        if !value.is_object() {
            return Err(format!("is {}, and no feature; remove it", Quoted(&value.to_string())));
        }
        let given = value["properties"].as_object().into_iter().flatten();
        let properties: Vec<_> = given.map(|(key, value)| (key.clone(), Property::from_json(value))).collect();
        let name = name_among(&properties);
        let is_bare = value.get("geometry").is_none() && value["type"] != "Feature";
        let mut parts = Parts::default();
        parts.add(if is_bare { value } else { &value["geometry"] }).map_err(|cause| match &name {
            Some(name) => format!("{} {cause}", Quoted(name)),
            None => cause,
        })?;
        let Parts { points, heights, lines, polygons } = parts;
        Ok(Self { number, name, properties, points, lines, polygons, height: heights.first().copied().flatten() })
    }

    /// Lists every point and vertex.
    pub fn places(&self) -> impl Iterator<Item = [f64; 2]> {
        let paths = self.lines.iter().chain(self.polygons.iter().flatten());
        self.points.iter().chain(paths.flatten()).copied()
    }
}

/// Merged layers leave a feature with blanks under the other layers' keys, so a blank never hides a name.
fn name_among(properties: &[(String, Property)]) -> Option<String> {
    let mut names = Vec::new();
    for (heading, value) in properties {
        let cell = value.cell();
        if let Some(rank) = rank_as_name(heading)
            && !cell.is_empty()
        {
            names.push((rank, rows::name(&cell).unwrap_or_else(|_| cell.escape_default().to_string())));
        }
    }
    names.into_iter().min_by_key(|(rank, _)| *rank).map(|(_, name)| name)
}

fn rank_as_name(heading: &str) -> Option<usize> {
    let key = letters(&key(heading));
    match NAME_KEYS.iter().position(|known| *known == key) {
        None if key.ends_with("name") && key != "filename" => Some(NAME_KEYS.len()),
        rank => rank,
    }
}
