//! GeoJSON's geometries, taken apart into points, lines and polygons. An `Err` is what a feature has, and the cure.

use serde_json::Value;

use crate::faults::Quoted;

type Path = Vec<[f64; 2]>;

#[derive(Debug, Default)]
pub struct Parts {
    pub points: Vec<[f64; 2]>,
    /// The third coordinate of each point.
    pub heights: Vec<Option<f64>>,
    pub lines: Vec<Path>,
    pub polygons: Vec<Vec<Path>>,
}

impl Parts {
    /// Adds the parts of a geometry. A null or an empty one has none.
    pub fn add(&mut self, geometry: &Value) -> Result<(), String> {
        if geometry.is_null() {
            return Ok(());
        }
        let kind = geometry["type"].as_str().ok_or(r#"has a geometry without a "type"; add one"#)?;
        let coordinates = &geometry["coordinates"];
        match &kind.to_lowercase()[..] {
            "point" => self.add_point(coordinates),
            "linestring" => self.add_line(coordinates),
            "polygon" => self.add_polygon(coordinates),
            "multipoint" => list(coordinates)?.iter().try_for_each(|part| self.add_point(part)),
            "multilinestring" => list(coordinates)?.iter().try_for_each(|part| self.add_line(part)),
            "multipolygon" => list(coordinates)?.iter().try_for_each(|part| self.add_polygon(part)),
            "geometrycollection" => list(&geometry["geometries"])?.iter().try_for_each(|part| self.add(part)),
            _ => Err(format!("has a geometry of the type {}; make it a point, a line or a polygon", Quoted(kind))),
        }
    }

    fn add_point(&mut self, coordinates: &Value) -> Result<(), String> {
        if !list(coordinates)?.is_empty() {
            self.points.push(position(coordinates)?);
            self.heights.push(coordinates[2].as_f64());
        }
        Ok(())
    }

    fn add_line(&mut self, coordinates: &Value) -> Result<(), String> {
        let line = path(coordinates)?;
        match line.len() {
            0 => {}
            1 => return Err("has a line of one vertex; give it at least two".into()),
            _ => self.lines.push(line),
        }
        Ok(())
    }

    fn add_polygon(&mut self, coordinates: &Value) -> Result<(), String> {
        let rings = list(coordinates)?.iter().map(path).collect::<Result<Vec<_>, _>>()?;
        if rings.iter().all(Vec::is_empty) {
            return Ok(());
        }
        if rings.iter().any(|ring| ring.len() < 3) {
            return Err("has a ring of fewer than three corners; redraw it".into());
        }
        self.polygons.push(rings);
        Ok(())
    }
}

fn list(value: &Value) -> Result<&Vec<Value>, String> {
    value.as_array().ok_or_else(|| {
        format!("has {} where its geometry needs a list; check the brackets", Quoted(&value.to_string()))
    })
}

fn path(value: &Value) -> Result<Path, String> {
    list(value)?.iter().map(position).collect()
}

fn position(value: &Value) -> Result<[f64; 2], String> {
    match (value[0].as_f64(), value[1].as_f64()) {
        (Some(x), Some(y)) => Ok([x, y]),
        _ => Err(format!(
            "has {} where its geometry needs a position; give two numbers such as [9.1, 48.7], and check the brackets",
            Quoted(&value.to_string())
        )),
    }
}
