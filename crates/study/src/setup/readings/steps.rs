use fem::Mesh;
use formats::Control;

use super::reading::{Listing, Reading};
use super::{deviations, generated, observed, occasions, places, roles, table, wells};
use crate::error::Result;
use crate::problem::Problem;
use crate::setup::forecasts::Forecasts;
use crate::setup::notes::Notes;

/// `rows` are the names of the first matrix's rows, if it has any. `unlisted` gives the readings of a problem that lists none.
pub fn list(
    problem: &mut Problem,
    mesh: Option<&Mesh>,
    control: Option<(&Control, &Forecasts, Option<&[String]>)>,
    unlisted: impl FnOnce(&mut Notes) -> Result<Listing>,
    notes: &mut Notes,
) -> Result<Listing> {
    let (keys, source) = (&problem.keys.sensors, &problem.source);
    let mut listing = match (&keys.grid, &keys.points, &keys.file) {
        (Some(counts), None, None) if control.is_none() => generated::grid(problem, counts, mesh, notes)?,
        (None, Some(points), None) if control.is_none() => generated::points(source, points, mesh)?,
        (None, None, Some(file)) => table::read(problem, &source.beside(file), mesh, notes)?,
        (None, None, None) if control.is_some() => Listing::default(),
        (None, None, None) if problem.keys.mesh.is_none() => unlisted(notes)?,
        _ if control.is_some() => {
            return Err(
                source.fail("sensors", "the control file names the readings; give their places as `coordinates`")
            );
        }
        _ => return Err(source.fail("sensors", "give exactly one of `grid`, `points` and `file`")),
    };
    if let Some((control, forecasts, rows)) = control {
        observed::add(problem, control, forecasts, rows, &mut listing, notes)?;
    }
    occasions::repeat(problem, &mut listing)?;
    generated::check_count(source, listing.readings.len())?;
    listing.readings.iter_mut().enumerate().for_each(|(order, reading)| reading.order = order);
    listing.listed = listing.readings.len();
    rename(problem, &mut listing)?;

    deviations::fill(problem, &mut listing, notes)?;
    wells::join(problem, &mut listing.readings, notes)?;
    places::give(problem, control.map(|(control, ..)| control), &mut listing.readings, notes)?;
    roles::assign(problem, &mut listing, notes)?;
    occasions::add_measured(problem, &mut listing.readings);
    Ok(listing)
}

fn rename(problem: &Problem, listing: &mut Listing) -> Result<()> {
    let Some(names) = &problem.sensor_names else { return Ok(()) };
    let count = listing.readings.len();
    problem.source.forbid(&[
        (names.len() != count, "sensors", &format!("there are {} names for {count} readings", names.len())),
        (!problem.has_simulator(), "sensors", "rows of a matrix are named in its file, or in a table"),
    ])?;
    if listing.table.is_some() {
        let Some((row, name)) =
            listing.readings.iter().zip(names).find(|(row, name)| ![&row.name, row.row_name()].contains(name))
        else {
            return Ok(());
        };
        let cause =
            format!("has `{}` where the model has `{name}`; list the readings in the model's order", row.row_name());
        return Err(problem.source.fail("sensors.file", cause));
    }
    listing.readings.iter_mut().zip(names).for_each(|(Reading { name, .. }, new)| name.clone_from(new));
    Ok(())
}
