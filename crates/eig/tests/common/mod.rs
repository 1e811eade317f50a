//! Random linear problems, and every criterion from its definition by dense algebra on the parameters.

use bayes::{GaussianPrior, Interval, Noise, NoiseFamily, standard_normals, stream};
use eig::{Criterion, Ensemble, GramUtility, Request, Sample, Sensors};
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, MatRef};
use rand::RngExt;

pub const CRITERIA: [Criterion; 4] =
    [Criterion::FixedMap, Criterion::InformationGain, Criterion::Variance, Criterion::Forecast];
const FORECASTS: usize = 2;

pub struct Linear {
    /// The readings' rows, then the forecasts'.
    pub jacobians: Vec<Vec<f64>>,
    pub covariance: Mat<f64>,
    pub prior: GaussianPrior,
    pub noise: NoiseFamily,
    pub sensors: Sensors,
    pub theta: Vec<f64>,
    pub ensemble: Ensemble,
}

impl Linear {
    pub fn new(
        seed: u64,
        samples: usize,
        owners: &[usize],
        parameters: usize,
        strength: f64,
        correlated: bool,
    ) -> Self {
        let (mut rng, readings) = (stream(seed, 0), owners.len());
        let mut draw =
            |_| standard_normals(&mut rng, (readings + FORECASTS) * parameters).iter().map(|x| strength * x).collect();
        let jacobians: Vec<Vec<f64>> = (0..samples).map(&mut draw).collect();
        let covariance = Mat::from_fn(parameters, parameters, |i, j| 0.5_f64.powi(i.abs_diff(j) as i32));
        let flat: Vec<f64> = covariance.col_iter().flat_map(|column| column.iter().copied()).collect();
        let prior = GaussianPrior::from_covariance(vec![0.0; parameters], &flat).unwrap();
        let mut noise = NoiseFamily::per_sensor(owners, Interval::new(0.5, 1.5)).unwrap();
        if correlated {
            let positions: Vec<[f64; 2]> = (0..readings).map(|_| [rng.random(), rng.random()]).collect();
            noise = noise.with_separable_correlation(&positions, Interval::new(0.05, 0.5)).unwrap();
        }
        let theta = noise.bounds().iter().map(|&(min, max)| rng.random_range(min..max)).collect();
        let request = Request::new(0..readings).with_forecasts(readings..readings + FORECASTS).with_variance(true);
        let sample = |jacobian: &Vec<f64>| Sample::from_jacobian(jacobian.clone(), &prior, &request).unwrap();
        let ensemble = Ensemble::new(jacobians.iter().map(sample).collect()).unwrap();
        Self { jacobians, covariance, prior, noise, sensors: Sensors::from_owners(owners).unwrap(), theta, ensemble }
    }

    pub fn utility(&self, criterion: Criterion) -> GramUtility<'_> {
        GramUtility::new(&self.ensemble, &self.noise, self.sensors.clone(), criterion).unwrap()
    }

    /// Each sample's Jacobian and Gauss-Newton Hessian.
    pub fn hessians(&self, design: &[usize]) -> impl Iterator<Item = (MatRef<'_, f64>, Mat<f64>)> {
        let (readings, parameters) = (self.sensors.readings(design).unwrap(), self.covariance.nrows());
        let noise = Mat::from_fn(readings.len(), readings.len(), |i, j| {
            let mut entry = [0.0];
            self.noise.covariances(&self.theta, readings[i], &[readings[j]], &mut entry);
            entry[0]
        });
        self.jacobians.iter().map(move |all| {
            let all = MatRef::from_row_major_slice(all, all.len() / parameters, parameters);
            let active = Mat::from_fn(readings.len(), parameters, |i, j| all[(readings[i], j)]);
            (all, active.transpose() * inverse(&noise) * &active)
        })
    }

    pub fn by_definition(&self, criterion: Criterion, design: &[usize]) -> f64 {
        let (precision, parameters) = (inverse(&self.covariance), self.covariance.nrows() as f64);
        let (mut sum, mut forecasts) = (0.0, [[0.0; 2]; FORECASTS]);
        for (jacobian, hessian) in self.hessians(design) {
            let posterior = inverse(&(hessian + &precision));
            let shrunk = &precision * &posterior;
            sum += match criterion {
                Criterion::FixedMap => (trace(&shrunk) - parameters - shrunk.determinant().ln()) / 2.0,
                Criterion::InformationGain => -shrunk.determinant().ln() / 2.0,
                _ => 1.0 - trace(&posterior) / trace(&self.covariance),
            };
            for (at, [before, after]) in forecasts.iter_mut().enumerate() {
                let gradient = jacobian.row(self.sensors.reading_count() + at);
                *before += gradient * &self.covariance * gradient.transpose();
                *after += gradient * &posterior * gradient.transpose();
            }
        }
        match criterion {
            Criterion::Forecast => {
                forecasts.iter().map(|[before, after]| 1.0 - after / before).sum::<f64>() / FORECASTS as f64
            }
            _ => sum / self.jacobians.len() as f64,
        }
    }
}

fn inverse(matrix: &Mat<f64>) -> Mat<f64> {
    matrix.partial_piv_lu().inverse()
}

pub fn trace(matrix: &Mat<f64>) -> f64 {
    matrix.diagonal().column_vector().sum()
}

pub fn differences(theta: &[f64], value: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let shifted = |at: usize, step: f64| value(&[&theta[..at], &[theta[at] + step], &theta[at + 1..]].concat());
    (0..theta.len()).map(|at| (shifted(at, 1e-6) - shifted(at, -1e-6)) / 2e-6).collect()
}
