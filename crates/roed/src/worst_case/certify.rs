//! A lower bound on a design's worst case, by branching on boxes of `Θ`.

use std::collections::BinaryHeap;

use super::descent::{LowPoint, descend};
use super::open_box::OpenBox;
use super::starts::Start;
use super::subproblem::Subproblem;
use super::unit_box::to_unit;
use crate::{Error, Objective, Plane};

/// The nanoseconds that one plane takes for a design like the paper's.
const WORK_FOR_A_BOX: f64 = 18_000.0;

/// The state of a branch and bound over `Θ`. A box is *open* while its bound is too far below the lowest point met.
pub(super) struct Certifier<'a> {
    objective: &'a Objective<'a>,
    subproblems: &'a [Subproblem<'a>],
    /// The lowest point met in each scenario.
    lows: Vec<LowPoint>,
    open: BinaryHeap<OpenBox>,
    /// The least bound of the boxes that get no more work.
    closed_bound: f64,
    /// The nanoseconds spent on planes, by the utilities' counts.
    work: f64,
    /// The number of boxes that have been bounded.
    pub boxes_bounded: usize,
}

/// A utility's tangent plane on one box.
struct BoxPlane {
    /// The box, as a range for every entry of `θ`.
    region: Vec<(f64, f64)>,
    /// The `θ` at which the plane touches the utility.
    touch: Vec<f64>,
    /// The `θ` in the box at which the plane is least.
    corner: Vec<f64>,
    plane: Plane,
}

