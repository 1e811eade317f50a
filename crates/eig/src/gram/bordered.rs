//! Values by a factorisation that grows one reading at a time.
//!
//! With `S = G + N = L D Lᵀ` and `N = L_N D_N L_Nᵀ`, reading `j` adds `log(d_j / d_N,j)` to `log det S − log det N`,
//! and `(L⁻¹ H L⁻ᵀ)_jj / d_j` to `tr(S⁻¹ H)`. So trying one more sensor costs one more row, not a new factorisation.
//!
//! The noise covariance and its factor are the same for all samples, so they stay scalar. They take a third of a value's
//! time.

use super::scratch::Scratch;
use super::terms::{Form, Terms};
use crate::lanes::{Kernel, Lanes};
use crate::store::{View, packed};

/// The first group of samples notes at most this many numbers of the noise's factor for the other groups.
const LONGEST_TAPE: usize = 1 << 22;

/// How the amplification is found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Amplification {
    /// The amplification is bounded by `Σ S_ii (N⁻¹)_ii`, which needs no work on the samples. That is far too high for
    /// precise readings that differ.
    Bounded,
    /// The amplification is computed in each sample, at about the cost of the value.
    Measured,
}

/// What [`Extend`] finds beside the sums that it writes.
pub(crate) struct Extended {
    /// The criterion's sum over samples for the base alone.
    pub base: f64,
    /// The largest amplification of any of the designs.
    pub amplification: f64,
}

/// The kernel that sums the criterion over samples for `base`, and for `base` with each of `pool`. NaN marks singular noise.
pub(super) struct Extend<'a> {
    pub terms: Terms<'a>,
    pub theta: &'a [f64],
    pub base: &'a [usize],
    pub pool: &'a [usize],
    /// The most readings that any of those designs has.
    pub size: usize,
    pub amplification: Amplification,
    pub sums: &'a mut [f64],
    pub scratch: &'a mut Scratch,
}

impl Kernel for Extend<'_> {
    type Output = Extended;

    #[inline(always)]
    fn run<const WIDTH: usize>(self) -> Extended {
        let Self { terms, theta, base, pool, size, amplification, sums, scratch } = self;
        sums.fill(0.0);
        let mut extended = Extended { base: 0.0, amplification: 0.0 };
        let rows_in_all = size + pool.iter().map(|&sensor| terms.sensors.of(sensor).len()).sum::<usize>();
        let tape =
            Some(rows_in_all * (2 * size + 1)).filter(|&length| terms.gram.groups() > 1 && length <= LONGEST_TAPE);
        for group in 0..terms.gram.groups() {
            let (mut lanes, mut scalars, readings) =
                scratch.arenas::<WIDTH>(3 * packed(size) + 2 * size, 2 * packed(size) + 3 * size + tape.unwrap_or(0));
            terms.list_readings(base, readings);
            let known = readings.len();
            let gram_rows = terms.gram.rows(group, readings, pool.len());
            let target_rows = terms.target().rows(group, readings, pool.len());
            let mut factor = Bordered {
                terms,
                theta,
                gram: terms.gram.view(group, &gram_rows),
                target: terms.target().view(group, &target_rows),
                lower: lanes.take(packed(size)),
                companion: lanes.take(packed(size)),
                column: lanes.take(size),
                noise_lower: scalars.take(packed(size)),
                noise_pivots: scalars.take(size),
                noise_column: scalars.take(size),
                // The bound is the same for every group.
                watch: (group == 0 || amplification == Amplification::Measured).then_some(amplification),
                inverse: lanes.take(packed(size)),
                diagonal: lanes.take(size),
                noise_inverse: scalars.take(packed(size)),
                largest_diagonal: scalars.take(size),
                amplification: 0.0,
                tape: tape.map(|length| scalars.take(length)),
                is_replay: group > 0,
            };
            // The base comes first, as an addition to nothing; one loop keeps to one inlined copy of the arithmetic.
            let (mut group_sum, mut of_base) = (0.0, 0.0);
            for turn in 0..=pool.len() {
                if turn > 0 {
                    readings.truncate(known);
                    readings.extend_from_slice(terms.sensors.of(pool[turn - 1]));
                }
                factor.amplification = of_base;
                let gain = factor.add(readings, if turn == 0 { 0 } else { known });
                match turn {
                    0 => (group_sum, of_base) = (gain, factor.amplification),
                    _ => sums[turn - 1] += group_sum + gain,
                }
                let found = if factor.amplification.is_nan() { f64::INFINITY } else { factor.amplification };
                extended.amplification = extended.amplification.max(found);
            }
            extended.base += group_sum;
        }
        extended
    }
}

