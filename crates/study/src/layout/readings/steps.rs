use fem::Mesh;

use super::reading::Listing;
use super::{deviations, generated, observed, occasions, own_names, places, restraints, roles, table, wells};
use crate::error::Result;
use crate::layout::forecasts::Forecasts;
use crate::notes::Notes;
use crate::spec::{Placement, Spec};

/// What a model has for a problem's readings to refer to.
pub trait Available {
    /// The mesh on which readings must lie.
    fn mesh(&self) -> Option<&Mesh> {
        None
    }

    /// The names of the model's outputs.
    fn names(&self) -> Option<&[String]> {
        None
    }

    /// A reading for each output that is no forecast, for a problem that lists none.
    fn every_reading(&self, _spec: &Spec, _forecasts: &Forecasts, _notes: &mut Notes) -> Result<Listing> {
        Ok(Listing::default())
    }
}

pub fn list(spec: &Spec, forecasts: &Forecasts, available: &dyn Available, notes: &mut Notes) -> Result<Listing> {
    let mut listing = match &spec.sensors.placement {
        Placement::Grid(counts) => generated::grid(&spec.source, counts, available.mesh(), notes)?,
        Placement::Points(points) => generated::points(&spec.source, points, available.mesh())?,
        Placement::Table(path) => table::read(spec, path, available.mesh(), notes)?,
        Placement::ControlFile => Listing::default(),
        Placement::ModelOutputs => available.every_reading(spec, forecasts, notes)?,
    };
    if let Some(control) = &spec.control {
        observed::add(spec, control, forecasts, available.names(), &mut listing, notes)?;
        restraints::reinstate(spec, &mut listing.readings);
    }
    occasions::repeat(spec, &mut listing)?;
    generated::check_count(&spec.source, listing.readings.len())?;
    own_names::follow(spec, &mut listing)?;
    for (order, reading) in listing.readings.iter_mut().enumerate() {
        reading.order = order;
    }
    listing.listed = listing.readings.len();

    deviations::fill(spec, &mut listing.readings, notes)?;
    wells::join(spec, &mut listing.readings, notes)?;
    listing.coordinates = places::give(spec, &mut listing, notes)?;
    roles::assign(spec, &mut listing, notes)?;
    Ok(listing)
}
