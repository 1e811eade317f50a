//! Finding the problem's readings, forecasts and parameters among a matrix's rows and columns.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::Candidates;
use crate::error::{Error, Result};
use crate::problem::schema::PlacedForecast;
use crate::problem::{Source, suggestion};
use formats::{Faults, Matrix};

/// Suggestions cost a pass over all names, so a file in which nothing matches gets only a few.
const MAX_SUGGESTIONS: usize = 50;

/// The names along one axis.
pub struct Names {
    pub list: Vec<String>,
    pub ignore_case: bool,
    places: HashMap<String, usize>,
}

impl Names {
    pub fn new(list: Vec<String>, ignore_case: bool) -> Self {
        let places = list
            .iter()
            .enumerate()
            .map(|(place, name)| (if ignore_case { name.to_lowercase() } else { name.clone() }, place))
            .collect();
        Self { list, ignore_case, places }
    }

    /// `None` also for the labels 0, 1, 2, …, which pandas writes when there are no names.
    pub fn of(list: &Option<Vec<String>>, matrix: &Matrix) -> Option<Self> {
        let list =
            list.as_ref().filter(|list| list.iter().enumerate().any(|(place, name)| *name != place.to_string()))?;
        Some(Self::new(list.clone(), matrix.names_ignore_case))
    }

    pub fn place(&self, name: &str) -> Option<usize> {
        if self.ignore_case { self.places.get(&name.to_lowercase()) } else { self.places.get(name) }.copied()
    }

    /// What to say of a name that is not here, after `earlier` others.
    pub fn cure(&self, name: &str, earlier: usize) -> String {
        if earlier < MAX_SUGGESTIONS {
            suggestion(name, self.list.iter().map(String::as_str))
        } else {
            "correct it".into()
        }
    }
}

/// The row of each forecast. Where rows have no names, forecasts without a `row` are the last, in order.
pub fn forecast_rows(
    forecasts: &[PlacedForecast],
    rows: usize,
    names: Option<&Names>,
    path: &Path,
    source: &Source,
) -> Result<Vec<usize>> {
    let find = |(index, PlacedForecast { name, row, .. }): (usize, &PlacedForecast)| {
        let found = match (row.or(name.parse().ok().filter(|_| names.is_none())), names) {
            (Some(row), _) => {
                Some(row).filter(|&row| row < rows).ok_or_else(|| format!("it has {rows}, numbered from 0"))
            }
            (None, Some(names)) => names.place(name).ok_or_else(|| names.cure(name, 0)),
            (None, None) => (rows + index).checked_sub(forecasts.len()).ok_or_else(|| format!("it has only {rows}")),
        };
        found.map_err(|cure| {
            source.fail_entry(
                "utility.forecasts",
                &index.to_string(),
                format!("`{name}` is no row of {}; {cure}", path.display()),
            )
        })
    };
    forecasts.iter().enumerate().map(find).collect()
}

/// The row of each reading: by name where both sides have names, by number where the table gives row numbers, and else
/// in the order of the rows that are not forecasts.
pub fn reading_rows(
    candidates: &Candidates,
    forecasts: &[usize],
    rows: usize,
    names: Option<&Names>,
    path: &Path,
) -> Result<Vec<usize>> {
    let wanted: Vec<&str> = candidates.readings.iter().map(|row| row.reading.as_deref().unwrap_or(&row.name)).collect();
    let numbers: HashSet<usize> =
        candidates.readings.iter().filter_map(|row| row.reading.as_ref()?.parse().ok()).collect();
    // Points and grids name their own sensors, so their names mean nothing to the file.
    let self_named = candidates.table.is_none() && candidates.position(0).is_some();
    if self_named || (names.is_none() && numbers.len() < wanted.len()) {
        let in_order: Vec<usize> = (0..rows).filter(|row| !forecasts.contains(row)).collect();
        if in_order.len() != wanted.len() {
            let counts = format!("has {rows} rows for {} readings and {} forecasts", wanted.len(), forecasts.len());
            return Err(Error::in_file(
                path,
                format!("{counts}; rows that go by order need one for each, and no forecast may also be a reading"),
            ));
        }
        return Ok(in_order);
    }
    let (mut faults, mut places, mut missing) =
        (Faults::new(candidates.table.as_deref().unwrap_or(path)), Vec::new(), 0);
    for (name, reading) in wanted.into_iter().zip(&candidates.readings) {
        let cause = match names.map_or_else(|| name.parse().ok().filter(|&row| row < rows), |names| names.place(name)) {
            Some(row) if forecasts.contains(&row) => {
                format!("`{name}` is both a reading and a forecast; remove it from one of them")
            }
            Some(row) => {
                places.push(row);
                continue;
            }
            None => {
                missing += 1;
                let cure =
                    names.map_or_else(|| format!("it has {rows}, numbered from 0"), |names| names.cure(name, missing));
                format!("`{name}` is no row of {}; {cure}", path.display())
            }
        };
        if candidates.table.is_some() { faults.add(reading.line, cause) } else { faults.add_for_file(cause) }
    }
    faults.finish()?;
    Ok(places)
}

/// For each of a Jacobian's columns, the prior's parameter. Every parameter must be a column, and every column one.
///
/// `lines` gives each parameter's line in the prior's file, if it is a table.
pub fn prior_places(
    parameters: &Names,
    lines: Option<&[usize]>,
    prior: &Path,
    columns: &Names,
    jacobian: &Path,
) -> Result<Vec<usize>> {
    let relaxed = (parameters.ignore_case && !columns.ignore_case).then(|| Names::new(columns.list.clone(), true));
    let columns = relaxed.as_ref().unwrap_or(columns);
    let (mut faults, mut places, mut missing) = (Faults::new(prior), vec![None; columns.list.len()], 0);
    for (parameter, name) in parameters.list.iter().enumerate() {
        let cause = match columns.place(name) {
            Some(column) if places[column].replace(parameter).is_none() => continue,
            Some(_) => format!("`{name}` is listed twice, as PEST names ignore case; keep one"),
            None => {
                missing += 1;
                format!("`{name}` is no column of {}; {}", jacobian.display(), columns.cure(name, missing))
            }
        };
        match lines {
            Some(lines) => faults.add(lines[parameter], cause),
            None => faults.add_for_file(cause),
        }
    }
    let absent: Vec<&str> =
        columns.list.iter().zip(&places).filter(|(_, place)| place.is_none()).map(|(name, _)| name.as_str()).collect();
    if let Some(first) = absent.first() {
        let others = if absent.len() > 1 { format!(" and {} more", absent.len() - 1) } else { String::new() };
        faults.add_for_file(format!(
            "has nothing for the column `{first}`{others} of {}; every parameter needs a prior",
            jacobian.display()
        ));
    }
    faults.finish()?;
    Ok(places.into_iter().flatten().collect())
}
