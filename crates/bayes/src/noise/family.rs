use std::collections::HashMap;

use fem::Matrix;
use fem::sprs::TriMat;

use super::chain::{Chain, Link};
use super::corners::Product;
use super::correlation::{Correlation, Timing, coupling};
use super::coupling::Coupling;
use super::decoupled::{Decoupled, Member};
use super::interval::{Interval, Slot};
use super::kernel::Kernel;
use super::parameter::NoiseParameter;
use super::{Noise, fingerprint};
use crate::Error;
use crate::error::{check_length, check_positive, check_readings};

/// `Γ_ij = σ_i σ_j ρ_ij`, with the standard deviations and the correlation each known or uncertain.
///
/// `θ` holds the uncertain standard deviations or scale, then the uncertain numbers of the correlation.
#[derive(Debug, Clone)]
pub struct NoiseFamily {
    /// Each reading's `σ` is the product of these two.
    deviations: Vec<(f64, Slot)>,
    correlation: Coupling,
    bounds: Vec<(f64, f64)>,
    parameters: Vec<NoiseParameter>,
    deviation_parameters: usize,
}

fn owned(positions: &[impl AsRef<[f64]>]) -> Vec<Vec<f64>> {
    positions.iter().map(|position| position.as_ref().to_vec()).collect()
}

impl NoiseFamily {
    /// Independent readings whose standard deviations each vary on their own within `std`.
    pub fn uniform(readings: usize, std: Interval) -> Result<Self, Error> {
        Self::per_sensor(&(0..readings).collect::<Vec<_>>(), std)
    }

    /// As [`uniform`](Self::uniform), but readings with the same entry in `sensors` share one standard deviation.
    pub fn per_sensor(sensors: &[usize], std: Interval) -> Result<Self, Error> {
        std.check("the noise's standard deviation", check_positive)?;
        check_readings(sensors, sensors.len())?;
        let mut family = Self::empty();
        let count = sensors.iter().max().map_or(0, |last| last + 1);
        let slots: Vec<Slot> = (0..count).map(|sensor| family.slot(std, NoiseParameter::Std(sensor))).collect();
        Ok(family.with_deviations(sensors.iter().map(|&sensor| (1.0, slots[sensor]))))
    }

    /// Independent readings with the given standard deviations, all multiplied by one `scale`.
    pub fn scaled(std: &[f64], scale: Interval) -> Result<Self, Error> {
        scale.check("the noise's scale", check_positive)?;
        std.iter().try_for_each(|&std| check_positive("the noise's standard deviation", std))?;
        let mut family = Self::empty();
        let slot = family.slot(scale, NoiseParameter::Scale);
        Ok(family.with_deviations(std.iter().map(|&std| (std, slot))))
    }

    /// Some readings as in [`scaled`](Self::scaled), and those that state no standard deviation as in
    /// [`per_sensor`](Self::per_sensor).
    pub fn partly_stated(
        stated: &[Option<f64>],
        scale: Interval,
        sensors: &[usize],
        std: Interval,
    ) -> Result<Self, Error> {
        std.check("the noise's standard deviation", check_positive)?;
        check_length("the list of sensors", stated.len(), sensors.len())?;
        let mut family = Self::scaled(&stated.iter().flatten().copied().collect::<Vec<_>>(), scale)?;
        let (mut scaled, mut slots) = (std::mem::take(&mut family.deviations).into_iter(), HashMap::new());
        let mut deviations = Vec::new();
        for (stated, &sensor) in stated.iter().zip(sensors) {
            let own = || (1.0, *slots.entry(sensor).or_insert_with(|| family.slot(std, NoiseParameter::Std(sensor))));
            deviations.push(stated.and_then(|_| scaled.next()).unwrap_or_else(own));
        }
        Ok(family.with_deviations(deviations.into_iter()))
    }

