//! Each criterion and linearisation against the true expected information gain.

use bayes::{MapOptions, NoiseFactor};
use eig::{Criterion, GramUtility, Request, Sampler, Sensors};
use fixtures::{Paper, Result, grid, paper_noise};
use roed::{Constraints, DesignSpace};

use super::chart::{Chart, Series};
use super::statistics::{greatest, least, mean, median, pearson, random_thetas};
use super::{Figure, Findings, SAMPLES, SEED, Sizes, Valuation};

/// The paper's figure for two sensors. For 64 it says only "strong", and it does not compare designs.
const ACROSS_THETAS: f64 = 0.99;
const ACROSS_DESIGNS: f64 = 0.9;

type Table = Vec<Vec<f64>>;

fn row_correlations(x: &Table, y: &Table) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| pearson(x, y)).collect()
}

fn transpose(table: &Table) -> Table {
    (0..table[0].len()).map(|column| table.iter().map(|row| row[column]).collect()).collect()
}

pub fn check(sizes: Sizes) -> Result<Findings> {
    let (paper, noise) = (Paper::new(sizes.cells, &grid(8))?, paper_noise(&grid(8))?);
    let (designs, thetas) =
        (roed::random_designs(&DesignSpace::new(64, &Constraints::budget(8))?, 32, SEED), random_thetas(&noise, 32));
    let table = |value: Valuation<'_>| -> Result<Table> {
        designs.iter().map(|design| thetas.iter().map(|theta| value(design, theta)).collect()).collect()
    };
    let (monte_carlo, mut doubtful, mut biases) = (sizes.monte_carlo(&paper.model, &paper)?, 0, Vec::new());
    let truths = table(&mut |design, theta| {
        let estimate = monte_carlo.estimate(&NoiseFactor::new(&noise, theta, design)?)?;
        doubtful += usize::from(estimate.inner_too_small);
        biases.push(estimate.bias);
        Ok(estimate.gain.value)
    })?;

    let (mut findings, mut panels) = (Findings::default(), Vec::new());
    let mut summary = Chart::new("Pearson across θ", "design", "correlation with Monte Carlo");
    let at_map = Sampler::at_map_points(&paper.model, &paper.prior, &noise, MapOptions::default(), SEED)?;
    for (place, sampler) in [("MAP", at_map), ("prior", Sampler::at_prior_draws(&paper.model, &paper.prior, SEED))] {
        let ensemble = sampler.ensemble(SAMPLES, &Request::new(0..64))?;
        for (name, criterion) in [("fixed-map", Criterion::FixedMap), ("information-gain", Criterion::InformationGain)]
        {
            let (utility, label) =
                (GramUtility::new(&ensemble, &noise, Sensors::single(64), criterion)?, format!("{name} at {place}"));
            let values = table(&mut |design, theta| Ok(utility.value(design, theta)? - utility.offset()))?;
            let (across_thetas, across_designs) =
                (row_correlations(&values, &truths), row_correlations(&transpose(&values), &transpose(&truths)));
            for (across, each, correlations, strong) in
                [("θ", "design", &across_thetas, ACROSS_THETAS), ("designs", "θ", &across_designs, ACROSS_DESIGNS)]
            {
                let measured = format!("least {:.3}, median {:.3}", least(correlations), median(correlations));
                findings.claim(
                    format!("{label}: Pearson across {across}, for each {each}"),
                    format!("> {strong}"),
                    measured,
                    least(correlations) > strong,
                );
            }
            let errors: Vec<f64> = values
                .concat()
                .iter()
                .zip(truths.concat())
                .map(|(value, truth)| 100.0 * (value / truth - 1.0))
                .collect();
            findings.notes.push(format!(
                "Bias of {label}, without C_i: {:+.0}% on average, from {:+.0}% to {:+.0}%.",
                mean(&errors),
                least(&errors),
                greatest(&errors)
            ));

            summary = summary.with(Series::dots(&label, (1..).map(f64::from).zip(across_thetas)));
            let diagonal = [least(&truths.concat()), greatest(&truths.concat())].map(|end| (end, end));
            let scatter = (0..4).map(|at| {
                Series::dots(&format!("design {}", at + 1), truths[at].iter().copied().zip(values[at].iter().copied()))
            });
            panels.push(
                scatter
                    .fold(
                        Chart::new(&label, "Monte Carlo EIG", "utility without C_i")
                            .with(Series::line("equal", diagonal).muted()),
                        Chart::with,
                    )
                    .draw()?,
            );
        }
    }
    let large =
        Sampler::at_prior_draws(&paper.model, &paper.prior, SEED).ensemble(16 * SAMPLES, &Request::new(0..64))?;
    let utility = GramUtility::new(&large, &noise, Sensors::single(64), Criterion::InformationGain)?;
    let steadier = row_correlations(
        &transpose(&table(&mut |design, theta| Ok(utility.value(design, theta)?))?),
        &transpose(&truths),
    );
    let (samples, lowest, middle) = (large.sample_count(), least(&steadier), median(&steadier));
    findings.notes.push(format!(
        "With {samples} samples, information-gain at prior has across designs least {lowest:.3}, median {middle:.3}."
    ));
    findings.notes.push(format!("The inner sample was too small for {doubtful} of the 1024 Monte Carlo values; their own bias is about {:+.3} nats.", mean(&biases)));
    panels.push(summary.draw()?);
    findings.figures.push(Figure { caption: "Figure 6. Four of the random designs at 32 random θ against Monte Carlo, and the correlation for all 32.", panels });
    Ok(findings)
}
