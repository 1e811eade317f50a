//! Numbers and names as a reader wants them.

use maud::{Markup, html};
use study::text::grouped;

const UNDEFINED: &str = "n/a";
const MOST_NAMES: usize = 24;

/// The power of ten of the leading digit.
pub fn magnitude(value: f64) -> i32 {
    if value.is_normal() { value.abs().log10().floor() as i32 } else { 0 }
}

/// Three significant digits.
pub fn number(value: f64) -> String {
    // Rounded first, so that 0.9999 counts its digits as 1.00 does.
    let rounded = format!("{value:.2e}").parse().unwrap_or(value);
    if value == 0.0 { "0".into() } else { to_place(value, magnitude(rounded) - 2) }
}

/// Down to the digit for `10^place`, with an exponent where plain digits would be too many.
pub fn to_place(value: f64, place: i32) -> String {
    if !value.is_finite() {
        return UNDEFINED.into();
    }
    let digits = if (-4..9).contains(&magnitude(value)) {
        grouped(&format!("{:.*}", (-place).clamp(0, 12) as usize, value.abs()))
    } else {
        format!("{:.*e}", (magnitude(value) - place).clamp(0, 12) as usize, value.abs()).replace('-', "−")
    };
    let negative = value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit));
    if negative { format!("−{digits}") } else { digits }
}

pub fn percent(fraction: f64) -> String {
    let value = 100.0 * fraction;
    match value.abs() {
        size if !size.is_finite() => UNDEFINED.into(),
        0.0 => "0%".into(),
        size => format!("{}%", to_place(value, (magnitude(size) - 1).min(-1))),
    }
}

/// `part / whole`, where that means something.
pub fn share(part: f64, whole: f64) -> Option<f64> {
    Some(part / whole).filter(|share| whole > 0.0 && share.is_finite())
}

/// A count, which may be too large for an integer type.
pub fn whole(value: f64) -> String {
    if value < 1e15 { grouped(&format!("{value:.0}")) } else { number(value) }
}

/// "1 sensor", "1,200 sensors".
pub fn count(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", whole(count as f64), if count == 1 { "" } else { "s" })
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.1 => "under 0.1 s".into(),
        ..120.0 => format!("{} s", to_place(seconds, -1)),
        ..7200.0 => format!("{} min", to_place(seconds / 60.0, 0)),
        _ => format!("{} h", number(seconds / 3600.0)),
    }
}

/// A user's name for something, kept from reordering the text around it if it runs right to left.
pub fn name(name: &str) -> Markup {
    html! { bdi.name { (name) } }
}

pub fn names(all: &[impl AsRef<str>]) -> Markup {
    html! {
        @for (index, each) in all.iter().take(MOST_NAMES).enumerate() {
            @if index > 0 { @if index + 1 == all.len() { " and " } @else { ", " } }
            (name(each.as_ref()))
        }
        @if all.len() > MOST_NAMES { " and " (all.len() - MOST_NAMES) " more" }
        @if all.is_empty() { "none" }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_three_digits_at_any_size() {
        let cases = [
            (1.777926, "1.78"),
            (0.99996, "1.00"),
            (-0.012345, "−0.0123"),
            (1.2345e-7, "1.23e−7"),
            (123456.7, "123,457"),
            (4.426e9, "4.43e9"),
            (-0.0, "0"),
            (f64::NAN, "n/a"),
        ];
        for (value, text) in cases {
            assert_eq!(number(value), text);
        }
        assert_eq!(to_place(-0.001, -1), "0.0");
        assert_eq!([percent(0.4567), percent(0.00042), percent(0.0)], ["45.7%", "0.042%", "0%"]);
    }
}
