//! The study's own rules, for the package to ask before it runs the user's model.

use pyo3::prelude::*;
use serde_json::json;
use study::needs::{self, Offers, Purpose};
use study::{Criterion, Linearize};

/// Whether an ensemble of runs can do what a call asks. A `criterion` or a `linearize` that is unknown counts as the
/// default here, and is refused with the other keys.
#[pyfunction]
pub fn runs_serve(criterion: &str, linearize: &str, inverts: bool, true_gain: bool) -> bool {
    let criterion: Criterion = serde_json::from_value(json!(criterion)).unwrap_or_default();
    let linearize: Linearize = serde_json::from_value(json!(linearize)).unwrap_or_default();
    let purposes = [
        (true, Purpose::Criterion(criterion)),
        (linearize == Linearize::Map, Purpose::MapPoints),
        (inverts, Purpose::Inversion),
        (true_gain, Purpose::TrueGain),
    ];
    purposes.into_iter().all(|(is_asked, purpose)| !is_asked || Offers::RUNS.serves(purpose))
}

/// The criteria that an ensemble of runs serves, as a message lists them.
#[pyfunction]
pub fn criteria_of_runs() -> String {
    Offers::RUNS.criteria()
}

/// The criterion of a model that can be run, unless the problem names one.
#[pyfunction]
pub fn default_criterion() -> String {
    json!(Criterion::default()).as_str().unwrap_or_default().into()
}

#[pyfunction]
pub fn first_samples() -> usize {
    needs::FIRST_SAMPLES
}

#[pyfunction]
pub fn default_fresh_samples(samples: usize) -> usize {
    needs::default_fresh_samples(samples)
}
