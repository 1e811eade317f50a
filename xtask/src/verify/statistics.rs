use bayes::Noise;
use rand::RngExt;

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// NaN if any value is, so that it fails every comparison.
pub fn least(values: &[f64]) -> f64 {
    values.iter().fold(f64::INFINITY, |least, &value| if value < least || value.is_nan() { value } else { least })
}

pub fn greatest(values: &[f64]) -> f64 {
    -least(&values.iter().map(|value| -value).collect::<Vec<_>>())
}

pub fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    mean(&sorted[(sorted.len() - 1) / 2..=sorted.len() / 2])
}

pub fn pearson(x: &[f64], y: &[f64]) -> f64 {
    let covariance = |a: &[f64], b: &[f64]| {
        let (centre_a, centre_b) = (mean(a), mean(b));
        a.iter().zip(b).map(|(a, b)| (a - centre_a) * (b - centre_b)).sum::<f64>()
    };
    covariance(x, y) / (covariance(x, x) * covariance(y, y)).sqrt()
}

/// Uniform in `Θ`.
pub fn random_thetas(noise: &dyn Noise, count: usize) -> Vec<Vec<f64>> {
    let mut rng = bayes::stream(super::SEED, u64::MAX);
    (0..count).map(|_| noise.bounds().iter().map(|&(min, max)| rng.random_range(min..=max)).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn summaries_match_worked_values() {
        assert!((pearson(&[1.0, 2.0, 3.0], &[1.0, 3.0, 2.0]) - 0.5).abs() < 1e-15);
        assert_eq!([median(&[4.0, 1.0, 2.0, 9.0]), median(&[3.0, 1.0, 2.0]), greatest(&[1.0, 5.0])], [3.0, 2.0, 5.0]);
        assert!(least(&[1.0, f64::NAN, 0.0]).is_nan());
    }
}
