//! The output folder, and which files a result writes to it.

use std::path::PathBuf;

use serde::Serialize;
use study::files::{Batch, prepare_folder};
use study::results::Fields;
use study::text::list;
use study::{Error, Inversion, Outcome};

use crate::paraview::{self, FIELDS, SERIES};
use crate::{geojson, page, table};

const RESULT: &str = "result.json";
const DESIGN: &str = "design.csv";
const POINTS: &str = "design.geojson";
const PARAMETERS: &str = "parameters.csv";
const WORTH: &str = "worth.csv";
const REPORT: &str = "report.html";

/// Returns a result as the JSON text that the command prints and stores.
///
/// # Panics
///
/// This function panics if `result` has no form in JSON. Every result of a study has one.
pub fn json(result: &impl Serialize) -> String {
    serde_json::to_string_pretty(result).expect("results have only text for keys") + "\n"
}

/// An output folder that is known to be writable. Either all of a result's files are written to it, or none is.
#[derive(Debug, Clone)]
pub struct Folder(PathBuf);

impl Folder {
    /// Makes the folder, unless saving there would replace one of `inputs`. Call this before any long work.
    pub fn prepare(path: impl Into<PathBuf>, inputs: &[PathBuf]) -> Result<Self, Error> {
        let path = path.into();
        let existing_outputs: Vec<PathBuf> = [RESULT, DESIGN, POINTS, WORTH, PARAMETERS, FIELDS, SERIES, REPORT]
            .iter()
            .filter_map(|name| path.join(name).canonicalize().ok())
            .collect();
        for input in inputs {
            if let Ok(canonical) = input.canonicalize()
                && existing_outputs.contains(&canonical)
            {
                let cause = "is an input, and the results would replace it; choose another folder for them";
                return Err(formats::Error::in_file(input, cause).into());
            }
        }
        prepare_folder(&path)?;
        Ok(Self(path))
    }

    /// Returns the subfolder in which a study can [keep its samples](study::Options::with_cache).
    pub fn cache(&self) -> PathBuf {
        self.0.join("cache")
    }

    /// Returns the path to which [`save`](Self::save) writes the HTML page.
    pub fn report(&self) -> PathBuf {
        self.0.join(REPORT)
    }

    /// Writes `result.json`, `design.csv` and `report.html` and, where the outcome has what they hold, `worth.csv`,
    /// `parameters.csv`, `design.geojson`, `fields.vtu` and `state.pvd`. If one cannot be written, the folder stays as it was.
    ///
    /// Returns the outcome as it was saved. It has one more warning if an earlier command left one of those files here
    /// and this result does not replace it.
    pub fn save(&self, outcome: &Outcome) -> Result<Outcome, Error> {
        let mut outcome = outcome.clone();
        let has_worth = !outcome.worth.is_empty();
        let has_parameters = !outcome.parameters.is_empty();
        let optional = [(WORTH, has_worth), (PARAMETERS, has_parameters), (POINTS, outcome.projection.is_some())];
        let unwritten: Vec<&str> =
            optional.iter().filter(|(_, is_written)| !is_written).map(|(name, _)| *name).collect();
        if let Some(warning) = self.stale_files_warning(&unwritten, outcome.fields.as_ref()) {
            outcome.warnings.push(warning);
        }

        let mut batch = Batch::default();
        batch.add(&self.0.join(DESIGN), |file| Ok(table::write_design(file, &outcome)?))?;
        if has_worth {
            batch.add(&self.0.join(WORTH), |file| Ok(table::write_worth(file, &outcome)?))?;
        }
        if has_parameters {
            batch
                .add(&self.0.join(PARAMETERS), |file| Ok(table::write_parameter_errors(file, &outcome.parameters)?))?;
        }

        if let Some(projection) = &outcome.projection {
            let text = geojson::design(&outcome, projection)?;
            batch.add(&self.0.join(POINTS), |file| file.write_all(text.as_bytes()))?;
        }

        batch.add(&self.report(), |file| file.write_all(page::html(&outcome).as_bytes()))?;
        self.finish(batch, &outcome, outcome.fields.as_ref())?;
        Ok(outcome)
    }

    /// Saves an inversion as [`save`](Self::save) saves an outcome. It writes only `result.json` and the files for a
    /// mesh or, without a mesh, `parameters.csv`.
    pub fn save_inversion(&self, inversion: &Inversion) -> Result<Inversion, Error> {
        let mut inversion = inversion.clone();
        if let Some(warning) = self.stale_files_warning(&[DESIGN, POINTS, WORTH, REPORT], inversion.fields.as_ref()) {
            inversion.warnings.push(warning);
        }

        let mut batch = Batch::default();
        if let Some(fields) = &inversion.fields
            && fields.mesh().is_none()
        {
            batch.add(&self.0.join(PARAMETERS), |file| Ok(table::write_parameters(file, fields)?))?;
        }
        self.finish(batch, &inversion, inversion.fields.as_ref())?;
        Ok(inversion)
    }

    /// Warns of the files in the folder that a result will not replace: those named in `unwritten`, and the ParaView
    /// files for which `fields` has no data.
    fn stale_files_warning(&self, unwritten: &[&str], fields: Option<&Fields>) -> Option<String> {
        let mut stale = unwritten.to_vec();
        if fields.is_none_or(|fields| fields.mesh().is_none()) {
            stale.push(FIELDS);
        }
        if fields.is_none_or(|fields| fields.frames.is_empty()) {
            stale.push(SERIES);
        }
        stale.retain(|name| self.0.join(name).exists());
        if stale.is_empty() {
            return None;
        }
        Some(format!("{} still holds {} from an earlier command", self.0.display(), list(&stale)))
    }

    /// Adds the ParaView files and `result.json` to the batch, and then puts all its files in place.
    fn finish(&self, mut batch: Batch, result: &impl Serialize, fields: Option<&Fields>) -> Result<(), Error> {
        if let Some(fields) = fields {
            paraview::add_files(&mut batch, &self.0, fields)?;
        }
        batch.add(&self.0.join(RESULT), |file| file.write_all(json(result).as_bytes()))?;
        batch.commit()?;
        if let Some(fields) = fields {
            paraview::remove_later_frames(&self.0, fields);
        }
        Ok(())
    }
}
