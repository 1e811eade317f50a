use std::sync::Arc;

use bayes::{
    AdvectionReaction, Diffusion, Forcing, Model, Observation, Prior, Probe, TimeSteps, TransientFlow, Transport,
};
use fem::Space;
use serde_json::json;

use super::probes::{self, Probes};
use super::{forcing, keys, prior, wind};
use crate::error::Result;
use crate::problem::schema::{ModelKind, PlacedForecast};
use crate::problem::{Problem, ScenarioInput, to_json};
use crate::setup::Candidates;
use crate::setup::notes::Notes;
use crate::setup::simulator::{BuiltIn, InTime, Simulator};

pub fn build(
    problem: &Problem,
    space: &Arc<Space>,
    scenario: &ScenarioInput,
    candidates: &Candidates,
    forecasts: &[PlacedForecast],
    notes: &mut Notes,
) -> Result<Simulator> {
    let steps = keys::time_steps(problem)?;
    keys::check(problem, scenario)?;
    let mut probes = probes::of_readings(problem, candidates, steps.as_ref())?;
    probes.extend(probes::of_forecasts(space.mesh(), scenario, forecasts, steps.as_ref())?);
    let forcing = forcing::forcing(space, scenario)?;
    check_flow(&forcing, scenario, &probes)?;
    let end = problem.keys.time.as_ref().and_then(|time| time.end);
    forcing::cautions(space.mesh(), &scenario.model, end).for_each(|caution| notes.warn(caution));
    let velocity = wind::velocity(space.mesh(), scenario, notes)?;
    let prior = prior::prior(space, scenario)?;
    prior::resolution_notice(space, &prior).into_iter().for_each(|notice| notes.warn(notice));
    if scenario.model.reaction.is_some() {
        wind::peclet_notice(space, &velocity, prior.mean()).into_iter().for_each(|notice| notes.warn(notice));
    }

    let in_time = steps.map(|steps| transient(&forcing, scenario, &velocity, &steps, &probes)).transpose()?;
    let model = in_time
        .as_ref()
        .map_or_else(|| steady(&forcing, scenario, &velocity, &probes), |in_time| Ok(in_time.model()))?;
    let points = probes::to_key(&probes, in_time.is_some());
    let mut keys = json!({ "model": to_json(&scenario.model), "prior": to_json(&scenario.prior), "points": points });
    if in_time.is_some() {
        keys["time"] = to_json(&problem.keys.time);
        keys["wind"] = blake3::hash(bytemuck::cast_slice(&velocity)).to_string().into();
    }
    let velocity = scenario.model.velocity.is_some().then_some(velocity);
    let built_in = Some(BuiltIn { keys, gamma: prior.gamma(), delta: prior.delta(), velocity, in_time });
    Ok(Simulator { model, prior: Arc::new(prior), built_in })
}

fn steady(
    forcing: &Forcing,
    scenario: &ScenarioInput,
    velocity: &[f64],
    probes: &Probes,
) -> Result<Arc<dyn Model + Send>> {
    let refused = |error| scenario.source.fail("model", error);
    let probes: Vec<Probe> = probes.iter().map(|(probe, _)| probe.clone()).collect();
    let observation = Observation::new(forcing, &probes).map_err(refused)?;
    Ok(match scenario.model.reaction {
        Some(reaction) => {
            Arc::new(AdvectionReaction::observed(forcing, velocity, reaction, observation).map_err(refused)?)
        }
        None => Arc::new(Diffusion::observed(forcing, observation).map_err(refused)?),
    })
}

fn transient(
    forcing: &Forcing,
    scenario: &ScenarioInput,
    velocity: &[f64],
    steps: &TimeSteps,
    probes: &Probes,
) -> Result<InTime> {
    let (ScenarioInput { model: keys, source, .. }, space) = (scenario, forcing.space());
    let Some(diffusivity) = keys.diffusivity else {
        let storage = forcing::storage(space.mesh(), scenario)?;
        let start = keys.initial.map(|value| vec![value; space.unknowns()]);
        let flow =
            TransientFlow::new(forcing, &storage, start, steps, probes).map_err(|error| source.fail("model", error))?;
        return Ok(InTime::Flow(Arc::new(flow)));
    };
    let decay = keys.decay.unwrap_or(0.0);
    let key = match (diffusivity < 0.0, decay < 0.0) {
        (true, _) => "model.diffusivity",
        (_, true) => "model.decay",
        _ => "model",
    };
    let transport = Transport::new(forcing, velocity, diffusivity, decay, steps, probes)
        .map_err(|error| source.fail(key, error))?;
    Ok(InTime::Transport(Arc::new(transport)))
}

fn check_flow(
    forcing: &Forcing,
    ScenarioInput { model: keys, source, .. }: &ScenarioInput,
    probes: &Probes,
) -> Result<()> {
    if keys.kind == Some(ModelKind::Transport) {
        return Ok(());
    }
    if keys.initial.is_none() {
        let other_cure = if keys.storage.is_some() { ", or start from an `initial` state" } else { "" };
        forcing.dirichlet().map_err(|error| source.fail("model.boundary", format!("{error}{other_cure}")))?;
    }
    let reads_field = probes.iter().any(|(probe, _)| matches!(probe, Probe::Field(_)));
    let cause = "nothing drives a flow, so no reading depends on the field; fix two different values, or add a flux or a source";
    source.forbid(&[(!forcing::drives_a_flow(keys) && !reads_field, "model.boundary", cause)])
}
