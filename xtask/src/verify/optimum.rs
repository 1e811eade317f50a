//! The searches and the proof, where NumPy and an independent enumeration have given the answer.

use std::time::Duration;

use eig::Criterion;
use fixtures::{PaperGrams, Result};
use roed::{Constraints, DesignSpace, Method, Objective, ProofOptions, SearchOptions, unobserved};

use super::Findings;
use super::statistics::{greatest, least, median};

pub fn searches() -> Result<Findings> {
    let (grams, space, mut findings) =
        (PaperGrams::load()?, DesignSpace::new(64, &Constraints::budget(8))?, Findings::default());
    let worst_cases = |criterion, method, seeds| {
        let (utility, mut options) = (grams.utility(criterion)?, SearchOptions::default());
        let from_seed = |seed| {
            (options.method, options.seed, options.worst_case.seed) = (method, seed, seed);
            Ok(roed::search(&Objective::new(&utility)?, &space, &options, &mut unobserved)?.worst_case.value)
        };
        (0..seeds).map(from_seed).collect::<Result<Vec<f64>>>()
    };
    for (name, criterion) in [("fixed-map", Criterion::FixedMap), ("information-gain", Criterion::InformationGain)] {
        let (best, reached): (f64, _) =
            (grams.expect(&format!("/{name}/best_worst_case"))?, least(&worst_cases(criterion, Method::Exchange, 20)?));
        findings.claim(
            format!("{name}: exchange, the least of 20 seeds"),
            format!("≥ {best:.6}"),
            format!("{reached:.6}"),
            reached > best - 1e-9,
        );
    }
    let best: f64 = grams.expect("/fixed-map/best_worst_case")?;
    let shares: Vec<f64> =
        worst_cases(Criterion::FixedMap, Method::PolicyGradient, 10)?.iter().map(|value| value / best).collect();
    findings.above("Algorithm 1: median share of the optimum over ten seeds", median(&shares), 0.97);
    let greedy = worst_cases(Criterion::FixedMap, Method::Greedy, 1)?[0] / best;
    findings.notes.push(format!(
        "Algorithm 1's share runs from {:.4} to {:.4}; greedy's is {greedy:.4}.",
        least(&shares),
        greatest(&shares)
    ));
    Ok(findings)
}

/// Starts from the runner-up, so the proof has to find the optimum itself. Unless `whole`, one sensor of both is taken as
/// installed, which leaves an eighth of the designs.
pub fn proof(whole: bool) -> Result<Findings> {
    const RUNNER_UP: [usize; 8] = [8, 12, 15, 24, 36, 39, 48, 55];
    let (constraints, designs) = if whole {
        (Constraints::budget(8), 4_426_165_368.0)
    } else {
        (Constraints::budget(7).with_installed(vec![8]), 553_270_671.0)
    };
    let (grams, space, mut options) =
        (PaperGrams::load()?, DesignSpace::new(64, &constraints)?, ProofOptions::default());
    options.time_limit = Duration::from_secs(3600);
    let proof = roed::prove(
        &Objective::new(&grams.utility(Criterion::FixedMap)?)?,
        &space,
        &RUNNER_UP,
        &options,
        &mut unobserved,
    )?;
    let (best, mut findings): (Vec<usize>, _) = (grams.expect("/fixed-map/best_design")?, Findings::default());
    findings.claim(
        if whole { "every design is covered" } else { "every design with sensor 8 is covered" },
        designs.to_string(),
        proof.covered.to_string(),
        proof.proven && proof.covered == designs,
    );
    let listed = |design: &[usize]| design.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
    findings.claim(
        "from the runner-up, it finds the known optimum",
        listed(&best),
        listed(&proof.design),
        proof.design == best,
    );
    findings.notes.push(format!(
        "It took {:.0} s; {} designs needed a worst-case search of their own.",
        proof.estimated_seconds, proof.survivors
    ));
    Ok(findings)
}
