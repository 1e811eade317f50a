//! Noise that is a fraction of the reading.

use crate::error::Result;
use crate::layout::readings::{Quantity, Reading};
use crate::notes::Notes;
use crate::spec::Spec;
use crate::text::number;

/// Adds a fraction of each reading's `typical` size to its standard deviation, in quadrature.
pub fn add(
    spec: &Spec,
    fraction: f64,
    readings: &mut [Reading],
    typical: Option<&[f64]>,
    notes: &mut Notes,
) -> Result<()> {
    if let Some(caution) = typical.and_then(|typical| drowned_levels(fraction, readings, typical)) {
        notes.warn(caution);
    }
    let default = spec.noise.std.map_or(0.0, |std| std.ends().1);
    for (index, reading) in readings.iter_mut().enumerate() {
        let size = typical.map_or(1.0, |values| values[index]);
        let std = reading.std.unwrap_or(default).hypot(fraction * size);
        if std < 1e-100 {
            let cause =
                format!("`{}` is typically 0, so a fraction of it is no noise; give a `std` too", reading.row_name());
            return Err(spec.source.fail("noise.fraction", cause));
        }
        reading.std = Some(std);
    }
    Ok(())
}

/// The size of a level, such as a head above the sea, is mostly its datum. A fraction of that can drown what is read.
fn drowned_levels(fraction: f64, readings: &[Reading], typical: &[f64]) -> Option<String> {
    let states = readings.iter().zip(typical).filter(|(reading, _)| reading.quantity() == Quantity::State);
    let values: Vec<f64> = states.map(|(_, &value)| value).collect();
    let low = values.iter().copied().reduce(f64::min)?;
    let high = values.iter().copied().reduce(f64::max)?;
    let spread = high - low;
    let size = low.abs().min(high.abs());
    let is_drowned = values.len() > 1 && size > 2.0 * spread && fraction * size > 0.1 * spread;
    is_drowned.then(|| {
        format!(
            "`fraction` adds a noise of {} or more to readings that all lie between {} and {}; if they are levels, such \
             as heads, remove it and give each gauge a `std` in the table",
            number(fraction * size),
            number(low),
            number(high)
        )
    })
}
