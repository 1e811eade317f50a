//! The names that the user's own model gives its readings.

use std::collections::{HashMap, HashSet, VecDeque};

use formats::composed;

use super::reading::{Listing, Reading};
use crate::error::Result;
use crate::problem::Source;
use crate::spec::Spec;

/// Gives the readings the model's names or, if a table has named them, the model's order.
pub fn follow(spec: &Spec, listing: &mut Listing) -> Result<()> {
    let Some(names) = &spec.sensors.own_names else { return Ok(()) };
    let names: Vec<String> = names.iter().map(|name| composed(name).into()).collect();
    let count = listing.readings.len();
    spec.source.forbid(&[
        (names.len() != count, "sensors", &format!("there are {} names for {count} readings", names.len())),
        (!spec.offers.can_run(), "sensors", "rows of a matrix are named in its file, or in a table"),
    ])?;
    if listing.table.is_none() {
        for (reading, name) in listing.readings.iter_mut().zip(names) {
            reading.name = name;
        }
        return Ok(());
    }
    let rows = rows_of(&spec.source, &names, &listing.readings)?;
    let is_moved = !rows.is_sorted();
    let cause = "may go by the model's order or by the table's; list the table in the model's order";
    spec.source.forbid(&[
        (is_moved && spec.sensors.costs.is_some(), "sensors.costs", cause),
        (is_moved && spec.noise.covariance.is_some(), "noise", cause),
    ])?;
    listing.readings = rows.into_iter().map(|row| listing.readings[row].clone()).collect();
    Ok(())
}

/// The table's row for each name. A row goes by its reading's name if the model has that, and else by its sensor's.
fn rows_of(source: &Source, names: &[String], readings: &[Reading]) -> Result<Vec<usize>> {
    let known: HashSet<&String> = names.iter().collect();
    let mut unused: HashMap<&String, VecDeque<usize>> = HashMap::new();
    for (row, reading) in readings.iter().enumerate() {
        let name = if known.contains(reading.row_name()) { reading.row_name() } else { &reading.name };
        unused.entry(name).or_default().push_back(row);
    }
    let mut rows = Vec::new();
    for name in names {
        let Some(row) = unused.get_mut(name).and_then(VecDeque::pop_front) else {
            let cause = format!("has no row for the model's `{name}`; give it the model's names");
            return Err(source.fail("sensors.file", cause));
        };
        rows.push(row);
    }
    Ok(rows)
}
