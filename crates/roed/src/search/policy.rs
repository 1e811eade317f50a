//! The paper's `policyOpt`: stochastic gradient ascent on the expected score of a random design.

use std::collections::HashMap;

use cbern::ConditionalBernoulli;
use rand::RngExt;
use rand::distr::Distribution;
use rand_chacha::ChaCha8Rng;

use super::{PolicyOptions, PolicyStep, Proposer, SearchOptions};
use crate::conditions::{Conditions, ScoredDesign};
use crate::parallel::{Purpose, map_in_parallel, stream};
use crate::scenario::Condition;
use crate::{DesignSpace, Error, Objective};

/// The policy is stationary once a step moves it no further than this. It is the paper's tolerance.
const STATIONARY: f64 = 1e-12;

/// No probability comes nearer than this to 0 or 1.
const NEAREST_TO_AN_END: f64 = 1e-12;

/// A random design, as whether each open candidate is on.
type Draw = Vec<bool>;

/// The state of a policy-gradient search.
pub(super) struct PolicyGradient<'a> {
    space: &'a DesignSpace,
    options: &'a PolicyOptions,
    rng: ChaCha8Rng,
    /// The probability of each open candidate.
    policy: Vec<f64>,
    /// Every design drawn so far, with its score when it was last drawn.
    cache: HashMap<Draw, ScoredDesign>,
    /// The number of rounds that have ended.
    round: usize,
    pub steps: Vec<PolicyStep>,
}

impl<'a> PolicyGradient<'a> {
    /// Checks that the method suits the constraints and the options, and starts every probability at ½.
    pub fn new(space: &'a DesignSpace, options: &'a SearchOptions) -> Result<Self, Error> {
        if let Some(constraint) = space.coupling() {
            return Err(Error::Unsupported { constraint });
        }
        check_options(&options.policy)?;
        Ok(Self {
            space,
            options: &options.policy,
            rng: stream(options.seed, Purpose::Policy, 0),
            policy: vec![0.5; space.open().len()],
            cache: HashMap::new(),
            round: 0,
            steps: Vec::new(),
        })
    }

    /// Draws the first conditions uniformly from `Θ`, in each scenario whose `θ` is uncertain.
    pub fn draw_conditions(&mut self, objective: &Objective<'_>) -> Vec<Condition> {
        let mut conditions = Vec::new();
        for (index, scenario) in objective.scenarios.iter().enumerate() {
            let is_uncertain = scenario.bounds.iter().any(|(min, max)| min < max);
            if !is_uncertain {
                continue;
            }
            for _ in 0..self.options.initial_scenarios {
                let theta = scenario.bounds.iter().map(|&(min, max)| self.rng.random_range(min..=max)).collect();
                conditions.push(Condition { scenario: index, theta });
            }
        }
        conditions
    }

    /// The probability of every candidate. It is 1 for an installed sensor, and 0 for an excluded one.
    pub fn probabilities(&self) -> Vec<f64> {
        let mut all = vec![0.0; self.space.candidate_count()];
        for &sensor in self.space.installed() {
            all[sensor] = 1.0;
        }
        for (&sensor, &probability) in self.space.open().iter().zip(&self.policy) {
            all[sensor] = probability;
        }
        all
    }

    /// The law of a draw under the present policy, given that its size is within the budget.
    fn law(&self) -> Result<ConditionalBernoulli, cbern::Error> {
        let installed = self.space.installed().len();
        let fewest = self.space.least_size() - installed;
        let most = self.space.greatest_size() - installed;
        ConditionalBernoulli::with_sizes(&self.policy, fewest..=most)
    }

    /// Draws one step's designs, and brings their cached scores up to date.
    fn draw_designs(&mut self, law: &ConditionalBernoulli, conditions: &Conditions<'_>) -> Result<Vec<Draw>, Error> {
        let draws: Vec<Draw> = law.sample_iter(&mut self.rng).take(self.options.designs_per_step).collect();
        let mut distinct: Vec<&Draw> = draws.iter().collect();
        distinct.sort_unstable();
        distinct.dedup();
        let scored = map_in_parallel(&distinct, |draw| self.score(draw, conditions))?;
        self.cache.extend(distinct.into_iter().cloned().zip(scored));
        Ok(draws)
    }

    /// Scores a draw, trying only the conditions that its entry in the cache has not met.
    fn score(&self, draw: &[bool], conditions: &Conditions<'_>) -> Result<ScoredDesign, Error> {
        if let Some(cached) = self.cache.get(draw) {
            return conditions.update(cached.clone());
        }
        let mut design = Vec::new();
        for (&sensor, &is_on) in self.space.open().iter().zip(draw) {
            if is_on {
                design.push(sensor);
            }
        }
        design.extend(self.space.installed());
        conditions.score(design)
    }

    /// Takes one step of the ascent, and records it.
    fn step(&mut self, conditions: &Conditions<'_>) -> Result<(), Error> {
        let law = self.law()?;
        let draws = self.draw_designs(&law, conditions)?;
        let scores: Vec<f64> = draws.iter().map(|draw| self.cache[draw].score).collect();
        // A law's "score" is the statistician's: the gradient of the log of a draw's probability.
        let log_gradients = draws.iter().map(|draw| law.score(draw)).collect::<Result<Vec<_>, _>>()?;
        let min = scores.iter().copied().fold(f64::INFINITY, f64::min);
        let max = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mean = scores.iter().sum::<f64>() / scores.len() as f64;
        let mut update = 0.0;
        if max > min {
            let next = self.policy_after(&estimate_gradient(&scores, &log_gradients));
            update = distance(&next, &self.policy);
            self.policy = next;
        }
        let origin = conditions.objective.origin();
        self.steps.push(PolicyStep {
            round: self.round,
            min: min + origin,
            mean: mean + origin,
            max: max + origin,
            update,
        });
        Ok(())
    }

