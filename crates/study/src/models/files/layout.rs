//! Where the readings and the forecasts stand in every file of a problem.

use std::path::Path;

use formats::Control;

use super::opened::Opened;
use super::rows::Outputs;
use crate::error::{Error, Result};
use crate::problem::Source;
use crate::setup::forecasts::Forecasts;
use crate::setup::names::Names;
use crate::setup::notes::Notes;
use crate::setup::readings::Listing;
use crate::text::list;

/// The outputs of one file that a study uses.
#[derive(Clone)]
pub struct Rows {
    pub readings: Vec<usize>,
    pub forecasts: Vec<usize>,
}

/// However the first file with names was matched, later ones follow its names.
pub struct Layout<'a> {
    listing: &'a Listing,
    forecasts: &'a Forecasts,
    /// Of the readings, and then of the forecasts.
    output_names: Option<Vec<String>>,
    pub parameter_names: Option<Vec<String>>,
}

impl<'a> Layout<'a> {
    pub fn new(listing: &'a Listing, forecasts: &'a Forecasts) -> Self {
        Self { listing, forecasts, output_names: None, parameter_names: None }
    }

    /// The readings of a problem that lists none.
    pub fn unlisted(
        first: &Opened,
        forecasts: &Forecasts,
        source: &Source,
        control: Option<&Control>,
        notes: &mut Notes,
    ) -> Result<Listing> {
        let outputs = Outputs::of(first);
        Ok(outputs.listing(&outputs.forecasts(forecasts, source)?, control, notes))
    }

    pub fn is_excluded(&self, reading: usize) -> bool {
        self.listing.readings.get(reading).is_some_and(|reading| reading.is_excluded)
    }

    pub fn rows(&mut self, file: &Opened, source: &Source, notes: &mut Notes) -> Result<Rows> {
        let outputs = Outputs::of(file);
        if let Some((names, known)) = outputs.names.as_ref().zip(self.output_names.as_ref()) {
            match names.places(known) {
                Some(mut readings) => {
                    return Ok(Rows { forecasts: readings.split_off(self.listing.readings.len()), readings });
                }
                None if self.listing.is_self_named => {
                    differ(&file.path, names.list.iter().any(|name| known.contains(name)), file.axis(), notes)?
                }
                None => {}
            }
        }
        let mut forecasts = outputs.forecasts(self.forecasts, source)?;
        let readings = outputs.readings(self.listing, &forecasts, notes)?;
        forecasts.truncate(self.forecasts.judged);
        if outputs.names.as_ref().is_none_or(Names::are_counted) {
            let placed = self
                .forecasts
                .all
                .iter()
                .zip(&forecasts)
                .filter(|(forecast, row)| forecast.row.is_none() && forecast.name != row.to_string());
            let placed: Vec<String> =
                placed.map(|(forecast, row)| format!("`{}` is {} {row}", forecast.name, file.axis())).collect();
            if !placed.is_empty() {
                notes.assume(format!("without names, the forecasts come last; counting from 0, {}", list(&placed)));
            }
        }
        if let Some(names) = &outputs.names {
            self.output_names
                .get_or_insert_with(|| readings.iter().chain(&forecasts).map(|&row| names.list[row].clone()).collect());
        }
        Ok(Rows { readings, forecasts })
    }
}

/// Going by order is a guess for a file with other names than the first, and surely wrong if it shares some.
pub fn differ(path: &Path, shares_some: bool, axis: &str, notes: &mut Notes) -> Result<()> {
    if shares_some {
        return Err(Error::in_file(
            path,
            format!("has only some of the first file's {axis}s; give all the files the same names"),
        ));
    }
    notes.warn(format!("{} names its {axis}s otherwise than the first file does, so they go by order", path.display()));
    Ok(())
}
