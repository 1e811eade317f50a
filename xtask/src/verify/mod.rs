//! Checks each claim of the paper, and draws a counterpart of each of its figures.

mod chart;
mod correlation;
mod cost;
mod exactness;
mod findings;
mod mesh;
mod nonlinear;
mod optimum;
mod page;
mod robustness;
mod sixty_four;
mod statistics;
mod two_sensors;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use clap::ValueEnum;
use eig::{Ensemble, MonteCarlo, MonteCarloOptions, Request, Sampler};
use findings::{Claim, Figure, Findings, Verdict};
use fixtures::{Paper, Result};

const SEED: u64 = 1;
/// A claim that rests on random samples is judged by each of these.
const SEEDS: [u64; 5] = [1, 2, 3, 4, 5];
/// The paper's number.
const SAMPLES: usize = 32;

#[derive(clap::Args)]
pub struct Options {
    /// Use the paper's sizes
    #[arg(long)]
    full: bool,
    /// Check only these groups of claims
    #[arg(long, value_delimiter = ',')]
    only: Vec<Group>,
    /// Where to write the page
    #[arg(long, value_name = "FILE", default_value = "target/verify.html")]
    page: PathBuf,
    /// The folder with hIPPYlib's values as JSON, in place of tests/data
    #[arg(long, value_name = "DIR")]
    reference: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Group {
    Hippylib,
    Routes,
    Linear,
    Cost,
    Mesh,
    TwoSensors,
    SixtyFour,
    Correlation,
    Robustness,
    Exchange,
    Proof,
    Nonlinear,
}

#[derive(Clone, Copy)]
struct Sizes {
    cells: usize,
    inner: usize,
}

impl Sizes {
    fn monte_carlo(self, model: &dyn bayes::Model, paper: &Paper, outer: usize) -> Result<MonteCarlo> {
        let options = MonteCarloOptions::default().with_outer(outer).with_inner(self.inner).with_seed(SEED);
        Ok(MonteCarlo::new(model, &paper.prior, &options, |_| ControlFlow::Continue(()))?)
    }
}

/// On `many` samples, and on the paper's number.
fn large_and_small(sampler: &Sampler<'_>, readings: usize, many: usize) -> Result<[Ensemble; 2]> {
    let (points, request) = (sampler.points(many)?, Request::new(0..readings).with_roots(false));
    Ok([sampler.ensemble_at(&points, &request)?, sampler.ensemble_at(&points[..SAMPLES], &request)?])
}

/// A value for each design and `θ`.
type Valuation<'a> = &'a mut dyn FnMut(&[usize], &[f64]) -> Result<f64>;

pub fn verify(options: &Options) -> Result<()> {
    let sizes = if options.full { Sizes { cells: 64, inner: 100_000 } } else { Sizes { cells: 32, inner: 20_000 } };
    let (start, mut sections) = (Instant::now(), Vec::new());
    println!("{:<6}{:<72}{:<28}measured", "", "claim", "expected");
    for group in Group::value_variants().iter().filter(|group| options.only.is_empty() || options.only.contains(group))
    {
        let (title, findings) = match group {
            Group::Hippylib => ("Agreement with hIPPYlib", exactness::hippylib(options.reference.as_deref())?),
            Group::Routes => ("The two routes agree", exactness::routes(sizes)?),
            Group::Linear => ("Linear model", exactness::linear(sizes)?),
            Group::Cost => ("Cost table", cost::check()?),
            Group::Mesh => ("Mesh independence", mesh::check()?),
            Group::TwoSensors => ("Two sensors", two_sensors::check(sizes)?),
            Group::SixtyFour => ("64 sensors", sixty_four::check(sizes)?),
            Group::Correlation => ("64 sensors, 32 designs × 32 θ", correlation::check(sizes)?),
            Group::Robustness => ("Robust against nominal, by true gain", robustness::check(sizes)?),
            Group::Exchange => ("The searches on hIPPYlib's Gram matrices", optimum::searches()?),
            Group::Proof => ("The proof on hIPPYlib's Gram matrices", optimum::proof(options.full)?),
            Group::Nonlinear => ("Models that are far from linear", nonlinear::check(sizes)?),
        };
        println!("\n{title}");
        for Claim { what, expected, measured, verdict } in &findings.claims {
            println!("{:<5} {what:<71} {expected:<27} {measured}", verdict.label());
        }
        findings.notes.iter().for_each(|note| println!("{:<6}{note}", ""));
        sections.push((title, findings));
    }

    options.page.parent().map(std::fs::create_dir_all).transpose()?;
    std::fs::write(&options.page, page::render(&sections, sizes))?;
    let (passed, failed): (Vec<_>, Vec<_>) =
        sections.iter().flat_map(|section| &section.1.claims).partition(|claim| claim.verdict == Verdict::Holds);
    println!(
        "\nFigures: {} ({:.0} s)\n{} passed, {} failed",
        options.page.display(),
        start.elapsed().as_secs_f64(),
        passed.len(),
        failed.len()
    );
    failed.first().map_or(Ok(()), |claim| Err(format!("a claim does not hold: {}", claim.what).into()))
}
