use study::Outcome;
use study::results::{Fields, Record, Site};

/// What the pictures show.
pub struct Scene<'a> {
    pub candidates: Vec<Candidate<'a>>,
    pub field: Option<Field<'a>>,
    pub records: &'a [Record],
}

pub struct Candidate<'a> {
    pub name: &'a str,
    /// One to three coordinates.
    pub position: Option<&'a [f64]>,
    pub excluded: bool,
}

/// The standard deviation of the unknown at each vertex.
pub struct Field<'a> {
    pub mesh: &'a fem::Mesh,
    pub prior_std: &'a [f64],
    pub posterior_std: &'a [f64],
    /// A vector for each vertex.
    pub velocity: Option<&'a [f64]>,
}

impl<'a> Scene<'a> {
    pub fn of(outcome: &'a Outcome) -> Self {
        let candidate = |site: &'a Site| Candidate {
            name: &site.name,
            position: site.position.as_deref(),
            excluded: site.excluded,
        };
        let field = |fields: &'a Fields| {
            Some(Field {
                mesh: fields.mesh()?,
                prior_std: &fields.prior_std,
                posterior_std: &fields.posterior_std,
                velocity: fields.velocity.as_deref(),
            })
        };
        Self {
            candidates: outcome.sites.iter().map(candidate).collect(),
            field: outcome.fields.as_ref().and_then(field),
            records: outcome.fields.as_ref().map_or(&[], |fields| &fields.records),
        }
    }
}
