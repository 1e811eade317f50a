//! The paper's `policyOpt`: stochastic gradient ascent on the expected score of a random design.

use std::collections::HashMap;

use cbern::ConditionalBernoulli;
use rand::RngExt;
use rand::distr::Distribution;
use rand_chacha::ChaCha8Rng;

use super::{PolicyOptions, PolicyStep, Proposer, SearchOptions};
use crate::conditions::{Conditions, Scored};
use crate::parallel::{Purpose, map_in_parallel, stream};
use crate::scenario::Condition;
use crate::{DesignSpace, Error};

/// The paper's tolerance on the projected gradient.
const STATIONARY: f64 = 1e-12;

const NEAREST_TO_AN_END: f64 = 1e-12;

pub(super) struct Policy<'a> {
    space: &'a DesignSpace,
    options: &'a PolicyOptions,
    rng: ChaCha8Rng,
    /// For each open candidate.
    policy: Vec<f64>,
    cache: HashMap<Vec<bool>, Scored>,
    round: usize,
    pub steps: Vec<PolicyStep>,
}

impl<'a> Policy<'a> {
    /// Also adds the initial random conditions.
    pub fn new(
        space: &'a DesignSpace,
        options: &'a SearchOptions,
        conditions: &mut Conditions<'_>,
    ) -> Result<Self, Error> {
        if let Some(constraint) = space.coupling() {
            return Err(Error::Unsupported { constraint });
        }
        let PolicyOptions { learning_rate, designs_per_step, initial_scenarios, .. } = options.policy;
        if !(learning_rate > 0.0 && learning_rate <= 1.0) {
            return Err(Error::Value {
                what: "the learning rate",
                value: learning_rate,
                requirement: "above 0 and at most 1",
            });
        }
        if designs_per_step < 2 {
            return Err(Error::Value {
                what: "the number of designs for each step",
                value: designs_per_step as f64,
                requirement: "at least 2",
            });
        }
        let mut rng = stream(options.seed, Purpose::Policy, 0);
        for (scenario, data) in conditions
            .objective
            .scenarios
            .iter()
            .enumerate()
            .filter(|(_, scenario)| scenario.bounds.iter().any(|(min, max)| min < max))
        {
            let draw = |_| Condition {
                scenario,
                theta: data.bounds.iter().map(|&(min, max)| rng.random_range(min..=max)).collect(),
            };
            conditions.list.extend((0..initial_scenarios).map(draw));
        }
        Ok(Self {
            space,
            options: &options.policy,
            rng,
            policy: vec![0.5; space.open().len()],
            cache: HashMap::new(),
            round: 0,
            steps: Vec::new(),
        })
    }

    /// For every candidate.
    pub fn probabilities(&self) -> Vec<f64> {
        let mut all = vec![0.0; self.space.candidate_count()];
        self.space.installed().iter().for_each(|&sensor| all[sensor] = 1.0);
        self.space.open().iter().zip(&self.policy).for_each(|(&sensor, &probability)| all[sensor] = probability);
        all
    }

    fn law(&self) -> Result<ConditionalBernoulli, cbern::Error> {
        let (sizes, installed) = (self.space.sizes(), self.space.installed().len());
        ConditionalBernoulli::with_sizes(&self.policy, sizes.start() - installed..=sizes.end() - installed)
    }

    /// Draws designs, and brings their cached scores up to date.
    fn draw(&mut self, law: &ConditionalBernoulli, conditions: &Conditions<'_>) -> Result<Vec<Vec<bool>>, Error> {
        let draws: Vec<Vec<bool>> = law.sample_iter(&mut self.rng).take(self.options.designs_per_step).collect();
        let mut distinct: Vec<&Vec<bool>> = draws.iter().collect();
        distinct.sort_unstable();
        distinct.dedup();
        let scored = map_in_parallel(&distinct, |&draw| {
            let chosen = self.space.open().iter().zip(draw).filter(|(_, on)| **on).map(|(sensor, _)| sensor);
            let fresh = || Scored::new(chosen.chain(self.space.installed()).copied().collect());
            conditions.update(self.cache.get(draw).cloned().unwrap_or_else(fresh))
        })?;
        self.cache.extend(distinct.into_iter().cloned().zip(scored));
        Ok(draws)
    }

