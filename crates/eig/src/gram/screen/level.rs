use crate::gram::scratch::Arena;
use crate::gram::terms::{Form, Terms};
use crate::lanes::Lanes;
use crate::store::{dot, packed};

/// This many pairs are bounded at once. A row of the noise has room to be read this far past its end.
pub(super) const RUN: usize = 8;

/// The conditional matrices on the first readings of a list, as a packed lower triangle for each group of
/// samples. Readings are chosen from the end of the list, so that those left are always a leading triangle.
pub(super) struct Level<'a, const WIDTH: usize> {
    groups: usize,
    /// The number of lanes that one triangle has room for.
    stride: usize,
    signal: &'a mut [Lanes<WIDTH>],
    target: &'a mut [Lanes<WIDTH>],
    pub noise: &'a mut [f64],
    /// What the readings chosen so far are worth, summed over samples.
    pub sum: f64,
    /// The reading last chosen at this level.
    pub cursor: usize,
}

/// Returns the lanes for each group of samples, and the scalars, that a [`Level`] takes for `size` readings.
pub(super) fn room(size: usize) -> [usize; 2] {
    [2 * packed(size), packed(size) + RUN]
}

impl<'a, const WIDTH: usize> Level<'a, WIDTH> {
    pub fn new(size: usize, groups: usize, lanes: &mut Arena<'a, Lanes<WIDTH>>, scalars: &mut Arena<'a, f64>) -> Self {
        let [signal, target] = [(); 2].map(|()| lanes.take(groups * packed(size)));
        Self {
            groups,
            stride: packed(size),
            signal,
            target,
            noise: scalars.take(packed(size) + RUN),
            sum: 0.0,
            cursor: 0,
        }
    }

    /// Returns `S_ij` and `H_ij`, for `i ≥ j`.
    #[inline(always)]
    pub fn entry(&self, i: usize, j: usize, group: usize) -> [Lanes<WIDTH>; 2] {
        let at = self.start(i, group) + j;
        [self.signal[at], self.target[at]]
    }

    #[inline(always)]
    fn start(&self, row: usize, group: usize) -> usize {
        group * self.stride + packed(row)
    }

    /// Returns the first `length` entries of a row of `S` and of `H`. With one sample, loops over these vectorise.
    #[inline(always)]
    pub fn row(&self, row: usize, length: usize, group: usize) -> [&[Lanes<WIDTH>]; 2] {
        let start = self.start(row, group);
        [&self.signal[start..][..length], &self.target[start..][..length]]
    }

    /// Loads the matrices, in units of each reading's noise. Returns the most that one reading can add to an amplification.
    #[inline(always)]
    pub fn gather(&mut self, terms: Terms<'_>, theta: &[f64], readings: &[usize]) -> f64 {
        let mut scales = Vec::with_capacity(readings.len());
        for (i, &reading) in readings.iter().enumerate() {
            let row = &mut self.noise[packed(i)..][..=i];
            terms.noise.covariances(theta, reading, &readings[..=i], row);
            scales.push(row[i].sqrt().recip());
            row.iter_mut().zip(&scales).for_each(|(entry, scale)| *entry *= scale * scales[i]);
            for group in 0..self.groups {
                let (gram, target) = (terms.gram.view(group, &[]), terms.target().view(group, &[]));
                for j in 0..=i {
                    let (at, scale) = (group * self.stride + packed(i) + j, scales[i] * scales[j]);
                    self.signal[at] = gram.entry(readings, j, reading) * scale + row[j];
                    self.target[at] = if let Form::Variance(_) = terms.form {
                        target.entry(readings, j, reading) * scale
                    } else {
                        Lanes::splat(row[j])
                    };
                }
            }
        }
        let size = readings.len();
        let precisions =
            if terms.independent { vec![1.0; size] } else { inverse_diagonal(&self.noise[..packed(size)], size) };
        let share = |i: usize| (1.0 + terms.signals[readings[i]] * scales[i] * scales[i]) * precisions[i];
        (0..size).map(share).fold(0.0, |most, share| if share > 0.0 { share.max(most) } else { f64::INFINITY })
    }
}

/// Returns the diagonal of the inverse of a packed matrix: each reading's noise precision given all the others. Given
/// fewer it is less. It is infinite if the matrix is singular.
fn inverse_diagonal(matrix: &[f64], size: usize) -> Vec<f64> {
    let mut inverse_root = vec![0.0; matrix.len()];
    let mut diagonal = vec![0.0; size];
    for j in 0..size {
        let (above, row) = inverse_root.split_at_mut(packed(j));
        let covariances = &matrix[packed(j)..][..=j];
        let mut pivot = covariances[j];
        row[j] = 1.0;
        for i in 0..j {
            let earlier = &above[packed(i)..][..=i];
            let factor = dot(earlier, &covariances[..=i]);
            row.iter_mut().zip(earlier).for_each(|(entry, earlier)| *entry -= factor * earlier);
            pivot -= factor * factor;
        }
        if pivot <= 0.0 {
            return vec![f64::INFINITY; size];
        }
        for (entry, sum) in row[..=j].iter_mut().zip(&mut diagonal) {
            *entry /= pivot.sqrt();
            *sum += *entry * *entry;
        }
    }
    diagonal
}

