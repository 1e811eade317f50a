use std::borrow::Cow;

use fem::sprs::TriMat;
use fem::{Locator, Matrix};

use super::Forcing;
use super::exchange::Exchange;
use super::gauge::{Gauge, Stretch};
use super::products::product;
use super::terms::Terms;
use crate::Error;
use crate::dense::add_scaled;

/// What a PDE model can read.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Probe {
    /// The state at a point.
    State(Vec<f64>),
    /// The unknown field itself at a point, as from a slug test.
    Field(Vec<f64>),
    /// The inflow through a named boundary. It leaves out what a velocity carries across, unless the forcing is
    /// [`carried_by`](Forcing::carried_by) that velocity.
    ///
    /// A boundary that has no condition of its own reads the flow through those parts of others that it covers.
    Inflow(String),
    /// The inflow through several named boundaries together. What two of them have in common counts once.
    TotalInflow(Vec<String>),
}

/// Readings `Q u + P m + E r + c` of a state `u`, its field `m`, and its residual `r` at the fixed vertices.
///
/// That residual is what has to flow in to hold them fixed, so inflows balance the sources exactly. For an inflow, `Q` and
/// `c` may depend on the forcing's [scalars](crate::Scalar).
#[derive(Debug, Clone)]
pub struct Observation {
    /// The part of `Q` that no scalar changes.
    pub(crate) state: Matrix,
    pub(crate) field: Matrix,
    pub(crate) residual: Matrix,
    /// The part of `c` that no scalar changes.
    pub(crate) constant: Vec<f64>,
    pub(crate) terms: Terms,
    /// What each of the terms adds to the readings, for a coefficient of 1.
    pub(crate) by_term: Vec<Affine>,
}

/// A part `Q_t u + c_t` of the readings.
#[derive(Debug, Clone)]
pub(crate) struct Affine {
    pub state: Matrix,
    pub constant: Vec<f64>,
}

impl Affine {
    pub fn read(&self, state: &[f64]) -> Result<Vec<f64>, Error> {
        let mut values = product(&self.state, state)?;
        add_scaled(&mut values, 1.0, &self.constant);
        Ok(values)
    }
}

impl Observation {
    /// One reading for each of `probes`, in a model that `forcing` drives.
    pub fn new(forcing: &Forcing, probes: &[Probe]) -> Result<Self, Error> {
        let locator = Locator::new(forcing.space().mesh());
        let mut draft = Draft::new(forcing, probes.len())?;
        for (index, probe) in probes.iter().enumerate() {
            match probe {
                Probe::State(point) => add_point(&mut draft.known.state, index, &locator, point)?,
                Probe::Field(point) => add_point(&mut draft.field, index, &locator, point)?,
                Probe::Inflow(boundary) => draft.add_gauge(index, &Gauge::new(forcing, &[boundary])?),
                Probe::TotalInflow(boundaries) => draft.add_gauge(index, &Gauge::new(forcing, boundaries)?),
            }
        }
        Ok(draft.finish())
    }

    /// The state at each of `points`.
    pub fn at_points(forcing: &Forcing, points: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        Self::new(forcing, &points.iter().map(|point| Probe::State(point.as_ref().to_vec())).collect::<Vec<_>>())
    }

    /// How many readings it has.
    pub fn count(&self) -> usize {
        self.constant.len()
    }

