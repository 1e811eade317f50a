//! Each entry of `θ` as a variable from 0 to 1. It is logarithmic for a positive range, since standard deviations and
//! lengths act by their ratios.

/// The parameter at `x`, and its derivative in `x`.
pub(crate) fn from_unit((min, max): (f64, f64), x: f64) -> (f64, f64) {
    let (value, slope) = if min > 0.0 {
        let span = (max / min).ln();
        let value = min * (span * x).exp();
        (value, value * span)
    } else {
        (min + x * (max - min), max - min)
    };
    (if x >= 1.0 { max } else { value.clamp(min, max) }, slope)
}

pub(crate) fn to_unit((min, max): (f64, f64), value: f64) -> f64 {
    (if min > 0.0 { (value / min).ln() / (max / min).ln() } else { (value - min) / (max - min) }).clamp(0.0, 1.0)
}
