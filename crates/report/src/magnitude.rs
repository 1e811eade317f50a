//! The order of magnitude, by which the summary and the page both round their numbers.

/// Returns the power of ten of a value's leading digit, or 0 if the value is zero, subnormal or not finite.
pub fn magnitude(value: f64) -> i32 {
    if value.is_normal() { value.abs().log10().floor() as i32 } else { 0 }
}
