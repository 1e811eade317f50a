//! Conjugate gradients on a batch of right-hand sides, each with its own coefficients.
//!
//! The search directions are held in single precision. That costs no accuracy, since the solution and the residual are both
//! updated in double precision from the direction as it was rounded.

use pulp::Simd;

use super::cycle::{Singles, Vectors};
use super::progress::Progress;
use super::{Convergence, Multigrid};
use crate::Error;
use crate::block::{Aligned, Lanes, add_scaled, interleave, separate};

pub(super) struct Iteration<'a, const WIDTH: usize> {
    multigrid: &'a Multigrid,
    solution: Aligned<f64, WIDTH>,
    residual: Aligned<f64, WIDTH>,
    direction: Aligned<f32, WIDTH>,
    levels: Vec<Vectors<WIDTH>>,
}

struct Solve<'a, 'b, const WIDTH: usize> {
    iteration: &'a mut Iteration<'b, WIDTH>,
    tolerance: f64,
}

impl<const WIDTH: usize> pulp::WithSimd for Solve<'_, '_, WIDTH> {
    type Output = Result<Convergence, Error>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        self.iteration.iterate(simd, self.tolerance)
    }
}

impl<'a, const WIDTH: usize> Iteration<'a, WIDTH> {
    pub fn new(multigrid: &'a Multigrid) -> Self {
        let size = multigrid.places.len();
        Self {
            multigrid,
            solution: Aligned::zeros(size),
            residual: Aligned::zeros(size),
            direction: Aligned::zeros(size),
            levels: multigrid.hierarchy.vectors(),
        }
    }

    pub fn solve(&mut self, batch: &mut [f64], tolerance: f64) -> Result<Convergence, Error> {
        let places = &self.multigrid.places;
        interleave(batch, &mut self.residual, |unknown| places[unknown] as usize);
        let convergence = pulp::Arch::new().dispatch(Solve { iteration: self, tolerance })?;
        separate(&self.solution, batch, |unknown| places[unknown] as usize);
        Ok(convergence)
    }

    #[inline(always)]
    fn iterate(&mut self, simd: impl Simd, tolerance: f64) -> Result<Convergence, Error> {
        let Multigrid { hierarchy, options, .. } = self.multigrid;
        let units = self.start();
        let mut lanes = [Progress::new(tolerance); WIDTH];
        let mut coefficients = [0.0; WIDTH];
        for steps in 0.. {
            options.stop_if_interrupted()?;
            hierarchy.cycle(simd, &mut self.levels)?;
            let products = self.residual_product();
            for lane in 0..WIDTH {
                coefficients[lane] = lanes[lane].turn(products[lane])?;
            }
            let error = lanes.iter().map(Progress::error).fold(0.0, f64::max);
            if error <= tolerance {
                let sizes = self.finish(&units);
                lanes.iter().zip(sizes).try_for_each(|(lane, size)| lane.check_definite(size))?;
                return Ok(Convergence { steps, error });
            }
            if steps == options.most_steps() {
                return Err(Error::NotConverged { steps, error, tolerance });
            }
            let curvatures = self.turn(simd, &coefficients);
            for lane in 0..WIDTH {
                coefficients[lane] = lanes[lane].advance(curvatures[lane])?;
            }
            self.advance(simd, &coefficients);
        }
        unreachable!("the steps end at their limit")
    }

    /// Solves the equations that stand alone, and scales each of the remaining loads to suit single precision. Returns the
    /// unit of each vector.
    #[inline(always)]
    fn start(&mut self) -> Lanes<WIDTH> {
        let operator = &self.multigrid.operator;
        let mut units = [f64::MIN_POSITIVE; WIDTH];
        for (row, (x, residual)) in self.solution.iter_mut().zip(self.residual.iter_mut()).enumerate() {
            let diagonal = operator.diagonal[row];
            *x = [0.0; WIDTH];
            if operator.is_alone(row) {
                *x = std::mem::replace(residual, *x).map(|load| load / diagonal);
            }
            for lane in 0..WIDTH {
                units[lane] = units[lane].max(residual[lane].abs() / diagonal);
            }
        }
        for (row, (load, residual)) in self.levels[0].load.iter_mut().zip(self.residual.iter_mut()).enumerate() {
            for lane in 0..WIDTH {
                residual[lane] /= units[lane];
            }
            *load = narrowed(residual, operator.diagonal[row].recip());
        }
        self.direction.fill([0.0; WIDTH]);
        units
    }

