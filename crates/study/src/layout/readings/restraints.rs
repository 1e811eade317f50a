//! The rows of a control file that are no measurements: its limits, and its regularisation.

use std::collections::BTreeSet;

use formats::Restraint;

use super::reading::Reading;
use crate::layout::catalogue::Catalogue;
use crate::notes::Notes;
use crate::spec::Spec;
use crate::text::{counted, list};

/// Takes such rows for plain readings if the problem lists them. A group of gauges may well be called `g_river`.
///
/// Only a problem that states its whole network in `installed` overrules the control file so.
pub fn reinstate(spec: &Spec, readings: &mut [Reading]) {
    let Some(installed) = &spec.sensors.installed else { return };
    if readings.iter().all(|reading| reading.restraint.is_none()) {
        return;
    }
    let names = readings.iter().map(|reading| reading.row_name().as_str());
    let catalogue = Catalogue::new(names, readings.iter().map(|reading| reading.group.as_deref()));
    let words = installed.iter().chain(spec.sensors.wanted.iter().flatten());
    for listed in words.filter_map(|word| catalogue.select(word)).flatten() {
        let reading = &mut readings[listed];
        if reading.restraint.take().is_some() && reading.std.is_some() {
            reading.is_weighted = Some(true);
        }
    }
}

/// Leaves out the rows that are still no measurements, and says so.
pub fn leave_out(readings: &mut Vec<Reading>, notes: &mut Notes) {
    let left_out = readings.extract_if(.., |reading| reading.restraint.is_some());
    let (regularising, limiting): (Vec<Reading>, Vec<Reading>) =
        left_out.partition(|reading| reading.restraint == Some(Restraint::Regularisation));
    for (rows, what) in [(limiting, "limits on the model"), (regularising, "rows of regularisation")] {
        if rows.is_empty() {
            continue;
        }
        let groups: BTreeSet<&String> = rows.iter().filter_map(|reading| reading.group.as_ref()).collect();
        notes.assume(format!(
            "{what} are neither data nor candidates, unless `installed` lists them; that leaves out {} of these groups: {}",
            counted(rows.len(), "observation"),
            list(&Vec::from_iter(groups))
        ));
    }
}
