use fem::Mesh;
use formats::Control;

use super::reading::Listing;
use super::{deviations, generated, observed, occasions, own_names, places, roles, table, wells};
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
    own_names::follow(problem, &mut listing)?;
    listing.readings.iter_mut().enumerate().for_each(|(order, reading)| reading.order = order);
    listing.listed = listing.readings.len();

    deviations::fill(problem, &mut listing, notes)?;
    wells::join(problem, &mut listing.readings, notes)?;
    places::give(problem, control.map(|(control, ..)| control), &mut listing.readings, notes)?;
    roles::assign(problem, &mut listing, notes)?;
    occasions::add_measured(problem, &mut listing.readings);
    Ok(listing)
}
