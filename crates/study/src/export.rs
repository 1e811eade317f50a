//! A study of a PEST control file, as a problem file and tables to edit.

use std::path::{Path, PathBuf};

use formats::{Control, csv_text};
use toml::Value;

use crate::error::{Error, Result};
use crate::files::{prepare_folder, write_new};
use crate::layout::Reading;
use crate::models::Exported;
use crate::study::Study;

const FIRST_BUDGET: usize = 3;

impl Study {
    /// Writes the study of a control file as `problem.toml` with tables, unless that would replace a file. Gives their
    /// paths, the problem file's first. Matrices stay where they are.
    pub fn export(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let folder = folder.as_ref();
        let source = &self.spec.source;
        let (true, Some(control), Some(model)) =
            (source.is_control_file(), &self.spec.control, self.forwards[0].exported())
        else {
            return Err(source.fail_whole("is no PEST control file; give one that ends in .pst"));
        };
        prepare_folder(folder)?;
        let text = Export { study: self, folder, control, model: &model }.problem_file()?;
        let readings = &self.layout.candidates.readings;
        let mut contents = vec![("problem.toml", text.into_bytes()), ("sensors.csv", sensor_table(readings))];
        if let Exported::Jacobian { deviations: Some(deviations), .. } = &model {
            contents.push(("prior.csv", prior_table(deviations)));
        }
        write_new(folder, &contents)
    }
}

struct Export<'a> {
    study: &'a Study,
    folder: &'a Path,
    control: &'a Control,
    model: &'a Exported,
}

fn names(names: impl IntoIterator<Item = String>) -> Value {
    Value::Array(names.into_iter().map(Value::from).collect())
}

fn absolute(path: &Path) -> Result<PathBuf> {
    Path::new(".").join(path).canonicalize().map_err(|error| Error::in_file(path, error))
}

impl Export<'_> {
    /// The way from the new folder to a file of the study.
    fn path(&self, file: &Path) -> Result<Value> {
        let file = absolute(file)?;
        let relative = pathdiff::diff_paths(&file, absolute(self.folder)?).unwrap_or(file);
        Ok(relative.to_string_lossy().as_ref().into())
    }

    fn problem_file(&self) -> Result<String> {
        let mut text = String::from("# What was assumed in reading the control file:\n");
        for assumption in &self.study.notes.assumptions {
            text += &format!("# - {}\n", assumption.replace(char::is_control, " "));
        }
        let tables = [self.model()?, self.sensors()?, self.noise()?, self.utility()];
        Ok(text + "version = 1\n" + &tables.concat())
    }

    /// The line that names the control file, where tables cannot say all that it does.
    fn control_line(&self) -> Result<String> {
        let reason = match self.model {
            Exported::Jacobian { deviations: None, .. } => "its prior",
            _ if !self.control.group_covariances.is_empty() => "the covariances of its groups",
            Exported::Jacobian { .. } | Exported::Runs { .. } => return Ok(String::new()),
        };
        Ok(format!("control = {}  # for {reason}\n", self.path(&self.control.path)?))
    }

    fn model(&self) -> Result<String> {
        let control = self.control_line()?;
        match self.model {
            Exported::Runs { path } => {
                Ok(format!("\n[model]\nkind = \"ensemble\"\nfile = {}\n{control}", self.path(path)?))
            }
            Exported::Jacobian { path, deviations } => {
                let prior = if deviations.is_some() {
                    "\n[prior]\nfile = \"prior.csv\"  # in log10 for a log-transformed parameter, as the Jacobian is\n"
                } else {
                    ""
                };
                Ok(format!("\n[model]\nkind = \"sensitivities\"\njacobians = [{}]\n{control}{prior}", self.path(path)?))
            }
        }
    }

    fn sensors(&self) -> Result<String> {
        let Study { spec, layout, .. } = self.study;
        let candidates = &layout.candidates;
        let mut text = String::from("\n[sensors]\nfile = \"sensors.csv\"\n");
        if let Some(file) = &layout.findings.coordinates
            && axes(&candidates.readings) == 0
        {
            text += &format!("coordinates = {}\n", self.path(&spec.source.beside(file))?);
        }
        let budget = layout.budget(spec).map_or(FIRST_BUDGET.min(candidates.open().len()), |budget| *budget.end());
        let installed = names(candidates.names_of(&candidates.installed));
        Ok(text + &format!("budget = {budget}\ninstalled = {installed}\n"))
    }

    fn noise(&self) -> Result<String> {
        let noise = &self.study.spec.noise;
        let mut lines = String::new();
        if let Some(std) = noise.std
            && self.study.layout.candidates.readings.iter().any(|reading| reading.std.is_none())
        {
            let (_, largest) = std.ends();
            lines += &format!("std = {}  # where the table gives none\n", Value::from(largest));
        }
        if let Some(path) = &noise.covariance {
            lines += &format!("covariance = {}\n", self.path(path)?);
        }
        Ok(if lines.is_empty() { lines } else { format!("\n[noise]\n{lines}") })
    }

    fn utility(&self) -> String {
        let criterion = serde_json::json!(self.study.spec.criterion);
        let forecasts = names(self.study.layout.forecast_names());
        format!("\n[utility]\ncriterion = {criterion}\nforecasts = {forecasts}\n")
    }
}

fn table(rows: Vec<Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("the rows are equally long");
    }
    writer.into_inner().expect("memory takes any bytes")
}

/// How many coordinates the readings have, or 0 unless each has a place.
fn axes(readings: &[Reading]) -> usize {
    let has_every_place = readings.iter().all(|reading| reading.position.is_some());
    if has_every_place { readings[0].position.as_ref().map_or(0, Vec::len) } else { 0 }
}

fn sensor_table(readings: &[Reading]) -> Vec<u8> {
    let axes = axes(readings);
    let has_std = readings.iter().any(|reading| reading.std.is_some());
    let mut headings = vec!["name", "group"];
    if has_std {
        headings.push("std");
    }
    headings.extend(&["x", "y", "z"][..axes]);
    let mut rows = vec![headings.into_iter().map(String::from).collect()];
    for reading in readings {
        let group = reading.group.as_deref().unwrap_or_default();
        let mut row = vec![csv_text(&reading.name).into_owned(), csv_text(group).into_owned()];
        if has_std {
            row.push(reading.std.map_or(String::new(), |std| std.to_string()));
        }
        row.extend(reading.position.iter().flatten().take(axes).map(f64::to_string));
        rows.push(row);
    }
    table(rows)
}

fn prior_table(deviations: &[(String, f64)]) -> Vec<u8> {
    let mut rows = vec![vec!["name".into(), "std".into()]];
    rows.extend(deviations.iter().map(|(name, std)| vec![csv_text(name).into_owned(), std.to_string()]));
    table(rows)
}
