//! Both laws against enumeration, closed forms and their own samples.

mod enumeration;
mod large;
mod refusals;
mod sampling;

fn size(outcome: &[bool]) -> usize {
    outcome.iter().filter(|&&on| on).count()
}

/// Every outcome of `n` entries; number `k` spells `k` in binary, lowest bit first.
fn outcomes(n: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1usize << n).map(move |bits| (0..n).map(|i| bits >> i & 1 == 1).collect())
}

fn independent_pmf(p: &[f64], outcome: &[bool]) -> f64 {
    p.iter().zip(outcome).map(|(&p, &on)| if on { p } else { 1.0 - p }).product()
}

/// The conditional probability of each of [`outcomes`], or `None` if the condition is impossible.
fn enumerated_pmf(p: &[f64], min: usize, max: usize) -> Option<Vec<f64>> {
    let joint = |x: Vec<bool>| if (min..=max).contains(&size(&x)) { independent_pmf(p, &x) } else { 0.0 };
    let joint: Vec<_> = outcomes(p.len()).map(joint).collect();
    let total: f64 = joint.iter().sum();
    (total > 0.0).then(|| joint.iter().map(|joint| joint / total).collect())
}

fn enumerated_counts(p: &[f64]) -> Vec<f64> {
    let mut pmf = vec![0.0; p.len() + 1];
    for outcome in outcomes(p.len()) {
        pmf[size(&outcome)] += independent_pmf(p, &outcome);
    }
    pmf
}

/// Relative agreement, however small the numbers are.
#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    approx::assert_relative_eq!(found, expected, epsilon = 0.0, max_relative = tolerance);
}

/// Agreement of logarithms: absolute near 0, relative elsewhere.
#[track_caller]
fn assert_ln_close(found: f64, expected: f64, tolerance: f64) {
    approx::assert_relative_eq!(found, expected, epsilon = tolerance, max_relative = tolerance);
}
