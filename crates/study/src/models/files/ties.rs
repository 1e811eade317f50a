//! Parameters that were fixed or tied after the Jacobian was filled, and so still have a column.

use formats::{Control, Matrix};

use crate::names::Names;
use crate::notes::Notes;
use crate::text::list;

/// A tied parameter's column, which adds to its parent's.
#[derive(Clone, Copy)]
pub struct Fold {
    from: usize,
    into: usize,
    /// The change in the tied parameter for a unit change in its parent, both as the Jacobian has them.
    factor: f64,
}

/// What the control file says of the columns that are no longer adjustable.
#[derive(Default)]
pub struct Ties {
    pub folds: Vec<Fold>,
    /// The columns of fixed and tied parameters, in rising order. They have no uncertainty of their own.
    pub idle: Vec<usize>,
}

impl Ties {
    /// `governed` says of each column whether the control file has the say over its parameter.
    pub fn find(control: &Control, columns: &Names, governed: &[bool], notes: &mut Notes) -> Self {
        let mut ties = Self::default();
        let mut pairs = Vec::new();
        for parameter in control.parameters.iter().filter(|parameter| !parameter.is_adjustable) {
            let Some(from) = columns.place(&parameter.name).filter(|&column| governed[column]) else { continue };
            ties.idle.push(from);
            let Some(tie) = parameter.tie else { continue };
            let parent = &control.parameters[tie.parent];
            if let Some(into) = columns.place(&parent.name).filter(|_| parent.is_adjustable) {
                // A constant ratio is a constant difference of logarithms.
                ties.folds.push(Fold { from, into, factor: if parent.is_log { 1.0 } else { tie.ratio } });
                pairs.push(format!("{} to {}", parameter.name, parent.name));
            }
        }
        ties.idle.sort_unstable();
        if !pairs.is_empty() {
            notes.assume(format!(
                "a tied parameter that has a column moves with its parent, and had its parent's transformation: {}",
                list(&pairs)
            ));
        }
        ties
    }

    pub fn is_idle(&self, column: usize) -> bool {
        self.idle.binary_search(&column).is_ok()
    }

    /// Adds each tied parameter's column to its parent's.
    pub fn fold(&self, matrix: &mut Matrix) {
        for row in matrix.values.chunks_exact_mut(matrix.columns) {
            for fold in &self.folds {
                row[fold.into] += fold.factor * row[fold.from];
            }
        }
    }
}
