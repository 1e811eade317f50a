//! The pairs of runs that a design does not tell apart. One more sensor only moves runs further apart, so no other pair
//! counts in a longer design.

use std::ops::Range;

use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use crate::points::Points;
use crate::vector::{Real, Vector, vectorize};

/// At most about this many pairs are listed at a time, which bounds the memory for a large table.
const PAIRS_AT_A_TIME: usize = 1 << 20;

/// A task lists the neighbours of at least this many runs.
const RUNS_IN_A_TASK: usize = 32;

/// A run that is near another.
#[derive(Clone, Copy)]
pub(super) struct Neighbour<T> {
    pub run: u32,
    pub squared_distance: T,
}

/// The later runs that are near one run.
pub(super) struct Neighbourhood<T> {
    pub run: usize,
    pub neighbours: Vec<Neighbour<T>>,
}

/// Lists every pair whose squared distance is under `reach` once, in batches of runs.
pub(super) fn neighbourhoods<T: Real>(points: &Points, reach: f64) -> impl Iterator<Item = Vec<Neighbourhood<T>>> {
    let count = points.count();
    let batch = (PAIRS_AT_A_TIME / count).max(RUNS_IN_A_TASK);
    (0..count).step_by(batch).map(move |first| in_parallel(points, reach, first..count.min(first + batch)))
}

fn in_parallel<T: Real>(points: &Points, reach: f64, runs: Range<usize>) -> Vec<Neighbourhood<T>> {
    let runs = runs.into_par_iter().with_min_len(RUNS_IN_A_TASK);
    runs.map_init(|| Scanner::new(points), |scanner, run| scanner.neighbourhood(run, reach)).collect()
}

/// Working memory with a place for every run.
struct Scanner<'a, T> {
    points: &'a Points,
    squared_distances: Vec<f64>,
    neighbours: Vec<Neighbour<T>>,
}

impl<'a, T: Real> Scanner<'a, T> {
    fn new(points: &'a Points) -> Self {
        let neighbours = vec![Neighbour { run: 0, squared_distance: T::of(0.0) }; points.count()];
        Self { points, squared_distances: vec![0.0; points.padded_count()], neighbours }
    }

    fn neighbourhood(&mut self, run: usize, reach: f64) -> Neighbourhood<T> {
        vectorize(LaterDistances { points: self.points, run, squares: &mut self.squared_distances });
        let room = &mut self.neighbours[..];
        let mut found = 0;
        for (other, &square) in (run as u32 + 1..).zip(&self.squared_distances[run + 1..self.points.count()]) {
            // Writing every run, and keeping only the near ones, avoids a branch that cannot be predicted.
            room[found] = Neighbour { run: other, squared_distance: T::of(square) };
            found += usize::from(square < reach);
        }
        Neighbourhood { run, neighbours: room[..found].to_vec() }
    }
}

/// Writes the squared distance from one run to each later run.
struct LaterDistances<'a> {
    points: &'a Points,
    run: usize,
    squares: &'a mut [f64],
}

impl WithSimd for LaterDistances<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { points, run, squares } = self;
        let width = Vector::<f64, S>::WIDTH;
        let point = points.point(run);
        for first in (run - run % width..points.count()).step_by(width) {
            points.squared_distances(simd, &point, first).store(&mut squares[first..]);
        }
    }
}
