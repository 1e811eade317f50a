//! The linearised information gain of a design, beside the one that runs of the model give.

use bayes::NoiseFactor;
use eig::{AddedGain, FEWEST_TO_CHECK, LinearizationCheck, Runs};
use rayon::prelude::*;

use crate::choices::Criterion;
use crate::error::{Error, Result};
use crate::estimators::Setting;
use crate::models::{Linearizer, Simulator};
use crate::needs::{FIRST_SAMPLES, runs_to_check};
use crate::run::choice::Decision;
use crate::run::context::Run;
use crate::samples::table_of;
use crate::study::Study;

/// The runs that are made for the check alone may take this many nanoseconds of one core, unless they are the fewest.
const MOST_WORK: f64 = 3e9;

pub struct Comparison {
    pub check: LinearizationCheck,
    /// How many runs it rests on.
    pub runs: usize,
}

/// Gives `None` if too few runs can be had.
pub fn compare(run: Run<'_>, decision: &Decision<'_>) -> Result<Option<Comparison>> {
    let scenario = decision.choice.worst.scenario();
    let forward = &run.study.forwards[scenario];
    if let Some(screened) = forward.runs() {
        return on_table(run, decision, &screened.runs);
    }
    let Some(simulator) = forward.simulator() else { return Ok(None) };
    let mut runs = decision.utilities.estimators[scenario].prior_runs().to_vec();
    runs.extend(further_runs(run, simulator, runs.len(), decision.samples())?);
    if runs.len() < FEWEST_TO_CHECK {
        return Ok(None);
    }
    let table = table_of(&runs, run.study.layout.reading_count())?;
    match simulator.draws.followed_posterior() {
        Some(posterior) => after_data(run, decision, simulator, posterior.data.noise(), &table),
        None => on_table(run, decision, &table),
    }
}

/// The readings of a design that have not been measured.
pub fn unmeasured(run: Run<'_>, design: &[usize]) -> Result<Vec<usize>> {
    let layout = &run.study.layout;
    let mut readings = layout.candidates.readings_of(design)?;
    readings.retain(|reading| !layout.measured.contains_key(reading));
    Ok(readings)
}

/// Compares what the design's further readings add to the `measured` ones, on runs at draws from the posterior.
fn after_data(
    run: Run<'_>,
    decision: &Decision<'_>,
    simulator: &Simulator,
    measured: &NoiseFactor,
    table: &Runs,
) -> Result<Option<Comparison>> {
    let Study { spec, layout, .. } = run.study;
    let choice = &decision.choice;
    let further = layout.uncertainty.noise_at(&choice.worst.theta, &unmeasured(run, &choice.design)?)?;
    let linearizer = Linearizer::new(simulator, run.workers.cache)?;
    let points = linearizer.first_points(run.options(), decision.samples().min(FIRST_SAMPLES))?;
    let added = AddedGain::new(&*simulator.model, &*simulator.prior, &points, measured, &further)?;
    let check = eig::check_linearization(table, &further, spec.seed, |inflation| Ok(added.estimate(inflation)))?;
    Ok(Some(Comparison { check, runs: table.count() }))
}

/// The outputs of the runs that the check needs beyond those that the samples `have`. A draw that fails is passed over.
fn further_runs(run: Run<'_>, simulator: &Simulator, have: usize, first_draw: usize) -> Result<Vec<Vec<f64>>> {
    let affordable = match simulator.draws.followed_posterior() {
        // Each draw takes a fit.
        Some(_) => 0,
        None => simulator.cost.run_work.map_or(usize::MAX, |work| (MOST_WORK / work) as usize),
    };
    let wanted = runs_to_check(run.study.spec.sampling.linearize).min(affordable.max(FEWEST_TO_CHECK));
    let options = run.options();
    let runs = (first_draw..first_draw + wanted.saturating_sub(have)).into_par_iter().map(|index| {
        options.stop_if_cancelled()?;
        match simulator.run(index) {
            Ok(outputs) => Ok(Some(outputs)),
            Err(bayes::Error::Unsolvable { .. }) => Ok(None),
            Err(error) => Err(Error::Sample { index, source: error.into() }),
        }
    });
    Ok(runs.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

fn on_table(run: Run<'_>, decision: &Decision<'_>, table: &Runs) -> Result<Option<Comparison>> {
    if table.count() < FEWEST_TO_CHECK {
        return Ok(None);
    }
    let noise = run.noise_on(&decision.choice.design, &decision.choice.worst.theta)?;
    let mut failure = None;
    let check = eig::check_linearization(table, &noise, run.study.spec.seed, |inflation| {
        linearized(run, decision, inflation).map_err(|error| {
            failure = Some(error);
            eig::Error::Stopped
        })
    });
    match failure {
        Some(error) => Err(error),
        None => Ok(Some(Comparison { check: check?, runs: table.count() })),
    }
}

/// The design's information gain on the run's samples, under noise whose deviations are `inflation` times as large.
fn linearized(run: Run<'_>, decision: &Decision<'_>, inflation: f64) -> Result<eig::Estimate> {
    let choice = &decision.choice;
    let noise = run.study.layout.sample_noise().inflated(inflation);
    let setting = Setting {
        criterion: Criterion::InformationGain,
        noise: &noise,
        installed: None,
        is_whole: true,
        ..Setting::of(run.study)
    };
    let utility = decision.utilities.estimators[choice.worst.scenario()].utility(&setting)?;
    utility.estimate(&choice.design, &choice.worst.theta)
}
