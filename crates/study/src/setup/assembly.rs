//! From a problem to a study, step by step.

use std::sync::Arc;

use bayes::{Noise, NoiseFamily};
use fem::{Mesh, Space};
use formats::Control;

use super::files::{Files, Layout, Opened};
use super::forecasts::Forecasts;
use super::groups::Entities;
use super::loaded::{Physics, Scenario, Study};
use super::notes::Notes;
use super::readings::{self, Listing, Reading};
use super::{Candidates, Simulator, control, groups, memory, mesh, noise, pde};
use crate::error::Result;
use crate::problem::schema::Route;
use crate::problem::{Problem, ScenarioInput};

impl Study {
    /// Reads what `problem` names, and checks each part against the others. Bad input ends here, before any long work.
    pub fn new(problem: Problem) -> Result<Self> {
        let mut notes = Notes::default();
        match Self::assemble(problem, &mut notes) {
            Ok(study) => Ok(Self { notes, ..study }),
            Err(error) => Err(notes.explain(error)),
        }
    }

    fn assemble(original: Problem, notes: &mut Notes) -> Result<Self> {
        let mut problem = original.clone();
        let control = control::adopt(&mut problem, notes)?;
        let mut problem = problem.complete(&mut notes.warnings)?;
        let (mesh, entities) = load_mesh(&mut problem, notes)?;
        let inputs = problem.scenarios()?;
        let Outputs { listing, forecasts, files } =
            Outputs::find(&mut problem, mesh.as_ref(), control.as_ref(), &inputs, notes)?;
        let mut candidates = Candidates::new(&problem, listing)?;
        let noise = noise::build(&problem, &mut candidates, notes)?;
        let mut study = Self {
            recombined_noise: recombined_noise(&problem, &noise),
            space: problem.space.clone(),
            forecasts: forecasts.judged().to_vec(),
            scenarios: Vec::new(),
            memory: memory::PROGRAM,
            most_samples: 0,
            notes: Notes::default(),
            original,
            problem,
            control,
            entities,
            candidates,
            noise,
        };
        study.reserve_for_models(mesh.as_ref(), &files, inputs.len())?;
        study.space = mesh.map(|mesh| Arc::new(Space::new(mesh))).or(study.space);
        let mut files = files.into_iter();
        for input in inputs {
            let physics = study.physics(&input, files.next(), notes)?;
            study.scenarios.push(Scenario { name: input.name, physics });
        }
        study.plan_growth(notes)?;
        Ok(study)
    }

    fn physics(&self, input: &ScenarioInput, files: Option<Files>, notes: &mut Notes) -> Result<Physics> {
        let Self { problem, candidates, forecasts, .. } = self;
        Ok(match (files, problem.own.clone(), &self.space) {
            (Some(files), ..) => Physics::Files(Box::new(files)),
            (None, Some(own), _) => {
                Physics::Simulator(Simulator::own(own, problem, candidates.readings.len(), forecasts.len())?)
            }
            (None, None, space) => {
                let space = space.as_ref().expect("a built-in model has a mesh");
                Physics::Simulator(pde::build(problem, space, input, candidates, forecasts, notes)?)
            }
        })
    }
}

fn load_mesh(problem: &mut Problem, notes: &mut Notes) -> Result<(Option<Mesh>, Entities)> {
    let Some(keys) = &problem.keys.mesh else { return Ok((None, Entities::default())) };
    let (mut mesh, entities) = mesh::load(keys, &problem.source, notes)?;
    groups::settle(problem, &mut mesh, &entities)?;
    Ok((Some(mesh), entities))
}

/// A known time scale can be taken out of the samples, so that records cost what they do under independent noise.
fn recombined_noise(problem: &Problem, noise: &NoiseFamily) -> Option<NoiseFamily> {
    let (least, most) = problem.keys.noise.time_scale?.ends();
    let applies = least == most && problem.keys.utility.route == Route::Gram;
    noise.innovations(&noise.mid_range()).filter(|_| applies).map(|(_, independent)| independent)
}

/// What the model gives.
struct Outputs {
    listing: Listing,
    forecasts: Forecasts,
    /// For each scenario, unless there is a model to run.
    files: Vec<Files>,
}

impl Outputs {
    fn find(
        problem: &mut Problem,
        mesh: Option<&Mesh>,
        control: Option<&Control>,
        inputs: &[ScenarioInput],
        notes: &mut Notes,
    ) -> Result<Self> {
        if !problem.has_simulator() {
            return Self::in_files(problem, control, inputs, notes);
        }
        let forecasts = Forecasts::load(problem, None, None)?;
        forecasts.record(problem);
        let own_readings =
            problem.own.as_ref().map_or(0, |own| own.model.reading_count().saturating_sub(forecasts.judged));
        let unlisted = |_: &mut Notes| {
            let readings =
                (0..own_readings).map(|at| Reading { name: format!("s{at}"), ..Reading::default() }).collect();
            Ok(Listing { readings, is_self_named: true, ..Listing::default() })
        };
        let space = problem.space.clone();
        let listing = readings::list(problem, mesh.or(space.as_deref().map(Space::mesh)), None, unlisted, notes)?;
        Ok(Self { listing, forecasts, files: Vec::new() })
    }

    fn in_files(
        problem: &mut Problem,
        control: Option<&Control>,
        inputs: &[ScenarioInput],
        notes: &mut Notes,
    ) -> Result<Self> {
        let mut opened = inputs.iter().map(|input| Opened::all(problem, input)).collect::<Result<Vec<_>>>()?;
        control
            .into_iter()
            .for_each(|control| opened.iter_mut().flatten().for_each(|file| file.name_by(control, notes)));
        let (first, source) = (&opened[0][0], &inputs[0].source);
        let hint = if control.is_none() && !first.is_runs { control::of_jacobian(&first.path, notes) } else { None };
        let forecasts = Forecasts::load(problem, control, first.output_names())?;
        forecasts.record(problem);
        let unlisted = |notes: &mut Notes| Layout::unlisted(first, &forecasts, source, hint.as_ref(), notes);
        let observed = control.map(|control| (control, &forecasts, first.output_names()));
        let listing = readings::list(problem, None, observed, unlisted, notes)?;
        let mut layout = Layout::new(&listing, &forecasts);
        let matched = |(input, opened): (_, &Vec<Opened>)| {
            Files::new(input, opened, &mut layout, [control, hint.as_ref()], notes)
        };
        let files = inputs.iter().zip(&opened).map(matched).collect::<Result<_>>()?;
        Ok(Self { listing, forecasts, files })
    }
}
