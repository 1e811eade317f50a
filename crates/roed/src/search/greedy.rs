use super::Proposer;
use crate::conditions::{Conditions, Scored};
use crate::space::{BRIEF_EFFORT, Completion};
use crate::{DesignSpace, Error};

pub(super) struct Greedy<'a>(pub &'a DesignSpace);

impl Proposer for Greedy<'_> {
    /// Under a cost limit, either the gain or the gain for each unit of cost can mislead, so both are tried.
    fn propose(&mut self, conditions: &Conditions<'_>) -> Result<Scored, Error> {
        let by_gain = build(self.0, conditions, false)?;
        if self.0.money_left(&[]).is_infinite() {
            return Ok(by_gain);
        }
        let by_value_for_money = build(self.0, conditions, true)?;
        Ok(if by_value_for_money.score > by_gain.score { by_value_for_money } else { by_gain })
    }
}

fn build(space: &DesignSpace, conditions: &Conditions<'_>, per_cost: bool) -> Result<Scored, Error> {
    let mut current = conditions.score(space.installed().to_vec())?;
    // A feasible design that holds all that has been chosen, so that no choice leads to a dead end.
    let mut completion = space.witness().to_vec();
    while current.design.len() < *space.sizes().end() {
        let needed = current.design.len() < *space.sizes().start();
        let pool = space.admissible(&current.design);
        let floor = if needed { f64::NEG_INFINITY } else { current.score };
        let mut ranked = conditions.additions(&current.design, pool.clone(), floor, current.binding)?;
        if per_cost {
            ranked.iter_mut().for_each(|(sensor, score)| {
                *score = (*score - current.score) / space.cost(*sensor).max(f64::MIN_POSITIVE)
            });
        }
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut longer = ranked.into_iter().map(|(sensor, _)| [&current.design[..], &[sensor]].concat());
        let chosen = longer.find(|design| {
            if !needed || completion.contains(&design[design.len() - 1]) {
                return true;
            }
            let Completion::Found(whole) = space.complete(design, &space.still_admissible(design, &pool), BRIEF_EFFORT)
            else {
                return false;
            };
            completion = whole;
            true
        });
        match chosen {
            Some(design) => current = conditions.score(design)?,
            None => break,
        }
    }
    Ok(current)
}
