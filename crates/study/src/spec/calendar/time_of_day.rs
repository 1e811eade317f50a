//! The time of day and the zone within a date's text.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

/// What other languages write for a colon, for `am` and for `pm`.
const EQUIVALENTS: [(&str, &[&str]); 3] = [
    (":", &["時", "时", "시", "分", "분"]),
    (" am ", &["a.m.", "a. m.", "午前", "上午", "오전", "π.μ."]),
    (" pm ", &["p.m.", "p. m.", "午後", "下午", "오후", "μ.μ."]),
];

static WITH_COLONS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?<date>.*?\D)??(?<hour>\d{1,2}): ?(?<minute>\d{1,2})(?:: ?(?<second>\d{1,2}(?:[.,]\d+)?))?")
});

/// As in `6.00`, `6h00` and `6 pm`. Such a time must follow a whole date, or it could be one.
static WITHOUT_COLONS: LazyLock<Regex> = LazyLock::new(|| {
    let date = r"(?<date>\D*\d+\D+\d+\D+\d+\D*? |\D*\d+[^\d.]*\.?\D*[^\d\s.,/-]\D*\d+\D*? )";
    pattern(&format!(
        r"{date}(?<hour>\d{{1,2}})(?:(?:\.| ?h ?)(?<minute>\d\d)(?:\.(?<second>\d\d))?| ?h\b|(?<bare> ?[ap]m))"
    ))
});

static OFFSET: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?<before> *(?:[ap]m)?) *(?:utc|gmt)? *(?<sign>[+-])(?<hour>\d\d?)(?::?(?<minute>\d\d))?")
});

fn pattern(text: &str) -> Regex {
    Regex::new(&format!("^{text}(?<rest>.*)$")).expect("the pattern is a constant")
}

/// Splits a text in lower case into the seconds since midnight in UTC, and what is left, which should be the day.
pub fn split(text: &str) -> Option<(f64, String)> {
    let mut text = text.to_owned();
    for (plain, others) in EQUIVALENTS {
        for other in others {
            text = text.replace(other, plain);
        }
    }
    let Some(time) = WITH_COLONS.captures(&text).or_else(|| WITHOUT_COLONS.captures(&text)) else {
        return Some((0.0, text));
    };
    let (offset, after) = split_offset(&format!("{}{}", part(&time, "bare"), part(&time, "rest")))?;
    let day = format!("{} {after}", part(&time, "date"));
    let hour = hour_of_day(number(&time, "hour")?, &day)?;
    let minute = number(&time, "minute").filter(|&minute| minute < 60.0)?;
    let second = number(&time, "second").filter(|&second| second < 60.0)?;
    Some((3600.0 * hour + 60.0 * minute + second - offset, day))
}

/// The seconds by which the zone at the start of `text` is ahead of UTC, and the text without it.
fn split_offset(text: &str) -> Option<(f64, String)> {
    let Some(zone) = OFFSET.captures(text) else { return Some((0.0, text.to_owned())) };
    let hours = number(&zone, "hour")? + number(&zone, "minute")? / 60.0;
    if hours > 14.0 {
        return None;
    }
    let sign = if part(&zone, "sign") == "-" { -1.0 } else { 1.0 };
    Some((sign * 3600.0 * hours, format!("{} {}", part(&zone, "before"), part(&zone, "rest"))))
}

fn hour_of_day(hour: f64, words: &str) -> Option<f64> {
    let half = words.split(|c: char| !c.is_alphabetic()).find(|word| matches!(*word, "am" | "pm"));
    match half {
        // Loggers write the end of a day as 24:00.
        None if hour <= 24.0 => Some(hour),
        Some("am") if hour <= 12.0 => Some(hour % 12.0),
        Some("pm") if hour < 24.0 => Some(hour % 12.0 + 12.0),
        _ => None,
    }
}

fn part<'t>(found: &Captures<'t>, name: &str) -> &'t str {
    found.name(name).map_or("", |part| part.as_str())
}

/// Zero if the text has no such part.
fn number(found: &Captures, name: &str) -> Option<f64> {
    match part(found, name) {
        "" => Some(0.0),
        digits => digits.replace(',', ".").parse().ok(),
    }
}
