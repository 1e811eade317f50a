//! The limits on single keys, and the combinations that cannot work.

use std::path::PathBuf;

use super::kinds::{Kind, Outputs};
use super::scenarios;
use crate::choices::{Criterion, Linearize};
use crate::error::Result;
use crate::needs::{FEWEST_RANKING_RUNS, MOST_RANKING_RUNS, Purpose};
use crate::problem::schema::{ProblemFile, RouteKey};
use crate::problem::{Problem, Source};
use crate::spec::MAX_SAMPLES;

const MAX_STARTS: usize = 100_000;
const MAX_BOXES: usize = 1_000_000;

/// `inputs` are the paths that the keys name.
pub fn check(problem: &Problem, keys: &ProblemFile, kind: &Kind, inputs: &[PathBuf]) -> Result<()> {
    if let Some(method) = problem.misplaced_method {
        let cause = format!("`{method}` serves only your own model, from `Problem::new`; remove the call");
        return Err(problem.source.fail_whole(cause));
    }
    check_counts(keys, &problem.source)?;
    check_paths(inputs, &problem.source)?;
    check_utility(problem, keys, kind)?;
    check_route(keys, kind, &problem.source)?;
    if keys.utility.linearize == Some(Linearize::None) {
        check_runs_alone(keys, kind, &problem.source)?;
    }
    Ok(())
}

fn check_runs_alone(keys: &ProblemFile, kind: &Kind, source: &Source) -> Result<()> {
    const KEY: &str = "utility.linearize";
    let lacks_runs = !kind.offers.serves(Purpose::NoLinearization);
    source.forbid(&[
        (lacks_runs, KEY, "\"none\" needs runs of the model; give them with kind = \"ensemble\", or remove this key"),
        (
            keys.criterion() != Criterion::InformationGain,
            KEY,
            "\"none\" gives only the information gain; use criterion = \"information-gain\", or remove this key",
        ),
        (keys.utility.route != RouteKey::Gram, "utility.route", "has no meaning with linearize = \"none\"; remove it"),
    ])?;
    if !kind.offers.can_run() {
        return Ok(());
    }
    let allowed = FEWEST_RANKING_RUNS..=MOST_RANKING_RUNS;
    let has_bad_count = keys.utility.samples.is_some_and(|samples| !allowed.contains(&samples));
    let has_few_others = keys.assess.fresh_samples.is_some_and(|runs| (1..FEWEST_RANKING_RUNS).contains(&runs));
    let start = "counts runs with linearize = \"none\"; give";
    source.forbid(&[
        (has_bad_count, "utility.samples", &format!("{start} from {FEWEST_RANKING_RUNS} to {MOST_RANKING_RUNS}")),
        (has_few_others, "assess.fresh_samples", &format!("{start} at least {FEWEST_RANKING_RUNS}, or 0")),
    ])
}

fn check_counts(keys: &ProblemFile, source: &Source) -> Result<()> {
    let ProblemFile { utility, search, assess, .. } = keys;
    let counts = [
        ("utility.samples", utility.samples, 1..=MAX_SAMPLES),
        ("utility.max_samples", utility.max_samples, 8..=MAX_SAMPLES),
        ("utility.rank", utility.rank, 1..=usize::MAX),
        ("assess.fresh_samples", assess.fresh_samples, 0..=MAX_SAMPLES),
        ("assess.random_designs", assess.random_designs, 0..=MAX_STARTS),
        ("search.starts", search.starts, 0..=MAX_STARTS),
        ("search.worst_case_starts", search.worst_case_starts, 0..=MAX_STARTS),
        ("search.worst_case_boxes", search.worst_case_boxes, 0..=MAX_BOXES),
    ];
    for (key, count, allowed) in counts {
        let Some(count) = count else { continue };
        if count < *allowed.start() {
            return Err(source.fail(key, format!("must be at least {}", allowed.start())));
        }
        if count > *allowed.end() {
            return Err(source.fail(key, format!("{count} is above the limit of {}; lower it", allowed.end())));
        }
    }
    Ok(())
}

fn check_paths(inputs: &[PathBuf], source: &Source) -> Result<()> {
    if inputs.iter().any(|path| path.to_string_lossy().contains(char::is_control)) {
        let cause = "a backslash in a path was read as an escape; write paths with / or in 'single quotes'";
        return Err(source.fail_whole(cause));
    }
    Ok(())
}

fn is_share(value: f64) -> bool {
    (1e-100..1.0).contains(&value)
}

fn check_utility(problem: &Problem, keys: &ProblemFile, kind: &Kind) -> Result<()> {
    let utility = &keys.utility;
    let has_idle_mesh = kind.outputs == Outputs::InFiles && keys.mesh.is_some();
    let lacks_fresh_samples = keys.assess.fresh_samples > Some(0) && !kind.offers.serves(Purpose::FreshSamples);
    let has_bad_precision = utility.precision.is_some_and(|precision| !is_share(precision));
    let has_forecasts = !utility.forecasts.is_empty() || problem.chosen_forecasts.is_some() || keys.has_targets();
    let lacks_forecasts = keys.criterion().needs().forecasts && !has_forecasts;
    let lacks_scenarios = utility.relative && !scenarios::are_stated(problem) && problem.ranges.is_empty();
    problem.source.forbid(&[
        (has_idle_mesh, "mesh", "sensitivities from files need no mesh; remove it"),
        (lacks_fresh_samples, "assess.fresh_samples", "fresh samples need a PDE model; remove it"),
        (!is_share(utility.map_tolerance), "utility.map_tolerance", "must lie between 0 and 1"),
        (has_bad_precision, "utility.precision", "is a share of the value, between 0 and 1; for 1%, write 0.01"),
        (lacks_forecasts, "utility.criterion", "list what to forecast in `forecasts`"),
        (lacks_scenarios, "utility.relative", "compares scenarios; add [[scenarios]] or remove it"),
    ])
}

fn check_route(keys: &ProblemFile, kind: &Kind, source: &Source) -> Result<()> {
    let utility = &keys.utility;
    match utility.route {
        RouteKey::Gram => source.forbid(&[
            (utility.rank.is_some(), "utility.rank", "needs route = \"matrix-free\""),
            (utility.oversampling.is_some(), "utility.oversampling", "needs route = \"matrix-free\""),
        ]),
        RouteKey::MatrixFree => {
            let lacks_model = !kind.offers.serves(Purpose::MatrixFree);
            let needs_grams = keys.criterion().needs().is_share_of_variance || !utility.forecasts.is_empty();
            source.forbid(&[
                (lacks_model, "utility.route", "the matrix-free route needs a PDE model; use \"gram\""),
                (
                    needs_grams,
                    "utility.route",
                    "the matrix-free route gives neither variances nor forecasts; use \"gram\"",
                ),
            ])
        }
    }
}
