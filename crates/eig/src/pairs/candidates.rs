//! The crowds of one design with each of many candidates. Each SIMD lane holds a candidate, so that all lanes visit the
//! same short list of pairs.

use rayon::prelude::*;

use super::neighbours::{Neighbourhood, neighbourhoods};
use crate::lanes::{Kernel, dispatch_at};
use crate::points::{GROUP, Points};

/// This many crowds are multiplied before a logarithm is taken. Their product stays in range for up to 10⁹ runs.
const FACTORS: usize = 32;

/// One number for each of several candidates, in some precision. Every method must be `#[inline(always)]`.
pub(super) trait Numbers: Copy + Send {
    /// The number of candidates.
    const WIDTH: usize;

    fn splat(value: f64) -> Self;

    fn get(&self, lane: usize) -> f64;

    fn set(&mut self, lane: usize, value: f64);

    fn plus(self, other: Self) -> Self;

    /// Returns `self − (a − b)²`.
    fn less_square(self, a: Self, b: Self) -> Self;

    /// Returns `exp(self)`, for numbers up to 0.
    fn exponential(self) -> Self;
}

/// Returns the criterion of `base` with each candidate, from the pairs whose squared distance in `base` is under `reach`.
/// A candidate is given by the rows of coordinates that it adds.
pub(super) fn criteria<N: Numbers>(base: &Points, candidates: &[Vec<f64>], reach: f64) -> Vec<f64> {
    let mut packs: Vec<Pack<N>> = candidates.par_chunks(N::WIDTH).map(|some| Pack::new(some, base.count())).collect();
    for batch in neighbourhoods(base, reach) {
        packs.par_iter_mut().for_each(|pack| dispatch_at::<GROUP, _>(AddOverlaps { pack, batch: &batch }));
    }
    packs.iter().flat_map(|pack| (0..N::WIDTH).map(|lane| pack.criterion(lane))).take(candidates.len()).collect()
}

/// As many candidates as there are lanes.
struct Pack<N> {
    /// The most readings that one of the candidates has. The others are padded with zeros.
    depth: usize,
    /// The added coordinates, run by run.
    coordinates: Vec<N>,
    /// Each run's crowd, over the pairs that have been added.
    crowds: Vec<N>,
}

impl<N: Numbers> Pack<N> {
    fn new(candidates: &[Vec<f64>], count: usize) -> Self {
        let depth = candidates.iter().map(|rows| rows.len() / count).max().unwrap_or(0);
        let mut coordinates = vec![N::splat(0.0); count * depth];
        for (lane, rows) in candidates.iter().enumerate() {
            for (reading, row) in rows.chunks_exact(count).enumerate() {
                for (run, &value) in row.iter().enumerate() {
                    coordinates[run * depth + reading].set(lane, value);
                }
            }
        }
        Self { depth, coordinates, crowds: vec![N::splat(1.0); count] }
    }

    /// Returns `−mean_i log(S_i / n)` for one candidate.
    fn criterion(&self, lane: usize) -> f64 {
        let count = self.crowds.len() as f64;
        let mut sum = 0.0;
        for crowds in self.crowds.chunks(FACTORS) {
            sum -= crowds.iter().map(|crowd| crowd.get(lane) / count).product::<f64>().ln();
        }
        sum / count
    }
}

/// Adds the overlap of each pair in `batch` to the crowds of both its runs.
struct AddOverlaps<'a, N> {
    pack: &'a mut Pack<N>,
    batch: &'a [Neighbourhood],
}

impl<N: Numbers> Kernel for AddOverlaps<'_, N> {
    type Output = ();

    #[inline(always)]
    fn run<const WIDTH: usize>(self) {
        let depth = self.pack.depth;
        let coordinates = &self.pack.coordinates[..];
        let crowds = &mut self.pack.crowds[..];
        for Neighbourhood { run, neighbours } in self.batch {
            let own = &coordinates[run * depth..][..depth];
            let mut own_crowd = crowds[*run];
            for neighbour in neighbours {
                let mut exponents = N::splat(-neighbour.squared_distance);
                for (&a, &b) in own.iter().zip(&coordinates[neighbour.run * depth..][..depth]) {
                    exponents = exponents.less_square(a, b);
                }
                let overlaps = exponents.exponential();
                own_crowd = own_crowd.plus(overlaps);
                crowds[neighbour.run] = crowds[neighbour.run].plus(overlaps);
            }
            crowds[*run] = own_crowd;
        }
    }
}
