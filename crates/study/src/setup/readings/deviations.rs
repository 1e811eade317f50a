//! The noise of readings that state none.

use std::collections::BTreeMap;

use super::reading::{Listing, Reading};
use crate::error::Result;
use crate::problem::Problem;
use crate::setup::notes::Notes;
use crate::text::{counted, number};

/// Leaves a reading without a standard deviation only where the keys give it one.
pub fn fill(problem: &Problem, listing: &mut Listing, notes: &mut Notes) -> Result<()> {
    let (keys, readings) = (&problem.keys.noise, &mut listing.readings);
    let unstated = readings.iter().filter(|reading| reading.std.is_none()).count();
    let has_weights = readings.iter().any(|reading| reading.is_weighted.is_some());
    // The file has its say first.
    if keys.covariance.is_some() && keys.std.is_none() {
        return Ok(());
    }
    match keys.std.map(|std| std.ends()) {
        Some(_) if unstated == 0 && !has_weights && !problem.std_is_default => {
            let cause = "the sensor table has a `std` column too; remove one, or use `scale` to vary the table's";
            return Err(problem.source.fail("noise.std", cause));
        }
        Some(_) if unstated == 0 => {
            notes.warn("the standard deviation that was given has no effect: every reading has a `std` or a `weight` of its own");
        }
        Some((least, most)) if unstated < readings.len() => {
            let std = if least == most { number(least) } else { format!("{} to {}", number(least), number(most)) };
            notes.assume(format!(
                "the noise given, {std}, is for the {} with no `std` or `weight`; the others keep their own",
                counted(unstated, "reading")
            ));
        }
        Some(_) => {}
        None => by_medians(readings, notes),
    }
    Ok(())
}

fn median(mut values: Vec<f64>) -> Option<(f64, usize)> {
    values.sort_by(f64::total_cmp);
    let count = values.len();
    Some(((values.get(count / 2)? + values[(count - 1) / 2]) / 2.0, count))
}

pub fn by_medians(readings: &mut [Reading], notes: &mut Notes) {
    let group_of = |reading: &Reading| reading.group.as_deref().map(str::to_lowercase);
    let mut weighted: BTreeMap<Option<String>, Vec<f64>> = BTreeMap::new();
    for reading in readings.iter().filter(|reading| reading.is_weighted == Some(true)) {
        weighted.entry(group_of(reading)).or_default().extend(reading.std);
    }
    let Some(of_all) = median(weighted.values().flatten().copied().collect()) else { return };
    let medians: BTreeMap<String, _> =
        weighted.into_iter().filter_map(|(group, values)| group.zip(median(values))).collect();

    let mut counts: BTreeMap<Option<String>, usize> = BTreeMap::new();
    for reading in readings.iter_mut().filter(|reading| reading.std.is_none()) {
        let group = group_of(reading).filter(|group| medians.contains_key(group));
        reading.std = Some(group.as_ref().map_or(of_all, |group| medians[group]).0);
        *counts.entry(group).or_default() += 1;
    }
    for (group, count) in counts {
        let (std, basis) = group.as_ref().map_or(of_all, |group| medians[group]);
        let whose = group.map_or("in all groups".into(), |group| format!("in their group, `{group}`"));
        let (new, basis) = (counted(count, "new reading"), counted(basis, "weighted one"));
        notes.assume(format!("the noise of {new} is {}, the median of the {basis} {whose}", number(std)));
    }
}
