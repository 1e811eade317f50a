//! A study's built-in models once more, with shorter steps or on a finer mesh.

use std::sync::Arc;

use bayes::{Model, Prior};
use fem::{Matrix, Refinement, Space};

use super::mesh::prolong;
use super::models::PdeProblem;
use super::scenario::{Ground, Posed};
use crate::error::{Error, Result};
use crate::layout::Layout;
use crate::models::simulator::Simulator;
use crate::notes::Notes;
use crate::spec::Spec;

/// How finely a model is solved, beside the way that its problem states.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variation {
    AsStated,
    HalvedSteps,
    RefinedMesh,
}

/// One scenario's model and prior under a variation.
pub struct Varied {
    pub model: Arc<dyn Model + Send>,
    pub prior: Arc<dyn Prior + Send>,
    /// What takes a field on the study's own mesh to this model's, if that is another.
    prolongation: Option<Arc<Matrix>>,
}

impl Varied {
    /// The parameter of this model that means the same as one on the study's own mesh.
    pub fn parameter(&self, own: Vec<f64>) -> Vec<f64> {
        let Some(prolongation) = &self.prolongation else { return own };
        let (field, unknowns) = own.split_at(prolongation.cols());
        [&prolong(prolongation, field), unknowns].concat()
    }
}

/// What builds the variations of a study's `simulators`, which are those of the `problem`'s scenarios.
pub struct Varier<'a> {
    pub problem: &'a PdeProblem,
    pub spec: &'a Spec,
    pub layout: &'a Layout,
    pub simulators: Vec<&'a Simulator>,
}

impl Varier<'_> {
    /// The space of the study's own models.
    pub fn space(&self) -> &Arc<Space> {
        self.simulators[0].space.as_ref().expect("a built-in model has a mesh")
    }

    /// Each scenario's model and prior under `variation`.
    pub fn vary(&self, variation: Variation) -> Result<Vec<Varied>> {
        let mut space = self.space().clone();
        let mut prolongation = None;
        if variation == Variation::RefinedMesh {
            let Refinement { mesh, prolongation: matrix, .. } = space.mesh().refined().map_err(Error::computation)?;
            space = Arc::new(Space::new(mesh).with_method(space.method().clone()));
            prolongation = Some(Arc::new(matrix));
        }
        let scenarios = 0..self.simulators.len();
        scenarios.map(|scenario| self.vary_one(scenario, variation, &space, prolongation.clone())).collect()
    }

    fn vary_one(
        &self,
        scenario: usize,
        variation: Variation,
        space: &Arc<Space>,
        prolongation: Option<Arc<Matrix>>,
    ) -> Result<Varied> {
        let own = self.simulators[scenario];
        let own_steps = own.in_time.as_ref().map(|model| model.steps());
        let steps = match variation {
            Variation::AsStated => {
                return Ok(Varied { model: own.model.clone(), prior: own.prior.clone(), prolongation });
            }
            Variation::HalvedSteps => own_steps.map(|steps| steps.halved()).transpose()?,
            Variation::RefinedMesh => own_steps.cloned(),
        };
        let velocity = own.velocity.as_ref().map(|velocity| match &prolongation {
            Some(prolongation) if velocity.len() > space.mesh().dimension() => prolong(prolongation, velocity),
            Some(_) | None => velocity.clone(),
        });
        let scenario = &self.problem.scenarios[scenario];
        let probes = scenario.probes(self.spec, self.layout, space.mesh(), steps.as_ref())?;
        let ground = Ground {
            space,
            steps: steps.as_ref(),
            probes: &probes,
            readings: self.layout.reading_count(),
            velocity: velocity.as_deref(),
        };
        // What there is to say of the problem has been said of its own models.
        let Posed { solver, prior, .. } = scenario.pose(&ground, &mut Notes::default())?;
        Ok(Varied { model: solver.model, prior, prolongation })
    }
}