    /// Sets the correlation of any two readings to `rho`.
    pub fn with_constant_correlation(self, rho: Interval) -> Result<Self, Error> {
        self.with_correlation(Correlation::Constant(rho), Timing::default())
    }

    /// Sets the correlation to `exp(−distance / length)`, given each reading's position.
    pub fn with_exponential_correlation(
        self,
        positions: &[impl AsRef<[f64]>],
        length: Interval,
    ) -> Result<Self, Error> {
        self.with_correlation(Correlation::Exponential(owned(positions), length), Timing::default())
    }

    /// Sets the correlation to `exp(−Σ_d |Δx_d| / (2 ℓ_d))`, where each axis's `ℓ_d` varies on its own within `length`.
    pub fn with_separable_correlation(self, positions: &[impl AsRef<[f64]>], length: Interval) -> Result<Self, Error> {
        self.with_correlation(Correlation::Separable(owned(positions), length), Timing::default())
    }

    /// Sets a correlation of any kind, which may fade with time.
    pub fn with_correlation(self, correlation: Correlation, timing: Timing) -> Result<Self, Error> {
        let (readings, mut family) = (self.deviations.len(), self.uncorrelated());
        family.correlation = coupling(correlation, timing, readings, |range, meaning| family.slot(range, meaning))?;
        Ok(family)
    }

    /// The same family, with the same `θ`, on these readings alone and in this order.
    pub fn subset(&self, readings: &[usize]) -> Result<Self, Error> {
        check_readings(readings, self.deviations.len())?;
        let deviations = readings.iter().map(|&reading| self.deviations[reading]).collect();
        let (bounds, parameters) = (self.bounds.clone(), self.parameters.clone());
        Ok(Self { deviations, correlation: self.correlation.subset(readings), bounds, parameters, ..*self })
    }

    /// The same family, with the same `θ`, and every standard deviation `factor` times as large. The factor should be
    /// positive and finite; with 0 or NaN, a [`NoiseFactor`](crate::NoiseFactor) of the result is an error.
    pub fn inflated(&self, factor: f64) -> Self {
        let deviations = self.deviations.iter().map(|&(own, slot)| (own * factor, slot)).collect();
        Self { deviations, ..self.clone() }
    }

    /// Where time alone correlates the readings of each series, a matrix that takes them to readings with independent noise,
    /// and that noise. Each becomes what the one before does not predict of it, at the time scale of `theta`.
    pub fn innovations(&self, theta: &[f64]) -> Option<(Matrix, Self)> {
        let count = self.deviations.len();
        let mut diagonal = vec![1.0; count];
        let mut entries = TriMat::new((count, count));
        for (reading, earlier, rho) in self.correlation.predecessors(theta.get(..self.bounds.len())?)? {
            let [own, other] = [reading, earlier].map(|at| self.deviations[at].1.index());
            // Otherwise their ratio, and with it the matrix, would change with `θ`.
            (own == other).then_some(())?;
            diagonal[reading] = ((1.0 - rho) * (1.0 + rho)).sqrt().recip();
            let ratio = self.std(theta, reading) / self.std(theta, earlier);
            entries.add_triplet(reading, earlier, -rho * ratio * diagonal[reading]);
        }
        diagonal.into_iter().enumerate().for_each(|(reading, entry)| entries.add_triplet(reading, reading, entry));
        Some((entries.to_csr(), self.clone().uncorrelated()))
    }

    /// What each entry of `θ` stands for.
    pub fn parameters(&self) -> &[NoiseParameter] {
        &self.parameters
    }

