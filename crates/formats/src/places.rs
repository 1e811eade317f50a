//! Where the bores are: a table of `name`, `x` and `y`, or PEST's bore coordinates file, which has no header.

use std::collections::HashMap;
use std::path::Path;

use crate::aliases::OF_NAMED_ROWS;
use crate::error::{Error, Result};
use crate::faults::{Faults, Quoted};
use crate::gis::CoordinateSystem;
use crate::header::Header;
use crate::number::{NumberStyle, is_number};
use crate::rows::{Row, Rows, name};
use crate::sheet::Sheet;
use crate::table::Columns;
use crate::text::read_text;

/// One bore.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// From 1. In GeoJSON, it is the number of the feature.
    pub line: usize,
    /// As the file spells it.
    pub name: String,
    /// Two coordinates, or three from a table with `z`.
    pub position: Vec<f64>,
}

/// The bores of a file, with the system that their positions are in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PlaceTable {
    /// The positions are as the file gives them, with a longitude before its latitude.
    pub places: Vec<Place>,
    /// The system is the default, plain map units, for `x` and `y`.
    pub system: CoordinateSystem,
}

/// Without a header, a row is a name, an easting, a northing and perhaps a layer, which is not read.
pub fn read_places(path: &Path) -> Result<Vec<Place>> {
    places_of(path, &Sheet::Plane(read_text(path)?))
}

/// Reads what [`read_places`] does, and also a table with latitude and longitude, or GeoJSON points.
pub fn read_place_table(path: &Path) -> Result<PlaceTable> {
    let sheet = Sheet::read(path)?;
    Ok(PlaceTable { places: places_of(path, &sheet)?, system: sheet.system() })
}

fn places_of(path: &Path, sheet: &Sheet) -> Result<Vec<Place>> {
    let (places, mut faults) = match sheet {
        Sheet::Plane(text) if !has_our_header(text) => {
            // A bore coordinates file may have any line above it, so other headings count only if they fit every row.
            let headed = with_header(path, sheet, &[]).ok().filter(|(_, faults)| faults.is_empty());
            headed.unwrap_or_else(|| without_header(path, text))
        }
        Sheet::Plane(_) | Sheet::Degrees(_) | Sheet::Points(_) => with_header(path, sheet, &["z"])?,
    };
    let mut firsts = HashMap::new();
    for place in &places {
        let first: &Place = firsts.entry(place.name.to_lowercase()).or_insert(place);
        if first.position[..2] != place.position[..2] {
            let earlier = faults.locate(first.line);
            faults.add(place.line, format!("{} is somewhere else on {earlier}; keep one", Quoted(&place.name)));
        }
    }
    faults.finish()?;
    if places.is_empty() {
        Err(Error::in_file(path, "holds no bores; add a name, an x and a y for each"))
    } else {
        Ok(places)
    }
}

fn has_our_header(text: &str) -> bool {
    let Ok((header, _)) = Header::find(text, &["name", "x", "y"], &OF_NAMED_ROWS) else { return false };
    header.spells("x") && ["name", "obsnme", "parnme"].iter().any(|name| header.spells(name))
}

/// A row whose coordinates are all blank has no place, as a forecast in a table of observations has none.
fn with_header(path: &Path, sheet: &Sheet, optional: &[&str]) -> Result<(Vec<Place>, Faults)> {
    let [x, y, _] = sheet.axes();
    let (mut table, rows) =
        sheet.table(path, &Columns { required: &["name", x, y], optional, ..Columns::default() })?;
    let axes: Vec<&str> = [x, y].iter().chain(optional).copied().filter(|axis| table.has(axis)).collect();
    let mut places = Vec::new();
    for row in &rows {
        if axes.iter().all(|axis| table.cell(row, axis).is_empty()) {
            continue;
        }
        let name = table.name(row, "name");
        let position: Vec<f64> = axes.iter().filter_map(|axis| sheet.coordinate(&mut table, row, axis)).collect();
        if let Some(name) = name
            && position.len() == axes.len()
        {
            places.push(Place { line: row.line, name, position });
        }
    }
    Ok((places, table.faults))
}

fn without_header(path: &Path, text: &str) -> (Vec<Place>, Faults) {
    let has_place = |row: &Row| is_number(row.cell(1)) && is_number(row.cell(2));
    let rows =
        Rows::candidates(text).into_iter().rev().max_by_key(|rows| rows.clone().take(30).filter(has_place).count());
    let rows = rows.expect("a text has some separator");
    let mut style = NumberStyle::new(rows.separator);
    let is_heading = |row: &Row| !is_number(row.cell(1)) && !is_number(row.cell(2));
    let rows: Vec<Row> = rows.filter(|row| !row.hashed || has_place(row)).skip_while(is_heading).collect();
    rows.iter().flat_map(|row| [row.cell(1), row.cell(2)]).for_each(|cell| style.observe(cell));

    let (mut places, mut faults) = (Vec::new(), Faults::new(path));
    for row in &rows {
        let coordinate = |column, axis| style.parse(row.cell(column)).map_err(|cause| format!("{axis} {cause}"));
        let place = || {
            let name = name(row.cell(0)).map_err(|cause| format!("the name {cause}"))?;
            Ok::<_, String>(Place { line: row.line, name, position: vec![coordinate(1, "x")?, coordinate(2, "y")?] })
        };
        places.extend(place().map_err(|cause| faults.add(row.line, cause)));
    }
    (places, faults)
}
