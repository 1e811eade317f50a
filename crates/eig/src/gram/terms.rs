use bayes::Noise;

use crate::Sensors;
use crate::store::Store;

/// The formula of one sample's criterion, for a design with `k` readings.
#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    /// The criterion is `½ [log det S − log det N]`.
    InformationGain,
    /// The criterion is `½ [log det S − log det N + tr(S⁻¹ N) − k]`.
    FixedMap,
    /// The criterion is `tr(S⁻¹ H)`, and the store holds each sample's `H`.
    Variance(&'a Store),
}

/// What every kernel needs to know of a criterion.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    /// Each sample's Gram matrix `G`.
    pub gram: &'a Store,
    /// An upper bound on each reading's `G_ii` in any sample.
    pub signals: &'a [f64],
    pub form: Form<'a>,
    pub noise: &'a dyn Noise,
    /// Whether the noise is independent from reading to reading.
    pub independent: bool,
    pub sensors: &'a Sensors,
}

impl<'a> Terms<'a> {
    /// Returns each sample's matrix `H`. A form without one never reads it, so any store stands in.
    #[inline(always)]
    pub fn target(&self) -> &'a Store {
        match self.form {
            Form::Variance(target) => target,
            Form::InformationGain | Form::FixedMap => self.gram,
        }
    }

    /// Returns the criterion's factor on `log det S − log det N`.
    #[inline(always)]
    pub fn log_weight(&self) -> f64 {
        match self.form {
            Form::Variance(_) => 0.0,
            Form::InformationGain | Form::FixedMap => 0.5,
        }
    }

    /// Returns what a reading adds to the sum over one group of samples, from the sums of `log(S_jj / N_jj)` and of
    /// `H_jj / S_jj` in the conditional matrices.
    #[inline(always)]
    pub fn gain<const WIDTH: usize>(&self, logs: f64, shares: f64) -> f64 {
        match self.form {
            Form::InformationGain => 0.5 * logs,
            Form::FixedMap => 0.5 * (logs + shares - WIDTH as f64),
            Form::Variance(_) => shares,
        }
    }

    /// Replaces the contents of `readings` by those of `design`, sensor by sensor.
    #[inline(always)]
    pub fn list_readings(&self, design: &[usize], readings: &mut Vec<usize>) {
        readings.clear();
        readings.extend(design.iter().flat_map(|&sensor| self.sensors.of(sensor)));
    }
}
