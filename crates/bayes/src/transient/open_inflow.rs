//! Boundaries through which the wind enters, and which have no fixed value.
//!
//! The condition there is `∂u/∂n = 0`, but the weak form imposes it only through the diffusivity. With little of that,
//! SUPG keeps the slope in the first cell for a time `h²/(12κ)`, and the wind carries in that slope's extrapolation. So
//! these vertices get the equation that the condition implies, in which only the wind along the boundary acts.

use std::collections::BTreeMap;

use fem::{Matrix, Space};

use crate::dense::dot;
use crate::pde::outline::{Side, sides, velocity_at};
use crate::{Error, Forcing};

/// The equations of the vertices on such boundaries.
pub(super) struct OpenInflow {
    rows: BTreeMap<usize, Row>,
}

#[derive(Default)]
struct Row {
    /// `∫ φ_i`.
    volume: f64,
    /// `∮ φ_i` over the open sides.
    area: f64,
    /// Each neighbour `j` on those sides, with the weight of `u_i − u_j` in the upwinded `∮ φ_i v·∇u` along them.
    upwind: Vec<(usize, f64)>,
}

impl OpenInflow {
    /// Finds the sides at which SUPG would extrapolate by more than a cell in a run up to `end`.
    pub fn find(forcing: &Forcing, velocity: &[f64], diffusivity: f64, end: f64) -> Result<Self, Error> {
        let space = forcing.space();
        let mut open = Self { rows: BTreeMap::new() };
        for side in sides(space) {
            let inward = side.vertices.iter().map(|&vertex| side.inward_speed(space, velocity, vertex));
            let speed = inward.fold(f64::INFINITY, f64::min);
            let size = side.longest_edge_of_cell;
            if speed * size > 12.0 * diffusivity && speed * end > size {
                open.add(space, &side, velocity);
            }
        }
        for (vertex, _) in forcing.fixed_values()?.values() {
            open.rows.remove(&vertex);
        }
        let volumes = space.load(|_| 1.0);
        for (&vertex, row) in &mut open.rows {
            row.volume = volumes[vertex];
        }
        Ok(open)
    }

    fn add(&mut self, space: &Space, side: &Side, velocity: &[f64]) {
        let share = side.area / side.vertices.len() as f64;
        for (i, &vertex) in side.vertices.iter().enumerate() {
            let own = velocity_at(space, velocity, vertex);
            let across = dot(own, &side.normal);
            let along: Vec<f64> = own.iter().zip(&side.normal).map(|(v, normal)| v - across * normal).collect();
            let slopes: Vec<f64> = side.gradients.iter().map(|gradient| dot(&along, gradient)).collect();
            let row = self.rows.entry(vertex).or_default();
            row.area += share;
            for (j, &neighbour) in side.vertices.iter().enumerate().filter(|&(j, _)| j != i) {
                // The least diffusion that leaves no weight negative, so that each value stays a mean of earlier ones.
                let diffusion = slopes[i].max(slopes[j]).max(0.0);
                row.upwind.push((neighbour, share * (diffusion - slopes[j])));
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The mass matrix, with these vertices' rows lumped.
    pub fn in_mass(&self, mut mass: Matrix) -> Matrix {
        for (&vertex, row) in &self.rows {
            clear_row(&mut mass, vertex);
            mass[[vertex, vertex]] = row.volume;
        }
        mass
    }

    /// The matrix of advection, with these vertices' rows along the boundary alone.
    pub fn in_advection(&self, mut advection: Matrix) -> Matrix {
        for (&vertex, row) in &self.rows {
            clear_row(&mut advection, vertex);
            for &(neighbour, weight) in &row.upwind {
                let entry = weight * row.volume / row.area;
                advection[[vertex, vertex]] += entry;
                advection[[vertex, neighbour]] -= entry;
            }
        }
        advection
    }
}

fn clear_row(matrix: &mut Matrix, row: usize) {
    let entries = matrix.indptr().outer_inds_sz(row);
    matrix.data_mut()[entries].fill(0.0);
}
