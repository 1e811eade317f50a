//! Noise that decays in time, as independent noise on sums and differences of neighbouring readings.
//!
//! For a series `x` of unit variance, with `h = Δt / τ` between neighbours,
//!
//! `xᵀ R⁻¹ x = ½ x₁² + ½ xₙ² + ¼ Σ [coth(h/2) (xᵢ − xᵢ₋₁)² + tanh(h/2) (xᵢ + xᵢ₋₁)²]`.
//!
//! So the series tells as much as those combinations would if each were read with noise of its own. The combinations do
//! not depend on `τ`, and those with equal gaps share their variance, so a long record is compressed once for every `τ`.

use std::collections::HashMap;

use super::Noise;
use super::interval::Slot;

/// The combinations, in groups. As a [`Noise`], it has one independent reading for each group.
///
/// `roed-eig` shares this type; it is no part of the stable interface.
#[derive(Debug, Clone)]
pub struct Decoupled {
    groups: Vec<Group>,
    time_scale: Slot,
    bounds: Vec<(f64, f64)>,
    adverse_guess: Vec<f64>,
}

/// A weighted sum of two readings.
#[derive(Debug, Clone, Copy)]
pub struct Combination {
    /// The later reading comes first.
    pub readings: [usize; 2],
    /// One for each of them.
    pub weights: [f64; 2],
}

/// Some combinations of one series that have the same variance at every `θ`.
#[derive(Debug, Clone)]
struct Group {
    combinations: Vec<Combination>,
    kind: Kind,
    /// The time between the two readings.
    gap: f64,
    std: Slot,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    End,
    Difference,
    Sum,
}

/// One reading of a series.
pub(super) struct Member {
    pub reading: usize,
    pub time: f64,
    /// Its standard deviation over that of the series.
    pub factor: f64,
}

impl Group {
    /// The variance for a unit standard deviation, where `rate` is `1/τ`.
    fn shape(&self, rate: f64) -> f64 {
        let tanh = (0.5 * self.gap * rate).tanh();
        match self.kind {
            Kind::End => 2.0,
            Kind::Difference => 4.0 * tanh,
            Kind::Sum => 4.0 / tanh,
        }
    }

    /// The derivative of that in the rate.
    fn slope(&self, rate: f64) -> f64 {
        let half = 0.5 * self.gap * rate;
        match self.kind {
            Kind::End => 0.0,
            Kind::Difference => 2.0 * self.gap / half.cosh().powi(2),
            Kind::Sum => -2.0 * self.gap / half.sinh().powi(2),
        }
    }

    /// At least the shape at `rate`, convex in that, and equal to the shape at `start`.
    fn convex_ceiling(&self, start: f64, rate: f64) -> f64 {
        match self.kind {
            Kind::End | Kind::Sum => self.shape(rate),
            Kind::Difference => self.shape(start) + self.slope(start) * (rate - start),
        }
    }
}

impl Decoupled {
    pub(super) fn new(noise: &dyn Noise, time_scale: Slot) -> Self {
        Self { groups: Vec::new(), time_scale, bounds: noise.bounds().to_vec(), adverse_guess: noise.adverse_guess() }
    }

    /// Adds a series of at least one member, in the order of their times.
    pub(super) fn add_series(&mut self, members: &[Member], std: Slot) {
        let mut places = HashMap::new();
        let mut add = |kind: Kind, later: &Member, earlier: &Member, sign: f64| {
            let gap = later.time - earlier.time;
            let place = *places.entry((kind, gap.to_bits())).or_insert(self.groups.len());
            if place == self.groups.len() {
                self.groups.push(Group { combinations: Vec::new(), kind, gap, std });
            }
            let weights = [1.0 / later.factor, sign / earlier.factor];
            self.groups[place].combinations.push(Combination { readings: [later.reading, earlier.reading], weights });
        };
        for (earlier, later) in members.iter().zip(&members[1..]) {
            add(Kind::Difference, later, earlier, -1.0);
            add(Kind::Sum, later, earlier, 1.0);
        }
        for end in [&members[0], &members[members.len() - 1]] {
            add(Kind::End, end, end, 0.0);
        }
    }

    /// The combinations of one group.
    pub fn combinations(&self, group: usize) -> &[Combination] {
        &self.groups[group].combinations
    }

    /// The least variance that a group has anywhere in `Θ`.
    pub fn least_variance(&self, group: usize) -> f64 {
        let group = &self.groups[group];
        let (shortest, longest) = self.time_scale.range(&self.bounds);
        let (std, _) = group.std.range(&self.bounds);
        std * std * group.shape(1.0 / shortest).min(group.shape(1.0 / longest))
    }

    fn variance(&self, theta: &[f64], group: usize) -> f64 {
        let group = &self.groups[group];
        group.std.get(theta).powi(2) * group.shape(1.0 / self.time_scale.get(theta))
    }

    /// As [`Noise::steepest_fall`], for a diagonal `W` that has these `weights` on these groups.
    pub fn least_change(
        &self,
        theta: &[f64],
        region: &[(f64, f64)],
        weights: &[(usize, f64)],
        corner: &mut [f64],
    ) -> f64 {
        let start = 1.0 / self.time_scale.get(theta);
        // Every variance is largest at the top of its standard deviation, and the bound is concave in the rate.
        let change_at = |time_scale: f64| {
            let mut change = 0.0;
            for &(place, weight) in weights {
                let group = &self.groups[place];
                let (_, std) = group.std.range(region);
                let ceiling = std * std * group.convex_ceiling(start, 1.0 / time_scale);
                change += weight * (ceiling - self.variance(theta, place));
            }
            change
        };
        let (shortest, longest) = self.time_scale.range(region);
        let changes = [shortest, longest].map(change_at);
        for index in weights.iter().filter_map(|&(place, _)| self.groups[place].std.index()) {
            corner[index] = region[index].1;
        }
        if let Some(index) = self.time_scale.index() {
            corner[index] = if changes[0] <= changes[1] { shortest } else { longest };
        }
        changes[0].min(changes[1])
    }
}

impl Noise for Decoupled {
    fn reading_count(&self) -> usize {
        self.groups.len()
    }

    fn bounds(&self) -> &[(f64, f64)] {
        &self.bounds
    }

    fn covariances(&self, theta: &[f64], reading: usize, others: &[usize], out: &mut [f64]) {
        for (out, &other) in out.iter_mut().zip(others) {
            *out = if other == reading { self.variance(theta, reading) } else { 0.0 };
        }
    }

    fn contract(&self, theta: &[f64], readings: &[usize], weights: &[f64], gradient: &mut [f64]) {
        let rate = 1.0 / self.time_scale.get(theta);
        for (&place, weight) in readings.iter().zip(weights.iter().step_by(readings.len() + 1)) {
            let group = &self.groups[place];
            let std = group.std.get(theta);
            group.std.add_derivative(gradient, weight * 2.0 * std * group.shape(rate));
            self.time_scale.add_derivative(gradient, -weight * (std * rate).powi(2) * group.slope(rate));
        }
    }

    fn is_independent(&self) -> bool {
        true
    }

    fn adverse_guess(&self) -> Vec<f64> {
        self.adverse_guess.clone()
    }
}
