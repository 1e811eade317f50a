//! The numbers that a spreadsheet saves for dates whose cells lost their format.

use super::origin::{Origin, SECONDS_PER_DAY};

/// The day number of 1970-01-01. Spreadsheets count from 1899-12-30.
const UNIX_EPOCH: f64 = 25_569.0;

/// How far outside the run a day number may fall and still be worth a warning, in days.
const MARGIN: f64 = 366.0;

/// The length that is supposed for a record in a problem without an `end`, in days.
const LONGEST_RECORD: f64 = 30.0 * 366.0;

pub enum Verdict {
    ModelTimes,
    /// They stay the model's times, but may be day numbers.
    Doubtful,
    DayNumbers,
}

/// The model's time. It is rounded to the second, since a spreadsheet cuts a day's fraction short.
pub fn time(day_number: f64, origin: Origin) -> f64 {
    let since_epoch = ((day_number - UNIX_EPOCH) * SECONDS_PER_DAY).round();
    (since_epoch - origin.start.as_duration().as_secs_f64()) / origin.seconds_per_unit
}

/// What the `numbers` of a column are, in a run that lasts until `end`.
pub fn judge(numbers: &[f64], origin: Origin, end: Option<f64>) -> Verdict {
    let day = SECONDS_PER_DAY / origin.seconds_per_unit;
    let as_dates: Vec<f64> = numbers.iter().map(|&number| time(number, origin)).collect();
    let last = end.unwrap_or(LONGEST_RECORD * day);
    // Dates before 1927 have day numbers as small as a model's usual times.
    let are_large = !numbers.is_empty() && lie_within(numbers, 10_000.0, f64::INFINITY);
    if !are_large || !lie_within(&as_dates, -MARGIN * day, last + MARGIN * day) {
        return Verdict::ModelTimes;
    }
    // In short units, true times would hardly all fall within the narrow span of the run's day numbers.
    let is_unlikely_otherwise = day > 1.0 && last < LONGEST_RECORD * day || !lie_within(numbers, 0.0, last);
    if end.is_some() && lie_within(&as_dates, 0.0, last) && is_unlikely_otherwise {
        return Verdict::DayNumbers;
    }
    Verdict::Doubtful
}

fn lie_within(values: &[f64], low: f64, high: f64) -> bool {
    values.iter().all(|value| (low..=high).contains(value))
}

impl Verdict {
    /// `example` is one of the numbers.
    pub fn caution(&self, example: f64) -> Option<String> {
        let (finding, cure) = match self {
            Self::ModelTimes => return None,
            Self::Doubtful => {
                ("are taken in the model's unit, but look like", "if they are, or `dates = \"none\"` if not")
            }
            Self::DayNumbers => (
                "are read as dates, since they fit the run as",
                "to confirm it, or `dates = \"none\"` if they are the model's times",
            ),
        };
        Some(format!(
            "times such as {example} {finding} a spreadsheet's day numbers; give `dates = \"day-numbers\"` under [time] {cure}"
        ))
    }
}
