//! The storage of a flow, parts of which may be unknown.

use fem::{Matrix, Space};

use crate::Error;
use crate::error::{check_length, check_not_negative};
use crate::pde::scalar::exponential;

/// The storage of each cell, and how it becomes the matrix `M`.
#[derive(Debug, Clone)]
pub(super) struct Storage {
    by_cell: Vec<f64>,
    /// The cells whose storage the exponential of each scalar multiplies.
    zones: Vec<Vec<usize>>,
    pub is_lumped: bool,
}

impl Storage {
    pub fn new(space: &Space, by_cell: &[f64]) -> Result<Self, Error> {
        check_length("the storage", space.mesh().cell_count(), by_cell.len())?;
        by_cell.iter().try_for_each(|&storage| check_not_negative("the storage", storage))?;
        Ok(Self { by_cell: by_cell.to_vec(), zones: Vec::new(), is_lumped: false })
    }

    pub fn add_zone(&mut self, cells: &[usize]) -> Result<(), Error> {
        let mut is_taken = vec![false; self.by_cell.len()];
        for &cell in self.zones.iter().flatten() {
            is_taken[cell] = true;
        }
        for &cell in cells {
            let reason = match self.by_cell.get(cell) {
                None => "the mesh has no such cell",
                Some(0.0) => "it is zero, which no factor changes; give it a positive storage first",
                Some(_) if is_taken[cell] => "it is unknown already; let the zones not overlap",
                Some(_) => continue,
            };
            return Err(Error::Scalar { what: format!("the storage of cell {cell}"), reason });
        }
        self.zones.push(cells.to_vec());
        Ok(())
    }

    /// How many scalars it has.
    pub fn count(&self) -> usize {
        self.zones.len()
    }

    /// The matrix `M` for scalars of zero.
    pub fn stated_mass(&self, space: &Space) -> Matrix {
        self.assemble(space, &self.by_cell)
    }

    /// The matrix `M` at these scalars.
    pub fn mass(&self, space: &Space, scalars: &[f64]) -> Result<Matrix, Error> {
        let mut by_cell = self.by_cell.clone();
        for (zone, &scalar) in scalars.iter().enumerate() {
            self.write_zone(zone, scalar, &mut by_cell)?;
        }
        Ok(self.assemble(space, &by_cell))
    }

    /// The derivative of `M` in each scalar, which is its zone's own part of `M`.
    pub fn slopes(&self, space: &Space, scalars: &[f64]) -> Result<Vec<Matrix>, Error> {
        let mut slopes = Vec::new();
        for (zone, &scalar) in scalars.iter().enumerate() {
            let mut by_cell = vec![0.0; self.by_cell.len()];
            self.write_zone(zone, scalar, &mut by_cell)?;
            slopes.push(self.assemble(space, &by_cell));
        }
        Ok(slopes)
    }

    fn write_zone(&self, zone: usize, scalar: f64, by_cell: &mut [f64]) -> Result<(), Error> {
        let factor = exponential("storage", scalar)?;
        for &cell in &self.zones[zone] {
            by_cell[cell] = factor * self.by_cell[cell];
        }
        Ok(())
    }

    fn assemble(&self, space: &Space, by_cell: &[f64]) -> Matrix {
        let mut mass = space.assemble(|element, local| {
            let corners = element.vertices().len();
            local.fill(by_cell[element.index()] * element.volume() / (corners * (corners + 1)) as f64);
            local.iter_mut().step_by(corners + 1).for_each(|own| *own *= 2.0);
        });
        if self.is_lumped {
            lump(&mut mass);
        }
        mass
    }
}

fn lump(mass: &mut Matrix) {
    for (vertex, mut row) in mass.outer_iterator_mut().enumerate() {
        let total: f64 = row.data().iter().sum();
        for (other, entry) in row.iter_mut() {
            *entry = if other == vertex { total } else { 0.0 };
        }
    }
}
