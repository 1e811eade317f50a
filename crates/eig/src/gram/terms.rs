use bayes::Noise;

use crate::Sensors;
use crate::lanes::Lanes;
use crate::store::Store;

#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    /// `½ [log det S − log det N]`
    InformationGain,
    /// `½ [log det S − log det N + tr(S⁻¹ N) − k]`
    FixedMap,
    /// `tr(S⁻¹ H)`
    Variance(&'a Store),
}

/// What every kernel needs to know of a criterion.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub gram: &'a Store,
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

    /// What a reading adds through the trace, given its share `H_jj / S_jj` of the conditional matrices.
    #[inline(always)]
    pub fn trace_gain<const WIDTH: usize>(&self, share: Lanes<WIDTH>) -> Lanes<WIDTH> {
        let (weight, shift) = match self.form {
            Form::InformationGain => (0.0, 0.0),
            Form::FixedMap => (0.5, -0.5),
            Form::Variance(_) => (1.0, 0.0),
        };
        share * weight + shift
    }

    #[inline(always)]
    pub fn list_readings(&self, design: &[usize], readings: &mut Vec<usize>) {
        readings.clear();
        readings.extend(design.iter().flat_map(|&sensor| self.sensors.of(sensor)));
    }
}
