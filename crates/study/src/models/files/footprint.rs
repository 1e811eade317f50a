//! How large a scenario's files are, and what they will cost.

use eig::{Point, Sample};

use crate::models::forward::Forward;
use crate::plan::memory::{self, NUMBER};
use crate::plan::work::{self, Cost};
use crate::samples::{Delivery, Origin};
use crate::spec::Spec;

/// A source of samples that are read from files. It gives all of them at once, on all the readings.
pub trait FileForward: Forward {
    fn footprint(&self) -> &Footprint;
}

#[derive(Clone, Copy)]
pub struct FileShape {
    /// The number of samples in the file.
    pub layers: usize,
    pub outputs: usize,
    /// The number of parameters, or of runs.
    pub width: usize,
}

pub struct Footprint {
    pub shapes: Vec<FileShape>,
    /// The number of the candidates' readings.
    pub readings: usize,
    /// The size of each dense block of the prior's covariance.
    pub dense_blocks: Vec<usize>,
}

impl FileShape {
    fn bytes(self) -> f64 {
        NUMBER * self.layers as f64 * self.outputs as f64 * self.width as f64
    }
}

impl Footprint {
    pub fn samples(&self) -> usize {
        self.shapes.iter().map(|shape| shape.layers).sum()
    }

    pub fn cost(&self) -> Cost {
        Cost::of(work::of_linearizing(None, self.shapes[0].width, self.readings, 0.0))
    }

    /// A line on the first file, as a matrix.
    pub fn description(&self) -> String {
        format!("{} rows and {} columns, read from files", self.shapes[0].outputs, self.shapes[0].width)
    }

    /// The bytes of the samples, of the largest file while it is read, and of the prior. `rows` counts the outputs in use.
    pub fn bytes(&self, spec: &Spec, rows: usize) -> f64 {
        let largest_file = self.shapes.iter().map(|shape| shape.bytes()).fold(0.0, f64::max);
        // A dense covariance is held as it was read, in the Jacobian's order, and as two factors.
        let prior: f64 = self.dense_blocks.iter().map(|&size| 5.0 * NUMBER * (size as f64).powi(2)).sum();
        memory::matrices(spec) * self.bytes_of_samples(spec, rows) + largest_file + prior
    }

    /// Samples with very many rows are kept as factors, and others as triangles with roots.
    fn bytes_of_samples(&self, spec: &Spec, rows: usize) -> f64 {
        let samples = self.samples();
        let parameters = self.shapes.iter().map(|shape| shape.width).max().unwrap_or(0);
        if rows > parameters.max(2048) {
            return NUMBER * samples as f64 * rows as f64 * parameters as f64;
        }
        let width = parameters.min(256.max(2 * rows)) as f64;
        let roots = NUMBER * samples as f64 * (rows as f64 + (memory::matrices(spec) - 1.0) * width) * width;
        memory::triangles(samples + 4, rows as f64) + roots
    }
}

/// A sample from a file, whose point of linearisation is unknown.
pub fn delivery(index: usize, sample: Sample) -> Delivery {
    Delivery { index, point: Point::new(Vec::new()), sample, origin: Origin::Computed, run: Vec::new() }
}
