//! The design's worst case on samples that the search never saw.

use super::choice::Decision;
use super::context::{Run, Stop};
use super::held_out;
use super::utilities::Utilities;
use crate::error::Result;
use crate::estimators::{self, Focus, Supply};
use crate::results::FreshSamples;
use crate::samples::Tally;

/// Up to this many readings, fresh samples cover every candidate, so that their cache serves any later design.
const CHEAP_READINGS: usize = 256;

#[derive(Default)]
pub struct Validation {
    pub result: Option<FreshSamples>,
    /// The fresh samples whose MAP point did not converge.
    pub unconverged: Vec<usize>,
    /// Each forecast's error on the runs that were held out, for a table of runs.
    pub forecast_errors: Vec<f64>,
}

/// Validates the design on fresh samples or, for a table of runs, on runs that are held out. Fresh samples are the last
/// work that a team shares, so only its leader returns.
pub fn validate(run: Run<'_>, decision: &Decision<'_>) -> Result<Validation, Stop> {
    // A value that is estimated from runs has had its own fresh ones.
    if run.study.spec.route.only_ranks() {
        run.leave_to_leader()?;
        return Ok(Validation::default());
    }
    let fresh = on_fresh_samples(run, decision)?;
    run.leave_to_leader()?;
    Ok(match held_out::assess(run, decision)? {
        Some(scores) => Validation { result: Some(scores.result), forecast_errors: scores.forecast_errors, ..fresh },
        None => fresh,
    })
}

/// Fresh samples take the search's mean `C_i`, so that the two values differ only in what the design affects.
fn on_fresh_samples(run: Run<'_>, decision: &Decision<'_>) -> Result<Validation> {
    let study = run.study;
    let seen = decision.samples();
    let count = study.spec.sampling.fresh_after(seen);
    if count == 0 || decision.choice.design.is_empty() {
        return Ok(Validation::default());
    }
    let focus = if study.layout.reading_count() <= CHEAP_READINGS || !study.spec.route.has_grams() {
        Focus::on_all(study, &decision.choice.design)
    } else {
        Focus::on_design(study, &decision.choice.design)?
    };
    let mut tally = Tally::default();
    let mut fresh = Vec::new();
    for (scenario, searched) in decision.utilities.scenarios.iter().enumerate() {
        let supply = Supply { offset: Some(searched.offset()), ..run.supply(scenario) };
        fresh.push(estimators::collect(supply, seen..seen + count, &focus.readings, &mut tally)?);
    }
    let utilities = Utilities::new(&fresh, &focus.setting(study))?.relative_to(decision.utilities.own_best.clone());
    let worst =
        roed::worst_case(&utilities.objective(run)?, &focus.design, &decision.choice.brief_options().worst_case)?;
    let standard_error = utilities.standard_error(&focus.design, &worst)?;
    Ok(Validation {
        result: Some(FreshSamples { samples: count, utility: worst.value, standard_error }),
        unconverged: tally.summary().unconverged,
        forecast_errors: Vec::new(),
    })
}