/// What choosing reading `p` does to reading `j`, for one group of samples.
#[derive(Clone, Copy)]
pub(super) struct Coupling<const WIDTH: usize> {
    /// The entry `S_jp`.
    signal: Lanes<WIDTH>,
    /// The ratio `S_jp / S_pp`.
    factor: Lanes<WIDTH>,
    /// The term `H_jp − ½ H_pp S_jp / S_pp`.
    carry: Lanes<WIDTH>,
}

/// A chosen reading `p`, as `1 / S_pp` and `½ H_pp` in one group of samples.
#[derive(Clone, Copy)]
pub(super) struct Pivot<const WIDTH: usize>(Lanes<WIDTH>, Lanes<WIDTH>);

impl<const WIDTH: usize> Pivot<WIDTH> {
    #[inline(always)]
    pub fn new([signal, target]: [Lanes<WIDTH>; 2]) -> Self {
        Self(Lanes::ONE / signal, target * 0.5)
    }

    #[inline(always)]
    pub fn couple(&self, [signal, target]: [Lanes<WIDTH>; 2]) -> Coupling<WIDTH> {
        let factor = signal * self.0;
        Coupling { signal, factor, carry: target - factor * self.1 }
    }
}

impl<const WIDTH: usize> Coupling<WIDTH> {
    /// Returns the entries of `S` and `H` between this reading and `other`, once the pivot is chosen.
    #[inline(always)]
    pub fn update(&self, other: &Self, [signal, target]: [Lanes<WIDTH>; 2]) -> [Lanes<WIDTH>; 2] {
        [signal - self.factor * other.signal, target - self.factor * other.carry - other.factor * self.carry]
    }

    /// Returns this reading's diagonal entries of `S` and `H`, once the pivot is chosen.
    #[inline(always)]
    pub fn update_own(&self, [signal, target]: [Lanes<WIDTH>; 2]) -> [Lanes<WIDTH>; 2] {
        [signal - self.factor * self.signal, target - self.factor * (self.carry + self.carry)]
    }
}

/// The working memory for choosing a reading, which makes the next level from the current one.
pub(super) struct Elimination<'a, const WIDTH: usize> {
    terms: Terms<'a>,
    factors: &'a mut [Lanes<WIDTH>],
    carries: &'a mut [Lanes<WIDTH>],
}

/// Returns the lanes and the scalars that an [`Elimination`] takes for `size` readings.
pub(super) fn elimination_room(size: usize) -> [usize; 2] {
    [2 * size, 0]
}

impl<'a, const WIDTH: usize> Elimination<'a, WIDTH> {
    pub fn new(terms: Terms<'a>, size: usize, lanes: &mut Arena<'a, Lanes<WIDTH>>) -> Self {
        Self { terms, factors: lanes.take(size), carries: lanes.take(size) }
    }

    #[inline(always)]
    pub fn descend(&mut self, level: &Level<'_, WIDTH>, pivot: usize, child: &mut Level<'_, WIDTH>) {
        let (groups, pivot_row) = (level.groups, &level.noise[packed(pivot)..][..=pivot]);
        let noise_reciprocal = 1.0 / pivot_row[pivot];
        for i in 0..pivot {
            let factor = pivot_row[i] * noise_reciprocal;
            let before = level.noise[packed(i)..][..=i].iter().zip(pivot_row);
            for (after, (before, shared)) in child.noise[packed(i)..].iter_mut().zip(before) {
                *after = before - factor * shared;
            }
        }
        (child.sum, child.cursor) = (level.sum, pivot);
        for group in 0..groups {
            let [signal, target] = level.entry(pivot, pivot, group);
            let chosen = Pivot::new([signal, target]);
            child.sum += self.terms.gain::<WIDTH>((signal * noise_reciprocal).sum_ln(), (target * chosen.0).sum());
            for i in 0..pivot {
                let own = chosen.couple(level.entry(pivot, i, group));
                (self.factors[i], self.carries[i]) = (own.factor, own.carry);
                let length = i + 1;
                let [shared, _] = level.row(pivot, length, group);
                let [signals, targets] = level.row(i, length, group);
                let (factors, carries) = (&self.factors[..length], &self.carries[..length]);
                let start = level.start(i, group);
                let (new_signals, new_targets) =
                    (&mut child.signal[start..][..length], &mut child.target[start..][..length]);
                for j in 0..length {
                    let other = Coupling { signal: shared[j], factor: factors[j], carry: carries[j] };
                    [new_signals[j], new_targets[j]] = own.update(&other, [signals[j], targets[j]]);
                }
            }
        }
    }
}
