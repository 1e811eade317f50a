//! The least of a quadratic form over the corners of a box.

/// Up to this many undecided variables, every corner is tried.
const MOST_ENUMERATED: usize = 8;

/// `constant + Σ_i linear_i s_i + Σ_{i<j} coupling_ij s_i s_j`, over signs `s`.
struct Signs {
    constant: f64,
    linear: Vec<f64>,
    /// Symmetric, with a zero diagonal.
    coupling: Vec<f64>,
    /// 0 while undecided.
    signs: Vec<f64>,
}

/// A lower bound on `xᵀ form x` at the corners, and a corner near it. It is exact unless many variables interact strongly.
pub(super) fn least_at_a_corner(form: &[f64], ranges: &[(f64, f64)]) -> (f64, Vec<f64>) {
    let mut problem = Signs::new(form, ranges);
    loop {
        let open: Vec<usize> = (0..ranges.len()).filter(|&i| problem.signs[i] == 0.0).collect();
        if problem.decide_dominant(&open) {
            continue;
        }
        if open.len() <= MOST_ENUMERATED {
            problem.enumerate(&open);
            break;
        }
        problem.give_up_one(&open);
    }
    let ends = ranges.iter().zip(problem.signs).map(|(&(min, max), sign)| if sign < 0.0 { min } else { max });
    (problem.constant, ends.collect())
}

impl Signs {
    fn new(form: &[f64], ranges: &[(f64, f64)]) -> Self {
        let size = ranges.len();
        let (centres, radii): (Vec<f64>, Vec<f64>) =
            ranges.iter().map(|(min, max)| ((min + max) / 2.0, (max - min) / 2.0)).unzip();
        let mut problem =
            Self { constant: 0.0, linear: vec![0.0; size], coupling: vec![0.0; size * size], signs: vec![0.0; size] };
        for i in 0..size {
            let row = &form[i * size..][..size];
            let image: f64 = row.iter().zip(&centres).map(|(entry, centre)| entry * centre).sum();
            problem.constant += centres[i] * image + row[i] * radii[i] * radii[i];
            problem.linear[i] = 2.0 * radii[i] * image;
            for j in (0..size).filter(|&j| j != i) {
                problem.coupling[i * size + j] = 2.0 * radii[i] * radii[j] * row[j];
            }
        }
        problem
    }

    fn row(&self, i: usize) -> &[f64] {
        &self.coupling[i * self.signs.len()..][..self.signs.len()]
    }

    /// The most that the undecided variables can add to the coefficient of `s_i`.
    fn pull(&self, i: usize) -> f64 {
        self.row(i)
            .iter()
            .zip(&self.signs)
            .map(|(coupling, &sign)| if sign == 0.0 { coupling.abs() } else { 0.0 })
            .sum()
    }

    fn decide(&mut self, i: usize) {
        let (size, sign) = (self.signs.len(), if self.linear[i] > 0.0 { -1.0 } else { 1.0 });
        self.signs[i] = sign;
        self.constant += sign * self.linear[i];
        self.linear
            .iter_mut()
            .zip(&self.coupling[i * size..])
            .for_each(|(linear, coupling)| *linear += sign * coupling);
    }

    /// Decides each variable whose best sign does not depend on the others. True if there was one.
    fn decide_dominant(&mut self, open: &[usize]) -> bool {
        let mut any = false;
        for &i in open {
            if self.linear[i].abs() >= self.pull(i) {
                self.decide(i);
                any = true;
            }
        }
        any
    }

    /// Decides the variable that is nearest to dominant, and allows for the most that the other sign could gain.
    fn give_up_one(&mut self, open: &[usize]) {
        let regrets = open.iter().map(|&i| (i, 2.0 * (self.pull(i) - self.linear[i].abs())));
        let (i, regret) = regrets.min_by(|a, b| a.1.total_cmp(&b.1)).expect("some are open");
        self.constant -= regret;
        self.decide(i);
    }

    /// Goes through the corners in Gray's order, which flips one sign at a time.
    fn enumerate(&mut self, open: &[usize]) {
        let mut coupling = [[0.0; MOST_ENUMERATED]; MOST_ENUMERATED];
        let mut slopes = [0.0; MOST_ENUMERATED];
        let mut value = self.constant;
        for (a, &i) in open.iter().enumerate() {
            coupling[a].iter_mut().zip(open).for_each(|(entry, &j)| *entry = self.row(i)[j]);
            slopes[a] = self.linear[i] + coupling[a].iter().sum::<f64>();
            value += (self.linear[i] + slopes[a]) / 2.0;
        }
        let (mut negative, mut best) = (0_usize, (value, 0));
        for step in 1_usize..1 << open.len() {
            let flipped = step.trailing_zeros() as usize;
            let change = if negative >> flipped & 1 == 0 { -2.0 } else { 2.0 };
            negative ^= 1 << flipped;
            value += change * slopes[flipped];
            slopes.iter_mut().zip(coupling[flipped]).for_each(|(slope, coupling)| *slope += change * coupling);
            if value < best.0 {
                best = (value, negative);
            }
        }
        self.constant = best.0;
        open.iter().enumerate().for_each(|(a, &i)| self.signs[i] = if best.1 >> a & 1 == 0 { 1.0 } else { -1.0 });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{standard_normals, stream};

    #[test]
    fn the_bound_holds_at_every_corner_and_is_exact_for_few_variables() {
        for (seed, size) in (0..120).zip((1..=12).cycle()) {
            let normals = standard_normals(&mut stream(seed, 0), size * (size + 2));
            let form: Vec<f64> =
                (0..size * size).map(|at| normals[at] + normals[at % size * size + at / size]).collect();
            let ranges: Vec<_> = normals[size * size..]
                .chunks(2)
                .map(|ends| (ends[0], ends[0] + 3.0 * (ends[1] + 1.0).max(0.0)))
                .collect();
            let value = |x: &[f64]| (0..size * size).map(|at| x[at / size] * form[at] * x[at % size]).sum::<f64>();
            let corner = |ends: usize| (0..size).map(|i| [ranges[i].0, ranges[i].1][ends >> i & 1]).collect::<Vec<_>>();
            let least = (0..1 << size).map(|ends| value(&corner(ends))).fold(f64::INFINITY, f64::min);
            let (bound, found) = least_at_a_corner(&form, &ranges);
            assert!(bound <= least + 1e-11, "seed {seed}");
            assert!(size > MOST_ENUMERATED || (bound - least).abs().max(value(&found) - least) < 1e-11, "seed {seed}");
        }
    }
}
