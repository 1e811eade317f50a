//! The noise of readings that state none.

use std::collections::BTreeMap;

use super::reading::Reading;
use crate::error::Result;
use crate::notes::Notes;
use crate::spec::Spec;
use crate::text::{counted, number};

/// Leaves a reading without a standard deviation only where the problem or its covariance file gives it one.
pub fn fill(spec: &Spec, readings: &mut [Reading], notes: &mut Notes) -> Result<()> {
    let Some(std) = spec.noise.std else {
        if !spec.noise_waits_for_file() {
            fill_by_medians(readings, notes);
        }
        return Ok(());
    };
    let unstated = readings.iter().filter(|reading| lacks_noise(reading)).count();
    if unstated == 0 {
        let has_weights = readings.iter().any(|reading| reading.is_weighted.is_some() || reading.restraint.is_some());
        if !has_weights && !spec.noise.std_is_default {
            let cause = "the sensor table has a `std` column too; remove one, or use `scale` to vary the table's";
            return Err(spec.source.fail("noise.std", cause));
        }
        notes.warn(
            "the standard deviation that was given has no effect: every reading has a `std` or a `weight` of its own",
        );
    } else if unstated < readings.len() {
        let (least, most) = std.ends();
        let std = if least == most { number(least) } else { format!("{} to {}", number(least), number(most)) };
        let on_top = if spec.noise.fraction.is_some() { ", and `fraction` adds to all" } else { "" };
        notes.assume(format!(
            "the noise given, {std}, is for the {} with no `std` or `weight`; the others keep their own{on_top}",
            counted(unstated, "reading")
        ));
    }
    Ok(())
}

fn lacks_noise(reading: &Reading) -> bool {
    reading.std.is_none() && reading.restraint.is_none()
}

#[derive(Clone, Copy)]
struct Median {
    value: f64,
    /// How many values it is the median of.
    basis: usize,
}

fn median(mut values: Vec<f64>) -> Option<Median> {
    values.sort_by(f64::total_cmp);
    let basis = values.len();
    let upper = values.get(basis / 2)?;
    Some(Median { value: (upper + values[(basis - 1) / 2]) / 2.0, basis })
}

fn group_of(reading: &Reading) -> Option<String> {
    reading.group.as_deref().map(str::to_lowercase)
}

/// Gives each reading without noise the median of the weighted readings: those of its group, or else all.
pub fn fill_by_medians(readings: &mut [Reading], notes: &mut Notes) {
    let mut weighted: BTreeMap<Option<String>, Vec<f64>> = BTreeMap::new();
    for reading in readings.iter().filter(|reading| reading.is_weighted == Some(true)) {
        weighted.entry(group_of(reading)).or_default().extend(reading.std);
    }
    let Some(of_all) = median(weighted.values().flatten().copied().collect()) else { return };
    // `None` stands for all the groups together.
    let mut medians: BTreeMap<Option<String>, Median> =
        weighted.into_iter().filter_map(|(group, values)| Some((group, median(values)?))).collect();
    medians.insert(None, of_all);

    let mut counts: BTreeMap<Option<String>, usize> = BTreeMap::new();
    for reading in readings.iter_mut().filter(|reading| lacks_noise(reading)) {
        let own = group_of(reading);
        let group = if medians.contains_key(&own) { own } else { None };
        reading.std = Some(medians[&group].value);
        *counts.entry(group).or_default() += 1;
    }
    for (group, count) in counts {
        let median = medians[&group];
        let whose = group.map_or("in all groups".into(), |group| format!("in their group, `{group}`"));
        let new = counted(count, "new reading");
        let basis = counted(median.basis, "weighted one");
        notes.assume(format!("the noise of {new} is {}, the median of the {basis} {whose}", number(median.value)));
    }
}
