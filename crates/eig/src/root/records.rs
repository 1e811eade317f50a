//! Each sensor's readings, compressed to as many rows as tell anything.

use std::borrow::Cow;

use bayes::Noise;
use bayes::dense::{Reflectors, add_scaled, columns, dot, product};

use super::Root;
use crate::Sensors;

/// What a compressed record may leave out, in the units of the prior's precision. No variance moves by more than this
/// share, and no information by more than this many nats.
pub(crate) const LEFT_OUT: f64 = 1e-13;

/// A record shorter than this is left as it is.
const SHORTEST_COMPRESSED: usize = 4;

/// The roots of an ensemble, as one noise and one set of sensors see them.
pub(crate) struct Records<'a> {
    pub roots: Cow<'a, [Root]>,
    /// For each sensor that is compressed.
    compressed: Vec<Option<Compressed>>,
    /// The most rows that one sensor has in one sample.
    pub most_rows: usize,
}

struct Compressed {
    /// The least noise variance of the sensor's first reading.
    variance: f64,
    /// For each sample, rows with the same sum of outer products as the readings over their least noise.
    rows: Vec<Vec<f64>>,
}

pub(crate) fn variance(noise: &dyn Noise, theta: &[f64], reading: usize) -> f64 {
    let mut variance = [0.0];
    noise.covariances(theta, reading, &[reading], &mut variance);
    variance[0]
}

impl<'a> Records<'a> {
    pub fn new(roots: Cow<'a, [Root]>, noise: &dyn Noise, sensors: &Sensors) -> Self {
        let least: Vec<f64> = noise.bounds().iter().map(|bounds| bounds.0).collect();
        let compress_sensor = |readings: &[usize]| {
            let variances: Vec<f64> = readings.iter().map(|&reading| variance(noise, &least, reading)).collect();
            let in_sample = |root: &Root| {
                let mut rows = vec![0.0; readings.len() * root.width];
                for ((row, &reading), variance) in rows.chunks_exact_mut(root.width).zip(readings).zip(&variances) {
                    add_scaled(row, variance.sqrt().recip(), root.row(reading));
                }
                compress(rows, root.width)
            };
            Compressed { variance: variances[0], rows: roots.iter().map(in_sample).collect() }
        };
        let can_be = |readings: &&[usize]| {
            readings.len() >= SHORTEST_COMPRESSED && noise.is_independent() && noise.scales_together(readings)
        };
        let compressed: Vec<Option<Compressed>> =
            (0..sensors.count()).map(|sensor| Some(sensors.of(sensor)).filter(can_be).map(compress_sensor)).collect();
        let count_rows = |(sensor, compressed): (usize, &Option<Compressed>)| match compressed {
            Some(Compressed { rows, .. }) => rows.iter().zip(&*roots).map(|(rows, root)| rows.len() / root.width).max(),
            None => Some(sensors.of(sensor).len()),
        };
        let most_rows = compressed.iter().enumerate().filter_map(count_rows).max().unwrap_or(0).max(1);
        Self { roots, compressed, most_rows }
    }

    /// Under independent noise, a sensor's rows in one sample, in runs. With each come the noise variance that it is
    /// already divided by, and a reading whose noise it scales with.
    pub fn runs<'b>(
        &'b self,
        sample: usize,
        sensor: usize,
        sensors: &'b Sensors,
    ) -> impl Iterator<Item = (&'b [f64], f64, usize)> {
        let readings = sensors.of(sensor);
        let compressed = self.compressed(sample, sensor).map(|(rows, assumed)| (rows, assumed, readings[0]));
        let whole = if compressed.is_some() { &[] } else { readings };
        compressed.into_iter().chain(whole.iter().map(move |&reading| (self.roots[sample].row(reading), 1.0, reading)))
    }

    /// A sensor's compressed rows in one sample, and the noise variance of its first reading that they assume.
    pub fn compressed(&self, sample: usize, sensor: usize) -> Option<(&[f64], f64)> {
        self.compressed[sensor].as_ref().map(|compressed| (&compressed.rows[sample][..], compressed.variance))
    }
}

/// Fewer rows `C` with `Cᵀ C = Bᵀ B`, but for [`LEFT_OUT`] and rounding. The cost follows the rank.
fn compress(rows: Vec<f64>, width: usize) -> Vec<f64> {
    let count = rows.len() / width;
    let Some(basis) = leading_directions(rows.clone(), width, count.min(width) / 2) else {
        return if count <= width { rows } else { triangle_of(&rows, width) };
    };
    if basis.is_empty() {
        return Vec::new();
    }
    // `B Z` spans the columns of `B`. Turning that span into the first rows is an exact rotation of the readings.
    let span = product(columns(&rows, width).transpose(), columns(&basis, width));
    let mut span: Vec<f64> = span.col_iter().flat_map(|column| column.iter().copied()).collect();
    let rotation = Reflectors::of(&mut span, count).basis();
    let compressed = product(columns(&rows, width), columns(&rotation, count));
    compressed.col_iter().flat_map(|row| row.iter().copied()).collect()
}

/// Directions that span the rows, by Gram-Schmidt on the largest remainder, unless that takes more than `most`.
fn leading_directions(mut rows: Vec<f64>, width: usize, most: usize) -> Option<Vec<f64>> {
    let mut sizes: Vec<f64> = rows.chunks_exact(width).map(|row| dot(row, row)).collect();
    let total: f64 = sizes.iter().sum();
    let negligible = (LEFT_OUT * total.min(1.0)).max(total * (4.0 * f64::EPSILON).powi(2));
    let mut basis = Vec::new();
    while sizes.iter().sum::<f64>() > negligible {
        if basis.len() == most * width {
            return None;
        }
        let largest = (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]))?;
        let scale = sizes[largest].sqrt().recip();
        let direction: Vec<f64> = rows[largest * width..][..width].iter().map(|entry| entry * scale).collect();
        for (row, size) in rows.chunks_exact_mut(width).zip(&mut sizes) {
            add_scaled(row, -dot(row, &direction), &direction);
            *size = dot(row, row);
        }
        basis.extend(direction);
    }
    // Late remainders are mostly rounding, so the directions have drifted from being orthogonal.
    Some(Reflectors::of(&mut basis, width).basis())
}

/// The rows of `U` in `B = Q U`.
fn triangle_of(rows: &[f64], width: usize) -> Vec<f64> {
    let count = rows.len() / width;
    let mut by_columns: Vec<f64> = columns(rows, width).row_iter().flat_map(|column| column.iter().copied()).collect();
    Reflectors::of(&mut by_columns, count);
    columns(&by_columns, count).row_iter().take(width).flat_map(|row| row.iter().copied()).collect()
}
