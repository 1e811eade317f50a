//! The steps that match any scenario's files to the problem.

use std::path::PathBuf;

use formats::Control;

use super::borrowed;
use super::footprint::FileForward;
use super::grams::Grams;
use super::jacobians::Jacobians;
use super::matcher::Matcher;
use super::opened::OpenFile;
use super::prior::PriorSource;
use super::rows::FileOutputs;
use super::runs::{RunTable, blank_codes, leave_out_blank};
use crate::error::Result;
use crate::layout::{Available, Forecasts, Layout, Listing, Outputs};
use crate::models::building::{ModelBuilder, ModelSpec, Opened};
use crate::models::forward::Forward;
use crate::notes::Notes;
use crate::pest_folder::{control_beside, doubt_about_runs};
use crate::plan::memory::Demand;
use crate::problem::Source;
use crate::spec::Spec;

pub struct FileModels {
    pub scenarios: Vec<FileScenario>,
}

pub struct FileScenario {
    pub source: Source,
    pub contents: Contents,
}

/// The files of one scenario.
pub enum Contents {
    /// There is at least one path.
    Jacobians {
        paths: Vec<PathBuf>,
        prior: PriorSource,
    },
    Grams(PathBuf),
    Runs(PathBuf),
}

impl FileScenario {
    fn open(&self, spec: &Spec) -> Result<Vec<OpenFile>> {
        match &self.contents {
            Contents::Jacobians { paths, .. } => {
                paths.iter().map(|path| OpenFile::matrix(&self.source, path)).collect()
            }
            Contents::Grams(path) => Ok(vec![OpenFile::matrix(&self.source, path)?]),
            Contents::Runs(path) => Ok(vec![OpenFile::runs(spec, &self.source, path)?]),
        }
    }

    fn matched(
        &self,
        files: &[OpenFile],
        matcher: &mut Matcher<'_>,
        notes: &mut Notes,
    ) -> Result<Box<dyn FileForward>> {
        Ok(match &self.contents {
            Contents::Jacobians { prior, .. } => Box::new(Jacobians::new(files, prior, &self.source, matcher, notes)?),
            Contents::Grams(_) => Box::new(Grams::new(&files[0], &self.source, matcher, notes)?),
            Contents::Runs(_) => Box::new(RunTable::new(&files[0], &self.source, matcher, notes)?),
        })
    }
}

/// The first file of the first scenario, which says what outputs there are.
struct FirstFile<'a> {
    file: &'a OpenFile,
    /// A control file that the problem does not name, but that lies beside its Jacobian.
    hint: Option<&'a Control>,
}

impl Available for FirstFile<'_> {
    fn names(&self) -> Option<&[String]> {
        self.file.output_names()
    }

    fn every_reading(&self, spec: &Spec, forecasts: &Forecasts, notes: &mut Notes) -> Result<Listing> {
        let outputs = FileOutputs::of(self.file);
        Ok(outputs.listing(&outputs.forecasts(forecasts, &spec.source)?, self.hint, notes))
    }
}

impl ModelSpec for FileModels {
    fn open(self: Box<Self>, spec: &Spec, notes: &mut Notes) -> Result<Opened> {
        let opened = self.scenarios.iter().map(|scenario| scenario.open(spec)).collect::<Result<Vec<_>>>()?;
        let mut files = Vec::new();
        for mut own in opened {
            if let Some(control) = &spec.control {
                for file in &mut own {
                    file.name_by(control, notes);
                }
            }
            for file in own.iter_mut().filter(|file| file.is_runs) {
                blank_codes(file, notes);
            }

            files.push(borrowed::attach(spec, own, notes)?);
        }
        let first = &files[0][0];
        let hint = if spec.control.is_none() && !first.is_runs { control_beside(&first.path, notes) } else { None };
        let forecasts = Forecasts::find_among(spec, first.output_names(), first.borrowed_names())?;
        let mut outputs = Outputs::list(spec, forecasts, &FirstFile { file: first, hint: hint.as_ref() }, notes)?;
        for file in files.iter().flatten().filter(|file| file.is_runs) {
            if let Some(doubt) = doubt_about_runs(&file.path, spec.control.as_ref()) {
                notes.warn(doubt);
            }
            leave_out_blank(file, &mut outputs, &spec.source, notes);
        }

        let mut matcher = Matcher::new(&outputs, spec.control.as_ref(), hint.as_ref());
        let mut forwards = Vec::new();
        for (scenario, files) in self.scenarios.iter().zip(&files) {
            forwards.push(scenario.matched(files, &mut matcher, notes)?);
        }
        Ok(Opened { outputs, builder: Box::new(Matched(forwards)) })
    }
}

/// Each scenario's files. Nothing is left to build, since they are read only when samples are asked for.
struct Matched(Vec<Box<dyn FileForward>>);

impl ModelBuilder for Matched {
    fn memory(&self, spec: &Spec, layout: &Layout) -> Demand {
        Demand {
            for_inversion: None,
            bytes: self.0.iter().map(|files| files.footprint().bytes(spec, layout.output_count())).sum(),
            samples: self.0.iter().map(|files| files.footprint().samples()).sum(),
            cure: "use fewer Jacobians, fewer rows, or a smaller prior covariance",
        }
    }

    fn build(self: Box<Self>, _: &Spec, _: &Layout, _: &mut Notes) -> Result<Vec<Box<dyn Forward>>> {
        Ok(self.0.into_iter().map(|files| files as Box<dyn Forward>).collect())
    }
}
