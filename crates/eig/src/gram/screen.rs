//! Goes through every way of completing a design, depth first, to find the few that may beat a given value.
//!
//! Choosing a reading replaces `S`, `N` and `H` on the later readings by their Schur complements, so each level costs
//! one rank-one update. The last three levels, where nearly all the work is, are fused, and most pairs are ruled out by
//! a bound that needs no samples: for readings `i` and `j` whose conditional noise correlation is `ρ`,
//!
//! ```text
//! gain(i, j) ≤ gain(i) + information(j) − ½ log(1 − ρ²).
//! ```
//!
//! This is Hadamard's inequality for `det S`, and for the fixed-MAP criterion also the fact that `Σ λ/(1 + λ)` cannot
//! fall when a reading is added. A variance has no such bound, so there every pair is evaluated.

use super::scratch::Scratch;
use super::{Form, Terms};
use crate::lanes::{Kernel, Lanes};
use crate::store::packed;

/// Calls `visit` with each choice of `count ≥ 3` sensors of `pool`, all with one reading, that may lift the sum over
/// samples of `base` above `floor`.
pub(super) struct Screen<'a> {
    pub terms: Terms<'a>,
    pub theta: &'a [f64],
    pub base: &'a [usize],
    pub pool: &'a [usize],
    pub count: usize,
    /// The readings of `base` and `pool` together.
    pub size: usize,
    pub floor: f64,
    pub visit: &'a mut dyn FnMut(&[usize]),
    pub scratch: &'a mut Scratch,
}

/// The conditional matrices on the first readings of a list, as packed lower triangles with one entry for each group of
/// samples. Readings are chosen from the end of the list, so that those left are always a leading triangle.
struct Level<'a, const WIDTH: usize> {
    signal: &'a mut [Lanes<WIDTH>],
    target: &'a mut [Lanes<WIDTH>],
    noise: &'a mut [f64],
    sum: f64,
    /// The reading last chosen at this level.
    cursor: usize,
}

/// What choosing one pivot does to each earlier reading.
struct Elimination<'a, const WIDTH: usize> {
    terms: Terms<'a>,
    groups: usize,
    /// `S_jp / S_pp`, `H_jp − ½ H_pp S_jp / S_pp` and `N_jp / N_pp`.
    factors: &'a mut [Lanes<WIDTH>],
    carries: &'a mut [Lanes<WIDTH>],
    noise_factors: &'a mut [f64],
}

/// The diagonal of a level that is never stored, and upper bounds on what each of its readings would add.
struct Diagonal<'a, const WIDTH: usize> {
    signal: &'a mut [Lanes<WIDTH>],
    reciprocal: &'a mut [Lanes<WIDTH>],
    target: &'a mut [Lanes<WIDTH>],
    noise_reciprocal: &'a mut [f64],
    gain: &'a mut [f64],
    information: &'a mut [f64],
    /// Positive where a pair escapes the bound.
    excess: &'a mut [f64],
}

impl Screen<'_> {
    /// The working memory, in lanes of one group.
    pub fn lanes_needed(size: usize, count: usize) -> usize {
        2 * Self::levels(count) * packed(size) + 5 * size
    }

    /// One for each of the `count − 3` choices made in turn, one to start from, and one to eliminate the base with.
    fn levels(count: usize) -> usize {
        count - 1
    }
}

