//! The least of `⟨W, Γ(θ)⟩` over a box, for a negative semi-definite `W`.
//!
//! With `Γ = diag(σ) R diag(σ)` it is concave in each `σ`, and it has a lower bound that is concave in the numbers of the
//! correlation too. So only the corners count.

use super::coupling::Coupling;
use super::interval::Slot;
use super::quadratic::least_at_a_corner;

/// Two of the readings, by their places in the list.
struct Pair {
    places: [usize; 2],
    /// Their correlation at `θ`.
    rho: f64,
    /// `W_ij` times the fixed factors of both standard deviations.
    weight: f64,
}

pub(super) struct Product<'a> {
    correlation: &'a Coupling,
    theta: &'a [f64],
    region: &'a [(f64, f64)],
    readings: &'a [usize],
    /// The distinct `σ`, and which of them each reading has.
    slots: Vec<Slot>,
    groups: Vec<usize>,
    /// For each `σ`, what its readings' own variances add to the coefficient of `σ²`.
    diagonal: Vec<f64>,
    pairs: Vec<Pair>,
}

impl<'a> Product<'a> {
    pub fn new(
        deviations: &[(f64, Slot)],
        correlation: &'a Coupling,
        theta: &'a [f64],
        region: &'a [(f64, f64)],
        readings: &'a [usize],
        weights: &[f64],
    ) -> Self {
        let size = readings.len();
        let (mut slots, mut groups, mut diagonal) = (Vec::new(), Vec::with_capacity(size), Vec::new());
        let mut pairs = Vec::with_capacity(size * size / 2);
        let mut correlations = vec![0.0; size];
        for (i, &reading) in readings.iter().enumerate() {
            let (factor, slot) = deviations[reading];
            let group = slots.iter().position(|&known| known == slot).unwrap_or(slots.len());
            if group == slots.len() {
                slots.push(slot);
                diagonal.push(0.0);
            }
            groups.push(group);
            diagonal[group] += weights[i * size + i] * factor * factor;
            correlation.row(theta, reading, &readings[..i], &mut correlations[..i]);
            let weight = |j: usize| weights[i * size + j] * factor * deviations[readings[j]].0;
            pairs.extend((0..i).map(|j| Pair { places: [i, j], rho: correlations[j], weight: weight(j) }));
        }
        Self { correlation, theta, region, readings, slots, groups, diagonal, pairs }
    }

    /// The lower bound less the product at `θ`. Writes where that is to `corner`.
    pub fn steepest_fall(&self, corner: &mut [f64]) -> f64 {
        let ranges: Vec<(f64, f64)> = self.slots.iter().map(|slot| slot.range(self.region)).collect();
        let mut uncertain: Vec<usize> = self.correlation.slots().filter_map(|slot| slot.index()).collect();
        uncertain.retain(|_| !self.pairs.is_empty());
        let set = |corner: &mut [f64], ends: usize| {
            for (bit, &at) in uncertain.iter().enumerate() {
                corner[at] = if ends >> bit & 1 == 0 { self.region[at].0 } else { self.region[at].1 };
            }
        };
        let at_ends = |ends: usize| {
            set(corner, ends);
            let form = self.form(|pair| {
                let readings = pair.places.map(|place| self.readings[place]);
                self.correlation.concave_bound(self.theta, corner, readings, pair.rho, pair.weight)
            });
            (ends, least_at_a_corner(&form, &ranges))
        };
        let lowest = (0..1 << uncertain.len()).map(at_ends).min_by(|(_, a), (_, b)| a.0.total_cmp(&b.0));
        let (ends, (least, deviations)) = lowest.expect("a box has a corner");
        set(corner, ends);
        for (slot, deviation) in self.slots.iter().zip(deviations) {
            slot.index().into_iter().for_each(|at| corner[at] = deviation);
        }
        least - self.at_theta()
    }

    /// The matrix of the quadratic form in the distinct `σ`, given what each pair adds to it.
    fn form(&self, coefficient: impl Fn(&Pair) -> f64) -> Vec<f64> {
        let size = self.slots.len();
        let mut form = vec![0.0; size * size];
        form.iter_mut().step_by(size + 1).zip(&self.diagonal).for_each(|(entry, own)| *entry = *own);
        for pair in &self.pairs {
            let ([a, b], coefficient) = (pair.places.map(|place| self.groups[place]), coefficient(pair));
            form[a * size + b] += coefficient;
            form[b * size + a] += coefficient;
        }
        form
    }

    fn at_theta(&self) -> f64 {
        let deviation = |group: usize| self.slots[group].get(self.theta);
        let own = self.diagonal.iter().enumerate().map(|(group, own)| own * deviation(group).powi(2));
        let shared = |pair: &Pair| {
            2.0 * pair.weight
                * pair.rho
                * pair.places.iter().map(|&place| deviation(self.groups[place])).product::<f64>()
        };
        own.chain(self.pairs.iter().map(shared)).sum()
    }
}
