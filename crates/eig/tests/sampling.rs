//! The draws behind an ensemble, and what happens when one fails.

use std::error::Error as _;
use std::ops::ControlFlow;
use std::sync::Arc;

use approx::assert_relative_eq;
use eig::bayes::fem::{Mesh, Space};
use eig::bayes::{self, BiLaplacian, FnModel, GaussianPrior, Interval, MapOptions, NoiseFamily};
use eig::{Error, LowRankEig, MonteCarlo, MonteCarloOptions, Point, Request, Sampler};

fn unit_prior(parameters: usize) -> GaussianPrior {
    GaussianPrior::from_std(vec![0.0; parameters], vec![1.0; parameters]).unwrap()
}

/// A cache entry is named by its seed and index alone. If an update of `rand`, `rand_chacha` or `rand_distr` moves these
/// numbers, stored samples would mix with others: keep the old draws, or give the cache a new version.
#[test]
fn the_draws_behind_a_cache_entry_never_change() {
    // A million draws reach the rare paths of the normal sampler too.
    let normals = bayes::standard_normals(&mut bayes::stream(1, 5), 1_000_000);
    let sums = [normals.iter().sum::<f64>(), normals.iter().map(|x| x.powi(4)).sum()];

    let space = Arc::new(Space::new(Mesh::rectangle([1.0, 1.0], [1, 1]).unwrap()));
    let prior = BiLaplacian::new(&space, 0.5, 2.0, None).unwrap();
    let model = FnModel::new(4, 2, |m| Ok(vec![m[0], m[3]]));
    let noise = NoiseFamily::uniform(2, Interval::new(0.1, 0.3)).unwrap();
    let noise = noise.with_constant_correlation(Interval::known(0.5)).unwrap();
    let draw = Sampler::at_prior_draws(&model, &prior, 1).point(2).unwrap().parameter;
    let data =
        Sampler::at_map_points(&model, &prior, &noise, MapOptions::default(), 1).unwrap().data(2).unwrap().unwrap();

    let pinned: [(&[f64], &[f64]); 4] = [
        (&normals[..2], &[-0.25137992765492634, 1.4481444785724202]),
        (&sums, &[-955.2490784863145, 2987372.136614718]),
        (&draw, &[0.6440152852202146, 0.4864824499983097, -0.10326393011644577, 0.25009114431220764]),
        (data.values(), &[0.23859470128295374, -0.006895973374406117]),
    ];
    for (found, released) in pinned {
        assert_relative_eq!(found, released, max_relative = 1e-12);
    }
}

#[test]
fn a_prior_of_the_wrong_length_is_refused() {
    // It would not notice by itself.
    struct Careless;
    impl bayes::Model for Careless {
        fn parameter_count(&self) -> usize {
            2
        }
        fn reading_count(&self) -> usize {
            1
        }
        fn linearize(&self, _: &[f64]) -> Result<Box<dyn bayes::Linearization + '_>, bayes::Error> {
            panic!("the lengths were not checked first")
        }
    }
    let prior = unit_prior(3);
    let sampler = Sampler::at_prior_draws(&Careless, &prior, 1);
    let noise = NoiseFamily::uniform(1, Interval::known(1.0)).unwrap();
    let errors = [
        sampler.ensemble(2, &Request::new([0])).unwrap_err(),
        sampler.sample(&Point::new(vec![0.0; 2]), &Request::new([0])).unwrap_err(),
        Sampler::at_map_points(&Careless, &prior, &noise, MapOptions::default(), 1).unwrap_err(),
        MonteCarlo::new(&Careless, &prior, &MonteCarloOptions::default(), |_| ControlFlow::Continue(())).unwrap_err(),
        LowRankEig::new(&Careless, &prior, 2, 1).unwrap_err(),
    ];
    for error in errors {
        assert_eq!(error.to_string(), "the prior mean has 3 entries, but needs 2");
    }
}

