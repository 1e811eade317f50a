use bayes::Noise;

use crate::Sensors;
use crate::store::Store;

#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    /// `½ [log det S − log det N]`
    InformationGain,
    /// `½ [log det S − log det N + tr(S⁻¹ N) − k]`
    FixedMap,
    /// `tr(S⁻¹ H)`
    Variance(&'a Store),
}

/// What every kernel needs to know of a criterion.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    pub gram: &'a Store,
    /// For each reading, at least its `G_ii` in any sample.
    pub signals: &'a [f64],
    pub form: Form<'a>,
    pub noise: &'a dyn Noise,
    pub independent: bool,
    pub sensors: &'a Sensors,
}

impl<'a> Terms<'a> {
    /// `H`. A form without one never reads it, so any store stands in.
    #[inline(always)]
    pub fn target(&self) -> &'a Store {
        if let Form::Variance(target) = self.form { target } else { self.gram }
    }

    #[inline(always)]
    pub fn log_weight(&self) -> f64 {
        if let Form::Variance(_) = self.form { 0.0 } else { 0.5 }
    }

    /// What a reading adds to the sum over one group of samples, from the sums of `log(S_jj / N_jj)` and of
    /// `H_jj / S_jj` in the conditional matrices.
    #[inline(always)]
    pub fn gain<const WIDTH: usize>(&self, logs: f64, shares: f64) -> f64 {
        match self.form {
            Form::InformationGain => 0.5 * logs,
            Form::FixedMap => 0.5 * (logs + shares - WIDTH as f64),
            Form::Variance(_) => shares,
        }
    }

    #[inline(always)]
    pub fn list_readings(&self, design: &[usize], readings: &mut Vec<usize>) {
        readings.clear();
        readings.extend(design.iter().flat_map(|&sensor| self.sensors.of(sensor)));
    }
}
