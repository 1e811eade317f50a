//! The installed sensors alone, and each candidate added alone to them.

use bayes::Noise;
use rayon::prelude::*;
use roed::{Objective, WorstCaseOptions};

use super::choice::Choice;
use super::utilities::{ScenarioUtility, Utilities};
use crate::Study;
use crate::error::Result;
use crate::problem::schema::Route;
use crate::results::{CandidateWorth, Outcome};
use crate::samples::Job;
use crate::setup::MOST_WORTHS;

/// Unasked, searches for each candidate's own worst case may take about this many nanoseconds of one core.
const MOST_WORK: f64 = 4e9;

/// A utility, and each forecast's standard deviation.
type Worth = (f64, Vec<f64>);

/// Gives a warning if the candidates' worth was left out for its cost.
pub fn fill(job: Job<'_>, utilities: &Utilities<'_>, choice: &Choice, outcome: &mut Outcome) -> Result<Option<String>> {
    let (study, objective) = (job.study, utilities.objective(job)?);
    let (utility, deviations) =
        at_own_worst_case(utilities, &objective, &study.candidates.installed, &choice.options.worst_case)?;
    outcome.installed_utility = Some(utility);
    for (forecast, std) in study.forecasts.iter().zip(deviations) {
        outcome.forecasts.entry(forecast.name.clone()).and_modify(|forecast| forecast.installed_std = Some(std));
    }

    let open = study.candidates.open();
    match study.problem.keys.assess.worth {
        Some(true) => {}
        None if study.problem.keys.utility.route == Route::Gram
            && !is_affordable(study, open.len(), outcome.samples) =>
        {
            return Ok(Some(
                "each candidate's worth was left out for its cost; set `worth = true` under [assess] to have it".into(),
            ));
        }
        None if study.problem.keys.utility.route == Route::Gram => {}
        _ => return Ok(None),
    }
    let worths = if has_one_worst_noise(study) {
        together(study, utilities, &open)?
    } else {
        one_by_one(study, utilities, &objective, choice, &open)?
    };
    let named = |(&sensor, (utility, deviations)): (&usize, Worth)| CandidateWorth {
        name: study.candidates.name(sensor),
        utility,
        forecasts: study.forecasts.iter().map(|forecast| forecast.name.clone()).zip(deviations).collect(),
    };
    outcome.worth = open.iter().zip(worths).map(named).collect();
    Ok(None)
}

/// Independent noise is worst at its largest, whatever the design.
fn has_one_worst_noise(study: &Study) -> bool {
    let noise = study.criterion_noise();
    study.problem.keys.utility.route == Route::Gram && (noise.is_independent() || noise.bounds().is_empty())
}

fn is_affordable(study: &Study, open: usize, samples: usize) -> bool {
    const EVALUATIONS: f64 = 20.0;
    let candidates = &study.candidates;
    let readings = ((candidates.installed.len() + 1) * candidates.readings.len()) as f64 / candidates.count() as f64;
    let one = 2e3 + (samples * study.scenarios.len()) as f64 * (10.0 + readings.powi(3) / 4.0);
    let work = if has_one_worst_noise(study) { 0.0 } else { EVALUATIONS * open as f64 * one };
    work <= MOST_WORK && open * (1 + study.forecasts.len()) <= MOST_WORTHS
}

fn at_own_worst_case(
    utilities: &Utilities<'_>,
    objective: &Objective<'_>,
    design: &[usize],
    options: &WorstCaseOptions,
) -> Result<Worth> {
    let worst = roed::worst_case(objective, design, options)?;
    let deviations = utilities.at(&worst).forecast_std(design, &worst.theta)?;
    Ok((worst.value, deviations.iter().map(|std| std.posterior).collect()))
}

/// From one factorisation of the installed sensors in each scenario.
fn together(study: &Study, utilities: &Utilities<'_>, open: &[usize]) -> Result<Vec<Worth>> {
    let installed = &study.candidates.installed;
    let mut worths = vec![(f64::INFINITY, Vec::new()); open.len()];
    for (scenario, utility) in utilities.scenarios.iter().filter_map(ScenarioUtility::as_gram).enumerate() {
        let (theta, mut values) = (roed::Utility::adverse_guess(utility), vec![0.0; open.len()]);
        utility.extensions(installed, open, &theta, &mut values)?;
        let deviations = utility.forecast_std_extensions(installed, open, &theta)?;
        for (at, (worth, utility)) in worths.iter_mut().zip(values).enumerate() {
            let value = utilities.value(scenario, utility);
            if value < worth.0 {
                *worth = (value, deviations.iter().map(|of_forecast| of_forecast[at]).collect());
            }
        }
    }
    Ok(worths)
}

fn one_by_one(
    study: &Study,
    utilities: &Utilities<'_>,
    objective: &Objective<'_>,
    choice: &Choice,
    open: &[usize],
) -> Result<Vec<Worth>> {
    let options = choice.brief_options().worst_case.with_starts(2);
    let worth = |&sensor: &usize| {
        let mut design = study.candidates.installed.clone();
        design.insert(design.partition_point(|&other| other < sensor), sensor);
        at_own_worst_case(utilities, objective, &design, &options)
    };
    open.par_iter().map(worth).collect()
}
