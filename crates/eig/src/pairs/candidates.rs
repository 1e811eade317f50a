//! The crowds of one design with each of many candidates. Each SIMD lane holds a candidate, so that all lanes visit the
//! same short list of pairs.

use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::neighbours::{Neighbourhood, neighbourhoods};
use crate::points::Points;
use crate::vector::{Real, Vector, vectorize, width};

/// This many crowds are multiplied before a logarithm is taken. Their product stays in range for up to 10⁹ runs.
const FACTORS: usize = 32;

/// The pairs that [`values`] leaves out add less than this to any crowd.
const NEGLECTED: f64 = 1e-10;

/// Returns the criterion of `base` with each candidate, which is given by the rows of coordinates that it adds.
pub(super) fn values(base: &Points, candidates: &[Vec<f64>]) -> Vec<f64> {
    within_reach::<f64>(base, candidates, (base.count() as f64 / NEGLECTED).ln())
}

/// Returns the [`values`] in the precision `T`, from the pairs whose squared distance in `base` is under `reach`.
pub(super) fn within_reach<T: Real>(base: &Points, candidates: &[Vec<f64>], reach: f64) -> Vec<f64> {
    let mut packs: Vec<Pack<T>> =
        candidates.par_chunks(width::<T>()).map(|some| Pack::new(some, base.count())).collect();
    for batch in neighbourhoods(base, reach) {
        packs.par_iter_mut().for_each(|pack| vectorize(AddOverlaps { pack, batch: &batch }));
    }
    packs.iter().flat_map(Pack::criteria).take(candidates.len()).collect()
}

/// As many candidates as fill a [`Vector`].
struct Pack<T> {
    /// The most readings that one of the candidates has. The others are padded with zeros.
    depth: usize,
    /// The added coordinates: for each run, a vector for each reading.
    coordinates: Vec<T>,
    /// For each run, a vector of its crowds over the pairs that have been added.
    crowds: Vec<T>,
}

impl<T: Real> Pack<T> {
    fn new(candidates: &[Vec<f64>], count: usize) -> Self {
        let width = width::<T>();
        let depth = candidates.iter().map(|rows| rows.len() / count).max().unwrap_or(0);
        let mut coordinates = vec![T::of(0.0); count * depth * width];
        for (lane, rows) in candidates.iter().enumerate() {
            for (reading, row) in rows.chunks_exact(count).enumerate() {
                for (run, &value) in row.iter().enumerate() {
                    // A value that is too large for single precision would otherwise make a NaN.
                    coordinates[(run * depth + reading) * width + lane] = T::of(value.clamp(-T::FAR, T::FAR));
                }
            }
        }
        Self { depth, coordinates, crowds: vec![T::of(1.0); count * width] }
    }

    /// Returns `−mean_i log(S_i / n)` for each lane.
    fn criteria(&self) -> Vec<f64> {
        let width = width::<T>();
        let count = (self.crowds.len() / width) as f64;
        let mut criteria = vec![0.0; width];
        for some_runs in self.crowds.chunks(FACTORS * width) {
            let mut products = vec![1.0; width];
            for crowds in some_runs.chunks_exact(width) {
                for (product, &crowd) in products.iter_mut().zip(crowds) {
                    *product *= crowd.into() / count;
                }
            }
            for (criterion, product) in criteria.iter_mut().zip(products) {
                *criterion -= product.ln() / count;
            }
        }
        criteria
    }
}

/// Adds the overlap of each pair in `batch` to the crowds of both its runs.
struct AddOverlaps<'a, T> {
    pack: &'a mut Pack<T>,
    batch: &'a [Neighbourhood<T>],
}

impl<T: Real> WithSimd for AddOverlaps<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Most sensors have one reading, and a constant lets the compiler drop the loop over readings.
        match self.pack.depth {
            1 => self.add(simd, 1),
            depth => self.add(simd, depth),
        }
    }
}

impl<T: Real> AddOverlaps<'_, T> {
    #[inline(always)]
    fn add<S: Simd>(self, simd: S, depth: usize) {
        let width = Vector::<T, S>::WIDTH;
        let stride = depth * width;
        let coordinates = &self.pack.coordinates[..];
        let crowds = &mut self.pack.crowds[..];
        for Neighbourhood { run, neighbours } in self.batch {
            let own = &coordinates[run * stride..][..stride];
            let mut own_crowd = Vector::constant(simd, 0.0);
            for neighbour in neighbours {
                let other = neighbour.run as usize;
                let theirs = &coordinates[other * stride..][..stride];
                let mut squares = Vector::splat(simd, neighbour.squared_distance);
                for (a, b) in own.chunks_exact(width).zip(theirs.chunks_exact(width)) {
                    let difference = Vector::load(simd, a) - Vector::load(simd, b);
                    squares = difference.mul_add(difference, squares);
                }
                let overlaps = squares.exp(-1.0);
                own_crowd = own_crowd + overlaps;
                overlaps.add_to(&mut crowds[other * width..]);
            }
            own_crowd.add_to(&mut crowds[run * width..]);
        }
    }
}
