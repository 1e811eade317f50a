//! What a design from a table of runs is worth on runs that had no part in choosing or in fitting it.

use eig::{Ensemble, HeldOutRun, Runs};

use super::choice::Decision;
use super::context::Run;
use super::targets::Demands;
use super::utilities::Utilities;
use crate::error::Result;
use crate::estimators::{Estimator, Grams, Setting};
use crate::observer::Stage;
use crate::results::FreshSamples;

/// Each part of the runs is held out in turn, so the fits have nine tenths of them.
const FOLDS: usize = 10;

pub struct Scores {
    pub result: FreshSamples,
    /// Each forecast's root mean squared error.
    pub forecast_errors: Vec<f64>,
}

/// One scenario's runs, in one fold.
struct Split {
    kept: Runs,
    held_out: Runs,
}

/// Gives `None` unless the model is a table of runs and the design has sensors.
pub fn assess(run: Run<'_>, decision: &Decision<'_>) -> Result<Option<Scores>> {
    let tables: Vec<&Runs> = run.study.forwards.iter().filter_map(|forward| Some(&forward.runs()?.runs)).collect();
    if tables.is_empty() || decision.choice.design.is_empty() {
        return Ok(None);
    }
    run.begin(Stage::Assessing);
    let folds = tables.iter().map(|runs| runs.count()).fold(FOLDS, usize::min);
    let mut scores = Vec::new();
    for fold in 0..folds {
        let mut splits = Vec::new();
        for runs in &tables {
            let (kept, held_out) = runs.split(|index| index % folds == fold)?;
            splits.push(Split { kept, held_out });
        }
        scores.extend(score(run, decision, &splits)?);
    }
    Ok(Some(summarise(run, decision, &scores)))
}

fn score(run: Run<'_>, decision: &Decision<'_>, splits: &[Split]) -> Result<Vec<HeldOutRun>> {
    let choice = &decision.choice;
    let design = if choice.search.is_some() { choose(run, decision, splits)? } else { choice.design.clone() };
    let worst = roed::worst_case(&decision.utilities.objective(run)?, &design, &choice.brief_options().worst_case)?;
    let noise = decision.utilities.noise_left(run, choice.worst.scenario(), &design, &worst.theta)?;
    let Split { kept, held_out } = &splits[choice.worst.scenario()];
    Ok(kept.score(held_out, &noise)?)
}

/// The best design for the runs that are kept.
fn choose(run: Run<'_>, decision: &Decision<'_>, splits: &[Split]) -> Result<Vec<usize>> {
    let layout = &run.study.layout;
    let recombination = layout.recombination(&layout.all_readings())?;
    let mut estimators: Vec<Box<dyn Estimator>> = Vec::new();
    for split in splits {
        let sample = recombination.apply(split.kept.sample()?)?;
        estimators.push(Box::new(Grams::of(Ensemble::new(vec![sample])?)));
    }
    let Ok(utilities) = Utilities::new(&estimators, &Setting::of(run.study)) else {
        // Only the runs held out can have made a forecast vary, and then the others favour no design.
        return Ok(decision.choice.design.clone());
    };
    let utilities = utilities.relative_to(decision.utilities.own_best.clone());
    let options = decision.choice.brief_options();
    if run.seeks_cheapest() {
        return Ok(Demands::new(&estimators, &Setting::of(run.study))?.cheapest(run, &options)?.design);
    }
    Ok(roed::search(&utilities.objective(run)?, run.space, &options, &mut roed::unobserved)?.design)
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The criterion's value on one run that was held out.
fn value(run: Run<'_>, decision: &Decision<'_>, score: &HeldOutRun) -> f64 {
    let utility = if run.study.spec.criterion.needs().forecasts {
        let errors = score.squared_errors.iter().zip(&decision.forecasts);
        1.0 - mean(errors.map(|(square, std)| square / std.prior.powi(2)))
    } else {
        score.information
    };
    decision.utilities.value(decision.choice.worst.scenario(), utility)
}

fn summarise(run: Run<'_>, decision: &Decision<'_>, scores: &[HeldOutRun]) -> Scores {
    let values: Vec<f64> = scores.iter().map(|score| value(run, decision, score)).collect();
    let utility = mean(values.iter().copied());
    let variance = mean(values.iter().map(|value| (value - utility).powi(2)));
    let standard_error = Some((variance / (scores.len() - 1) as f64).sqrt());
    let mut forecast_errors = Vec::new();
    for forecast in 0..decision.forecasts.len() {
        forecast_errors.push(mean(scores.iter().map(|score| score.squared_errors[forecast])).sqrt());
    }
    Scores { result: FreshSamples { samples: scores.len(), utility, standard_error }, forecast_errors }
}
