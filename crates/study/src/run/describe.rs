//! A decision and its assessment, in the user's names.

use std::collections::BTreeMap;
use std::time::Duration;

use super::assessment::Assessment;
use super::choice::Decision;
use super::context::Run;
use super::reported::Reported;
use super::{cautions, fields, forecasts, landmarks};
use crate::error::Result;
use crate::layout::Candidates;
use crate::results::{EnsembleSummary, Optimality, Outcome, RunCounts, Seconds, Site, VERSION, WorstCase};
use crate::study::Study;

pub struct Timings {
    /// The time spent on computing samples.
    pub sampling: Duration,
    pub proof: Duration,
    /// The time from the start until the design was final.
    pub decided: Duration,
    /// The time from the start until the design was assessed.
    pub assessed: Duration,
}

pub fn outcome(
    run: Run<'_>,
    decision: &Decision<'_>,
    assessment: Assessment,
    ensemble: EnsembleSummary,
    timings: Timings,
) -> Result<Outcome> {
    let Study { spec, layout, .. } = run.study;
    let choice = &decision.choice;
    let added = choice.added(run);
    let runs = run.study.forwards[choice.worst.scenario()].runs();
    let optimality = choice.proof.as_ref().map(|proof| with_caveat(run, proof.optimality.clone(), &assessment));
    let fields = fields::map(run, decision)?;
    Ok(Outcome {
        version: VERSION,
        title: spec.title.clone(),
        seed: spec.seed,
        criterion: spec.criterion,
        linearize: run.study.linearize(),
        samples: decision.samples(),
        candidates: layout.candidates.count(),
        design: layout.candidates.names_of(&choice.design),
        installed: layout.candidates.names_of(&layout.candidates.installed),
        added: layout.candidates.names_of(&added),
        dropped: dropped(&layout.candidates, &choice.design),
        measured: layout.measured.len(),
        targets: layout
            .targets
            .iter()
            .map(|target| layout.forecasts[target.forecast].name.clone())
            .zip(decision.targets.clone())
            .collect(),
        cost: cost(&layout.candidates, &added),
        worst_case: worst_case(run.study, decision, &assessment)?,
        utility_offset: if spec.is_relative { 0.0 } else { decision.utilities.at(&choice.worst).offset() },
        relative: spec.is_relative,
        forecasts: forecasts::describe(run, decision, &assessment)?,
        warnings: cautions::all(run, decision, &assessment, &ensemble),
        scenarios: assessment.scenarios,
        fresh_samples: assessment.validation.result,
        comparison: assessment.alternatives.comparison,
        sensors: assessment.alternatives.sensors,
        budget_curve: assessment.alternatives.budget_curve,
        search: choice.search.clone(),
        optimality,
        better_design: assessment.alternatives.better_design,
        gap: assessment.gap,
        sampling: assessment.sampling,
        true_gain: assessment.true_gain,
        exact: assessment.linearization.is_exact(run),
        linearization: assessment.linearization.check,
        resolution: assessment.resolution.changes,
        installed_utility: Some(assessment.worths.installed.utility),
        intact_utility: assessment.outage.map(|outage| outage.intact_utility),
        parameters: assessment.parameters.parameters,
        worth: assessment.worths.candidates,
        runs: runs.map(|screened| RunCounts { used: screened.runs.count(), failed: screened.failed }),
        assumptions: run.study.notes.assumptions.iter().cloned().chain(run.study.variance_caveat()).collect(),
        ensemble,
        seconds: seconds(&timings),
        problem: run.study.recorded_keys(decision.samples()),
        sites: sites(&layout.candidates),
        landmarks: landmarks::list(run.study, choice.worst.scenario()),
        projection: layout.projection.clone(),
        fields,
    })
}

/// A proof is exact about the linearised problem, which may not be the user's.
fn with_caveat(run: Run<'_>, mut optimality: Optimality, assessment: &Assessment) -> Optimality {
    let by_true_gain = assessment.true_gain.as_ref().and_then(|true_gain| true_gain.held);
    let has_failed = assessment.linearization.check.held == Some(false) || by_true_gain == Some(false);
    if optimality.proven && has_failed && !run.study.spec.route.only_ranks() {
        optimality.statement += " That is for the linearised model, and the linearisation did not hold.";
    }
    optimality
}

fn dropped(candidates: &Candidates, design: &[usize]) -> Vec<String> {
    let gone = candidates.installed.iter().filter(|sensor| design.binary_search(sensor).is_err());
    gone.map(|&sensor| candidates.name(sensor)).collect()
}

/// The cost of the sensors that were `added`, if sensors have costs.
fn cost(candidates: &Candidates, added: &[usize]) -> Option<f64> {
    candidates.cost(0)?;
    // `sum` would make an empty total −0.
    Some(added.iter().filter_map(|&sensor| candidates.cost(sensor)).fold(0.0, |total, cost| total + cost))
}

fn worst_case(study: &Study, decision: &Decision<'_>, assessment: &Assessment) -> Result<WorstCase> {
    let Study { spec, layout, .. } = study;
    let worst = &decision.choice.worst;
    let Reported { value, scenario, theta, by_runs } = &decision.reported;
    let mut parameters = BTreeMap::new();
    let mut ranges = BTreeMap::new();
    for (parameter, value) in
        layout.uncertainty.bearing_on(&layout.candidates.readings_of(&decision.choice.design)?, theta)
    {
        parameters.insert(parameter.name.clone(), value);
        ranges.insert(parameter.name.clone(), parameter.range);
    }
    for (range, value) in
        spec.ranges.points.get(*scenario).map(|point| spec.ranges.values_at(point)).unwrap_or_default()
    {
        parameters.insert(range.name.clone(), value);
        ranges.insert(range.name.clone(), [range.min, range.max]);
    }
    let lower_bound = match by_runs {
        _ if !spec.ranges.is_empty() => None,
        None => worst.lower_bound,
        // More noise is never better for the true gain either, but no other bound on the ranking carries over.
        Some(_) if worst.certified => Some(*value),
        Some(_) => None,
    };
    let stated = &spec.scenarios[spec.ranges.stated_scenario(*scenario)];
    Ok(WorstCase {
        utility: *value,
        lower_bound,
        certified: worst.certified && spec.ranges.is_empty(),
        standard_error: decision.standard_error()?,
        parameters,
        ranges,
        scenario: if spec.names_scenarios { Some(stated.clone()) } else { None },
        failed: assessment.outage.as_ref().map_or(Vec::new(), |outage| layout.candidates.names_of(&outage.failed)),
    })
}

fn seconds(timings: &Timings) -> Seconds {
    Seconds {
        ensemble: timings.sampling.as_secs_f64(),
        search: timings.decided.saturating_sub(timings.sampling + timings.proof).as_secs_f64(),
        proof: timings.proof.as_secs_f64(),
        assessment: timings.assessed.saturating_sub(timings.decided).as_secs_f64(),
    }
}

fn sites(candidates: &Candidates) -> Vec<Site> {
    let sites = (0..candidates.count()).map(|sensor| Site {
        name: candidates.name(sensor),
        position: candidates.position(sensor).map(<[f64]>::to_vec),
        cost: candidates.cost(sensor),
        excluded: candidates.is_excluded(sensor),
    });
    sites.collect()
}
