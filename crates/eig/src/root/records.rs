//! Each sensor's readings, which are its *record*, as rows of the roots. Long records are compressed once.

use std::borrow::Cow;
use std::sync::Arc;

use bayes::Noise;
use bayes::dense::add_scaled;

use super::Root;
use super::compression::compress;
use super::series::Series;
use crate::Sensors;
use crate::noise::{lowest_theta, noise_variance};

/// A record with fewer readings than this is left as it is.
const SHORTEST_COMPRESSED: usize = 4;

/// The roots of an ensemble, as one noise and one set of sensors see them.
pub(crate) struct Records<'a> {
    /// Each sample's root.
    pub roots: Cow<'a, [Root]>,
    /// Each sensor's compressed record, which has no parts if it is left as it is.
    compressed: Vec<Vec<CompressedPart>>,
    /// Where this is set, every record is compressed, and the rows have its independent noise and not the readings' own.
    pub series: Option<Arc<Series>>,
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

/// Some of a sensor's record in fewer rows.
struct CompressedPart {
    /// The reading, or the group of a [`Series`], whose noise variance the rows' noise scales with.
    reading: usize,
    /// The least that this variance can be.
    assumed_variance: f64,
    /// For each sample, rows with the same sum of outer products as the readings over their least noise.
    rows: Vec<Vec<f64>>,
}

impl CompressedPart {
    /// Compresses `readings` in every sample, whitened by their noise at `theta`.
    fn of_readings(roots: &[Root], readings: &[usize], noise: &dyn Noise, theta: &[f64]) -> Self {
        let variances: Vec<f64> = readings.iter().map(|&reading| noise_variance(noise, theta, reading)).collect();
        let mut rows = Vec::with_capacity(roots.len());
        for root in roots {
            let mut whitened = vec![0.0; readings.len() * root.width];
            for (i, row) in whitened.chunks_exact_mut(root.width).enumerate() {
                add_scaled(row, variances[i].sqrt().recip(), root.row(readings[i]));
            }
            rows.push(compress(whitened, root.width));
        }
        Self { reading: readings[0], assumed_variance: variances[0], rows }
    }

    fn of_group(roots: &[Root], series: &Series, group: usize) -> Self {
        let assumed_variance = series.noise.least_variance(group);
        let rows = roots.iter().map(|root| compress(series.rows(group, root, assumed_variance), root.width));
        Self { reading: group, assumed_variance, rows: rows.collect() }
    }

    /// Returns the most rows that the part has in any sample.
    fn most_rows(&self, roots: &[Root]) -> usize {
        self.rows.iter().zip(roots).map(|(rows, root)| rows.len() / root.width).max().unwrap_or(0)
    }
}

impl<'a> Records<'a> {
    /// Compresses each record that is long enough, if its noise is independent and scales as one, or else all `series`.
    pub fn new(roots: Cow<'a, [Root]>, noise: &dyn Noise, series: Option<Arc<Series>>, sensors: &Sensors) -> Self {
        let theta = lowest_theta(noise);
        let mut compressed = Vec::with_capacity(sensors.count());
        let mut most_rows = 1;
        for sensor in 0..sensors.count() {
            let readings = sensors.of(sensor);
            let mut parts = Vec::new();
            if let Some(series) = &series {
                parts.extend(
                    series.groups_of(sensor).iter().map(|&group| CompressedPart::of_group(&roots, series, group)),
                );
            } else if readings.len() >= SHORTEST_COMPRESSED && noise.is_independent() && noise.scales_together(readings)
            {
                parts.push(CompressedPart::of_readings(&roots, readings, noise, &theta));
            }
            let rows =
                if parts.is_empty() { readings.len() } else { parts.iter().map(|part| part.most_rows(&roots)).sum() };
            most_rows = most_rows.max(rows);
            compressed.push(parts);
        }
        Self { roots, compressed, series, most_rows }
    }

    /// Returns the noise of the rows, given that of the readings.
    pub fn noise_of_rows<'b>(&'b self, noise: &'b dyn Noise) -> &'b dyn Noise {
        self.series.as_ref().map_or(noise, |series| &series.noise)
    }

    /// Returns a sensor's rows in one sample, if their noise is independent. A compressed record has a block for each part,
    /// and any other has one for each reading.
    pub fn row_blocks<'b>(
        &'b self,
        sample: usize,
        sensor: usize,
        sensors: &'b Sensors,
    ) -> impl Iterator<Item = RowBlock<'b>> {
        let parts = &self.compressed[sensor];
        let compressed = parts.iter().map(move |part| RowBlock {
            entries: &part.rows[sample],
            reading: part.reading,
            assumed_variance: part.assumed_variance,
        });
        let uncompressed = if parts.is_empty() { sensors.of(sensor) } else { &[] };
        let root = &self.roots[sample];
        let single_rows =
            uncompressed.iter().map(|&reading| RowBlock { entries: root.row(reading), reading, assumed_variance: 1.0 });
        compressed.chain(single_rows)
    }

    /// Returns how many parts of the record of `sensor` are compressed.
    pub fn compressed_parts(&self, sensor: usize) -> usize {
        self.compressed[sensor].len()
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
