//! Places for readings that are known by name alone.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use formats::gis::{CoordinateSystem, Projection};
use formats::{Control, Place, PlaceTable, read_place_table, read_places};

use super::reading::{Listing, Reading};
use crate::error::Result;
use crate::names::Names;
use crate::notes::Notes;
use crate::pest_folder::PestFolder;
use crate::spec::{Spec, into_plane};
use crate::text::counted;

const KEY: &str = "sensors.coordinates";

/// Places the readings by the problem's `coordinates`, or else by a bore coordinates file beside its control file,
/// or else by that file's own table. Gives the file of coordinates that placed any.
pub fn give(spec: &Spec, listing: &mut Listing, notes: &mut Notes) -> Result<Option<PathBuf>> {
    let source = &spec.source;
    let readings = &mut listing.readings;
    let has_places = readings.iter().any(|reading| reading.position.is_some());
    if let Some(file) = &spec.sensors.coordinates {
        source.forbid(&[(has_places, KEY, "the sensors have places already; remove it")])?;
        let path = source.beside(file);
        let PlaceTable { mut places, system, .. } = read_place_table(&path)?;
        let positions = places.iter_mut().map(|place| &mut place.position).collect();
        listing.projection = project(spec, &path, &system, positions, notes)?;
        assign(&places, readings);
        let cause = "names no sensor; a bore's name must be a reading's, or the start of one";
        return announce(file, readings, notes).map(Some).ok_or_else(|| source.fail(KEY, cause));
    }
    let Some(control) = spec.control.as_ref().filter(|_| !has_places) else { return Ok(None) };
    if let Some(path) = PestFolder::of(&control.original).bore_file() {
        match read_places(&path) {
            Ok(places) => assign(&places, readings),
            Err(error) => notes.warn(format!("no places were read: {}", error.faults()[0])),
        }
        if let Some(file) = announce(&source.as_given(&path), readings, notes) {
            return Ok(Some(file));
        }
    }
    assign_from_table(control, readings);
    announce(&source.as_given(&control.path), readings, notes);
    Ok(None)
}

/// Takes the `positions` that a file gives in its `system` to the model's coordinates, and says how.
pub fn project(
    spec: &Spec,
    path: &Path,
    system: &CoordinateSystem,
    mut positions: Vec<&mut Vec<f64>>,
    notes: &mut Notes,
) -> Result<Option<Projection>> {
    let projection = into_plane(spec.frame.as_ref(), path, system, &mut positions)?;
    if let Some(statement) = projection.as_ref().and_then(Projection::statement) {
        notes.assume(format!("in {}, {statement}", spec.source.as_given(path).display()));
    }
    if let Some(frame) = &spec.frame {
        frame.keep_inside(positions);
    }
    Ok(projection)
}

/// Places the readings by the `x` and `y` columns of a control file's observations.
fn assign_from_table(control: &Control, readings: &mut [Reading]) {
    if control.observations.iter().all(|observation| observation.position.is_none()) {
        return;
    }
    let names = Names::new(control.observations.iter().map(|observation| observation.name.clone()).collect());
    for reading in readings {
        reading.position =
            names.place(reading.row_name()).and_then(|place| control.observations[place].position.clone());
    }
}

/// Says how many readings `file` has placed, and gives it back unless that is none.
fn announce(file: &Path, readings: &[Reading], notes: &mut Notes) -> Option<PathBuf> {
    let placed = readings.iter().filter(|reading| reading.position.is_some()).count();
    if placed == 0 {
        return None;
    }
    let all = counted(readings.len(), "reading");
    notes.assume(format!("{} gives the places of {placed} of the {all}", file.display()));
    Some(file.to_owned())
}

type Bores<'a> = HashMap<String, &'a [f64]>;

fn assign(places: &[Place], readings: &mut [Reading]) {
    let bores: Bores<'_> = places.iter().map(|place| (place.name.to_lowercase(), &place.position[..])).collect();
    for reading in readings {
        reading.position = place_of(&bores, &reading.name).or_else(|| place_of(&bores, reading.reading.as_ref()?));
    }
}

/// A name's bore is its longest start that ends where a word does: `w1` is the bore of `w1_0`, and not of `w12_0`.
fn place_of(bores: &Bores<'_>, name: &str) -> Option<Vec<f64>> {
    let name = name.to_lowercase();
    let word_ends = name.rmatch_indices(|c: char| !c.is_alphanumeric()).map(|(end, _)| end);
    let position = [name.len()].into_iter().chain(word_ends).find_map(|end| bores.get(&name[..end]))?;
    Some(position.to_vec())
}
