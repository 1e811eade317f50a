//! The pairs of runs that a design does not tell apart. One more sensor only moves runs further apart, so no other pair
//! counts in a longer design.

use std::ops::Range;

use rayon::prelude::*;

use crate::lanes::{Kernel, dispatch_at};
use crate::points::{GROUP, Points};

/// At most about this many pairs are listed at a time, which bounds the memory for a large table.
const PAIRS_AT_A_TIME: usize = 1 << 20;

/// A run that is near another.
#[derive(Clone, Copy, Default)]
pub(super) struct Neighbour {
    pub run: usize,
    pub squared_distance: f64,
}

/// The later runs that are near one run.
pub(super) struct Neighbourhood {
    pub run: usize,
    pub neighbours: Vec<Neighbour>,
}

/// Lists every pair whose squared distance is under `reach` once, in batches of runs.
pub(super) fn neighbourhoods(points: &Points, reach: f64) -> impl Iterator<Item = Vec<Neighbourhood>> {
    let count = points.count();
    let batch = (PAIRS_AT_A_TIME / count).max(GROUP);
    (0..count).step_by(batch).map(move |first| in_parallel(points, reach, first..count.min(first + batch)))
}

fn in_parallel(points: &Points, reach: f64, runs: Range<usize>) -> Vec<Neighbourhood> {
    let room = || vec![Neighbour::default(); points.count()];
    let runs = runs.into_par_iter().with_min_len(GROUP);
    runs.map_init(room, |room, run| dispatch_at::<GROUP, _>(Scan { points, reach, run, room })).collect()
}

/// Finds the neighbourhood of one run.
struct Scan<'a> {
    points: &'a Points,
    reach: f64,
    run: usize,
    /// Working memory, with a place for every run.
    room: &'a mut [Neighbour],
}

impl Kernel for Scan<'_> {
    type Output = Neighbourhood;

    #[inline(always)]
    fn run<const WIDTH: usize>(self) -> Neighbourhood {
        let Self { points, reach, run, room } = self;
        let point = points.point(run);
        let mut found = 0;
        for group in run / GROUP..points.group_count() {
            let squares = points.squared_distances(&point, group);
            for other in (group * GROUP).max(run + 1)..points.count().min((group + 1) * GROUP) {
                // Writing every run, and keeping only the near ones, avoids a branch that cannot be predicted.
                let squared_distance = squares.0[other % GROUP];
                room[found] = Neighbour { run: other, squared_distance };
                found += usize::from(squared_distance < reach);
            }
        }
        Neighbourhood { run, neighbours: room[..found].to_vec() }
    }
}
