use super::drivers::Domain;
use super::kinds::Kind;
use super::scenarios::ModelInput;
use super::{
    checks, control, defaults, forecasts, inputs, mesh, method, noise, pde, question, ranges, scenarios, sensors,
};
use crate::error::Result;
use crate::models::ModelSpec;
use crate::models::pde::PdeProblem;
use crate::notes::Notes;
use crate::problem::Problem;
use crate::problem::schema::ProblemFile;
use crate::spec::{Calendar, Spec};

/// A problem with nothing left to interpret.
pub struct Resolved {
    pub spec: Spec,
    pub models: Box<dyn ModelSpec>,
    /// The description of a built-in model, which outlasts the building of `models`.
    pub built_in: Option<PdeProblem>,
}

/// Checks the problem's keys against each other, and describes what they mean.
///
/// It reads the two files on which their meaning depends: a PEST control file, and the mesh.
pub fn resolve(problem: &Problem, notes: &mut Notes) -> Result<Resolved> {
    let source = &problem.source;
    let ranges::Expanded { keys, ranges } = ranges::expand(problem, notes)?;
    let (keys, control) = control::adopt(keys, source, notes)?;
    let kind = Kind::of(problem, &keys)?;
    let question = question::resolve(problem, &keys, notes)?;
    question::check_method(problem, &keys, &ranges)?;
    let keys = question::follow_data(problem, keys, &kind, notes);
    let keys = defaults::fill(keys, &kind, notes);
    let inputs = inputs::paths(&keys, source);
    checks::check(problem, &keys, &kind, &inputs)?;

    let mesh::Loaded { keys, mesh, entities, frame } = mesh::load(problem, keys, notes)?;
    let end = keys.time.as_ref().filter(|_| mesh.is_some()).and_then(|time| time.end);
    let scenarios = scenarios::list(&keys, source)?;
    let names = scenarios::names(problem, &scenarios)?;
    let forecasts = forecasts::resolve(problem, &keys, &kind, end.is_some())?;
    let sensors = sensors::resolve(problem, &keys, &kind, end.is_some())?;
    let noise = noise::resolve(problem, &keys.noise, notes)?;
    let dimension = mesh.as_ref().map(fem::Mesh::dimension);
    let models = (kind.resolve)(ModelInput { problem, keys: &keys, scenarios, mesh, frame: frame.as_ref() })?;
    let built_in = match dimension {
        Some(dimension) => pde::describe(&keys, source, Domain { dimension, frame: frame.as_ref() })?,
        None => None,
    };

    let spec = Spec {
        source: source.clone(),
        inputs,
        title: keys.title.clone(),
        layers: keys.layers.iter().flatten().map(|file| source.beside(file)).collect(),
        seed: keys.seed(),
        offers: kind.offers,
        control,
        entities,
        frame,
        scenarios: names,
        names_scenarios: scenarios::are_stated(problem),
        data: problem.data.clone(),
        end,
        calendar: calendar(&keys),
        sensors,
        limits: sensors::limits(&keys.sensors),
        noise,
        forecasts,
        criterion: keys.criterion(),
        is_relative: keys.utility.relative,
        sampling: method::sampling(&keys, kind.offers, &ranges),
        route: method::route(&keys),
        method: keys.search.method,
        search: method::search(&keys),
        assessing: method::assessing(&keys.assess),
        ranges,
        question,
        record: ranges::record(problem, keys),
    };
    Ok(Resolved { spec, models, built_in })
}

fn calendar(keys: &ProblemFile) -> Calendar {
    let time = keys.time.clone().unwrap_or_default();
    Calendar {
        start: time.start.map(|date| date.0),
        seconds_per_unit: time.unit.map(|unit| unit.seconds()),
        dates: time.dates,
    }
}
