//! MAP points and Laplace posteriors.

use std::sync::Arc;

use approx::assert_relative_eq;
use bayes::*;
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, MatRef};
use fem::{Mesh, Space};

#[test]
fn a_linear_problem_has_the_textbook_posterior() {
    let mut rng = stream(1, 0);
    let entries = standard_normals(&mut rng, 4 * 5);
    let model = LinearModel::new(5, entries.clone()).unwrap();
    let covariance = Mat::from_fn(5, 5, |i, j| 0.6_f64.powi(i.abs_diff(j) as i32));
    let flat: Vec<f64> = (0..25).map(|at| covariance[(at / 5, at % 5)]).collect();
    let prior = GaussianPrior::from_covariance(vec![1.0; 5], &flat).unwrap();
    let noise =
        NoiseFamily::uniform(4, Interval::known(0.5)).unwrap().with_constant_correlation(Interval::known(0.4)).unwrap();
    let (readings, values) = ([3, 0, 2], [0.3, -1.0, 2.0]);
    let data = Data::new(NoiseFactor::new(&noise, &[], &readings).unwrap(), values.to_vec()).unwrap();

    let inverse = |matrix: &Mat<f64>| matrix.partial_piv_lu().inverse();
    let j = Mat::from_fn(3, 5, |row, column| entries[readings[row] * 5 + column]);
    let weighted = j.transpose() * inverse(&Mat::from_fn(3, 3, |i, j| if i == j { 0.25 } else { 0.1 }));
    let exact = inverse(&(&weighted * &j + inverse(&covariance)));
    let shift = &exact * &weighted * (MatRef::from_column_major_slice(&values, 3, 1) - &j * Mat::<f64>::ones(5, 1));
    let ratio = inverse(&covariance) * &exact;
    let distance = (shift.transpose() * inverse(&covariance) * &shift)[(0, 0)];
    let divergence = (ratio.diagonal().column_vector().sum() - 5.0 + distance - ratio.determinant().ln()) / 2.0;

    let mut options = MapOptions::default();
    options.tolerance = 1e-12;
    let map = find_map(&model, &prior, &data, &options).unwrap();
    let posterior = Laplace::new(&model, &prior, data.noise(), &map.point).unwrap();
    assert!(map.converged);
    assert_relative_eq!(posterior.divergence(map.prior_term), divergence, epsilon = 1e-9);
    let draws: Vec<Vec<f64>> = (0..20_000).map(|_| posterior.sample(&mut rng).unwrap()).collect();
    for a in 0..5 {
        assert_relative_eq!(map.point[a], 1.0 + shift[(a, 0)], epsilon = 1e-9);
        assert_relative_eq!(posterior.variances().unwrap()[a], exact[(a, a)], epsilon = 1e-12);
        for b in 0..5 {
            let sampled = draws.iter().map(|m| (m[a] - map.point[a]) * (m[b] - map.point[b])).sum::<f64>() / 2e4;
            assert_relative_eq!(
                sampled,
                exact[(a, b)],
                epsilon = 4.0 * (2.0 * exact[(a, a)] * exact[(b, b)] / 2e4).sqrt()
            );
        }
    }
}

fn diffusion_problem(cells: usize) -> (Diffusion, BiLaplacian, Data) {
    let space = Arc::new(Space::new(Mesh::rectangle([1.0; 2], [cells; 2]).unwrap()));
    let points: Vec<[f64; 2]> = (0..16).map(|at| [(at % 4 + 1) as f64 / 5.0, (at / 4 + 1) as f64 / 5.0]).collect();
    let model =
        Diffusion::new(&Forcing::new(&space).fix("bottom", 0.0).unwrap().fix("top", 1.0).unwrap(), &points).unwrap();
    let noise = NoiseFamily::uniform(16, Interval::known(0.02)).unwrap();
    let values = points.iter().map(|[x, y]| y.powf(0.5 + 2.0 * x)).collect();
    let data = Data::new(NoiseFactor::new(&noise, &[], &(0..16).collect::<Vec<_>>()).unwrap(), values).unwrap();
    (model, BiLaplacian::new(&space, 0.04, 0.2, None).unwrap(), data)
}

#[test]
fn step_counts_do_not_grow_with_the_mesh() {
    let solve = |cells, preconditioner| {
        let (model, prior, data) = diffusion_problem(cells);
        let mut options = MapOptions::default();
        options.preconditioner = preconditioner;
        find_map(&model, &prior, &data, &options).unwrap()
    };
    let ends = [Preconditioner::Prior, Preconditioner::Adaptive].map(|preconditioner| {
        let (coarse, fine) = (solve(20, preconditioner), solve(80, preconditioner));
        assert!(coarse.converged && fine.converged);
        assert!(fine.newton_steps <= coarse.newton_steps + 1, "{} after {}", fine.newton_steps, coarse.newton_steps);
        assert!(fine.cg_steps <= coarse.cg_steps * 5 / 4, "{} after {}", fine.cg_steps, coarse.cg_steps);
        fine
    });
    assert_relative_eq!(ends[0].point[..], ends[1].point[..], epsilon = 1e-3);
    assert!(ends[1].cg_steps < ends[0].cg_steps);
}

