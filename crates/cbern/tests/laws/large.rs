//! Ten thousand entries and extreme probabilities, against closed forms and identities.

use cbern::{ConditionalBernoulli, PoissonBinomial};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{assert_close, assert_ln_close, size};

const N: usize = 10_000;
const SIZE: usize = 500;
const TINY: f64 = 1e-12;
const TOLERANCE: f64 = 1e-11;

fn ln_choose(n: usize, k: usize) -> f64 {
    (0..k.min(n - k)).map(|i| ((n - i) as f64 / (i + 1) as f64).ln()).sum()
}

/// Fisher's noncentral hypergeometric law: how many of `SIZE` fall in a group of `group` entries, whose odds are
/// `odds_ratio` times those of the rest. Gives the log-probabilities, from ratios of neighbours about the mode.
fn noncentral_hypergeometric(group: usize, odds_ratio: f64) -> Vec<f64> {
    let ratio =
        |j: usize| odds_ratio * ((group - j) * (SIZE - j)) as f64 / ((j + 1) * (N - group - SIZE + j + 1)) as f64;
    let most = group.min(SIZE);
    let mode = (0..most).find(|&j| ratio(j) < 1.0).unwrap_or(most);
    let ln_ratios = |range: std::ops::Range<usize>| range.map(|j| ratio(j).ln()).sum::<f64>();
    let terms: Vec<_> = (0..=most).map(|j| ln_ratios(mode..j) - ln_ratios(j..mode)).collect();
    let ln_total = terms.iter().map(|term| term.exp()).sum::<f64>().ln();
    terms.iter().map(|term| term - ln_total).collect()
}

#[test]
fn two_valued_probabilities_give_the_noncentral_hypergeometric_law() {
    let near_one = 1.0 - TINY;
    for (group, inside, outside) in [
        (2_000, 0.7, 0.2),
        (250, near_one, TINY),
        (500, near_one, TINY),
        (5_000, near_one, TINY),
        (1_000, TINY, near_one),
        (1_000, 3.0 * TINY, TINY),
        (1_000, near_one, 1.0 - 3.0 * TINY),
    ] {
        let stride = N / group;
        let p: Vec<_> = (0..N).map(|i| if i % stride == 0 { inside } else { outside }).collect();
        let law = ConditionalBernoulli::new(&p, SIZE).unwrap();
        let ln_pmf = noncentral_hypergeometric(group, inside / (1.0 - inside) * (1.0 - outside) / outside);
        let mean = |f: &dyn Fn(usize) -> usize, among: usize| {
            ln_pmf.iter().enumerate().map(|(j, ln)| f(j) as f64 * ln.exp()).sum::<f64>() / among as f64
        };
        let within = (mean(&|j| j, group), mean(&|j| group - j, group));
        let without = (mean(&|j| SIZE - j, N - group), mean(&|j| N - group - (SIZE - j), N - group));

        let typical: Vec<bool> = ChaCha8Rng::seed_from_u64(1).sample(&law);
        let first: Vec<_> = (0..N).map(|i| i < SIZE).collect();
        for outcome in [typical, first] {
            let j = outcome.iter().step_by(stride).filter(|&&on| on).count();
            let expected = ln_pmf[j] - ln_choose(group, j) - ln_choose(N - group, SIZE - j);
            assert_ln_close(law.ln_pmf(&outcome).unwrap(), expected, TOLERANCE);

            let (score, variances) = (law.score(&outcome).unwrap(), law.score_variances());
            for i in 0..N {
                let (on, off) = if i % stride == 0 { within } else { without };
                let spread = p[i] * (1.0 - p[i]);
                assert_close(law.inclusion_probabilities()[i], on, TOLERANCE);
                assert_close(score[i], if outcome[i] { off } else { -on } / spread, TOLERANCE);
                assert_close(variances[i], on * off / (spread * spread), TOLERANCE);
            }
        }
    }
}

