//! Numbers as a reader of the page or the summary sees them.

use study::text::grouped;

use crate::magnitude::magnitude;

const UNDEFINED: &str = "n/a";

/// Writes a value to three significant digits, or to the unit if it has more digits before the point.
pub fn number(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }
    // Rounded first, so that 0.9999 counts its digits as 1.00 does.
    let rounded = format!("{value:.2e}").parse().unwrap_or(value);
    to_place(value, magnitude(rounded) - 2)
}

/// Writes a value down to the digit for `10^place`, with an exponent where plain digits would be too many.
pub fn to_place(value: f64, place: i32) -> String {
    if !value.is_finite() {
        return UNDEFINED.into();
    }
    let size = value.abs();
    let digits = if (-4..9).contains(&magnitude(value)) {
        let decimals = (-place).clamp(0, 12) as usize;
        grouped(&format!("{size:.decimals$}"))
    } else {
        let decimals = (magnitude(value) - place).clamp(0, 12) as usize;
        format!("{size:.decimals$e}").replace('-', "−")
    };
    let has_nonzero_digit = digits.contains(|digit| ('1'..='9').contains(&digit));
    if value < 0.0 && has_nonzero_digit { format!("−{digits}") } else { digits }
}

/// Writes a fraction as a percentage, with at least one decimal and two significant digits.
pub fn percent(fraction: f64) -> String {
    let value = 100.0 * fraction;
    if !value.is_finite() {
        return UNDEFINED.into();
    }
    if value == 0.0 {
        return "0%".into();
    }
    let place = (magnitude(value) - 1).min(-1);
    format!("{}%", to_place(value, place))
}

/// Returns `part / whole`, or `None` unless the whole is positive and the quotient is finite.
pub fn share(part: f64, whole: f64) -> Option<f64> {
    let share = part / whole;
    if whole > 0.0 && share.is_finite() { Some(share) } else { None }
}

/// Writes a count, which may be too large for an integer type.
pub fn whole_number(value: f64) -> String {
    if value < 1e15 { grouped(&format!("{value:.0}")) } else { number(value) }
}

/// Writes a count with its noun, such as "1 sensor" or "1,200 sensors".
pub fn count(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", whole_number(count as f64))
}

/// Writes a time in seconds, minutes or hours, whichever suits its length.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.1 => "under 0.1 s".into(),
        ..120.0 => format!("{} s", to_place(seconds, -1)),
        ..7200.0 => format!("{} min", to_place(seconds / 60.0, 0)),
        _ => format!("{} h", number(seconds / 3600.0)),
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
