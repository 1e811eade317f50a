//! Priors against their own samples and dense covariances.

use std::sync::Arc;

use approx::assert_relative_eq;
use bayes::{BiLaplacian, Error, GaussianPrior, Prior, stream};
use fem::{Mesh, Space};

fn covariance(prior: &dyn Prior) -> Vec<f64> {
    let size = prior.mean().len();
    let mut matrix: Vec<f64> = (0..size * size).map(|at| f64::from(at % (size + 1) == 0)).collect();
    prior.apply_covariance(&mut matrix).unwrap();
    matrix
}

fn small_priors() -> Vec<Box<dyn Prior>> {
    let [square, cube] = [Mesh::rectangle([1.0, 2.0], [4, 3]), Mesh::cuboid([1.0; 3], [2; 3])]
        .map(|mesh| Arc::new(Space::new(mesh.unwrap())));
    vec![
        Box::new(
            BiLaplacian::new(&square, 0.04, 0.2, Some(&[1.25, 0.75, 0.75, 1.25]))
                .unwrap()
                .with_mean(vec![3.0; 20])
                .unwrap(),
        ),
        Box::new(BiLaplacian::from_std(&cube, 2.0, 0.4, None).unwrap()),
        Box::new(BiLaplacian::from_std(&square, 1.0, 1000.0, None).unwrap()),
        Box::new(GaussianPrior::from_std(vec![1.0, -1.0], vec![0.5, 3.0]).unwrap()),
        Box::new(GaussianPrior::from_covariance(vec![0.0; 2], &[4.0, 1.0, 1.0, 1.0]).unwrap()),
    ]
}

#[test]
fn samples_have_the_covariance() {
    const DRAWS: usize = 20_000;
    for prior in small_priors() {
        let (size, exact) = (prior.mean().len(), covariance(&*prior));
        let (mut rng, mut sums) = (stream(1, 0), vec![0.0; size * size]);
        for _ in 0..DRAWS {
            let draw: Vec<f64> =
                prior.sample(&mut rng).unwrap().iter().zip(prior.mean()).map(|(m, mean)| m - mean).collect();
            sums.iter_mut().enumerate().for_each(|(at, sum)| *sum += draw[at / size] * draw[at % size]);
        }
        for (at, sum) in sums.iter().enumerate() {
            let variance = exact[at].powi(2) + exact[at / size * (size + 1)] * exact[at % size * (size + 1)];
            assert!((sum / DRAWS as f64 - exact[at]).abs() < 4.5 * (variance / DRAWS as f64).sqrt(), "entry {at}");
        }
    }
}

#[test]
fn variances_and_their_integral_match_the_dense_covariance() {
    for prior in small_priors() {
        let (size, mut exact) = (prior.mean().len(), covariance(&*prior));
        let diagonal: Vec<f64> = exact.iter().step_by(size + 1).copied().collect();
        assert_relative_eq!(prior.variances().unwrap()[..], diagonal[..], max_relative = 1e-6);
        prior.apply_metric(&mut exact).unwrap();
        assert_relative_eq!(
            prior.total_variance().unwrap(),
            exact.iter().step_by(size + 1).sum::<f64>(),
            max_relative = 1e-6
        );
    }
}

/// At distance ρ a Matérn correlation is `√8 K₁(√8) = 0.1397` in 2D and `e⁻² = 0.1353` in 3D.
#[test]
fn samples_have_the_asked_std_and_correlation_length() {
    const DRAWS: usize = 1500;
    // K stretches x by 2, so the mesh is stretched alike, and a correlation length spans `apart` cells along any axis.
    let square = (Mesh::rectangle([800.0, 400.0], [48; 2]), vec![4.0, 0.0, 0.0, 1.0], 49_usize, 12, 0.1397);
    let cube = (
        Mesh::cuboid([600.0, 300.0, 300.0], [18; 3]),
        vec![4.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0],
        19,
        6,
        0.1353,
    );
    for (mesh, anisotropy, side, apart, expected) in [square, cube] {
        let space = Arc::new(Space::new(mesh.unwrap()));
        let prior = BiLaplacian::from_std(&space, 1.5, 100.0, Some(&anisotropy)).unwrap();
        let (centre, mut rng) = (space.unknowns() / 2, stream(2, 0));
        let (mut variance, mut covariance) = (0.0, 0.0);
        for _ in 0..DRAWS {
            let draw = prior.sample(&mut rng).unwrap();
            for step in [apart / 2, apart / 2 * side] {
                let (a, b) = (draw[centre - step], draw[centre + step]);
                (variance, covariance) = (variance + (a * a + b * b) / 2.0, covariance + a * b);
            }
        }
        // Three standard errors of the estimates, and a few percent for the mesh.
        assert_relative_eq!((variance / (2 * DRAWS) as f64).sqrt(), 1.5, max_relative = 0.06);
        assert_relative_eq!(covariance / variance, expected, epsilon = 0.06);
    }
}

#[test]
fn a_covariance_may_be_singular_but_not_indefinite_or_unsymmetric() {
    let singular = [1.0, 2.0, 2.0, 4.0];
    assert_relative_eq!(
        covariance(&GaussianPrior::from_covariance(vec![0.0; 2], &singular).unwrap())[..],
        singular[..],
        epsilon = 1e-12
    );
    for bad in [[1.0, 3.0, 3.0, 4.0], [1.0, 0.5, 0.0, 1.0]] {
        assert!(matches!(GaussianPrior::from_covariance(vec![0.0; 2], &bad), Err(Error::NotPositiveDefinite { .. })));
    }
}

#[test]
fn a_known_parameter_stays_at_its_mean_and_leaves_the_others_as_they_were() {
    let dense = GaussianPrior::from_covariance(vec![1.0, 2.0], &[4.0, 1.0, 1.0, 1.0]).unwrap();
    let diagonal = GaussianPrior::from_std(vec![3.0, 4.0], vec![3.0, 5.0]).unwrap();
    let whole = GaussianPrior::from_parts(vec![dense, diagonal]).unwrap();
    assert!(whole.clone().with_known(&[true]).is_err());
    let prior = whole.with_known(&[true, false, false, true]).unwrap();
    let mut expected = [0.0; 16];
    (expected[5], expected[10]) = (1.0, 9.0);
    assert_relative_eq!(covariance(&prior)[..], expected[..], epsilon = 1e-14);
    let draw = prior.sample(&mut stream(1, 0)).unwrap();
    assert_eq!([draw[0], draw[3]], [1.0, 4.0]);
}
