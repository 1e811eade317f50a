//! A study of a PEST control file, as a problem file and tables to edit.

use std::collections::HashSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use formats::{Spread, csv_text};
use toml::Value;

use crate::error::{Error, Result};
use crate::files::{prepare_folder, write_new};
use crate::problem::to_json;
use crate::setup::{Files, Physics, Reading, Study};

const FIRST_BUDGET: usize = 3;

impl Study {
    /// Writes the study of a control file as `problem.toml` with tables, unless that would replace a file. Gives their
    /// paths, the problem file's first. Matrices stay where they are.
    pub fn export(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let (folder, source) = (folder.as_ref(), &self.problem.source);
        let (true, Physics::Files(files)) = (source.is_control_file(), &self.scenarios[0].physics) else {
            return Err(source.fail_whole("is no PEST control file; give one that ends in .pst"));
        };
        prepare_folder(folder)?;
        let prior = prior_table(files);
        let text = Export { study: self, folder, has_prior_table: prior.is_some() }.problem_file()?;
        let mut contents = vec![("problem.toml", text.into_bytes()), ("sensors.csv", sensor_table(self))];
        contents.extend(prior.map(|table| ("prior.csv", table)));
        write_new(folder, &contents)
    }

    fn has_every_place(&self) -> bool {
        self.candidates.readings.iter().all(|reading| reading.position.is_some())
    }
}

struct Export<'a> {
    study: &'a Study,
    folder: &'a Path,
    has_prior_table: bool,
}

fn names<'a>(names: impl IntoIterator<Item = &'a String>) -> Value {
    Value::Array(names.into_iter().map(|name| name.as_str().into()).collect())
}

impl Export<'_> {
    /// The way from the new folder to a file of the study.
    fn path(&self, file: &Path) -> Result<Value> {
        let whole = |path: &Path| Path::new(".").join(path).canonicalize().map_err(|error| Error::in_file(path, error));
        let file = whole(&self.study.problem.source.beside(file))?;
        let relative = pathdiff::diff_paths(&file, whole(self.folder)?).unwrap_or(file);
        Ok(relative.to_string_lossy().as_ref().into())
    }

    fn problem_file(&self) -> Result<String> {
        let mut text = String::from("# What was assumed in reading the control file:\n");
        for assumption in &self.study.notes.assumptions {
            writeln!(text, "# - {}", assumption.replace(char::is_control, " ")).expect("a string takes any text");
        }
        let tables = [self.model()?, self.sensors()?, self.noise()?, self.utility()];
        Ok(text + "version = 1\n" + &tables.concat())
    }

    fn model(&self) -> Result<String> {
        let keys = &self.study.problem.keys.model;
        let Some(jacobian) = keys.jacobians.iter().flatten().next() else {
            return Ok(format!(
                "\n[model]\nkind = \"ensemble\"\nfile = {}\n",
                self.path(&keys.file.clone().unwrap_or_default())?
            ));
        };
        let prior = if self.has_prior_table {
            "\n[prior]\nfile = \"prior.csv\"  # in log10 for a log-transformed parameter, as the Jacobian is\n".into()
        } else {
            format!("control = {}  # for its correlated prior\n", self.path(&keys.control.clone().unwrap_or_default())?)
        };
        Ok(format!("\n[model]\nkind = \"sensitivities\"\njacobians = [{}]\n{prior}", self.path(jacobian)?))
    }

    fn sensors(&self) -> Result<String> {
        let (study, candidates) = (self.study, &self.study.candidates);
        let budget = study.budget().map_or(FIRST_BUDGET.min(candidates.open().len()), |budget| *budget.end());
        let installed = names(&candidates.names_of(&candidates.installed));
        let coordinates = study.problem.keys.sensors.coordinates.as_ref().filter(|_| !study.has_every_place());
        let coordinates = coordinates
            .map(|file| self.path(file))
            .transpose()?
            .map_or(String::new(), |path| format!("coordinates = {path}\n"));
        Ok(format!("\n[sensors]\nfile = \"sensors.csv\"\n{coordinates}budget = {budget}\ninstalled = {installed}\n"))
    }

    fn noise(&self) -> Result<String> {
        let (keys, readings) = (&self.study.problem.keys.noise, &self.study.candidates.readings);
        let std = keys.std.filter(|_| readings.iter().any(|reading| reading.std.is_none()));
        let std = std.map(|std| format!("std = {}  # where the table gives none\n", Value::from(std.ends().1)));
        let covariance = keys
            .covariance
            .as_ref()
            .map(|file| self.path(file))
            .transpose()?
            .map(|path| format!("covariance = {path}\n"));
        let lines: String = std.into_iter().chain(covariance).collect();
        Ok(if lines.is_empty() { lines } else { format!("\n[noise]\n{lines}") })
    }

    fn utility(&self) -> String {
        let forecasts = names(self.study.forecasts.iter().map(|forecast| &forecast.name));
        format!("\n[utility]\ncriterion = {}\nforecasts = {forecasts}\n", to_json(&self.study.problem.criterion()))
    }
}

fn table(rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.for_each(|row| writer.write_record(row).expect("the rows are equally long"));
    writer.into_inner().expect("memory takes any bytes")
}

fn sensor_table(study: &Study) -> Vec<u8> {
    let readings = &study.candidates.readings;
    let axes = readings[0].position.as_ref().filter(|_| study.has_every_place()).map_or(0, Vec::len);
    let has_std = readings.iter().any(|reading| reading.std.is_some());
    let headings =
        ["name", "group"].into_iter().chain(has_std.then_some("std")).chain(["x", "y", "z"].into_iter().take(axes));
    let row = |reading: &Reading| {
        let words =
            [&reading.name, reading.group.as_deref().unwrap_or_default()].map(|word| csv_text(word).into_owned());
        let std = has_std.then(|| reading.std.map_or(String::new(), |std| std.to_string()));
        words.into_iter().chain(std).chain(reading.position.iter().flatten().take(axes).map(f64::to_string)).collect()
    };
    table([headings.map(String::from).collect()].into_iter().chain(readings.iter().map(row)))
}

/// `None` unless the parameters are independent.
fn prior_table(files: &Files) -> Option<Vec<u8>> {
    let (mut rows, mut seen) = (vec![vec!["name".into(), "std".into()]], HashSet::new());
    for block in &files.prior()?.blocks {
        let Spread::Independent(deviations) = &block.spread else { return None };
        let new = block.names.as_ref()?.iter().zip(deviations).filter(|(name, _)| seen.insert(name.to_lowercase()));
        rows.extend(new.map(|(name, std)| vec![csv_text(name).into_owned(), std.to_string()]));
    }
    Some(table(rows.into_iter()))
}