    /// A text that tells this family from any other, for the keys of a cache.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> String {
        let Self { deviations, correlation, bounds, parameters, deviation_parameters } = self;
        fingerprint::of_family(deviations, correlation, bounds, parameters, *deviation_parameters)
    }

    fn empty() -> Self {
        Self {
            deviations: Vec::new(),
            correlation: Coupling::NONE,
            bounds: Vec::new(),
            parameters: Vec::new(),
            deviation_parameters: 0,
        }
    }

    fn with_deviations(self, deviations: impl Iterator<Item = (f64, Slot)>) -> Self {
        Self { deviations: deviations.collect(), deviation_parameters: self.bounds.len(), ..self }
    }

    fn uncorrelated(mut self) -> Self {
        self.bounds.truncate(self.deviation_parameters);
        self.parameters.truncate(self.deviation_parameters);
        Self { correlation: Coupling::NONE, ..self }
    }

    fn slot(&mut self, interval: Interval, meaning: NoiseParameter) -> Slot {
        if interval.min == interval.max {
            return Slot::Known(interval.min);
        }
        self.bounds.push((interval.min, interval.max));
        self.parameters.push(meaning);
        Slot::Theta(self.bounds.len() - 1)
    }

    /// Whether each standard deviation only scales the noise of some `readings` that is independent of the others'.
    fn has_separate_scales(&self, readings: &[usize]) -> bool {
        if !self.correlation.is_by_time_alone() {
            return self.is_independent();
        }
        let mut slots = HashMap::new();
        let mut runs = readings.chunk_by(|&a, &b| self.series_and_slot(a) == self.series_and_slot(b));
        runs.all(|run| {
            let (series, slot) = self.series_and_slot(run[0]);
            *slots.entry(series).or_insert(slot) == slot
        })
    }

    fn series_and_slot(&self, reading: usize) -> (usize, Slot) {
        (self.correlation.series_of(reading), self.deviations[reading].1)
    }

    #[inline]
    fn std(&self, theta: &[f64], reading: usize) -> f64 {
        let (factor, slot) = self.deviations[reading];
        factor * slot.get(theta)
    }
}

impl Noise for NoiseFamily {
    fn reading_count(&self) -> usize {
        self.deviations.len()
    }

    fn bounds(&self) -> &[(f64, f64)] {
        &self.bounds
    }

    fn covariances(&self, theta: &[f64], reading: usize, others: &[usize], out: &mut [f64]) {
        self.correlation.row(theta, reading, others, out);
        let std = self.std(theta, reading);
        for (out, &other) in out.iter_mut().zip(others) {
            *out = std * self.std(theta, other) * if other == reading { 1.0 } else { *out };
        }
    }

    fn contract(&self, theta: &[f64], readings: &[usize], weights: &[f64], gradient: &mut [f64]) {
        let add_std_derivative = |gradient: &mut [f64], reading: usize, derivative: f64| {
            let (factor, slot) = self.deviations[reading];
            slot.add_derivative(gradient, factor * derivative);
        };
        for (a, &i) in readings.iter().enumerate() {
            let (row, std_i) = (&weights[a * readings.len()..], self.std(theta, i));
            add_std_derivative(gradient, i, 2.0 * row[a] * std_i);
            for (&j, weight) in readings[..a].iter().zip(row) {
                let (mut rho, std_j, both_sides) = ([0.0], self.std(theta, j), 2.0 * weight);
                self.correlation.row(theta, i, &[j], &mut rho);
                add_std_derivative(gradient, i, both_sides * std_j * rho[0]);
                add_std_derivative(gradient, j, both_sides * std_i * rho[0]);
                self.correlation.add_derivative(theta, [i, j], rho[0], both_sides * std_i * std_j, gradient);
            }
        }
    }

    fn parameters_of(&self, readings: &[usize]) -> Vec<usize> {
        let mut parameters: Vec<usize> =
            readings.iter().filter_map(|&reading| self.deviations[reading].1.index()).collect();
        parameters.sort_unstable();
        parameters.dedup();
        if readings.len() > 1 {
            parameters.extend(self.deviation_parameters..self.bounds.len());
        }
        parameters
    }

    fn is_independent(&self) -> bool {
        matches!(self.correlation.kernel, Kernel::None)
    }

