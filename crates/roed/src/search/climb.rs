//! From one design to a local optimum, by swapping, adding or dropping one sensor at a time.

use crate::conditions::{Conditions, ScoredDesign};
use crate::design::{joining_sensor, without_sensor};
use crate::{DesignSpace, Error};

/// Takes the best move at each position of `start` in turn, until a whole cycle changes nothing. It ends early at any of
/// `known_optima`.
pub(super) fn climb(
    space: &DesignSpace,
    conditions: &Conditions<'_>,
    start: ScoredDesign,
    known_optima: &[ScoredDesign],
) -> Result<ScoredDesign, Error> {
    let mut current = conditions.update(start)?;
    let mut new_sensors = space.new_sensors(&current.design);
    // The position past the last sensor stands for adding one.
    let mut position = 0;
    let mut settled_positions = 0;
    while settled_positions <= new_sensors.len() && !current.is_among(known_optima) {
        position %= new_sensors.len() + 1;
        let leaving = new_sensors.get(position).copied();
        if let Some(better) = improve(space, conditions, &current, leaving)? {
            let joining = joining_sensor(&current.design, &better.design);
            settled_positions = 0;
            match joining {
                Some(sensor) if leaving.is_some() => {
                    new_sensors[position] = sensor;
                    // After a swap its own position needs no second look.
                    settled_positions = 1;
                }
                Some(sensor) => new_sensors.push(sensor),
                None => new_sensors.retain(|&sensor| Some(sensor) != leaving),
            }
            current = better;
        } else {
            settled_positions += 1;
        }
        position += 1;
    }
    Ok(current)
}

/// A design that is clearly better than `current`, if one move gives it. The move swaps `leaving` for the best other
/// sensor or, failing that, drops it. With no sensor leaving, it adds the best one.
fn improve(
    space: &DesignSpace,
    conditions: &Conditions<'_>,
    current: &ScoredDesign,
    leaving: Option<usize>,
) -> Result<Option<ScoredDesign>, Error> {
    let base = match leaving {
        Some(sensor) => without_sensor(&current.design, sensor),
        None => current.design.clone(),
    };
    let floor = current.score + conditions.objective.tolerance(current.score);
    let mut moved = None;
    if base.len() < space.greatest_size() {
        let mut pool = space.admissible(&base);
        pool.retain(|&sensor| Some(sensor) != leaving);
        moved = conditions.best_addition(&base, pool, floor, current.worst_condition)?;
    }
    let may_drop = leaving.is_some() && base.len() >= space.least_size();
    if moved.is_none() && may_drop {
        moved = Some(conditions.score(base)?);
    }
    Ok(moved.filter(|moved| moved.score > floor))
}
