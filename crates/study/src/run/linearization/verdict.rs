use roed::Team;

use super::{affine, by_runs, wording};
use crate::choices::{Criterion, Linearize};
use crate::error::Result;
use crate::models::Simulator;
use crate::results::LinearizationCheck;
use crate::run::choice::Decision;
use crate::run::context::{Run, Stop};

pub struct Verdict {
    pub check: LinearizationCheck,
    pub warning: Option<String>,
}

impl Verdict {
    /// Whether the model is linear, so that one sample makes the values exact.
    pub fn is_exact(&self, run: Run<'_>) -> bool {
        run.study.spec.offers.is_linear && self.check.held != Some(false)
    }

    fn quiet(held: Option<bool>, statement: impl Into<String>) -> Self {
        Self { check: LinearizationCheck { held, statement: statement.into() }, warning: None }
    }

    fn failed(statement: String, warning: String) -> Self {
        Self { warning: Some(warning), ..Self::quiet(Some(false), statement) }
    }
}

/// Checks the linearisation at the design. If that fails and the problem leaves the method open, the run starts again
/// without linearising. The leader checks for the whole team.
pub fn check(run: Run<'_>, decision: &Decision<'_>) -> Result<Verdict, Stop> {
    let is_leader = run.workers.team.rank() == 0;
    let verdict = if is_leader { judge(run, decision)? } else { Verdict::quiet(None, "") };
    let spec = &run.study.spec;
    let goes_on = verdict.check.held == Some(false) && spec.sampling.may_stop_linearizing;
    if run.follow_leader(&[usize::from(goes_on)])? == [1] {
        return Err(Stop::NotLinear(verdict.check.statement));
    }
    Ok(verdict)
}

fn judge(run: Run<'_>, decision: &Decision<'_>) -> Result<Verdict> {
    let spec = &run.study.spec;
    let forward = &run.study.forwards[decision.choice.worst.scenario()];
    if let Some(estimate) = &decision.reported.by_runs {
        let statement = wording::not_linearized(run, decision, estimate);
        let held = run.failed_check.map(|_| false);
        return Ok(Verdict { warning: wording::unresolved(run, estimate), ..Verdict::quiet(held, statement) });
    }
    let is_table = forward.runs().is_some();
    match forward.simulator() {
        Some(simulator) if spec.offers.is_linear => return of_linear_model(run, simulator),
        None if !is_table => return Ok(Verdict::quiet(None, wording::NO_RUNS)),
        None if spec.criterion != Criterion::InformationGain => return Ok(Verdict::quiet(None, wording::BEST_LINEAR)),
        Some(_) | None => {}
    }
    let has_data = spec.data.is_some() && !is_table;
    if has_data && by_runs::unmeasured(run, &decision.choice.design)?.is_empty() {
        return Ok(Verdict::quiet(None, wording::ALL_MEASURED));
    }
    let Some(comparison) = by_runs::compare(run, decision)? else {
        return Ok(Verdict::quiet(None, wording::too_few_runs(is_table)));
    };
    let mut statement = wording::compared(spec.criterion, &comparison, is_table);
    if has_data {
        statement += wording::AFTER_DATA;
    }
    if comparison.check.held {
        return Ok(Verdict::quiet(Some(true), statement));
    }
    Ok(Verdict::failed(statement, wording::failure(spec, &comparison, is_table)))
}

fn of_linear_model(run: Run<'_>, simulator: &Simulator) -> Result<Verdict> {
    // Only a model whose linearity is its user's word is linearised at the mean. A built-in one is linear by its equation.
    if run.study.spec.sampling.linearize != Linearize::Mean {
        return Ok(Verdict::quiet(Some(true), wording::LINEAR_EQUATION));
    }
    let evidence = match affine::first_bent_output(simulator) {
        Ok(None) => return Ok(Verdict::quiet(Some(true), wording::LINEAR_RUNS)),
        Ok(Some(output)) => {
            let layout = &run.study.layout;
            let name = layout.candidates.labels().into_iter().chain(layout.forecast_names()).nth(output);
            format!("runs away from the prior mean show that `{}` is not", name.unwrap_or_default())
        }
        Err(bayes::Error::Unsolvable { .. }) => "a run away from the prior mean failed".into(),
        Err(error) => return Err(error.into()),
    };
    Ok(Verdict::failed(wording::falsely_linear(&evidence), wording::falsely_linear_warning(&evidence)))
}
