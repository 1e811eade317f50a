//! The names that the user's own model gives its readings.

use std::collections::{HashMap, HashSet, VecDeque};

use super::reading::{Listing, Reading};
use crate::error::Result;
use crate::problem::Problem;

/// Gives the readings those names or, if a table has named them, that order.
pub fn follow(problem: &Problem, listing: &mut Listing) -> Result<()> {
    let Some(names) = &problem.sensor_names else { return Ok(()) };
    let count = listing.readings.len();
    problem.source.forbid(&[
        (names.len() != count, "sensors", &format!("there are {} names for {count} readings", names.len())),
        (!problem.has_simulator(), "sensors", "rows of a matrix are named in its file, or in a table"),
    ])?;
    if listing.table.is_none() {
        listing.readings.iter_mut().zip(names).for_each(|(reading, name)| reading.name.clone_from(name));
        return Ok(());
    }
    let rows = rows_of(problem, names, &listing.readings)?;
    let is_moved = !rows.is_sorted();
    let cause = "may go by the model's order or by the table's; list the table in the model's order";
    problem.source.forbid(&[
        (is_moved && problem.keys.sensors.costs.is_some(), "sensors.costs", cause),
        (is_moved && problem.keys.noise.covariance.is_some(), "noise", cause),
    ])?;
    listing.readings = rows.into_iter().map(|row| listing.readings[row].clone()).collect();
    Ok(())
}

/// The table's row for each name. A row goes by its reading's name if the model has that, and else by its sensor's.
fn rows_of(problem: &Problem, names: &[String], readings: &[Reading]) -> Result<Vec<usize>> {
    let known: HashSet<&String> = names.iter().collect();
    let mut rows: HashMap<&String, VecDeque<usize>> = HashMap::new();
    for (row, reading) in readings.iter().enumerate() {
        let name = if known.contains(reading.row_name()) { reading.row_name() } else { &reading.name };
        rows.entry(name).or_default().push_back(row);
    }
    let missing = |name| {
        problem.source.fail("sensors.file", format!("has no row for the model's `{name}`; give it the model's names"))
    };
    names.iter().map(|name| rows.get_mut(name).and_then(VecDeque::pop_front).ok_or_else(|| missing(name))).collect()
}