/// The growing factorisations of `S` and `N` for one group of samples.
///
/// Triangles are packed by rows. The unit diagonals of `lower` and `noise_lower` hold reciprocal pivots instead.
struct Bordered<'a, const WIDTH: usize> {
    terms: Terms<'a>,
    theta: &'a [f64],
    gram: View<'a, WIDTH>,
    target: View<'a, WIDTH>,
    lower: &'a mut [Lanes<WIDTH>],
    /// The matrix `L⁻¹ L_N` for the fixed-MAP criterion, or `L⁻¹ H L⁻ᵀ` for a variance.
    companion: &'a mut [Lanes<WIDTH>],
    column: &'a mut [Lanes<WIDTH>],
    noise_lower: &'a mut [f64],
    noise_pivots: &'a mut [f64],
    noise_column: &'a mut [f64],
    watch: Option<Amplification>,
    /// The matrix `L⁻¹`, where the amplification is measured.
    inverse: &'a mut [Lanes<WIDTH>],
    /// The diagonal of `S`.
    diagonal: &'a mut [Lanes<WIDTH>],
    /// The matrix `L_N⁻¹`, where the amplification is bounded.
    noise_inverse: &'a mut [f64],
    /// An upper bound on the diagonal of `S` in any sample.
    largest_diagonal: &'a mut [f64],
    amplification: f64,
    /// What is left of the room in which the first group of samples notes the noise's rows for the others.
    tape: Option<&'a mut [f64]>,
    is_replay: bool,
}

