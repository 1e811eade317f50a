//! The keys of the built-in models.

use std::collections::BTreeMap;

use bayes::{Scheme, TimeSteps};
use serde_json::json;

use super::drivers::{self, Domain};
use super::identity;
use super::leftovers::Leftovers;
use super::scenarios::{self, ModelInput, Scenario};
use crate::choices::Solver;
use crate::error::Result;
use crate::models::ModelSpec;
use crate::models::pde::{
    Equation, FieldPrior, Flow, PdeModels, PdeProblem, PdeScenario, PriorSpread, Reaction, RefinedMesh, Stepping,
    Storage, Transport, Velocity,
};
use crate::plan::solver::System;
use crate::problem::Source;
use crate::problem::forms::{PolarKeys, VelocityKeys};
use crate::problem::schema::{ModelKeys, ModelKind, PriorKeys, ProblemFile, SchemeKey, TimeKeys};

const NEEDS_TIME: &str = "needs a [time] with `end` and `step`; add one";
const IS_STEADY: &str = "the model is steady; give \"diffusion\" a `storage`, or remove this";
const INITIAL_NEEDS_TIME: &str = "is for a model in time; add `storage` and a [time]";

/// Takes one equation's keys out of those that the drivers have left. The last argument says whether there are steps.
type Taker = fn(ModelKeys, &Leftovers<'_>, bool) -> Result<Box<dyn Equation>>;

pub fn resolve(input: ModelInput<'_>, take: Taker) -> Result<Box<dyn ModelSpec>> {
    let source = &input.problem.source;
    let given = input.mesh.expect("a built-in model has a mesh");
    let domain = Domain { dimension: given.dimension(), frame: input.frame };
    let problem = problem(input.keys, source, input.scenarios, take, domain)?;
    let mesh = RefinedMesh::new(given, problem.refinements).map_err(|error| source.fail("mesh.refine", error))?;
    let system = System::on(&mesh.mesh, input.keys.solver());
    let method = if system.by_multigrid { input.problem.pulse.method() } else { fem::Method::Direct };
    Ok(Box::new(PdeModels { mesh, problem, system, method }))
}

/// The description of a built-in model that a study keeps, to pose it again more finely. Other models have none.
pub fn describe(keys: &ProblemFile, source: &Source, domain: Domain<'_>) -> Result<Option<PdeProblem>> {
    let take: Taker = match keys.model.kind {
        Some(ModelKind::Diffusion) => flow,
        Some(ModelKind::AdvectionReaction) => reaction,
        Some(ModelKind::Transport) => transport,
        Some(ModelKind::Sensitivities | ModelKind::Ensemble) | None => return Ok(None),
    };
    problem(keys, source, scenarios::list(keys, source)?, take, domain).map(Some)
}

fn problem(
    keys: &ProblemFile,
    source: &Source,
    given: Vec<Scenario>,
    take: Taker,
    domain: Domain<'_>,
) -> Result<PdeProblem> {
    let is_unserved = keys.model.solver == Some(Solver::Multigrid) && keys.solver() != Solver::Multigrid;
    source.forbid(&[(is_unserved, "model.solver", "multigrid serves only kind = \"diffusion\"; remove this key")])?;
    let stepping = stepping(&keys.time.clone().unwrap_or_default(), source)?;
    let mut scenarios = Vec::new();
    for scenario in given {
        scenarios.push(resolve_scenario(scenario, take, domain, stepping.is_some())?);
    }
    Ok(PdeProblem { stepping, scenarios, refinements: keys.refinements() })
}

fn resolve_scenario(scenario: Scenario, take: Taker, domain: Domain<'_>, is_transient: bool) -> Result<PdeScenario> {
    let Scenario { mut model, prior, source, .. } = scenario;
    let mut identity = json!({ "model": identity::of_model(&model), "prior": identity::of_prior(&prior) });
    let leftovers = Leftovers { source: &source, kind: model.take_kind(), names_homes: true };
    model.solver = None;
    let driver_keys = drivers::take_keys(&mut model);
    let equation = take(model, &leftovers, is_transient)?;
    let drivers = drivers::resolve(driver_keys, &source, domain, is_transient)?;
    for (name, stage) in &drivers.stages {
        identity["stages"][name] = json!([stage.points, stage.values]);
    }
    let prior = field_prior(prior, &leftovers, domain.dimension, equation.is_of_log_conductivity())?;
    Ok(PdeScenario { source, drivers, equation, prior, identity })
}

pub fn flow(mut keys: ModelKeys, leftovers: &Leftovers<'_>, is_transient: bool) -> Result<Box<dyn Equation>> {
    let storage = take_storage(&mut keys, leftovers.source)?;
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

fn take_storage(keys: &mut ModelKeys, source: &Source) -> Result<Storage> {
    let mut storage = Storage::default();
    if let Some(factor) = keys.storage.take() {
        let (median, unknown) = drivers::factor(factor, "", "storage", source)?;
        storage.default = Some(median);
        storage.unknowns.extend(unknown.map(|unknown| (None, unknown)));
    }
    for (name, region) in keys.region.take().into_iter().flatten() {
        let Some(factor) = region.storage else { continue };
        let (median, unknown) = drivers::factor(factor, &format!("region.{name}."), "storage", source)?;
        storage.unknowns.extend(unknown.map(|unknown| (Some(name.clone()), unknown)));
        storage.by_region.insert(name, median);
    }
    Ok(storage)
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