    /// Gives the solutions their units back. Returns `xᵀ D x` for each as it was before, with the diagonal `D`.
    #[inline(always)]
    fn finish(&mut self, units: &Lanes<WIDTH>) -> Lanes<WIDTH> {
        let operator = &self.multigrid.operator;
        let mut sizes = [0.0; WIDTH];
        for (row, x) in self.solution.iter_mut().enumerate() {
            if operator.is_alone(row) {
                continue;
            }
            for lane in 0..WIDTH {
                sizes[lane] += operator.diagonal[row] * x[lane] * x[lane];
                x[lane] *= units[lane];
            }
        }
        sizes
    }

    /// The product of the residual with the cycle's result.
    #[inline(always)]
    fn residual_product(&self) -> Lanes<WIDTH> {
        let Vectors { load, solution } = &self.levels[0];
        let mut products = [0.0; WIDTH];
        for ((load, solution), diagonal) in load.iter().zip(solution.iter()).zip(&self.multigrid.operator.diagonal) {
            for lane in 0..WIDTH {
                products[lane] += diagonal * f64::from(load[lane]) * f64::from(solution[lane]);
            }
        }
        products
    }

    /// Makes the next direction `p` from the cycle's result and a share of the last one. Returns `pᵀ A p`, for which one
    /// triangle is enough.
    #[inline(always)]
    fn turn(&mut self, simd: impl Simd, shares: &Lanes<WIDTH>) -> Lanes<WIDTH> {
        let operator = &self.multigrid.operator;
        let shares: Singles<WIDTH> = narrowed(shares, 1.0);
        let direction = &mut *self.direction;
        let mut curvatures = [0.0; WIDTH];
        for (row, correction) in self.levels[0].solution.iter().enumerate() {
            let mut own = direction[row];
            for lane in 0..WIDTH {
                own[lane] = correction[lane] + shares[lane] * own[lane];
            }
            direction[row] = own;
            let own = widened(&own);
            let mut half = [0.0; WIDTH];
            add_scaled(simd, &mut half, 0.5 * operator.diagonal[row], &own);
            for (column, entry) in operator.lower.row(row) {
                add_scaled(simd, &mut half, entry, &widened(&direction[column]));
            }
            for lane in 0..WIDTH {
                curvatures[lane] += 2.0 * half[lane] * own[lane];
            }
        }
        curvatures
    }

    /// Moves along the direction, and makes the residual the cycle's next load. Forming `A p` here is cheaper than storing it.
    #[inline(always)]
    fn advance(&mut self, simd: impl Simd, lengths: &Lanes<WIDTH>) {
        let operator = &self.multigrid.operator;
        let direction = &*self.direction;
        let rows = self.solution.iter_mut().zip(self.residual.iter_mut()).zip(self.levels[0].load.iter_mut());
        for (row, ((x, residual), load)) in rows.enumerate() {
            if operator.is_alone(row) {
                continue;
            }
            let own = widened(&direction[row]);
            let mut image = [0.0; WIDTH];
            add_scaled(simd, &mut image, operator.diagonal[row], &own);
            for (column, entry) in operator.lower.row(row) {
                add_scaled(simd, &mut image, entry, &widened(&direction[column]));
            }
            for (column, entry) in operator.upper.row(row) {
                add_scaled(simd, &mut image, entry, &widened(&direction[column]));
            }
            let (mut moved, mut left) = (*x, *residual);
            for lane in 0..WIDTH {
                moved[lane] += lengths[lane] * own[lane];
                left[lane] -= lengths[lane] * image[lane];
            }
            (*x, *residual) = (moved, left);
            *load = narrowed(&left, operator.diagonal[row].recip());
        }
    }
}

#[inline(always)]
fn widened<const WIDTH: usize>(singles: &Singles<WIDTH>) -> Lanes<WIDTH> {
    let mut doubles = [0.0; WIDTH];
    for lane in 0..WIDTH {
        doubles[lane] = f64::from(singles[lane]);
    }
    doubles
}

#[inline(always)]
fn narrowed<const WIDTH: usize>(doubles: &Lanes<WIDTH>, scale: f64) -> Singles<WIDTH> {
    let mut singles = [0.0; WIDTH];
    for lane in 0..WIDTH {
        singles[lane] = (scale * doubles[lane]) as f32;
    }
    singles
}
