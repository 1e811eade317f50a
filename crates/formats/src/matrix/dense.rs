//! What every format is read into.

use std::collections::HashMap;
use std::path::Path;

use crate::error::{Error, Result};
use crate::faults::{Faults, Quoted};
use crate::names::composed;

/// 16 GB as `f64`.
const MAX_ENTRIES: u128 = 2_000_000_000;
pub(super) const BUFFER_BYTES: usize = 1 << 16;

/// PEST++ and MODFLOW write numbers at least this large for a failed run or a dry cell.
const FAILURE_MARK: f64 = 1e29;

/// How much of a file is read, and as what.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Want {
    Outline,
    Values,
    Runs,
}

/// A dense matrix, or an ensemble of them. It has at least one entry, and its names are distinct.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Matrix {
    /// The number of matrices.
    pub layers: usize,
    /// The number of rows of each.
    pub rows: usize,
    /// The number of columns of each.
    pub columns: usize,
    /// By layer, row and column, the last fastest.
    pub values: Vec<f64>,
    /// If the file has them.
    pub row_names: Option<Vec<String>>,
    /// If the file has them.
    pub column_names: Option<Vec<String>>,
    /// True for PEST's formats. The names keep the file's case even so.
    pub names_ignore_case: bool,
    /// The most characters of a row's name and of a column's, in a layout that cuts them short.
    pub name_widths: Option<[usize; 2]>,
    /// Whether the file shows itself to be an ensemble of runs.
    pub holds_runs: bool,
    pub(crate) is_text: bool,
}

impl Matrix {
    /// From memory, with its layers, rows and columns. Faults are reported under `label`, as for a file of that name.
    pub fn new(label: &Path, shape: [usize; 3], values: Vec<f64>, names: [Option<Vec<String>>; 2]) -> Result<Self> {
        let [_, rows, columns] = checked_shape(label, shape.map(|length| length as u64))?;
        let fits = |names: &Option<Vec<String>>, count| names.as_ref().is_none_or(|names| names.len() == count);
        if values.len() != shape.iter().product::<usize>() || !fits(&names[0], rows) || !fits(&names[1], columns) {
            return Err(Error::in_file(label, format!("has values or names that do not fit its shape, {shape:?}")));
        }
        let [row_names, column_names] =
            names.map(|names| Some(names?.iter().map(|name| composed(name).into()).collect()));
        Ok(Self { row_names, column_names, ..Self::unnamed(shape, values) })
    }

    /// What [`read_matrix`](crate::read_matrix) makes of a file with these contents.
    pub fn as_values(&self, label: &Path) -> Result<Self> {
        self.clone().checked(label, Want::Values)
    }

    /// The same for [`read_runs`](crate::read_runs).
    pub fn as_runs(&self, label: &Path) -> Result<Self> {
        self.clone().checked(label, Want::Runs)
    }

    /// The same for [`read_outline`](crate::read_outline).
    pub fn as_outline(&self, label: &Path) -> Result<Self> {
        let (row_names, column_names) = (self.row_names.clone(), self.column_names.clone());
        Self { values: Vec::new(), row_names, column_names, ..*self }.checked(label, Want::Outline)
    }

    pub(super) fn checked(mut self, path: &Path, want: Want) -> Result<Self> {
        let mut faults = Faults::new(path);
        let [row_width, column_width] = self.name_widths.unwrap_or([usize::MAX; 2]);
        if want == Want::Runs {
            self.values.iter_mut().filter(|value| value.abs() >= FAILURE_MARK).for_each(|value| *value = f64::NAN);
        } else {
            self.check_names("row", &self.row_names, row_width, &mut faults);
        }
        self.check_names("column", &self.column_names, column_width, &mut faults);
        if want == Want::Values {
            self.check_finite(&mut faults);
        }
        faults.finish().map(|()| self)
    }

    /// If the columns have the rows' names in another order, puts them in the rows' order. False if the names differ.
    pub fn align_columns_with_rows(&mut self) -> bool {
        let Some((rows, columns)) = self.row_names.as_ref().zip(self.column_names.as_ref()) else { return true };
        if rows == columns {
            return true;
        }
        let places: HashMap<String, usize> = columns.iter().map(|name| name.to_lowercase()).zip(0..).collect();
        let order: Option<Vec<usize>> = rows.iter().map(|name| places.get(&name.to_lowercase()).copied()).collect();
        let Some(order) = order.filter(|order| order.len() == places.len()) else { return false };
        self.keep_columns(&order);
        true
    }

    /// Keeps these distinct columns alone, in this order.
    pub fn keep_columns(&mut self, kept: &[usize]) {
        if kept.iter().copied().eq(0..self.columns) {
            return;
        }
        let rows = self.values.len() / self.columns;
        let mut entries = Vec::new();
        for row in 0..rows {
            entries.clear();
            entries.extend(kept.iter().map(|column| self.values[row * self.columns + column]));
            self.values[row * kept.len()..][..kept.len()].copy_from_slice(&entries);
        }
        self.values.truncate(rows * kept.len());
        self.column_names = self.column_names.take().map(|names| kept.iter().map(|&at| names[at].clone()).collect());
        self.columns = kept.len();
    }

