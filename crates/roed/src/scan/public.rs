use rand::RngExt;

use super::line::{Node, next_place};
use crate::parallel::{Purpose, stream};

/// Up to this many corners are tried. A box with more gets a random choice of them.
const MOST_CORNERS: usize = 16;
/// The scans along the axes set out from this many of the lowest first points.
const STARTS: usize = 2;
const MOST_SWEEPS: usize = 4;

/// A search for the least value of a smooth function on the unit box, by few values and no derivatives.
///
/// It tries the middle and the corners. From the lowest of those it scans each axis in turn, and halves each step in which
/// the function bends enough to hide a lower value. It certifies nothing: a dip that is narrower than a step can be missed.
///
/// ```
/// let scan = roed::Scan::new(vec![4, 4], 1e-4);
/// let points = scan.run(|x| Ok::<_, roed::Error>((x[0] - 0.3).powi(2) + x[1]))?;
/// assert!(points[0].value < 1e-4 && points[0].place[1] == 0.0);
/// # Ok::<(), roed::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Scan {
    steps: Vec<usize>,
    tolerance: f64,
}

/// One point that a [`Scan`] has tried.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ScanPoint {
    /// The point's coordinates, each from 0 to 1.
    pub place: Vec<f64>,
    /// The function's value there.
    pub value: f64,
}

impl Scan {
    /// Plans a scan that first cuts each axis into this many `steps`, and looks for no fall that is less than `tolerance`.
    pub fn new(steps: Vec<usize>, tolerance: f64) -> Self {
        Self { steps, tolerance }
    }

    /// Returns every point that was tried, the lowest first. The first error of `function` ends the scan.
    pub fn run<E>(&self, function: impl FnMut(&[f64]) -> Result<f64, E>) -> Result<Vec<ScanPoint>, E> {
        let mut trials = Trials { function, points: Vec::new() };
        trials.value_at(&vec![0.5; self.steps.len()])?;
        for corner in corners(self.steps.len()) {
            trials.value_at(&corner)?;
        }
        for start in trials.lowest_first().into_iter().take(STARTS) {
            self.descend(&mut trials, start)?;
        }
        Ok(trials.lowest_first())
    }

    fn descend<E>(
        &self,
        trials: &mut Trials<impl FnMut(&[f64]) -> Result<f64, E>>,
        mut lowest: ScanPoint,
    ) -> Result<(), E> {
        for _ in 0..MOST_SWEEPS {
            let before = lowest.value;
            for axis in 0..self.steps.len() {
                lowest = self.lowest_along(trials, lowest, axis)?;
            }
            if lowest.value >= before - self.tolerance {
                break;
            }
        }
        Ok(())
    }

    fn lowest_along<E>(
        &self,
        trials: &mut Trials<impl FnMut(&[f64]) -> Result<f64, E>>,
        mut lowest: ScanPoint,
        axis: usize,
    ) -> Result<ScanPoint, E> {
        let steps = self.steps[axis].max(2);
        let mut first_places = (0..=steps).map(|step| step as f64 / steps as f64);
        let mut point = lowest.place.clone();
        let mut nodes: Vec<Node> = Vec::new();
        while let Some(place) = first_places.next().or_else(|| next_place(&nodes, lowest.value - self.tolerance)) {
            point[axis] = place;
            let value = trials.value_at(&point)?;
            nodes.insert(nodes.partition_point(|node| node.place < place), Node { place, value });
            if value < lowest.value {
                lowest = ScanPoint { place: point.clone(), value };
            }
        }
        Ok(lowest)
    }
}

/// A function with all its values so far, so that none is computed twice.
struct Trials<F> {
    function: F,
    points: Vec<ScanPoint>,
}

impl<E, F: FnMut(&[f64]) -> Result<f64, E>> Trials<F> {
    fn value_at(&mut self, place: &[f64]) -> Result<f64, E> {
        if let Some(known) = self.points.iter().find(|point| point.place == place) {
            return Ok(known.value);
        }
        let value = (self.function)(place)?;
        self.points.push(ScanPoint { place: place.to_vec(), value });
        Ok(value)
    }

    fn lowest_first(&self) -> Vec<ScanPoint> {
        let mut points = self.points.clone();
        points.sort_by(|a, b| a.value.total_cmp(&b.value));
        points
    }
}

fn corners(dimension: usize) -> Vec<Vec<f64>> {
    let mut corners = Vec::new();
    if dimension <= MOST_CORNERS.ilog2() as usize {
        for bits in 0..1_usize << dimension {
            corners.push((0..dimension).map(|axis| (bits >> axis & 1) as f64).collect());
        }
        return corners;
    }
    for index in 0..MOST_CORNERS {
        let mut rng = stream(0, Purpose::Corner, index);
        corners.push((0..dimension).map(|_| f64::from(rng.random_bool(0.5))).collect());
    }
    corners
}
