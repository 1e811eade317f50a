//! Each entry of `θ` as a variable from 0 to 1. It is logarithmic for a positive range, since standard deviations and
//! lengths act by their ratios.

/// The entry of `θ` that lies the share `x` of the way across its range.
pub(super) fn from_unit((min, max): (f64, f64), x: f64) -> f64 {
    if x >= 1.0 {
        return max;
    }
    let value = if min > 0.0 {
        let span = (max / min).ln();
        min * (span * x).exp()
    } else {
        min + x * (max - min)
    };
    value.clamp(min, max)
}

/// The derivative of [`from_unit`] in `x`.
pub(super) fn from_unit_slope((min, max): (f64, f64), x: f64) -> f64 {
    if min > 0.0 {
        let span = (max / min).ln();
        min * (span * x).exp() * span
    } else {
        max - min
    }
}

/// The share of the way across its range at which an entry of `θ` has this value. It is the inverse of [`from_unit`].
pub(super) fn to_unit((min, max): (f64, f64), value: f64) -> f64 {
    let x = if min > 0.0 { (value / min).ln() / (max / min).ln() } else { (value - min) / (max - min) };
    x.clamp(0.0, 1.0)
}
