//! The study's own rules, for the package to ask before it runs the user's model.

use std::collections::HashMap;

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
        (linearize == Linearize::Mean, Purpose::MeanPoint),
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

/// The numbers of samples and of runs that a study takes where the problem gives none.
#[pyfunction]
pub fn counts() -> HashMap<&'static str, usize> {
    HashMap::from([
        ("first_samples", needs::FIRST_SAMPLES),
        ("most_samples", needs::MOST_OWN_SAMPLES),
        ("ranking_runs", needs::RANKING_RUNS),
        ("estimating_runs", needs::ESTIMATING_RUNS),
        ("linearity_runs", needs::RUNS_TO_TEST_LINEARITY),
    ])
}

/// How many fresh samples follow this many `samples`, which either `grew` to that number or were fixed.
#[pyfunction]
pub fn default_fresh_samples(samples: usize, grew: bool) -> usize {
    if grew { needs::fresh_samples_after_growth(samples) } else { needs::default_fresh_samples(samples) }
}

/// How many runs the check of the linearisation wants.
#[pyfunction]
pub fn runs_to_check(linearize: &str) -> usize {
    needs::runs_to_check(serde_json::from_value(json!(linearize)).unwrap_or_default())
}

/// Says what is needed and what there is, if the memory cannot hold this many bytes.
#[pyfunction]
pub fn lacks_room_for(bytes: f64) -> Option<String> {
    study::lacks_room_for(bytes)
}

/// A name as a table holds it, so that no spreadsheet takes it for a formula.
#[pyfunction]
pub fn csv_text(name: &str) -> String {
    study::formats::csv_text(name).to_string()
}
