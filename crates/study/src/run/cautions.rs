//! What a reader must know before relying on a design.

use roed::DesignSpace;

use super::choice::Choice;
use super::utilities::{ScenarioUtility, Utilities};
use crate::choices::Criterion;
use crate::error::Result;
use crate::results::Outcome;
use crate::setup::Study;

/// Values that may be off by more than this are not worth reporting.
const USELESS_ERROR: f64 = 1e-3;

/// Says so if rounding may have decided between designs, and refuses a value that it has ruined.
pub fn rounding(
    study: &Study,
    utilities: &Utilities<'_>,
    Choice { design, worst, .. }: &Choice,
) -> Result<Option<String>> {
    let ScenarioUtility::Gram(utility) = utilities.at(worst) else {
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

/// `unconverged_fresh` are the fresh samples whose MAP point did not converge.
pub fn all(
    study: &Study,
    space: &DesignSpace,
    choice: &Choice,
    outcome: &Outcome,
    unconverged_fresh: &[usize],
) -> Vec<String> {
    let own_best = outcome.scenarios.get(choice.worst.scenario()).and_then(|scenario| scenario.best_utility);
    let gain = (outcome.worst_case.utility - outcome.utility_offset) * own_best.unwrap_or(1.0);
    let mut warnings = study.notices.clone();
    warnings.extend(space.check(&choice.design).err().map(|broken| broken.to_string()));
    warnings.extend(choice.rounding.clone());
    warnings.extend(no_gain(study, &choice.added(space), gain));
    warnings.extend(unconverged("sample", &outcome.ensemble.unconverged));
    warnings.extend(unconverged("fresh sample", unconverged_fresh));
    if choice.search.as_ref().is_some_and(|search| !search.converged) {
        warnings.push("the search ran out of rounds, so a better design may exist".into());
    }
    if !choice.worst.converged {
        warnings.push("the search for the worst case ran out of steps, so it may be slightly lower".into());
    }
    warnings
}

fn no_gain(study: &Study, added: &[usize], gain: f64) -> Option<String> {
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

fn unconverged(what: &str, samples: &[usize]) -> Option<String> {
    let listed: Vec<String> = samples.iter().map(usize::to_string).collect();
    let cure = "the last iterate was used; raise `max_newton_steps` under [utility], or use linearize = \"prior\"";
    (!samples.is_empty())
        .then(|| format!("the MAP point did not converge for {what} {}: {cure}", crate::text::list(&listed)))
}