impl<const WIDTH: usize> Bordered<'_, WIDTH> {
    /// Factors the readings from `first` on, and returns what they add to the sum over samples.
    #[inline(always)]
    fn add(&mut self, readings: &[usize], first: usize) -> f64 {
        // Few enough ratios that their product in one lane cannot overflow.
        const RATIOS_IN_A_PRODUCT: usize = 8;
        let (mut product, mut logs, mut trace) = (Lanes::ONE, 0.0, Lanes::ZERO);
        for j in first..readings.len() {
            let readings = &readings[..=j];
            let noted = self.tape.as_mut().and_then(|tape| tape.split_off_mut(..2 * j + 3));
            let (covariances, factors) = noted.map(|noted| noted.split_at_mut(j + 1)).unzip();
            match covariances {
                Some(noted) if self.is_replay => self.noise_column[..=j].copy_from_slice(noted),
                noted => {
                    self.terms.noise.covariances(self.theta, readings[j], readings, &mut self.noise_column[..=j]);
                    noted.into_iter().for_each(|noted| noted.copy_from_slice(&self.noise_column[..=j]));
                }
            }
            self.largest_diagonal[j] = self.terms.signals[readings[j]] + self.noise_column[j];
            let pivot = self.border_signal(readings);
            if !self.noise_row(j, factors) {
                return f64::NAN;
            }
            // `S ⪰ N` holds exactly; rounding must not break it where `G` is huge and nearly singular.
            let pivot = pivot.at_least(self.noise_pivots[j]);
            let reciprocal = Lanes::ONE / pivot;
            self.lower[packed(j) + j] = reciprocal;
            match self.watch {
                None => {}
                Some(Amplification::Bounded) => self.amplification += self.bound_amplification(j),
                Some(Amplification::Measured) => self.amplification += self.measure_amplification(j),
            }
            match self.terms.form {
                Form::InformationGain => {}
                Form::FixedMap => trace += (self.border_noise_trace(j) * reciprocal - 1.0) * 0.5,
                Form::Variance(_) => trace += self.border_target(readings) * reciprocal,
            }
            product = product * (pivot * self.noise_lower[packed(j) + j]);
            if self.terms.log_weight() > 0.0 && (j + 1 - first).is_multiple_of(RATIOS_IN_A_PRODUCT) {
                logs += product.sum_ln();
                product = Lanes::ONE;
            }
        }
        if self.terms.log_weight() > 0.0 && !(readings.len() - first).is_multiple_of(RATIOS_IN_A_PRODUCT) {
            logs += product.sum_ln();
        }
        self.terms.log_weight() * logs + trace.sum()
    }

    /// Fills the last reading's row of `L`, and returns its pivot.
    #[inline(always)]
    fn border_signal(&mut self, readings: &[usize]) -> Lanes<WIDTH> {
        let j = readings.len() - 1;
        let (above, row) = self.lower.split_at_mut(packed(j));
        let mut pivot = self.gram.entry(readings, j, readings[j]) + self.noise_column[j];
        self.diagonal[j] = pivot;
        for i in 0..j {
            let earlier = &above[packed(i)..][..=i];
            let mut entry = self.gram.entry(readings, i, readings[j]) + self.noise_column[i];
            for (&factor, &solved) in earlier[..i].iter().zip(&*self.column) {
                entry -= factor * solved;
            }
            let scaled = entry * earlier[i];
            (self.column[i], row[i]) = (entry, scaled);
            pivot -= entry * scaled;
        }
        pivot
    }

    /// Fills row `j` of `L_N` and its pivot, and copies them from `noted` or to it. Returns false if the noise is singular.
    #[inline(always)]
    fn noise_row(&mut self, j: usize, noted: Option<&mut [f64]>) -> bool {
        match noted {
            Some(noted) if self.is_replay => {
                self.noise_lower[packed(j)..][..=j].copy_from_slice(&noted[..=j]);
                self.noise_pivots[j] = noted[j + 1];
            }
            noted => {
                self.border_noise(j);
                if let Some(noted) = noted {
                    noted[..=j].copy_from_slice(&self.noise_lower[packed(j)..][..=j]);
                    noted[j + 1] = self.noise_pivots[j];
                }
            }
        }
        self.noise_pivots[j] > 0.0
    }

    /// Fills row `j` of `L_N`, and its pivot.
    #[inline(always)]
    fn border_noise(&mut self, j: usize) {
        let (above, row) = self.noise_lower.split_at_mut(packed(j));
        let mut pivot = self.noise_column[j];
        if self.terms.independent {
            row[..j].fill(0.0);
        } else {
            for i in 0..j {
                let earlier = &above[packed(i)..][..=i];
                let entry = earlier[..i]
                    .iter()
                    .zip(&*self.noise_column)
                    .fold(self.noise_column[i], |entry, (factor, solved)| entry - factor * solved);
                (self.noise_column[i], row[i]) = (entry, entry * earlier[i]);
                pivot -= entry * row[i];
            }
        }
        (self.noise_pivots[j], row[j]) = (pivot, 1.0 / pivot);
    }

    /// Fills row `j` of `L_N⁻¹`, and returns what it adds to `Σ S_ii (N⁻¹)_ii`.
    #[inline(always)]
    fn bound_amplification(&mut self, j: usize) -> f64 {
        let factors = &self.noise_lower[packed(j)..][..=j];
        let mut sum = self.largest_diagonal[j];
        if !self.terms.independent {
            let (above, row) = self.noise_inverse.split_at_mut(packed(j));
            for i in 0..j {
                row[i] = -factors[i];
                row.iter_mut()
                    .zip(&above[packed(i)..][..i])
                    .for_each(|(entry, earlier)| *entry -= factors[i] * earlier);
            }
            sum += row[..j].iter().zip(&*self.largest_diagonal).map(|(entry, size)| entry * entry * size).sum::<f64>();
        }
        sum * factors[j]
    }

    /// Fills row `j` of `L⁻¹`, and returns the most that it adds to `Σ S_ii (S⁻¹)_ii` in any sample.
    #[inline(always)]
    fn measure_amplification(&mut self, j: usize) -> f64 {
        let factors = &self.lower[packed(j)..][..=j];
        let (above, row) = self.inverse.split_at_mut(packed(j));
        let mut sum = self.diagonal[j];
        for t in 0..j {
            let mut entry = factors[t];
            for i in t + 1..j {
                entry += factors[i] * above[packed(i) + t];
            }
            row[t] = Lanes::ZERO - entry;
            sum += entry * entry * self.diagonal[t];
        }
        -(Lanes::ZERO - sum * factors[j]).least()
    }

    /// Fills row `j` of `Y = L⁻¹ L_N`, and returns `(Y D_N Yᵀ)_jj`.
    #[inline(always)]
    fn border_noise_trace(&mut self, j: usize) -> Lanes<WIDTH> {
        let (above, row) = self.companion.split_at_mut(packed(j));
        let factors = &self.lower[packed(j)..][..j];
        let mut diagonal = Lanes::splat(self.noise_pivots[j]);
        for t in 0..j {
            let mut entry = Lanes::splat(self.noise_lower[packed(j) + t]) - factors[t];
            for i in t + 1..j {
                entry -= factors[i] * above[packed(i) + t];
            }
            row[t] = entry;
            diagonal += entry * entry * self.noise_pivots[t];
        }
        diagonal
    }

    /// Fills the last reading's row of `L⁻¹ H L⁻ᵀ`, and returns its diagonal entry.
    #[inline(always)]
    fn border_target(&mut self, readings: &[usize]) -> Lanes<WIDTH> {
        let j = readings.len() - 1;
        let (above, row) = self.companion.split_at_mut(packed(j));
        let factors = &self.lower[packed(j)..][..j];
        let mut diagonal = self.target.entry(readings, j, readings[j]);
        for i in 0..j {
            let mut solved = self.target.entry(readings, i, readings[j]);
            for (&factor, &earlier) in self.lower[packed(i)..][..i].iter().zip(&*self.column) {
                solved -= factor * earlier;
            }
            self.column[i] = solved;
            let mut entry = solved;
            for (&factor, &known) in factors.iter().zip(&above[packed(i)..][..=i]) {
                entry -= factor * known;
            }
            for t in i + 1..j {
                entry -= factors[t] * above[packed(t) + i];
            }
            row[i] = entry;
            diagonal -= factors[i] * (solved + entry);
        }
        row[j] = diagonal;
        diagonal
    }
}
