//! The cheapest design that is good enough.

use crate::design::without_sensor;
use crate::{
    CheckedTeam, Constraints, DesignSpace, Error, Objective, Observer, Proof, ProofOptions, SearchOptions, Team,
    WorstCase, prove_in_team, search, worst_case,
};

/// Costs that differ by less than this share are the same. It must exceed the slack that a space gives its limit.
const SAME_COST: f64 = 1e-8;
/// Halving ends once the limits that did and did not suffice are within this share of each other.
const NARROW: f64 = 0.05;

/// What a design must reach, and what designs may be had at what price.
#[derive(Debug, Clone)]
pub struct Goal {
    level: f64,
    constraints: Constraints,
}

/// The outcome of [`cheapest`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Cheapest {
    /// The sensors that are on, in rising order. If the goal is not met, it is the design that came closest.
    pub design: Vec<usize>,
    /// That design's worst case.
    pub worst_case: WorstCase,
    /// What its new sensors cost or, without costs, how many they are.
    pub price: f64,
    /// Whether the worst case reaches the goal's level.
    pub is_met: bool,
}

/// The outcome of [`prove_cheapest`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CheapestProof {
    /// The design that was given, or a cheaper one that the proof met.
    pub cheapest: Cheapest,
    /// The covering of all cheaper designs, or `None` if there are none. If it is proven, none of them meets the goal.
    pub cheaper: Option<Proof>,
}

impl Goal {
    /// Asks for a worst case of at least `level`, within `constraints`. Their costs are the prices, and their limit on
    /// the cost, which must be finite, still holds. Without costs, each new sensor has the price 1.
    pub fn new(level: f64, constraints: Constraints) -> Self {
        Self { level, constraints }
    }

    /// The designs whose price is at most `limit`.
    fn space_within(&self, candidates: usize, limit: f64) -> Result<DesignSpace, Error> {
        let mut constraints = self.constraints.clone();
        let mut most = *constraints.budget.end();
        match &mut constraints.costs {
            Some((_, stated)) => *stated = stated.min(limit),
            None => most = most.min(limit as usize),
        }
        constraints.budget = 0..=most;
        DesignSpace::new(candidates, &constraints)
    }

    /// The designs that are cheaper than `price`, or `None` if there are none.
    pub fn space_below(&self, candidates: usize, price: f64) -> Result<Option<DesignSpace>, Error> {
        if price <= 0.0 {
            return Ok(None);
        }
        self.space_within(candidates, price * (1.0 - SAME_COST)).map(Some)
    }

    fn price_of(&self, sensors: &[usize]) -> f64 {
        let new = sensors.iter().filter(|sensor| !self.constraints.installed.contains(sensor));
        match &self.constraints.costs {
            Some((costs, _)) => new.fold(0.0, |total, &sensor| total + costs[sensor]),
            None => new.count() as f64,
        }
    }

    fn judge(&self, design: Vec<usize>, worst_case: WorstCase) -> Cheapest {
        Cheapest { price: self.price_of(&design), is_met: worst_case.value >= self.level, design, worst_case }
    }
}

/// Looks for the cheapest design that meets `goal`, by searches for the best design within one price after another.
///
/// Several demands become one through an objective with a scenario for each, [relative](Objective::relative_to) to what
/// it demands, and a level of 1. No sensor may lower a value.
pub fn cheapest(
    objective: &Objective<'_>,
    goal: &Goal,
    options: &SearchOptions,
    observer: Observer<'_>,
) -> Result<Cheapest, Error> {
    let mut hunt = Hunt { objective, goal, options, observer };
    let whole = goal.space_within(objective.candidate_count(), f64::MAX)?;
    let installed = hunt.assess(whole.installed().to_vec())?;
    if installed.is_met {
        return Ok(installed);
    }
    let mut everything = [whole.installed(), &whole.admissible(whole.installed())].concat();
    everything.sort_unstable();
    let dearest = goal.price_of(&everything);
    if whole.check(&everything).is_ok() {
        let all_on = hunt.assess(everything)?;
        if !all_on.is_met {
            return Ok(all_on);
        }
    }
    let prices = whole.open().iter().map(|&sensor| goal.price_of(&[sensor]));
    let least = prices.filter(|&price| price > 0.0).fold(dearest, f64::min);
    hunt.between(least, dearest.min(whole.money_left(whole.installed())))
}

