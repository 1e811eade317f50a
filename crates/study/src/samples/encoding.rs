//! Points and samples as lists of numbers, for the cache and for other ranks. Caches hold these layouts: keep them.
//!
//! Both start with `C_i`, 1 or 0 for a converged point, and the Newton and CG steps. A point then has its parameter. A
//! sample has the lower triangle of its Gram matrix by rows; each forecast's variance and covariances; and, for the
//! variance criterion, the prior's variance and one more triangle.
//!
//! A sample with a square root is stored under another key: the root's length, the root, and then the sample as above.

use eig::{Point, Sample};

const HEADER: usize = 4;

fn header(point: &Point) -> Vec<f64> {
    vec![point.offset, f64::from(point.converged), point.newton_steps as f64, point.cg_steps as f64]
}

pub fn encode_point(point: &Point) -> Vec<f64> {
    [&header(point)[..], &point.parameter].concat()
}

pub fn decode_point(numbers: &[f64]) -> Point {
    let mut point = Point::new(numbers[HEADER..].to_vec());
    (point.offset, point.converged) = (numbers[0], numbers[1] == 1.0);
    (point.newton_steps, point.cg_steps) = (numbers[2] as usize, numbers[3] as usize);
    point
}

pub fn encode_sample(point: &Point, sample: &Sample) -> Vec<f64> {
    let (size, mut numbers) = (sample.reading_count(), header(point));
    let add_triangle = |numbers: &mut Vec<f64>, matrix: &[f64]| {
        (0..size).for_each(|row| numbers.extend_from_slice(&matrix[row * size..][..=row]))
    };
    add_triangle(&mut numbers, sample.gram().expect("a PDE's samples are dense"));
    for (covariances, variance) in sample.forecasts() {
        numbers.push(variance);
        numbers.extend_from_slice(covariances);
    }
    if let Some((matrix, variance)) = sample.variance() {
        numbers.push(variance);
        add_triangle(&mut numbers, matrix);
    }
    numbers
}

/// The point, without its parameter, and the sample, without its offset.
pub fn decode_sample(numbers: &[f64], size: usize, forecasts: usize) -> Result<(Point, Sample), eig::Error> {
    let square = |triangle: &[f64]| {
        let entry = |i: usize, j: usize| triangle[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)];
        (0..size).flat_map(|i| (0..size).map(move |j| entry(i, j))).collect()
    };
    let (gram, rest) = numbers[HEADER..].split_at(size * (size + 1) / 2);
    let (forecasts, variance) = rest.split_at(forecasts * (size + 1));
    let mut sample = Sample::from_gram(size, square(gram))?;
    for forecast in forecasts.chunks_exact(size + 1) {
        sample = sample.with_forecast(forecast[1..].to_vec(), forecast[0])?;
    }
    if let Some((&prior, triangle)) = variance.split_first() {
        sample = sample.with_variance(square(triangle), prior)?;
    }
    Ok((decode_point(&numbers[..HEADER]), sample))
}

pub fn encode_with_root(point: &Point, sample: &Sample) -> Vec<f64> {
    let root = sample.encoded_root().unwrap_or_default();
    [&[root.len() as f64][..], &root, &encode_sample(point, sample)].concat()
}

pub fn decode_with_root(numbers: &[f64], size: usize, forecasts: usize) -> Result<(Point, Sample), eig::Error> {
    let (root, rest) = numbers[1..].split_at(numbers[0] as usize);
    let (point, sample) = decode_sample(rest, size, forecasts)?;
    Ok((point, sample.with_encoded_root(root)))
}
