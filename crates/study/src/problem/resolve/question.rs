//! What the problem asks, and the combinations with that which cannot work.

use super::kinds::Kind;
use crate::choices::Linearize;
use crate::error::Result;
use crate::needs::Offers;
use crate::notes::Notes;
use crate::problem::schema::{ProblemFile, RouteKey};
use crate::problem::{Problem, Source};
use crate::spec::{Question, Ranges};

const TARGETS: &str = "utility.targets";
const LINEARIZE: &str = "utility.linearize";

pub fn resolve(problem: &Problem, keys: &ProblemFile, notes: &mut Notes) -> Result<Question> {
    let sensors = &keys.sensors;
    let source = &problem.source;
    source.forbid(&[
        (sensors.drop == Some(0), "sensors.drop", "must be at least 1"),
        (
            sensors.drop.is_some() && keys.has_targets(),
            "sensors.drop",
            "and a target are two questions; ask one. For the cheapest part of a network that meets a target, offer its \
             sensors as the candidates, with `installed = []`",
        ),
        (
            sensors.drop.is_some() && problem.has_own_budget,
            "sensors.drop",
            "and a budget are two questions; drop first, and then add to the sensors that stay",
        ),
    ])?;
    if let Some(count) = sensors.drop {
        if sensors.budget.is_some() || sensors.max_cost.is_some() || sensors.min_distance.is_some() {
            notes.assume("no sensor is added, so `budget`, `max_cost` and `min_distance` play no part");
        }
        return Ok(Question::Drop(count));
    }
    if !keys.has_targets() {
        return Ok(Question::Best);
    }

    let most_sensors = sensors.budget.filter(|_| problem.has_own_budget).map(|budget| budget.ends().1);
    if sensors.budget.is_some() && most_sensors.is_none() {
        notes.assume("the targets decide how many sensors are added, so the problem's `budget` plays no part");
    }
    Ok(Question::Cheapest { targets: targets(keys, source)?, most_sensors })
}

fn targets(keys: &ProblemFile, source: &Source) -> Result<Vec<(String, f64)>> {
    let utility = &keys.utility;
    let lacks_variances = utility.linearize == Some(Linearize::None) || utility.route != RouteKey::Gram;
    source.forbid(&[
        (utility.relative, "utility.relative", "has no meaning with a target, which every scenario must meet; remove it"),
        (
            lacks_variances,
            TARGETS,
            "a target is a standard deviation, which neither linearize = \"none\" nor the matrix-free route gives; remove that",
        ),
    ])?;
    let targets: Vec<(String, f64)> = utility.targets.clone().into_iter().flatten().collect();
    if let Some((name, std)) = targets.iter().find(|(_, std)| !(std.is_normal() && *std > 0.0)) {
        return Err(source.fail_entry(TARGETS, name, format!("that of `{name}` is {std}; give a number above 0")));
    }
    Ok(targets)
}

/// Refuses the ways of linearising that go with neither the problem's data nor its ranges.
pub fn check_method(problem: &Problem, keys: &ProblemFile, ranges: &Ranges) -> Result<()> {
    let has_data = problem.data.is_some();
    let is_from_runs = keys.utility.linearize == Some(Linearize::None);
    problem.source.forbid(&[
        (
            keys.utility.linearize == Some(Linearize::Posterior) && !has_data,
            LINEARIZE,
            "\"posterior\" needs measured readings; give them as data, or remove this key",
        ),
        (
            is_from_runs && has_data,
            LINEARIZE,
            "\"none\" ranks designs by runs at draws from the prior, which know nothing of the data; remove this key",
        ),
        (
            is_from_runs && !ranges.is_empty(),
            LINEARIZE,
            "\"none\" would take thousands of runs at each point of a range; remove this key, or give [[scenarios]] instead",
        ),
    ])
}

/// Moves the points of linearisation to the posterior, where the problem has data and they matter.
pub fn follow_data(problem: &Problem, mut keys: ProblemFile, kind: &Kind, notes: &mut Notes) -> ProblemFile {
    if problem.data.is_none() {
        return keys;
    }
    if kind.offers == Offers::RUNS {
        notes.warn(
            "an ensemble cannot be run again, so the data only say which sensors are installed; for their values to count, \
             give runs from the posterior, or a model with derivatives",
        );
    } else if kind.offers.is_linear || !kind.offers.can_run() {
        notes.assume(
            "the model is linear, so the data say which sensors are installed, and their values change no error",
        );
    } else if keys.utility.linearize != Some(Linearize::Mean) {
        if keys.utility.linearize == Some(Linearize::Map) {
            notes.assume(
                "the data are real, so draws from their posterior take the place of MAP points for simulated data",
            );
        }
        keys.utility.linearize = Some(Linearize::Posterior);
    }
    keys
}
