//! The standard matrices and load vectors.

use crate::error::{check_finite, check_indices, check_length};
use crate::simplex::facet_measure;
use crate::{Error, Matrix, Space};

/// The degree-2 rule with one point near each corner of a cell, all of equal weight.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quadrature {
    near: f64,
    far: f64,
}

impl Quadrature {
    fn new(dimension: usize) -> Self {
        let far = if dimension == 2 { 1.0 / 6.0 } else { (5.0 - 5.0_f64.sqrt()) / 20.0 };
        Self { near: 1.0 - dimension as f64 * far, far }
    }

    /// The hat function of `corner` at the point that lies near corner `point`.
    #[inline(always)]
    pub fn hat(&self, corner: usize, point: usize) -> f64 {
        if corner == point { self.near } else { self.far }
    }
}

/// `∫ φ_i φ_j` over a simplex of unit measure.
fn unit_mass(corners: usize, i: usize, j: usize) -> f64 {
    (if i == j { 2.0 } else { 1.0 }) / (corners * (corners + 1)) as f64
}

impl Space {
    /// The rule that [`load`](Self::load) uses, for kernels that need one.
    pub fn quadrature(&self) -> Quadrature {
        Quadrature::new(self.mesh().dimension())
    }

    /// `∫ φ_i φ_j`.
    pub fn mass(&self) -> Matrix {
        self.assemble(|element, local| {
            let corners = element.vertices().len();
            for (entry, value) in local.iter_mut().enumerate() {
                *value = element.volume() * unit_mass(corners, entry / corners, entry % corners);
            }
        })
    }

    /// `∫ κ ∇φ_i·∇φ_j`, from the mean of `κ` over each cell, which is all of it that linear elements see.
    pub fn stiffness(&self, cell_means: &[f64]) -> Result<Matrix, Error> {
        check_length("the coefficient", self.mesh().cell_count(), cell_means.len())?;
        check_finite("the coefficient", cell_means)?;
        Ok(self.assemble(
            #[inline(always)]
            |element, local| {
                for (value, unit) in local.iter_mut().zip(element.laplacian()) {
                    *value = cell_means[element.index()] * unit;
                }
            },
        ))
    }

    /// `∫ ∇φ_i·K ∇φ_j`, where `tensors` holds `K` row by row: one for the whole mesh, or one for each cell.
    pub fn tensor_stiffness(&self, tensors: &[f64]) -> Result<Matrix, Error> {
        let dimension = self.mesh().dimension();
        let entries = dimension * dimension;
        if tensors.len() != entries * self.mesh().cell_count() {
            check_length("the tensor", entries, tensors.len())?;
        }
        check_finite("the tensor", tensors)?;
        Ok(self.assemble(|element, local| {
            let tensor = &tensors[element.index() * entries % tensors.len()..][..entries];
            let gradients = element.gradients();
            for (entry, value) in local.iter_mut().enumerate() {
                let (row, column) = (gradients[entry / (dimension + 1)], gradients[entry % (dimension + 1)]);
                let terms = tensor.iter().enumerate().map(|(at, k)| row[at / dimension] * k * column[at % dimension]);
                *value = element.volume() * terms.sum::<f64>();
            }
        }))
    }

    /// `∮ φ_i φ_j` over `facets`: those of a [boundary](crate::Group::indices), or the whole
    /// [exterior](crate::Mesh::exterior_facets).
    pub fn boundary_mass(&self, facets: &[usize]) -> Result<Matrix, Error> {
        let mesh = self.mesh();
        mesh.check_facets("given", facets)?;
        let mut matrix = self.pattern().clone();
        for facet in facets.chunks_exact(mesh.dimension()) {
            let measure = facet_measure(facet, |vertex| mesh.vertex(vertex));
            for (i, &row) in facet.iter().enumerate() {
                for (j, &column) in facet.iter().enumerate() {
                    matrix[[row, column]] += measure * unit_mass(facet.len(), i, j);
                }
            }
        }
        Ok(matrix)
    }

    /// `∫ f φ_i`, by the degree-2 rule.
    pub fn load(&self, source: impl Fn(&[f64]) -> f64) -> Vec<f64> {
        let (mesh, rule) = (self.mesh(), self.quadrature());
        let mut load = vec![0.0; self.unknowns()];
        for element in self.elements() {
            let vertices = element.vertices();
            for point in 0..vertices.len() {
                let mut x = [0.0; 3];
                for (corner, &vertex) in vertices.iter().enumerate() {
                    for (x, coordinate) in x.iter_mut().zip(mesh.vertex(vertex)) {
                        *x += rule.hat(corner, point) * coordinate;
                    }
                }
                let weighted = source(&x[..mesh.dimension()]) * element.volume() / vertices.len() as f64;
                for (corner, &vertex) in vertices.iter().enumerate() {
                    load[vertex] += weighted * rule.hat(corner, point);
                }
            }
        }
        load
    }

    /// `∫ φ_i` over `cells`: the load of a unit source in a [region](crate::Group::indices).
    pub fn region_load(&self, cells: &[usize]) -> Result<Vec<f64>, Error> {
        check_indices("cell", cells, self.mesh().cell_count())?;
        let corners = self.mesh().dimension() + 1;
        let mut load = vec![0.0; self.unknowns()];
        for &cell in cells {
            let element = self.element(cell, corners);
            for &vertex in element.vertices() {
                load[vertex] += element.volume() / corners as f64;
            }
        }
        Ok(load)
    }

    /// `∮ g φ_i` over `facets`, with the flux `g` interpolated at the vertices.
    pub fn boundary_load(&self, facets: &[usize], flux: impl Fn(&[f64]) -> f64) -> Result<Vec<f64>, Error> {
        let mass = self.boundary_mass(facets)?;
        let (mut nodal, mut load) = (vec![0.0; self.unknowns()], vec![0.0; self.unknowns()]);
        for &vertex in facets {
            nodal[vertex] = flux(self.mesh().vertex(vertex));
        }
        check_finite("the flux", &nodal)?;
        crate::multiply(&mass, &nodal, &mut load)?;
        Ok(load)
    }
}
