use bayes::{Interval, MapOptions, NoiseFactor, NoiseFamily};
use eig::{Criterion, GramUtility, Request, Sampler, Sensors};
use fixtures::{Paper, Result};
use roed::{Constraints, DesignSpace, Method, Objective, SearchOptions, Solution, unobserved};

use super::chart::{Chart, Series};
use super::statistics::{least, pearson, random_thetas};
use super::{Figure, Findings, SAMPLES, SEED, SEEDS, Sizes, large_and_small};

const DESIGNS: [(&str, &[usize]); 3] = [("(1, 0)", &[0]), ("(0, 1)", &[1]), ("(1, 1)", &[0, 1])];
const MANY_SAMPLES: usize = 1024;
const OUTER_SAMPLES: usize = 8000;
/// A correlation over `Θ` is an expectation too: on the paper's few values of `θ` it scatters by 0.001.
const MANY_THETAS: usize = 256;
const FEW_THETAS: usize = 32;
const PAPERS_CORRELATION: f64 = 0.99;

fn noise(std: Interval) -> Result<NoiseFamily> {
    Ok(NoiseFamily::uniform(2, std)?.with_constant_correlation(Interval::new(0.0, 0.99))?)
}

fn sampler<'a>(paper: &'a Paper, noise: &NoiseFamily, seed: u64) -> Result<Sampler<'a>> {
    Ok(Sampler::at_map_points(&paper.model, &paper.prior, noise, MapOptions::default(), seed)?)
}

/// For each design, at each `θ`.
fn table(thetas: &[Vec<f64>], mut value: impl FnMut(&[usize], &[f64]) -> Result<f64>) -> Result<Vec<Vec<f64>>> {
    DESIGNS.iter().map(|(_, design)| thetas.iter().map(|theta| value(design, theta)).collect()).collect()
}

pub fn check(sizes: Sizes) -> Result<Findings> {
    let paper = Paper::new(sizes.cells, &[[0.5, 0.25], [0.5, 0.75]])?;
    let mut findings = Findings::default();
    search(&paper, &mut findings)?;
    against_monte_carlo(&paper, sizes, &mut findings)?;
    Ok(findings)
}

fn search(paper: &Paper, findings: &mut Findings) -> Result<()> {
    let noise = noise(Interval::new(0.05, 0.15))?;
    let space = DesignSpace::new(2, &Constraints::budget_range(0..=2))?;
    let thetas = random_thetas(&noise, 64);
    let (mut probabilities, mut distinct_worst_cases) = (Vec::new(), Vec::new());
    for seed in SEEDS {
        let ensemble = sampler(paper, &noise, seed)?.ensemble(SAMPLES, &Request::new(0..2))?;
        let utility = GramUtility::new(&ensemble, &noise, Sensors::single(2), Criterion::FixedMap)?;
        let usual = SearchOptions::default().with_method(Method::PolicyGradient).with_seed(seed);
        let mut patient = usual.clone();
        patient.policy.designs_per_step = MANY_SAMPLES;
        let search = |options| roed::search(&Objective::new(&utility)?, &space, options, &mut unobserved);
        let found = search(&usual)?;
        let both_on = |found: &Solution| if found.design == [0, 1] { least(&found.policy) } else { 0.0 };
        probabilities.push([both_on(&search(&patient)?), both_on(&found)]);

        let values = table(&thetas, |design, theta| Ok(utility.value(design, theta)?))?;
        let worst: Vec<usize> =
            values.iter().filter_map(|row| row.iter().position(|&value| value == least(row))).collect();
        distinct_worst_cases.push(worst.iter().collect::<std::collections::BTreeSet<_>>().len() as f64);
        if seed == SEED {
            let theta = &found.worst_case.theta;
            findings
                .notes
                .push(format!("With both on, the worst (σ₁, σ₂, ρ) is {theta:.3?}: ρ lies inside its range."));
            findings.figures.push(objective_figure(&values, &worst, utility.offset(), &found.policy)?);
        }
    }
    findings.notes.push(format!(
        "A policy stops once a step draws only one design, so it is judged at {MANY_SAMPLES} draws a step."
    ));
    findings.above_in_the_limit("the policy degenerates to both on: its least probability", &probabilities, 0.99);
    findings.above_for_each_seed("the designs' different worst cases, of 64 random θ", &distinct_worst_cases, 1.0);
    Ok(())
}

/// For each design, and then for all together.
fn correlations(values: &[Vec<f64>], truths: &[Vec<f64>]) -> Vec<f64> {
    let each = values.iter().zip(truths).map(|(values, truths)| pearson(values, truths));
    each.chain([pearson(&values.concat(), &truths.concat())]).collect()
}

