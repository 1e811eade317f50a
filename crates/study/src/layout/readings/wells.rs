//! Readings that are chosen together, as those of one well are.

use super::reading::Reading;
use crate::error::Result;
use crate::notes::Notes;
use crate::spec::{Join, Spec};
use crate::text::counted;

/// Names each reading's sensor by the problem's pattern or column. A reading that has no such name stays on its own.
pub fn join(spec: &Spec, readings: &mut [Reading], notes: &mut Notes) -> Result<()> {
    let Some(join) = &spec.sensors.join else { return Ok(()) };
    let wells: Vec<Option<String>> = readings.iter().map(|reading| well_of(reading, join)).collect();
    let alone = wells.iter().filter(|well| well.is_none()).count();
    if alone == readings.len() {
        return Err(spec.source.fail("sensors.join", "names no reading's well; correct the pattern or the column"));
    }
    if alone > 0 {
        notes.assume(format!("{} that `join` puts in no well can be chosen singly", counted(alone, "reading")));
    }
    for (reading, well) in readings.iter_mut().zip(wells) {
        if let Some(well) = well {
            let own = std::mem::replace(&mut reading.name, well);
            reading.reading.get_or_insert(own);
        }
    }
    Ok(())
}

fn well_of(reading: &Reading, join: &Join) -> Option<String> {
    match join {
        Join::Column(_) => reading.site.clone(),
        Join::Pattern(regex) => {
            let well = regex.captures(&reading.name)?.get(1)?;
            if well.is_empty() { None } else { Some(well.as_str().to_owned()) }
        }
    }
}
