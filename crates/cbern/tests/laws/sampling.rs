//! Pearson's chi-square test of the samples against enumerated probabilities.

use cbern::{ConditionalBernoulli, PoissonBinomial};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{enumerated_counts, enumerated_pmf};

const DRAWS: usize = 200_000;
const P: [f64; 8] = [0.3, 1.0, 0.8, 0.15, 0.0, 0.5, 0.62, 0.4];

/// Whether the draws pass at a level of about 3e-5, by the Wilson-Hilferty approximation.
fn fits(pmf: &[f64], mut draw: impl FnMut() -> usize) -> bool {
    let mut observed = vec![0.0; pmf.len()];
    for _ in 0..DRAWS {
        observed[draw()] += 1.0;
    }
    let (mut statistic, mut freedom) = (0.0, -1.0);
    for (observed, expected) in observed.into_iter().zip(pmf.iter().map(|mass| mass * DRAWS as f64)) {
        if expected == 0.0 {
            assert_eq!(observed, 0.0, "an impossible outcome was drawn");
        } else {
            assert!(expected > 5.0, "too few draws for a chi-square test");
            statistic += (observed - expected).powi(2) / expected;
            freedom += 1.0;
        }
    }
    let variance: f64 = 2.0 / (9.0 * freedom);
    (statistic / freedom).cbrt() < 1.0 - variance + 4.0 * variance.sqrt()
}

fn draws_fit(drawn_from: &[f64], tested_against: &[f64], min: usize, max: usize) -> bool {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let law = ConditionalBernoulli::with_sizes(drawn_from, min..=max).unwrap();
    let pmf = enumerated_pmf(tested_against, min, max).unwrap();
    fits(&pmf, || law.sample_indices(&mut rng).iter().map(|index| 1 << index).sum())
}

#[test]
fn subsets_follow_their_law() {
    for (min, max) in [(2, 2), (4, 4), (6, 6), (3, 5), (0, 4), (4, 8), (0, 8)] {
        assert!(draws_fit(&P, &P, min, max), "sizes {min}..={max}");
    }
}

#[test]
fn subsets_follow_their_law_when_the_condition_is_very_unlikely() {
    for p in [P.map(|p| p * 1e-30), P.map(|p| 1.0 - p * 1e-12)] {
        assert!(draws_fit(&p, &p, 4, 4), "{p:?}");
    }
}

#[test]
fn a_slightly_wrong_law_is_caught() {
    let mut wrong = P;
    wrong[5] += 0.02;
    assert!(!draws_fit(&wrong, &P, 4, 4));
}

#[test]
fn counts_follow_their_law() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let law = PoissonBinomial::new(&P).unwrap();
    assert!(fits(&enumerated_counts(&P), || rng.sample(&law)));
}