    /// The largest standard deviations, and a mid-range correlation.
    fn adverse_guess(&self) -> Vec<f64> {
        let mut theta = self.mid_range();
        for (entry, &(_, max)) in theta.iter_mut().zip(&self.bounds).take(self.deviation_parameters) {
            *entry = max;
        }
        theta
    }

    fn scales_together(&self, readings: &[usize]) -> bool {
        let slot = |&reading: &usize| self.deviations[reading].1;
        self.is_independent() && readings.iter().all(|reading| slot(reading).index() == slot(&readings[0]).index())
    }

    /// Independent noise, or independent series, are largest with every standard deviation at its top. Other noise grows if
    /// all of them rise in proportion, so at least one is at its top, unless some are known and cannot rise.
    fn narrow(&self, readings: &[usize], region: &mut [(f64, f64)]) -> bool {
        let mut can_reach_top = self.parameters_of(readings);
        can_reach_top.retain(|&at| at < self.deviation_parameters);
        if can_reach_top.is_empty() {
            return true;
        }
        let are_separate = self.has_separate_scales(readings);
        if !are_separate && readings.iter().any(|&reading| self.deviations[reading].1.index().is_none()) {
            return true;
        }
        can_reach_top.retain(|&at| region[at].1 == self.bounds[at].1);
        if are_separate || can_reach_top.len() == 1 {
            can_reach_top.iter().for_each(|&at| region[at].0 = region[at].1);
        }
        !can_reach_top.is_empty()
    }

    fn decoupled(&self) -> Option<Decoupled> {
        let (times, time_scale) = self.correlation.decay.as_ref()?;
        let mut decoupled = Decoupled::new(self, *time_scale);
        for series in self.correlation.series_in_time()? {
            if !self.has_separate_scales(&series) {
                return None;
            }
            let members = series.iter().map(|&reading| Member {
                reading,
                time: times[reading],
                factor: self.deviations[reading].0,
            });
            decoupled.add_series(&members.collect::<Vec<_>>(), self.deviations[series[0]].1);
        }
        Some(decoupled)
    }

    fn chain(&self, theta: &[f64], readings: &[usize]) -> Option<Chain> {
        if !self.correlation.is_by_time_alone() {
            return None;
        }
        let deviations: Vec<f64> = readings.iter().map(|&reading| self.std(theta, reading)).collect();
        let mut links: Vec<Link> =
            (0..).zip(&deviations).map(|(earlier, &std)| Link { earlier, carry: 0.0, std }).collect();
        for (place, earlier, rho) in self.correlation.subset(readings).predecessors(theta)? {
            if earlier > place {
                return None;
            }
            let std = deviations[place] * ((1.0 - rho) * (1.0 + rho)).sqrt();
            links[place] = Link { earlier, carry: rho * deviations[place] / deviations[earlier], std };
        }
        if links.iter().all(|link| link.std > 0.0) { Some(Chain { links }) } else { None }
    }

    /// At the largest standard deviations and the weakest correlation.
    fn independent_floor(&self, size: usize) -> Option<Vec<f64>> {
        let mut theta = self.adverse_guess();
        for (entry, &(min, max)) in theta.iter_mut().zip(&self.bounds).skip(self.deviation_parameters) {
            *entry = 0.0_f64.clamp(min, max);
        }
        let shares = self.correlation.independent_shares(&theta, self.deviations.len(), size)?;
        Some(shares.iter().enumerate().map(|(reading, share)| share * self.std(&theta, reading).powi(2)).collect())
    }

    fn steepest_fall(
        &self,
        theta: &[f64],
        region: &[(f64, f64)],
        readings: &[usize],
        weights: &[f64],
        corner: &mut [f64],
    ) -> Option<f64> {
        let product = Product::new(&self.deviations, &self.correlation, theta, region, readings, weights);
        Some(product.steepest_fall(corner))
    }
}
