//! What every format is read into.

use std::collections::HashMap;
use std::path::Path;

use crate::error::{Error, Result};
use crate::faults::{Faults, Quoted};

/// 16 GB as `f64`.
const MAX_ENTRIES: u128 = 2_000_000_000;
pub(super) const BUFFER_BYTES: usize = 1 << 16;

/// A dense matrix, or an ensemble of them. It has at least one entry, all are finite, and its names are distinct.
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
    pub(crate) is_text: bool,
}

impl Matrix {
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
            is_text: false,
        }
    }

    pub(super) fn check_names(&self, axis: &str, names: &Option<Vec<String>>, faults: &mut Faults) {
        let mut first_places = HashMap::new();
        for (place, name) in (1..).zip(names.iter().flatten()) {
            let key = if self.names_ignore_case { name.to_lowercase() } else { name.clone() };
            let first = *first_places.entry(key).or_insert(place);
            if name.is_empty() {
                faults.add_for_file(format_args!("{axis} {place} has no name; give it one"));
            } else if name.contains(char::is_control) {
                faults.add_for_file(format_args!("the name of {axis} {place} is not text; export the file again"));
            } else if first != place {
                let name = Quoted(name);
                faults.add_for_file(format_args!("{axis}s {first} and {place} are both named {name}; rename one"));
            }
        }
    }

    pub(super) fn check_finite(&self, faults: &mut Faults) {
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
