//! A file of a scenario, known by its shape and its names.

use std::path::{Path, PathBuf};

use formats::{Control, Matrix};

use super::footprint::FileShape;
use crate::error::{Error, Result};
use crate::notes::Notes;
use crate::problem::Source;

pub struct OpenFile {
    pub path: PathBuf,
    /// The file's matrix. Only for runs does it hold the values yet.
    pub matrix: Matrix,
    pub is_runs: bool,
}

impl OpenFile {
    pub fn runs(source: &Source, path: &Path) -> Result<Self> {
        let matrix = source.runs(path)?;
        if matrix.layers > 1 {
            return Err(Error::in_file(path, "has three dimensions; reshape it to (runs, readings)"));
        }
        Ok(Self { path: path.to_owned(), matrix, is_runs: true })
    }

    /// Opens a file of Jacobians or of Gram matrices.
    pub fn matrix(source: &Source, path: &Path) -> Result<Self> {
        let matrix = source.outline(path)?;
        if matrix.holds_runs || has_base_run(&matrix) {
            let cure = "give it as `file`, with kind = \"ensemble\" and no [prior]";
            return Err(Error::in_file(path, format!("is an ensemble of runs, and no Jacobian; {cure}")));
        }
        Ok(Self { path: path.to_owned(), matrix, is_runs: false })
    }

    /// Takes a matrix without names that has the control file's shape to be in that file's order.
    pub fn name_by(&mut self, control: &Control, notes: &mut Notes) {
        let mut outputs: Vec<String> =
            control.observations.iter().map(|observation| observation.name.clone()).collect();
        if control.has_prior_information && !self.is_runs {
            outputs.extend((outputs.len()..self.outputs()).map(|row| format!("prior information {row}")));
        }
        if self.output_names().is_none() && outputs.len() == self.outputs() {
            notes.warn(format!(
                "{} has no names, so its {}s are taken in the control file's order; PEST's own may differ, so give it names",
                self.path.display(),
                self.axis()
            ));
            let names = if self.is_runs { &mut self.matrix.column_names } else { &mut self.matrix.row_names };
            *names = Some(outputs);
        }
        let parameters = adjustable_names(control);
        if !self.is_runs && parameters.len() == self.matrix.columns {
            self.matrix.column_names.get_or_insert(parameters);
        }
    }

    /// How many readings and forecasts the file has.
    pub fn outputs(&self) -> usize {
        if self.is_runs { self.matrix.columns } else { self.matrix.rows }
    }

    pub fn output_names(&self) -> Option<&[String]> {
        if self.is_runs { self.matrix.column_names.as_deref() } else { self.matrix.row_names.as_deref() }
    }

    /// The word for an output in this file.
    pub fn axis(&self) -> &'static str {
        if self.is_runs { "column" } else { "row" }
    }

    pub fn shape(&self) -> FileShape {
        let width = if self.is_runs { self.matrix.rows } else { self.matrix.columns };
        FileShape { layers: self.matrix.layers, outputs: self.outputs(), width }
    }

    /// The cure for a name that is missing only because the file's format has cut it.
    pub fn cure_if_cut(&self, name: &str, is_row: bool) -> Option<String> {
        let [of_rows, of_columns] = self.matrix.name_widths?;
        let width = if is_row { of_rows } else { of_columns };
        if name.len() > width { self.matrix.cure_for_cut_names() } else { None }
    }
}

pub fn adjustable_names(control: &Control) -> Vec<String> {
    let adjustable = control.parameters.iter().filter(|parameter| parameter.is_adjustable);
    adjustable.map(|parameter| parameter.name.clone()).collect()
}

/// PESTPP-IES numbers its runs, and names the last `base`.
fn has_base_run(matrix: &Matrix) -> bool {
    let Some([others @ .., last]) = matrix.row_names.as_deref() else { return false };
    last.eq_ignore_ascii_case("base") && others.len() > 1 && others.iter().all(|name| name.parse::<u32>().is_ok())
}