    /// The policy after a step along `gradient`, by the paper's projector.
    ///
    /// The step is scaled to the learning rate, so that the utility's units do not matter. Each probability goes at most
    /// half way to 0 or 1: there it would stay for good, on the word of one noisy step.
    fn policy_after(&self, gradient: &[f64]) -> Vec<f64> {
        let steepest = gradient.iter().map(|slope| slope.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let mut next = Vec::with_capacity(self.policy.len());
        for (probability, slope) in self.policy.iter().zip(gradient) {
            let full_step = self.options.learning_rate * (slope / steepest);
            let step = full_step.clamp(-probability / 2.0, (1.0 - probability) / 2.0);
            next.push((probability + step).clamp(NEAREST_TO_AN_END, 1.0 - NEAREST_TO_AN_END));
        }
        next
    }

    fn has_steps_left(&self) -> bool {
        self.steps.len() < self.options.max_steps
    }

    /// Whether the policy is not yet known to be stationary.
    fn is_moving(&self) -> bool {
        self.steps.last().is_none_or(|step| step.update > STATIONARY)
    }
}

fn check_options(options: &PolicyOptions) -> Result<(), Error> {
    let rate = options.learning_rate;
    if !(rate > 0.0 && rate <= 1.0) {
        return Err(Error::Value { what: "the learning rate", value: rate, requirement: "above 0 and at most 1" });
    }
    if options.designs_per_step < 2 {
        return Err(Error::Value {
            what: "the number of designs for each step",
            value: options.designs_per_step as f64,
            requirement: "at least 2",
        });
    }
    Ok(())
}

/// The Euclidean distance between two policies.
fn distance(one: &[f64], other: &[f64]) -> f64 {
    let squared: f64 = one.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum();
    squared.sqrt()
}

/// Estimates the gradient of the expected score from each draw's score `U_k` and its `∇ log P(ξ_k)`.
///
/// The estimate is `mean_k (U_k − b) ∇ log P(ξ_k)`, with the baseline of least variance,
/// `b = E[U ‖∇ log P‖²] / E[‖∇ log P‖²]`.
fn estimate_gradient(scores: &[f64], log_gradients: &[Vec<f64>]) -> Vec<f64> {
    let weights: Vec<f64> = log_gradients.iter().map(|slopes| slopes.iter().map(|slope| slope * slope).sum()).collect();
    let weighted_scores: f64 = scores.iter().zip(&weights).map(|(score, weight)| score * weight).sum();
    let baseline = weighted_scores / weights.iter().sum::<f64>();
    let mut gradient = vec![0.0; log_gradients[0].len()];
    for (score, log_gradient) in scores.iter().zip(log_gradients) {
        for (sum, slope) in gradient.iter_mut().zip(log_gradient) {
            *sum += (score - baseline) * slope / scores.len() as f64;
        }
    }
    gradient
}

impl Proposer for PolicyGradient<'_> {
    fn propose(&mut self, conditions: &Conditions<'_>) -> Result<ScoredDesign, Error> {
        for taken in 0..self.options.steps_per_round {
            // A new condition may set a stationary policy moving again, so each round tries one step.
            if self.has_steps_left() && (taken == 0 || self.is_moving()) {
                self.step(conditions)?;
            }
        }
        self.round += 1;
        let law = self.law()?;
        let draws = self.draw_designs(&law, conditions)?;
        let best = ScoredDesign::best(draws.iter().map(|draw| &self.cache[draw])).expect("designs were drawn");
        Ok(best.clone())
    }

    fn try_harder(&mut self) -> bool {
        self.options.steps_per_round > 0 && self.has_steps_left() && self.is_moving()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn score(draw: &[bool]) -> f64 {
        let total: f64 = draw.iter().zip([1.0, -2.0, 0.5, 3.0]).map(|(&on, worth)| f64::from(on) * worth).sum();
        9.0 + total.powi(2)
    }

    /// The exact mean score of a pair of sensors, once `shift` is added to entry `at` of the policy.
    fn expected_score(mut policy: [f64; 4], at: usize, shift: f64) -> f64 {
        policy[at] += shift;
        let law = ConditionalBernoulli::new(&policy, 2).unwrap();
        let outcomes = (0..16).map(|mask| [0, 1, 2, 3].map(|bit| (mask >> bit) & 1 == 1));
        outcomes.map(|draw| law.pmf(&draw).unwrap() * score(&draw)).sum()
    }

    #[test]
    fn the_estimate_tends_to_the_gradient_of_the_expected_value() {
        let policy = [0.3, 0.5, 0.6, 0.8];
        let law = ConditionalBernoulli::new(&policy, 2).unwrap();
        let draws: Vec<Draw> = (&law).sample_iter(stream(1, Purpose::Policy, 0)).take(200_000).collect();
        let scores: Vec<f64> = draws.iter().map(|draw| score(draw)).collect();
        let log_gradients: Vec<Vec<f64>> = draws.iter().map(|draw| law.score(draw).unwrap()).collect();
        for (at, estimate) in estimate_gradient(&scores, &log_gradients).into_iter().enumerate() {
            let difference = (expected_score(policy, at, 1e-6) - expected_score(policy, at, -1e-6)) / 2e-6;
            approx::assert_relative_eq!(estimate, difference, epsilon = 0.15);
        }
    }
}
