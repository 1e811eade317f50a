//! Noise families against their formulas and finite differences.

use approx::assert_relative_eq;
use bayes::{Error, Interval, Noise, NoiseFamily, standard_normals, stream};
use rand::RngExt;

const POINTS: [[f64; 2]; 4] = [[0.0, 0.0], [0.3, 0.4], [0.9, 0.1], [0.3, 0.8]];

fn entry(noise: &dyn Noise, theta: &[f64], i: usize, j: usize) -> f64 {
    let mut out = [0.0];
    noise.covariances(theta, i, &[j], &mut out);
    out[0]
}

#[test]
fn correlations_follow_their_formulas() {
    let base = NoiseFamily::scaled(&[1.0, 2.0, 3.0, 4.0], Interval::known(0.5)).unwrap();
    let length = Interval::new(0.1, 2.0);
    let constant = base.clone().with_constant_correlation(Interval::known(0.3)).unwrap();
    let exponential = base.clone().with_exponential_correlation(&POINTS, length).unwrap();
    let separable = base.clone().with_separable_correlation(&POINTS, length).unwrap();
    assert_eq!((entry(&base, &[], 0, 1), entry(&base, &[], 2, 2)), (0.0, 2.25));
    assert_relative_eq!(entry(&constant, &[], 0, 1), 0.5 * 0.3);
    assert_relative_eq!(entry(&exponential, &[0.25], 0, 1), 0.5 * (-2.0_f64).exp());
    assert_relative_eq!(entry(&separable, &[0.15, 0.1], 0, 1), 0.5 * (-3.0_f64).exp());
    assert_eq!(entry(&separable.subset(&[3, 1]).unwrap(), &[0.15, 0.1], 0, 1), entry(&separable, &[0.15, 0.1], 3, 1));
}

#[test]
fn contractions_match_finite_differences() {
    let (range, mut rng) = (Interval::new(0.2, 0.9), stream(1, 0));
    let readings = [3, 0, 1];
    for base in [
        NoiseFamily::per_sensor(&[0, 0, 1, 2], range).unwrap(),
        NoiseFamily::scaled(&[1.0, 2.0, 3.0, 4.0], range).unwrap(),
    ] {
        let families = [
            base.clone().with_constant_correlation(range),
            base.clone().with_exponential_correlation(&POINTS, range),
            base.clone().with_separable_correlation(&POINTS, range),
            Ok(base),
        ];
        for noise in families.map(Result::unwrap) {
            let theta: Vec<f64> = noise.bounds().iter().map(|&(min, max)| rng.random_range(min..max)).collect();
            let raw = standard_normals(&mut rng, 9);
            let weights: Vec<f64> = (0..9).map(|at| raw[at] + raw[at % 3 * 3 + at / 3]).collect();
            let mut gradient = vec![0.0; theta.len()];
            noise.contract(&theta, &readings, &weights, &mut gradient);
            for (parameter, derivative) in gradient.into_iter().enumerate() {
                let shifted = |step: f64| {
                    let mut theta = theta.clone();
                    theta[parameter] += step;
                    (0..9)
                        .map(|at| weights[at] * entry(&noise, &theta, readings[at / 3], readings[at % 3]))
                        .sum::<f64>()
                };
                assert_relative_eq!(derivative, (shifted(1e-6) - shifted(-1e-6)) / 2e-6, epsilon = 1e-7);
                assert_eq!(derivative != 0.0, noise.parameters_of(&readings).contains(&parameter));
            }
        }
    }
}

#[test]
fn ranges_that_allow_a_singular_covariance_are_refused() {
    let base = || NoiseFamily::uniform(4, Interval::known(1.0)).unwrap();
    assert!(matches!(NoiseFamily::uniform(4, Interval::new(0.0, 1.0)), Err(Error::Value { .. })));
    assert!(matches!(NoiseFamily::uniform(4, Interval::new(2.0, 1.0)), Err(Error::ReversedRange { .. })));
    for rho in [Interval::new(0.0, 1.0), Interval::new(-0.34, 0.5)] {
        assert!(matches!(base().with_constant_correlation(rho), Err(Error::SingularCorrelation { .. })));
    }
    let twice = [POINTS[0], POINTS[1], POINTS[3], POINTS[1]];
    let refused = base().with_exponential_correlation(&twice, Interval::known(1.0));
    assert!(matches!(refused, Err(Error::CoincidentReadings { first: 1, second: 3, .. })));
}
