//! The installed sensors alone, and each candidate added alone to them.

use bayes::Noise;
use rayon::prelude::*;
use roed::{Objective, WorstCaseOptions};

use super::choice::Decision;
use super::context::Run;
use super::utilities::Utilities;
use crate::error::{Error, Result};
use crate::plan::memory::MOST_WORTHS;
use crate::results::CandidateWorth;
use crate::study::Study;

/// Unasked, searches for each candidate's own worst case may take about this many nanoseconds of one core.
const MOST_WORK: f64 = 4e9;

/// What some sensors are worth at their own worst case.
#[derive(Clone)]
pub struct Worth {
    pub utility: f64,
    /// Each forecast's standard deviation.
    pub deviations: Vec<f64>,
}

pub struct Worths {
    pub installed: Worth,
    pub candidates: Vec<CandidateWorth>,
    /// Whether the candidates were left out for their cost, although the problem did not say so.
    pub are_too_costly: bool,
}

pub fn weigh(run: Run<'_>, decision: &Decision<'_>) -> Result<Worths> {
    let study = run.study;
    let Decision { utilities, choice, .. } = decision;
    let objective = utilities.objective(run)?;
    let candidates = &study.layout.candidates;
    let installed = at_own_worst_case(utilities, &objective, &candidates.installed, &choice.options.worst_case)?;

    let open = candidates.open();
    let asked = study.spec.assessing.candidate_worth;
    let is_default = asked.is_none() && study.spec.route.has_grams();
    let are_too_costly = is_default && !is_affordable(study, open.len(), decision.samples());
    if !asked.unwrap_or(is_default && !are_too_costly) {
        return Ok(Worths { installed, candidates: Vec::new(), are_too_costly });
    }
    let worths = if has_one_worst_noise(study) {
        together(study, utilities, &open)?
    } else {
        one_by_one(study, decision, &objective, &open)?
    };
    let named = open.iter().zip(worths).map(|(&sensor, worth)| CandidateWorth {
        name: candidates.name(sensor),
        utility: worth.utility,
        forecasts: study.layout.forecast_names().zip(worth.deviations).collect(),
    });
    Ok(Worths { installed, candidates: named.collect(), are_too_costly })
}

/// Independent noise is worst at its largest, whatever the design.
fn has_one_worst_noise(study: &Study) -> bool {
    let noise = study.layout.sample_noise();
    study.spec.route.has_grams() && (noise.is_independent() || noise.bounds().is_empty())
}

fn is_affordable(study: &Study, open: usize, samples: usize) -> bool {
    const EVALUATIONS: f64 = 20.0;
    let candidates = &study.layout.candidates;
    let readings = ((candidates.installed.len() + 1) * candidates.readings.len()) as f64 / candidates.count() as f64;
    let one_value = 2e3 + (samples * study.forwards.len()) as f64 * (10.0 + readings.powi(3) / 4.0);
    let work = if has_one_worst_noise(study) { 0.0 } else { EVALUATIONS * open as f64 * one_value };
    work <= MOST_WORK && open * (1 + study.layout.forecasts.len()) <= MOST_WORTHS
}

fn at_own_worst_case(
    utilities: &Utilities<'_>,
    objective: &Objective<'_>,
    design: &[usize],
    options: &WorstCaseOptions,
) -> Result<Worth> {
    let worst = roed::worst_case(objective, design, options)?;
    let deviations = utilities.at(&worst).forecast_std(design, &worst.theta)?;
    Ok(Worth { utility: worst.value, deviations: deviations.iter().map(|std| std.posterior).collect() })
}

/// Each `open` candidate's worth, from one factorisation of the installed sensors in each scenario.
fn together(study: &Study, utilities: &Utilities<'_>, open: &[usize]) -> Result<Vec<Worth>> {
    let installed = &study.layout.candidates.installed;
    let mut worths = vec![Worth { utility: f64::INFINITY, deviations: Vec::new() }; open.len()];
    for (scenario, utility) in utilities.scenarios.iter().enumerate() {
        let theta = utility.adverse_guess();
        let mut values = vec![0.0; open.len()];
        utility.extensions(installed, open, &theta, &mut values).map_err(Error::computation)?;
        let by_forecast = utility.forecast_std_extensions(installed, open, &theta)?;
        for (at, worth) in worths.iter_mut().enumerate() {
            let utility = utilities.value(scenario, values[at]);
            if utility < worth.utility {
                *worth = Worth { utility, deviations: by_forecast.iter().map(|deviations| deviations[at]).collect() };
            }
        }
    }
    Ok(worths)
}

fn one_by_one(study: &Study, decision: &Decision<'_>, objective: &Objective<'_>, open: &[usize]) -> Result<Vec<Worth>> {
    let options = decision.choice.brief_options().worst_case.with_starts(2);
    let worths = open.par_iter().map(|&sensor| {
        let mut design = study.layout.candidates.installed.clone();
        design.insert(design.partition_point(|&other| other < sensor), sensor);
        at_own_worst_case(&decision.utilities, objective, &design, &options)
    });
    worths.collect()
}
