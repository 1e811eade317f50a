//! A user's own models, priors and noise, right and wrong.

use std::error::Error as _;

use approx::assert_relative_eq;
use bayes::rand::Rng;
use bayes::{
    Data, Error, FnModel, GaussianPrior, Interval, Linearization, MapOptions, MapStop, Model, Noise, NoiseFactor,
    NoiseFamily, Prior, check_derivatives, check_noise, check_prior, find_map, jacobian_rows,
};

/// `F(m) = (m₀ + 2 m₁, 3 m₁)`, whose actions handle only so many vectors of a block.
#[derive(Clone, Copy)]
struct Lazy {
    forward: usize,
    adjoint: usize,
    values: [f64; 2],
}

impl Model for Lazy {
    fn parameter_count(&self) -> usize {
        2
    }
    fn reading_count(&self) -> usize {
        2
    }
    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error> {
        Ok(Box::new(Self { values: [m[0] + 2.0 * m[1], 3.0 * m[1]], ..*self }))
    }
}

impl Linearization for Lazy {
    fn values(&self) -> &[f64] {
        &self.values
    }
    fn apply(&self, block: &[f64], out: &mut [f64]) -> Result<(), Error> {
        let pairs = block.chunks(2).zip(out.chunks_mut(2)).take(self.forward);
        pairs.for_each(|(v, out)| out.copy_from_slice(&[v[0] + 2.0 * v[1], 3.0 * v[1]]));
        Ok(())
    }
    fn apply_transpose(&self, block: &[f64], out: &mut [f64]) -> Result<(), Error> {
        let pairs = block.chunks(2).zip(out.chunks_mut(2)).take(self.adjoint);
        pairs.for_each(|(w, out)| out.copy_from_slice(&[w[0], 2.0 * w[0] + 3.0 * w[1]]));
        Ok(())
    }
}

#[test]
fn a_model_that_ignores_part_of_a_block_is_caught() {
    const ALL: usize = usize::MAX;
    let lazy = |forward, adjoint| Lazy { forward, adjoint, values: [0.0; 2] };
    let error = |model: Lazy| check_derivatives(&model, &[0.1, 0.2], &[1.0, -0.5]).unwrap().worst();
    assert!(error(lazy(ALL, ALL)) < 1e-10);
    assert!([lazy(1, ALL), lazy(ALL, 1), lazy(ALL, 16)].into_iter().all(|model| error(model) > 0.1));
    assert!(matches!(jacobian_rows(&lazy(ALL, 1), 2, &[0, 1]), Err(Error::BlockIgnored)));
}

fn bent() -> FnModel<'static> {
    FnModel::new(2, 3, |m| Ok(vec![m[0] * m[1], m[0].sin(), 7.0]))
}

#[test]
fn each_way_to_give_derivatives_has_the_same_jacobian() {
    let by_rows = bent().with_jacobian(|m| Ok(vec![m[1], m[0], m[0].cos(), 0.0, 0.0, 0.0]));
    let by_adjoint = bent().with_adjoint(|m, w| Ok(vec![w[0] * m[1] + w[1] * m[0].cos(), w[0] * m[0]]));
    for model in [bent(), by_rows, by_adjoint] {
        let rows = jacobian_rows(&*model.linearize(&[0.5, 30.0]).unwrap(), 2, &[0, 1, 2]).unwrap();
        assert_relative_eq!(rows[..], [30.0, 0.5, 0.5_f64.cos(), 0.0, 0.0, 0.0], max_relative = 1e-9);
        assert!(check_derivatives(&model, &[0.5, 3.0], &[0.2, 0.3]).unwrap().worst() < 1e-8);
    }
    assert!(matches!(FnModel::new(1, 2, |_| Ok(vec![1.0])).evaluate(&[0.0]), Err(Error::Length { .. })));
    assert!(matches!(FnModel::new(1, 1, |m| Ok(vec![m[0].ln()])).evaluate(&[-1.0]), Err(Error::Unsolvable { .. })));
}

fn invert(model: &FnModel<'_>, options: &MapOptions) -> Result<bayes::MapPoint, Error> {
    let prior = GaussianPrior::from_std(vec![1.0; 2], vec![1.0; 2])?;
    let noise = NoiseFactor::new(&NoiseFamily::uniform(3, Interval::known(0.1))?, &[], &[0, 1])?;
    find_map(model, &prior, &Data::new(noise, vec![2.0, 0.6])?, options)
}

