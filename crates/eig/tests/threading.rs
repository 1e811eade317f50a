//! Another crate's features can make `faer`'s global setting parallel. Here, reading that setting at all panics.

use std::sync::Arc;

use bayes::{BiLaplacian, Diffusion, Forcing, GaussianPrior, Interval, MapOptions, Noise, NoiseFactor, NoiseFamily};
use eig::{Criterion, EigenOptions, GramUtility, MatrixFree, Request, Sample, Sampler, Sensors};
use fem::{Mesh, Space};

#[test]
fn nothing_reads_the_global_parallelism() -> Result<(), Box<dyn std::error::Error>> {
    faer::disable_global_parallelism();
    let space = Arc::new(Space::new(Mesh::rectangle([1.0, 1.0], [8, 8])?));
    let points = [[0.5, 0.25], [0.3, 0.5], [0.6, 0.75]];
    let model = Diffusion::new(&Forcing::new(&space).fix("bottom", 0.0)?.fix("top", 1.0)?, &points)?;
    let prior = BiLaplacian::from_std(&space, 1.0, 0.5, Some(&[2.0, 0.5, 0.5, 1.0]))?;
    let noise = NoiseFamily::uniform(3, Interval::new(1e-3, 1e-2))?.with_constant_correlation(Interval::known(0.3))?;
    let sampler = Sampler::at_map_points(&model, &prior, &noise, MapOptions::default(), 1)?;
    let (points, theta) = (sampler.points(2)?, noise.mid_range());

    let ensemble = sampler.ensemble_at(&points, &Request::new(0..3).with_variance(true))?;
    let criterion = Criterion::InformationGain;
    let by_gram = GramUtility::new(&ensemble, &noise, Sensors::single(3), criterion)?;
    let by_hessian =
        MatrixFree::new(&model, &prior, &points, &noise, Sensors::single(3), criterion, EigenOptions::default())?;
    approx::assert_relative_eq!(
        by_gram.value(&[0, 2], &theta)?,
        by_hessian.value(&[0, 2], &theta)?,
        max_relative = 1e-9
    );

    sampler.posterior_variances(&points, &NoiseFactor::new(&noise, &theta, &[0, 1])?)?;
    Sample::from_gram(2, vec![2.0, 1.0, 1.0, 2.0])?;
    let singular = GaussianPrior::from_covariance(vec![0.0; 2], &[1.0; 4])?;
    Sample::from_jacobian(vec![1.0, 2.0], &singular, &Request::new([0]))?;
    Ok(())
}