#[test]
fn a_draw_that_cannot_be_solved_is_named() {
    let (model, prior) = (FnModel::new(1, 1, |m| Ok(vec![(m[0] + 1.5).ln()])), unit_prior(1));
    let sampler = Sampler::at_prior_draws(&model, &prior, 1);
    let first = sampler.points(200).unwrap().iter().position(|point| point.parameter[0] < -1.5).unwrap();
    let Err(Error::Bayes(bayes::Error::Unsolvable { reason })) = sampler.ensemble(200, &Request::new([0])) else {
        panic!("the ensemble was made");
    };
    assert_eq!(reason, format!("sample {first}: reading 0 is NaN"));

    let failing = FnModel::new(1, 1, |_| Err(bayes::Error::model(std::fmt::Error)));
    let error = Sampler::at_prior_draws(&failing, &prior, 1).ensemble(2, &Request::new([0])).unwrap_err();
    assert!(error.source().unwrap().is::<std::fmt::Error>());
}

/// The paper's model on a coarse mesh, where the gain is small enough for plain nested Monte Carlo.
#[test]
fn the_true_gain_agrees_with_nested_monte_carlo() {
    let space = Arc::new(Space::new(Mesh::rectangle([1.0, 1.0], [9, 9]).unwrap()));
    let prior = BiLaplacian::new(&space, 0.04, 0.2, None).unwrap();
    let forcing = bayes::Forcing::new(&space).fix("bottom", 0.0).unwrap().fix("top", 1.0).unwrap();
    let points: Vec<[f64; 2]> = (0..8).map(|at| [[0.11, 0.89][at % 2], 0.2 * (1 + at / 2) as f64]).collect();
    let model = bayes::Diffusion::new(&forcing, &points).unwrap();
    let family = NoiseFamily::uniform(8, Interval::known(0.15)).unwrap();
    let noise = bayes::NoiseFactor::new(&family, &[], &Vec::from_iter(0..8)).unwrap();
    let go_on = |_| ControlFlow::Continue(());

    let plain =
        MonteCarlo::new(&model, &prior, &MonteCarloOptions::default().with_outer(4000).with_inner(20_000), go_on);
    let plain = plain.unwrap().estimate(&noise).unwrap().gain;
    let found =
        eig::true_gain(&model, &prior, &noise, &eig::TrueGainOptions::default().with_outer(1000), go_on).unwrap();
    let error = found.standard_error.unwrap().hypot(plain.standard_error.unwrap());
    println!("{} to {}, against {} ± {error}", found.lower, found.upper, plain.value);
    assert!((found.lower - 3.0 * error..found.upper + 3.0 * error).contains(&plain.value), "{plain:?}");
    assert!(error < 0.03 * plain.value && found.upper - found.lower < 0.05 * plain.value);
}

#[test]
fn draws_after_data_have_a_linear_models_posterior() {
    const DRAWS: usize = 4000;
    let model = bayes::LinearModel::new(1, vec![2.0]).unwrap();
    let prior = bayes::GaussianPrior::from_std(vec![1.0], vec![1.0]).unwrap();
    let noise = bayes::NoiseFamily::uniform(1, bayes::Interval::known(1.0)).unwrap();
    let data = bayes::Data::new(bayes::NoiseFactor::new(&noise, &[], &[0]).unwrap(), vec![7.0]).unwrap();
    let draw = |index| eig::posterior_draw(&model, &prior, &data, 10, 1, index).unwrap().parameter[0];
    // The precision is 1 + 4, and the mean is (1 + 14)/5.
    let scores: Vec<f64> = (0..DRAWS).map(|index| (draw(index) - 3.0) * 5_f64.sqrt()).collect();
    let error = (DRAWS as f64).sqrt().recip();
    assert!((scores.iter().sum::<f64>() / DRAWS as f64).abs() < 4.0 * error);
    assert!((scores.iter().map(|score| score * score).sum::<f64>() / DRAWS as f64 - 1.0).abs() < 6.0 * error);
}