impl Kernel for Screen<'_> {
    /// False if the noise was singular.
    type Output = bool;

    #[inline(always)]
    fn run<const WIDTH: usize>(self) -> bool {
        let Self { terms, theta, base, pool, count, size, floor, visit, scratch } = self;
        let (groups, depth) = (terms.gram.groups(), Self::levels(count));
        let (mut lanes, mut scalars, readings) =
            scratch.arenas::<WIDTH>(groups * Self::lanes_needed(size, count), depth * packed(size) + 5 * size);
        let mut levels: Vec<Level<'_, WIDTH>> = (0..depth)
            .map(|_| Level {
                signal: lanes.take(groups * packed(size)),
                target: lanes.take(groups * packed(size)),
                noise: scalars.take(packed(size)),
                sum: 0.0,
                cursor: 0,
            })
            .collect();
        let [factors, carries, signal, reciprocal, target] = [(); 5].map(|()| lanes.take(groups * size));
        let [noise_factors, noise_reciprocal, gain, information, excess] = [(); 5].map(|()| scalars.take(size));
        let mut elimination = Elimination { terms, groups, factors, carries, noise_factors };
        let mut diagonal = Diagonal { signal, reciprocal, target, noise_reciprocal, gain, information, excess };

        terms.list_readings(pool, readings);
        readings.extend(base.iter().flat_map(|&sensor| terms.sensors.of(sensor)));
        levels[0].gather(terms, theta, readings);
        for pivot in (pool.len()..size).rev() {
            let (parent, children) = levels.split_at_mut(1);
            elimination.descend(&parent[0], pivot, &mut children[0]);
            levels.swap(0, 1);
        }

        let (mut at, mut chosen, mut regular) = (0, vec![0; count], true);
        levels[0].cursor = pool.len();
        loop {
            if levels[at].cursor < count - at {
                if at == 0 {
                    return regular;
                }
                at -= 1;
                continue;
            }
            levels[at].cursor -= 1;
            let (parents, children) = levels.split_at_mut(at + 1);
            let (level, pivot) = (&parents[at], parents[at].cursor);
            chosen[at] = pool[pivot];
            if count - at > 3 {
                elimination.descend(level, pivot, &mut children[0]);
                at += 1;
                continue;
            }
            let needed = floor - level.sum - elimination.prepare(level, pivot);
            regular &= diagonal.fill(&elimination, level, pivot) && !needed.is_nan();
            for i in 1..pivot {
                if !diagonal.bound_pairs(&elimination, level, pivot, i, needed) {
                    continue;
                }
                for j in 0..i {
                    if diagonal.excess[j] > 0.0
                        && diagonal.gain[i] + diagonal.gain_after(&elimination, level, pivot, i, j) > needed
                    {
                        (chosen[at + 1], chosen[at + 2]) = (pool[i], pool[j]);
                        visit(&chosen);
                    }
                }
            }
        }
    }
}

impl<const WIDTH: usize> Level<'_, WIDTH> {
    #[inline(always)]
    fn gather(&mut self, terms: Terms<'_>, theta: &[f64], readings: &[usize]) {
        let groups = terms.gram.groups();
        for (i, &reading) in readings.iter().enumerate() {
            terms.noise.covariances(theta, reading, &readings[..=i], &mut self.noise[packed(i)..][..=i]);
            for group in 0..groups {
                let (gram, target) = (terms.gram.view(group, &[]), terms.target().view(group, &[]));
                for j in 0..=i {
                    let (at, noise) = ((packed(i) + j) * groups + group, self.noise[packed(i) + j]);
                    self.signal[at] = gram.entry(readings, j, reading) + noise;
                    self.target[at] = if let Form::Variance(_) = terms.form {
                        target.entry(readings, j, reading)
                    } else {
                        Lanes::splat(noise)
                    };
                }
            }
        }
    }
}

impl<const WIDTH: usize> Elimination<'_, WIDTH> {
    /// Readies the updates for `pivot`, and returns what it adds to the sum.
    #[inline(always)]
    fn prepare(&mut self, level: &Level<'_, WIDTH>, pivot: usize) -> f64 {
        let (row, groups) = (packed(pivot), self.groups);
        let noise = level.noise[row + pivot];
        let noise_reciprocal = if noise > 0.0 { 1.0 / noise } else { f64::NAN };
        for j in 0..pivot {
            self.noise_factors[j] = level.noise[row + j] * noise_reciprocal;
        }
        let mut gain = 0.0 * noise_reciprocal;
        for group in 0..groups {
            let at = (row + pivot) * groups + group;
            let (signal, target) = (level.signal[at].at_least(noise), level.target[at]);
            let (reciprocal, half_target) = (Lanes::ONE / signal, target * 0.5);
            for j in 0..pivot {
                let factor = level.signal[(row + j) * groups + group] * reciprocal;
                self.factors[j * groups + group] = factor;
                self.carries[j * groups + group] = level.target[(row + j) * groups + group] - factor * half_target;
            }
            gain += self.terms.log_weight() * (signal * noise_reciprocal).sum_ln()
                + self.terms.trace_gain(target * reciprocal).sum();
        }
        gain
    }

    /// Entry `(i, j)` of the Schur complements of `S` and `H`, for one group.
    #[inline(always)]
    fn entry(&self, level: &Level<'_, WIDTH>, pivot: usize, [i, j]: [usize; 2], group: usize) -> [Lanes<WIDTH>; 2] {
        let (own, other, at) =
            (i * self.groups + group, j * self.groups + group, (packed(i) + j) * self.groups + group);
        let signal = level.signal[at] - self.factors[own] * level.signal[packed(pivot) * self.groups + other];
        [signal, level.target[at] - self.factors[own] * self.carries[other] - self.factors[other] * self.carries[own]]
    }

    #[inline(always)]
    fn noise_entry(&self, level: &Level<'_, WIDTH>, pivot: usize, [i, j]: [usize; 2]) -> f64 {
        level.noise[packed(i) + j] - self.noise_factors[i] * level.noise[packed(pivot) + j]
    }

    #[inline(always)]
    fn descend(&mut self, level: &Level<'_, WIDTH>, pivot: usize, child: &mut Level<'_, WIDTH>) {
        (child.sum, child.cursor) = (level.sum + self.prepare(level, pivot), pivot);
        for i in 0..pivot {
            for j in 0..=i {
                child.noise[packed(i) + j] = self.noise_entry(level, pivot, [i, j]);
                for group in 0..self.groups {
                    let at = (packed(i) + j) * self.groups + group;
                    [child.signal[at], child.target[at]] = self.entry(level, pivot, [i, j], group);
                }
            }
        }
    }
}

