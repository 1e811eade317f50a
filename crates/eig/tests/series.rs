//! Records under an uncertain time scale, against the same noise with its structure hidden.

use approx::assert_relative_eq;
use bayes::rand::RngExt;
use bayes::{Correlation, GaussianPrior, Interval, Noise, NoiseFamily, Timing, standard_normals, stream};
use eig::{Criterion, Ensemble, GramUtility, Request, Sample, Sensors};

const LENGTHS: [usize; 5] = [40, 25, 1, 2, 33];
const PARAMETERS: usize = 7;
const CRITERIA: [Criterion; 4] =
    [Criterion::InformationGain, Criterion::FixedMap, Criterion::Variance, Criterion::Forecast];

/// Gives only the entries of a covariance, so that it is factorised as a dense matrix.
struct Opaque<'a>(&'a NoiseFamily);

impl Noise for Opaque<'_> {
    fn reading_count(&self) -> usize {
        self.0.reading_count()
    }

    fn bounds(&self) -> &[(f64, f64)] {
        self.0.bounds()
    }

    fn covariances(&self, theta: &[f64], reading: usize, others: &[usize], out: &mut [f64]) {
        self.0.covariances(theta, reading, others, out);
    }

    fn contract(&self, theta: &[f64], readings: &[usize], weights: &[f64], gradient: &mut [f64]) {
        self.0.contract(theta, readings, weights, gradient);
    }
}

struct Loggers {
    ensemble: Ensemble,
    noise: NoiseFamily,
    owners: Vec<usize>,
}

impl Loggers {
    /// The first logger reads at even steps, and the others at random times in no order. Even seeds give each logger its
    /// own uncertain deviation, and odd ones give each reading its own known one.
    fn new(seed: u64) -> Self {
        let mut rng = stream(seed, 0);
        let owners: Vec<usize> = (0..LENGTHS.len()).flat_map(|logger| vec![logger; LENGTHS[logger]]).collect();
        let count = owners.len();
        let times =
            (0..count).map(|at| if owners[at] == 0 { at as f64 } else { rng.random_range(0.0..40.0) }).collect();
        let deviations: Vec<f64> = (0..count).map(|_| rng.random_range(0.5..2.0)).collect();
        let independent = if seed.is_multiple_of(2) {
            NoiseFamily::per_sensor(&owners, Interval::new(1.0, 2.0))
        } else {
            NoiseFamily::scaled(&deviations, Interval::new(1.0, 2.0))
        };
        let timing = Timing::default().with_series(owners.clone()).with_times(times, Interval::new(0.2, 9.0));
        let noise = independent.unwrap().with_correlation(Correlation::Full, timing).unwrap();

        let prior = GaussianPrior::from_std(vec![0.0; PARAMETERS], vec![0.3; PARAMETERS]).unwrap();
        let request = Request::new(0..count).with_forecasts([count]).with_variance(true).with_roots(true);
        let samples = (0..2).map(|_| {
            // An offset that a record's readings share makes some designs worst at a middling time scale.
            let jacobian = standard_normals(&mut rng, (count + 1) * PARAMETERS).iter().map(|x| 1.0 + 0.3 * x).collect();
            Sample::from_jacobian(jacobian, &prior, &request).unwrap()
        });
        Self { ensemble: Ensemble::new(samples.collect()).unwrap(), noise, owners }
    }

    fn utility<'a>(&'a self, noise: &'a dyn Noise, criterion: Criterion) -> GramUtility<'a> {
        GramUtility::new(&self.ensemble, noise, Sensors::from_owners(&self.owners).unwrap(), criterion).unwrap()
    }
}

fn point_in(region: &[(f64, f64)], rng: &mut impl RngExt) -> Vec<f64> {
    region.iter().map(|&(low, high)| low + (high - low) * rng.random::<f64>()).collect()
}

#[test]
fn values_gradients_and_extensions_are_those_of_the_dense_noise() {
    for (seed, criterion) in (0..).zip(CRITERIA.repeat(2)).chain((1..).zip(CRITERIA)) {
        let loggers = Loggers::new(seed);
        let opaque = Opaque(&loggers.noise);
        let utilities = [loggers.utility(&loggers.noise, criterion), loggers.utility(&opaque, criterion)];
        assert!(utilities[0].extension_work(3).is_some() && utilities[1].extension_work(3).is_none());
        let theta = point_in(loggers.noise.bounds(), &mut stream(seed, 1));
        let [compressed, dense] = utilities.map(|utility| {
            let mut gradient = vec![0.0; theta.len()];
            let value = utility.value_and_gradient(&[4, 0, 2, 3], &theta, &mut gradient).unwrap();
            let mut extended = vec![0.0; 3];
            utility.extensions(&[0, 4], &[1, 2, 3], &theta, &mut extended).unwrap();
            [vec![value], gradient, extended].concat()
        });
        assert_relative_eq!(compressed[..], dense[..], epsilon = 1e-9);
    }
}

#[test]
fn no_value_in_a_box_lies_below_its_plane() {
    for (seed, criterion) in (0..).zip(CRITERIA.repeat(3)) {
        let loggers = Loggers::new(seed);
        let utility = loggers.utility(&loggers.noise, criterion);
        let mut rng = stream(seed, 2);
        let design = [0, 1, 4];
        let centre = point_in(loggers.noise.bounds(), &mut rng);
        let slacks = [0.5, 0.02].map(|width| {
            let mut region: Vec<(f64, f64)> = centre.iter().map(|x| (x * (1.0 - width), x * (1.0 + width))).collect();
            let mut corner = centre.clone();
            let bound = utility.plane(&design, &centre, &region, &mut corner).unwrap().unwrap().bound;
            let mut least = utility.value(&design, &corner).unwrap();
            for trial in 0..60 {
                least = least.min(utility.value(&design, &point_in(&region, &mut rng)).unwrap());
                if trial == 20 {
                    // The values are least at the top of the deviations, so the later trials press on that face.
                    region.iter_mut().rev().skip(1).for_each(|range| range.0 = range.1);
                }
            }
            least - bound
        });
        assert!(slacks[0] >= 0.0 && slacks[1] >= 0.0 && slacks[1] < slacks[0] / 100.0, "{seed}: {slacks:?}");
    }
}

#[test]
fn the_relaxation_is_above_every_designs_worst_case() {
    let loggers = Loggers::new(3);
    let utility = loggers.utility(&loggers.noise, Criterion::InformationGain);
    let mut slopes = [0.0; 5];
    let relaxation = utility.relax(&[], &[0, 1, 2, 3, 4], 3).unwrap().unwrap();
    let plane = relaxation.plane(&[0.9, 0.8, 0.2, 0.2, 0.9], &mut slopes).unwrap();
    for design in [[0, 1, 4], [0, 2, 3], [1, 3, 4]] {
        let ceiling = plane.constant + design.iter().map(|&sensor| slopes[sensor]).sum::<f64>();
        assert!(utility.value(&design, &loggers.noise.adverse_guess()).unwrap() <= ceiling);
    }
}

#[test]
fn a_series_that_runs_through_two_sensors_keeps_its_correlation() {
    let mut loggers = Loggers::new(1);
    loggers.owners[..15].fill(2);
    let opaque = Opaque(&loggers.noise);
    let theta = loggers.noise.mid_range();
    let values = [&loggers.noise as &dyn Noise, &opaque]
        .map(|noise| loggers.utility(noise, Criterion::Forecast).value(&[0, 2, 4], &theta).unwrap());
    assert_relative_eq!(values[0], values[1], epsilon = 1e-12);
}
