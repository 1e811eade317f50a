//! The steps of a run, in the order in which `docs/architecture.md` lists them.

use std::time::Instant;

use super::context::{Run, Stop};
use super::describe::{self, Timings};
use super::proof::Prover;
use super::utilities::Utilities;
use super::{assessment, data, decision, growth, linearization, rounding, validation};
use crate::results::Outcome;

pub fn steps(run: Run<'_>) -> Result<Outcome, Stop> {
    let start = Instant::now();

    data::fit(run)?;
    let (samples, draft) = growth::sample(run)?;
    let utilities = Utilities::for_search(run, &samples.estimators)?;
    let mut prover = Prover::for_run(run, samples.count());
    let found = decision::search(run, utilities, draft, &mut prover)?;
    decision::check_reach(run, &found)?;
    let decision = prover.prove(found)?;
    let decided = start.elapsed();

    let rounding = rounding::check(run, &decision)?;
    let linearization = linearization::check(run, &decision)?;
    let validation = validation::validate(run, &decision)?;
    let assessment = assessment::assess(run, &decision, rounding, linearization, validation)?;

    let timings = Timings { sampling: samples.spent, proof: prover.spent(), decided, assessed: start.elapsed() };
    Ok(describe::outcome(run, &decision, assessment, samples.tally.summary(), timings)?)
}
