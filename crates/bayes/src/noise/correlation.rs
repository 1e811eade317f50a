//! A correlation as its user states it, and the checks that keep its matrix positive definite.

use super::coupling::Coupling;
use super::interval::{Interval, Slot};
use super::kernel::{Kernel, MARGIN, Position};
use super::parameter::NoiseParameter;
use crate::error::{check_finite, check_length, check_positive};
use crate::{Error, dense};

/// How the noise of two readings is correlated, before [`Timing`] weakens that.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Correlation {
    /// Wholly: the readings of a series then differ by their times alone.
    Full,
    /// By one `ρ`.
    Constant(Interval),
    /// By `exp(−distance / ℓ)`, given each reading's position.
    Exponential(Vec<Vec<f64>>, Interval),
    /// By `exp(−Σ_d |Δx_d| / (2 ℓ_d))`, where each axis's `ℓ_d` varies on its own.
    Separable(Vec<Vec<f64>>, Interval),
    /// By a positive definite matrix with a unit diagonal, row by row.
    Matrix(Vec<f64>),
}

/// Which readings a [`Correlation`] joins, and how it fades with time. By default it joins all, and does not fade.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Timing {
    series: Option<Vec<usize>>,
    decay: Option<(Vec<f64>, Interval)>,
}

impl Timing {
    /// Readings with different entries in `series` are independent.
    pub fn with_series(self, series: Vec<usize>) -> Self {
        Self { series: Some(series), ..self }
    }

    /// Multiplies the correlation by `exp(−|Δt| / time_scale)`, given each reading's time.
    pub fn with_times(self, times: Vec<f64>, time_scale: Interval) -> Self {
        Self { decay: Some((times, time_scale)), ..self }
    }

    fn check(&self, readings: usize) -> Result<(), Error> {
        check_length("the list of series", readings, self.series.as_ref().map_or(readings, Vec::len))?;
        let Some((times, scale)) = &self.decay else { return Ok(()) };
        check_length("the list of times", readings, times.len())?;
        check_finite("a reading's time", times)?;
        scale.check("the noise's time scale", check_positive)
    }

    /// Refuses two readings of a series that are as one, at the longest `length` and time scale.
    fn check_distinct(&self, positions: &[Position], length: f64) -> Result<(), Error> {
        /// No grid and no transect is at right angles to it, so few readings are neighbours along it.
        const DIRECTION: [f64; 4] = [0.302_775_637_7, 0.414_213_562_4, 0.618_033_988_7, 0.549_306_144_3];
        let point = |reading: usize| {
            let [x, y, z] = positions[reading].map(|coordinate| coordinate / length);
            [x, y, z, self.decay.as_ref().map_or(0.0, |(times, scale)| times[reading] / scale.max)]
        };
        let series = |reading: usize| self.series.as_ref().map(|series| series[reading]);
        let along: Vec<f64> = (0..positions.len())
            .map(|reading| (0..4).map(|axis| point(reading)[axis] * DIRECTION[axis]).sum())
            .collect();
        let mut order: Vec<usize> = (0..positions.len()).collect();
        order.sort_by(|&a, &b| series(a).cmp(&series(b)).then(along[a].total_cmp(&along[b])));
        for (rank, &a) in order.iter().enumerate() {
            let mut nearby =
                order[rank + 1..].iter().take_while(|&&b| series(a) == series(b) && along[b] - along[a] <= MARGIN);
            if let Some(&b) = nearby.find(|&&b| {
                (0..4).map(|axis| (point(a)[axis] - point(b)[axis]).powi(2)).sum::<f64>() <= MARGIN * MARGIN
            }) {
                return Err(Error::CoincidentReadings { first: a.min(b), second: a.max(b), length });
            }
        }
        Ok(())
    }

    /// The positions and their dimension.
    fn positions(
        &self,
        points: &[Vec<f64>],
        readings: usize,
        length: Interval,
    ) -> Result<(Vec<Position>, usize), Error> {
        length.check("the noise's correlation length", check_positive)?;
        check_length("the list of positions", readings, points.len())?;
        let dimension = points.first().map_or(1, |point| point.len().clamp(1, 3));
        let mut positions = vec![[0.0; 3]; readings];
        for (position, point) in positions.iter_mut().zip(points) {
            check_length("a position", dimension, point.len())?;
            check_finite("a coordinate", point)?;
            position[..dimension].copy_from_slice(point);
        }
        self.check_distinct(&positions, length.max).map(|()| (positions, dimension))
    }
}

/// `slot` gives each number its place.
pub(super) fn coupling(
    correlation: Correlation,
    timing: Timing,
    readings: usize,
    mut slot: impl FnMut(Interval, NoiseParameter) -> Slot,
) -> Result<Coupling, Error> {
    timing.check(readings)?;
    let kernel = match correlation {
        Correlation::Full => {
            timing
                .check_distinct(&vec![[0.0; 3]; readings], timing.decay.as_ref().map_or(1.0, |(_, scale)| scale.max))?;
            Kernel::Full
        }
        Correlation::Constant(rho) => Kernel::Constant(slot(checked_rho(rho, readings)?, NoiseParameter::Rho)),
        Correlation::Exponential(points, length) => {
            Kernel::Exponential(timing.positions(&points, readings, length)?.0, slot(length, NoiseParameter::Length))
        }
        Correlation::Separable(points, length) => {
            let (positions, dimension) = timing.positions(&points, readings, length)?;
            let along =
                |axis| if axis < dimension { slot(length, NoiseParameter::AxisLength(axis)) } else { Slot::Known(1.0) };
            Kernel::Separable(positions, std::array::from_fn(along))
        }
        Correlation::Matrix(matrix) => Kernel::Given(checked_matrix(matrix, readings)?, readings),
    };
    let decay = timing.decay.map(|(times, scale)| (times, slot(scale, NoiseParameter::TimeScale)));
    Ok(Coupling { kernel, series: timing.series, decay })
}

fn checked_rho(range: Interval, readings: usize) -> Result<Interval, Error> {
    let least = -1.0 / (readings.max(2) - 1) as f64;
    let is_safe = |rho| rho > least + MARGIN && rho < 1.0 - MARGIN;
    range.check(
        "rho",
        |_, rho| if is_safe(rho) { Ok(()) } else { Err(Error::SingularCorrelation { rho, readings, least }) },
    )?;
    Ok(range)
}

/// Made exactly symmetric.
fn checked_matrix(matrix: Vec<f64>, size: usize) -> Result<Vec<f64>, Error> {
    const WHAT: &str = "the noise's correlation matrix";
    check_length(WHAT, size * size, matrix.len())?;
    check_finite(WHAT, &matrix)?;
    let entries = dense::columns(&matrix, size);
    if !dense::is_symmetric(entries) || (0..size).any(|i| (entries[(i, i)] - 1.0).abs() > MARGIN) {
        return Err(Error::NotPositiveDefinite { what: WHAT });
    }
    let entry = |i: usize, j: usize| entries[(i.max(j), i.min(j))];
    dense::cholesky(WHAT, faer::Mat::from_fn(size, size, |i, j| if i == j { 1.0 - MARGIN } else { entry(i, j) }))?;
    Ok((0..size * size).map(|at| entry(at / size, at % size)).collect())
}
