//! Readings from the observations of a PEST control file.

use std::collections::HashSet;

use formats::{Control, Entry, Observation};

use super::reading::{Listing, Reading};
use crate::error::{Error, Result};
use crate::layout::forecasts::Forecasts;
use crate::names::Names;
use crate::notes::Notes;
use crate::spec::{Clock, Spec};
use crate::text::list;

/// A control file's observations, ready to become readings.
struct Observations<'a> {
    control: &'a Control,
    names: Names,
    /// The places of those that are forecasts.
    forecasts: HashSet<usize>,
    /// `None` where the problem has no use for times.
    clock: Option<Clock>,
    /// Whether the problem cannot do without times, so that a column of dates gives them too.
    needs_times: bool,
}

/// Adds the measured observations. Unless a table lists the candidates, it adds the others too, but for the forecasts.
///
/// `rows` are the names of the outputs in the model's file.
pub fn add(
    spec: &Spec,
    control: &Control,
    forecasts: &Forecasts,
    rows: Option<&[String]>,
    listing: &mut Listing,
    notes: &mut Notes,
) -> Result<()> {
    let observations = Observations::new(spec, control, forecasts, notes)?;
    let is_listed = observations.complete_listed(&mut listing.readings)?;
    let rows = rows.map(|rows| Names::new(rows.to_vec())).filter(|rows| !rows.are_counted());
    let mut absent = Vec::new();
    for (place, observation) in control.observations.iter().enumerate() {
        let is_offered = listing.table.is_none() || observation.is_weighted;
        let is_candidate = is_offered && !observations.forecasts.contains(&place);
        if is_listed[place] || !(observation.is_measured || is_candidate) {
            continue;
        }
        let has_row = rows.as_ref().is_none_or(|rows| rows.place(&observation.name).is_some());
        if observation.is_measured || has_row {
            listing.readings.push(observations.reading(observation)?);
        } else if observation.restraint.is_none() {
            absent.push(observation);
        }
    }
    // If no candidate is in the model's file, the names differ, which the matching explains better.
    if listing.readings.iter().all(|reading| reading.is_installed || reading.restraint.is_some()) {
        for observation in absent {
            listing.readings.push(observations.reading(observation)?);
        }
    } else if !absent.is_empty() {
        let names: Vec<&str> = absent.iter().map(|observation| observation.name.as_str()).collect();
        notes.add_clue(format!(
            "these observations are no candidates, since the model's file has nothing for them: {}",
            list(&names)
        ));
    }
    Ok(())
}

impl<'a> Observations<'a> {
    fn new(spec: &Spec, control: &'a Control, forecasts: &Forecasts, notes: &mut Notes) -> Result<Self> {
        let names = Names::new(control.observations.iter().map(|observation| observation.name.clone()).collect());
        let forecasts = forecasts.all.iter().map(|forecast| &forecast.name).chain(&control.forecasts);
        let forecasts = forecasts.filter_map(|name| names.place(name)).collect();
        let needs_times = spec.needs_times();
        let times = control.observations.iter().filter_map(|observation| time_entry(observation, needs_times));
        let mut clock = Some(spec.clock(times)?).filter(|_| spec.uses_times());
        if let Some(caution) = clock.as_ref().and_then(|clock| clock.caution.as_ref()) {
            notes.warn(format!("{}: {caution}", spec.source.as_given(&control.path).display()));
        }
        if !needs_times && let Some(cause) = clock.as_ref().and_then(|clock| first_unread_time(control, clock)) {
            notes.warn(format!("the observations' `time` column is not used: {cause}"));
            clock = None;
        }
        Ok(Self { control, names, forecasts, clock, needs_times })
    }

    /// Fills in what a table's `readings` leave open. Gives whether each observation is among them.
    fn complete_listed(&self, readings: &mut Vec<Reading>) -> Result<Vec<bool>> {
        // A table with weights is PEST's own, which lists its forecasts too.
        readings.retain(|reading| reading.is_weighted != Some(false) || !self.is_forecast(reading));
        let mut is_listed = vec![false; self.names.list.len()];
        for listed in readings {
            if let Some(place) = self.names.place(listed.row_name()) {
                is_listed[place] = true;
                complete(listed, self.reading(&self.control.observations[place])?);
            }
        }
        Ok(is_listed)
    }

    fn is_forecast(&self, reading: &Reading) -> bool {
        self.names.place(reading.row_name()).is_some_and(|place| self.forecasts.contains(&place))
    }

    fn reading(&self, observation: &Observation) -> Result<Reading> {
        Ok(Reading {
            time: self.time_of(observation)?,
            std: observation.std,
            group: Some(observation.group.clone()),
            site: observation.site.clone(),
            is_weighted: if observation.is_measured { Some(true) } else { None },
            restraint: observation.restraint,
            is_installed: observation.is_measured,
            ..Reading::named(observation.name.clone())
        })
    }

    fn time_of(&self, observation: &Observation) -> Result<Option<f64>> {
        let (Some(clock), Some(time)) = (&self.clock, time_entry(observation, self.needs_times)) else {
            return Ok(None);
        };
        match clock.read(time) {
            Ok(time) => Ok(Some(time)),
            Err(cause) => Err(Error::in_file(&self.control.path, format!("`{}`: {cause}", observation.name))),
        }
    }
}

fn time_entry(observation: &Observation, needs_times: bool) -> Option<&Entry> {
    let date = if needs_times { observation.date.as_ref() } else { None };
    observation.time.as_ref().or(date)
}

fn first_unread_time(control: &Control, clock: &Clock) -> Option<String> {
    control.observations.iter().find_map(|observation| clock.read(observation.time.as_ref()?).err())
}

/// The table's own entries go first.
fn complete(listed: &mut Reading, observed: Reading) {
    listed.time = listed.time.or(observed.time);
    listed.std = listed.std.or(observed.std);
    listed.group = listed.group.take().or(observed.group);
    listed.site = observed.site;
    listed.is_weighted = observed.is_weighted;
    listed.restraint = observed.restraint;
    listed.is_installed = observed.is_installed;
}
