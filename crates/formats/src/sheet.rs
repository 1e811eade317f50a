//! A table whose rows have places: as `x` and `y`, as longitude and latitude, or as the points of a GeoJSON file.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use crate::aliases::{Alias, OF_LATITUDE, OF_LONGITUDE, OF_NAMED_ROWS, letters};
use crate::error::{Error, Result};
use crate::faults::{Faults, Quoted};
use crate::gis::{CoordinateSystem, Feature, Layer, is_geojson};
use crate::header::{Header, key};
use crate::rows::Row;
use crate::table::{Columns, Range, Table};
use crate::text::read_text;

const IN_THE_PLANE: [&str; 3] = ["x", "y", "z"];
const IN_DEGREES: [&str; 3] = ["longitude", "latitude", "z"];

pub enum Sheet {
    Plane(String),
    Degrees(String),
    Points(Layer),
}

impl Sheet {
    /// A table with both `x` and `y` is in the plane, whatever else it has.
    pub fn read(path: &Path) -> Result<Self> {
        let text = read_text(path)?;
        if is_geojson(path, &text) {
            return Ok(Self::Points(Layer::parse(path, &text)?));
        }
        if header_with(&text, IN_THE_PLANE).is_some() {
            return Ok(Self::Plane(text));
        }
        let Some(header) = header_with(&text, IN_DEGREES) else { return Ok(Self::Plane(text)) };
        check_signs(path, &header)?;
        Ok(Self::Degrees(text))
    }

    /// The columns that hold the coordinates.
    pub fn axes(&self) -> [&'static str; 3] {
        match self {
            Self::Plane(_) | Self::Points(_) => IN_THE_PLANE,
            Self::Degrees(_) => IN_DEGREES,
        }
    }

    pub fn system(&self) -> CoordinateSystem {
        match self {
            Self::Plane(_) => CoordinateSystem::default(),
            Self::Degrees(_) => CoordinateSystem::degrees(),
            Self::Points(layer) => layer.system.clone(),
        }
    }

    /// The table and its rows. The aliases are those of every table of named rows, whatever `columns` has.
    pub fn table(&self, path: &Path, columns: &Columns<'_>) -> Result<(Table<'_>, Vec<Row<'_>>)> {
        match self {
            Self::Plane(text) => Table::parse(path, text, &Columns { aliases: &OF_NAMED_ROWS, ..*columns }),
            Self::Degrees(text) => Table::parse(path, text, &Columns { aliases: &all_aliases(), ..*columns }),
            Self::Points(layer) => {
                check_points(path, &layer.features)?;
                let (headings, rows) = tabulate(&layer.features, columns.required.contains(&"z"));
                Table::of_features(path, headings, rows, &Columns { aliases: &OF_NAMED_ROWS, ..*columns })
            }
        }
    }

    /// Whether a row has a number for this axis, be it in range or not.
    pub fn holds_number(&self, table: &Table, row: &Row, axis: &str) -> bool {
        match self {
            Self::Plane(_) | Self::Points(_) => table.parse_number(row, axis).is_ok(),
            Self::Degrees(_) => table.parse_text(without_degree_mark(table.cell(row, axis))).is_ok(),
        }
    }

    /// One coordinate of a row. If there is none, the reason has been added to the table's faults.
    pub fn coordinate(&self, table: &mut Table, row: &Row, axis: &str) -> Option<f64> {
        let cell = table.cell(row, axis);
        let cause = match (self, axis) {
            (Self::Points(_), "y") if cell.is_empty() => return None,
            (Self::Points(_), "x") if cell.is_empty() => "has no point; give it one, or remove it".into(),
            (Self::Points(_), "z") if cell.is_empty() => "has no `z`; add that property, or a third coordinate".into(),
            (Self::Degrees(_), "longitude" | "latitude") => match degrees(table, row, axis) {
                Ok(degrees) => return Some(degrees),
                Err(cause) => format!("{axis} {cause}"),
            },
            _ => return table.number(row, axis, Range::Any),
        };
        table.faults.add(row.line, cause);
        None
    }
}

fn all_aliases() -> Vec<Alias> {
    [&OF_NAMED_ROWS[..], &[OF_LONGITUDE, OF_LATITUDE]].concat()
}