impl<'a> Certifier<'a> {
    /// Starts with no boxes. `lows` holds the lowest point known in each scenario, in the order of `subproblems`.
    pub fn new(objective: &'a Objective<'a>, subproblems: &'a [Subproblem<'a>], lows: Vec<LowPoint>) -> Self {
        let open = BinaryHeap::new();
        Self { objective, subproblems, lows, open, closed_bound: f64::INFINITY, work: 0.0, boxes_bounded: 0 }
    }

    /// The lowest point met in any scenario.
    pub fn lowest(&self) -> &LowPoint {
        self.lows.iter().min_by(|a, b| a.score.total_cmp(&b.score)).expect("there is a scenario")
    }

    /// Halves boxes until none is open, or the work of `most_boxes` is spent, and returns a lower bound on every score.
    /// Returns `None` if no work is allowed, a utility gives no bound, or a score below `stop_below` turns up.
    pub fn lower_bound(&mut self, most_boxes: usize, stop_below: f64) -> Result<Option<f64>, Error> {
        for subproblem in self.subproblems {
            if subproblem.free.is_empty() {
                continue;
            }
            if most_boxes == 0 || self.lowest().score < stop_below {
                return Ok(None);
            }
            let whole = subproblem.free.iter().map(|&at| subproblem.region[at]).collect();
            let has_bound = self.examine(subproblem, whole, f64::NEG_INFINITY)?;
            if !has_bound {
                return Ok(None);
            }
        }
        while !self.is_done() && self.work < most_boxes as f64 * WORK_FOR_A_BOX {
            let parent = self.open.pop().expect("some box is open");
            let Some(halves) = parent.halves() else {
                self.closed_bound = self.closed_bound.min(parent.bound);
                continue;
            };
            for half in halves {
                let has_bound = self.examine(&self.subproblems[parent.scenario], half, parent.bound)?;
                if !has_bound || self.lowest().score < stop_below {
                    return Ok(None);
                }
            }
        }
        match self.open.peek() {
            Some(lowest_box) => Ok(Some(lowest_box.bound.min(self.closed_bound))),
            None => Ok(Some(self.closed_bound)),
        }
    }

    /// Whether no box is left whose bound is too low.
    pub fn is_done(&self) -> bool {
        self.open.peek().is_none_or(|lowest_box| lowest_box.bound >= self.target())
    }

    /// The bound at which a box needs no more work. It leaves a fifth of the allowance for the final value's rounding.
    fn target(&self) -> f64 {
        let score = self.lowest().score;
        score - 0.8 * self.objective.allowance(score)
    }

    /// The corners of the `count` open boxes with the lowest bounds, as starts. They repeat if fewer boxes are open.
    pub fn lowest_corners(&self, count: usize) -> Vec<Start> {
        let mut boxes: Vec<&OpenBox> = self.open.iter().collect();
        boxes.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        let chosen = boxes.iter().cycle().take(count);
        chosen.map(|open| Start { scenario: open.scenario, point: open.corner.clone() }).collect()
    }

    /// Bounds the box with these ranges of the free entries, and closes it or leaves it open. No score in it is below
    /// `known_bound`. Returns false if the utility gives no bound.
    fn examine(
        &mut self,
        subproblem: &Subproblem<'_>,
        ranges: Vec<(f64, f64)>,
        known_bound: f64,
    ) -> Result<bool, Error> {
        let utility = subproblem.scenario.utility()?;
        let design = subproblem.design;
        let mut region = subproblem.region.clone();
        for (&at, range) in subproblem.free.iter().zip(ranges) {
            region[at] = range;
        }
        let is_anything_left = utility.narrow(design, &mut region);
        if !is_anything_left {
            return Ok(true);
        }
        let touch = self.nearest_to_low(subproblem, &region);
        let mut corner = touch.clone();
        let Some(plane) = utility.plane(design, &touch, &region, &mut corner).map_err(Error::Utility)? else {
            return Ok(false);
        };
        self.work += plane.work.max(0.1 * WORK_FOR_A_BOX);
        self.boxes_bounded += 1;

        let bound = subproblem.scenario.score(design, plane.bound)?.max(known_bound);
        if bound >= self.target() {
            self.closed_bound = self.closed_bound.min(bound);
            return Ok(true);
        }
        let ranges = subproblem.free.iter().map(|&at| region[at]).collect();
        let corner_point = subproblem.point_at(&corner);
        let axis = self.axis_to_halve(subproblem, &BoxPlane { region, touch, corner, plane })?;
        self.open.push(OpenBox { scenario: subproblem.index, ranges, bound, corner: corner_point, axis });
        Ok(true)
    }

    /// The `θ` of `region` that is nearest to the scenario's lowest point. A plane at the minimum itself is exact there,
    /// and closes boxes in a hundredth of the work of one at the centre.
    fn nearest_to_low(&self, subproblem: &Subproblem<'_>, region: &[(f64, f64)]) -> Vec<f64> {
        let mut theta = self.lows[subproblem.index].condition.theta.clone();
        for &at in &subproblem.free {
            let (min, max) = region[at];
            theta[at] = theta[at].clamp(min, max);
        }
        theta
    }

    /// The place, among the free entries, of the one whose slope changes most on the way to the plane's lowest corner.
    fn axis_to_halve(&mut self, subproblem: &Subproblem<'_>, box_plane: &BoxPlane) -> Result<usize, Error> {
        let BoxPlane { region, touch, corner, plane } = box_plane;
        let gradient_at_touch = self.visit(subproblem, touch)?;
        let gradient_at_corner = self.visit(subproblem, corner)?;
        let mut blames = Vec::with_capacity(subproblem.free.len());
        for &at in &subproblem.free {
            let bend = (gradient_at_corner[at] - gradient_at_touch[at]) * (corner[at] - touch[at]);
            let (min, max) = region[at];
            let width = to_unit(subproblem.region[at], max) - to_unit(subproblem.region[at], min);
            // The second term keeps a range that never seems to matter from staying wide for good.
            blames.push(bend.abs() + 1e-3 * (plane.value - plane.bound) * width * width);
        }
        Ok((0..blames.len()).max_by(|&a, &b| blames[a].total_cmp(&blames[b])).unwrap_or(0))
    }

    /// Returns the utility's gradient at `theta`. If the score there is the scenario's lowest yet, it also descends from
    /// there and keeps the end.
    fn visit(&mut self, subproblem: &Subproblem<'_>, theta: &[f64]) -> Result<Vec<f64>, Error> {
        let utility = subproblem.scenario.utility()?;
        let mut gradient = vec![0.0; theta.len()];
        let value = utility.value_and_gradient(subproblem.design, theta, &mut gradient).map_err(Error::Utility)?;
        let score = subproblem.scenario.score(subproblem.design, value)?;
        let low = &mut self.lows[subproblem.index];
        if score < low.score - self.objective.tolerance(low.score) {
            let end = descend(subproblem, subproblem.point_at(theta))?;
            if end.score < low.score {
                *low = end;
            }
        }
        Ok(gradient)
    }
}
