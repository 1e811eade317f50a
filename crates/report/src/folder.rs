//! The files of an output folder.

use std::path::PathBuf;

use serde::Serialize;
use study::files::{Batch, prepare_folder};
use study::results::Fields;
use study::text::list;
use study::{Error, Inversion, Outcome};

use crate::paraview::{self, FIELDS, SERIES};
use crate::{page, table};

const RESULT: &str = "result.json";
const DESIGN: &str = "design.csv";
const PARAMETERS: &str = "parameters.csv";
const WORTH: &str = "worth.csv";
const REPORT: &str = "report.html";

/// A result as the command prints and stores it.
///
/// # Panics
///
/// If it has no form in JSON. Every result of a study has one.
pub fn json(result: &impl Serialize) -> String {
    serde_json::to_string_pretty(result).expect("results have only text for keys") + "\n"
}

/// A folder that is known to take files. A result's are written all or none.
#[derive(Debug, Clone)]
pub struct Folder(PathBuf);

impl Folder {
    /// Makes the folder, unless saving there would replace one of `inputs`. Do this before any long work.
    pub fn prepare(path: impl Into<PathBuf>, inputs: &[PathBuf]) -> Result<Self, Error> {
        let path = path.into();
        let outputs: Vec<_> = [RESULT, DESIGN, WORTH, PARAMETERS, FIELDS, SERIES, REPORT]
            .iter()
            .filter_map(|name| path.join(name).canonicalize().ok())
            .collect();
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

    /// Writes `result.json`, `design.csv`, `worth.csv`, `report.html` and, for a mesh, `fields.vtu` and `state.pvd`. If one
    /// cannot be written, the folder stays as it was.
    ///
    /// Gives the outcome as saved, which also warns of any other such file that an earlier result left here.
    pub fn save(&self, outcome: &Outcome) -> Result<Outcome, Error> {
        let (mut outcome, mut batch) = (outcome.clone(), Batch::default());
        let no_worth = if outcome.worth.is_empty() { &[WORTH][..] } else { &[] };
        outcome.warnings.extend(self.leftovers(no_worth, outcome.fields.as_ref()));
        batch.add(&self.0.join(DESIGN), |file| Ok(table::write_design(file, &outcome)?))?;
        if !outcome.worth.is_empty() {
            batch.add(&self.0.join(WORTH), |file| Ok(table::write_worth(file, &outcome)?))?;
        }
        batch.add(&self.report(), |file| file.write_all(page::html(&outcome).as_bytes()))?;
        self.finish(batch, &outcome, outcome.fields.as_ref())?;
        Ok(outcome)
    }

    /// As [`save`](Self::save), but only `result.json` and the files for a mesh or, without one, `parameters.csv`.
    pub fn save_inversion(&self, inversion: &Inversion) -> Result<Inversion, Error> {
        let mut inversion = inversion.clone();
        inversion.warnings.extend(self.leftovers(&[DESIGN, WORTH, REPORT], inversion.fields.as_ref()));
        let mut batch = Batch::default();
        if let Some(fields) = inversion.fields.as_ref().filter(|fields| fields.mesh().is_none()) {
            batch.add(&self.0.join(PARAMETERS), |file| Ok(table::write_parameters(file, fields)?))?;
        }
        self.finish(batch, &inversion, inversion.fields.as_ref())?;
        Ok(inversion)
    }

    fn leftovers(&self, unwritten: &[&str], fields: Option<&Fields>) -> Option<String> {
        let no_fields = fields.and_then(Fields::mesh).is_none().then_some(FIELDS);
        let no_states = fields.is_none_or(|fields| fields.frames.is_empty()).then_some(SERIES);
        let stale =
            unwritten.iter().copied().chain(no_fields).chain(no_states).filter(|name| self.0.join(name).exists());
        let stale: Vec<&str> = stale.collect();
        (!stale.is_empty())
            .then(|| format!("{} still holds {} from an earlier command", self.0.display(), list(&stale)))
    }

    fn finish(&self, mut batch: Batch, result: &impl Serialize, fields: Option<&Fields>) -> Result<(), Error> {
        fields.map(|fields| paraview::add(&mut batch, &self.0, fields)).transpose()?;
        batch.add(&self.0.join(RESULT), |file| file.write_all(json(result).as_bytes()))?;
        batch.commit()?;
        fields.into_iter().for_each(|fields| paraview::remove_later_frames(&self.0, fields));
        Ok(())
    }
}
