//! Which readings are installed, which are excluded, and which are left out.

use std::collections::{BTreeMap, HashSet};

use super::reading::{Listing, Reading};
use super::restraints;
use crate::error::Result;
use crate::layout::catalogue::Catalogue;
use crate::names::folded;
use crate::notes::Notes;
use crate::problem::Source;
use crate::spec::Spec;
use crate::text::{counted, list};

pub fn assign(spec: &Spec, listing: &mut Listing, notes: &mut Notes) -> Result<()> {
    let sensors = &spec.sensors;
    let measured = listing.readings.iter().filter(|reading| reading.is_installed).count();
    mark_reliable(spec, &mut listing.readings, notes)?;
    if sensors.installed.is_some() || sensors.wanted.is_some() || !sensors.excluded.is_empty() {
        follow_lists(spec, listing)?;
    }
    restraints::leave_out(&mut listing.readings, notes);
    set_apart_installed(&mut listing.readings);
    exclude_unweighted(spec, &mut listing.readings, notes);

    let installed = listing.readings.iter().filter(|reading| reading.is_installed);
    if sensors.installed.is_none() {
        let count = installed.count();
        if count > 0 {
            notes.assume(format!("the existing network is the {} with a weight above 0", counted(count, "reading")));
        }
        return Ok(());
    }
    let left_out = measured.saturating_sub(installed.filter(|reading| reading.is_weighted == Some(true)).count());
    if left_out > 0 {
        let cure = "to add to the existing network, list its groups too";
        notes.assume(format!("`installed` leaves out {} with a weight above 0; {cure}", counted(left_out, "reading")));
    }
    Ok(())
}

/// Finds the readings that the problem's lists of words stand for.
struct Selector<'a> {
    catalogue: Catalogue,
    count: usize,
    source: &'a Source,
}

impl<'a> Selector<'a> {
    fn new(readings: &[Reading], source: &'a Source) -> Self {
        let names = readings.iter().map(|reading| reading.name.as_str());
        let groups = readings.iter().map(|reading| reading.group.as_deref());
        let own_names = readings.iter().map(|reading| reading.reading.as_deref());
        Self { catalogue: Catalogue::new(names, groups).with_other_names(own_names), count: readings.len(), source }
    }

    /// Whether each reading is among those that the `words` of `key` stand for.
    fn select<'w>(&self, key: &str, words: impl IntoIterator<Item = &'w String>) -> Result<Vec<bool>> {
        let mut is_chosen = vec![false; self.count];
        for word in words {
            let Some(readings) = self.catalogue.select(word) else {
                let cause = format!("no candidate is named `{word}`; {}", self.catalogue.cure(word));
                return Err(self.source.fail(key, cause));
            };
            for reading in readings {
                is_chosen[reading] = true;
            }
        }
        Ok(is_chosen)
    }

    fn refuse_repeats<'w>(&self, words: impl Iterator<Item = &'w String>) -> Result<()> {
        let mut seen = HashSet::new();
        for word in words {
            if let Some(readings) = self.catalogue.named(word)
                && !seen.insert(readings)
            {
                let cause = format!("`{word}` is listed twice in `installed` and `excluded`; keep one");
                return Err(self.source.fail("sensors", cause));
            }
        }
        Ok(())
    }
}

fn follow_lists(spec: &Spec, Listing { readings, outside, .. }: &mut Listing) -> Result<()> {
    let sensors = &spec.sensors;
    let selector = Selector::new(readings, &spec.source);
    let installed = sensors.installed.as_ref().map(|words| selector.select("sensors.installed", words)).transpose()?;
    let excluded =
        selector.select("sensors.excluded", sensors.excluded.iter().filter(|word| !outside.contains(word)))?;
    let wanted = match &sensors.wanted {
        Some(words) => selector.select("sensors.candidates", words)?,
        None => vec![true; readings.len()],
    };
    selector.refuse_repeats(sensors.installed.iter().flatten().chain(&sensors.excluded))?;

    for (at, reading) in readings.iter_mut().enumerate() {
        if let Some(installed) = &installed {
            reading.is_installed = installed[at];
        } else if excluded[at] && sensors.excluded.iter().any(|word| folded(word) == folded(&reading.name)) {
            // Only its very name takes a measured reading out of the network.
            reading.is_installed = false;
        }
        reading.is_excluded = (excluded[at] || !wanted[at]) && !reading.is_installed;
    }
    if !sensors.keeps_every_reading {
        readings.retain(|reading| reading.is_installed || wanted[reading.order] || reading.restraint.is_some());
    }
    Ok(())
}

fn mark_reliable(spec: &Spec, readings: &mut [Reading], notes: &mut Notes) -> Result<()> {
    let words = &spec.sensors.reliable;
    if words.is_empty() {
        return Ok(());
    }
    if spec.sensors.failures == 0 {
        notes.warn("`reliable` has no effect, since no sensor fails; set `failures` under [sensors]");
    }
    let chosen = Selector::new(readings, &spec.source).select("sensors.reliable", words)?;
    for (reading, is_reliable) in readings.iter_mut().zip(chosen) {
        reading.is_reliable = is_reliable;
    }
    Ok(())
}

/// A well may have been read already, and still have readings to offer.
fn set_apart_installed(readings: &mut [Reading]) {
    let open: HashSet<String> =
        readings.iter().filter(|reading| !reading.is_installed).map(|reading| reading.name.clone()).collect();
    for reading in readings.iter_mut().filter(|reading| reading.is_installed && open.contains(&reading.name)) {
        reading.reading.get_or_insert_with(|| reading.name.clone());
        reading.name += " (installed)";
    }
}

/// In a table of candidates, a weight of 0 is endless noise.
fn exclude_unweighted(spec: &Spec, readings: &mut [Reading], notes: &mut Notes) {
    let mut is_unweighted: BTreeMap<&str, bool> = BTreeMap::new();
    for reading in readings.iter().filter(|reading| !reading.is_installed && !reading.is_excluded) {
        *is_unweighted.entry(&reading.name).or_insert(true) &= reading.is_weighted == Some(false);
    }
    let open = is_unweighted.len();
    is_unweighted.retain(|_, is_unweighted| *is_unweighted);
    let names: Vec<String> = is_unweighted.into_keys().map(String::from).collect();
    if names.is_empty() {
        return;
    }
    let needed = spec.limits.budget.as_ref().map_or(1, |budget| *budget.end());
    let listed = list(&names);
    if open - names.len() < needed {
        notes.warn(format!("too few sensors have a `weight` above 0, so these count as not yet measured: {listed}"));
        return;
    }
    for reading in readings {
        reading.is_excluded |= names.binary_search(&reading.name).is_ok();
    }
    notes.warn(format!(
        "a `weight` of 0 means no information, so these are never chosen unless it is left blank: {listed}"
    ));
}
