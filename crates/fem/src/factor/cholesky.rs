use std::ops::Range;
use std::sync::Arc;

use faer::dyn_stack::MemStack;
use faer::perm::PermRef;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::sparse::linalg::cholesky::{self as sparse, CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering};
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams};
use faer::{Par, Side};

use super::narrow::{Factorise, OVERHANG, Plan};
use super::triangular::Substitution;
use super::{Pattern, scratch, zeros};
use crate::block::{BATCH, SMALLEST_BATCH, aligned, interleave, separate, vectors_in, with_storage};
use crate::{Error, Matrix};

/// Supernodes merge up to each size while the fraction of stored zeros stays below its figure. Solves read those
/// zeros, so this is stricter than `faer`'s default.
const RELAXATION: &[(usize, f64)] = &[(4, 1.0), (8, 0.4), (16, 0.2), (48, 0.1), (usize::MAX, 0.05)];

/// Below this many unknowns, nested dissection takes longer to find than it saves.
const SMALLEST_DISSECTION: usize = 10_000;

/// The ordering and the structure of the Cholesky factor, for every matrix with one symmetric pattern.
///
/// Clones share the analysis.
#[derive(Debug, Clone)]
pub struct SymbolicCholesky(Arc<Analysis>);

#[derive(Debug)]
pub(super) struct Analysis {
    pub pattern: Pattern,
    symbolic: sparse::SymbolicCholesky<usize>,
    /// Where each unknown stands in the factor.
    pub places: Vec<u32>,
    pub supernodes: Vec<Supernode>,
    /// The rows of each supernode in turn: its own columns first, then those below, rising.
    pub rows: Vec<u32>,
    /// The supernode of each column.
    owners: Vec<u32>,
    narrow: Option<Plan>,
}

impl Analysis {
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

/// The factor `L` of a symmetric positive definite matrix `L Lᵀ`.
#[derive(Debug, Clone)]
pub struct Cholesky {
    pub(super) analysis: Arc<Analysis>,
    pub(super) values: Vec<f64>,
    /// `1 / L_jj`, since a division in each column would stall the solves.
    pub(super) reciprocals: Vec<f64>,
}

impl SymbolicCholesky {
    /// Analyses the pattern of `matrix`, which must be symmetric with both triangles stored. Its values are ignored.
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
        let mut analysis = Analysis { pattern, symbolic, places, supernodes, rows, owners, narrow: None };
        analysis.narrow = Plan::new(&analysis);
        Ok(Self(Arc::new(analysis)))
    }

    /// How many numbers each factor holds.
    pub fn factor_entries(&self) -> usize {
        self.0.symbolic.len_val()
    }

    /// Factors a symmetric positive definite matrix with the analysed pattern. Only one triangle is read.
    pub fn factor(&self, matrix: &Matrix) -> Result<Cholesky, Error> {
        let analysis @ Analysis { pattern, symbolic, supernodes, .. } = &*self.0;
        let transpose = pattern.transpose_of(matrix)?;
        let mut values = zeros(symbolic.len_val() + OVERHANG)?;
        let definite = match &analysis.narrow {
            Some(plan) => {
                pulp::Arch::new().dispatch(Factorise { analysis, plan, matrix: matrix.data(), values: &mut values })
            }
            None => {
                let mut memory = scratch(symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()))?;
                let (values, stack) = (&mut values[..symbolic.len_val()], MemStack::new(&mut memory));
                symbolic
                    .factorize_numeric_llt(
                        values,
                        transpose,
                        Side::Lower,
                        Default::default(),
                        Par::Seq,
                        stack,
                        Default::default(),
                    )
                    .is_ok()
            }
        };
        if !definite {
            return Err(Error::NotPositiveDefinite);
        }
        let diagonals =
            supernodes.iter().flat_map(|node| values[node.values.clone()].iter().step_by(node.rows.len() + 1));
        let reciprocals = diagonals.map(|diagonal| diagonal.recip()).collect();
        Ok(Cholesky { analysis: self.0.clone(), values, reciprocals })
    }
}

impl Cholesky {
    /// Replaces each right-hand side of `block` by its solution.
    pub fn solve(&self, block: &mut [f64]) -> Result<(), Error> {
        let size = self.analysis.pattern.size();
        vectors_in(block, size)?;
        with_storage(|storage| {
            for batch in block.chunks_mut(BATCH * size) {
                if batch.len() < SMALLEST_BATCH * size {
                    batch.chunks_exact_mut(size).for_each(|vector| self.solve_batch::<1>(vector, storage));
                } else {
                    self.solve_batch::<BATCH>(batch, storage);
                }
            }
        });
        Ok(())
    }

    fn solve_batch<const WIDTH: usize>(&self, batch: &mut [f64], storage: &mut Vec<f64>) {
        let places = &self.analysis.places;
        let lanes = aligned::<WIDTH>(storage, places.len());
        interleave(batch, lanes, |unknown| places[unknown] as usize);
        pulp::Arch::new().dispatch(Substitution { factor: self, x: lanes });
        separate(lanes, batch, |unknown| places[unknown] as usize);
    }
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
