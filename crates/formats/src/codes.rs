//! The numbers that simulators write where they have no value.

/// No measured quantity is this large, so any such number is a code.
pub const HUGE_CODE: f64 = 1e19;
/// The sizes of the smaller codes. Each could also be a true value.
const SMALL_CODES: [f64; 16] = [
    888.0, 999.0, 999.9, 999.99, 8888.0, 9999.0, 9999.9, 9999.99, 32767.0, 32768.0, 99999.0, 999999.0, 9999999.0, 1e10,
    1e12, 1e15,
];

/// Tells whether simulators use this number, with either sign, for a dry cell or a failed run.
///
/// Only the numbers around it can tell whether a smaller one, such as 999, is meant so.
pub fn may_be_code(value: f64) -> bool {
    // A code may have passed through single precision.
    value.abs() >= HUGE_CODE || SMALL_CODES.iter().any(|code| (value.abs() / code - 1.0).abs() < 1e-6)
}
