//! The times in tables, which may be dates.

mod day_numbers;
mod months;
mod order;
mod origin;
mod spelling;
#[cfg(test)]
mod tests;
mod time_of_day;

use formats::Entry;

use self::day_numbers::Verdict;
use self::origin::Origin;
use self::spelling::{Order, Spelling};
use crate::choices::DateForm;
use crate::error::Result;
use crate::problem::Source;

/// What a problem says about dates. A fault in it matters only once a table is read.
pub struct Calendar {
    /// The date of time 0, as it was typed.
    pub start: Option<String>,
    pub seconds_per_unit: Option<f64>,
    /// `None` leaves it to each column of times.
    pub dates: Option<DateForm>,
}

/// Turns the numbers and dates of one column into the model's times.
pub struct Clock {
    origin: Option<Origin>,
    /// The order of a date's parts, or why it is in doubt.
    order: Result<Order, String>,
    has_day_numbers: bool,
    /// A warning about the whole column.
    pub caution: Option<String>,
}

impl Calendar {
    /// The clock for a `column` of times, in a run that lasts until `end`.
    pub fn clock<'a>(
        &self,
        source: &Source,
        end: Option<f64>,
        column: impl Iterator<Item = &'a Entry>,
    ) -> Result<Clock> {
        let origin = self.origin(source)?;
        let mut clock = Clock { origin, order: Ok(Order::Day), has_day_numbers: false, caution: None };
        let Some(origin) = origin else { return Ok(clock) };
        let mut numbers = Vec::new();
        let mut texts = Vec::new();
        for entry in column {
            match entry {
                Entry::Number(number) => numbers.push(*number),
                Entry::Text(text) => texts.push(text.as_str()),
            }
        }
        clock.order = match self.dates {
            Some(DateForm::DayFirst) => Ok(Order::Day),
            Some(DateForm::MonthFirst) => Ok(Order::Month),
            Some(DateForm::YearFirst) => Ok(Order::Year),
            _ => order::settle(&texts, origin),
        };
        match self.dates {
            Some(DateForm::DayNumbers) => clock.has_day_numbers = true,
            Some(DateForm::None) => {}
            _ => {
                let verdict = day_numbers::judge(&numbers, origin, end);
                clock.has_day_numbers = matches!(verdict, Verdict::DayNumbers);
                clock.caution = numbers.first().and_then(|&example| verdict.caution(example));
            }
        }
        Ok(clock)
    }

    fn origin(&self, source: &Source) -> Result<Option<Origin>> {
        let Some(start) = &self.start else {
            if self.dates.is_some_and(|form| form != DateForm::None) {
                return Err(
                    source.fail("time.dates", "needs `start`, the date of time 0, and the model's `unit` of time")
                );
            }
            return Ok(None);
        };
        let Some(start) = spelling::standard(start) else {
            return Err(source.fail("time.start", "is no date; write it as 2024-01-31, or as 2024-01-31T12:00:00"));
        };
        let Some(seconds_per_unit) = self.seconds_per_unit else {
            return Err(source.fail("time.start", "needs the model's `unit` of time, such as \"days\" or \"seconds\""));
        };
        Ok(Some(Origin { start, seconds_per_unit }))
    }
}

impl Clock {
    /// Why none of the column's dates can be read, if their order is in doubt.
    pub fn doubt(&self) -> Option<&str> {
        self.order.as_ref().err().map(String::as_str)
    }

    /// The model's time for an entry of the column, or why there is none.
    pub fn read(&self, entry: &Entry) -> Result<f64, String> {
        match (entry, self.origin) {
            (Entry::Number(number), Some(origin)) if self.has_day_numbers => Ok(day_numbers::time(*number, origin)),
            // Adding zero turns −0 into 0.
            (Entry::Number(time), _) => Ok(time + 0.0),
            (Entry::Text(text), _) => self.read_date(text),
        }
    }

    fn read_date(&self, text: &str) -> Result<f64, String> {
        let year = self.origin.map_or(2000, Origin::year);
        let spelling = Spelling::new(text).filter(|spelling| order::has_any(spelling, year));
        let Some(spelling) = spelling else {
            return Err(format!(
                "the time `{text}` is neither a number nor a date such as 2024-01-31 12:00; write one of those"
            ));
        };
        let Some(origin) = self.origin else {
            return Err(format!(
                "the time `{text}` is a date; give `start` and `unit` under [time], or write a number"
            ));
        };
        let order = self.order.clone()?;
        let Some(instant) = spelling.instant(order, year) else {
            let key = order::key(order);
            return Err(format!("the time `{text}` is no {key} date; correct it, or change `dates` under [time]"));
        };
        Ok(origin.seconds_until(instant) / origin.seconds_per_unit)
    }
}
