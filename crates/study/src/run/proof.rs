use std::ops::ControlFlow;

use roed::{DesignSpace, Proof, ProofOptions};

use super::cautions;
use super::choice::Choice;
use super::utilities::Utilities;
use crate::error::Result;
use crate::results::Optimality;
use crate::samples::Job;
use crate::text::{count, duration};
use crate::{Event, Stage};

/// Replaces the choice by a better design, if there is one.
pub fn prove(job: Job<'_>, utilities: &Utilities<'_>, space: &DesignSpace, choice: &mut Choice) -> Result<()> {
    job.begin(Stage::Proving);
    let options = ProofOptions::default()
        .with_time_limit(job.options.time_limit)
        .with_worst_case(choice.options.worst_case.clone());
    let is_underestimate = is_constrained(job);
    let proof =
        roed::prove_in_team(&utilities.objective(job)?, space, &choice.design, &options, job.team, &mut |event| {
            if let roed::Event::Proof { covered, designs, estimated_seconds, .. } = event {
                job.tell(Event::Proof { covered, designs, estimated_seconds, is_underestimate });
            }
            ControlFlow::Continue(())
        })?;
    let Proof { proven, designs, covered, estimated_seconds, .. } = proof;
    let improved = proof.design != choice.design;
    let mut optimality =
        Optimality { proven, statement: statement(job, &proof), designs, covered, estimated_seconds, improved };
    choice.design = proof.design;
    choice.worst = proof.worst_case;
    if improved {
        choice.rounding = cautions::rounding(job.study, utilities, choice)?.or(choice.rounding.take());
        choice.options.worst_case.also_from.push(choice.worst.theta.clone());
    }
    if proven && choice.rounding.is_some() {
        optimality.proven = false;
        optimality.statement = "Every design was covered, but rounding may have decided between them.".into();
    }
    choice.optimality = Some(optimality);
    Ok(())
}

fn is_constrained(job: Job<'_>) -> bool {
    let keys = &job.study.problem.keys.sensors;
    keys.max_cost.or(keys.min_distance).is_some()
}

fn statement(job: Job<'_>, proof: &Proof) -> String {
    let (designs, limit) = (count(proof.designs), duration(job.options.time_limit.as_secs_f64()));
    if proof.proven {
        return format!(
            "All {designs} designs were covered. None that keeps the constraints has a better worst case for this sample average, \
             given that multi-start local search found this design's own worst case."
        );
    }
    if proof.covered == 0.0 {
        return format!("The limit of {limit} passed before any of the {designs} designs was covered.");
    }
    let (covered, needed) = (count(proof.covered), duration(proof.estimated_seconds));
    let about = if is_constrained(job) { "at least" } else { "about" };
    format!(
        "{covered} of {designs} designs were covered. All would take {about} {needed}, and the time limit is {limit}."
    )
}
