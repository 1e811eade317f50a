//! Where the bores are: a table of `name`, `x` and `y`, or PEST's bore coordinates file, which has no header.

use std::collections::HashMap;
use std::path::Path;

use crate::error::{Error, Result};
use crate::faults::{Faults, Quoted};
use crate::header::Header;
use crate::number::{NumberStyle, is_number};
use crate::rows::{Row, Rows, name};
use crate::sensors::{SensorColumns, read_sensors};
use crate::text::read_text;

/// One bore.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// From 1.
    pub line: usize,
    /// As the file spells it.
    pub name: String,
    /// Two coordinates, or three from a table with `z`.
    pub position: Vec<f64>,
}

/// Without a header, a row is a name, an easting, a northing and perhaps a layer, which is not read.
pub fn read_places(path: &Path) -> Result<Vec<Place>> {
    let text = read_text(path)?;
    let has_header = Header::find(&text, &["name", "x", "y"]).is_ok_and(|(header, _)| header.column("x").is_some());
    let (places, mut faults) = if has_header { with_header(path)? } else { without_header(path, &text) };
    let mut firsts = HashMap::new();
    for place in &places {
        let first: &Place = firsts.entry(place.name.to_lowercase()).or_insert(place);
        if first.position[..2] != place.position[..2] {
            faults
                .add(place.line, format!("{} is somewhere else on line {}; keep one", Quoted(&place.name), first.line));
        }
    }
    faults.finish()?;
    if places.is_empty() {
        Err(Error::in_file(path, "holds no bores; add a name, an x and a y for each"))
    } else {
        Ok(places)
    }
}

fn with_header(path: &Path) -> Result<(Vec<Place>, Faults)> {
    let (rows, faults) = read_sensors(path, &SensorColumns { has_default_std: true, ..SensorColumns::default() })?;
    let places = rows.into_iter().filter_map(|row| {
        Some(Place { line: row.line, name: row.name, position: row.position.filter(|position| position.len() > 1)? })
    });
    Ok((places.collect(), faults))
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
