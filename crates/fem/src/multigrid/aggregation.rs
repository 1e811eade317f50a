//! Groups of strongly coupled unknowns, each of which becomes one unknown of the next level.

use super::rows::Rows;

/// A coupling is strong if it is at least this share of the strongest.
const STRONG: f64 = 0.25;

/// Relaxation alone settles an unknown whose couplings, in size, sum to less than this share of its diagonal entry.
const DOMINATED: f64 = 0.2;

/// Tells strong couplings from weak ones. Only a negative entry pulls two values together, so only that can be strong.
pub(super) struct Strength {
    /// The size of each row's most negative entry, or infinity for a row that needs no coarser level.
    strongest: Vec<f64>,
}

impl Strength {
    pub fn new(matrix: &Rows<f64>, diagonal: &[f64]) -> Self {
        let of_row = |row: usize| {
            let couplings = matrix.row(row).filter(|&(column, _)| column != row).map(|(_, value)| value);
            let total: f64 = couplings.clone().map(f64::abs).sum();
            let strongest = -couplings.fold(0.0, f64::min);
            if strongest > 0.0 && total > DOMINATED * diagonal[row] { strongest } else { f64::INFINITY }
        };
        Self { strongest: (0..matrix.count()).map(of_row).collect() }
    }

    /// Whether the value of `row` follows the one that this entry couples it to. In clay, a value follows the gravel beside it.
    pub fn follows(&self, row: usize, entry: f64) -> bool {
        -entry >= STRONG * self.strongest[row]
    }

    /// Whether the coupling is strong on the scale of both its ends. That between clay and gravel is not.
    fn binds(&self, row: usize, column: usize, entry: f64) -> bool {
        -entry >= STRONG * self.strongest[row].sqrt() * self.strongest[column].sqrt()
    }

    fn needs_aggregate(&self, row: usize) -> bool {
        self.strongest[row].is_finite()
    }
}

pub(super) struct Aggregates {
    /// Each unknown's aggregate, if it has one.
    pub owners: Vec<Option<u32>>,
    pub count: usize,
}

impl Aggregates {
    pub fn new(matrix: &Rows<f64>, strength: &Strength) -> Self {
        let mut aggregates = Self { owners: vec![None; matrix.count()], count: 0 };
        aggregates.claim_whole_neighbourhoods(matrix, strength);
        aggregates.join_neighbours(matrix, strength);
        aggregates.gather_the_rest(matrix, strength);
        aggregates
    }

    fn found(&mut self, members: impl Iterator<Item = usize>) {
        for member in members {
            self.owners[member].get_or_insert(self.count as u32);
        }
        self.count += 1;
    }

    fn claim_whole_neighbourhoods(&mut self, matrix: &Rows<f64>, strength: &Strength) {
        for row in 0..matrix.count() {
            if self.owners[row].is_some() {
                continue;
            }
            let neighbours = bound_to(matrix, strength, row);
            let is_free = neighbours.clone().all(|neighbour| self.owners[neighbour].is_none());
            if is_free && neighbours.clone().next().is_some() {
                self.found(neighbours.chain([row]));
            }
        }
    }

    /// Each unknown that is left joins the aggregate that pulls it most. None joins through another that has just joined,
    /// since aggregates would then grow into long chains.
    fn join_neighbours(&mut self, matrix: &Rows<f64>, strength: &Strength) {
        let founders = self.owners.clone();
        for row in (0..matrix.count()).filter(|&row| founders[row].is_none()) {
            let leaders =
                matrix.row(row).filter(|&(column, entry)| founders[column].is_some() && strength.follows(row, entry));
            self.owners[row] = leaders.min_by(|a, b| a.1.total_cmp(&b.1)).and_then(|(column, _)| founders[column]);
        }
    }

    fn gather_the_rest(&mut self, matrix: &Rows<f64>, strength: &Strength) {
        for row in 0..matrix.count() {
            if self.owners[row].is_none() && strength.needs_aggregate(row) {
                self.found(bound_to(matrix, strength, row).chain([row]));
            }
        }
    }
}

fn bound_to<'a>(matrix: &'a Rows<f64>, strength: &'a Strength, row: usize) -> impl Iterator<Item = usize> + Clone + 'a {
    matrix.row(row).filter(move |&(column, entry)| strength.binds(row, column, entry)).map(|(column, _)| column)
}
