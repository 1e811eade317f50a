//! The summary of an inversion.

use study::Inversion;
use study::text::{MAX_LISTED, number};

use super::Summary;

impl Summary {
    /// Summarises an inversion: its MAP point, how well that fits the readings, and the forecasts.
    pub fn of_inversion(inversion: &Inversion) -> Self {
        let readings = inversion.fitted.len();
        let ending = if inversion.converged { "converged" } else { "did not converge" };
        let steps = inversion.newton_steps;
        let mut lines = Self::new(format!("The MAP point for {readings} readings {ending} in {steps} Newton steps."));

        let prior = number(inversion.prior_term);
        let misfit = number(inversion.misfit_term);
        lines.add("Objective", format!("{prior} from the prior, {misfit} from the misfit"));
        lines.add("Information", format!("{} nats gained", number(inversion.information_gain)));
        if inversion.noise_is_uncertain {
            lines.add("Noise", "taken at the middle of its ranges");
        }
        for ((name, fitted), &measured) in inversion.fitted.iter().zip(&inversion.measured).take(MAX_LISTED) {
            lines.add("Reading", format!("{name}: measured {}, fitted {}", number(measured), number(*fitted)));
        }
        for (name, forecast) in &inversion.forecasts {
            lines.add("Forecast", format!("{name}: {} ± {}", number(forecast.value), number(forecast.posterior_std)));
        }
        for (name, unknown) in &inversion.unknowns {
            lines.add("Unknown", format!("{name}: {} ± {}", number(unknown.value), number(unknown.posterior_std)));
        }
        lines
    }
}
