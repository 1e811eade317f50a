//! What a result says of a design besides its worst case.

use super::alternatives::{self, Alternatives};
use super::choice::Decision;
use super::context::Run;
use super::failures::{self, Outage};
use super::linearization::Verdict;
use super::parameters::{self, ParameterErrors};
use super::resolution::{self, ResolutionCheck};
use super::validation::Validation;
use super::worth::{self, Worths};
use super::{data, gap, reported, sampling_error, true_gain};
use crate::error::Result;
use crate::observer::Stage;
use crate::results::{Gap, Sampling, ScenarioResult, TrueGain};

pub struct Assessment {
    pub validation: Validation,
    /// A warning that rounding has taken digits.
    pub rounding: Option<String>,
    pub linearization: Verdict,
    pub sampling: Option<Sampling>,
    pub scenarios: Vec<ScenarioResult>,
    pub gap: Option<Gap>,
    pub alternatives: Alternatives,
    pub true_gain: Option<TrueGain>,
    pub worths: Worths,
    pub resolution: ResolutionCheck,
    pub outage: Option<Outage>,
    pub parameters: ParameterErrors,
    /// The warnings that the model cannot fit the data.
    pub misfits: Vec<String>,
}

/// Works out each part that the problem or the options ask for.
pub fn assess(
    run: Run<'_>,
    decision: &Decision<'_>,
    rounding: Option<String>,
    linearization: Verdict,
    validation: Validation,
) -> Result<Assessment> {
    run.begin(Stage::Assessing);
    let sampling = sampling_error::report(run, decision)?;
    let scenarios = in_each_scenario(run, decision)?;
    let gap = gap::bound(run, decision)?;
    let alternatives = alternatives::compare(run, decision)?;
    let is_exact = linearization.is_exact(run);
    let true_gain = match &alternatives.nominal {
        Some(nominal) if run.options().true_gain => Some(true_gain::assess(run, decision, nominal, is_exact)?),
        _ => None,
    };
    let worths = worth::weigh(run, decision)?;
    let resolution = resolution::check(run, decision)?;
    Ok(Assessment {
        validation,
        rounding,
        linearization,
        sampling,
        scenarios,
        gap,
        alternatives,
        true_gain,
        worths,
        resolution,
        outage: failures::assess(run, decision)?,
        parameters: parameters::assess(run, decision)?,
        misfits: data::cautions(run)?,
    })
}

fn in_each_scenario(run: Run<'_>, Decision { utilities, choice, .. }: &Decision<'_>) -> Result<Vec<ScenarioResult>> {
    let spec = &run.study.spec;
    if !spec.names_scenarios {
        return Ok(Vec::new());
    }
    let mut results: Vec<ScenarioResult> = Vec::new();
    for scenario in 0..spec.scenarios.len() {
        let objective = utilities.objective_of(scenario, run)?;
        let worst = roed::worst_case(&objective, &choice.design, &choice.options.worst_case)?;
        let utility = reported::in_scenario(run, utilities, scenario, &choice.design, &worst)?.value;
        let best_utility = utilities.own_best.as_ref().map(|best| best.reported[scenario]);
        let efficiency = best_utility.map(|_| utilities.value(scenario, utility));
        // A stated scenario gets the lowest of the points in its ranges.
        let stated = spec.ranges.stated_scenario(scenario);
        let result = ScenarioResult { name: spec.scenarios[stated].clone(), utility, best_utility, efficiency };
        match results.get_mut(stated) {
            Some(known) if efficiency.unwrap_or(utility) < known.efficiency.unwrap_or(known.utility) => *known = result,
            Some(_) => {}
            None => results.push(result),
        }
    }
    Ok(results)
}
