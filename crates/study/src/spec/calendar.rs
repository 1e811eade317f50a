//! The times in tables, which may be dates.

use formats::Entry;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::error::Result;
use crate::problem::Source;

/// What a problem says about dates. A fault in it matters only once a table is read.
pub struct Calendar {
    /// The date of time 0, as it was typed.
    pub start: Option<String>,
    pub seconds_per_unit: Option<f64>,
}

/// Turns a table's numbers and dates into the model's times.
#[derive(Clone, Copy)]
pub struct Clock {
    origin: Option<Origin>,
}

#[derive(Clone, Copy)]
struct Origin {
    start: Timestamp,
    seconds_per_unit: f64,
}

/// A date without a zone is taken as UTC, so that every day is equally long.
fn instant(text: &str) -> Option<Timestamp> {
    if let Ok(instant) = text.parse() {
        return Some(instant);
    }
    let date: DateTime = text.parse().ok()?;
    Offset::UTC.to_timestamp(date).ok()
}

impl Calendar {
    pub fn clock(&self, source: &Source) -> Result<Clock> {
        let Some(start) = &self.start else { return Ok(Clock { origin: None }) };
        let Some(start) = instant(start) else {
            return Err(source.fail("time.start", "is no date; write it as 2024-01-31, or as 2024-01-31T12:00:00"));
        };
        let Some(seconds_per_unit) = self.seconds_per_unit else {
            return Err(source.fail("time.start", "needs the model's `unit` of time, such as \"days\" or \"seconds\""));
        };
        Ok(Clock { origin: Some(Origin { start, seconds_per_unit }) })
    }
}

impl Clock {
    /// The model's time for an entry of a table, or why there is none.
    pub fn read(&self, entry: &Entry) -> Result<f64, String> {
        let text = match entry {
            // Adding zero turns −0 into 0.
            Entry::Number(time) => return Ok(time + 0.0),
            Entry::Text(text) => text,
        };
        match (instant(text), self.origin) {
            (Some(date), Some(origin)) => Ok(date.duration_since(origin.start).as_secs_f64() / origin.seconds_per_unit),
            (Some(_), None) => {
                Err(format!("the time `{text}` is a date; give `start` and `unit` under [time], or write a number"))
            }
            (None, _) => Err(format!(
                "the time `{text}` is neither a number nor a date such as 2024-01-31 12:00; write one of those"
            )),
        }
    }
}
