//! Each sensor's readings, which are its *record*, as rows of the roots. Long records are compressed once.

use std::borrow::Cow;

use bayes::Noise;
use bayes::dense::add_scaled;

use super::Root;
use super::compression::compress;
use crate::Sensors;
use crate::noise::{lowest_theta, noise_variance};

/// A record with fewer readings than this is left as it is.
const SHORTEST_COMPRESSED: usize = 4;

/// The roots of an ensemble, as one noise and one set of sensors see them.
pub(crate) struct Records<'a> {
    /// Each sample's root.
    pub roots: Cow<'a, [Root]>,
    /// Each sensor's compressed record, or `None` if it is left as it is.
    compressed: Vec<Option<CompressedRecord>>,
    /// The most rows that one sensor has in one sample, and at least 1.
    pub most_rows: usize,
}

/// Some rows of one sensor in one sample, whose noise variances all scale together.
pub(crate) struct RowBlock<'a> {
    /// The rows, end to end.
    pub entries: &'a [f64],
    /// The reading whose noise variance the rows' noise scales with.
    pub reading: usize,
    /// The rows are already whitened for the case that `reading` has this noise variance.
    pub assumed_variance: f64,
}

/// One sensor's record in fewer rows.
struct CompressedRecord {
    /// The least noise variance of the sensor's first reading.
    assumed_variance: f64,
    /// For each sample, rows with the same sum of outer products as the readings over their least noise.
    rows: Vec<Vec<f64>>,
}

impl CompressedRecord {
    /// Compresses `readings` in every sample, whitened by their noise at `theta`.
    fn new(roots: &[Root], readings: &[usize], noise: &dyn Noise, theta: &[f64]) -> Self {
        let variances: Vec<f64> = readings.iter().map(|&reading| noise_variance(noise, theta, reading)).collect();
        let mut rows = Vec::with_capacity(roots.len());
        for root in roots {
            let mut whitened = vec![0.0; readings.len() * root.width];
            for (i, row) in whitened.chunks_exact_mut(root.width).enumerate() {
                add_scaled(row, variances[i].sqrt().recip(), root.row(readings[i]));
            }
            rows.push(compress(whitened, root.width));
        }
        Self { assumed_variance: variances[0], rows }
    }

    /// Returns the most rows that the record has in any sample.
    fn most_rows(&self, roots: &[Root]) -> usize {
        self.rows.iter().zip(roots).map(|(rows, root)| rows.len() / root.width).max().unwrap_or(0)
    }
}

impl<'a> Records<'a> {
    /// Compresses each record that is long enough, if its noise is independent and scales as one.
    pub fn new(roots: Cow<'a, [Root]>, noise: &dyn Noise, sensors: &Sensors) -> Self {
        let theta = lowest_theta(noise);
        let mut compressed = Vec::with_capacity(sensors.count());
        let mut most_rows = 1;
        for sensor in 0..sensors.count() {
            let readings = sensors.of(sensor);
            if readings.len() >= SHORTEST_COMPRESSED && noise.is_independent() && noise.scales_together(readings) {
                let record = CompressedRecord::new(&roots, readings, noise, &theta);
                most_rows = most_rows.max(record.most_rows(&roots));
                compressed.push(Some(record));
            } else {
                most_rows = most_rows.max(readings.len());
                compressed.push(None);
            }
        }
        Self { roots, compressed, most_rows }
    }

    /// Returns a sensor's rows in one sample, for independent noise. A compressed record is one block, and any other has
    /// a block for each reading.
    pub fn row_blocks<'b>(
        &'b self,
        sample: usize,
        sensor: usize,
        sensors: &'b Sensors,
    ) -> impl Iterator<Item = RowBlock<'b>> {
        let readings = sensors.of(sensor);
        let compressed = self.compressed[sensor].as_ref().map(|record| RowBlock {
            entries: &record.rows[sample],
            reading: readings[0],
            assumed_variance: record.assumed_variance,
        });
        let uncompressed = if compressed.is_some() { &[] } else { readings };
        let root = &self.roots[sample];
        let single_rows =
            uncompressed.iter().map(|&reading| RowBlock { entries: root.row(reading), reading, assumed_variance: 1.0 });
        compressed.into_iter().chain(single_rows)
    }

    /// Tells whether the record of `sensor` is compressed.
    pub fn is_compressed(&self, sensor: usize) -> bool {
        self.compressed[sensor].is_some()
    }

    /// Returns the number of unknowns in the first sample, which stands for all of them in an estimate.
    pub fn typical_width(&self) -> usize {
        self.roots[0].width
    }

    /// Returns the largest relative error of the Gram matrices that the roots came from, or 0 if they came from none.
    pub fn gram_error(&self) -> f64 {
        self.roots.iter().map(|root| root.gram_error).fold(0.0, f64::max)
    }
}
