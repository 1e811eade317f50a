//! Which keys go with which kind of model.

use bayes::TimeSteps;

use crate::error::Result;
use crate::problem::schema::ModelKind;
use crate::problem::{Problem, ScenarioInput, VelocityKeys};

pub fn check(problem: &Problem, ScenarioInput { model: keys, source, .. }: &ScenarioInput) -> Result<()> {
    let [diffuses, reacts, transports] =
        [ModelKind::Diffusion, ModelKind::AdvectionReaction, ModelKind::Transport].map(|kind| keys.kind == Some(kind));
    let stores = keys.storage.is_some() || keys.region.iter().flatten().any(|(_, region)| region.storage.is_some());
    let has_schedule = keys.wells.iter().flatten().any(|well| well.schedule.is_some());
    let is_transient = problem.is_transient();
    source.forbid(&[
        (keys.jacobians.is_some(), "model.jacobians", "needs kind = \"sensitivities\""),
        (keys.gram.is_some(), "model.gram", "needs kind = \"sensitivities\""),
        (keys.file.is_some(), "model.file", "needs kind = \"ensemble\"; a mesh's file goes under [mesh]"),
        (diffuses && keys.velocity.is_some(), "model.velocity", "needs kind = \"advection-reaction\" or \"transport\""),
        (!reacts && keys.reaction.is_some(), "model.reaction", "needs kind = \"advection-reaction\""),
        (!transports && keys.diffusivity.is_some(), "model.diffusivity", "needs kind = \"transport\""),
        (!transports && keys.decay.is_some(), "model.decay", "needs kind = \"transport\""),
        (!diffuses && stores, "model.storage", "needs kind = \"diffusion\""),
        (
            reacts && (keys.velocity.is_none() || keys.reaction.is_none()),
            "model.kind",
            "needs both `velocity` and `reaction`",
        ),
        (
            reacts && matches!(keys.velocity, Some(VelocityKeys::Table(_))),
            "model.velocity",
            "a table needs kind = \"transport\"; give one vector",
        ),
        (transports && keys.diffusivity.is_none(), "model.kind", "needs a `diffusivity`; add one"),
        (transports && keys.initial.is_some(), "model.initial", "is the unknown here; give its `mean` under [prior]"),
        (!stores && keys.initial.is_some(), "model.initial", "is for a model in time; add `storage` and a [time]"),
        (transports && !is_transient, "model.kind", "needs a [time] with `end` and `step`; add one"),
        (stores && !is_transient, "model.storage", "needs a [time] with `end` and `step`; add one"),
        (
            is_transient && !stores && !transports,
            "time.end",
            "the model is steady; give \"diffusion\" a `storage`, or remove this",
        ),
        (
            has_schedule && !is_transient,
            "model.wells",
            "a `schedule` needs a model in time; add `storage` and a [time], or give a `rate`",
        ),
    ])
}

/// `None` for a steady model.
pub fn time_steps(Problem { keys, source, .. }: &Problem) -> Result<Option<TimeSteps>> {
    let time = keys.time.clone().unwrap_or_default();
    let (end, step) = match (time.end, time.step, time.growth) {
        (None, None, None) => return Ok(None),
        (Some(end), Some(step), _) => (end, step),
        _ => return Err(source.fail("time", "needs both `end` and `step`")),
    };
    let key = match (end > 0.0, step > 0.0, time.growth >= Some(1.0) || time.growth.is_none()) {
        (false, ..) => "time.end",
        (_, true, false) => "time.growth",
        _ => "time.step",
    };
    TimeSteps::new(end, step, time.growth.unwrap_or(1.0)).map(Some).map_err(|error| source.fail(key, error))
}
