//! A choice in the user's names.

use bayes::{Noise, NoiseFactor, NoiseParameter};
use roed::DesignSpace;

use super::choice::Choice;
use super::fresh::Fresh;
use super::utilities::Utilities;
use crate::Stage;
use crate::error::Result;
use crate::problem::to_json;
use crate::results::{EnsembleSummary, Fields, Forecast, Outcome, RunCounts, Seconds, Site, VERSION, WorstCase};
use crate::samples::{Job, Linearizer, course};
use crate::setup::{Physics, Study};

/// The remaining uncertainty is a mean over as many samples as have this many parameters in all, and at least four.
const PARAMETERS_FOR_A_MAP: usize = 500_000;

/// With nothing assessed yet.
pub fn outcome(
    study: &Study,
    utilities: &Utilities<'_>,
    space: &DesignSpace,
    choice: &Choice,
    ensemble: EnsembleSummary,
) -> Result<Outcome> {
    let (keys, candidates) = (&study.problem.keys, &study.candidates);
    let Choice { design, worst, .. } = choice;
    let added = choice.added(space);
    let costs = added.iter().filter_map(|&sensor| candidates.cost(sensor));
    let forecasts = choice.forecasts.iter().map(|std| Forecast {
        prior_std: std.prior,
        installed_std: None,
        posterior_std: std.posterior,
        held_out_std: None,
    });
    Ok(Outcome {
        version: VERSION,
        seed: study.problem.seed(),
        criterion: study.problem.criterion(),
        linearize: study.problem.has_simulator().then_some(keys.utility.linearize),
        samples: utilities.count(worst),
        candidates: candidates.count(),
        design: candidates.names_of(design),
        installed: candidates.names_of(space.installed()),
        added: candidates.names_of(&added),
        // `sum` would make an empty total −0.
        cost: candidates.cost(0).map(|_| costs.fold(0.0, |total, cost| total + cost)),
        worst_case: worst_case(study, utilities, choice)?,
        utility_offset: if keys.utility.relative { 0.0 } else { utilities.at(worst).offset() },
        relative: keys.utility.relative,
        scenarios: Vec::new(),
        forecasts: study.forecasts.iter().map(|forecast| forecast.name.clone()).zip(forecasts).collect(),
        fresh_samples: None,
        comparison: None,
        sensors: Vec::new(),
        budget_curve: Vec::new(),
        search: choice.search.clone(),
        optimality: choice.optimality.clone(),
        better_design: None,
        gap: None,
        sampling: None,
        true_gain: None,
        installed_utility: None,
        worth: Vec::new(),
        exact: study.problem.is_linear(),
        runs: run_counts(&study.scenarios[worst.scenario()].physics),
        assumptions: study.notes.assumptions.clone(),
        ensemble,
        warnings: Vec::new(),
        seconds: Seconds::default(),
        problem: to_json(&study.problem.keys_with(utilities.count(worst))),
        sites: sites(study),
        fields: None,
    })
}

fn run_counts(physics: &Physics) -> Option<RunCounts> {
    let Physics::Files(files) = physics else { return None };
    files.runs().map(|(runs, failed)| RunCounts { used: runs.count(), failed })
}

pub fn add_fresh(study: &Study, fresh: &Fresh, outcome: &mut Outcome) {
    outcome.fresh_samples = fresh.result.clone();
    for (forecast, &error) in study.forecasts.iter().zip(&fresh.forecast_errors) {
        outcome.forecasts.entry(forecast.name.clone()).and_modify(|forecast| forecast.held_out_std = Some(error));
    }
}

fn worst_case(study: &Study, utilities: &Utilities<'_>, Choice { design, worst, .. }: &Choice) -> Result<WorstCase> {
    let relevant = study.noise.parameters_of(&study.candidates.sensors.readings(design)?);
    Ok(WorstCase {
        utility: worst.value,
        lower_bound: worst.lower_bound,
        certified: worst.certified,
        standard_error: utilities.standard_error(design, worst)?,
        parameters: relevant.iter().map(|&at| (parameter_name(study, at), worst.theta[at])).collect(),
        ranges: relevant.iter().map(|&at| (parameter_name(study, at), study.noise.bounds()[at].into())).collect(),
        scenario: (!study.problem.keys.scenarios.is_empty()).then(|| study.scenarios[worst.scenario()].name.clone()),
    })
}

/// What results call an entry of `θ`.
fn parameter_name(study: &Study, parameter: usize) -> String {
    match study.noise.parameters()[parameter] {
        NoiseParameter::Std(sensor) => format!("std.{}", study.candidates.name(sensor)),
        NoiseParameter::AxisLength(axis) => format!("length.{}", ["x", "y", "z"][axis]),
        NoiseParameter::Scale => "scale".into(),
        NoiseParameter::Rho => "rho".into(),
        NoiseParameter::Length => "length".into(),
        NoiseParameter::TimeScale => "time_scale".into(),
        _ => format!("theta.{parameter}"),
    }
}

fn sites(study: &Study) -> Vec<Site> {
    let candidates = &study.candidates;
    let site = |(sensor, name): (usize, &String)| Site {
        name: name.clone(),
        position: candidates.position(sensor).map(<[f64]>::to_vec),
        cost: candidates.cost(sensor),
        excluded: false,
    };
    let mut sites: Vec<Site> = candidates.names.list.iter().enumerate().map(site).collect();
    candidates.excluded.iter().for_each(|&sensor| sites[sensor].excluded = true);
    sites
}

/// The uncertainty before the design's readings, and after them at its worst case.
pub fn fields(job: Job<'_>, samples: usize, Choice { design, worst, .. }: &Choice) -> Result<Option<Fields>> {
    let study = job.study;
    let (Physics::Simulator(simulator), true) = (&study.scenarios[worst.scenario()].physics, job.options.fields) else {
        return Ok(None);
    };
    job.begin(Stage::Mapping);
    let affordable = (PARAMETERS_FOR_A_MAP / simulator.model.parameter_count()).max(4);

    let noise = NoiseFactor::new(&study.noise, &worst.theta, &study.candidates.sensors.readings(design)?)?;
    let variances = Linearizer::new(job, simulator)?.posterior_variances(job, samples.min(affordable), &noise)?;
    let mut fields = Fields::new(study.space.clone(), &*simulator.prior, variances)?;
    let drawn = simulator.prior.sample(&mut bayes::stream(study.problem.seed(), 0))?;
    course::add_states(&mut fields, simulator, simulator.prior.mean(), Some(&drawn))?;
    let mut sensors = design.clone();
    sensors.sort_by_key(|sensor| study.candidates.installed.contains(sensor));
    fields.records = course::records(study, simulator, &sensors, samples)?;
    Ok(Some(fields))
}
