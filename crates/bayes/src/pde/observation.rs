use fem::sprs::TriMat;
use fem::{Locator, Matrix};

use super::Forcing;
use crate::Error;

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
    Inflow(String),
}

/// Readings `Q u + P m + E r + c` of a state `u`, its parameter `m`, and its residual `r` at the fixed vertices.
///
/// That residual is what has to flow in to hold them fixed, so inflows balance the sources exactly.
#[derive(Debug, Clone)]
pub struct Observation {
    pub(crate) state: Matrix,
    pub(crate) field: Matrix,
    pub(crate) residual: Matrix,
    pub(crate) constant: Vec<f64>,
}

impl Observation {
    /// One reading for each of `probes`, in a model that `forcing` drives.
    pub fn new(forcing: &Forcing, probes: &[Probe]) -> Result<Self, Error> {
        let space = forcing.space();
        let locator = Locator::new(space.mesh());
        let [mut state, mut field, mut residual] = [(); 3].map(|()| TriMat::new((probes.len(), space.unknowns())));
        let mut constant = vec![0.0; probes.len()];
        for (index, probe) in probes.iter().enumerate() {
            let (rows, point) = match probe {
                Probe::State(point) => (&mut state, point),
                Probe::Field(point) => (&mut field, point),
                Probe::Inflow(boundary) => {
                    let inflow = forcing.inflow(boundary)?;
                    inflow.state.iter().for_each(|&(vertex, weight)| state.add_triplet(index, vertex, weight));
                    inflow.residual.iter().for_each(|&(vertex, share)| residual.add_triplet(index, vertex, share));
                    constant[index] = inflow.constant;
                    continue;
                }
            };
            let weights = locator.interpolation(&[point]).map_err(|error| match error {
                fem::Error::Outside { point, .. } => fem::Error::Outside { index, point },
                other => other,
            })?;
            weights.iter().for_each(|(&weight, (_, vertex))| rows.add_triplet(index, vertex, weight));
        }
        Ok(Self { state: state.to_csr(), field: field.to_csr(), residual: residual.to_csr(), constant })
    }

    /// The state at each of `points`.
    pub fn at_points(forcing: &Forcing, points: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        Self::new(forcing, &points.iter().map(|point| Probe::State(point.as_ref().to_vec())).collect::<Vec<_>>())
    }

    /// How many readings it has.
    pub fn count(&self) -> usize {
        self.constant.len()
    }
}
