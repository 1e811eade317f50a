//! Each criterion and linearisation against the true expected information gain.

use bayes::{MapOptions, NoiseFactor, NoiseFamily};
use eig::{Criterion, Ensemble, GramUtility, Sampler, Sensors};
use fixtures::{Paper, Result, grid, paper_noise};
use roed::{Constraints, DesignSpace};

use super::chart::{Chart, Series};
use super::statistics::{greatest, least, mean, pearson, random_thetas};
use super::{Figure, Findings, SEED, SEEDS, Sizes, Valuation, large_and_small};

const MANY_SAMPLES: usize = 512;
const OUTER_SAMPLES: usize = 2000;
const CRITERIA: [(&str, Criterion); 2] =
    [("fixed-map", Criterion::FixedMap), ("information-gain", Criterion::InformationGain)];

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

struct Experiment {
    noise: NoiseFamily,
    designs: Vec<Vec<usize>>,
    thetas: Vec<Vec<f64>>,
}

impl Experiment {
    fn table(&self, value: Valuation<'_>) -> Result<Table> {
        self.designs.iter().map(|design| self.thetas.iter().map(|theta| value(design, theta)).collect()).collect()
    }

    /// Without `C_i`.
    fn values(&self, ensemble: &Ensemble, criterion: Criterion) -> Result<Table> {
        let utility = GramUtility::new(ensemble, &self.noise, Sensors::single(64), criterion)?;
        self.table(&mut |design, theta| Ok(utility.value(design, theta)? - utility.offset()))
    }

    /// With a note on their own quality.
    fn truths(&self, paper: &Paper, sizes: Sizes) -> Result<(Table, String)> {
        let monte_carlo = sizes.monte_carlo(&paper.model, paper, OUTER_SAMPLES)?;
        let (mut doubtful, mut biases) = (0, Vec::new());
        let truths = self.table(&mut |design, theta| {
            let estimate = monte_carlo.estimate(&NoiseFactor::new(&self.noise, theta, design)?)?;
            doubtful += usize::from(estimate.inner_too_small);
            biases.push(estimate.bias);
            Ok(estimate.gain.value)
        })?;
        let note = format!(
            "Each seed has {MANY_SAMPLES} samples, and Monte Carlo {OUTER_SAMPLES} outer ones. Its inner sample was too small \
             for {doubtful} of the 1024 values; their own bias is about {:+.3} nats.",
            mean(&biases)
        );
        Ok((truths, note))
    }
}

pub fn check(sizes: Sizes) -> Result<Findings> {
    let (paper, noise) = (Paper::new(sizes.cells, &grid(8))?, paper_noise(&grid(8))?);
    let designs = roed::random_designs(&DesignSpace::new(64, &Constraints::budget(8))?, 32, SEED);
    let experiment = Experiment { designs, thetas: random_thetas(&noise, 32), noise };
    let (truths, note) = experiment.truths(&paper, sizes)?;

    let mut findings = Findings { notes: vec![note], ..Findings::default() };
    let mut panels = Vec::new();
    let mut summary = Chart::new("Pearson across θ", "design", "correlation with Monte Carlo");
    for place in ["MAP", "prior"] {
        let ensembles_of = |seed| {
            let sampler = match place {
                "MAP" => {
                    Sampler::at_map_points(&paper.model, &paper.prior, &experiment.noise, MapOptions::default(), seed)?
                }
                _ => Sampler::at_prior_draws(&paper.model, &paper.prior, seed),
            };
            large_and_small(&sampler, 64, MANY_SAMPLES)
        };
        let ensembles = SEEDS.into_iter().map(ensembles_of).collect::<Result<Vec<_>>>()?;
        for (name, criterion) in CRITERIA {
            let label = format!("{name} at {place}");
            let tables_of = |[large, small]: &[Ensemble; 2]| {
                Ok([experiment.values(large, criterion)?, experiment.values(small, criterion)?])
            };
            let tables = ensembles.iter().map(tables_of).collect::<Result<Vec<_>>>()?;
            judge(&label, &tables, &truths, &mut findings);

            let drawn = &tables[0][1];
            summary = summary.with(Series::dots(&label, (1..).map(f64::from).zip(row_correlations(drawn, &truths))));
            panels.push(scatter(&label, drawn, &truths)?);
        }
    }
    panels.push(summary.draw()?);
    let caption =
        "Figure 6. Four of the random designs at 32 random θ against Monte Carlo, and the correlation for all 32.";
    findings.figures.push(Figure { caption, panels });
    Ok(findings)
}

/// `tables` has each seed's values, on many samples and on few.
fn judge(label: &str, tables: &[[Table; 2]], truths: &Table, findings: &mut Findings) {
    let least_of = |correlations: &dyn Fn(&Table) -> Vec<f64>| -> Vec<[f64; 2]> {
        tables.iter().map(|pair| pair.each_ref().map(|values| least(&correlations(values)))).collect()
    };
    let across_thetas = least_of(&|values| row_correlations(values, truths));
    findings.above_in_the_limit(format!("{label}: least Pearson across θ"), &across_thetas, ACROSS_THETAS);
    let across_designs = least_of(&|values| row_correlations(&transpose(values), &transpose(truths)));
    findings.above_in_the_limit(format!("{label}: least Pearson across designs"), &across_designs, ACROSS_DESIGNS);

    let truths = truths.concat();
    let values = tables.iter().flat_map(|[large, _]| large.concat());
    let errors: Vec<f64> =
        values.zip(truths.iter().cycle()).map(|(value, truth)| 100.0 * (value / truth - 1.0)).collect();
    let (mean, least, greatest) = (mean(&errors), least(&errors), greatest(&errors));
    findings
        .notes
        .push(format!("Bias of {label}, without C_i: {mean:+.0}% on average, from {least:+.0}% to {greatest:+.0}%."));
}

fn scatter(label: &str, values: &Table, truths: &Table) -> Result<String> {
    let diagonal = [least(&truths.concat()), greatest(&truths.concat())].map(|end| (end, end));
    let mut chart =
        Chart::new(label, "Monte Carlo EIG", "utility without C_i").with(Series::line("equal", diagonal).muted());
    for at in 0..4 {
        let points = truths[at].iter().copied().zip(values[at].iter().copied());
        chart = chart.with(Series::dots(&format!("design {}", at + 1), points));
    }
    chart.draw()
}
