//! A scenario's files, known by their shapes and names.

use std::path::PathBuf;

use formats::{Control, Matrix};

use crate::choices::Criterion;
use crate::error::{Error, Result};
use crate::problem::schema::ModelKind;
use crate::problem::{Problem, ScenarioInput};
use crate::setup::notes::Notes;

pub struct Opened {
    pub path: PathBuf,
    /// Only runs are read whole at once.
    pub matrix: Matrix,
    pub is_runs: bool,
}

impl Opened {
    pub fn all(problem: &Problem, scenario: &ScenarioInput) -> Result<Vec<Self>> {
        check_keys(problem, scenario)?;
        let ScenarioInput { model, source, .. } = scenario;
        if model.kind == Some(ModelKind::Ensemble) {
            let path =
                source.beside(model.file.as_ref().ok_or_else(|| source.fail("model", "give the `file` of the runs"))?);
            let matrix = source.runs(&path)?;
            if matrix.layers > 1 {
                return Err(Error::in_file(&path, "has three dimensions; reshape it to (runs, readings)"));
            }
            return Ok(vec![Self { path, matrix, is_runs: true }]);
        }
        let paths = match (model.jacobians.as_deref(), &model.gram) {
            (Some(paths @ [_, ..]), None) => paths,
            (None, Some(path)) => std::slice::from_ref(path),
            _ => return Err(source.fail("model", "give either `jacobians`, a list of files, or `gram`")),
        };
        let open = |path: PathBuf| match source.outline(&path)? {
            matrix if matrix.holds_runs || has_base_run(&matrix) => Err(Error::in_file(
                &path,
                "is an ensemble of runs, and no Jacobian; give it as `file`, with kind = \"ensemble\" and no [prior]",
            )),
            matrix => Ok(Self { path, matrix, is_runs: false }),
        };
        paths.iter().map(|path| open(source.beside(path))).collect()
    }

    /// A matrix without names that has the control file's shape is in that file's order.
    pub fn name_by(&mut self, control: &Control, notes: &mut Notes) {
        let mut outputs: Vec<String> =
            control.observations.iter().map(|observation| observation.name.clone()).collect();
        let adjustable = control.parameters.iter().filter(|parameter| parameter.is_adjustable);
        let parameters: Vec<String> = adjustable.map(|parameter| parameter.name.clone()).collect();
        if control.has_prior_information && !self.is_runs {
            outputs.extend((outputs.len()..self.outputs()).map(|row| format!("prior information {row}")));
        }
        if self.output_names().is_none() && outputs.len() == self.outputs() {
            notes.warn(format!(
                "{} has no names, so its {}s are taken in the control file's order; PEST's own may differ, so give it names",
                self.path.display(),
                self.axis()
            ));
            *(if self.is_runs { &mut self.matrix.column_names } else { &mut self.matrix.row_names }) = Some(outputs);
        }
        if !self.is_runs && parameters.len() == self.matrix.columns {
            self.matrix.column_names.get_or_insert(parameters);
        }
    }

    /// How many readings and forecasts it has.
    pub fn outputs(&self) -> usize {
        if self.is_runs { self.matrix.columns } else { self.matrix.rows }
    }

    pub fn output_names(&self) -> Option<&[String]> {
        if self.is_runs { self.matrix.column_names.as_deref() } else { self.matrix.row_names.as_deref() }
    }

    /// What one of those is, in this file.
    pub fn axis(&self) -> &'static str {
        if self.is_runs { "column" } else { "row" }
    }

    /// Layers, outputs, and parameters or runs.
    pub fn shape(&self) -> [usize; 3] {
        [self.matrix.layers, self.outputs(), if self.is_runs { self.matrix.rows } else { self.matrix.columns }]
    }

    /// The cure for a name that is missing only because the layout has cut it.
    pub fn cure_if_cut(&self, name: &str, is_row: bool) -> Option<String> {
        let width = self.matrix.name_widths?[usize::from(!is_row)];
        self.matrix.cure_for_cut_names().filter(|_| name.len() > width)
    }
}

/// PESTPP-IES numbers its runs, and names the last `base`.
fn has_base_run(matrix: &Matrix) -> bool {
    let is_run = |name: &String| name.parse::<u32>().is_ok();
    matches!(matrix.row_names.as_deref(), Some([others @ .., last]) if last.eq_ignore_ascii_case("base") && others.len() > 1 && others.iter().all(is_run))
}

fn check_keys(problem: &Problem, ScenarioInput { model, prior, source, .. }: &ScenarioInput) -> Result<()> {
    let is_runs = model.kind == Some(ModelKind::Ensemble);
    let time = problem.keys.time.clone().unwrap_or_default();
    let spreads = [prior.file.is_some(), prior.covariance.is_some(), prior.std.is_some()]
        .into_iter()
        .filter(|&given| given)
        .count();
    let meaningless = [
        (model.source.is_some(), "model.source"),
        (model.boundary.is_some(), "model.boundary"),
        (model.region.is_some(), "model.region"),
        (model.wells.is_some(), "model.wells"),
        (model.velocity.is_some(), "model.velocity"),
        (model.reaction.is_some(), "model.reaction"),
        (model.storage.is_some(), "model.storage"),
        (model.initial.is_some(), "model.initial"),
        (model.diffusivity.is_some(), "model.diffusivity"),
        (model.decay.is_some(), "model.decay"),
        (time.end.or(time.step).or(time.growth).is_some(), "time.step"),
        (prior.mean.is_some(), "prior.mean"),
        (prior.region.is_some(), "prior.region"),
        (prior.gamma.is_some(), "prior.gamma"),
        (prior.delta.is_some(), "prior.delta"),
        (prior.correlation_length.is_some(), "prior.correlation_length"),
        (prior.anisotropy.is_some(), "prior.anisotropy"),
        (!is_runs && model.file.is_some(), "model.file"),
        (is_runs && model.jacobians.is_some(), "model.jacobians"),
        (is_runs && model.gram.is_some(), "model.gram"),
    ];
    let cause =
        format!("has no meaning with kind = {}; remove it", model.kind.map(ModelKind::name).unwrap_or_default());
    source.forbid(&meaningless.map(|(given, key)| (given, key, cause.as_str())))?;
    let needs_prior = !is_runs && model.gram.is_none();
    source.forbid(&[
        (is_runs && spreads > 0, "prior", "the runs already hold the prior; remove it"),
        (
            is_runs && matches!(problem.criterion(), Criterion::Variance | Criterion::FixedMap),
            "utility.criterion",
            "runs give only \"forecast\" and \"information-gain\"; use one of those",
        ),
        (model.gram.is_some() && spreads > 0, "prior", "Gram matrices already hold the prior; remove it"),
        (
            model.gram.is_some() && problem.criterion() == Criterion::Variance,
            "utility.criterion",
            "Gram matrices do not give the field's variance; use `jacobians`",
        ),
        (
            needs_prior && (spreads > 1 || spreads == 0 && model.control.is_none()),
            "prior",
            "give exactly one of `file`, `covariance` and `std`",
        ),
    ])
}
