//! A choice in the user's names.

use bayes::{Noise, NoiseFactor, NoiseParameter};
use roed::DesignSpace;

use super::choice::Choice;
use super::utilities::Utilities;
use crate::Stage;
use crate::error::Result;
use crate::problem::to_json;
use crate::results::{EnsembleSummary, Fields, Forecast, Outcome, Seconds, Site, VERSION, WorstCase};
use crate::samples::{Job, Linearizer};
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
    let forecasts = choice.forecasts.iter().map(|std| Forecast { prior_std: std.prior, posterior_std: std.posterior });
    Ok(Outcome {
        version: VERSION,
        seed: study.problem.seed(),
        criterion: keys.utility.criterion,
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
        ensemble,
        warnings: Vec::new(),
        seconds: Seconds::default(),
        problem: to_json(&study.problem.keys_with(utilities.count(worst))),
        sites: sites(study)?,
        fields: None,
    })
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
        NoiseParameter::Std(sensor) => format!("std.{}", study.candidates.names[sensor]),
        NoiseParameter::AxisLength(axis) => format!("length.{}", ["x", "y", "z"][axis]),
        NoiseParameter::Scale => "scale".into(),
        NoiseParameter::Rho => "rho".into(),
        NoiseParameter::Length => "length".into(),
        _ => format!("theta.{parameter}"),
    }
}

fn sites(study: &Study) -> Result<Vec<Site>> {
    let candidates = &study.candidates;
    let site = |(sensor, name): (usize, &String)| Site {
        name: name.clone(),
        position: candidates.position(sensor).map(<[f64]>::to_vec),
        cost: candidates.cost(sensor),
        excluded: false,
    };
    let mut sites: Vec<Site> = candidates.names.iter().enumerate().map(site).collect();
    study.excluded()?.into_iter().for_each(|sensor| sites[sensor].excluded = true);
    Ok(sites)
}

/// The uncertainty before the design's readings, and after them at its worst case.
pub fn fields(job: Job<'_>, samples: usize, Choice { design, worst, .. }: &Choice) -> Result<Option<Fields>> {
    let study = job.study;
    let (Physics::Simulator(simulator), true) = (&study.scenarios[worst.scenario()].physics, job.options.fields) else {
        return Ok(None);
    };
    job.begin(Stage::Mapping);
    let affordable = (PARAMETERS_FOR_A_MAP / simulator.model.parameter_count()).max(4);
    let samples = samples.min(affordable);
    let noise = NoiseFactor::new(&study.noise, &worst.theta, &study.candidates.sensors.readings(design)?)?;
    let variances = Linearizer::new(job, simulator)?.posterior_variances(job, samples, &noise)?;
    Ok(Some(Fields::new(study.space.clone(), &*simulator.prior, variances)?))
}
