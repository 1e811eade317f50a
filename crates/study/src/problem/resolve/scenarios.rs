//! Named variations of the model and the prior.

use std::collections::BTreeMap;

use fem::Mesh;

use crate::error::Result;
use crate::problem::schema::{ModelKeys, PriorKeys, ProblemFile, Region, ScenarioKeys};
use crate::problem::{Problem, Source};
use crate::spec::Frame;

const BASE: &str = "base";

/// The keys of one scenario's model and prior, with the problem's own filled in.
pub struct Scenario {
    pub name: String,
    pub model: ModelKeys,
    pub prior: PriorKeys,
    pub source: Source,
}

/// What a kind of model is resolved from.
pub struct ModelInput<'a> {
    pub problem: &'a Problem,
    pub keys: &'a ProblemFile,
    pub scenarios: Vec<Scenario>,
    pub mesh: Option<Mesh>,
    pub frame: Option<&'a Frame>,
}

/// The file's own model and prior come first, named `base` unless a scenario that changes nothing names them.
pub fn list(keys: &ProblemFile, source: &Source) -> Result<Vec<Scenario>> {
    let unchanged = keys.scenarios.iter().position(changes_nothing);
    let name = unchanged.map_or(BASE, |index| &keys.scenarios[index].name).to_owned();
    let prior = keys.prior.clone().unwrap_or_default();
    let mut scenarios =
        vec![Scenario { name, model: keys.model.clone(), prior: prior.clone(), source: source.clone() }];
    for (index, changes) in keys.scenarios.iter().enumerate() {
        if Some(index) == unchanged {
            continue;
        }
        let source = source.within_scenario(index);
        check(changes, &scenarios, &source)?;
        scenarios.push(Scenario {
            name: changes.name.clone(),
            model: override_model(keys.model.clone(), changes.model.clone()),
            prior: override_prior(prior.clone(), changes.prior.clone()),
            source,
        });
    }
    Ok(scenarios)
}

/// The names of the listed `scenarios`, and then of those that were added to the user's own model.
pub fn names(problem: &Problem, scenarios: &[Scenario]) -> Result<Vec<String>> {
    let mut names: Vec<String> = scenarios.iter().map(|scenario| scenario.name.clone()).collect();
    for name in problem.own_scenarios() {
        if names.contains(name) {
            let cause = format!("two are named `{name}` (the problem's own model and prior count as one); rename one");
            return Err(problem.source.fail("scenarios", cause));
        }
        names.push(name.clone());
    }
    Ok(names)
}

pub fn are_stated(problem: &Problem) -> bool {
    !problem.keys.scenarios.is_empty() || problem.own_scenarios().next().is_some()
}

pub fn changes_nothing(keys: &ScenarioKeys) -> bool {
    keys.model == ModelKeys::default() && keys.prior == PriorKeys::default()
}

fn check(changes: &ScenarioKeys, earlier: &[Scenario], source: &Source) -> Result<()> {
    let name = &changes.name;
    if earlier.iter().any(|known| known.name == *name) {
        let cause =
            format!("two scenarios are named `{name}` (the file's own model and prior count as one); rename one");
        return Err(source.fail("name", cause));
    }
    let changes_kind = changes.model.kind.is_some() && changes.model.kind != earlier[0].model.kind;
    source.forbid(&[
        (changes_kind, "model.kind", "a scenario cannot change the kind of model; remove this key"),
        (changes.model.solver.is_some(), "model.solver", "all scenarios share one; set it under [model]"),
        (
            changes.model.control.is_some(),
            "model.control",
            "a scenario cannot have its own; give it other `jacobians`, or another `file`",
        ),
    ])
}

type Entries<T> = Option<BTreeMap<String, T>>;

fn merged<T>(base: Entries<T>, changes: Entries<T>) -> Entries<T> {
    let mut entries = base.unwrap_or_default();
    entries.extend(changes.unwrap_or_default());
    if entries.is_empty() { None } else { Some(entries) }
}

/// A region keeps what the scenario does not state for it.
fn merged_regions(base: Entries<Region>, mut changes: Entries<Region>) -> Entries<Region> {
    for (name, region) in changes.iter_mut().flatten() {
        if let Some(old) = base.as_ref().and_then(|regions| regions.get(name)) {
            region.source = region.source.or(old.source);
            region.storage = region.storage.or(old.storage);
        }
    }
    merged(base, changes)
}

fn override_model(base: ModelKeys, changes: ModelKeys) -> ModelKeys {
    let has_new_files = changes.jacobians.is_some() || changes.gram.is_some();
    ModelKeys {
        kind: base.kind,
        source: changes.source.or(base.source),
        boundary: merged(base.boundary, changes.boundary),
        region: merged_regions(base.region, changes.region),
        wells: changes.wells.or(base.wells),
        velocity: changes.velocity.or(base.velocity),
        reaction: changes.reaction.or(base.reaction),
        jacobians: if has_new_files { changes.jacobians } else { base.jacobians },
        gram: if has_new_files { changes.gram } else { base.gram },
        control: base.control,
        file: changes.file.or(base.file),
        storage: changes.storage.or(base.storage),
        initial: changes.initial.or(base.initial),
        diffusivity: changes.diffusivity.or(base.diffusivity),
        decay: changes.decay.or(base.decay),
        solver: base.solver,
    }
}

/// A scenario that states the spread in another way replaces the base's statement of it.
fn override_prior(base: PriorKeys, changes: PriorKeys) -> PriorKeys {
    let by_file = changes.file.is_some() || changes.covariance.is_some();
    let by_coefficients = changes.gamma.is_some() || changes.delta.is_some();
    let by_std = changes.std.is_some() || changes.correlation_length.is_some();
    PriorKeys {
        mean: changes.mean.or(base.mean),
        region: merged(base.region, changes.region),
        gamma: changes.gamma.or(base.gamma.filter(|_| !by_std)),
        delta: changes.delta.or(base.delta.filter(|_| !by_std)),
        std: changes.std.or(base.std.filter(|_| !by_coefficients && !by_file)),
        correlation_length: changes.correlation_length.or(base.correlation_length.filter(|_| !by_coefficients)),
        anisotropy: changes.anisotropy.or(base.anisotropy),
        file: changes.file.or(base.file.filter(|_| !by_file && !by_std)),
        covariance: changes.covariance.or(base.covariance.filter(|_| !by_file && !by_std)),
    }
}
