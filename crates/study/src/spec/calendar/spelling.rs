//! A date as spreadsheets and loggers write it, before the order of its parts is known.

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use super::{months, time_of_day};
use crate::text::plain;

/// Words that may stand within a date and add nothing to it.
const FILLERS: &str = "am pm utc gmt z t at of st nd rd th er de del a à às las alle ore um uhr kl klo om h \
                       г года в r roku 年 月 日 년 월 일 秒 초";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Day,
    Month,
    Year,
}

pub enum Spelling {
    Standard(Timestamp),
    Local { day: Day, seconds: f64 },
}

pub struct Day {
    parts: [Part; 3],
    /// The one order that the day's own form allows.
    order: Option<Order>,
    is_dotted: bool,
}

#[derive(Clone, Copy)]
struct Part {
    value: u32,
    digits: usize,
}

/// A date in the form of ISO 8601. One without a zone is taken as UTC, so that every day is equally long.
pub fn standard(text: &str) -> Option<Timestamp> {
    if let Ok(instant) = text.parse() {
        return Some(instant);
    }
    let date: DateTime = text.parse().ok()?;
    Offset::UTC.to_timestamp(date).ok()
}

impl Spelling {
    pub fn new(text: &str) -> Option<Self> {
        if let Some(instant) = standard(text) {
            return Some(Self::Standard(instant));
        }
        let text: String = text.to_lowercase().chars().map(plain).collect();
        let (seconds, day) = time_of_day::split(&text)?;
        Some(Self::Local { day: Day::new(&day)?, seconds })
    }

    /// `None` if there is no such day in that `order`. A year of two digits is the nearest to `usual_year`.
    pub fn instant(&self, order: Order, usual_year: i16) -> Option<Timestamp> {
        match self {
            Self::Standard(instant) => Some(*instant),
            Self::Local { day, seconds } => {
                let midnight = day.date(order, usual_year)?.to_datetime(Time::midnight());
                let midnight = Offset::UTC.to_timestamp(midnight).ok()?;
                midnight.checked_add(SignedDuration::from_secs_f64(*seconds)).ok()
            }
        }
    }

    /// Whether the date means one thing wherever it is written so. No locale puts the month first and uses dots.
    pub fn has_customary_order(&self) -> bool {
        match self {
            Self::Standard(_) => true,
            Self::Local { day, .. } => day.order.is_some() || day.is_dotted,
        }
    }
}

impl Day {
    fn new(text: &str) -> Option<Self> {
        let mut parts = Vec::new();
        let mut named_month = None;
        for token in tokens(without_brackets(text)) {
            if let Ok(value) = token.parse() {
                parts.push(Part { value, digits: token.len() });
            } else if let Some(month) = months::month(token) {
                // The last one counts, since a weekday before it may look like a month.
                named_month = Some((parts.len(), Part { value: month, digits: 0 }));
            } else if !parts.is_empty() && !FILLERS.split(' ').any(|filler| filler == token) {
                // A weekday comes first. A later word may be a zone, which must not be passed over.
                return None;
            }
        }
        let mut order = None;
        match named_month {
            Some((place, month)) if parts.len() == 2 => {
                parts.insert(place, month);
                order = Some(if place == 0 { Order::Month } else { Order::Day });
            }
            Some((1.., _)) => return None,
            _ => {}
        }
        let parts: [Part; 3] = parts.try_into().ok()?;
        if parts[0].digits == 4 || text.contains(['年', '년']) {
            order = Some(Order::Year);
        }
        Some(Self { parts, order, is_dotted: text.contains('.') && !text.contains(['/', '-']) })
    }

    fn date(&self, order: Order, usual_year: i16) -> Option<Date> {
        let [first, second, third] = self.parts;
        let [year, month, day] = match self.order.unwrap_or(order) {
            Order::Day => [third, second, first],
            Order::Month => [third, first, second],
            Order::Year => [first, second, third],
        };
        if month.digits > 2 || day.digits > 2 {
            return None;
        }
        let written = i16::try_from(year.value).ok()?;
        let year = match year.digits {
            4 => written,
            2 => usual_year + (written - usual_year + 50).rem_euclid(100) - 50,
            _ => return None,
        };
        Date::new(year, month.value.try_into().ok()?, day.value.try_into().ok()?).ok()
    }
}

/// The text without a last remark in brackets, which names a weekday or a zone that is already given.
fn without_brackets(text: &str) -> &str {
    match text.trim_end().rsplit_once('(') {
        Some((before, remark)) if remark.ends_with(')') => before,
        _ => text,
    }
}

/// The runs of digits and the runs of letters.
fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    for mut word in text.split(|c: char| !c.is_alphanumeric()) {
        while let Some(first) = word.chars().next() {
            let end = word.find(|c: char| c.is_ascii_digit() != first.is_ascii_digit()).unwrap_or(word.len());
            let (token, rest) = word.split_at(end);
            tokens.push(token);
            word = rest;
        }
    }
    tokens
}
