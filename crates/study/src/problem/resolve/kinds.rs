//! The kinds of model. This is the one place that tells them apart.

use super::scenarios::{ModelInput, changes_nothing};
use super::{files, pde};
use crate::error::Result;
use crate::models::{ModelSpec, OwnModels};
use crate::needs::Offers;
use crate::problem::Problem;
use crate::problem::schema::{ModelKeys, ModelKind, ProblemFile};

/// What the other keys need to know of a problem's model.
pub struct Kind {
    pub offers: Offers,
    pub outputs: Outputs,
    /// Whether the default criterion is `forecast`, once there are forecasts.
    pub aims_at_forecasts: bool,
    /// Takes the keys of each scenario's model and prior.
    pub resolve: Resolver,
}

type Resolver = fn(ModelInput<'_>) -> Result<Box<dyn ModelSpec>>;

/// How a problem says which of a model's outputs it means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outputs {
    /// By places on a mesh.
    OnMesh,
    /// By rows or columns of a file.
    InFiles,
    /// By their order: the model gives every reading, and then the forecasts.
    InOrder,
}

impl Kind {
    pub fn of(problem: &Problem, keys: &ProblemFile) -> Result<Self> {
        if let Some(own) = &problem.own {
            refuse_other_model(problem, keys)?;
            let offers = Offers::of_simulator(own.cases().all(|case| case.model.is_linear()));
            return Ok(Self { offers, outputs: Outputs::InOrder, aims_at_forecasts: false, resolve: own_models });
        }
        let kind = match keys.model.kind {
            Some(ModelKind::Diffusion) => Self::on_mesh(false, |input| pde::resolve(input, pde::flow)),
            Some(ModelKind::AdvectionReaction) => Self::on_mesh(false, |input| pde::resolve(input, pde::reaction)),
            Some(ModelKind::Transport) => Self::on_mesh(true, |input| pde::resolve(input, pde::transport)),
            Some(ModelKind::Sensitivities) => {
                let offers = files::offers_of_sensitivities(&keys.model);
                Self::in_files(offers, keys.model.control.is_some(), |input| {
                    files::resolve(input, files::sensitivities)
                })
            }
            Some(ModelKind::Ensemble) => Self::in_files(Offers::RUNS, true, |input| files::resolve(input, files::runs)),
            None => {
                let cause = "`kind` is missing; add \"diffusion\", \"advection-reaction\", \"transport\", \
                             \"sensitivities\" or \"ensemble\"";
                return Err(problem.source.fail("model", cause));
            }
        };
        let lacks_mesh = kind.outputs == Outputs::OnMesh && keys.mesh.is_none();
        problem.source.forbid(&[
            (lacks_mesh, "mesh", "is missing; add a [mesh] with an `outline`, a `file`, or `size` and `cells`"),
            (problem.space.is_some(), "mesh", "`with_space` is for your own model; use a [mesh]"),
        ])?;
        Ok(kind)
    }

    fn on_mesh(is_linear: bool, resolve: Resolver) -> Self {
        Self { offers: Offers::of_simulator(is_linear), outputs: Outputs::OnMesh, aims_at_forecasts: false, resolve }
    }

    fn in_files(offers: Offers, aims_at_forecasts: bool, resolve: Resolver) -> Self {
        Self { offers, outputs: Outputs::InFiles, aims_at_forecasts, resolve }
    }
}

fn refuse_other_model(problem: &Problem, keys: &ProblemFile) -> Result<()> {
    let cause = "has no meaning with your own model; remove it";
    problem.source.forbid(&[
        (keys.mesh.is_some(), "mesh", cause),
        (keys.model != ModelKeys::default(), "model", cause),
        (keys.prior.is_some(), "prior", cause),
        (
            keys.scenarios.len() > 1 || !keys.scenarios.iter().all(changes_nothing),
            "scenarios",
            "has no meaning with your own model; add each with `with_scenario` or `with_prior_scenario`",
        ),
    ])
}

fn own_models(input: ModelInput<'_>) -> Result<Box<dyn ModelSpec>> {
    let own = input.problem.own.clone().expect("only a problem with its own model is of this kind");
    Ok(Box::new(OwnModels { own, space: input.problem.space.clone() }))
}
