//! Places for readings that are known by name alone.

use std::collections::HashMap;

use formats::{Control, Place, read_places};

use super::reading::Reading;
use crate::error::Result;
use crate::problem::Problem;
use crate::setup::control::bore_file;
use crate::setup::notes::Notes;
use crate::text::counted;

const KEY: &str = "sensors.coordinates";

/// From the problem's `coordinates`, or else from a bore coordinates file beside its control file.
pub fn give(
    problem: &mut Problem,
    control: Option<&Control>,
    readings: &mut [Reading],
    notes: &mut Notes,
) -> Result<()> {
    let Problem { keys, source, .. } = problem;
    let has_places = readings.iter().any(|reading| reading.position.is_some());
    let (file, placed) = if let Some(file) = keys.sensors.coordinates.clone() {
        source.forbid(&[(has_places, KEY, "the sensors have places already; remove it")])?;
        let placed = assign(&read_places(&source.beside(&file))?, readings);
        source.forbid(&[(
            placed == 0,
            KEY,
            "names no sensor; a bore's name must be a reading's, or the start of one",
        )])?;
        (file, placed)
    } else {
        let Some(path) = control.filter(|_| !has_places).and_then(bore_file) else { return Ok(()) };
        let places =
            read_places(&path).map_err(|error| notes.warn(format!("no places were read: {}", error.faults()[0])));
        (source.as_given(&path), places.map_or(0, |places| assign(&places, readings)))
    };
    if placed > 0 {
        notes.assume(format!(
            "{} gives the places of {placed} of the {}",
            file.display(),
            counted(readings.len(), "reading")
        ));
        keys.sensors.coordinates = Some(file);
    }
    Ok(())
}

/// Gives how many readings found a place.
fn assign(places: &[Place], readings: &mut [Reading]) -> usize {
    let bores: HashMap<String, &Vec<f64>> =
        places.iter().map(|place| (place.name.to_lowercase(), &place.position)).collect();
    let find = |name: &str| {
        let name = name.to_lowercase();
        // The longest start that ends where a word does: `w1` is the bore of `w1_0`, and not of `w12_0`.
        let ends = name.rmatch_indices(|c: char| !c.is_alphanumeric()).map(|(end, _)| end);
        [name.len()].into_iter().chain(ends).find_map(|end| bores.get(&name[..end])).map(|position| position.to_vec())
    };
    for reading in readings.iter_mut() {
        reading.position = find(&reading.name).or_else(|| find(reading.reading.as_ref()?));
    }
    readings.iter().filter(|reading| reading.position.is_some()).count()
}