impl<const WIDTH: usize> Diagonal<'_, WIDTH> {
    /// False if the noise is singular.
    #[inline(always)]
    fn fill(&mut self, elimination: &Elimination<'_, WIDTH>, level: &Level<'_, WIDTH>, pivot: usize) -> bool {
        let (terms, groups, mut regular) = (elimination.terms, elimination.groups, true);
        for j in 0..pivot {
            let noise = elimination.noise_entry(level, pivot, [j, j]);
            regular &= noise > 0.0;
            self.noise_reciprocal[j] = 1.0 / noise;
            let (mut logs, mut traces) = (Lanes::ZERO, Lanes::ZERO);
            for group in 0..groups {
                let [signal, target] = elimination.entry(level, pivot, [j, j], group);
                let (signal, at) = (signal.at_least(noise), j * groups + group);
                let reciprocal = Lanes::ONE / signal;
                (self.signal[at], self.reciprocal[at], self.target[at]) = (signal, reciprocal, target);
                logs += (signal * self.noise_reciprocal[j]).ln_upper_bound();
                traces += terms.trace_gain(target * reciprocal);
            }
            self.information[j] = terms.log_weight() * logs.sum();
            self.gain[j] = self.information[j] + traces.sum();
        }
        regular
    }

    /// Applies the bound to `i` with each earlier reading. False if it rules them all out.
    #[inline(always)]
    fn bound_pairs(
        &mut self,
        elimination: &Elimination<'_, WIDTH>,
        level: &Level<'_, WIDTH>,
        pivot: usize,
        i: usize,
        needed: f64,
    ) -> bool {
        if let Form::Variance(_) = elimination.terms.form {
            self.excess[..i].fill(1.0);
            return true;
        }
        let half_samples = 0.5 * (elimination.groups * WIDTH) as f64;
        let (row, pivot_row) = (&level.noise[packed(i)..][..i], &level.noise[packed(pivot)..][..i]);
        let (gains, informations, reciprocals) =
            (&self.gain[..=i], &self.information[..=i], &self.noise_reciprocal[..=i]);
        let (factor, excesses, mut any) = (elimination.noise_factors[i], &mut self.excess[..i], false);
        for j in 0..i {
            let covariance = row[j] - factor * pivot_row[j];
            let squared_rho = covariance * covariance * reciprocals[i] * reciprocals[j];
            let (one_way, other_way) = (gains[i] + informations[j], gains[j] + informations[i]);
            let shortfall = needed - if one_way < other_way { one_way } else { other_way };
            // −log(1 − ρ²) ≤ ρ² / (1 − ρ²)
            excesses[j] = half_samples * squared_rho - shortfall * (1.0 - squared_rho);
            any |= excesses[j] > 0.0;
        }
        any
    }

    /// At least what `j` adds once the pivot and `i` are chosen.
    #[inline(always)]
    fn gain_after(
        &self,
        elimination: &Elimination<'_, WIDTH>,
        level: &Level<'_, WIDTH>,
        pivot: usize,
        i: usize,
        j: usize,
    ) -> f64 {
        let Elimination { terms, groups, .. } = *elimination;
        let covariance = elimination.noise_entry(level, pivot, [i, j]);
        let noise = elimination.noise_entry(level, pivot, [j, j]) - covariance * covariance * self.noise_reciprocal[i];
        if noise <= 0.0 {
            // Left for the exact evaluation to report.
            return f64::INFINITY;
        }
        let mut gains = Lanes::ZERO;
        for group in 0..groups {
            let (own, other) = (i * groups + group, j * groups + group);
            let [cross_signal, cross_target] = elimination.entry(level, pivot, [i, j], group);
            let factor = cross_signal * self.reciprocal[own];
            let signal = (self.signal[other] - factor * cross_signal).at_least(noise);
            let target = self.target[other] - factor * (cross_target + cross_target - factor * self.target[own]);
            gains += (signal * (1.0 / noise)).ln_upper_bound() * terms.log_weight() + terms.trace_gain(target / signal);
        }
        gains.sum()
    }
}
