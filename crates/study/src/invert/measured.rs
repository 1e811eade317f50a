//! Measured values, matched to the candidates' readings.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use formats::{Fault, Faults, NamedValue, Range, read_named_values};

use crate::error::{Error, Result};
use crate::problem::suggestion;
use crate::setup::Candidates;

/// Each measured reading, rising, with its value.
pub type Measured = BTreeMap<usize, f64>;

struct Matcher {
    labels: Vec<String>,
    places: HashMap<String, usize>,
    found: Measured,
}

impl Matcher {
    fn new(candidates: &Candidates) -> Self {
        let labels: Vec<String> = (0..candidates.readings.len()).map(|reading| candidates.label(reading)).collect();
        let mut places: HashMap<String, usize> = labels.iter().cloned().zip(0..).collect();
        for (index, row) in candidates.readings.iter().enumerate() {
            places.extend(row.reading.as_ref().map(|reading| (format!("{}/{reading}", row.name), index)));
        }
        Self { labels, places, found: Measured::new() }
    }

    fn add(&mut self, label: &str, value: f64) -> Result<(), String> {
        let Some(&reading) = self.places.get(label) else {
            let cure = suggestion(label, self.labels.iter().map(String::as_str));
            return Err(format!("no reading is named `{label}`; {cure}"));
        };
        if !value.is_finite() {
            return Err(format!("`{label}` is {value}; give a finite number, or leave it out"));
        }
        match self.found.insert(reading, value) {
            None => Ok(()),
            Some(_) => Err(format!("`{label}` has a value already; keep one row")),
        }
    }
}

pub fn from_table(candidates: &Candidates, path: &Path) -> Result<Measured> {
    let mut matcher = Matcher::new(candidates);
    let mut faults = Faults::new(path);
    for NamedValue { line, name, reading, value, .. } in read_named_values(path, "value", Range::Any)? {
        let label = reading.map_or(name.clone(), |reading| format!("{name}/{reading}"));
        if let Err(cause) = matcher.add(&label, value) {
            faults.add(line, cause);
        }
    }
    faults.finish()?;
    if matcher.found.is_empty() {
        return Err(Error::in_file(path, "holds no readings; add `name,value` rows"));
    }
    Ok(matcher.found)
}

pub fn from_pairs(candidates: &Candidates, data: &[(impl AsRef<str>, f64)]) -> Result<Measured> {
    let refused = |cause: String| Error::Input(Fault::new(cause).into());
    if data.is_empty() {
        return Err(refused("there are no data; give a name and a value for each measured reading".into()));
    }
    let mut matcher = Matcher::new(candidates);
    data.iter().try_for_each(|(label, value)| matcher.add(label.as_ref(), *value)).map_err(refused)?;
    Ok(matcher.found)
}
