//! The times in tables, which may be dates.

use formats::Entry;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::error::Result;
use crate::problem::Problem;
use crate::problem::schema::TimeUnit;

#[derive(Clone, Copy)]
pub struct Clock {
    /// Time 0, and the seconds in a unit.
    calendar: Option<(Timestamp, f64)>,
}

/// A date without a zone is taken as UTC, so that every day is equally long.
fn instant(text: &str) -> Option<Timestamp> {
    text.parse().ok().or_else(|| Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok())
}

impl Clock {
    pub fn new(problem: &Problem) -> Result<Self> {
        let keys = problem.keys.time.clone().unwrap_or_default();
        let Some(start) = keys.start else { return Ok(Self { calendar: None }) };
        let refuse = |cause: &str| problem.source.fail("time.start", cause);
        let start =
            instant(&start.0).ok_or_else(|| refuse("is no date; write it as 2024-01-31, or as 2024-01-31T12:00:00"))?;
        let seconds = match keys
            .unit
            .ok_or_else(|| refuse("needs the model's `unit` of time, such as \"days\" or \"seconds\""))?
        {
            TimeUnit::Seconds => 1.0,
            TimeUnit::Minutes => 60.0,
            TimeUnit::Hours => 3600.0,
            TimeUnit::Days => 86_400.0,
            TimeUnit::Years => 365.25 * 86_400.0,
        };
        Ok(Self { calendar: Some((start, seconds)) })
    }

    /// The model's time, or why there is none.
    pub fn read(&self, entry: &Entry) -> Result<f64, String> {
        let text = match entry {
            Entry::Number(time) => return Ok(time + 0.0),
            Entry::Text(text) => text,
        };
        match (instant(text), self.calendar) {
            (Some(date), Some((start, unit))) => Ok(date.duration_since(start).as_secs_f64() / unit),
            (Some(_), None) => {
                Err(format!("the time `{text}` is a date; give `start` and `unit` under [time], or write a number"))
            }
            (None, _) => Err(format!(
                "the time `{text}` is neither a number nor a date such as 2024-01-31 12:00; write one of those"
            )),
        }
    }
}
