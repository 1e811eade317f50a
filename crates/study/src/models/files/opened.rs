//! A file of a scenario, known by its shape and its names.

use std::path::{Path, PathBuf};

use formats::{Control, Matrix};

use super::footprint::FileShape;
use crate::error::{Error, Result};
use crate::names::Names;
use crate::notes::Notes;
use crate::problem::Source;
use crate::spec::Spec;

#[derive(Clone)]
pub struct OpenFile {
    pub path: PathBuf,
    /// The file's matrix. Only for runs does it hold the values yet.
    pub matrix: Matrix,
    pub is_runs: bool,
    /// The rows that other files add after this one's own. The matrix counts and names them already.
    pub loans: Vec<Loan>,
}

/// Some rows of another Jacobian.
#[derive(Clone)]
pub struct Loan {
    pub path: PathBuf,
    pub rows: Vec<usize>,
    /// Where each of its columns goes.
    pub columns: Vec<usize>,
}

impl OpenFile {
    pub fn runs(spec: &Spec, source: &Source, path: &Path) -> Result<Self> {
        let mut matrix = source.runs(path)?;
        if matrix.layers > 1 {
            return Err(Error::in_file(path, "has three dimensions; reshape it to (runs, readings)"));
        }
        if has_outputs_as_rows(spec, &matrix) {
            matrix.transpose();
            matrix = matrix.as_runs(path)?;
        }
        Ok(Self { path: path.to_owned(), matrix, is_runs: true, loans: Vec::new() })
    }

    /// Opens a file of Jacobians or of Gram matrices.
    pub fn matrix(source: &Source, path: &Path) -> Result<Self> {
        let matrix = source.outline(path)?;
        if matrix.holds_runs || has_base_run(&matrix) {
            let cure = "give it as `file`, with kind = \"ensemble\" and no [prior]";
            return Err(Error::in_file(path, format!("is an ensemble of runs, and no Jacobian; {cure}")));
        }
        Ok(Self { path: path.to_owned(), matrix, is_runs: false, loans: Vec::new() })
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

    /// Reads the Jacobian's values, with the rows that it borrows.
    pub fn values(&self, source: &Source) -> Result<Matrix> {
        let own = source.matrix(&self.path)?;
        if self.loans.is_empty() {
            return Ok(own);
        }
        let width = self.matrix.columns;
        let mut borrowed = Vec::new();
        for loan in &self.loans {
            let lender = source.matrix(&loan.path)?;
            for row in &loan.rows {
                let mut entries = vec![0.0; width];
                for (&column, &value) in loan.columns.iter().zip(&lender.values[row * lender.columns..]) {
                    entries[column] = value;
                }
                borrowed.extend(entries);
            }
        }
        let mut matrix = self.matrix.clone();
        for layer in own.values.chunks_exact(own.rows * own.columns) {
            for row in layer.chunks_exact(own.columns) {
                matrix.values.extend(row.iter().chain(std::iter::repeat(&0.0)).take(width));
            }
            matrix.values.extend(&borrowed);
        }
        Ok(matrix)
    }

    /// The names of the rows that it borrows.
    pub fn borrowed_names(&self) -> &[String] {
        let names = self.output_names().unwrap_or_default();
        let borrowed: usize = self.loans.iter().map(|loan| loan.rows.len()).sum();
        &names[names.len() - borrowed..]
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

/// Whether the names that the problem knows stand beside the rows of an ensemble, and not above its columns.
fn has_outputs_as_rows(spec: &Spec, matrix: &Matrix) -> bool {
    let observed = spec.control.iter().flat_map(|control| &control.observations).map(|observation| &observation.name);
    let declared = spec.forecasts.declared.iter().map(|forecast| &forecast.name);
    let known = Names::new(observed.chain(declared).chain(spec.forecasts.chosen.iter().flatten()).cloned().collect());
    // A run's number is no evidence.
    let is_known = |name: &String| name.parse::<u32>().is_err() && name != "base" && known.has_in_any_case(name);
    matrix.row_names.iter().flatten().any(is_known)
        && !matrix.column_names.iter().flatten().any(|name| known.has_in_any_case(name))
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