fn against_monte_carlo(paper: &Paper, sizes: Sizes, findings: &mut Findings) -> Result<()> {
    let noise = noise(Interval::new(0.01, 0.25))?;
    let thetas = random_thetas(&noise, MANY_THETAS);
    // Two readings tell less than eight, and so need fewer inner samples.
    let monte_carlo = Sizes { inner: sizes.inner / 2, ..sizes }.monte_carlo(&paper.model, paper, OUTER_SAMPLES)?;
    let mut doubtful = 0;
    let truths = table(&thetas, |design, theta| {
        let estimate = monte_carlo.estimate(&NoiseFactor::new(&noise, theta, design)?)?;
        doubtful += usize::from(estimate.inner_too_small);
        Ok(estimate.gain.value)
    })?;
    let values = |ensemble: &eig::Ensemble, criterion| {
        let utility = GramUtility::new(ensemble, &noise, Sensors::single(2), criterion)?;
        table(&thetas, |design, theta| Ok(utility.value(design, theta)?))
    };

    let (mut by_seed, mut of_information) = (Vec::new(), Vec::new());
    for (place, seed) in SEEDS.into_iter().enumerate() {
        let [large, small] = large_and_small(&sampler(paper, &noise, seed)?, 2, MANY_SAMPLES)?;
        let at_few_thetas = |table: &[Vec<f64>]| -> Vec<Vec<f64>> {
            table.iter().map(|row| row[place * FEW_THETAS..][..FEW_THETAS].to_vec()).collect()
        };
        let (few_values, few_truths) = (at_few_thetas(&values(&small, Criterion::FixedMap)?), at_few_thetas(&truths));
        by_seed.push([
            correlations(&values(&large, Criterion::FixedMap)?, &truths),
            correlations(&few_values, &few_truths),
        ]);
        of_information.extend(correlations(&values(&large, Criterion::InformationGain)?, &truths));
        if seed == SEED {
            findings.figures.push(correlation_figure(&few_values, &few_truths)?);
        }
    }
    let names = DESIGNS.iter().map(|(name, _)| format!("design {name}")).chain(["all three designs".into()]);
    for (at, name) in names.enumerate() {
        let pairs: Vec<_> = by_seed.iter().map(|[large, small]| [large[at], small[at]]).collect();
        let what = format!("Pearson with Monte Carlo on the wider Θ, {name}");
        findings.above_in_the_limit(what, &pairs, PAPERS_CORRELATION);
    }
    findings.notes.extend([
        format!("Each seed has {MANY_SAMPLES} samples at {MANY_THETAS} θ, or {SAMPLES} at its own {FEW_THETAS}. Monte Carlo has {OUTER_SAMPLES} outer samples."),
        format!("For information-gain, the least of those correlations is {:.4}.", least(&of_information)),
        format!("The inner sample was too small for {doubtful} of the {} Monte Carlo values.", 3 * MANY_THETAS),
    ]);
    Ok(())
}

fn correlation_figure(values: &[Vec<f64>], truths: &[Vec<f64>]) -> Result<Figure> {
    let mut chart = Chart::new("On the wider Θ", "Monte Carlo EIG", "utility");
    for ((name, _), (values, truths)) in DESIGNS.iter().zip(values.iter().zip(truths)) {
        chart = chart.with(Series::dots(name, truths.iter().copied().zip(values.iter().copied())));
    }
    Ok(Figure {
        caption: "Figure 2. The utility against double-loop Monte Carlo, for each design at 32 random θ.",
        panels: vec![chart.draw()?],
    })
}

fn objective_figure(values: &[Vec<f64>], worst: &[usize], offset: f64, policy: &[f64]) -> Result<Figure> {
    let at_theta = |at: usize| [(0.0, offset), (1.0, values[0][at]), (2.0, values[1][at]), (3.0, values[2][at])];
    let mut scatter =
        Chart::new("Utility of each design", "design: 0 none, 1 = (1, 0), 2 = (0, 1), 3 = (1, 1)", "utility")
            .with(Series::dots("64 random θ", (0..values[0].len()).flat_map(at_theta)).muted());
    for ((name, _), &at) in DESIGNS.iter().zip(worst) {
        scatter = scatter.with(Series::line(&format!("worst θ of {name}"), at_theta(at)));
    }

    let expected = |at: usize, (p, q): (f64, f64)| {
        at_theta(at)
            .iter()
            .zip([(1.0 - p) * (1.0 - q), p * (1.0 - q), (1.0 - p) * q, p * q])
            .map(|(value, odds)| value.1 * odds)
            .sum::<f64>()
    };
    let policies: Vec<(f64, f64)> =
        (1..21 * 21).map(|at| (f64::from(at % 21) / 20.0, f64::from(at / 21) / 20.0)).collect();
    let lowest = |policy| (0..3).min_by(|&a, &b| expected(worst[a], policy).total_cmp(&expected(worst[b], policy)));
    let mut surfaces =
        Chart::new("Whose objective surface is lowest", "probability of sensor 1", "probability of sensor 2");
    for (index, (name, _)) in DESIGNS.iter().enumerate() {
        surfaces = surfaces.with(Series::dots(
            &format!("worst θ of {name}"),
            policies.iter().copied().filter(|&policy| lowest(policy) == Some(index)),
        ));
    }
    Ok(Figure {
        caption: "Figure 1. Left: the utility across designs. Right: the objective surfaces of those three θ cross, seen from below.",
        panels: vec![
            scatter.draw()?,
            surfaces.with(Series::dots("final policy", [(policy[0], policy[1])]).sized([8.0])).draw()?,
        ],
    })
}
