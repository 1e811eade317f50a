//! Bad input.

use std::ops::RangeInclusive;

use cbern::{ConditionalBernoulli, Error, PoissonBinomial};

#[test]
fn a_value_that_is_no_probability_is_named() {
    for value in [-1e-300, 1.0 + f64::EPSILON, f64::NAN, f64::INFINITY] {
        let p = [0.5, value];
        let expected = format!("probability 1 is {value}; it must be a number from 0 to 1");
        assert_eq!(ConditionalBernoulli::new(&p, 1).unwrap_err().to_string(), expected);
        assert_eq!(PoissonBinomial::new(&p).unwrap_err().to_string(), expected);
    }
}

#[test]
fn impossible_sizes_are_explained() {
    let refusal =
        |min, max| ConditionalBernoulli::with_sizes(&[1.0, 0.5, 0.0, 1.0], RangeInclusive::new(min, max)).unwrap_err();
    assert_eq!(refusal(3, 2), Error::EmptySizes { min: 3, max: 2 });
    assert_eq!(refusal(4, 9), Error::TooFewPossible { min: 4, possible: 3 });
    assert_eq!(refusal(0, 1), Error::TooManyCertain { max: 1, certain: 2 });
}

#[test]
fn bad_outcomes_are_refused() {
    let law = ConditionalBernoulli::new(&[0.5, 0.5], 1).unwrap();
    let short = Error::Length { expected: 2, found: 1 };
    assert_eq!(law.pmf(&[true]).unwrap_err(), short);
    assert_eq!(law.ln_pmf(&[true]).unwrap_err(), short);
    assert_eq!(law.score(&[true]).unwrap_err(), short);
    assert_eq!(law.score(&[true, true]).unwrap_err(), Error::ImpossibleOutcome);
}

#[test]
fn oversized_laws_are_refused() {
    let p = vec![0.5; 1_000_000];
    assert_eq!(
        ConditionalBernoulli::new(&p, 500_000).unwrap_err(),
        Error::TableTooLarge { cells: 500_001 * 500_001 - 1, limit: ConditionalBernoulli::MAX_CELLS }
    );
    assert_eq!(
        PoissonBinomial::new(&p).unwrap_err(),
        Error::TooManyEntries { uncertain: p.len(), limit: PoissonBinomial::MAX_ENTRIES }
    );
}
