//! Named variations of the model and the prior.

use std::collections::BTreeMap;

use super::Problem;
use super::schema::{ModelKeys, PriorKeys, Region};
use super::source::Source;
use crate::error::Result;

const BASE: &str = "base";

/// The model and the prior of one scenario, with nothing left to look up.
#[derive(Clone)]
pub struct ScenarioInput {
    pub name: String,
    pub model: ModelKeys,
    pub prior: PriorKeys,
    pub source: Source,
}

impl Problem {
    /// The file's own model and prior come first, named `base` unless a scenario that overrides nothing names them.
    pub(crate) fn scenarios(&self) -> Result<Vec<ScenarioInput>> {
        let (model, prior) = (&self.keys.model, self.keys.prior.clone().unwrap_or_default());
        let unchanged = self
            .keys
            .scenarios
            .iter()
            .position(|keys| keys.model == ModelKeys::default() && keys.prior == PriorKeys::default());
        let name = unchanged.map_or(BASE, |index| &self.keys.scenarios[index].name).to_owned();
        let mut scenarios =
            vec![ScenarioInput { name, model: model.clone(), prior: prior.clone(), source: self.source.clone() }];
        for (index, keys) in self.keys.scenarios.iter().enumerate().filter(|(index, _)| Some(*index) != unchanged) {
            let source = self.source.within_scenario(Some(index));
            if scenarios.iter().any(|known| known.name == keys.name) {
                let cause = format!(
                    "two scenarios are named `{}` (the file's own model and prior count as one); rename one",
                    keys.name
                );
                return Err(source.fail("name", cause));
            }
            if keys.model.kind.is_some_and(|kind| Some(kind) != model.kind) {
                return Err(source.fail("model.kind", "a scenario cannot change the kind of model; remove this key"));
            }
            let cause = "a scenario cannot have its own; give it other `jacobians`, or another `file`";
            source.forbid(&[(keys.model.control.is_some(), "model.control", cause)])?;
            let (model, prior) =
                (override_model(model.clone(), keys.model.clone()), override_prior(prior.clone(), keys.prior.clone()));
            scenarios.push(ScenarioInput { name: keys.name.clone(), model, prior, source });
        }
        Ok(scenarios)
    }
}

fn merged<T>(base: Option<BTreeMap<String, T>>, changes: Option<BTreeMap<String, T>>) -> Option<BTreeMap<String, T>> {
    Some(base.into_iter().chain(changes).flatten().collect::<BTreeMap<_, _>>()).filter(|entries| !entries.is_empty())
}

fn override_model(base: ModelKeys, changes: ModelKeys) -> ModelKeys {
    let new_files = changes.jacobians.is_some() || changes.gram.is_some();
    let regions = changes.region.map(|regions| {
        let with_base = |(name, region): (String, Region)| {
            let old = base.region.as_ref().and_then(|regions| regions.get(&name)).unwrap_or(&region);
            (name, Region { source: region.source.or(old.source), storage: region.storage.or(old.storage) })
        };
        regions.into_iter().map(with_base).collect()
    });
    ModelKeys {
        kind: base.kind,
        source: changes.source.or(base.source),
        boundary: merged(base.boundary, changes.boundary),
        region: merged(base.region, regions),
        wells: changes.wells.or(base.wells),
        velocity: changes.velocity.or(base.velocity),
        reaction: changes.reaction.or(base.reaction),
        jacobians: if new_files { changes.jacobians } else { base.jacobians },
        gram: if new_files { changes.gram } else { base.gram },
        control: base.control,
        file: changes.file.or(base.file),
        storage: changes.storage.or(base.storage),
        initial: changes.initial.or(base.initial),
        diffusivity: changes.diffusivity.or(base.diffusivity),
        decay: changes.decay.or(base.decay),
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
