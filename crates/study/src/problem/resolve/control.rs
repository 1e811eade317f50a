//! What a PEST control file, and the files beside it, add to a problem's keys.

use formats::{Control, is_control_file, read_control};

use super::pest_options::warn_of_unused;
use crate::error::{Error, Result};
use crate::notes::Notes;
use crate::pest_folder::{PestFolder, earlier_fit};
use crate::problem::Source;
use crate::problem::either::Either;
use crate::problem::schema::{ModelKeys, ModelKind, ProblemFile};

/// Reads the problem's control file, if it has one, and fills in the keys that are left open.
pub fn adopt(mut keys: ProblemFile, source: &Source, notes: &mut Notes) -> Result<(ProblemFile, Option<Control>)> {
    let as_sensors = keys.sensors.file.take_if(|file| is_control_file(file));
    let Some(path) = keys.model.control.clone().or(as_sensors) else { return Ok((keys, None)) };
    let has_files = matches!(keys.model.kind, None | Some(ModelKind::Sensitivities | ModelKind::Ensemble));
    if !has_files || keys.mesh.is_some() {
        return Err(source.fail("model.control", "needs kind = \"sensitivities\" or \"ensemble\", and no mesh"));
    }
    let control = read_control(&source.beside(&path), keys.sensors.join_column())?;
    for notice in &control.notices {
        notes.add_clue(format!("{}: {notice}", path.display()));
    }
    keys.model.control = Some(path);

    let folder = PestFolder::of(&control.original);
    keys.model = with_model_file(keys.model, &control, &folder, source, notes)?;
    let takes_prior = keys.prior.is_none() && keys.model.jacobians.is_some();
    warn_of_unused(&control, takes_prior, notes);
    if control.has_prior_information {
        notes.assume("the equations of prior information are left out: they are neither data nor candidates");
    }
    if keys.utility.forecasts.is_empty() {
        keys.utility.forecasts = control.forecasts.iter().cloned().map(Either::Plain).collect();
    }
    if keys.noise.covariance.is_none() {
        keys.noise.covariance = control.noise_covariance.as_deref().map(|path| source.as_given(path));
    }
    let has_prior = keys.prior.is_some() || control.parameter_covariance.is_some() || keys.model.file.is_some();
    if !has_prior && let Some(unused) = folder.find(&["unc"]) {
        let cure = "to use it, name it in ++parcov, or as `file` under [prior]";
        let unused = source.as_given(&unused);
        notes.warn(format!("{} is not used, since the control file does not name it; {cure}", unused.display()));
    }
    Ok((keys, Some(control)))
}

/// The model's keys with a kind, and with the Jacobian or the runs beside the control file unless they name their own.
fn with_model_file(
    mut model: ModelKeys,
    control: &Control,
    folder: &PestFolder,
    source: &Source,
    notes: &mut Notes,
) -> Result<ModelKeys> {
    if model.jacobians.is_none() && model.gram.is_none() && model.file.is_none() {
        let takes_jacobian = model.kind != Some(ModelKind::Ensemble);
        let takes_runs = model.kind != Some(ModelKind::Sensitivities);
        let jacobian = folder.jacobian().or_else(|| control.base_jacobian.clone().filter(|path| path.exists()));
        if takes_jacobian && let Some(path) = jacobian {
            let path = source.as_given(&path);
            notes.assume(format!("the Jacobian is {}", path.display()));
            model.jacobians = Some(vec![path]);
        } else if takes_runs && let Some(path) = folder.prior_runs() {
            let path = source.as_given(&path);
            let which = if earlier_fit(control).is_some() { "first" } else { "prior" };
            notes.assume(format!("the runs are PESTPP-IES's {which} ensemble, {}", path.display()));
            model.file = Some(path);
        } else {
            return Err(lacks_model(control, takes_jacobian, takes_runs));
        }
    }
    model.kind.get_or_insert(if model.file.is_some() { ModelKind::Ensemble } else { ModelKind::Sensitivities });
    Ok(model)
}

fn lacks_model(control: &Control, takes_jacobian: bool, takes_runs: bool) -> Error {
    let stem = control.original.file_stem().unwrap_or_default().display();
    let mut missing = Vec::new();
    if takes_jacobian {
        missing.push(format!("no Jacobian ({stem}.jcb or {stem}.jco)"));
    }
    if takes_runs {
        missing.push(format!("no prior ensemble ({stem}.0.obs.csv)"));
    }
    let cure = "run PEST with NOPTMAX = -1, or name one as `jacobians` or `file` under [model]";
    Error::in_file(&control.path, format!("has {} beside it; {cure}", missing.join(" and ")))
}