    fn step(&mut self, conditions: &Conditions<'_>) -> Result<(), Error> {
        let law = self.law()?;
        let draws = self.draw(&law, conditions)?;
        let values: Vec<f64> = draws.iter().map(|draw| self.cache[draw].score).collect();
        let scores = draws.iter().map(|draw| law.score(draw)).collect::<Result<Vec<_>, _>>()?;
        let (min, max) = values
            .iter()
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(min, max), &value| (min.min(value), max.max(value)));
        let mut update = 0.0;
        if max > min {
            let next = self.project(&gradient(&values, &scores));
            update = next.iter().zip(&self.policy).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
            self.policy = next;
        }
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let [min, mean, max] = [min, mean, max].map(|score| score + conditions.objective.origin());
        self.steps.push(PolicyStep { round: self.round, min, mean, max, update });
        Ok(())
    }

    /// The paper's projector. The step is scaled to the learning rate, so that the utility's units do not matter, and
    /// each probability goes at most half way to 0 or 1: there it would stay for good, on the word of one noisy step.
    fn project(&self, gradient: &[f64]) -> Vec<f64> {
        let largest = gradient.iter().fold(f64::MIN_POSITIVE, |largest, entry| largest.max(entry.abs()));
        let moved = |(p, entry): (&f64, &f64)| {
            let step = (self.options.learning_rate * (entry / largest)).clamp(-p / 2.0, (1.0 - p) / 2.0);
            (p + step).clamp(NEAREST_TO_AN_END, 1.0 - NEAREST_TO_AN_END)
        };
        self.policy.iter().zip(gradient).map(moved).collect()
    }

    fn is_moving(&self) -> bool {
        self.steps.len() < self.options.max_steps && self.steps.last().is_none_or(|step| step.update > STATIONARY)
    }
}

/// `mean_k (U_k − b) ∇ log P(ξ_k)`, with the baseline of least variance, `b = E[U ‖∇ log P‖²] / E[‖∇ log P‖²]`.
fn gradient(values: &[f64], scores: &[Vec<f64>]) -> Vec<f64> {
    let weights: Vec<f64> = scores.iter().map(|score| score.iter().map(|entry| entry * entry).sum()).collect();
    let baseline =
        values.iter().zip(&weights).map(|(value, weight)| value * weight).sum::<f64>() / weights.iter().sum::<f64>();
    let mut gradient = vec![0.0; scores[0].len()];
    for (value, score) in values.iter().zip(scores) {
        gradient
            .iter_mut()
            .zip(score)
            .for_each(|(sum, entry)| *sum += (value - baseline) * entry / values.len() as f64);
    }
    gradient
}

impl Proposer for Policy<'_> {
    fn propose(&mut self, conditions: &Conditions<'_>) -> Result<Scored, Error> {
        for taken in 0..self.options.steps_per_round {
            // A new condition may set a stationary policy moving again, so each round tries one step.
            if self.is_moving() || (taken == 0 && self.steps.len() < self.options.max_steps) {
                self.step(conditions)?;
            }
        }
        self.round += 1;
        let draws = self.draw(&self.law()?, conditions)?;
        Ok(Scored::best(draws.iter().map(|draw| &self.cache[draw])).expect("designs were drawn").clone())
    }

    fn try_harder(&mut self) -> bool {
        self.options.steps_per_round > 0 && self.is_moving()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_tends_to_the_gradient_of_the_expected_value() {
        let value = |draw: &[bool]| {
            9.0 + draw.iter().zip([1.0, -2.0, 0.5, 3.0]).map(|(&on, worth)| f64::from(on) * worth).sum::<f64>().powi(2)
        };
        let expected = |policy: &[f64]| {
            let law = ConditionalBernoulli::new(policy, 2).unwrap();
            let outcomes = (0..16).map(|mask| [0, 1, 2, 3].map(|bit| mask >> bit & 1 == 1));
            outcomes.map(|draw| law.pmf(&draw).unwrap() * value(&draw)).sum::<f64>()
        };
        let policy = [0.3, 0.5, 0.6, 0.8];
        let law = ConditionalBernoulli::new(&policy, 2).unwrap();
        let draws: Vec<Vec<bool>> = (&law).sample_iter(stream(1, Purpose::Policy, 0)).take(200_000).collect();
        let (values, scores): (Vec<_>, Vec<_>) =
            draws.iter().map(|draw| (value(draw), law.score(draw).unwrap())).unzip();
        for (at, estimate) in gradient(&values, &scores).into_iter().enumerate() {
            let shifted =
                |step| expected(&std::array::from_fn::<_, 4, _>(|i| policy[i] + if i == at { step } else { 0.0 }));
            approx::assert_relative_eq!(estimate, (shifted(1e-6) - shifted(-1e-6)) / 2e-6, epsilon = 0.15);
        }
    }
}
