//! One forecast's figures, all rounded alike.

use study::Outcome;
use study::results::Forecast;

use super::Phrase;
use crate::magnitude::magnitude;
use crate::numbers::{number, share, to_place};

/// Returns a forecast's standard deviation with the sensors that are there today.
pub fn std_today(forecast: &Forecast) -> f64 {
    forecast.installed_std.unwrap_or(forecast.prior_std)
}

/// Writes a forecast's value and its standard deviations down to one digit.
#[derive(Clone, Copy)]
pub struct Figures<'a> {
    forecast: &'a Forecast,
    /// The standard deviation with today's sensors.
    pub today: f64,
    /// The standard deviation with the design.
    pub after: f64,
    /// The power of ten of that digit.
    place: i32,
}

impl<'a> Figures<'a> {
    /// Takes the figures at the design's worst case.
    pub fn of(forecast: &'a Forecast) -> Self {
        Self::new(forecast, std_today(forecast), forecast.posterior_std)
    }

    /// Takes the figures at the forecast's own worst case if it has a target, since that is where the target must be met.
    pub fn named(outcome: &Outcome, name: &str, forecast: &'a Forecast) -> Self {
        match outcome.targets.get(name) {
            Some(target) => Self::new(forecast, target.installed_std, target.worst_std),
            None => Self::of(forecast),
        }
    }

    /// Keeps two digits of the smaller standard deviation, or three if it takes those to tell today's from the design's.
    fn new(forecast: &'a Forecast, today: f64, after: f64) -> Self {
        let least = if after.is_normal() { today.min(after) } else { today };
        let place = (magnitude(least) - 1).max(magnitude(today) - 4);
        let is_close = (today - after).abs() < 2.0 * 10_f64.powi(place);
        Self { forecast, today, after, place: place - i32::from(is_close) }
    }

    /// The share of today's standard deviation that the design takes off.
    pub fn cut(self) -> f64 {
        share(self.today - self.after, self.today).unwrap_or(0.0)
    }

    pub fn plain(self, value: f64) -> String {
        if value != 0.0 && magnitude(value) < self.place { number(value) } else { to_place(value, self.place) }
    }

    /// Writes "± 96".
    pub fn std(self, std: f64) -> String {
        format!("± {}", self.plain(std))
    }

    /// Writes "± 96 m³/d".
    pub fn std_with_unit(self, std: f64) -> String {
        self.std(std) + &self.unit()
    }

    /// Returns the unit after a space, or nothing.
    pub fn unit(self) -> String {
        self.forecast.unit.as_ref().map_or(String::new(), |unit| format!(" {unit}"))
    }

    /// Writes the expected value. A flow is written without its sign, and with its direction.
    pub fn value(self) -> Option<(String, &'static str)> {
        let value = self.forecast.value?;
        let direction = match self.forecast.is_inflow {
            true if value < 0.0 => "an outflow of ",
            true => "an inflow of ",
            false => "",
        };
        Some((to_place(if self.forecast.is_inflow { value.abs() } else { value }, self.place), direction))
    }

    /// Writes "NAME is 800 ± 146 m³/d today, and ± 96".
    pub fn change(self, name: &str) -> Phrase {
        let today = self.std_with_unit(self.today);
        let phrase = Phrase::default().name(name);
        let phrase = match self.value() {
            Some((value, _)) => phrase.text(" is ").figure(format!("{value} {today}")),
            None => phrase.text(" is known to ").figure(today),
        };
        phrase.text(" today, and ").figure(self.std(self.after))
    }
}
