//! Sparse rows with short indices, since every pass over a level is bound by the memory's bandwidth.

/// The entries of a row are in the order in which they were pushed.
#[derive(Debug, Clone)]
pub(super) struct Rows<T> {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Rows<T> {
    pub fn new() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, T)>) {
        for (column, value) in entries {
            self.columns.push(column as u32);
            self.values.push(value);
        }
        self.starts.push(self.columns.len());
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = (usize, T)> + ExactSizeIterator + Clone + '_ {
        let span = self.starts[row]..self.starts[row + 1];
        self.columns[span.clone()].iter().zip(&self.values[span]).map(|(&column, &value)| (column as usize, value))
    }

    /// The entries for which `convert`, given the row, the column and the value, returns a new value.
    pub fn select<U: Copy + Default>(&self, convert: impl Fn(usize, usize, T) -> Option<U>) -> Rows<U> {
        let mut selected = Rows::new();
        for row in 0..self.count() {
            selected.push_row(self.row(row).filter_map(|(column, value)| Some((column, convert(row, column, value)?))));
        }
        selected.columns.shrink_to_fit();
        selected.values.shrink_to_fit();
        selected
    }

    pub fn transposed(&self, width: usize) -> Self {
        let mut starts = vec![0; width + 1];
        for &column in &self.columns {
            starts[column as usize + 1] += 1;
        }
        for column in 0..width {
            starts[column + 1] += starts[column];
        }
        let mut next = starts.clone();
        let mut columns = vec![0; self.columns.len()];
        let mut values = vec![T::default(); self.columns.len()];
        for row in 0..self.count() {
            for (column, value) in self.row(row) {
                columns[next[column]] = row as u32;
                values[next[column]] = value;
                next[column] += 1;
            }
        }
        Self { starts, columns, values }
    }
}

impl Rows<f64> {
    pub fn diagonal(&self) -> Vec<f64> {
        let on_diagonal = |row| self.row(row).find(|&(column, _)| column == row).map_or(0.0, |(_, value)| value);
        (0..self.count()).map(on_diagonal).collect()
    }

    /// The product with a matrix that has `width` columns. Each of its rows is sorted.
    pub fn times(&self, right: &Self, width: usize) -> Self {
        let mut product = Self::new();
        let mut sum = RowSum::new(width);
        for row in 0..self.count() {
            for (middle, factor) in self.row(row) {
                right.row(middle).for_each(|(column, value)| sum.add(column, factor * value));
            }
            product.push_row(sum.drain());
        }
        product
    }
}

/// Gathers the terms of one sparse row.
pub(super) struct RowSum {
    values: Vec<Option<f64>>,
    columns: Vec<usize>,
}

impl RowSum {
    pub fn new(width: usize) -> Self {
        Self { values: vec![None; width], columns: Vec::new() }
    }

    #[inline(always)]
    pub fn add(&mut self, column: usize, term: f64) {
        match &mut self.values[column] {
            Some(sum) => *sum += term,
            empty => {
                *empty = Some(term);
                self.columns.push(column);
            }
        }
    }

    /// Gives the sums by rising column, and leaves the row empty.
    pub fn drain(&mut self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.columns.sort_unstable();
        self.columns.drain(..).filter_map(|column| Some((column, self.values[column].take()?)))
    }
}