/// Log-odds spread evenly from `TINY` to `1 − TINY`.
fn spread_probabilities(rng: &mut ChaCha8Rng) -> Vec<f64> {
    (0..N).map(|_| 1.0 / (1.0 + TINY.powf(rng.random_range(-1.0..1.0)))).collect()
}

#[test]
fn inclusion_probabilities_sum_to_the_size_and_ignore_the_order() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut p = spread_probabilities(&mut rng);
    for wanted in [SIZE, N - SIZE] {
        let law = ConditionalBernoulli::new(&p, wanted).unwrap();
        assert_close(law.inclusion_probabilities().iter().sum(), wanted as f64, TOLERANCE);
        assert!(law.score_variance().is_finite());
        for _ in 0..20 {
            assert_eq!(size(&rng.sample(&law)), wanted);
        }
        p.reverse();
        let reversed = ConditionalBernoulli::new(&p, wanted).unwrap();
        for (a, b) in law.inclusion_probabilities().iter().zip(reversed.inclusion_probabilities().iter().rev()) {
            assert_close(*a, *b, TOLERANCE);
        }
    }
}

#[test]
fn the_full_range_is_the_independent_law() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let p = spread_probabilities(&mut rng);
    let law = ConditionalBernoulli::with_sizes(&p, 0..=usize::MAX).unwrap();
    assert_eq!(law.inclusion_probabilities(), p);
    let outcome: Vec<bool> = rng.sample(&law);
    let expected = (0..N).map(|i| if outcome[i] { p[i].ln() } else { (-p[i]).ln_1p() }).sum();
    assert_ln_close(law.ln_pmf(&outcome).unwrap(), expected, TOLERANCE);
}

#[test]
fn excluding_one_extreme_outcome_stays_within_the_table_limit() {
    let n = 10 * N;
    let not_all = |chance: f64| -(n as f64 * (-chance).ln_1p()).exp_m1();

    let some_on = ConditionalBernoulli::with_sizes(&vec![TINY; n], 1..=n).unwrap();
    for &inclusion in some_on.inclusion_probabilities() {
        assert_close(inclusion, TINY / not_all(TINY), TOLERANCE);
    }
    let p = 1.0 - TINY;
    let some_off = ConditionalBernoulli::with_sizes(&vec![p; n], 0..=n - 1).unwrap();
    for &inclusion in some_off.inclusion_probabilities() {
        assert_close(inclusion, 1.0 - (1.0 - p) / not_all(1.0 - p), TOLERANCE);
    }
}

#[test]
fn the_smallest_floats_give_finite_log_probabilities() {
    let least = f64::from_bits(1);
    let law = ConditionalBernoulli::new(&[least, least, 3.0 * least], 2).unwrap();
    assert_close(law.pmf(&[true, true, false]).unwrap(), 1.0 / 7.0, 1e-14);
    assert_close(law.inclusion_probabilities()[2], 6.0 / 7.0, 1e-14);

    let law = ConditionalBernoulli::new(&[least, least, 0.5, 0.5], 2).unwrap();
    assert_close(law.ln_pmf(&[true, true, false, false]).unwrap(), 2.0 * least.ln(), 1e-14);
    assert_eq!(ConditionalBernoulli::new(&[least], 1).unwrap().score_variance(), 0.0);
}

#[test]
fn equal_probabilities_give_the_binomial_law() {
    for p in [TINY, 0.05, 1.0 - TINY] {
        let law = PoissonBinomial::new(&vec![p; N]).unwrap();
        for k in [0, 1, SIZE, N / 2, N - 1, N] {
            let expected = ln_choose(N, k) + k as f64 * p.ln() + (N - k) as f64 * (-p).ln_1p();
            assert_ln_close(law.ln_pmf(k), expected, TOLERANCE);
        }
        assert_close((0..=N).map(|k| law.pmf(k)).sum(), 1.0, TOLERANCE);
    }
}
