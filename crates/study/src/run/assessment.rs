//! What a result says of a design besides its worst case.

use super::alternatives::{self, Alternatives};
use super::choice::Decision;
use super::context::Run;
use super::linearization::Verdict;
use super::resolution::{self, ResolutionCheck};
use super::validation::Validation;
use super::worth::{self, Worths};
use super::{gap, reported, sampling_error, true_gain};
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
    })
}

fn in_each_scenario(run: Run<'_>, Decision { utilities, choice, .. }: &Decision<'_>) -> Result<Vec<ScenarioResult>> {
    let spec = &run.study.spec;
    if !spec.names_scenarios {
        return Ok(Vec::new());
    }
    let mut results = Vec::new();
    for (scenario, name) in spec.scenarios.iter().enumerate() {
        let objective = utilities.objective_of(scenario, run)?;
        let worst = roed::worst_case(&objective, &choice.design, &choice.options.worst_case)?;
        let utility = reported::in_scenario(run, utilities, scenario, &choice.design, &worst)?.value;
        let best_utility = utilities.own_best.as_ref().map(|best| best.reported[scenario]);
        let efficiency = best_utility.map(|_| utilities.value(scenario, utility));
        results.push(ScenarioResult { name: name.clone(), utility, best_utility, efficiency });
    }
    Ok(results)
}
