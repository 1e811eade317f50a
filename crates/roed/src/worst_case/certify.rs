//! A lower bound on a design's worst case, by branching on boxes of `Θ`.

use std::collections::BinaryHeap;

use super::cell::Cell;
use super::descent::{Low, descend};
use super::local::Start;
use super::slice::Slice;
use super::unit_box::to_unit;
use crate::{Error, Objective};

/// A plane's work for a design like the paper's.
const WORK_FOR_A_BOX: f64 = 18_000.0;

pub(super) struct Certifier<'a> {
    objective: &'a Objective<'a>,
    slices: &'a [Slice<'a>],
    /// The lowest point met in each scenario.
    lows: Vec<Low>,
    open: BinaryHeap<Cell>,
    /// The least bound of the boxes that get no more work.
    closed: f64,
    work: f64,
    /// How many have been bounded.
    pub boxes: usize,
}

impl<'a> Certifier<'a> {
    pub fn new(objective: &'a Objective<'a>, slices: &'a [Slice<'a>], lows: Vec<Low>) -> Self {
        Self { objective, slices, lows, open: BinaryHeap::new(), closed: f64::INFINITY, work: 0.0, boxes: 0 }
    }

    pub fn low(&self) -> &Low {
        self.lows.iter().min_by(|a, b| a.score.total_cmp(&b.score)).expect("there is a scenario")
    }

    /// The bound, unless a utility gives none, or a score below `bar` turned up.
    pub fn branch(&mut self, boxes: usize, bar: f64) -> Result<Option<f64>, Error> {
        for slice in self.slices.iter().filter(|slice| !slice.free.is_empty()) {
            let whole = slice.free.iter().map(|&at| slice.region[at]).collect();
            if boxes == 0 || self.low().score < bar || !self.examine(slice, whole, f64::NEG_INFINITY)? {
                return Ok(None);
            }
        }
        while !self.is_done() && self.work < boxes as f64 * WORK_FOR_A_BOX {
            let cell = self.open.pop().expect("some box is open");
            let Some(halves) = cell.halves() else {
                self.closed = self.closed.min(cell.bound);
                continue;
            };
            for half in halves {
                if !self.examine(&self.slices[cell.scenario], half, cell.bound)? || self.low().score < bar {
                    return Ok(None);
                }
            }
        }
        Ok(Some(self.open.peek().map_or(self.closed, |cell| cell.bound.min(self.closed))))
    }

    /// Whether no box is left whose bound is too low.
    pub fn is_done(&self) -> bool {
        self.open.peek().is_none_or(|cell| cell.bound >= self.target())
    }

    /// A box whose bound reaches this needs no more work. The rest of the allowance is for the final value's rounding.
    fn target(&self) -> f64 {
        self.low().score - 0.8 * self.objective.allowance(self.low().score)
    }

    /// `count` starts: the corners of the open boxes with the lowest bounds, and those again if there are too few.
    pub fn lowest_corners(&self, count: usize) -> Vec<Start> {
        let mut cells: Vec<&Cell> = self.open.iter().collect();
        cells.sort_by(|a, b| b.cmp(a));
        cells.iter().cycle().take(count).map(|cell| (cell.scenario, cell.corner.clone())).collect()
    }

    /// Bounds a box, already known to be above `known`, and files it. False if the utility gives no bound.
    fn examine(&mut self, slice: &Slice<'_>, ranges: Vec<(f64, f64)>, known: f64) -> Result<bool, Error> {
        let utility = slice.scenario.utility()?;
        let mut region = slice.region.clone();
        slice.free.iter().zip(ranges).for_each(|(&at, range)| region[at] = range);
        if !utility.narrow(slice.design, &mut region) {
            return Ok(true);
        }
        // A plane at the minimum itself is exact there, and closes boxes in a hundredth of the work of one at the centre.
        let mut touch = self.lows[slice.index].condition.theta.clone();
        slice.free.iter().for_each(|&at| touch[at] = touch[at].clamp(region[at].0, region[at].1));
        let mut corner = touch.clone();
        let Some(plane) = utility.plane(slice.design, &touch, &region, &mut corner).map_err(Error::Utility)? else {
            return Ok(false);
        };
        self.work += plane.work.max(0.1 * WORK_FOR_A_BOX);
        self.boxes += 1;
        let bound = slice.scenario.score(slice.design, plane.bound)?.max(known);
        if bound >= self.target() {
            self.closed = self.closed.min(bound);
            return Ok(true);
        }
        let gradients = [self.visit(slice, &touch)?, self.visit(slice, &corner)?];
        let blame = |&at: &usize| {
            let bend = (gradients[1][at] - gradients[0][at]) * (corner[at] - touch[at]);
            let width = to_unit(slice.region[at], region[at].1) - to_unit(slice.region[at], region[at].0);
            // The second term keeps a range that never seems to matter from staying wide for good.
            bend.abs() + 1e-3 * (plane.value - plane.bound) * width * width
        };
        let blames: Vec<f64> = slice.free.iter().map(blame).collect();
        let axis = (0..blames.len()).max_by(|&a, &b| blames[a].total_cmp(&blames[b])).unwrap_or(0);
        let ranges = slice.free.iter().map(|&at| region[at]).collect();
        self.open.push(Cell { scenario: slice.index, ranges, bound, corner: slice.point_at(&corner), axis });
        Ok(true)
    }

    /// The gradient at `theta`. If that is a new low, it descends from there.
    fn visit(&mut self, slice: &Slice<'_>, theta: &[f64]) -> Result<Vec<f64>, Error> {
        let mut gradient = vec![0.0; theta.len()];
        let utility = slice.scenario.utility()?.value_and_gradient(slice.design, theta, &mut gradient);
        let score = slice.scenario.score(slice.design, utility.map_err(Error::Utility)?)?;
        let low = &mut self.lows[slice.index];
        if score < low.score - self.objective.tolerance(low.score) {
            let end = descend(slice, slice.point_at(theta))?;
            if end.score < low.score {
                *low = end;
            }
        }
        Ok(gradient)
    }
}
