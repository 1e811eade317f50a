//! The correlation of any two readings: a kernel, within a series, that may fade with time.

use super::interval::Slot;
use super::kernel::Kernel;
use crate::dense;

#[derive(Debug, Clone)]
pub(super) struct Coupling {
    pub kernel: Kernel,
    /// Readings of different series are independent.
    pub series: Option<Vec<usize>>,
    /// Each reading's time, and the `τ` of `exp(−|Δt|/τ)`.
    pub decay: Option<(Vec<f64>, Slot)>,
}

impl Coupling {
    pub const NONE: Self = Self { kernel: Kernel::None, series: None, decay: None };

    /// Writes the correlation of `reading` with each of `others`, taking none of them to be itself.
    #[inline]
    pub fn row(&self, theta: &[f64], reading: usize, others: &[usize], out: &mut [f64]) {
        self.kernel.row(theta, reading, others, out);
        if self.series.is_some() || self.decay.is_some() {
            out.iter_mut().zip(others).for_each(|(out, &other)| *out *= self.fading(theta, [reading, other]));
        }
    }

    /// What the series and the time leave of the kernel.
    fn fading(&self, theta: &[f64], [i, j]: [usize; 2]) -> f64 {
        match &self.decay {
            _ if self.series.as_ref().is_some_and(|series| series[i] != series[j]) => 0.0,
            Some((times, scale)) => (-(times[i] - times[j]).abs() / scale.get(theta)).exp(),
            None => 1.0,
        }
    }

    /// The numbers on which it depends.
    pub fn slots(&self) -> impl Iterator<Item = &Slot> {
        self.kernel.slots().iter().chain(self.decay.iter().map(|(_, scale)| scale))
    }

    /// At most `weight` times the correlation of two different readings at `corner`, and concave in `ρ`, in each `1/ℓ` and
    /// in `1/τ`. `rho` is the correlation at `theta`.
    pub fn concave_bound(
        &self,
        theta: &[f64],
        corner: &[f64],
        pair @ [i, j]: [usize; 2],
        rho: f64,
        weight: f64,
    ) -> f64 {
        let Some((times, scale)) = &self.decay else {
            return self.fading(theta, pair) * self.kernel.concave_bound(theta, corner, pair, rho, weight);
        };
        let exponent = (times[i] - times[j]).abs() * (1.0 / scale.get(theta) - 1.0 / scale.get(corner));
        let at_corner = weight * self.kernel.between(corner, pair);
        match self.kernel {
            Kernel::Exponential(..) | Kernel::Separable(..) if weight <= 0.0 => at_corner * self.fading(corner, pair),
            // The exponents in space and in time add up, and so do their tangents.
            Kernel::Exponential(..) | Kernel::Separable(..) => {
                self.kernel.concave_bound(theta, corner, pair, rho, weight) + weight * rho * exponent
            }
            // The lesser of the curve and its tangent is concave in `ρ` too, whichever sign that has.
            _ => (at_corner * self.fading(corner, pair)).min(at_corner * self.fading(theta, pair) * (1.0 + exponent)),
        }
    }

    /// Adds `weight · ∂ρ/∂θ` for two different readings whose correlation is `rho`.
    pub fn add_derivative(
        &self,
        theta: &[f64],
        pair @ [i, j]: [usize; 2],
        rho: f64,
        weight: f64,
        gradient: &mut [f64],
    ) {
        let fading = if let Kernel::Constant(_) = self.kernel { self.fading(theta, pair) } else { 1.0 };
        self.kernel.add_derivative(theta, pair, rho, weight * fading, gradient);
        if let Some((times, scale)) = &self.decay {
            scale.add_derivative(gradient, weight * rho * (times[i] - times[j]).abs() / scale.get(theta).powi(2));
        }
    }

    /// On these readings alone.
    pub fn subset(&self, readings: &[usize]) -> Self {
        Self {
            kernel: self.kernel.subset(readings),
            series: self.series.as_ref().map(|series| readings.iter().map(|&at| series[at]).collect()),
            decay: self.decay.as_ref().map(|(times, scale)| (readings.iter().map(|&at| times[at]).collect(), *scale)),
        }
    }

    pub fn is_by_time_alone(&self) -> bool {
        matches!(self.kernel, Kernel::Full) && self.decay.is_some()
    }

    /// Where only time correlates, each reading that has one before it in its series, that one, and their correlation.
    pub fn predecessors(&self, theta: &[f64]) -> Option<Vec<(usize, usize, f64)>> {
        let mut predecessors = Vec::new();
        for series in self.series_in_time()? {
            predecessors
                .extend(series.windows(2).map(|pair| (pair[1], pair[0], self.fading(theta, [pair[0], pair[1]]))));
        }
        Some(predecessors)
    }

    /// Where only time correlates, the readings of each series in the order of their times.
    pub fn series_in_time(&self) -> Option<Vec<Vec<usize>>> {
        let (Kernel::Full, Some((times, _))) = (&self.kernel, &self.decay) else { return None };
        let mut order: Vec<usize> = (0..times.len()).collect();
        order.sort_by(|&a, &b| self.series_of(a).cmp(&self.series_of(b)).then(times[a].total_cmp(&times[b])));
        Some(order.chunk_by(|&a, &b| self.series_of(a) == self.series_of(b)).map(<[usize]>::to_vec).collect())
    }

    pub fn series_of(&self, reading: usize) -> usize {
        self.series.as_ref().map_or(0, |series| series[reading])
    }

    /// Positive numbers whose diagonal matrix lies below the correlation matrix of any `size` of `count` readings.
    pub fn independent_shares(&self, theta: &[f64], count: usize, size: usize) -> Option<Vec<f64>> {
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
            let mut row: Vec<f64> = row(reading).into_iter().map(f64::abs).collect();
            row.select_nth_unstable_by(others, |a, b| b.total_cmp(a));
            1.0 - row[..others].iter().sum::<f64>()
        };
        let mut shares = match &self.kernel {
            Kernel::None => vec![1.0; count],
            Kernel::Constant(rho) if self.series.is_none() && self.decay.is_none() => {
                vec![(1.0 - rho.get(theta)).min(1.0 + others as f64 * rho.get(theta)); count]
            }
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
}
