//! Points and samples as lists of numbers, for the cache and for other ranks. Caches hold these layouts: keep them.
//!
//! Both start with `C_i`, 1 or 0 for a converged point, and the Newton and CG steps. A point then has its parameter. A
//! sample has the lower triangle of its Gram matrix by rows; each forecast's variance and covariances; and, for the
//! variance criterion, the prior's variance and one more triangle.
//!
//! A sample with a square root is stored under another key: the root's length, the root, and then the sample as above.
//!
//! Before either come the readings of a run at the sample's draw from the prior: their count, which may be 0, and their values.

use eig::{Point, Sample};

const HEADER: usize = 4;

/// What the samples of one order hold, which their numbers do not tell.
#[derive(Clone, Copy)]
pub struct Shape {
    pub readings: usize,
    pub forecasts: usize,
    pub variance: bool,
    pub roots: bool,
}

fn header(point: &Point) -> Vec<f64> {
    vec![point.offset, f64::from(point.converged), point.newton_steps as f64, point.cg_steps as f64]
}

pub fn encode_point(point: &Point) -> Vec<f64> {
    [&header(point)[..], &point.parameter].concat()
}

pub fn decode_point(numbers: &[f64]) -> Point {
    let mut point = Point::new(numbers[HEADER..].to_vec());
    point.offset = numbers[0];
    point.converged = numbers[1] == 1.0;
    point.newton_steps = numbers[2] as usize;
    point.cg_steps = numbers[3] as usize;
    point
}

pub fn with_readings(readings: &[f64], sample: &[f64]) -> Vec<f64> {
    [&[readings.len() as f64], readings, sample].concat()
}

/// Gives the readings, and then the sample's own numbers.
pub fn split_readings(numbers: &[f64]) -> (&[f64], &[f64]) {
    numbers[1..].split_at(numbers[0] as usize)
}

impl Shape {
    /// The word by which the cache's keys tell the two layouts apart.
    pub fn name(self) -> &'static str {
        if self.roots { "root" } else { "sample" }
    }

    /// A generous count of a sample's numbers.
    pub fn length(self) -> usize {
        let triangles = if self.variance { 2 } else { 1 };
        let square = (self.readings + 2) * (self.readings + 2 * self.forecasts);
        if self.roots { (2 + 2 * triangles) * (square + self.forecasts.pow(2)) } else { triangles * square }
    }

    pub fn encode(self, point: &Point, sample: &Sample) -> Vec<f64> {
        let mut numbers = Vec::new();
        if self.roots {
            let root = sample.encoded_root().unwrap_or_default();
            numbers.push(root.len() as f64);
            numbers.extend(root);
        }
        numbers.extend(header(point));
        self.add_triangle(&mut numbers, sample.gram().expect("a model's samples are dense"));
        for (covariances, variance) in sample.forecasts() {
            numbers.push(variance);
            numbers.extend_from_slice(covariances);
        }
        if let Some((matrix, variance)) = sample.variance() {
            numbers.push(variance);
            self.add_triangle(&mut numbers, matrix);
        }
        numbers
    }

    /// Gives the point without its parameter, and the sample without its offset.
    pub fn decode(self, numbers: &[f64]) -> Result<(Point, Sample), eig::Error> {
        if !self.roots {
            return self.decode_matrices(numbers);
        }
        let (root, rest) = numbers[1..].split_at(numbers[0] as usize);
        let (point, sample) = self.decode_matrices(rest)?;
        Ok((point, sample.with_encoded_root(root)))
    }

    fn decode_matrices(self, numbers: &[f64]) -> Result<(Point, Sample), eig::Error> {
        let size = self.readings;
        let (gram, rest) = numbers[HEADER..].split_at(size * (size + 1) / 2);
        let (forecasts, variance) = rest.split_at(self.forecasts * (size + 1));
        let mut sample = Sample::from_gram(size, self.square(gram))?;
        for forecast in forecasts.chunks_exact(size + 1) {
            sample = sample.with_forecast(forecast[1..].to_vec(), forecast[0])?;
        }
        if let Some((&prior, triangle)) = variance.split_first() {
            sample = sample.with_variance(self.square(triangle), prior)?;
        }
        Ok((decode_point(&numbers[..HEADER]), sample))
    }

    fn add_triangle(self, numbers: &mut Vec<f64>, matrix: &[f64]) {
        for row in 0..self.readings {
            numbers.extend_from_slice(&matrix[row * self.readings..][..=row]);
        }
    }

    fn square(self, triangle: &[f64]) -> Vec<f64> {
        let mut matrix = Vec::with_capacity(self.readings * self.readings);
        for i in 0..self.readings {
            matrix.extend((0..self.readings).map(|j| triangle[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)]));
        }
        matrix
    }
}
