//! What a design from an ensemble of runs is worth on runs that had no part in choosing or in fitting it.

use bayes::NoiseFactor;
use eig::{Ensemble, HeldOutRun, Runs};
use roed::DesignSpace;

use super::choice::Choice;
use super::linearizations::Linearizations;
use super::utilities::Utilities;
use crate::error::Result;
use crate::results::FreshSamples;
use crate::samples::{Job, recombined};
use crate::setup::Physics;
use crate::{Criterion, Stage};

/// Each part of the runs is held out in turn, so the fits have nine tenths of them.
const FOLDS: usize = 10;

/// The utility, and each forecast's root mean squared error. `None` for a design without sensors.
pub fn assess(
    job: Job<'_>,
    searched: &Utilities<'_>,
    space: &DesignSpace,
    choice: &Choice,
) -> Result<Option<(FreshSamples, Vec<f64>)>> {
    let study = job.study;
    if choice.design.is_empty() {
        return Ok(None);
    }
    job.begin(Stage::Assessing);
    let runs: Vec<&Runs> = study.scenarios.iter().filter_map(|scenario| runs_of(&scenario.physics)).collect();
    let folds = runs.iter().map(|runs| runs.count()).fold(FOLDS, usize::min);
    let mut scores = Vec::new();
    for fold in 0..folds {
        let parts = runs.iter().map(|runs| runs.split(|run| run % folds == fold)).collect::<Result<Vec<_>, _>>()?;
        let design =
            if choice.search.is_some() { choose(job, &parts, searched, space, choice)? } else { choice.design.clone() };
        let worst = roed::worst_case(&searched.objective(job)?, &design, &choice.brief_options().worst_case)?;
        let noise = NoiseFactor::new(&study.noise, &worst.theta, &study.candidates.sensors.readings(&design)?)?;
        let (kept, held_out) = &parts[choice.worst.scenario()];
        scores.extend(kept.score(held_out, &noise)?);
    }
    Ok(Some(summarise(job, &scores, searched, choice)))
}

fn runs_of(physics: &Physics) -> Option<&Runs> {
    if let Physics::Files(files) = physics { Some(files.runs()?.0) } else { None }
}

/// The best design for the runs that are kept.
fn choose(
    job: Job<'_>,
    parts: &[(Runs, Runs)],
    searched: &Utilities<'_>,
    space: &DesignSpace,
    choice: &Choice,
) -> Result<Vec<usize>> {
    let study = job.study;
    let recombination = study.recombination(&(0..study.candidates.readings.len()).collect::<Vec<_>>())?;
    let linearize = |(kept, _): &(Runs, Runs)| {
        Ok(Linearizations::Gram(Box::new(Ensemble::new(vec![recombined(kept.sample()?, &recombination)?])?)))
    };
    let samples = parts.iter().map(linearize).collect::<Result<Vec<_>>>()?;
    // Only the runs held out can have made a forecast vary, and then the others favour no design.
    let Ok(utilities) = Utilities::new(study, &samples) else { return Ok(choice.design.clone()) };
    let utilities = Utilities { own_best: searched.own_best.clone(), ..utilities };
    Ok(roed::search(&utilities.objective(job)?, space, &choice.brief_options(), &mut roed::unobserved)?.design)
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn summarise(
    job: Job<'_>,
    scores: &[HeldOutRun],
    searched: &Utilities<'_>,
    choice: &Choice,
) -> (FreshSamples, Vec<f64>) {
    let value = |run: &HeldOutRun| {
        let shares_left =
            run.squared_errors.iter().zip(&choice.forecasts).map(|(square, std)| square / std.prior.powi(2));
        let utility = if job.study.problem.criterion() == Criterion::Forecast {
            1.0 - mean(shares_left)
        } else {
            run.information
        };
        searched.value(choice.worst.scenario(), utility)
    };
    let utility = mean(scores.iter().map(value));
    let variance = mean(scores.iter().map(|run| (value(run) - utility).powi(2)));
    let standard_error = Some((variance / (scores.len() - 1) as f64).sqrt());
    let error = |forecast: usize| mean(scores.iter().map(|run| run.squared_errors[forecast])).sqrt();
    (FreshSamples { samples: scores.len(), utility, standard_error }, (0..choice.forecasts.len()).map(error).collect())
}
