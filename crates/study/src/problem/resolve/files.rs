//! The keys of the models that come in files.

use super::leftovers::Leftovers;
use super::scenarios::{ModelInput, Scenario};
use crate::error::Result;
use crate::models::ModelSpec;
use crate::models::files::{Contents, FileModels, FileScenario, PriorSource};
use crate::needs::{Ability, Offers, Purpose};
use crate::problem::Source;
use crate::problem::schema::{ModelKeys, PriorKeys, ProblemFile};

/// Takes one kind's keys out of a scenario's.
type Taker = fn(&ProblemFile, Scenario) -> Result<Contents>;

pub fn resolve(input: ModelInput<'_>, take: Taker) -> Result<Box<dyn ModelSpec>> {
    let mut scenarios = Vec::new();
    for scenario in input.scenarios {
        let source = scenario.source.clone();
        scenarios.push(FileScenario { source, contents: take(input.keys, scenario)? });
    }
    Ok(Box::new(FileModels { scenarios }))
}

pub fn offers_of_sensitivities(model: &ModelKeys) -> Offers {
    if model.gram.is_some() { Offers::GRAMS } else { Offers::JACOBIANS }
}

pub fn runs(keys: &ProblemFile, mut scenario: Scenario) -> Result<Contents> {
    let file = scenario.model.file.take();
    let priors = take_priors(&mut scenario.prior, &scenario.source);
    refuse_rest(keys, &mut scenario)?;

    let source = &scenario.source;
    source.forbid(&[(!priors.is_empty(), "prior", "the runs already hold the prior; remove it")])?;
    check_criterion(keys, Offers::RUNS, source)?;
    match file {
        Some(file) => Ok(Contents::Runs(source.beside(&file))),
        None => Err(source.fail("model", "give the `file` of the runs")),
    }
}

pub fn sensitivities(keys: &ProblemFile, mut scenario: Scenario) -> Result<Contents> {
    let offers = offers_of_sensitivities(&scenario.model);
    let jacobians = scenario.model.jacobians.take();
    let gram = scenario.model.gram.take();
    let mut priors = take_priors(&mut scenario.prior, &scenario.source);
    refuse_rest(keys, &mut scenario)?;

    let source = &scenario.source;
    let has_idle_prior = gram.is_some() && !priors.is_empty();
    source.forbid(&[(has_idle_prior, "prior", "Gram matrices already hold the prior; remove it")])?;
    check_criterion(keys, offers, source)?;
    if priors.is_empty() && keys.model.control.is_some() {
        priors.push(PriorSource::ControlFile);
    }
    let lacks_one_prior = gram.is_none() && priors.len() != 1;
    source.forbid(&[(lacks_one_prior, "prior", "give exactly one of `file`, `covariance` and `std`")])?;
    match (jacobians, gram) {
        (Some(files), None) if !files.is_empty() => {
            let paths = files.iter().map(|file| source.beside(file)).collect();
            Ok(Contents::Jacobians { paths, prior: priors.remove(0) })
        }
        (None, Some(file)) => Ok(Contents::Grams(source.beside(&file))),
        _ => Err(source.fail("model", "give either `jacobians`, a list of files, or `gram`")),
    }
}

/// Each way in which the keys state the prior. More than one is a fault.
fn take_priors(keys: &mut PriorKeys, source: &Source) -> Vec<PriorSource> {
    let table = keys.file.take().map(|file| PriorSource::Table(source.beside(&file)));
    let covariance = keys.covariance.take().map(|file| PriorSource::Covariance(source.beside(&file)));
    let uniform = keys.std.take().map(PriorSource::Uniform);
    [table, covariance, uniform].into_iter().flatten().collect()
}

fn refuse_rest(keys: &ProblemFile, scenario: &mut Scenario) -> Result<()> {
    scenario.model.control = None;
    let kind = scenario.model.take_kind();
    let leftovers = Leftovers { source: &scenario.source, kind, names_homes: false };
    leftovers.refuse("model", &scenario.model)?;
    if keys.time.as_ref().is_some_and(|time| time.states_steps()) {
        leftovers.refuse_key("time.step")?;
    }
    leftovers.refuse("prior", &scenario.prior)
}

fn check_criterion(keys: &ProblemFile, offers: Offers, source: &Source) -> Result<()> {
    let cause = match offers.lacks(Purpose::Criterion(keys.criterion())) {
        None => return Ok(()),
        Some(Ability::Linearizations) => format!("runs give only {}; use one of those", offers.criteria()),
        Some(Ability::Jacobians) => "Gram matrices do not give the field's variance; use `jacobians`".into(),
        Some(Ability::Runs | Ability::NewRuns) => format!("files give only {}; use one of those", offers.criteria()),
    };
    Err(source.fail("utility.criterion", cause))
}
