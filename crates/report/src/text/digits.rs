//! The rounding of values to the digits that their sampling error supports.

use study::Outcome;
use study::text::number;

use crate::magnitude::magnitude;

/// An error below this share of its value comes from floating-point rounding, and not from sampling.
const ROUNDING: f64 = 1e-12;

/// The sampling errors of one outcome, which decide how many digits its values are written with.
#[derive(Clone, Copy)]
pub struct Digits {
    /// The standard error of the worst-case utility, from the samples or from the held-out runs.
    utility_error: Option<f64>,
}

impl Digits {
    pub fn of(outcome: &Outcome) -> Self {
        let held_out_error = match &outcome.fresh_samples {
            Some(held_out) if outcome.runs.is_some() => held_out.standard_error,
            Some(_) | None => None,
        };
        Self { utility_error: outcome.worst_case.standard_error.or(held_out_error) }
    }

    /// Writes a utility, or a difference of utilities.
    pub fn utility(self, value: f64) -> String {
        match self.utility_error {
            Some(error) => rounded(value, error),
            None => number(value),
        }
    }
}

/// Writes "value ± error". An error that is rounding alone, as that of equal samples is, is left out.
pub fn with_error(value: f64, error: Option<f64>) -> String {
    match error {
        Some(error) if error > ROUNDING * value.abs() => {
            format!("{} ± {}", rounded(value, error), rounded(error, error))
        }
        Some(_) | None => number(value),
    }
}

/// Writes a value down to the second digit of its error, with two to five significant digits in all.
fn rounded(value: f64, error: f64) -> String {
    if !error.is_normal() || !value.is_normal() {
        return number(value);
    }
    let digits_after_first = (magnitude(value) - magnitude(error) + 1).clamp(1, 4);
    let scientific = format!("{value:.*e}", digits_after_first as usize);
    let value = scientific.parse().unwrap_or(value);
    if (-3..7).contains(&magnitude(value)) {
        let decimals = (digits_after_first - magnitude(value)).max(0) as usize;
        format!("{value:.decimals$}")
    } else {
        scientific
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_end_at_the_second_digit_of_their_error() {
        assert_eq!(with_error(16.18234, Some(0.5312)), "16.18 ± 0.53");
        assert_eq!(with_error(1.7, Some(0.01996)), "1.700 ± 0.020");
        assert_eq!(with_error(33274.9, Some(2345.0)), "33300 ± 2300");
        assert_eq!(with_error(1.23456e-7, Some(2.1e-9)), "1.235e-7 ± 2.1e-9");
        assert_eq!(with_error(0.123456789, None), "0.12346");
        assert_eq!(with_error(0.9, Some(1.7e-16)), "0.9");
    }
}
