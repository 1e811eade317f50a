//! What a PEST control file, and the files beside it, add to a problem's keys.

use std::path::{Path, PathBuf};

use formats::{Control, is_control_file, read_control};

use super::notes::Notes;
use crate::error::{Error, Result};
use crate::problem::schema::ModelKind;
use crate::problem::{Either, Problem};

/// Reads the problem's control file, if it has one, and fills in the keys that are left open.
pub fn adopt(problem: &mut Problem, notes: &mut Notes) -> Result<Option<Control>> {
    let Problem { keys, source, .. } = problem;
    let named = keys.sensors.file.take_if(|file| is_control_file(file));
    let Some(path) = keys.model.control.clone().or(named) else { return Ok(None) };
    let is_for_files =
        keys.mesh.is_none() && matches!(keys.model.kind, None | Some(ModelKind::Sensitivities | ModelKind::Ensemble));
    source.forbid(&[(
        !is_for_files,
        "model.control",
        "needs kind = \"sensitivities\" or \"ensemble\", and no mesh",
    )])?;
    let control = read_control(&source.beside(&path), keys.sensors.join_column())?;
    control.notices.iter().for_each(|notice| notes.add_clue(format!("{}: {notice}", path.display())));
    keys.model.control = Some(path);

    let folder = Folder::of(&control.path);
    adopt_model(problem, &control, &folder, notes)?;
    let Problem { keys, source, .. } = problem;
    if keys.utility.forecasts.is_empty() {
        keys.utility.forecasts = control.forecasts.iter().cloned().map(Either::Plain).collect();
    }
    if keys.noise.covariance.is_none() {
        keys.noise.covariance = control.noise_covariance.as_deref().map(|path| source.as_given(path));
    }
    let has_prior = keys.prior.is_some() || control.parameter_covariance.is_some() || keys.model.file.is_some();
    if let Some(unused) = folder.find(&["unc"]).filter(|_| !has_prior) {
        let cure = "to use it, name it in ++parcov, or as `file` under [prior]";
        notes.warn(format!(
            "{} is not used, since the control file does not name it; {cure}",
            source.as_given(&unused).display()
        ));
    }
    Ok(Some(control))
}

fn adopt_model(problem: &mut Problem, control: &Control, folder: &Folder, notes: &mut Notes) -> Result<()> {
    let Problem { keys, source, .. } = problem;
    let model = &mut keys.model;
    if model.jacobians.is_none() && model.gram.is_none() && model.file.is_none() {
        let jacobian = folder.jacobian().or_else(|| control.base_jacobian.clone().filter(|path| path.exists()));
        let jacobian = jacobian.filter(|_| model.kind != Some(ModelKind::Ensemble));
        let runs = folder
            .find(&["0.obs.csv", "0.obs.jcb", "0.obs.bin"])
            .filter(|_| model.kind != Some(ModelKind::Sensitivities));
        match [jacobian, runs].map(|path| path.map(|path| source.as_given(&path))) {
            [Some(path), _] => {
                notes.assume(format!("the Jacobian is {}", path.display()));
                model.jacobians = Some(vec![path]);
            }
            [None, Some(path)] => {
                notes.assume(format!("the runs are PESTPP-IES's prior ensemble, {}", path.display()));
                model.file = Some(path);
            }
            [None, None] => return Err(folder.lack(control, model.kind)),
        }
    }
    model.kind.get_or_insert(if model.file.is_some() { ModelKind::Ensemble } else { ModelKind::Sensitivities });
    if control.has_prior_information {
        notes.assume("the equations of prior information are left out: they are neither data nor candidates");
    }
    Ok(())
}

/// The control file of a Jacobian that a problem names by itself. One that cannot be read is a warning.
pub fn of_jacobian(jacobian: &Path, notes: &mut Notes) -> Option<Control> {
    let name = jacobian.file_name()?.to_string_lossy().to_lowercase();
    let is_of_pest = name.split('.').skip(1).any(|part| ["jco", "jcb", "bin"].contains(&part));
    let mut stem = name.split('.').collect::<Vec<_>>();
    while stem.len() > 1
        && stem.pop_if(|part| ["jco", "jcb", "bin"].contains(part) || part.parse::<u32>().is_ok()).is_some()
    {}
    let folder = Folder { stem: stem.join("."), ..Folder::of(jacobian) };
    let read = read_control(&folder.find(&["pst"]).filter(|_| is_of_pest)?, None);
    read.map_err(|error| {
        notes.warn(format!("the control file beside the Jacobian was not read: {}", error.faults()[0]))
    })
    .ok()
}

/// The only bore coordinates file beside a control file.
pub fn bore_file(control: &Control) -> Option<PathBuf> {
    let files = Folder::of(&control.path).files;
    let mut found = files.into_iter().filter(|(name, _)| name.ends_with(".crds") || name.ends_with(".crd"));
    found.next().filter(|_| found.next().is_none()).map(|(_, path)| path)
}

/// The files beside one, by their names in lower case.
struct Folder {
    stem: String,
    files: Vec<(String, PathBuf)>,
}

impl Folder {
    fn of(file: &Path) -> Self {
        let parent = file.parent().unwrap_or(Path::new(""));
        let names =
            Path::new(".").join(parent).read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
        let mut files: Vec<_> = names.map(|name| (name.to_string_lossy().to_lowercase(), parent.join(name))).collect();
        files.sort();
        Self { stem: file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase(), files }
    }

    /// Each file of this stem, by the rest of its name.
    fn endings(&self) -> impl Iterator<Item = (&str, &PathBuf)> {
        self.files.iter().filter_map(|(name, path)| Some((name.strip_prefix(&self.stem)?.strip_prefix('.')?, path)))
    }

    fn find(&self, endings: &[&str]) -> Option<PathBuf> {
        endings
            .iter()
            .find_map(|wanted| self.endings().find(|(ending, _)| ending == wanted))
            .map(|(_, path)| path.clone())
    }

    /// That of the last iteration, unless there is one without a number.
    fn jacobian(&self) -> Option<PathBuf> {
        let iteration = |ending: &str| match ending.split_once('.')? {
            ("jco" | "jcb", number) | (number, "jco" | "jcb") => number.parse::<u32>().ok(),
            _ => None,
        };
        let last = self.endings().filter_map(|(ending, path)| Some((iteration(ending)?, path))).max();
        self.find(&["jcb", "jco", "bin"]).or(last.map(|(_, path)| path.clone()))
    }

    fn lack(&self, control: &Control, kind: Option<ModelKind>) -> Error {
        let stem = control.path.file_stem().unwrap_or_default().display();
        let jacobian = (kind != Some(ModelKind::Ensemble)).then(|| format!("no Jacobian ({stem}.jcb or {stem}.jco)"));
        let runs = (kind != Some(ModelKind::Sensitivities)).then(|| format!("no prior ensemble ({stem}.0.obs.csv)"));
        let missing: Vec<String> = jacobian.into_iter().chain(runs).collect();
        let cure = "run PEST with NOPTMAX = -1, or name one as `jacobians` or `file` under [model]";
        Error::in_file(&control.path, format!("has {} beside it; {cure}", missing.join(" and ")))
    }
}
