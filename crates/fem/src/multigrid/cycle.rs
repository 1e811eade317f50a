//! The V-cycle, in single precision.
//!
//! Every equation is divided by its diagonal entry. Loads are then in the unit of the solution, and no contrast in the
//! matrix can leave the range of single precision.

use pulp::Simd;

use super::MultigridOptions;
use super::coarsening::{Coarsening, coarsen};
use super::rows::Rows;
use crate::block::{Aligned, is_fused};
use crate::{Cholesky, Error, Matrix, SymbolicCholesky};

/// A level with no more unknowns than this is factored.
const MOST_FACTORED: usize = 500;

/// Added to each load. The sweep from a point source would otherwise decay through the subnormal numbers, which are slow.
const FLOOR: f32 = 1e-32;

/// One entry of each vector of a batch.
pub(super) type Singles<const WIDTH: usize> = [f32; WIDTH];

#[derive(Debug, Clone)]
pub(super) struct Hierarchy {
    levels: Vec<Level>,
    /// There is none if relaxation alone solves the last of the levels.
    coarsest: Option<Coarsest>,
}

/// The triangles hold the negated entries.
#[derive(Debug, Clone)]
struct Level {
    lower: Rows<f32>,
    upper: Rows<f32>,
    interpolation: Rows<f32>,
    /// The share of each residual that goes to each coarse load.
    restriction: Rows<f32>,
}

#[derive(Debug, Clone)]
struct Coarsest {
    diagonal: Vec<f64>,
    factor: Cholesky,
}

/// The vectors of one level.
pub(super) struct Vectors<const WIDTH: usize> {
    pub load: Aligned<f32, WIDTH>,
    pub solution: Aligned<f32, WIDTH>,
}

impl Hierarchy {
    pub fn new(mut matrix: Rows<f64>, options: &MultigridOptions) -> Result<Self, Error> {
        let mut levels = Vec::new();
        let mut has_stalled = false;
        while matrix.count() > MOST_FACTORED && !has_stalled {
            options.stop_if_interrupted()?;
            let diagonal = matrix.diagonal();
            if !diagonal.iter().all(|&entry| entry > 0.0) {
                return Err(Error::NotPositiveDefinite);
            }
            let coarsening = coarsen(&matrix, &diagonal);
            levels.push(Level::new(&matrix, &diagonal, coarsening.as_ref()));
            let Some(Coarsening { matrix: coarse, .. }) = coarsening else {
                return Ok(Self { levels, coarsest: None });
            };
            has_stalled = 10 * coarse.count() > 9 * matrix.count();
            matrix = coarse;
        }
        Ok(Self { levels, coarsest: Some(Coarsest::new(&matrix)?) })
    }

    pub fn sizes(&self) -> Vec<usize> {
        let of_coarsest = self.coarsest.as_ref().map(|coarsest| coarsest.diagonal.len());
        self.levels.iter().map(|level| level.lower.count()).chain(of_coarsest).collect()
    }

    pub fn vectors<const WIDTH: usize>(&self) -> Vec<Vectors<WIDTH>> {
        let of_size = |size| Vectors { load: Aligned::zeros(size), solution: Aligned::zeros(size) };
        self.sizes().into_iter().map(of_size).collect()
    }

    /// Approximates the solution for the finest level's load.
    #[inline(always)]
    pub fn cycle<const WIDTH: usize>(&self, simd: impl Simd, vectors: &mut [Vectors<WIDTH>]) -> Result<(), Error> {
        for (depth, level) in self.levels.iter().enumerate() {
            let (own, coarser) = vectors[depth..].split_at_mut(1);
            let Vectors { load, solution } = &mut own[0];
            level.sweep_from_zero(simd, load, solution);
            if let Some(next) = coarser.first_mut() {
                level.restrict_residual(simd, solution, &mut next.load);
            }
        }
        if let Some(coarsest) = &self.coarsest {
            coarsest.solve(&mut vectors[self.levels.len()])?;
        }
        for (depth, level) in self.levels.iter().enumerate().rev() {
            let (own, coarser) = vectors[depth..].split_at_mut(1);
            let Vectors { load, solution } = &mut own[0];
            if let Some(next) = coarser.first() {
                level.add_interpolated(simd, &next.solution, solution);
            }
            level.sweep_back(simd, load, solution);
        }
        Ok(())
    }
}

