//! The parts of an outcome that the page draws as pictures.

use study::Outcome;
use study::results::{Fields, Record, Site};

/// Everything that the maps and the plots of readings show.
pub struct Scene<'a> {
    pub candidates: Vec<Candidate<'a>>,
    pub field: Option<Field<'a>>,
    pub records: &'a [Record],
}

/// A site at which a sensor could stand.
pub struct Candidate<'a> {
    pub name: &'a str,
    /// The site's one to three coordinates, if they are known.
    pub position: Option<&'a [f64]>,
    pub excluded: bool,
}

/// The standard deviation of the unknown at each vertex of a mesh, before and after the design's readings.
pub struct Field<'a> {
    pub mesh: &'a fem::Mesh,
    pub prior_std: &'a [f64],
    pub posterior_std: &'a [f64],
    /// The model's velocity, as one vector for each vertex, laid end to end.
    pub velocity: Option<&'a [f64]>,
}

impl<'a> Scene<'a> {
    pub fn of(outcome: &'a Outcome) -> Self {
        let candidates = outcome.sites.iter().map(Candidate::of).collect();
        match &outcome.fields {
            Some(fields) => Self { candidates, field: Field::of(fields), records: &fields.records },
            None => Self { candidates, field: None, records: &[] },
        }
    }

    /// Returns the greatest number of coordinates that any candidate has, or `None` if none has a position.
    pub fn most_coordinates(&self) -> Option<usize> {
        let positions = self.candidates.iter().filter_map(|candidate| candidate.position);
        positions.map(<[f64]>::len).max()
    }
}

impl<'a> Candidate<'a> {
    fn of(site: &'a Site) -> Self {
        Self { name: &site.name, position: site.position.as_deref(), excluded: site.excluded }
    }
}

impl<'a> Field<'a> {
    /// Borrows the fields for drawing. Returns `None` if they are not on a mesh.
    fn of(fields: &'a Fields) -> Option<Self> {
        Some(Self {
            mesh: fields.mesh()?,
            prior_std: &fields.prior_std,
            posterior_std: &fields.posterior_std,
            velocity: fields.velocity.as_deref(),
        })
    }
}
