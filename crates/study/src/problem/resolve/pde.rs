//! The keys of the built-in models.

use std::collections::BTreeMap;

use bayes::{Scheme, TimeSteps};
use serde_json::json;

use super::identity;
use super::leftovers::Leftovers;
use super::scenarios::{self, ModelInput, Scenario};
use crate::error::Result;
use crate::models::ModelSpec;
use crate::models::pde::{
    Condition, Drivers, Equation, FieldPrior, Flow, PdeModels, PdeProblem, PdeScenario, PriorSpread, Pumping, Reaction,
    RefinedMesh, Stepping, Storage, Transport, Velocity, Well,
};
use crate::problem::Source;
use crate::problem::forms::{PolarKeys, VelocityKeys};
use crate::problem::schema::{self, ModelKeys, ModelKind, PriorKeys, ProblemFile, SchemeKey, TimeKeys};

const NEEDS_TIME: &str = "needs a [time] with `end` and `step`; add one";
const IS_STEADY: &str = "the model is steady; give \"diffusion\" a `storage`, or remove this";
const INITIAL_NEEDS_TIME: &str = "is for a model in time; add `storage` and a [time]";

/// Takes one equation's keys out of those that the drivers have left. The last argument says whether there are steps.
type Taker = fn(ModelKeys, &Leftovers<'_>, bool) -> Result<Box<dyn Equation>>;

pub fn resolve(input: ModelInput<'_>, take: Taker) -> Result<Box<dyn ModelSpec>> {
    let source = &input.problem.source;
    let given = input.mesh.expect("a built-in model has a mesh");
    let problem = problem(input.keys, source, input.scenarios, take, given.dimension())?;
    let mesh = RefinedMesh::new(given, problem.refinements).map_err(|error| source.fail("mesh.refine", error))?;
    Ok(Box::new(PdeModels { mesh, problem }))
}

/// The description of a built-in model that a study keeps, to pose it again more finely. Other models have none.
pub fn describe(keys: &ProblemFile, source: &Source, dimension: usize) -> Result<Option<PdeProblem>> {
    let take: Taker = match keys.model.kind {
        Some(ModelKind::Diffusion) => flow,
        Some(ModelKind::AdvectionReaction) => reaction,
        Some(ModelKind::Transport) => transport,
        Some(ModelKind::Sensitivities | ModelKind::Ensemble) | None => return Ok(None),
    };
    problem(keys, source, scenarios::list(keys, source)?, take, dimension).map(Some)
}

fn problem(
    keys: &ProblemFile,
    source: &Source,
    given: Vec<Scenario>,
    take: Taker,
    dimension: usize,
) -> Result<PdeProblem> {
    let stepping = stepping(&keys.time.clone().unwrap_or_default(), source)?;
    let mut scenarios = Vec::new();
    for scenario in given {
        scenarios.push(resolve_scenario(scenario, take, dimension, stepping.is_some())?);
    }
    Ok(PdeProblem { stepping, scenarios, refinements: keys.refinements() })
}

fn resolve_scenario(scenario: Scenario, take: Taker, dimension: usize, is_transient: bool) -> Result<PdeScenario> {
    let Scenario { mut model, prior, source, .. } = scenario;
    let identity = json!({ "model": identity::of_model(&model), "prior": identity::of_prior(&prior) });
    let leftovers = Leftovers { source: &source, kind: model.take_kind(), names_homes: true };
    let driver_keys = take_driver_keys(&mut model);
    let equation = take(model, &leftovers, is_transient)?;
    let drivers = drivers(driver_keys, &source, is_transient)?;
    let prior = field_prior(prior, &leftovers, dimension, equation.is_of_log_conductivity())?;
    Ok(PdeScenario { source, drivers, equation, prior, identity })
}

pub fn flow(mut keys: ModelKeys, leftovers: &Leftovers<'_>, is_transient: bool) -> Result<Box<dyn Equation>> {
    let regions = keys.region.take().into_iter().flatten();
    let by_region: BTreeMap<String, f64> = regions.filter_map(|(name, region)| Some((name, region.storage?))).collect();
    let storage = Storage { default: keys.storage.take(), by_region };
    let initial = keys.initial.take();
    leftovers.refuse("model", &keys)?;

    let stores = storage.default.is_some() || !storage.by_region.is_empty();
    leftovers.source.forbid(&[
        (!stores && initial.is_some(), "model.initial", INITIAL_NEEDS_TIME),
        (stores && !is_transient, "model.storage", NEEDS_TIME),
        (!stores && is_transient, "time.end", IS_STEADY),
    ])?;
    Ok(Box::new(Flow { storage, initial }))
}

pub fn reaction(mut keys: ModelKeys, leftovers: &Leftovers<'_>, is_transient: bool) -> Result<Box<dyn Equation>> {
    let velocity = keys.velocity.take();
    let rate = keys.reaction.take();
    let initial = keys.initial.take();
    leftovers.refuse("model", &keys)?;

    let source = leftovers.source;
    let (Some(velocity), Some(rate)) = (velocity, rate) else {
        return Err(source.fail("model.kind", "needs both `velocity` and `reaction`"));
    };
    if matches!(velocity, VelocityKeys::Table(_)) {
        return Err(source.fail("model.velocity", "a table needs kind = \"transport\"; give one vector"));
    }
    source
        .forbid(&[(initial.is_some(), "model.initial", INITIAL_NEEDS_TIME), (is_transient, "time.end", IS_STEADY)])?;
    Ok(Box::new(Reaction { velocity: wind(velocity, source)?, rate }))
}

pub fn transport(mut keys: ModelKeys, leftovers: &Leftovers<'_>, is_transient: bool) -> Result<Box<dyn Equation>> {
    let source = leftovers.source;
    let velocity = keys.velocity.take().map(|velocity| wind(velocity, source)).transpose()?;
    let diffusivity = keys.diffusivity.take();
    let decay = keys.decay.take().unwrap_or(0.0);
    let initial = keys.initial.take();
    leftovers.refuse("model", &keys)?;

    let diffusivity = diffusivity.ok_or_else(|| source.fail("model.kind", "needs a `diffusivity`; add one"))?;
    source.forbid(&[
        (initial.is_some(), "model.initial", "is the unknown here; give its `mean` under [prior]"),
        (!is_transient, "model.kind", NEEDS_TIME),
    ])?;
    Ok(Box::new(Transport { velocity, diffusivity, decay }))
}

fn wind(keys: VelocityKeys, source: &Source) -> Result<Velocity> {
    match keys {
        VelocityKeys::Uniform(vector) => Ok(Velocity::Uniform(vector)),
        VelocityKeys::Table(file) => Ok(Velocity::Table(source.beside(&file))),
        VelocityKeys::Polar(PolarKeys { speed, .. }) if speed < 0.0 => {
            Err(source.fail("model.velocity.speed", format!("is {speed}; give zero or more, and turn the `direction`")))
        }
        VelocityKeys::Polar(PolarKeys { speed, direction }) => Ok(Velocity::level(speed, direction)),
    }
}

/// The model's steps in time, or `None` for a steady model.
fn stepping(keys: &TimeKeys, source: &Source) -> Result<Option<Stepping>> {
    if !keys.states_steps() {
        return Ok(None);
    }
    let (Some(end), Some(step)) = (keys.end, keys.step) else {
        return Err(source.fail("time", "needs both `end` and `step`"));
    };
    let growth = keys.growth.unwrap_or(1.0);
    let culprit = if end <= 0.0 {
        "time.end"
    } else if step > 0.0 && growth < 1.0 {
        "time.growth"
    } else {
        "time.step"
    };
    let steps = TimeSteps::new(end, step, growth).map_err(|error| source.fail(culprit, error))?;
    let scheme = match keys.scheme.unwrap_or_default() {
        SchemeKey::Euler => Scheme::Euler,
        SchemeKey::SecondOrder => Scheme::SecondOrder,
    };
    Ok(Some(Stepping { steps: steps.with_scheme(scheme), first: step, growth, identity: identity::of_time(keys) }))
}

/// Takes the keys that every built-in model has. A region's storage stays behind, for the equation to take.
fn take_driver_keys(keys: &mut ModelKeys) -> ModelKeys {
    let taken = ModelKeys {
        source: keys.source.take(),
        boundary: keys.boundary.take(),
        region: keys.region.clone(),
        wells: keys.wells.take(),
        ..ModelKeys::default()
    };
    keys.region.take_if(|regions| regions.values().all(|region| region.storage.is_none()));
    taken
}

fn drivers(keys: ModelKeys, source: &Source, is_transient: bool) -> Result<Drivers> {
    let has_schedule = keys.wells.iter().flatten().any(|well| well.schedule.is_some());
    let cause = "a `schedule` needs a model in time; add `storage` and a [time], or give a `rate`";
    source.forbid(&[(has_schedule && !is_transient, "model.wells", cause)])?;

    let mut boundaries = BTreeMap::new();
    for (name, boundary) in keys.boundary.into_iter().flatten() {
        let condition = condition(&name, &boundary);
        let condition = condition.map_err(|cause| source.fail_entry("model.boundary", &name, cause))?;
        boundaries.insert(name, condition);
    }
    let mut region_sources = BTreeMap::new();
    for (name, region) in keys.region.into_iter().flatten() {
        if let Some(rate) = region.source {
            region_sources.insert(name, rate);
        } else if region.storage.is_none() {
            return Err(source.fail_entry("model.region", &name, format!("`{name}` needs a `source` or a `storage`")));
        }
    }
    let mut wells = Vec::new();
    for (index, keys) in keys.wells.into_iter().flatten().enumerate() {
        wells.push(well(keys).map_err(|cause| source.fail_entry("model.wells", index, cause))?);
    }
    Ok(Drivers { source: keys.source.unwrap_or(0.0), boundaries, region_sources, wells })
}

fn condition(name: &str, keys: &schema::Boundary) -> Result<Condition, String> {
    match (keys.value, keys.flux, keys.conductance) {
        (Some(value), None, None) => Ok(Condition::Fixed { value }),
        (Some(value), None, Some(conductance)) => Ok(Condition::Leaky { value, conductance }),
        (None, Some(flux), None) => Ok(Condition::Flux { flux }),
        (None, _, Some(_)) => Err(format!("the `conductance` of `{name}` needs a `value`, and no `flux`")),
        _ => Err(format!("`{name}` needs either `value` or `flux`")),
    }
}

fn well(keys: schema::Well) -> Result<Well, &'static str> {
    let pumping = match (keys.rate, keys.schedule) {
        (Some(rate), None) => Pumping::Steady(rate),
        (None, Some(schedule)) if !schedule.is_empty() => Pumping::Scheduled(schedule),
        _ => return Err("a well needs either a `rate`, or a `schedule` of [time, rate] pairs"),
    };
    Ok(Well { at: keys.at, pumping })
}