    /// Exchanges the rows and the columns of each layer, with their names.
    pub fn transpose(&mut self) {
        let mut values = Vec::with_capacity(self.values.len());
        for layer in self.values.chunks_exact(self.rows * self.columns) {
            for column in 0..self.columns {
                values.extend(layer[column..].iter().step_by(self.columns));
            }
        }
        self.values = values;
        std::mem::swap(&mut self.rows, &mut self.columns);
        std::mem::swap(&mut self.row_names, &mut self.column_names);
        self.name_widths = self.name_widths.map(|[rows, columns]| [columns, rows]);
    }

    /// What to do about names that this layout has cut.
    pub fn cure_for_cut_names(&self) -> Option<String> {
        let [rows, columns] = self.name_widths?;
        Some(format!(
            "this layout cuts names to {rows} characters for rows and {columns} for columns, so save the matrix with pyEMU's `to_coo`"
        ))
    }

    /// The relative error that printing may have left in an entry, going by the most digits that any has. Up to four
    /// digits count as typed in, and so as exact, as a binary file's entries do.
    pub fn precision(&self) -> f64 {
        const MOST_TYPED_DIGITS: usize = 4;
        let digits = |value: &f64| {
            format!("{value:e}").bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count()
        };
        match self.is_text.then(|| self.values.iter().map(digits).max()).flatten() {
            Some(most) if most > MOST_TYPED_DIGITS => (0.5 * 0.1_f64.powi(most as i32 - 1)).max(f64::EPSILON),
            _ => f64::EPSILON,
        }
    }

    pub(super) fn unnamed([layers, rows, columns]: [usize; 3], values: Vec<f64>) -> Self {
        Self {
            layers,
            rows,
            columns,
            values,
            row_names: None,
            column_names: None,
            names_ignore_case: false,
            name_widths: None,
            holds_runs: false,
            is_text: false,
        }
    }

    fn check_names(&self, axis: &str, names: &Option<Vec<String>>, width: usize, faults: &mut Faults) {
        let mut first_places = HashMap::new();
        for (place, name) in (1..).zip(names.iter().flatten()) {
            let key = if self.names_ignore_case { name.to_lowercase() } else { name.clone() };
            let first = *first_places.entry(key).or_insert(place);
            if name.is_empty() {
                faults.add_for_file(format_args!("{axis} {place} has no name; give it one"));
            } else if name.contains(char::is_control) {
                faults.add_for_file(format_args!("the name of {axis} {place} is not text; export the file again"));
            } else if first != place {
                let cure = self.cure_for_cut_names().filter(|_| name.len() + 1 >= width).unwrap_or("rename one".into());
                let name = Quoted(name);
                faults.add_for_file(format_args!("{axis}s {first} and {place} are both named {name}; {cure}"));
            }
        }
    }

    fn check_finite(&self, faults: &mut Faults) {
        for (index, &value) in self.values.iter().enumerate().filter(|(_, value)| !value.is_finite()) {
            faults.add_for_file(NotFinite { matrix: self, index, value });
        }
    }
}

/// Worded only if it is listed, since a whole matrix may be NaN.
struct NotFinite<'a> {
    matrix: &'a Matrix,
    index: usize,
    value: f64,
}

impl std::fmt::Display for NotFinite<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Matrix { layers, rows, columns, row_names, column_names, .. } = self.matrix;
        if *layers > 1 {
            write!(f, "layer {}, ", self.index / (rows * columns) + 1)?;
        }
        let row = label(row_names.as_deref(), self.index / columns % rows);
        let column = label(column_names.as_deref(), self.index % columns);
        let counting = if row_names.is_none() { " (counting from 1)" } else { "" };
        write!(f, "row {row}, column {column}{counting} is {}; check the model run that made it", self.value)
    }
}

pub(super) fn label(names: Option<&[String]>, index: usize) -> String {
    names.map_or_else(|| (index + 1).to_string(), |names| Quoted(&names[index]).to_string())
}

/// Refuses a shape that is empty or over the limit.
pub(super) fn checked_shape(path: &Path, shape: [u64; 3]) -> Result<[usize; 3]> {
    let entries = shape.iter().fold(1, |product: u128, &length| product.saturating_mul(length.into()));
    let [layers, rows, columns] = shape;
    let size = if layers == 1 { format!("{rows} x {columns}") } else { format!("{layers} x {rows} x {columns}") };
    if entries == 0 {
        Err(Error::in_file(path, format!("holds an empty matrix ({size}); export it again")))
    } else if entries > MAX_ENTRIES {
        let cure = "leave out the rows that are neither readings nor forecasts";
        Err(Error::in_file(path, format!("{size} entries are over the limit of {MAX_ENTRIES}; {cure}")))
    } else {
        Ok(shape.map(|length| length as usize))
    }
}

/// The system commits the memory only as it is written.
pub(super) fn zeros(path: &Path, shape: [usize; 3]) -> Result<Vec<f64>> {
    let entries = shape.iter().product();
    bytemuck::try_zeroed_vec(entries).map_err(|()| {
        let gigabytes = entries as f64 * 8e-9;
        Error::in_file(path, format!("needs {gigabytes:.1} GB of memory, more than is free; use fewer rows"))
    })
}
