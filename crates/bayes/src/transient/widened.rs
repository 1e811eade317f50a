//! A Jacobian in the field, with a few columns more.

use crate::dense::{add_scaled, dot};
use crate::error::{check_length, check_readings, vectors_in};
use crate::{Error, Linearization};

/// A linearisation in the field and in the scalars that follow it.
pub(super) struct Widened<L> {
    in_field: L,
    vertices: usize,
    scalars: usize,
    /// The derivatives of the readings in each scalar, as a block.
    columns: Vec<f64>,
}

impl<L: Linearization> Widened<L> {
    /// Joins the `columns` of this many `scalars` to a linearisation, which stays as it is if there are none.
    pub fn boxed<'a>(in_field: L, vertices: usize, scalars: usize, columns: Vec<f64>) -> Box<dyn Linearization + 'a>
    where
        L: 'a,
    {
        if scalars == 0 { Box::new(in_field) } else { Box::new(Self { in_field, vertices, scalars, columns }) }
    }

    fn parameters(&self) -> usize {
        self.vertices + self.scalars
    }

    fn column(&self, scalar: usize) -> &[f64] {
        let readings = self.values().len();
        &self.columns[scalar * readings..][..readings]
    }

    /// Moves the fields at the start of `block` apart, and fills each gap with an `entry` for its vector and each scalar.
    /// Working in place spares a second copy of what may be the whole Jacobian.
    fn spread(&self, block: &mut [f64], entry: impl Fn(usize, usize) -> f64) {
        for vector in (0..block.len() / self.parameters()).rev() {
            let start = vector * self.parameters();
            block.copy_within(vector * self.vertices..(vector + 1) * self.vertices, start);
            for scalar in 0..self.scalars {
                block[start + self.vertices + scalar] = entry(vector, scalar);
            }
        }
    }
}

impl<L: Linearization> Linearization for Widened<L> {
    fn values(&self) -> &[f64] {
        self.in_field.values()
    }

    fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), Error> {
        vectors_in(directions, self.parameters())?;
        let directions = directions.chunks_exact(self.parameters());
        let fields: Vec<f64> = directions.clone().flat_map(|direction| &direction[..self.vertices]).copied().collect();
        self.in_field.apply(&fields, out)?;
        for (direction, changes) in directions.zip(out.chunks_exact_mut(self.values().len().max(1))) {
            for (scalar, &step) in direction[self.vertices..].iter().enumerate() {
                add_scaled(changes, step, self.column(scalar));
            }
        }
        Ok(())
    }

    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), Error> {
        let readings = self.values().len();
        let count = vectors_in(weights, readings)?;
        check_length("the output", count * self.parameters(), out.len())?;
        self.in_field.apply_transpose(weights, &mut out[..count * self.vertices])?;
        self.spread(out, |vector, scalar| dot(&weights[vector * readings..][..readings], self.column(scalar)));
        Ok(())
    }

    fn add_rows(&self, readings: &[usize], rows: &mut [f64]) -> Result<bool, Error> {
        check_readings(readings, self.values().len())?;
        check_length("the rows", readings.len() * self.parameters(), rows.len())?;
        if !self.in_field.add_rows(readings, &mut rows[..readings.len() * self.vertices])? {
            return Ok(false);
        }
        self.spread(rows, |row, scalar| self.column(scalar)[readings[row]]);
        Ok(true)
    }
}
