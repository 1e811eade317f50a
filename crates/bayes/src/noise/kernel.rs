use super::interval::Slot;
use crate::error::{check_finite, check_length};
use crate::{Error, dense};

/// A reading's place, padded with zeros.
pub(super) type Position = [f64; 3];

/// How far a correlation must stay from making the covariance singular, for its factor to keep some digits.
pub(super) const MARGIN: f64 = 1e-9;

#[derive(Debug, Clone)]
pub(super) enum Correlation {
    None,
    /// `ρ`
    Constant(Slot),
    /// `exp(−|Δx| / ℓ)`
    Exponential(Vec<Position>, Slot),
    /// `exp(−Σ_d |Δx_d| / (2 ℓ_d))`
    Separable(Vec<Position>, [Slot; 3]),
}

fn distance(a: &Position, b: &Position) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

impl Correlation {
    /// Writes the correlation of `reading` with each of `others`, taking none of them to be itself.
    #[inline]
    pub(super) fn row(&self, theta: &[f64], reading: usize, others: &[usize], out: &mut [f64]) {
        match self {
            Self::None => out.fill(0.0),
            Self::Constant(rho) => out.fill(rho.get(theta)),
            Self::Exponential(positions, length) => {
                let rate = -1.0 / length.get(theta);
                for (out, &other) in out.iter_mut().zip(others) {
                    *out = (rate * distance(&positions[reading], &positions[other])).exp();
                }
            }
            Self::Separable(positions, lengths) => {
                let (here, rates) = (positions[reading], lengths.map(|length| -0.5 / length.get(theta)));
                for (out, &other) in out.iter_mut().zip(others) {
                    *out =
                        (0..3).map(|axis| rates[axis] * (here[axis] - positions[other][axis]).abs()).sum::<f64>().exp();
                }
            }
        }
    }

    /// The numbers on which it depends.
    pub(super) fn slots(&self) -> &[Slot] {
        match self {
            Self::None => &[],
            Self::Constant(slot) | Self::Exponential(_, slot) => std::slice::from_ref(slot),
            Self::Separable(_, lengths) => lengths,
        }
    }

    /// Positive numbers whose diagonal matrix lies below the correlation matrix of any `size` of `count` readings.
    pub(super) fn independent_shares(&self, theta: &[f64], count: usize, size: usize) -> Option<Vec<f64>> {
        /// The work grows as the square of the first, and as the cube of the second.
        const MOST_READINGS: [usize; 2] = [10_000, 600];
        /// With less than this left, the least eigenvalue may do better.
        const AMPLE: f64 = 0.9;
        let others = size.min(count).saturating_sub(1);
        let all: Vec<usize> = (0..count).collect();
        let row = |reading| {
            let mut row = vec![0.0; count];
            self.row(theta, reading, &all, &mut row);
            row[reading] = 0.0;
            row
        };
        // What is left of a reading's variance after its strongest couplings: the rest is diagonally dominant.
        let left = |reading| {
            let mut row = row(reading);
            row.select_nth_unstable_by(others, |a, b| b.total_cmp(a));
            1.0 - row[..others].iter().sum::<f64>()
        };
        let mut shares = match self {
            Self::None => vec![1.0; count],
            Self::Constant(rho) => vec![(1.0 - rho.get(theta)).min(1.0 + others as f64 * rho.get(theta)); count],
            _ if count <= MOST_READINGS[0] => all.iter().copied().map(left).collect(),
            _ => return None,
        };
        let least = shares.iter().copied().fold(1.0, f64::min);
        if least < AMPLE && count <= MOST_READINGS[1] {
            let matrix: Vec<f64> = all.iter().copied().flat_map(row).collect();
            let eigenvalue = 1.0 + dense::eigen("the correlation", dense::columns(&matrix, count)).ok()?.0[0] - 1e-12;
            if eigenvalue > least {
                shares.fill(eigenvalue);
            }
        }
        shares.iter().all(|&share| share > 0.0).then_some(shares)
    }

    /// At most `weight` times the correlation of two different readings at `corner`, and concave in `ρ` or in each `1/ℓ`.
    ///
    /// The correlation is convex in those. So a negative weight needs no change, and a positive one takes the tangent
    /// at `theta`, where the correlation is `rho`.
    pub(super) fn concave_bound(
        &self,
        theta: &[f64],
        corner: &[f64],
        [i, j]: [usize; 2],
        rho: f64,
        weight: f64,
    ) -> f64 {
        let rise = |length: &Slot| 1.0 / length.get(theta) - 1.0 / length.get(corner);
        let exponent = match self {
            Self::None => return 0.0,
            Self::Constant(slot) => return weight * slot.get(corner),
            Self::Exponential(positions, length) => distance(&positions[i], &positions[j]) * rise(length),
            Self::Separable(positions, lengths) => {
                (0..3).map(|axis| 0.5 * (positions[i][axis] - positions[j][axis]).abs() * rise(&lengths[axis])).sum()
            }
        };
        if weight > 0.0 {
            return weight * rho * (1.0 + exponent);
        }
        let mut at_corner = [0.0];
        self.row(corner, i, &[j], &mut at_corner);
        weight * at_corner[0]
    }

    /// Adds `weight · ∂ρ/∂θ` for two different readings whose correlation is `rho`.
    pub(super) fn add_derivative(
        &self,
        theta: &[f64],
        [i, j]: [usize; 2],
        rho: f64,
        weight: f64,
        gradient: &mut [f64],
    ) {
        match self {
            Self::None => {}
            Self::Constant(slot) => slot.add_derivative(gradient, weight),
            Self::Exponential(positions, length) => {
                length.add_derivative(
                    gradient,
                    weight * rho * distance(&positions[i], &positions[j]) / length.get(theta).powi(2),
                );
            }
            Self::Separable(positions, lengths) => {
                for (axis, length) in lengths.iter().enumerate() {
                    let apart = (positions[i][axis] - positions[j][axis]).abs();
                    length.add_derivative(gradient, weight * rho * apart / (2.0 * length.get(theta).powi(2)));
                }
            }
        }
    }
}

/// The positions and their dimension, provided that no two are as one at the longest correlation length.
pub(super) fn distinct_positions(
    points: &[impl AsRef<[f64]>],
    readings: usize,
    length: f64,
) -> Result<(Vec<Position>, usize), Error> {
    check_length("the list of positions", readings, points.len())?;
    let dimension = points.first().map_or(1, |point| point.as_ref().len().clamp(1, 3));
    let mut positions = vec![[0.0; 3]; readings];
    for (position, point) in positions.iter_mut().zip(points) {
        check_length("a position", dimension, point.as_ref().len())?;
        check_finite("a coordinate", point.as_ref())?;
        position[..dimension].copy_from_slice(point.as_ref());
    }

    let reach = MARGIN * length;
    let mut order: Vec<usize> = (0..readings).collect();
    order.sort_by(|&a, &b| positions[a][0].total_cmp(&positions[b][0]));
    for (rank, &a) in order.iter().enumerate() {
        let mut nearby = order[rank + 1..].iter().take_while(|&&b| positions[b][0] - positions[a][0] <= reach);
        if let Some(&b) = nearby.find(|&&b| distance(&positions[a], &positions[b]) <= reach) {
            return Err(Error::CoincidentReadings { first: a.min(b), second: a.max(b), length });
        }
    }
    Ok((positions, dimension))
}
