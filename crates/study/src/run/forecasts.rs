//! What a result says of each forecast.

use std::collections::BTreeMap;

use super::assessment::Assessment;
use super::choice::Decision;
use super::context::Run;
use crate::choices::Linearize;
use crate::error::Result;
use crate::results::Forecast;
use crate::spec::Target;

pub fn describe(run: Run<'_>, decision: &Decision<'_>, assessment: &Assessment) -> Result<BTreeMap<String, Forecast>> {
    let layout = &run.study.layout;
    if layout.forecasts.is_empty() {
        return Ok(BTreeMap::new());
    }
    let means = mean_outputs(run, decision)?;
    let mut described = BTreeMap::new();
    for (at, (stated, std)) in layout.forecasts.iter().zip(&decision.forecasts).enumerate() {
        let forecast = Forecast {
            value: means.as_ref().map(|means| means[layout.reading_count() + at]),
            unit: stated.unit.clone(),
            is_inflow: matches!(stated.target, Target::Boundaries(_)),
            prior_std: std.prior,
            installed_std: assessment.worths.installed.deviations.get(at).copied(),
            posterior_std: std.posterior,
            held_out_std: assessment.validation.forecast_errors.get(at).copied(),
            intact_std: assessment.outage.as_ref().map(|outage| outage.intact_deviations[at]),
            if_known: assessment.parameters.if_known.get(at).cloned().unwrap_or_default(),
        };
        described.insert(stated.name.clone(), forecast);
    }
    Ok(described)
}

/// The mean of each output in the worst scenario. A model that is taken as linear has that at its likeliest parameter.
fn mean_outputs(run: Run<'_>, decision: &Decision<'_>) -> Result<Option<Vec<f64>>> {
    let spec = &run.study.spec;
    let scenario = decision.reported.scenario;
    let forward = &run.study.forwards[scenario];
    match forward.simulator() {
        Some(simulator) if spec.offers.is_linear || spec.sampling.linearize == Linearize::Mean => {
            Ok(Some(simulator.model.evaluate(simulator.centre(run.options())?)?))
        }
        Some(_) => Ok(decision.utilities.estimators[scenario].mean_outputs()),
        None => forward.typical_outputs(),
    }
}