    /// The matrix `Q` at these scalars.
    pub(crate) fn state_at(&self, scalars: &[f64]) -> Cow<'_, Matrix> {
        let mut state = Cow::Borrowed(&self.state);
        for (term, part) in self.terms.terms.iter().zip(&self.by_term) {
            if part.state.nnz() > 0 {
                let coefficient = term.coefficient.at(scalars);
                state = Cow::Owned(&*state + &part.state.map(|entry| coefficient * entry));
            }
        }
        state
    }

    /// The vector `c` at these scalars.
    pub(crate) fn constant_at(&self, scalars: &[f64]) -> Vec<f64> {
        let mut constant = self.constant.clone();
        for (term, part) in self.terms.terms.iter().zip(&self.by_term) {
            add_scaled(&mut constant, term.coefficient.at(scalars), &part.constant);
        }
        constant
    }

    /// The same readings once the scalars are known.
    pub(crate) fn given(&self, scalars: &[f64]) -> Self {
        Self {
            state: self.state_at(scalars).into_owned(),
            field: self.field.clone(),
            residual: self.residual.clone(),
            constant: self.constant_at(scalars),
            terms: Terms::none(self.state.cols()),
            by_term: Vec::new(),
        }
    }

    /// The derivative of `Q u + c` in each scalar at a constant state, as a block.
    pub(crate) fn slopes(&self, scalars: &[f64], state: &[f64]) -> Result<Vec<f64>, Error> {
        self.terms.slopes(scalars, self.count(), self.by_term.iter().map(|part| part.read(state)))
    }
}

/// An observation to which rows are still being added.
struct Draft<'a> {
    forcing: &'a Forcing,
    terms: Terms,
    known: AffineDraft,
    by_term: Vec<AffineDraft>,
    field: TriMat<f64>,
    residual: TriMat<f64>,
}

struct AffineDraft {
    state: TriMat<f64>,
    constant: Vec<f64>,
}

impl<'a> Draft<'a> {
    fn new(forcing: &'a Forcing, readings: usize) -> Result<Self, Error> {
        let shape = (readings, forcing.space().unknowns());
        let empty = || AffineDraft { state: TriMat::new(shape), constant: vec![0.0; readings] };
        Ok(Self {
            forcing,
            terms: Terms::new(forcing)?,
            known: empty(),
            by_term: forcing.scalars().iter().map(|_| empty()).collect(),
            field: TriMat::new(shape),
            residual: TriMat::new(shape),
        })
    }

    fn add_gauge(&mut self, reading: usize, gauge: &Gauge) {
        for stretch in &gauge.stretches {
            add_row(&mut self.residual, reading, stretch.residual.iter().copied());
            let known = self.forcing.known_exchange(&stretch.boundary);
            add_row(&mut self.known.state, reading, stretch.on_state(&known));
            self.known.constant[reading] += stretch.constant(&known);
            for (term, part) in self.terms.terms.iter().zip(&mut self.by_term) {
                if let Some((boundary, exchange)) = &term.crossing
                    && *boundary == stretch.boundary
                {
                    part.add(reading, stretch, exchange);
                }
            }
        }
        add_row(&mut self.known.state, reading, gauge.carried.iter().copied());
    }

    fn finish(self) -> Observation {
        let Affine { state, constant } = self.known.finish();
        Observation {
            state,
            field: self.field.to_csr(),
            residual: self.residual.to_csr(),
            constant,
            terms: self.terms,
            by_term: self.by_term.into_iter().map(AffineDraft::finish).collect(),
        }
    }
}

impl AffineDraft {
    fn add(&mut self, reading: usize, stretch: &Stretch, exchange: &Exchange) {
        if exchange.is_leak() {
            add_row(&mut self.state, reading, stretch.on_state(exchange));
        }
        self.constant[reading] += stretch.constant(exchange);
    }

    fn finish(self) -> Affine {
        Affine { state: self.state.to_csr(), constant: self.constant }
    }
}

fn add_row(rows: &mut TriMat<f64>, reading: usize, weights: impl Iterator<Item = (usize, f64)>) {
    for (vertex, weight) in weights {
        rows.add_triplet(reading, vertex, weight);
    }
}

fn add_point(rows: &mut TriMat<f64>, reading: usize, locator: &Locator<'_>, point: &[f64]) -> Result<(), Error> {
    let weights = locator.interpolation(&[point]).map_err(|error| match error {
        fem::Error::Outside { point, .. } => fem::Error::Outside { index: reading, point },
        other => other,
    })?;
    add_row(rows, reading, weights.iter().map(|(&weight, (_, vertex))| (vertex, weight)));
    Ok(())
}
