//! The correlation of two readings of one series at one time.

use super::interval::Slot;

/// A reading's place, padded with zeros.
pub(super) type Position = [f64; 3];

/// How far a correlation must stay from making the covariance singular, for its factor to keep some digits.
pub(super) const MARGIN: f64 = 1e-9;

#[derive(Debug, Clone)]
pub(super) enum Kernel {
    None,
    /// 1
    Full,
    /// A matrix row by row, and its size.
    Given(Vec<f64>, usize),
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

impl Kernel {
    /// Writes the correlation of `reading` with each of `others`, taking none of them to be itself.
    #[inline]
    pub(super) fn row(&self, theta: &[f64], reading: usize, others: &[usize], out: &mut [f64]) {
        match self {
            Self::None => out.fill(0.0),
            Self::Full => out.fill(1.0),
            Self::Given(matrix, size) => {
                out.iter_mut().zip(others).for_each(|(out, other)| *out = matrix[reading * size + other])
            }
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
            Self::None | Self::Full | Self::Given(..) => &[],
            Self::Constant(slot) | Self::Exponential(_, slot) => std::slice::from_ref(slot),
            Self::Separable(_, lengths) => lengths,
        }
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
            Self::None | Self::Full | Self::Given(..) | Self::Constant(_) => {
                return weight * self.between(corner, [i, j]);
            }
            Self::Exponential(positions, length) => distance(&positions[i], &positions[j]) * rise(length),
            Self::Separable(positions, lengths) => {
                (0..3).map(|axis| 0.5 * (positions[i][axis] - positions[j][axis]).abs() * rise(&lengths[axis])).sum()
            }
        };
        weight * if weight > 0.0 { rho * (1.0 + exponent) } else { self.between(corner, [i, j]) }
    }

    pub(super) fn between(&self, theta: &[f64], [i, j]: [usize; 2]) -> f64 {
        let mut rho = [0.0];
        self.row(theta, i, &[j], &mut rho);
        rho[0]
    }

    /// On these readings alone.
    pub(super) fn subset(&self, readings: &[usize]) -> Self {
        let of = |positions: &[Position]| readings.iter().map(|&reading| positions[reading]).collect();
        match self {
            Self::Exponential(positions, length) => Self::Exponential(of(positions), *length),
            Self::Separable(positions, lengths) => Self::Separable(of(positions), *lengths),
            Self::Given(matrix, size) => {
                let entries = readings.iter().flat_map(|i| readings.iter().map(move |j| matrix[i * size + j]));
                Self::Given(entries.collect(), readings.len())
            }
            other => other.clone(),
        }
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
            Self::None | Self::Full | Self::Given(..) => {}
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
