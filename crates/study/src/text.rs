//! Numbers and lists as a person reads them. The other crates of roed share this module; it is no part of the stable
//! interface.

pub const MAX_LISTED: usize = 40;

/// A number to five significant digits.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if (1e-3..1e7).contains(&size) => {
            let text = format!("{value:.*}", (4 - size.log10().floor() as i32).max(0) as usize);
            if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
        }
        _ => format!("{:e}", format!("{value:.4e}").parse().unwrap_or(value)),
    }
}

pub fn count(count: f64) -> String {
    if count < 1e15 { grouped(&count.round().to_string()) } else { format!("{count:.1e}") }
}

/// The digits with commas between the thousands.
pub fn grouped(digits: &str) -> String {
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut text = digits.to_owned();
    for at in (1..whole).rev().skip(2).step_by(3) {
        text.insert(at, ',');
    }
    text
}

pub fn duration(seconds: f64) -> String {
    let units = [(365.25 * 86_400.0, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    match units.into_iter().find(|&(length, _)| seconds >= 2.0 * length) {
        Some((length, unit)) => format!("{} {unit}", count(seconds / length)),
        None if seconds < 10.0 => format!("{seconds:.2} s"),
        None => format!("{seconds:.0} s"),
    }
}

pub fn list(items: &[impl AsRef<str>]) -> String {
    let shown: Vec<&str> = items.iter().take(MAX_LISTED).map(AsRef::as_ref).collect();
    match items.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A count with its noun, as in "1 sensor" or "1,200 sensors".
pub fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(number as f64), if number == 1 { "" } else { "s" })
}

pub fn gigabytes(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", (bytes / 1e6).ceil()) } else { format!("{:.1} GB", bytes / 1e9) }
}

/// An upper bound as a percentage, rounded up to two digits.
pub fn at_most_percent(share: f64) -> String {
    if share <= 0.0 {
        return "0%".into();
    }
    let digit = 10_f64.powf((100.0 * share).max(1e-3).log10().floor() - 1.0);
    format!("{}%", number((100.0 * share / digit).ceil() * digit))
}

/// What a front end says when a study starts again from runs alone.
pub fn going_on_without_linearizing(runs: usize) -> String {
    let runs = counted(runs, "run");
    format!("the linearisation did not hold, so the design is chosen without it, which takes up to {runs} of the model")
}

/// The usual form of the wide characters of East Asian text, and of special spaces.
pub(crate) fn plain(character: char) -> char {
    match character {
        '！'..='～' => char::from_u32(u32::from(character) - 0xFEE0).unwrap_or(character),
        '−' | '–' => '-',
        _ if character.is_whitespace() => ' ',
        _ => character,
    }
}
