//! The ordering of a symmetric pattern, and the structure of its Cholesky factor.

use std::ops::Range;

use faer::Side;
use faer::perm::PermRef;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::sparse::linalg::cholesky::{self as sparse, CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering};
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams};

use super::pattern::Pattern;
use crate::{Error, Matrix};

/// Supernodes merge up to each size while the fraction of stored zeros stays below its figure. Solves read those
/// zeros, so this is stricter than `faer`'s default.
const RELAXATION: &[(usize, f64)] = &[(4, 1.0), (8, 0.4), (16, 0.2), (48, 0.1), (usize::MAX, 0.05)];

/// Below this many unknowns, nested dissection takes longer to find than it saves.
const SMALLEST_DISSECTION: usize = 10_000;

#[derive(Debug)]
pub(super) struct Analysis {
    pub pattern: Pattern,
    pub symbolic: sparse::SymbolicCholesky<usize>,
    /// Where each unknown stands in the factor.
    pub places: Vec<u32>,
    pub supernodes: Vec<Supernode>,
    /// The rows of each supernode in turn: its own columns first, then those below, rising.
    pub rows: Vec<u32>,
    /// The supernode of each column.
    owners: Vec<u32>,
}

impl Analysis {
    pub fn new(matrix: &Matrix) -> Result<Self, Error> {
        let pattern = Pattern::of(matrix)?;
        if matrix.iter().any(|(_, (row, column))| matrix.nnz_index(column, row).is_none()) {
            return Err(Error::Pattern);
        }
        let mut symbolic = analyse(&pattern, SymmetricOrdering::Amd)?;
        if let Some(order) = nested_dissection(&pattern) {
            let mut places = vec![0; order.len()];
            for (place, &unknown) in order.iter().enumerate() {
                places[unknown] = place;
            }
            let dissected =
                analyse(&pattern, SymmetricOrdering::Custom(PermRef::new_checked(&order, &places, order.len())))?;
            if dissected.len_val() < symbolic.len_val() {
                symbolic = dissected;
            }
        }
        let places =
            symbolic.perm().expect("an ordering was asked for").arrays().1.iter().map(|&place| place as u32).collect();
        let SymbolicCholeskyRaw::Supernodal(structure) = symbolic.raw() else {
            unreachable!("supernodes were asked for");
        };
        let (supernodes, rows) = supernodes(structure);
        let owners =
            (0..).zip(&supernodes).flat_map(|(index, node)| node.columns.clone().map(move |_| index)).collect();
        Ok(Self { pattern, symbolic, places, supernodes, rows, owners })
    }

    /// The row and the column in the factor's ordering of each entry of the matrix.
    pub fn entries(&self) -> impl Iterator<Item = (u32, u32)> {
        let row = move |(unknown, &i)| self.pattern.0.row_idx_of_col(unknown).map(move |other| (i, self.places[other]));
        self.places.iter().enumerate().flat_map(row)
    }

    /// Where some rows of one column lie in a factor's values. They must rise, and be in the column's structure.
    pub fn addresses(&self, column: u32, wanted: &[u32]) -> impl Iterator<Item = usize> {
        let node = &self.supernodes[self.owners[column as usize] as usize];
        let rows = &self.rows[node.rows.clone()];
        let top = node.values.start + (column as usize - node.columns.start) * rows.len();
        let mut at = wanted.first().map_or(0, |&first| rows.partition_point(|&row| row < first));
        wanted.iter().map(move |&row| {
            while rows[at] < row {
                at += 1;
            }
            top + at
        })
    }

    /// Where an entry, or its mirror image, lies in a factor's values.
    pub fn address(&self, i: u32, j: u32) -> usize {
        self.addresses(i.min(j), &[i.max(j)]).sum()
    }
}

/// Adjacent columns of the factor with one structure, stored as a dense matrix by columns.
#[derive(Debug)]
pub(super) struct Supernode {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    pub values: Range<usize>,
}

fn analyse(
    pattern: &Pattern,
    ordering: SymmetricOrdering<'_, usize>,
) -> Result<sparse::SymbolicCholesky<usize>, Error> {
    let parameters = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
        supernodal_params: SymbolicSupernodalParams { relax: Some(RELAXATION) },
        ..Default::default()
    };
    sparse::factorize_symbolic_cholesky(pattern.0.as_ref(), Side::Lower, ordering, parameters)
        .map_err(|_| Error::OutOfMemory)
}

/// The unknown at each place, or `None` where minimum degree has to serve.
fn nested_dissection(pattern: &Pattern) -> Option<Vec<usize>> {
    if pattern.size() < SMALLEST_DISSECTION {
        return None;
    }
    let narrow = |indices: &[usize]| indices.iter().map(|&index| i32::try_from(index).ok()).collect::<Option<Vec<_>>>();
    let (starts, rows) = (narrow(pattern.0.col_ptr())?, narrow(pattern.0.row_idx())?);
    let order = feral_metis::metis_order(&feral_metis::CscPattern::new(pattern.size(), &starts, &rows)?).ok()?;
    Some(order.into_iter().map(|unknown| unknown as usize).collect())
}

fn supernodes(structure: &SymbolicSupernodalCholesky<usize>) -> (Vec<Supernode>, Vec<u32>) {
    let (mut supernodes, mut rows) = (Vec::new(), Vec::new());
    for node in 0..structure.n_supernodes() {
        let columns = structure.supernode_begin()[node]..structure.supernode_end()[node];
        let first_row = rows.len();
        rows.extend(columns.clone().chain(structure.supernode(node).pattern().iter().copied()).map(|row| row as u32));
        let values = structure.col_ptr_for_val()[node]..structure.col_ptr_for_val()[node + 1];
        supernodes.push(Supernode { columns, rows: first_row..rows.len(), values });
    }
    (supernodes, rows)
}
