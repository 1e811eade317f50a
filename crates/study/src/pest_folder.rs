//! The files that lie beside a PEST control file or a Jacobian.

use std::path::{Path, PathBuf};

use formats::{Control, read_control};

use crate::notes::Notes;

const MATRIX_ENDINGS: [&str; 3] = ["jcb", "jco", "bin"];
/// The spellings of the option that gives PESTPP-IES its first parameters.
pub const PARAMETER_ENSEMBLE: [&str; 2] = ["ies_parameter_ensemble", "ies_par_en"];
/// The spellings of the option that gives it the outputs of an earlier run.
const RESTART: [&str; 2] = ["ies_restart_observation_ensemble", "ies_restart_obs_en"];

/// The files beside one, and the stem that PEST's files share.
pub struct PestFolder {
    stem: String,
    /// Each file's name in lower case, and its path.
    files: Vec<(String, PathBuf)>,
}

impl PestFolder {
    pub fn of(file: &Path) -> Self {
        let parent = file.parent().unwrap_or(Path::new(""));
        let mut files = Vec::new();
        for entry in Path::new(".").join(parent).read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name();
            files.push((name.to_string_lossy().to_lowercase(), parent.join(name)));
        }
        files.sort();
        Self { stem: file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase(), files }
    }

    /// Each file of this stem, by the rest of its name.
    fn endings(&self) -> impl Iterator<Item = (&str, &PathBuf)> {
        self.files.iter().filter_map(|(name, path)| Some((name.strip_prefix(&self.stem)?.strip_prefix('.')?, path)))
    }

    /// The file of this stem with the first of `endings` that there is.
    pub fn find(&self, endings: &[&str]) -> Option<PathBuf> {
        let (_, path) = endings.iter().find_map(|wanted| self.endings().find(|(ending, _)| ending == wanted))?;
        Some(path.clone())
    }

    /// The Jacobian without a number, or else that of the last iteration.
    pub fn jacobian(&self) -> Option<PathBuf> {
        if let Some(path) = self.find(&MATRIX_ENDINGS) {
            return Some(path);
        }
        let numbered = self.endings().filter_map(|(ending, path)| Some((iteration(ending)?, path)));
        numbered.max().map(|(_, path)| path.clone())
    }

    /// The outputs of PESTPP-IES's runs at draws from the prior.
    pub fn prior_runs(&self) -> Option<PathBuf> {
        self.find(&["0.obs.csv", "0.obs.jcb", "0.obs.bin"])
    }

    /// The file of bore coordinates, if there is just one.
    pub fn bore_file(&self) -> Option<PathBuf> {
        let mut found = self.files.iter().filter(|(name, _)| name.ends_with(".crds") || name.ends_with(".crd"));
        match (found.next(), found.next()) {
            (Some((_, only)), None) => Some(only.clone()),
            _ => None,
        }
    }
}

/// The number in an ending such as `3.jcb` or `jco.3`.
fn iteration(ending: &str) -> Option<u32> {
    match ending.split_once('.')? {
        ("jco" | "jcb", number) | (number, "jco" | "jcb") => number.parse().ok(),
        _ => None,
    }
}

/// An option as a control file gives it.
pub struct Given<'a> {
    pub name: &'a str,
    pub value: &'a str,
}

/// The option of any of these spellings. PESTPP-DA takes those of PESTPP-IES with its own prefix.
pub fn option<'a>(control: &'a Control, spellings: &[&str]) -> Option<Given<'a>> {
    let found = control.options.iter().find(|(name, _)| {
        spellings.contains(&name.as_str()) || spellings.contains(&name.replacen("da_", "ies_", 1).as_str())
    });
    found.map(|(name, value)| Given { name, value })
}

/// The iteration in the name of an ensemble, such as `model.3.obs.csv`.
fn ensemble_iteration(name: &str) -> Option<u32> {
    let name = name.to_lowercase();
    let parts: Vec<&str> = name.split('.').collect();
    let [_, .., iteration, "obs" | "par", _] = parts[..] else { return None };
    iteration.parse().ok()
}

/// The option that shows the control file's first ensemble to have been fitted to the data by an earlier run.
pub fn earlier_fit(control: &Control) -> Option<Given<'_>> {
    if let Some(restart) = option(control, &RESTART) {
        return if ensemble_iteration(restart.value) == Some(0) { None } else { Some(restart) };
    }
    option(control, &PARAMETER_ENSEMBLE).filter(|given| ensemble_iteration(given.value) > Some(0))
}

/// A warning that the runs in this file are not the model's outputs at draws from the prior, if anything shows that.
pub fn doubt_about_runs(path: &Path, control: Option<&Control>) -> Option<String> {
    let name = path.file_name()?.to_string_lossy();
    let cure = "give the first run's ensemble of iteration 0 as `file` under [model]";
    let twice = "already fitted to the data, which counts the existing network twice";
    if name.to_lowercase().contains(".obs+noise.") {
        return Some(format!("{name} holds the measured values with noise, and no runs of the model; {cure}"));
    }
    if let Some(iteration @ 1..) = ensemble_iteration(&name) {
        return Some(format!("{name} is named as PESTPP-IES's iteration {iteration}, whose runs are {twice}; {cure}"));
    }
    let control = control?;
    let Given { name: option, value } = earlier_fit(control)?;
    let stem = control.original.file_stem()?.to_string_lossy().to_lowercase();
    if !name.to_lowercase().starts_with(&format!("{stem}.0.obs.")) {
        return None;
    }
    Some(format!("the control file restarts from ++{option}({value}), so the runs in {name} may be {twice}; {cure}"))
}

/// The control file of a Jacobian that a problem names by itself. One that cannot be read is a warning.
pub fn control_beside(jacobian: &Path, notes: &mut Notes) -> Option<Control> {
    let name = jacobian.file_name()?.to_string_lossy().to_lowercase();
    let mut parts: Vec<&str> = name.split('.').collect();
    if !parts[1..].iter().any(|part| MATRIX_ENDINGS.contains(part)) {
        return None;
    }
    while let [_, .., last] = parts[..]
        && (MATRIX_ENDINGS.contains(&last) || last.parse::<u32>().is_ok())
    {
        parts.pop();
    }
    let folder = PestFolder { stem: parts.join("."), ..PestFolder::of(jacobian) };
    match read_control(&folder.find(&["pst"])?, None) {
        Ok(control) => Some(control),
        Err(error) => {
            notes.warn(format!("the control file beside the Jacobian was not read: {}", error.faults()[0]));
            None
        }
    }
}
