//! What a reader must know before relying on a design.

use crate::choices::Criterion;
use crate::error::Result;
use crate::judge::{Judge, Panel};
use crate::study::Study;

/// Values that may be off by more than this are not worth reporting.
const USELESS_ERROR: f64 = 1e-3;

/// Says so if rounding may have decided between designs, and refuses a value that it has ruined.
pub fn rounding(study: &Study, panel: &Panel<'_>, design: &[usize], worst: &roed::WorstCase) -> Result<Option<String>> {
    let Judge::Gram(utility) = &panel.judges[worst.case] else {
        return Ok(None);
    };
    let (error, value) = (utility.rounding_error(design, &worst.theta)?, utility.value(design, &worst.theta)?);
    let cause = "some readings repeat each other, and the noise is too small beside their signal for double precision";
    let cure = "raise the noise to cover the model's error, or lower the budget";
    if error > USELESS_ERROR {
        return Err(study.problem.source.fail("noise", format!("{cause}; {cure}")));
    }
    // Designs that remove nearly all of a variance differ only in what they leave.
    let matters = match study.problem.keys.utility.criterion {
        Criterion::Variance | Criterion::Forecast => 1e-3 * (1.0 - value),
        _ => 1e-7,
    };
    Ok((error > matters).then(|| format!("rounding may have decided between designs: {cause}; {cure}")))
}

pub fn no_gain(study: &Study, added: &[usize], gain: f64) -> Option<String> {
    let cheapest = (0..study.candidates.count())
        .filter_map(|sensor| study.candidates.cost(sensor))
        .filter(|&cost| cost > 0.0)
        .reduce(f64::min);
    match cheapest.zip(study.problem.keys.sensors.max_cost) {
        Some((cost, limit)) if added.is_empty() && cost > limit => Some(format!("no candidate is affordable: the cheapest costs {cost}, and `max_cost` is {limit}")),
        _ if !added.is_empty() && gain < 1e-12 => Some("the design tells next to nothing; check the noise's units, and that the sensors are off the fixed boundaries".into()),
        _ => None,
    }
}

pub fn unconverged(what: &str, samples: &[usize]) -> Option<String> {
    let listed: Vec<String> = samples.iter().map(usize::to_string).collect();
    let cure = "the last iterate was used; raise `max_newton_steps` under [utility], or use linearize = \"prior\"";
    (!samples.is_empty())
        .then(|| format!("the MAP point did not converge for {what} {}: {cure}", crate::output::list(&listed)))
}