#[test]
fn a_map_solve_says_why_it_stopped() {
    let stop = |model, options| invert(&model, &options).unwrap().stop;
    assert_eq!(stop(bent(), MapOptions::default()), MapStop::Converged);
    assert_eq!(stop(bent(), MapOptions::default().with_max_newton_steps(1)), MapStop::StepLimit);
    let backwards = bent().with_jacobian(|m| Ok(vec![-m[1], -m[0], -m[0].cos(), 0.0, 0.0, 0.0]));
    assert_eq!(stop(backwards, MapOptions::default()), MapStop::NoDecrease);
}

#[test]
fn a_models_own_error_is_the_source() {
    let failing = FnModel::new(2, 3, |_| Err(Error::model(std::fmt::Error)));
    assert!(invert(&failing, &MapOptions::default()).unwrap_err().source().unwrap().is::<std::fmt::Error>());
}

/// Pairs of readings with the covariance `θ`, and a factor on the derivative.
struct Pairs {
    slope: f64,
    claims_independence: bool,
}

impl Noise for Pairs {
    fn reading_count(&self) -> usize {
        6000
    }
    fn bounds(&self) -> &[(f64, f64)] {
        &[(0.1, 0.9)]
    }
    fn covariances(&self, theta: &[f64], reading: usize, others: &[usize], out: &mut [f64]) {
        for (&other, out) in others.iter().zip(out) {
            *out = [1.0, theta[0], 0.0][(reading ^ other).min(2)];
        }
    }
    fn contract(&self, _: &[f64], readings: &[usize], weights: &[f64], gradient: &mut [f64]) {
        let paired = |at: &usize| readings[at / readings.len()] ^ readings[at % readings.len()] == 1;
        gradient[0] += self.slope * (0..weights.len()).filter(paired).map(|at| weights[at]).sum::<f64>();
    }
    fn is_independent(&self) -> bool {
        self.claims_independence
    }
}

#[test]
fn wrong_noise_is_caught() {
    let check = |slope, claims_independence| check_noise(&Pairs { slope, claims_independence }, &[0, 1, 2, 3]).unwrap();
    assert!(check(1.0, false).worst() < 1e-9);
    assert!(check(-1.0, false).gradient > 1.0 && check(0.5, false).gradient > 0.1 && check(1.0, true).shortcuts > 0.1);
    let family = NoiseFamily::uniform(3, Interval::new(0.01, 0.1)).unwrap();
    let family = family.with_exponential_correlation(&[[0.0], [0.4], [9.0]], Interval::new(0.01, 2.0)).unwrap();
    assert!(check_noise(&family, &[2, 0, 1]).unwrap().worst() < 1e-7);
}

#[test]
fn noise_that_is_correlated_in_runs_is_factored_run_by_run() {
    let noise = Pairs { slope: 1.0, claims_independence: false };
    // The first pair is apart in the list, so its run takes in what lies between.
    let factor = NoiseFactor::new(&noise, &[0.6], &[0, 4, 1, 2, 3, 7]).unwrap();
    let mut values = [1.0; 8];
    factor.apply_precision(&mut values, 8).unwrap();
    assert_relative_eq!(values[..], [0.625, 0.625, 0.625, 0.625, 1.0, 0.0, 0.0, 1.0], epsilon = 1e-15);

    let mut draws = vec![1.0; 6000];
    NoiseFactor::new(&noise, &[0.6], &(0..6000).collect::<Vec<_>>()).unwrap().colour(&mut draws).unwrap();
    assert_relative_eq!(draws[..], [1.0, 1.4].repeat(3000), epsilon = 1e-15);
}

/// Doubles only the first vector of a block.
struct LazyPrior;

impl Prior for LazyPrior {
    fn mean(&self) -> &[f64] {
        &[0.0; 3]
    }
    fn apply_covariance(&self, block: &mut [f64]) -> Result<(), Error> {
        block[..3].iter_mut().for_each(|entry| *entry *= 2.0);
        Ok(())
    }
    fn sample(&self, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        Ok(bayes::standard_normals(rng, 3))
    }
}

#[test]
fn a_prior_that_ignores_part_of_a_block_is_caught() {
    assert!(check_prior(&LazyPrior).unwrap().blocks > 0.1);
    let right = GaussianPrior::from_covariance(vec![0.0; 2], &[2.0, 1.0, 1.0, 3.0]).unwrap();
    assert!(check_prior(&right).unwrap().worst() < 1e-14);
}
