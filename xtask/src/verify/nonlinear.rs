//! What roed's defaults give on models that are far from linear, and how often its check fires on one that is not.

use bayes::Interval;
use eig::Runs;
use fixtures::{Paper, Result, grid, nonlinear};
use study::{Linearize, Options, Outcome, Problem, Study};

use super::statistics::greatest;
use super::{Findings, SEED, SEEDS, Sizes};

/// The judge's draws are none of those that a study makes.
const JUDGES_SEED: u64 = 1000;

const JUDGES_RUNS: usize = 32_768;
/// An estimate takes its truths from a table's first runs, and this many leave it an error of over 1%.
const TRUTHS_IN_A_SET: usize = 1024;
const FALSE_ALARM_SEEDS: u64 = 50;

/// The sensors of the paper's grid that are best by the information gain on hIPPYlib's Gram matrices.
const PAPERS_DESIGN: [usize; 8] = [8, 15, 19, 24, 39, 44, 48, 55];

type Maker = fn() -> Result<nonlinear::Problem>;

const PROBLEMS: [Maker; 6] = [
    nonlinear::diffusion,
    nonlinear::oscillator,
    nonlinear::pharmaco,
    nonlinear::plume,
    nonlinear::scalar,
    nonlinear::seismic,
];

pub fn check(sizes: Sizes) -> Result<Findings> {
    let mut findings = Findings::default();
    for make in PROBLEMS {
        judge_defaults(make, &mut findings)?;
    }
    on_papers_problem(sizes, &mut findings)?;
    Ok(findings)
}

/// The problem as a user would pose it, with every default but for the comparisons, which do not bear on the design.
fn study_of(make: Maker, seed: u64) -> Result<Study> {
    let known = make()?;
    let names = known.names.iter().flat_map(|name| vec![name; known.readings_per_sensor]);
    let problem = Problem::new(known.model, known.prior).with_sensor_names(names).with_budget(known.budget);
    let problem = problem.with_noise_std(Interval::known(known.noise_std)).with_seed(seed);
    Ok(Study::new(problem.with_keys("assess = { random_designs = 0, sensor_worth = false, worth = false }")?)?)
}

fn judge_defaults(make: Maker, findings: &mut Findings) -> Result<()> {
    let known = make()?;
    let name = known.name;
    let table = known.rows_of_runs(JUDGES_RUNS, JUDGES_SEED)?;
    let best = true_gain(&known, &table, &known.best.design)?;
    let what = format!("{name}: the judge's error on the best known design");
    below(findings, what, (best / known.best.gain - 1.0).abs(), 0.02);
    let mut loss = 0.0;
    let mut errors = Vec::new();
    let mut from_runs = 0;
    for seed in SEEDS {
        let outcome = study_of(make, seed)?.run(&Options::default().with_fields(false))?;
        let design: Vec<usize> =
            (0..known.names.len()).filter(|&at| outcome.design.contains(&known.names[at])).collect();
        let truth = true_gain(&known, &table, &design)?;
        loss += (1.0 - truth / best) / SEEDS.len() as f64;
        errors.push((outcome.worst_case.utility / truth - 1.0).abs());
        from_runs += usize::from(outcome.linearize == Some(Linearize::None));
    }
    below(findings, format!("{name}: the mean share of the best true gain that is lost"), loss, 0.025);
    below(findings, format!("{name}: the largest error of the value that is reported"), greatest(&errors), 0.1);

    let names: Vec<&String> = known.linearized.design.iter().map(|&sensor| &known.names[sensor]).collect();
    let bracketed = study_of(make, SEED)?.evaluate(&names, &true_gain_options())?;
    below(findings, format!("{name}: the width of the true gain's bracket"), width(&bracketed)?, 0.07);
    findings.notes.push(format!("On {name}, {from_runs} of {} seeds went on without linearising.", SEEDS.len()));
    Ok(())
}

/// The mean of estimates in which each run of the table is a truth once.
fn true_gain(known: &nonlinear::Problem, table: &[f64], design: &[usize]) -> Result<f64> {
    let noise = known.noise_of(design)?;
    let sets = JUDGES_RUNS / TRUTHS_IN_A_SET;
    let mut rows = table.to_vec();
    let mut sum = 0.0;
    for set in 0..sets {
        let runs = Runs::new(JUDGES_RUNS, rows.len() / JUDGES_RUNS, rows.clone())?;
        sum += runs.gain(&noise, JUDGES_SEED + set as u64)?.value;
        rows.chunks_exact_mut(JUDGES_RUNS).for_each(|row| row.rotate_left(TRUTHS_IN_A_SET));
    }
    Ok(sum / sets as f64)
}

fn on_papers_problem(sizes: Sizes, findings: &mut Findings) -> Result<()> {
    let all = grid(8);
    let points = PAPERS_DESIGN.map(|sensor| all[sensor]);
    let names: Vec<String> = (0..points.len()).map(|sensor| format!("s{sensor}")).collect();
    let paper = Paper::new(sizes.cells, &points)?;
    let problem = Problem::new(paper.model, paper.prior).with_points(&points).with_linearize(Linearize::Prior);
    let problem = problem.with_derivative_check(false).with_noise_std(Interval::new(0.05, 0.15)).with_keys(
        "noise = { correlation = 'separable-exponential', length = { min = 0.01, max = 2.0 } }
         assess = { random_designs = 0, sensor_worth = false, worth = false, fresh_samples = 0 }",
    )?;

    let mut alarms = 0;
    for seed in 1..=FALSE_ALARM_SEEDS {
        let study = Study::new(problem.clone().with_seed(seed))?;
        let outcome = study.evaluate(&names, &Options::default().with_fields(false))?;
        alarms += usize::from(outcome.linearization.held != Some(true));
    }
    let what = format!("the paper's problem: the seeds, of {FALSE_ALARM_SEEDS}, for which the check fires");
    findings.claim(what, "≤ 1", alarms.to_string(), alarms <= 1);
    let bracketed = Study::new(problem)?.evaluate(&names, &true_gain_options())?;
    below(findings, "the paper's problem: the width of the true gain's bracket".into(), width(&bracketed)?, 0.05);
    Ok(())
}

fn true_gain_options() -> Options<'static> {
    Options::default().with_fields(false).with_true_gain(true)
}

fn width(outcome: &Outcome) -> Result<f64> {
    let bracket = outcome.true_gain.as_ref().ok_or("the true gain is missing")?;
    Ok((bracket.upper - bracket.lower) / bracket.lower)
}

fn below(findings: &mut Findings, what: String, share: f64, most: f64) {
    findings.claim(what, format!("< {:.1}%", 100.0 * most), format!("{:.1}%", 100.0 * share), share < most);
}
