//! Values to the digits that their error supports.

use study::Outcome;
use study::text::number;

const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct Digits {
    /// Of the worst case, from its samples or its runs.
    error: Option<f64>,
    /// That as a share of its gain.
    share: f64,
}

fn magnitude(value: f64) -> i32 {
    if value.is_normal() { value.abs().log10().floor() as i32 } else { 0 }
}

/// Down to the error's second digit, and with two to five in all.
fn rounded(value: f64, error: Option<f64>) -> String {
    let Some(error) = error.filter(|error| error.is_normal() && value.is_normal()) else { return number(value) };
    let after_first = (magnitude(value) - magnitude(error) + 1).clamp(1, 4);
    let scientific = format!("{value:.*e}", after_first as usize);
    let value = scientific.parse().unwrap_or(value);
    if (-3..7).contains(&magnitude(value)) {
        format!("{value:.*}", (after_first - magnitude(value)).max(0) as usize)
    } else {
        scientific
    }
}

/// Leaves out an error that is rounding alone, as that of equal samples is.
pub fn with_error(value: f64, error: Option<f64>) -> String {
    let error = error.filter(|&error| error > ROUNDING * value.abs());
    rounded(value, error) + &error.map_or(String::new(), |error| format!(" ± {}", rounded(error, Some(error))))
}

impl Digits {
    pub fn of(outcome: &Outcome) -> Self {
        let held_out = outcome.runs.as_ref().and(outcome.fresh_samples.as_ref()).and_then(|fresh| fresh.standard_error);
        let error = outcome.worst_case.standard_error.or(held_out);
        let of_runs = outcome.runs.as_ref().map(|runs| (2.0 * runs.used as f64).sqrt().recip());
        let of_samples = outcome.sampling.as_ref().map(|sampling| sampling.relative_error);
        Self { error, share: of_runs.or(of_samples).unwrap_or(0.0) }
    }

    pub fn utility(self, value: f64) -> String {
        rounded(value, self.error)
    }

    pub fn std(self, value: f64) -> String {
        rounded(value, Some(self.share * value))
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
