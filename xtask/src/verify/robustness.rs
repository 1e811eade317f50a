//! What robustness wins, by the true expected information gain.

use bayes::NoiseFactor;
use eig::{Criterion, Ensemble, GramUtility, Sampler, Sensors};
use fixtures::{Paper, Result, grid, paper_noise};
use roed::{Constraints, DesignSpace, Objective, SearchOptions, unobserved};

use super::{Findings, SEEDS, Sizes, large_and_small};

const MANY_SAMPLES: usize = 1024;
const OUTER_SAMPLES: usize = 20_000;

pub fn check(sizes: Sizes) -> Result<Findings> {
    let (paper, noise) = (Paper::new(sizes.cells, &grid(8))?, paper_noise(&grid(8))?);
    let space = DesignSpace::new(64, &Constraints::budget(8))?;
    let monte_carlo = sizes.monte_carlo(&paper.model, &paper, OUTER_SAMPLES)?;
    let true_gain = |design: &[usize], theta: &[f64]| -> Result<f64> {
        Ok(monte_carlo.estimate(&NoiseFactor::new(&noise, theta, design)?)?.gain.value)
    };
    let lead_in_percent = |ensemble: &Ensemble| -> Result<f64> {
        let utility = GramUtility::new(ensemble, &noise, Sensors::single(64), Criterion::InformationGain)?;
        let (objective, options) = (Objective::new(&utility)?, SearchOptions::default());
        let robust = roed::search(&objective, &space, &options, &mut unobserved)?;
        let nominal = roed::nominal_baseline(&objective, &space, &options)?;
        let robust = true_gain(&robust.design, &robust.worst_case.theta)?;
        Ok(100.0 * (robust / true_gain(&nominal.design, &nominal.worst_case.theta)? - 1.0))
    };

    let mut leads = Vec::new();
    for seed in SEEDS {
        let [large, small] =
            large_and_small(&Sampler::at_prior_draws(&paper.model, &paper.prior, seed), 64, MANY_SAMPLES)?;
        leads.push([lead_in_percent(&large)?, lead_in_percent(&small)?]);
    }
    let mut findings = Findings::default();
    findings.above_in_the_limit("the robust design's lead in percent, each at its own worst θ", &leads, 0.0);
    findings.notes.push(format!(
        "Both are chosen by information-gain at {MANY_SAMPLES} prior draws, and judged by Monte Carlo with {OUTER_SAMPLES} outer samples."
    ));
    Ok(findings)
}
