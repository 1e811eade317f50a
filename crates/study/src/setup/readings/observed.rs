//! Readings from the observations of a PEST control file.

use std::collections::HashSet;

use formats::{Control, Observation};

use super::occasions::uses_times;
use super::reading::{Listing, Reading};
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::setup::forecasts::Forecasts;
use crate::setup::notes::Notes;
use crate::setup::{Clock, Names};
use crate::text::list;

/// Adds the measured observations. Unless a table lists the candidates, it adds the others too, but for the forecasts.
pub fn add(
    problem: &Problem,
    control: &Control,
    forecasts: &Forecasts,
    rows: Option<&[String]>,
    listing: &mut Listing,
    notes: &mut Notes,
) -> Result<()> {
    let names = Names::new(control.observations.iter().map(|observation| observation.name.clone()).collect());
    let clock = Clock::new(problem)?;
    let convert =
        |observation| reading(problem, clock, observation).map_err(|cause| Error::in_file(&control.path, cause));

    let forecasts = forecasts.all.iter().map(|forecast| &forecast.name).chain(&control.forecasts);
    let forecasts: HashSet<usize> = forecasts.filter_map(|name| names.place(name)).collect();
    // A table with weights is PEST's own, which lists its forecasts too.
    let is_forecast =
        |reading: &Reading| names.place(reading.row_name()).is_some_and(|place| forecasts.contains(&place));
    listing.readings.retain(|reading| reading.is_weighted != Some(false) || !is_forecast(reading));
    let mut is_listed = vec![false; names.list.len()];
    for listed in &mut listing.readings {
        if let Some(place) = names.place(listed.row_name()) {
            is_listed[place] = true;
            complete(listed, convert(&control.observations[place])?);
        }
    }
    let rows = rows.map(|rows| Names::new(rows.to_vec())).filter(|rows| !rows.are_counted());
    let mut absent = Vec::new();
    for (place, observation) in control.observations.iter().enumerate().filter(|&(place, _)| !is_listed[place]) {
        let is_candidate = listing.table.is_none() && !forecasts.contains(&place);
        let has_row = rows.as_ref().is_none_or(|rows| rows.place(&observation.name).is_some());
        match (observation.is_measured, is_candidate, has_row) {
            (true, ..) | (_, true, true) => listing.readings.push(convert(observation)?),
            (false, true, false) => absent.push(observation),
            (false, false, _) => {}
        }
    }
    // If none is there, the names differ, which the matching explains.
    if listing.readings.iter().all(|reading| reading.is_installed) {
        absent
            .drain(..)
            .try_for_each(|observation| convert(observation).map(|reading| listing.readings.push(reading)))?;
    }
    if !absent.is_empty() {
        let names: Vec<&str> = absent.iter().map(|observation| observation.name.as_str()).collect();
        notes.add_clue(format!(
            "these observations are no candidates, since the model's file has nothing for them: {}",
            list(&names)
        ));
    }
    Ok(())
}

fn reading(problem: &Problem, clock: Clock, observation: &Observation) -> Result<Reading, String> {
    let time = observation.time.as_ref().filter(|_| uses_times(problem)).map(|time| clock.read(time)).transpose();
    Ok(Reading {
        name: observation.name.clone(),
        time: time.map_err(|cause| format!("`{}`: {cause}", observation.name))?,
        std: observation.std,
        group: Some(observation.group.clone()),
        site: observation.site.clone(),
        is_weighted: observation.is_measured.then_some(true),
        is_installed: observation.is_measured,
        ..Reading::default()
    })
}

/// The table's own entries go first.
fn complete(listed: &mut Reading, observed: Reading) {
    listed.time = listed.time.or(observed.time);
    listed.std = listed.std.or(observed.std);
    listed.group = listed.group.take().or(observed.group);
    listed.site = observed.site;
    listed.is_weighted = observed.is_weighted;
    listed.is_installed = observed.is_installed;
}
