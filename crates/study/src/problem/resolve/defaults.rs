//! The values of the keys that a problem leaves out.

use super::kinds::{Kind, Outputs};
use crate::choices::{Criterion, Linearize};
use crate::needs::{ESTIMATING_RUNS, FIRST_SAMPLES, RANKING_RUNS, default_fresh_samples};
use crate::notes::Notes;
use crate::problem::either::Either;
use crate::problem::schema::{ProblemFile, RouteKey, VERSION};

const PRECISION: f64 = 0.01;
const RANDOM_DESIGNS: usize = 16;

pub fn fill(mut keys: ProblemFile, kind: &Kind, notes: &mut Notes) -> ProblemFile {
    keys.version = Some(VERSION);
    keys.seed = Some(keys.seed());
    if kind.outputs == Outputs::OnMesh {
        keys.model.source.get_or_insert(Either::Plain(0.0));
        if let Some(prior) = &mut keys.prior {
            prior.mean.get_or_insert(0.0);
        }
    }
    let is_from_runs = keys.utility.linearize == Some(Linearize::None);
    let aims_at_forecasts = keys.has_targets() || (kind.aims_at_forecasts && !keys.utility.forecasts.is_empty());
    if aims_at_forecasts && !is_from_runs {
        keys.utility.criterion.get_or_insert(Criterion::Forecast);
    }
    keys.utility.criterion = Some(keys.criterion());
    if !keys.utility.forecasts.is_empty() && keys.criterion() != Criterion::Forecast && !keys.has_targets() {
        let linearizing = if is_from_runs { ", and remove `linearize`" } else { "" };
        notes.assume(format!(
            "the forecasts are only reported, and play no part in the choice of sensors; to aim at them, set criterion = \
             \"forecast\" under [utility]{linearizing}"
        ));
    }
    let is_at_mean = keys.utility.linearize == Some(Linearize::Mean);
    if kind.offers.is_linear {
        take_linear_sample(&mut keys, kind, notes);
    } else if is_at_mean && kind.offers.can_run() {
        take_one_sample(&mut keys, "linearize = \"mean\" takes one sample", false, notes);
    } else if is_at_mean {
        notes.warn("linearize = \"mean\" has no effect: the model comes from files, and is taken as they give it");
    } else if is_from_runs && kind.offers.can_run() {
        keys.utility.samples.get_or_insert(RANKING_RUNS);
        keys.assess.fresh_samples.get_or_insert(ESTIMATING_RUNS);
    }
    fill_samples(&mut keys, kind);
    fill_effort(&mut keys);
    keys
}

fn take_linear_sample(keys: &mut ProblemFile, kind: &Kind, notes: &mut Notes) {
    let asks_otherwise = matches!(keys.utility.linearize, Some(Linearize::Map | Linearize::None));
    take_one_sample(keys, "the model is linear, so one sample is exact", asks_otherwise, notes);
    // The user's own model may be less linear than they say, and then no draw should decide the answer.
    keys.utility.linearize = Some(if kind.outputs == Outputs::InOrder { Linearize::Mean } else { Linearize::Prior });
}

fn take_one_sample(keys: &mut ProblemFile, reason: &str, asks_otherwise: bool, notes: &mut Notes) {
    let ProblemFile { utility, assess, .. } = keys;
    let asks_for_more = utility.samples > Some(1) || assess.fresh_samples > Some(0);
    let asks_for_growth = utility.precision.is_some() || utility.max_samples.is_some();
    if asks_for_more || asks_for_growth || asks_otherwise {
        notes.warn(format!("{reason}; the keys that ask for others have no effect"));
    }
    utility.samples = Some(1);
    utility.precision = None;
    utility.max_samples = None;
    assess.fresh_samples = Some(0);
}

/// Leaves `samples` unset only where the ensemble grows.
fn fill_samples(keys: &mut ProblemFile, kind: &Kind) {
    let can_run = kind.offers.can_run();
    if can_run && keys.utility.route == RouteKey::Gram && keys.utility.samples.is_none() {
        keys.utility.precision.get_or_insert(PRECISION);
        return;
    }
    let samples = *keys.utility.samples.get_or_insert(FIRST_SAMPLES);
    keys.assess.fresh_samples.get_or_insert(if can_run { default_fresh_samples(samples) } else { 0 });
}

/// A matrix-free value costs as much as tens of thousands from Gram matrices, so that route asks for few.
fn fill_effort(keys: &mut ProblemFile) {
    let ProblemFile { utility, search, assess, .. } = keys;
    match utility.route {
        RouteKey::Gram => {
            search.worst_case_starts.get_or_insert(roed::WorstCaseOptions::default().starts);
            assess.random_designs.get_or_insert(RANDOM_DESIGNS);
            assess.sensor_worth.get_or_insert(true);
        }
        RouteKey::MatrixFree => {
            utility.oversampling.get_or_insert(eig::EigenOptions::default().oversampling);
            search.starts.get_or_insert(0);
            search.worst_case_starts.get_or_insert(2);
            assess.random_designs.get_or_insert(0);
            assess.sensor_worth.get_or_insert(false);
        }
    }
}