struct Hunt<'a, 'b> {
    objective: &'a Objective<'a>,
    goal: &'a Goal,
    options: &'a SearchOptions,
    observer: Observer<'b>,
}

impl Hunt<'_, '_> {
    /// Doubles the limit from `least` until a design meets the goal, then halves, and at last tries just below the best.
    fn between(&mut self, least: f64, most: f64) -> Result<Cheapest, Error> {
        let candidates = self.objective.candidate_count();
        let mut too_low = 0.0;
        let mut limit = least.min(most);
        let mut best = self.best_in(&self.goal.space_within(candidates, limit)?)?;
        while !best.is_met {
            if limit >= most {
                return Ok(best);
            }
            too_low = limit;
            limit = most.min(2.0 * limit);
            best = self.best_in(&self.goal.space_within(candidates, limit)?)?;
        }
        while best.price - too_low > least.max(NARROW * best.price) {
            let middle = (too_low + best.price) / 2.0;
            match self.best_in(&self.goal.space_within(candidates, middle)?)? {
                found if found.is_met => best = found,
                _ => too_low = middle,
            }
        }
        while let Some(space) = self.goal.space_below(candidates, best.price)? {
            match self.best_in(&space)? {
                found if found.is_met && found.price < best.price => best = found,
                _ => break,
            }
        }
        Ok(best)
    }

    fn best_in(&mut self, space: &DesignSpace) -> Result<Cheapest, Error> {
        let found = search(self.objective, space, self.options, self.observer)?;
        trimmed(self.objective, self.goal, self.goal.judge(found.design, found.worst_case), self.options)
    }

    fn assess(&self, design: Vec<usize>) -> Result<Cheapest, Error> {
        let worst = worst_case(self.objective, &design, &self.options.worst_case)?;
        Ok(self.goal.judge(design, worst))
    }
}

/// Takes out the new sensors that the goal can do without, the dearest first.
fn trimmed(
    objective: &Objective<'_>,
    goal: &Goal,
    mut found: Cheapest,
    options: &SearchOptions,
) -> Result<Cheapest, Error> {
    let mut new = found.design.clone();
    new.retain(|sensor| found.is_met && !goal.constraints.installed.contains(sensor));
    new.sort_by(|&a, &b| goal.price_of(&[b]).total_cmp(&goal.price_of(&[a])));
    for sensor in new {
        let rest = without_sensor(&found.design, sensor);
        // One value rules most of them out.
        if objective.score(&rest, &found.worst_case.condition())? + objective.origin() < goal.level {
            continue;
        }
        let worst = worst_case(objective, &rest, &options.worst_case)?;
        if worst.value >= goal.level {
            found = goal.judge(rest, worst);
        }
    }
    Ok(found)
}

/// Shows that no design that is cheaper than `found` meets `goal`, or finds the cheapest that does. The time limit is for
/// all of that. A member of the team that gets an error must end the whole team.
pub fn prove_cheapest(
    objective: &Objective<'_>,
    goal: &Goal,
    found: Cheapest,
    options: &ProofOptions,
    team: &dyn Team,
    observer: Observer<'_>,
) -> Result<CheapestProof, Error> {
    let start = std::time::Instant::now();
    let searching = SearchOptions::default().with_worst_case(options.worst_case.clone());
    let members = CheckedTeam::new(team)?;
    let mut cheapest = found;
    loop {
        cheapest.design = members.follow_leader(&cheapest.design)?;
        let Some(space) = goal.space_below(objective.candidate_count(), goal.price_of(&cheapest.design))? else {
            return Ok(CheapestProof { cheapest, cheaper: None });
        };
        let first = members.follow_leader(&search(objective, &space, &searching, &mut crate::unobserved)?.design)?;
        let time_left = options.clone().with_time_limit(options.time_limit.saturating_sub(start.elapsed()));
        let proof = prove_in_team(objective, &space, &first, &time_left, team, observer)?;
        let best = goal.judge(proof.design.clone(), proof.worst_case.clone());
        let goes_on = best.is_met && best.price < cheapest.price;
        if members.follow_leader(&[usize::from(goes_on)])? == [0] {
            return Ok(CheapestProof { cheapest, cheaper: Some(proof) });
        }
        cheapest = trimmed(objective, goal, best, &searching)?;
    }
}
