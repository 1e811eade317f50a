use study::Inversion;
use study::text::{MAX_LISTED, number};

use super::Summary;

impl Summary {
    /// A MAP point, its fit and its forecasts.
    pub fn of_inversion(inversion: &Inversion) -> Self {
        let Inversion { fitted, measured, newton_steps, .. } = inversion;
        let ending = if inversion.converged { "converged" } else { "did not converge" };
        let mut lines =
            Self::new(format!("The MAP point for {} readings {ending} in {newton_steps} Newton steps.", fitted.len()));
        let [prior, misfit] = [inversion.prior_term, inversion.misfit_term].map(number);
        lines.add("Objective", format!("{prior} from the prior, {misfit} from the misfit"));
        lines.add("Information", format!("{} nats gained", number(inversion.information_gain)));
        if inversion.noise_is_uncertain {
            lines.add("Noise", "taken at the middle of its ranges");
        }
        for ((name, fitted), &measured) in fitted.iter().zip(measured).take(MAX_LISTED) {
            lines.add("Reading", format!("{name}: measured {}, fitted {}", number(measured), number(*fitted)));
        }
        for (name, forecast) in &inversion.forecasts {
            lines.add("Forecast", format!("{name}: {} ± {}", number(forecast.value), number(forecast.posterior_std)));
        }
        lines
    }
}
