//! The lengths that govern a mesh.

use rstar::RTree;

use super::drawing::{DOMAIN, Outline};
use super::error::{Error, rounded};
use super::geometry::{Bounds, Point, distance, is_flat, signed_area};

const DEFAULT_CELLS_ACROSS: f64 = 40.0;
/// The tolerance stops growing with the cell size once fewer cells than this span the domain.
const FEWEST_CELLS_ACROSS: f64 = 4.0;
const TOLERANCES_IN_A_CELL: f64 = 20.0;
/// The size of a cell at a point, as a share of the size elsewhere.
const SHARE_AT_POINTS: f64 = 0.125;
/// By how much the size grows with each unit of distance from a point.
const GROWTH: f64 = 0.3;
/// The mean area of a cell of size 1, as measured.
const CELL_AREA: f64 = 0.42;
/// The cells that grading adds round one point, as measured.
const CELLS_AT_A_POINT: f64 = 150.0;

#[derive(Debug)]
pub struct Sizing {
    pub cell_size: f64,
    /// Shapes that are nearer to each other than this are joined.
    pub tolerance: f64,
    /// A rectangle round the domain, with enough room that nothing on its sides is drawn to the outline.
    pub window: Bounds,
    area: f64,
    points: RTree<Point>,
}

impl Sizing {
    pub fn new(outline: &Outline) -> Result<Self, Error> {
        outline.check_vertices()?;
        let rings = &outline.shapes[DOMAIN].paths;
        let shell = rings.first().filter(|ring| !is_flat(ring)).ok_or(Error::NoArea)?;
        let bounds = Bounds::of(shell);
        // The lobes of a ring that crosses itself may cancel, and it still needs a scale to be diagnosed on.
        let least_area = 1e-5 * bounds.diagonal().powi(2);
        let area = rings.iter().map(|ring| signed_area(ring)).sum::<f64>().max(least_area);
        let cell_size = outline.cell_size.unwrap_or(rounded(area.sqrt() / DEFAULT_CELLS_ACROSS, 2));
        if !(cell_size.is_finite() && cell_size > 0.0) {
            return Err(Error::CellSize { size: cell_size });
        }
        let tolerance = cell_size.min(area.sqrt() / FEWEST_CELLS_ACROSS) / TOLERANCES_IN_A_CELL;
        let window = bounds.widened(10.0 * tolerance);
        let points = outline.points.iter().copied().filter(|&point| window.contains(point)).collect();
        let sizing = Self { cell_size, tolerance, window, area, points: RTree::bulk_load(points) };
        sizing.check_cells(sizing.estimated_cells())?;
        sizing.check_digits()?;
        Ok(sizing)
    }

    pub fn estimated_cells(&self) -> f64 {
        let even = self.area / (CELL_AREA * self.cell_size.powi(2));
        let graded = CELLS_AT_A_POINT * self.points.size() as f64;
        let finest = even / SHARE_AT_POINTS.powi(2);
        (even + graded).min(finest).max(1.0)
    }

    pub fn check_cells(&self, cells: f64) -> Result<(), Error> {
        if cells > Outline::MAX_CELLS as f64 {
            return Err(Error::TooManyCells { size: self.cell_size, limit: Outline::MAX_CELLS });
        }
        Ok(())
    }

    /// The shortest edge must span thousands of roundings, and its fourth power must not underflow.
    fn check_digits(&self) -> Result<(), Error> {
        let largest = self.window.corners().into_iter().flatten().map(f64::abs).fold(0.0, f64::max);
        if self.shortest_edge() < (1e-12 * largest).max(1e-25) {
            return Err(Error::TooFewDigits { size: self.cell_size });
        }
        Ok(())
    }

    /// A point that is nearer than this to a line or to a vertex is taken to lie on it.
    pub fn point_tolerance(&self) -> f64 {
        self.tolerance / 50.0
    }

    /// How far the mesh's outline may lie from the drawn one, once that is simplified and joined.
    pub fn reach(&self) -> f64 {
        2.0 * self.tolerance
    }

    /// Refinement leaves an edge of this length alone, and so it always ends.
    pub fn shortest_edge(&self) -> f64 {
        self.point_tolerance() / 4.0
    }

    /// Whether a cell of this `size` is too large for its `place`.
    pub fn is_too_large(&self, size: f64, place: Point) -> bool {
        let finest = SHARE_AT_POINTS * self.cell_size;
        if size > self.cell_size || size <= finest {
            return size > finest;
        }
        self.points.nearest_neighbor(place).is_some_and(|&point| size > finest + GROWTH * distance(point, place))
    }
}
