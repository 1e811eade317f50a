use bayes::{MapOptions, NoiseFactor};
use eig::{Criterion, GramUtility, LowRankEig, Request, Sampler, Sensors};
use fixtures::{Paper, Result, grid, paper_noise};
use roed::{Constraints, DesignSpace, Method, Objective, PolicyStep, SearchOptions, Solution, unobserved};

use super::chart::{Chart, Series};
use super::statistics::{greatest, least, random_thetas};
use super::{Figure, Findings, SAMPLES, SEED, SEEDS, Sizes, Valuation};

/// The design at its worst `θ`, among random designs there and at random `θ`.
struct Standing {
    own: f64,
    other_designs: Vec<f64>,
    other_thetas: Vec<f64>,
}

impl Standing {
    fn of(found: &Solution, designs: &[Vec<usize>], thetas: &[Vec<f64>], value: Valuation<'_>) -> Result<Self> {
        let worst = &found.worst_case.theta;
        Ok(Self {
            own: value(&found.design, worst)?,
            other_designs: designs.iter().map(|design| value(design, worst)).collect::<Result<_>>()?,
            other_thetas: thetas.iter().map(|theta| value(&found.design, theta)).collect::<Result<_>>()?,
        })
    }

    fn chart(&self, name: &str) -> Result<String> {
        let numbered = |values: &[f64]| (1..).map(f64::from).zip(values.to_vec());
        Chart::new(name, "draw", "nats")
            .with(Series::dots("random θ", numbered(&self.other_thetas)))
            .with(Series::dots("random design", numbered(&self.other_designs)))
            .with(Series::line("the design at its worst θ", [(1.0, self.own), (64.0, self.own)]))
            .draw()
    }
}

pub fn check(sizes: Sizes) -> Result<Findings> {
    let (paper, noise) = (Paper::new(sizes.cells, &grid(8))?, paper_noise(&grid(8))?);
    let space = DesignSpace::new(64, &Constraints::budget(8))?;
    let (designs, thetas) = (roed::random_designs(&space, 64, SEED), random_thetas(&noise, 64));

    let mut findings = Findings::default();
    let (mut by_utility, mut by_low_rank, mut unconverged) = (Vec::new(), Vec::new(), 0);
    for seed in SEEDS {
        let ensemble = Sampler::at_map_points(&paper.model, &paper.prior, &noise, MapOptions::default(), seed)?
            .ensemble(SAMPLES, &Request::new(0..64))?;
        let utility = GramUtility::new(&ensemble, &noise, Sensors::single(64), Criterion::FixedMap)?;
        let options = SearchOptions::default().with_method(Method::PolicyGradient).with_seed(seed);
        let found = roed::search(&Objective::new(&utility)?, &space, &options, &mut unobserved)?;
        if seed == SEED {
            findings.figures = search_figures(&found)?;
        }

        by_utility
            .push(Standing::of(&found, &designs, &thetas, &mut |design, theta| Ok(utility.value(design, theta)?))?);
        let low_rank = LowRankEig::new(&paper.model, &paper.prior, SAMPLES, seed)?;
        by_low_rank.push(Standing::of(&found, &designs, &thetas, &mut |design, theta| {
            let estimate = low_rank.estimate(&NoiseFactor::new(&noise, theta, design)?)?;
            unconverged += estimate.unconverged;
            Ok(estimate.gain.value)
        })?);
    }

    let mut panels = Vec::new();
    for (name, standings) in [("utility", by_utility), ("low-rank EIG", by_low_rank)] {
        let leads: Vec<f64> = standings.iter().map(|at| at.own - greatest(&at.other_designs)).collect();
        findings.above_for_each_seed(format!("{name}: its lead on 64 random designs at its worst θ"), &leads, 0.0);
        let rises: Vec<f64> = standings.iter().map(|at| least(&at.other_thetas) - at.own).collect();
        findings.above_for_each_seed(format!("{name}: its least rise from there at 64 random θ"), &rises, 0.0);
        panels.push(standings[0].chart(name)?);
    }
    let solved = 129 * SAMPLES * SEEDS.len();
    findings.notes.push(format!("{unconverged} of the low-rank EIG's {solved} MAP points did not converge."));
    let caption = "Figure 5. The design at its worst θ, against random θ and against random designs.";
    findings.figures.push(Figure { caption, panels });
    Ok(findings)
}

fn search_figures(found: &Solution) -> Result<Vec<Figure>> {
    let trace = |name, pick: fn(&PolicyStep) -> f64| {
        Series::line(name, (1..).map(f64::from).zip(found.policy_steps.iter().map(pick)))
    };
    let scores = Chart::new("Designs drawn from the policy", "step", "least utility on the scenarios")
        .with(trace("least", |step| step.min).muted())
        .with(trace("greatest", |step| step.max).muted())
        .with(trace("mean", |step| step.mean));
    let updates = Chart::new("The policy's update", "step", "norm").with(trace("", |step| step.update));

    let places: Vec<(f64, f64)> = grid(8).into_iter().map(Into::into).collect();
    let design = Chart::new("The design", "x", "y")
        .with(Series::dots("", places.clone()).muted())
        .with(Series::dots("", found.design.iter().map(|&sensor| places[sensor])).sized([10.0]));
    let policy = Chart::new("The policy: area is probability", "x", "y")
        .with(Series::dots("", places).sized(found.policy.iter().map(|p| (10.0 * p.sqrt()).max(1.0))));
    Ok(vec![
        Figure {
            caption: "Figure 3. Algorithm 1's progress. A scenario is sought after every five steps.",
            panels: vec![scores.draw()?, updates.draw()?],
        },
        Figure {
            caption: "Figure 4. The design, and the policy from which it was drawn.",
            panels: vec![design.draw()?, policy.draw()?],
        },
    ])
}