fn field_prior(keys: PriorKeys, leftovers: &Leftovers<'_>, dimension: usize, is_logarithm: bool) -> Result<FieldPrior> {
    const LARGEST_LOGARITHM: f64 = 100.0;
    let PriorKeys { mean, region, gamma, delta, std, correlation_length, anisotropy, file, covariance } = keys;
    leftovers.refuse("prior", &PriorKeys { file, covariance, ..PriorKeys::default() })?;

    let mean = mean.unwrap_or(0.0);
    let regions = region.into_iter().flatten();
    let region_means: BTreeMap<String, f64> = regions.map(|(name, region)| (name, region.mean)).collect();
    let has_huge_mean = region_means.values().chain([&mean]).any(|mean| mean.abs() > LARGEST_LOGARITHM);
    let is_misshapen = anisotropy.as_ref().is_some_and(|rows| !is_square(rows, dimension));
    let source = leftovers.source;
    source.forbid(&[
        (is_misshapen, "prior.anisotropy", "needs as many rows and columns as the mesh has dimensions"),
        (
            is_logarithm && has_huge_mean,
            "prior.mean",
            "must lie within ±100; give the natural logarithm of the conductivity",
        ),
    ])?;
    let spread = match (gamma, delta, std, correlation_length) {
        (Some(gamma), Some(delta), None, None) => PriorSpread::Coefficients { gamma, delta },
        (None, None, Some(std), Some(length)) => PriorSpread::Matern { std, length },
        _ => return Err(source.fail("prior", "give either `std` and `correlation_length`, or `gamma` and `delta`")),
    };
    Ok(FieldPrior { mean, region_means, spread, anisotropy: anisotropy.map(|rows| rows.concat()) })
}

fn is_square(rows: &[Vec<f64>], size: usize) -> bool {
    rows.len() == size && rows.iter().all(|row| row.len() == size)
}