/// The header, if it has the first two of these `axes`.
fn header_with<'a>(text: &'a str, [first, second, _]: [&str; 3]) -> Option<Header<'a>> {
    let (header, _) = Header::find(text, &[first, second], &all_aliases()).ok()?;
    header.column(second).map(|_| header)
}

/// A heading such as `Longitude (°W)` turns the sign of its numbers, which a unit otherwise never does.
fn check_signs(path: &Path, header: &Header) -> Result<()> {
    for column in IN_DEGREES[..2].iter().filter_map(|axis| header.column(axis)) {
        let heading = header.row.cell(column);
        let unit = heading.split_once(['(', '[']).map(|(_, unit)| letters(unit).to_lowercase()).unwrap_or_default();
        let direction = unit.trim_start_matches('º').trim_start_matches("degrees").trim_start_matches("deg");
        if ["w", "west", "s", "south"].contains(&direction) {
            let cure = "make west and south negative, and take the direction out of the heading";
            let cause = format!("the column {} may count the other way; {cure}", Quoted(heading));
            return Err(Error::on_line(path, Some(header.row.line), cause));
        }
    }
    Ok(())
}

/// A longitude or a latitude, or the end of a sentence that says why the cell is none.
fn degrees(table: &Table, row: &Row, axis: &str) -> Result<f64, String> {
    let cell = table.cell(row, axis);
    let limit = if axis == "latitude" { 90.0 } else { 180.0 };
    match table.parse_text(without_degree_mark(cell)) {
        Ok(degrees) if degrees.abs() <= limit => Ok(degrees),
        Ok(_) => Err(format!(
            "{} is not between -{limit} and {limit}; check that the columns are not swapped, \
             or head map units `x` and `y`",
            Quoted(cell)
        )),
        Err(_) if cell.contains(['°', '\'', ':', 'N', 'S', 'E', 'W']) => Err(format!(
            "{} is not in decimal degrees; write it like -33.8675, negative to the south or west",
            Quoted(cell)
        )),
        Err(cause) => Err(cause),
    }
}

fn without_degree_mark(cell: &str) -> &str {
    cell.trim_end_matches('°').trim_end()
}

fn check_points(path: &Path, features: &[Feature]) -> Result<()> {
    let mut faults = Faults::of_features(path);
    if features.is_empty() {
        faults.add_for_file("has no features; add a point for each entry");
    }
    for feature in features {
        if !feature.lines.is_empty() || !feature.polygons.is_empty() {
            faults.add(feature.number, "is a line or a polygon; keep only points in this file");
        } else if feature.points.len() > 1 {
            faults.add(feature.number, "has several points; split it (\"Multipart to singleparts\" in QGIS)");
        }
    }
    faults.finish()
}

/// The headings and the rows of some points. A row's line is the number of its feature.
fn tabulate(features: &[Feature], needs_z: bool) -> (Row<'static>, Vec<Row<'static>>) {
    let mut headings: Vec<String> =
        IN_THE_PLANE[..if needs_z { 3 } else { 2 }].iter().map(|&axis| axis.into()).collect();
    let mut columns: HashMap<String, usize> = headings.iter().cloned().zip(0..).collect();
    let mut rows = Vec::new();
    for feature in features {
        let mut cells = vec![String::new(); headings.len()];
        for (heading, value) in &feature.properties {
            let column = *columns.entry(key(heading)).or_insert(headings.len());
            if column == headings.len() {
                headings.push(heading.clone());
                cells.push(String::new());
            }
            if cells[column].is_empty() {
                cells[column] = value.cell();
            }
        }
        // The properties `x` and `y` are often left from a spreadsheet, and do not follow a point that is moved.
        for axis in 0..2 {
            cells[axis] = feature.points.first().map_or(String::new(), |point| format!("{:e}", point[axis]));
        }
        if let Some(height) = feature.height.filter(|_| needs_z && cells[2].is_empty()) {
            cells[2] = format!("{height:e}");
        }
        rows.push(row(feature.number, cells));
    }
    (row(0, headings), rows)
}

fn row(line: usize, cells: Vec<String>) -> Row<'static> {
    Row { line, cells: cells.into_iter().map(Cow::Owned).collect(), hashed: false, unclosed_quote: false }
}