impl Level {
    fn new(matrix: &Rows<f64>, diagonal: &[f64], coarsening: Option<&Coarsening>) -> Self {
        let negated = |row: usize, entry: f64| (-entry / diagonal[row]) as f32;
        let mut level = Self {
            lower: matrix.select(|row, column, entry| (column < row).then(|| negated(row, entry))),
            upper: matrix.select(|row, column, entry| (column > row).then(|| negated(row, entry))),
            interpolation: Rows::new(),
            restriction: Rows::new(),
        };
        if let Some(Coarsening { interpolation, matrix: coarse }) = coarsening {
            let coarse_diagonal = coarse.diagonal();
            level.interpolation = interpolation.select(|_, _, weight| Some(weight as f32));
            level.restriction = interpolation
                .select(|row, column, weight| Some((weight * diagonal[row] / coarse_diagonal[column]) as f32));
        }
        level
    }

    /// A forward Gauss–Seidel sweep, which needs no upper triangle since it starts from zero.
    #[inline(always)]
    fn sweep_from_zero<const WIDTH: usize>(&self, simd: impl Simd, load: &[Singles<WIDTH>], x: &mut [Singles<WIDTH>]) {
        for row in 0..x.len() {
            let mut sum = load[row];
            for lane in &mut sum {
                *lane += FLOOR;
            }
            x[row] = gather(simd, sum, self.lower.row(row), x);
        }
    }

    /// That sweep met every equation but for its upper triangle, which is thus the residual.
    #[inline(always)]
    fn restrict_residual<const WIDTH: usize>(
        &self,
        simd: impl Simd,
        x: &[Singles<WIDTH>],
        coarse: &mut [Singles<WIDTH>],
    ) {
        coarse.fill([0.0; WIDTH]);
        for row in 0..x.len() {
            let residual = gather(simd, [0.0; WIDTH], self.upper.row(row), x);
            for (column, share) in self.restriction.row(row) {
                coarse[column] = add_scaled(simd, coarse[column], share, &residual);
            }
        }
    }

    #[inline(always)]
    fn add_interpolated<const WIDTH: usize>(
        &self,
        simd: impl Simd,
        coarse: &[Singles<WIDTH>],
        x: &mut [Singles<WIDTH>],
    ) {
        for (row, value) in x.iter_mut().enumerate() {
            *value = gather(simd, *value, self.interpolation.row(row), coarse);
        }
    }

    /// A backward sweep, which makes the cycle symmetric. The value that was written last is read last.
    #[inline(always)]
    fn sweep_back<const WIDTH: usize>(&self, simd: impl Simd, load: &[Singles<WIDTH>], x: &mut [Singles<WIDTH>]) {
        for row in (0..x.len()).rev() {
            let sum = gather(simd, load[row], self.lower.row(row), x);
            x[row] = gather(simd, sum, self.upper.row(row).rev(), x);
        }
    }
}

impl Coarsest {
    fn new(matrix: &Rows<f64>) -> Result<Self, Error> {
        let size = matrix.count();
        let mut entries = sprs::TriMat::new((size, size));
        for row in 0..size {
            for (column, value) in matrix.row(row).filter(|&(column, _)| column <= row) {
                entries.add_triplet(row, column, value);
                if column < row {
                    entries.add_triplet(column, row, value);
                }
            }
        }
        let symmetric: Matrix = entries.to_csr();
        Ok(Self { diagonal: matrix.diagonal(), factor: SymbolicCholesky::new(&symmetric)?.factor(&symmetric)? })
    }

    fn solve<const WIDTH: usize>(&self, vectors: &mut Vectors<WIDTH>) -> Result<(), Error> {
        let size = self.diagonal.len();
        let mut block = Vec::with_capacity(WIDTH * size);
        for lane in 0..WIDTH {
            block.extend(vectors.load.iter().zip(&self.diagonal).map(|(load, scale)| f64::from(load[lane]) * scale));
        }
        // The loads start at most 1 in size, so only a matrix that is not definite can make them overflow.
        self.factor.solve(&mut block).map_err(|_| Error::NotPositiveDefinite)?;
        for (lane, solved) in block.chunks_exact(size).enumerate() {
            vectors.solution.iter_mut().zip(solved).for_each(|(entry, &value)| entry[lane] = value as f32);
        }
        Ok(())
    }
}

/// Adds a row's product with `x` to `sum`.
#[inline(always)]
fn gather<const WIDTH: usize>(
    simd: impl Simd,
    mut sum: Singles<WIDTH>,
    entries: impl Iterator<Item = (usize, f32)>,
    x: &[Singles<WIDTH>],
) -> Singles<WIDTH> {
    for (column, value) in entries {
        sum = add_scaled(simd, sum, value, &x[column]);
    }
    sum
}

#[inline(always)]
fn add_scaled<S: Simd, const WIDTH: usize>(
    _: S,
    mut sum: Singles<WIDTH>,
    scale: f32,
    term: &Singles<WIDTH>,
) -> Singles<WIDTH> {
    for lane in 0..WIDTH {
        sum[lane] = if is_fused::<S>() { scale.mul_add(term[lane], sum[lane]) } else { sum[lane] + scale * term[lane] };
    }
    sum
}
