//! The shortcuts for many readings, against what is done for few.

use approx::assert_relative_eq;
use bayes::rand::RngExt;
use bayes::{
    Correlation, GaussianPrior, Interval, Laplace, LinearModel, Noise, NoiseFactor, NoiseFamily, Timing,
    standard_normals, stream,
};

/// Two loggers that take turns.
fn decaying_noise(count: usize) -> NoiseFamily {
    let mut rng = stream(1, 0);
    let deviations: Vec<f64> = (0..count).map(|_| rng.random_range(0.5..2.0)).collect();
    let times = (0..count).map(|at| at as f64 + rng.random::<f64>()).collect();
    let timing = Timing::default().with_series((0..count).map(|at| at % 2).collect());
    let noise = NoiseFamily::scaled(&deviations, Interval::new(1.0, 1.0)).unwrap();
    noise.with_correlation(Correlation::Full, timing.with_times(times, Interval::new(2.0, 6.0))).unwrap()
}

#[test]
fn a_chain_is_a_root_of_the_covariance() {
    const COUNT: usize = 70;
    let noise = decaying_noise(COUNT);
    let in_order: Vec<usize> = (0..COUNT).collect();
    let reversed: Vec<usize> = (0..COUNT).rev().collect();
    assert!(noise.chain(&[3.0], &in_order).is_some() && noise.chain(&[3.0], &reversed).is_none());
    let [chain, dense] = [in_order, reversed].map(|readings| NoiseFactor::new(&noise, &[3.0], &readings).unwrap());

    let draws = standard_normals(&mut stream(2, 0), 2 * COUNT);
    let [by_chain, by_dense] = [&chain, &dense].map(|factor| {
        let mut block = draws.clone();
        factor.apply_precision(&mut block, COUNT).unwrap();
        block
    });
    assert_relative_eq!(by_chain[..], by_dense[..], epsilon = 1e-11);

    let backwards: Vec<f64> = dense.precisions().into_iter().rev().collect();
    assert_relative_eq!(chain.precisions()[..], backwards[..], epsilon = 1e-11);

    let mut block = draws.clone();
    chain.colour(&mut block).unwrap();
    let mut as_rows = block[..COUNT].to_vec();
    chain.whiten_rows(&mut as_rows, 1).unwrap();
    chain.whiten(&mut block).unwrap();
    assert_relative_eq!(block[..], draws[..], epsilon = 1e-12);
    assert_relative_eq!(as_rows[..], draws[..COUNT], epsilon = 1e-12);
}

#[test]
fn many_readings_of_two_parameters_give_the_closed_form() {
    const COUNT: usize = 3000;
    let jacobian = standard_normals(&mut stream(3, 0), 2 * COUNT);
    let noise = NoiseFamily::uniform(COUNT, Interval::new(20.0, 20.0)).unwrap();
    let measured: Vec<usize> = (0..COUNT).step_by(2).collect();
    let entry =
        |i: usize, j: usize| measured.iter().map(|at| jacobian[2 * at + i] * jacobian[2 * at + j] / 400.0).sum::<f64>();
    let [first, shared, second] = [entry(0, 0) + 1.0, entry(0, 1), entry(1, 1) + 0.25];
    let determinant = first * second - shared * shared;

    let model = LinearModel::new(2, jacobian.clone()).unwrap();
    let prior = GaussianPrior::from_std(vec![0.0; 2], vec![1.0, 2.0]).unwrap();
    let posterior =
        Laplace::new(&model, &prior, &NoiseFactor::new(&noise, &[], &measured).unwrap(), &[0.0; 2]).unwrap();
    let variances = [second / determinant, first / determinant];
    assert_relative_eq!(posterior.variances().unwrap()[..], variances[..], max_relative = 1e-12);
    let of_sum = (first + second - 2.0 * shared) / determinant;
    assert_relative_eq!(posterior.variances_along(&[1.0, 1.0]).unwrap()[0], of_sum, max_relative = 1e-12);

    let eigenvalues = posterior.eigenvalues();
    assert_eq!(eigenvalues.len(), measured.len());
    assert_relative_eq!(
        eigenvalues.iter().map(|value| 1.0 + value).product::<f64>(),
        4.0 * determinant,
        max_relative = 1e-12
    );
}
