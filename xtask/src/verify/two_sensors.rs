use bayes::{Interval, MapOptions, NoiseFactor, NoiseFamily};
use eig::{Criterion, Ensemble, GramUtility, Request, Sampler, Sensors};
use fixtures::{Paper, Result};
use roed::{Constraints, DesignSpace, Method, Objective, SearchOptions, unobserved};

use super::chart::{Chart, Series};
use super::statistics::{greatest, least, pearson, random_thetas};
use super::{Figure, Findings, SAMPLES, SEED, Sizes};

const DESIGNS: [(&str, &[usize]); 3] = [("(1, 0)", &[0]), ("(0, 1)", &[1]), ("(1, 1)", &[0, 1])];

fn wider() -> Interval {
    Interval::new(0.01, 0.25)
}

fn experiment(paper: &Paper, std: Interval, samples: usize, seed: u64) -> Result<(NoiseFamily, Ensemble)> {
    let noise = NoiseFamily::uniform(2, std)?.with_constant_correlation(Interval::new(0.0, 0.99))?;
    let ensemble = Sampler::at_map_points(&paper.model, &paper.prior, &noise, MapOptions::default(), seed)?
        .ensemble(samples, &Request::new(0..2))?;
    Ok((noise, ensemble))
}

/// For each design, at each `θ`.
fn table(thetas: &[Vec<f64>], mut value: impl FnMut(&[usize], &[f64]) -> Result<f64>) -> Result<Vec<Vec<f64>>> {
    DESIGNS.iter().map(|(_, design)| thetas.iter().map(|theta| value(design, theta)).collect()).collect()
}

pub fn check(sizes: Sizes) -> Result<Findings> {
    let (paper, mut findings) = (Paper::new(sizes.cells, &[[0.5, 0.25], [0.5, 0.75]])?, Findings::default());
    let (noise, ensemble) = experiment(&paper, Interval::new(0.05, 0.15), SAMPLES, SEED)?;
    let utility = GramUtility::new(&ensemble, &noise, Sensors::single(2), Criterion::FixedMap)?;
    let mut options = SearchOptions::default();
    (options.method, options.seed) = (Method::PolicyGradient, SEED);
    let found = roed::search(
        &Objective::new(&utility)?,
        &DesignSpace::new(2, &Constraints::budget_range(0..=2))?,
        &options,
        &mut unobserved,
    )?;
    findings.claim(
        "the policy degenerates to both on",
        "both > 0.99",
        format!("{:.4?}", found.policy),
        least(&found.policy) > 0.99 && found.design == [0, 1],
    );

    let thetas = random_thetas(&noise, 64);
    let values = table(&thetas, |design, theta| Ok(utility.value(design, theta)?))?;
    let worst: Vec<usize> = values.iter().filter_map(|row| row.iter().position(|&value| value == least(row))).collect();
    findings.claim(
        "designs differ in the worst of 64 random θ",
        "not all the same θ",
        format!("θ numbers {worst:?}"),
        worst.iter().any(|&at| at != worst[0]),
    );
    findings.notes.push(format!(
        "With both on, the worst (σ₁, σ₂, ρ) is {:.3?}: ρ lies inside its range.",
        found.worst_case.theta
    ));
    findings.figures.push(objective_figure(&values, &worst, utility.offset(), &found.policy)?);

    let (noise, ensemble) = experiment(&paper, wider(), SAMPLES, SEED)?;
    let (utility, thetas) =
        (GramUtility::new(&ensemble, &noise, Sensors::single(2), Criterion::FixedMap)?, random_thetas(&noise, 32));
    let (monte_carlo, mut doubtful) = (sizes.monte_carlo(&paper.model, &paper)?, 0);
    let values = table(&thetas, |design, theta| Ok(utility.value(design, theta)?))?;
    let truths = table(&thetas, |design, theta| {
        let estimate = monte_carlo.estimate(&NoiseFactor::new(&noise, theta, design)?)?;
        doubtful += usize::from(estimate.inner_too_small);
        Ok(estimate.gain.value)
    })?;
    let mut chart = Chart::new("On the wider Θ", "Monte Carlo EIG", "utility");
    for ((name, _), (values, truths)) in DESIGNS.iter().zip(values.iter().zip(&truths)) {
        findings.above(
            format!("Pearson with Monte Carlo on the wider Θ, design {name}"),
            pearson(values, truths),
            0.99,
        );
        chart = chart.with(Series::dots(name, truths.iter().copied().zip(values.iter().copied())));
    }
    findings.above("the same over all three designs", pearson(&values.concat(), &truths.concat()), 0.99);
    findings.notes.extend(other_ensembles(&paper, &thetas, &truths)?);
    findings.notes.push(format!("The inner sample was too small for {doubtful} of the 96 Monte Carlo values."));
    findings.figures.push(Figure {
        caption: "Figure 2. The utility against double-loop Monte Carlo, for each design at 32 random θ.",
        panels: vec![chart.draw()?],
    });
    Ok(findings)
}

/// Tells the luck of one ensemble from the criterion's own error.
fn other_ensembles(paper: &Paper, thetas: &[Vec<f64>], truths: &[Vec<f64>]) -> Result<Vec<String>> {
    let correlations = |samples, seed| {
        let (noise, ensemble) = experiment(paper, wider(), samples, seed)?;
        let of = |criterion| {
            let utility = GramUtility::new(&ensemble, &noise, Sensors::single(2), criterion)?;
            let values = table(thetas, |design, theta| Ok(utility.value(design, theta)?))?;
            Ok([pearson(&values[2], &truths[2]), pearson(&values.concat(), &truths.concat())])
        };
        [Criterion::FixedMap, Criterion::InformationGain].into_iter().map(of).collect::<Result<Vec<_>>>()
    };
    let others = (1..=8).map(|step| Ok(correlations(SAMPLES, SEED + step)?[0])).collect::<Result<Vec<_>>>()?;
    let [both_on, pooled] = [0, 1]
        .map(|at| others.iter().map(|pair| pair[at]).collect::<Vec<_>>())
        .map(|all| [least(&all), greatest(&all)]);
    let large = correlations(16 * SAMPLES, SEED)?;
    Ok(vec![
        format!("With eight other seeds, those last two lie in {both_on:.4?} and {pooled:.4?}."),
        format!("With {} samples they are {:.4?}, and for information-gain {:.4?}.", 16 * SAMPLES, large[0], large[1]),
    ])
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
