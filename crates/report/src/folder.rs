//! The files of an output folder.

use std::io;
use std::path::PathBuf;

use serde::Serialize;
use study::files::{prepare_folder, write_atomically};
use study::results::Fields;
use study::text::list;
use study::{Error, Inversion, Outcome};

use crate::{page, table};

const RESULT: &str = "result.json";
const DESIGN: &str = "design.csv";
const FIELDS: &str = "fields.vtu";
const REPORT: &str = "report.html";

/// A result as the command prints and stores it.
///
/// # Panics
///
/// If it has no form in JSON. Every result of a study has one.
pub fn json(result: &impl Serialize) -> String {
    serde_json::to_string_pretty(result).expect("results have only text for keys") + "\n"
}

/// A folder that is known to take files. Each is written whole or not at all.
#[derive(Debug, Clone)]
pub struct Folder(PathBuf);

impl Folder {
    /// Makes the folder, unless saving there would replace one of `inputs`. Do this before any long work.
    pub fn prepare(path: impl Into<PathBuf>, inputs: &[PathBuf]) -> Result<Self, Error> {
        let path = path.into();
        let outputs: Vec<_> =
            [RESULT, DESIGN, FIELDS, REPORT].iter().filter_map(|name| path.join(name).canonicalize().ok()).collect();
        if let Some(input) =
            inputs.iter().find(|input| input.canonicalize().is_ok_and(|input| outputs.contains(&input)))
        {
            let cause = "is an input, and the results would replace it; choose another folder for them";
            return Err(formats::Error::in_file(input, cause).into());
        }
        prepare_folder(&path)?;
        Ok(Self(path))
    }

    /// Where a study can [keep its samples](study::Options::with_cache).
    pub fn cache(&self) -> PathBuf {
        self.0.join("cache")
    }

    /// Where [`save`](Self::save) writes the HTML page.
    pub fn report(&self) -> PathBuf {
        self.0.join(REPORT)
    }

    /// Writes `result.json`, `design.csv`, `report.html` and, for fields on a mesh, `fields.vtu`.
    ///
    /// Gives the outcome as saved, which also warns of any other such file that an earlier result left here.
    pub fn save(&self, outcome: &Outcome) -> Result<Outcome, Error> {
        let mut outcome = outcome.clone();
        outcome.warnings.extend(self.leftovers(&[], outcome.fields.as_ref()));
        self.write_text(RESULT, &json(&outcome))?;
        write_atomically(&self.0.join(DESIGN), |file| Ok(table::write_design(file, &outcome)?))?;
        self.write_fields(outcome.fields.as_ref())?;
        self.write_text(REPORT, &page::html(&outcome))?;
        Ok(outcome)
    }

    /// As [`save`](Self::save), but only `result.json` and `fields.vtu`.
    pub fn save_inversion(&self, inversion: &Inversion) -> Result<Inversion, Error> {
        let mut inversion = inversion.clone();
        inversion.warnings.extend(self.leftovers(&[DESIGN, REPORT], inversion.fields.as_ref()));
        self.write_text(RESULT, &json(&inversion))?;
        self.write_fields(inversion.fields.as_ref())?;
        Ok(inversion)
    }

    fn leftovers(&self, unwritten: &[&str], fields: Option<&Fields>) -> Option<String> {
        let no_fields = fields.and_then(Fields::mesh).is_none().then_some(FIELDS);
        let stale: Vec<&str> =
            unwritten.iter().copied().chain(no_fields).filter(|name| self.0.join(name).exists()).collect();
        (!stale.is_empty())
            .then(|| format!("{} still holds {} from an earlier command", self.0.display(), list(&stale)))
    }

    fn write_text(&self, name: &str, text: &str) -> Result<(), Error> {
        write_atomically(&self.0.join(name), |file| file.write_all(text.as_bytes()))
    }

    fn write_fields(&self, fields: Option<&Fields>) -> Result<(), Error> {
        let Some((fields, mesh)) = fields.zip(fields.and_then(Fields::mesh)) else { return Ok(()) };
        let mut named: Vec<(&str, &[f64])> = fields.map.iter().map(|map| ("map", &map[..])).collect();
        named.push(("prior_mean", &fields.prior_mean));
        named.push(("prior_std", &fields.prior_std));
        named.push(("posterior_std", &fields.posterior_std));
        write_atomically(&self.0.join(FIELDS), |file| fem::vtu::write(file, mesh, &named).map_err(io::Error::other))
    }
}
