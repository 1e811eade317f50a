use bayes::{MapOptions, NoiseFactor};
use eig::{Criterion, GramUtility, LowRankEig, Request, Sampler, Sensors};
use fixtures::{Paper, Result, grid, paper_noise};
use roed::{Constraints, DesignSpace, Method, Objective, PolicyStep, SearchOptions, Solution, unobserved};

use super::chart::{Chart, Series};
use super::statistics::{greatest, least, random_thetas};
use super::{Figure, Findings, SAMPLES, SEED, Sizes, Valuation};

pub fn check(sizes: Sizes) -> Result<Findings> {
    let (paper, noise) = (Paper::new(sizes.cells, &grid(8))?, paper_noise(&grid(8))?);
    let ensemble = Sampler::at_map_points(&paper.model, &paper.prior, &noise, MapOptions::default(), SEED)?
        .ensemble(SAMPLES, &Request::new(0..64))?;
    let (utility, space) = (
        GramUtility::new(&ensemble, &noise, Sensors::single(64), Criterion::FixedMap)?,
        DesignSpace::new(64, &Constraints::budget(8))?,
    );
    let mut options = SearchOptions::default();
    (options.method, options.seed) = (Method::PolicyGradient, SEED);
    let found = roed::search(&Objective::new(&utility)?, &space, &options, &mut unobserved)?;
    let (designs, thetas) = (roed::random_designs(&space, 64, SEED), random_thetas(&noise, 64));

    let mut findings = Findings { figures: search_figures(&found)?, ..Findings::default() };
    let mut compare = |name: &str, value: Valuation<'_>| {
        let own = value(&found.design, &found.worst_case.theta)?;
        let other_designs =
            designs.iter().map(|design| value(design, &found.worst_case.theta)).collect::<Result<Vec<_>>>()?;
        let other_thetas = thetas.iter().map(|theta| value(&found.design, theta)).collect::<Result<Vec<_>>>()?;
        findings.above(
            format!("{name}: the design beats 64 random designs at its worst θ"),
            own,
            greatest(&other_designs),
        );
        findings.above(
            format!("{name}: 64 random θ all give the design more than its worst"),
            least(&other_thetas),
            own,
        );
        let numbered = |values: Vec<f64>| (1..).map(f64::from).zip(values);
        Chart::new(name, "draw", "nats")
            .with(Series::dots("random θ", numbered(other_thetas)))
            .with(Series::dots("random design", numbered(other_designs)))
            .with(Series::line("the design at its worst θ", [(1.0, own), (64.0, own)]))
            .draw()
    };
    let (low_rank, mut unconverged) = (LowRankEig::new(&paper.model, &paper.prior, SAMPLES, SEED)?, 0);
    let panels = vec![
        compare("utility", &mut |design, theta| Ok(utility.value(design, theta)?))?,
        compare("low-rank EIG", &mut |design, theta| {
            let estimate = low_rank.estimate(&NoiseFactor::new(&noise, theta, design)?)?;
            unconverged += estimate.unconverged;
            Ok(estimate.gain.value)
        })?,
    ];
    findings.notes.push(format!("{unconverged} of the low-rank EIG's {} MAP points did not converge.", 129 * SAMPLES));
    findings.figures.push(Figure {
        caption: "Figure 5. The design at its worst θ, against random θ and against random designs.",
        panels,
    });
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
