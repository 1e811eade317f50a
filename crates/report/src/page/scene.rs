//! The parts of an outcome that the page draws as pictures.

use study::Outcome;
use study::results::{Fields, Frame, Landmark, Record, Site};

/// Everything that the maps and the plots of readings show.
#[derive(Default)]
pub struct Scene<'a> {
    pub candidates: Vec<Candidate<'a>>,
    pub field: Option<Field<'a>>,
    pub records: &'a [Record],
    pub landmarks: &'a [Landmark],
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
    /// The state at each vertex, and its time if the model takes steps.
    pub state: Option<(&'a [f64], Option<f64>)>,
}

impl<'a> Scene<'a> {
    pub fn of(outcome: &'a Outcome) -> Self {
        let candidates = outcome.sites.iter().map(Candidate::of).collect();
        let fields = outcome.fields.as_ref();
        let records = fields.map_or(&[][..], |fields| &fields.records);
        Self { candidates, field: fields.and_then(Field::of), records, landmarks: &outcome.landmarks }
    }

    /// Returns the number of coordinates that the maps show, or `None` if there is nothing to draw.
    pub fn dimension(&self) -> Option<usize> {
        if let Some(field) = &self.field {
            return Some(field.mesh.dimension());
        }
        let positions = self.candidates.iter().filter_map(|candidate| candidate.position);
        positions.map(|position| position.len().min(3)).max().filter(|&dimension| dimension > 0)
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
            mesh: fields.mesh().filter(|mesh| mesh.vertex_count() == fields.posterior_std.len())?,
            prior_std: &fields.prior_std,
            posterior_std: &fields.posterior_std,
            velocity: fields.velocity.as_deref(),
            state: fields.state.as_deref().map(|state| (state, None)).or_else(|| most_changed(&fields.frames)),
        })
    }
}

/// Returns the state that differs most from the first, with its time.
fn most_changed(frames: &[Frame]) -> Option<(&[f64], Option<f64>)> {
    let first = &frames.first()?.state;
    let change = |frame: &Frame| frame.state.iter().zip(first).map(|(now, then)| (now - then).abs()).sum::<f64>();
    let frame = frames.iter().max_by(|a, b| change(a).total_cmp(&change(b)))?;
    Some((&frame.state, Some(frame.time)))
}
