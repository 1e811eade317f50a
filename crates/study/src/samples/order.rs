use std::ops::Range;

use eig::{Point, Sample};

use super::cache::Origin;

/// Which samples are wanted of a source, and what each must hold.
pub struct Order<'a> {
    pub indices: Range<usize>,
    /// The readings that each sample covers, besides every forecast.
    pub readings: &'a [usize],
    /// Whether each sample also serves the `variance` criterion.
    pub variance: bool,
    /// Whether each sample of a model that can be run also has a square root of its Gram matrix.
    pub roots: bool,
    /// The samples with a lower index than this should bring the readings of a run, where the source has those.
    pub with_runs_below: usize,
}

/// One sample, as a source hands it over.
pub struct Delivery {
    pub index: usize,
    /// How the point of linearisation was found. It comes without its parameter.
    pub point: Point,
    pub sample: Sample,
    pub origin: Origin,
    /// The readings and then the forecasts of a run at the sample's draw from the prior, or none.
    pub run: Vec<f64>,
}

/// Takes each sample in turn. The source says which sample or file an error is about.
pub type Receiver<'a> = &'a mut dyn FnMut(Delivery) -> Result<(), eig::Error>;
