//! The installed sensors alone, and each candidate added alone to them.

use bayes::Noise;
use rayon::prelude::*;
use roed::WorstCaseOptions;

use super::choice::Decision;
use super::context::Run;
use super::reported;
use crate::error::{Error, Result};
use crate::plan::memory::MOST_WORTHS;
use crate::results::CandidateWorth;
use crate::spec::Route;
use crate::study::Study;

/// Unasked, searches for each candidate's own worst case may take about this many nanoseconds of one core.
const MOST_WORK: f64 = 4e9;

/// Unasked, the true gain is estimated from runs for at most this many candidates.
const MOST_ESTIMATES: usize = 500;

/// What some sensors are worth.
#[derive(Clone)]
pub struct Worth {
    /// Their value at their own worst case.
    pub utility: f64,
    /// Each forecast's standard deviation in the scenario that is worst for the run's design, so that all compare.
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
    let candidates = &study.layout.candidates;
    let only_installed = vec![candidates.installed.clone()];
    let installed = one_by_one(run, decision, &only_installed, &decision.choice.options.worst_case)?.remove(0);

    let open = candidates.open();
    let asked = study.spec.assessing.candidate_worth;
    let is_default = asked.is_none() && !matches!(study.spec.route, Route::MatrixFree(_));
    let are_too_costly = is_default && !is_affordable(study, decision, open.len());
    if !asked.unwrap_or(is_default && !are_too_costly) {
        return Ok(Worths { installed, candidates: Vec::new(), are_too_costly });
    }
    let worths = if has_one_worst_noise(study) {
        together(study, decision, &open)?
    } else {
        let designs: Vec<_> = open.iter().map(|&sensor| with_sensor(&candidates.installed, sensor)).collect();
        one_by_one(run, decision, &designs, &decision.choice.brief_options().worst_case.with_starts(2))?
    };
    let named = open.iter().zip(worths).map(|(&sensor, worth)| CandidateWorth {
        name: candidates.name(sensor),
        utility: worth.utility,
        forecasts: study.layout.forecast_names().zip(worth.deviations).collect(),
    });
    Ok(Worths { installed, candidates: named.collect(), are_too_costly })
}

fn with_sensor(design: &[usize], sensor: usize) -> Vec<usize> {
    let mut longer = design.to_vec();
    longer.insert(design.partition_point(|&other| other < sensor), sensor);
    longer
}

/// Independent noise is worst at its largest, whatever the design.
fn has_one_worst_noise(study: &Study) -> bool {
    let noise = study.layout.sample_noise();
    study.spec.route.has_grams() && (noise.is_independent() || noise.bounds().is_empty())
}

fn is_affordable(study: &Study, decision: &Decision<'_>, open: usize) -> bool {
    const EVALUATIONS: f64 = 20.0;
    if study.spec.route.only_ranks() {
        return open <= MOST_ESTIMATES;
    }
    let candidates = &study.layout.candidates;
    let readings = ((candidates.installed.len() + 1) * candidates.readings.len()) as f64 / candidates.count() as f64;
    let by_grams = decision.samples() as f64 * (10.0 + readings.powi(3) / 4.0);
    let sensors = candidates.installed.len() + 1;
    let by_roots = decision.utilities.scenarios[0].extension_work(sensors).map(|work| sensors as f64 * work);
    let one_value = 2e3 + study.forwards.len() as f64 * by_roots.unwrap_or(by_grams);
    let failures = study.spec.sensors.failures;
    let for_noise = if has_one_worst_noise(study) { f64::from(failures > 0) } else { EVALUATIONS };
    let work = for_noise * (1 + failures * sensors) as f64 * open as f64 * one_value;
    work <= MOST_WORK && open * (1 + study.layout.forecasts.len()) <= MOST_WORTHS
}

/// Each `open` candidate's worth, from one factorisation of the installed sensors in each scenario.
fn together(study: &Study, decision: &Decision<'_>, open: &[usize]) -> Result<Vec<Worth>> {
    let installed = &study.layout.candidates.installed;
    let utilities = &decision.utilities;
    let mut least = vec![f64::INFINITY; open.len()];
    for (scenario, utility) in utilities.scenarios.iter().enumerate() {
        let mut values = vec![0.0; open.len()];
        utility.extensions(installed, open, &utility.adverse_guess(), &mut values).map_err(Error::computation)?;
        for (least, value) in least.iter_mut().zip(values) {
            *least = least.min(utilities.value(scenario, value));
        }
    }
    let worst = &utilities.scenarios[decision.reported.scenario];
    let by_forecast = worst.forecast_std_extensions(installed, open, &worst.adverse_guess())?;
    let worths = least.into_iter().enumerate().map(|(at, utility)| Worth {
        utility,
        deviations: by_forecast.iter().map(|deviations| deviations[at]).collect(),
    });
    Ok(worths.collect())
}

/// The worth of each of `designs`, from a search for its own worst case.
fn one_by_one(
    run: Run<'_>,
    decision: &Decision<'_>,
    designs: &[Vec<usize>],
    options: &WorstCaseOptions,
) -> Result<Vec<Worth>> {
    let utilities = &decision.utilities;
    let scenario = decision.reported.scenario;
    let objective = utilities.objective(run)?;
    let of_scenario = utilities.objective_of(scenario, run)?;
    let has_forecasts = !decision.forecasts.is_empty();
    let found = designs.par_iter().map(|design| {
        let worst = roed::worst_case(&objective, design, options)?;
        let theta = if has_forecasts && worst.scenario() != scenario {
            roed::worst_case(&of_scenario, design, options)?.theta
        } else {
            worst.theta.clone()
        };
        Ok((worst, utilities.forecast_std(scenario, design, &theta)?))
    });
    let mut worths = Vec::new();
    for (design, (worst, forecasts)) in designs.iter().zip(found.collect::<Result<Vec<_>>>()?) {
        let utility = reported::of_design(run, utilities, design, &worst)?.value;
        worths.push(Worth { utility, deviations: forecasts.iter().map(|std| std.posterior).collect() });
    }
    Ok(worths)
}
