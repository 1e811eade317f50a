//! Random small laws, with every range of sizes, against sums over all outcomes.

use cbern::{ConditionalBernoulli, Error, PoissonBinomial};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{assert_close, assert_ln_close, enumerated_counts, enumerated_pmf, outcomes};

/// Lists of up to eight entries: ordinary, at either end, and very near either end.
fn awkward_lists() -> impl Iterator<Item = Vec<f64>> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut entry = move || match rng.random_range(0..10) {
        0 => 0.0,
        1 => 1.0,
        2 | 3 => 10f64.powf(rng.random_range(-30.0..-2.0)),
        4 | 5 => 1.0 - 10f64.powf(rng.random_range(-15.0..-2.0)),
        _ => rng.random(),
    };
    (0..270).map(move |case| (0..case % 9).map(|_| entry()).collect())
}

fn ranges(n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..=n + 1).flat_map(move |min| (min..=n + 1).map(move |max| (min, max)))
}

fn for_each_law(check: impl Fn(&[f64], &ConditionalBernoulli, &[(Vec<bool>, f64)])) {
    for p in awkward_lists() {
        for (min, max) in ranges(p.len()) {
            match (ConditionalBernoulli::with_sizes(&p, min..=max), enumerated_pmf(&p, min, max)) {
                (Ok(law), Some(pmf)) => check(&p, &law, &outcomes(p.len()).zip(pmf).collect::<Vec<_>>()),
                (Err(Error::TooFewPossible { .. } | Error::TooManyCertain { .. }), None) => {}
                (law, pmf) => panic!("{p:?} with {min}..={max} gave {law:?}, but enumeration gave {pmf:?}"),
            }
        }
    }
}

#[test]
fn probabilities_match() {
    for_each_law(|_, law, pmf| {
        for (outcome, expected) in pmf {
            assert_close(law.pmf(outcome).unwrap(), *expected, 1e-13);
            assert_ln_close(law.ln_pmf(outcome).unwrap(), expected.ln(), 1e-13);
            assert_eq!(law.score(outcome).is_ok(), *expected > 0.0);
        }
    });
}

#[test]
fn inclusion_probabilities_match() {
    for_each_law(|p, law, pmf| {
        for i in 0..p.len() {
            let expected = pmf.iter().filter(|(outcome, _)| outcome[i]).map(|(_, mass)| mass).sum();
            assert_close(law.inclusion_probabilities()[i], expected, 1e-13);
        }
    });
}

#[test]
fn the_score_has_mean_zero_and_the_stated_variance() {
    for_each_law(|p, law, pmf| {
        let scores: Vec<_> =
            pmf.iter().filter(|(_, mass)| *mass > 0.0).map(|(x, mass)| (law.score(x).unwrap(), mass)).collect();
        let mut total = 0.0;
        for (i, variance) in law.score_variances().into_iter().enumerate() {
            let mean = |f: fn(f64) -> f64| scores.iter().map(|(score, mass)| *mass * f(score[i])).sum::<f64>();
            assert_close(mean(|s| s.max(0.0)), mean(|s| (-s).max(0.0)), 1e-13);
            assert_close(variance, mean(|s| s * s), 1e-13);
            assert!(variance == 0.0 || (0.0 < p[i] && p[i] < 1.0));
            total += mean(|s| s * s);
        }
        assert_close(law.score_variance(), total, 1e-13);
    });
}

#[test]
fn samples_lie_in_the_support_and_agree_with_their_indices() {
    for_each_law(|p, law, pmf| {
        let mut rng = ChaCha8Rng::seed_from_u64(p.iter().sum::<f64>().to_bits());
        for _ in 0..10 {
            let indices = law.sample_indices(&mut rng.clone());
            let outcome: Vec<bool> = rng.sample(law);
            assert!(pmf.iter().any(|(other, mass)| *other == outcome && *mass > 0.0));
            assert_eq!(indices, (0..p.len()).filter(|&i| outcome[i]).collect::<Vec<_>>());
        }
    });
}

#[test]
fn the_score_matches_finite_differences() {
    const STEP: f64 = 1e-6;
    let p = [0.3, 1.0, 0.85, 0.1, 0.0, 0.5, 0.62];
    for sizes in [3..=3, 2..=4, 0..=3, 3..=7, 0..=7] {
        let law = ConditionalBernoulli::with_sizes(&p, sizes.clone()).unwrap();
        for outcome in outcomes(p.len()).filter(|outcome| law.pmf(outcome).unwrap() > 0.0) {
            let ln_pmf = |i: usize, step: f64| {
                let mut moved = p;
                moved[i] += step;
                ConditionalBernoulli::with_sizes(&moved, sizes.clone()).unwrap().ln_pmf(&outcome).unwrap()
            };
            let score = law.score(&outcome).unwrap();
            assert_eq!([score[1], score[4]], [0.0, 0.0]);
            for i in [0, 2, 3, 5, 6] {
                let slope = (ln_pmf(i, STEP) - ln_pmf(i, -STEP)) / (2.0 * STEP);
                approx::assert_abs_diff_eq!(score[i], slope, epsilon = 1e-8);
            }
        }
    }
}

#[test]
fn the_law_of_the_count_matches() {
    for p in awkward_lists() {
        let law = PoissonBinomial::new(&p).unwrap();
        for (count, expected) in enumerated_counts(&p).into_iter().chain([0.0]).enumerate() {
            assert_close(law.pmf(count), expected, 1e-13);
            assert_ln_close(law.ln_pmf(count), expected.ln(), 1e-13);
        }
    }
}