#[test]
fn running_out_of_steps_is_reported() {
    let (model, prior, data) = diffusion_problem(8);
    let mut options = MapOptions::default();
    options.max_newton_steps = 2;
    let map = find_map(&model, &prior, &data, &options).unwrap();
    assert_eq!((map.converged, map.newton_steps), (false, 2));
}

/// `F(m) = m`, but the first trial point fails.
struct Stumbling {
    identity: LinearModel,
    calls: std::sync::atomic::AtomicUsize,
    failure: fn() -> Error,
}

impl Model for Stumbling {
    fn parameter_count(&self) -> usize {
        1
    }
    fn reading_count(&self) -> usize {
        1
    }
    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error> {
        match self.calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed) {
            1 => Err((self.failure)()),
            _ => self.identity.linearize(m),
        }
    }
}

#[test]
fn a_failed_trial_is_recoverable_and_a_fatal_error_is_not() {
    let prior = GaussianPrior::from_std(vec![0.0], vec![1.0]).unwrap();
    let noise = NoiseFactor::new(&NoiseFamily::uniform(1, Interval::known(1.0)).unwrap(), &[], &[0]).unwrap();
    let data = Data::new(noise, vec![4.0]).unwrap();
    let solve = |failure| {
        let model = Stumbling { identity: LinearModel::new(1, vec![1.0]).unwrap(), calls: 0.into(), failure };
        find_map(&model, &prior, &data, &MapOptions::default())
    };
    assert_relative_eq!(solve(|| Error::unsolvable("dry cell")).unwrap().point[0], 2.0, epsilon = 1e-9);
    assert_eq!(solve(|| Error::Model("disk full".into())).unwrap_err().to_string(), "disk full");
}

#[test]
fn a_vague_prior_with_precise_readings_keeps_the_posteriors_digits() {
    // Three readings of the first parameter, one of the sum of both, and none of the third.
    let model =
        bayes::LinearModel::new(3, [[1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0]].concat())
            .unwrap();
    let prior = bayes::GaussianPrior::from_std(vec![0.0; 3], vec![1e4; 3]).unwrap();
    let family = bayes::NoiseFamily::uniform(4, bayes::Interval::known(1e-4)).unwrap();
    let noise = bayes::NoiseFactor::new(&family, &[], &[0, 1, 2, 3]).unwrap();
    let posterior = bayes::Laplace::new(&model, &prior, &noise, &[0.0; 3]).unwrap();
    let expected = [1e-8 / 3.0, 4e-8 / 3.0, 1e8];
    approx::assert_relative_eq!(posterior.variances().unwrap()[..], expected, epsilon = 0.0, max_relative = 1e-7);
    approx::assert_relative_eq!(posterior.divergence(0.0), (3e32_f64.ln() - 2.0) / 2.0, max_relative = 1e-9);
}

#[test]
fn further_readings_and_known_parameters_follow_from_the_dense_posterior() {
    let entries = standard_normals(&mut stream(2, 0), 5 * 4);
    let model = LinearModel::new(4, entries.clone()).unwrap();
    let covariance = Mat::from_fn(4, 4, |i, j| 0.7_f64.powi(i.abs_diff(j) as i32));
    let flat: Vec<f64> = (0..16).map(|at| covariance[(at / 4, at % 4)]).collect();
    let prior = GaussianPrior::from_covariance(vec![0.0; 4], &flat).unwrap();
    let noise = NoiseFamily::uniform(5, Interval::known(0.5)).unwrap();
    let given = |readings: &[usize]| NoiseFactor::new(&noise, &[], readings).unwrap();
    let posterior = Laplace::new(&model, &prior, &given(&[0, 1]), prior.mean()).unwrap();
    let precision = |readings: usize| {
        let rows = Mat::from_fn(readings, 4, |i, j| entries[4 * i + j] / 0.5);
        rows.transpose() * &rows + covariance.partial_piv_lu().inverse()
    };

    let further = posterior.further_eigenvalues(&model, &given(&[2, 3])).unwrap();
    let ratio: f64 = further.iter().map(|value| 1.0 + value).product();
    assert_relative_eq!(ratio, precision(4).determinant() / precision(2).determinant(), max_relative = 1e-10);

    // Knowing the last two parameters leaves the others the leading block of the precision.
    let forecast = MatRef::from_column_major_slice(&entries[16..18], 2, 1);
    let left = forecast.transpose() * precision(2).submatrix(0, 0, 2, 2).partial_piv_lu().inverse() * forecast;
    let found = posterior.variances_along_if_known(&entries[16..], &[2, 3]).unwrap();
    assert_relative_eq!(found[0], left[(0, 0)], max_relative = 1e-10);
}
