use std::ops::ControlFlow;
use std::time::Duration;

use roed::{DesignSpace, Event, Objective, Proof, ProofOptions, WorstCaseOptions};

use crate::error::Result;
use crate::linearize::Job;
use crate::output::{count, duration};
use crate::progress;
use crate::record::Optimality;

const BAR_LENGTH: u64 = 10_000;

pub fn prove(
    Job { study, ranks, .. }: Job<'_>,
    objective: &Objective<'_>,
    space: &DesignSpace,
    design: &[usize],
    worst_case: &WorstCaseOptions,
    time_limit: Duration,
) -> Result<(Proof, Optimality)> {
    let mut options = ProofOptions::default();
    (options.time_limit, options.worst_case) = (time_limit, worst_case.clone());
    let keys = &study.problem.keys.sensors;
    let about = if keys.max_cost.or(keys.min_distance).is_some() { "at least" } else { "about" };
    let bar = progress::start(ranks, "proving", Some(BAR_LENGTH));
    let proof = roed::prove_in_team(objective, space, design, &options, ranks, &mut |event| {
        if let Event::Proof { covered, designs, estimated_seconds, .. } = event {
            bar.set_position((BAR_LENGTH as f64 * covered / designs) as u64);
            bar.set_message(format!("{} designs in {about} {}", count(designs), duration(estimated_seconds)));
        }
        ControlFlow::Continue(())
    })?;
    let (designs, limit) = (count(proof.designs), duration(time_limit.as_secs_f64()));
    let statement = if proof.proven {
        format!(
            "All {designs} designs were covered. None that keeps the constraints has a better worst case for this sample average, \
             given that multi-start local search found this design's own worst case."
        )
    } else if proof.covered == 0.0 {
        format!("The limit of {limit} passed before any of the {designs} designs was covered.")
    } else {
        let (covered, needed) = (count(proof.covered), duration(proof.estimated_seconds));
        format!(
            "{covered} of {designs} designs were covered. All would take {about} {needed}, and --time-limit allows {limit}."
        )
    };
    let Proof { proven, designs, covered, estimated_seconds, .. } = proof;
    let optimality =
        Optimality { proven, statement, designs, covered, estimated_seconds, improved: proof.design != design };
    Ok((proof, optimality))
}
