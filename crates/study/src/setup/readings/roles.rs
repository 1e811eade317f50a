//! Which readings are installed, which are excluded, and which are left out.

use std::collections::{HashMap, HashSet};

use super::reading::{Listing, Reading};
use crate::error::Result;
use crate::problem::Problem;
use crate::setup::catalogue::Catalogue;
use crate::setup::notes::Notes;
use crate::text::{counted, list};

pub fn assign(problem: &mut Problem, listing: &mut Listing, notes: &mut Notes) -> Result<()> {
    let (keys, measured) =
        (&problem.keys.sensors, listing.readings.iter().filter(|reading| reading.is_installed).count());
    if keys.installed.is_some() || keys.candidates.is_some() || !keys.excluded.is_empty() {
        follow_keys(problem, listing)?;
    }
    let readings = &mut listing.readings;
    set_apart_installed(readings);
    exclude_unweighted(problem, readings, notes);

    let installed = readings.iter().filter(|reading| reading.is_installed);
    if problem.keys.sensors.installed.is_none() {
        let mut seen = HashSet::new();
        let names = installed.clone().map(|reading| reading.name.clone()).filter(|name| seen.insert(name.clone()));
        problem.keys.sensors.installed = Some(names.collect());
        if let count @ 1.. = installed.count() {
            notes.assume(format!("the existing network is the {} with a weight above 0", counted(count, "reading")));
        }
    } else if let count @ 1.. =
        measured.saturating_sub(installed.filter(|reading| reading.is_weighted == Some(true)).count())
    {
        let cure = "to add to the existing network, list its groups too";
        notes.assume(format!("`installed` leaves out {} with a weight above 0; {cure}", counted(count, "reading")));
    }
    Ok(())
}

fn follow_keys(problem: &Problem, Listing { readings, outside, .. }: &mut Listing) -> Result<()> {
    let (keys, source) = (&problem.keys.sensors, &problem.source);
    let catalogue = Catalogue::new(
        readings.iter().map(|reading| reading.name.as_str()),
        readings.iter().map(|reading| reading.group.as_deref()),
    )
    .with_other_names(readings.iter().map(|reading| reading.reading.as_deref()));
    let select = |key: &str, words: &mut dyn Iterator<Item = &String>| {
        let mut chosen = vec![false; readings.len()];
        for word in words {
            let unknown = || source.fail(key, format!("no candidate is named `{word}`; {}", catalogue.cure(word)));
            catalogue.select(word).ok_or_else(unknown)?.into_iter().for_each(|reading| chosen[reading] = true);
        }
        Ok::<_, crate::Error>(chosen)
    };
    let installed = keys.installed.as_ref().map(|words| select("sensors.installed", &mut words.iter())).transpose()?;
    let excluded = select("sensors.excluded", &mut keys.excluded.iter().filter(|word| !outside.contains(word)))?;
    let wanted = keys.candidates.as_ref().map(|words| select("sensors.candidates", &mut words.iter())).transpose()?;

    let mut seen = HashSet::new();
    let mut by_name = keys.installed.iter().flatten().chain(&keys.excluded);
    if let Some(name) = by_name.find(|word| catalogue.named(word).is_some_and(|readings| !seen.insert(readings))) {
        return Err(source.fail("sensors", format!("`{name}` is listed twice in `installed` and `excluded`; keep one")));
    }

    let is_wanted = |at: usize| wanted.as_ref().is_none_or(|wanted| wanted[at]);
    for (at, reading) in readings.iter_mut().enumerate() {
        let is_named = installed.is_none()
            && excluded[at]
            && keys.excluded.iter().any(|word| word.eq_ignore_ascii_case(&reading.name));
        reading.is_installed = installed.as_ref().map_or(reading.is_installed && !is_named, |installed| installed[at]);
        reading.is_excluded = (excluded[at] || !is_wanted(at)) && !reading.is_installed;
    }
    // The user's own model gives all its readings, so there they stay, as excluded ones.
    if problem.own.is_none() {
        readings.retain(|reading| reading.is_installed || is_wanted(reading.order));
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
fn exclude_unweighted(problem: &Problem, readings: &mut [Reading], notes: &mut Notes) {
    let mut is_unweighted: HashMap<&str, bool> = HashMap::new();
    for reading in readings.iter().filter(|reading| !reading.is_installed && !reading.is_excluded) {
        *is_unweighted.entry(&reading.name).or_insert(true) &= reading.is_weighted == Some(false);
    }
    let open = is_unweighted.len();
    let mut names: Vec<String> =
        is_unweighted.into_iter().filter(|sensor| sensor.1).map(|(name, _)| name.into()).collect();
    names.sort();
    if names.is_empty() {
        return;
    }
    if open - names.len() < problem.keys.sensors.budget.map_or(1, |budget| budget.ends().1) {
        return notes.warn(format!(
            "too few sensors have a `weight` above 0, so these count as not yet measured: {}",
            list(&names)
        ));
    }
    readings.iter_mut().for_each(|reading| reading.is_excluded |= names.binary_search(&reading.name).is_ok());
    notes.warn(format!(
        "a `weight` of 0 means no information, so these are never chosen unless it is left blank: {}",
        list(&names)
    ));
}
