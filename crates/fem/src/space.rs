use std::sync::OnceLock;

use crate::error::check_finite;
use crate::simplex::dot;
use crate::{Cholesky, Error, Matrix, Mesh, Method, Solver, SymbolicCholesky};

/// The continuous piecewise-linear functions on a mesh: one unknown, and one hat function `φ_i`, for each vertex.
///
/// The sparsity pattern, the place of each cell's entries in it and the cells' geometry are computed once. Every
/// matrix assembled here has that same pattern, zeros included.
#[derive(Debug, Clone)]
pub struct Space {
    mesh: Mesh,
    zero: Matrix,
    /// For each cell and pair of its corners, the index of that entry in a matrix's values.
    scatter: Vec<u32>,
    volumes: Vec<f64>,
    laplacians: Vec<f64>,
    analysis: OnceLock<Result<SymbolicCholesky, Error>>,
    method: Method,
}

/// One cell, as an assembly kernel sees it.
#[derive(Debug, Clone, Copy)]
pub struct Element<'a> {
    mesh: &'a Mesh,
    index: usize,
    vertices: &'a [usize],
    volume: f64,
    laplacian: &'a [f64],
}

impl Element<'_> {
    /// The cell's number in the mesh.
    #[inline(always)]
    pub fn index(&self) -> usize {
        self.index
    }

    /// The vertex at each corner.
    #[inline(always)]
    pub fn vertices(&self) -> &[usize] {
        self.vertices
    }

    /// The area or volume.
    #[inline(always)]
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// `∫ ∇φ_i·∇φ_j` over the cell, at `i * corners + j`.
    #[inline(always)]
    pub fn laplacian(&self) -> &[f64] {
        self.laplacian
    }

    /// `∇φ_i` for each corner, padded with zeros to three components and four corners.
    pub fn gradients(&self) -> [[f64; 3]; 4] {
        self.mesh.simplex(self.index).gradients()
    }
}

impl Space {
    /// The space on `mesh`.
    pub fn new(mesh: Mesh) -> Self {
        let zero = pattern(&mesh);
        let corners = mesh.dimension() + 1;
        let mut scatter = Vec::with_capacity(mesh.cell_count() * corners * corners);
        let mut laplacians = Vec::with_capacity(scatter.capacity());
        let mut volumes = Vec::with_capacity(mesh.cell_count());
        for (cell, vertices) in mesh.cells().enumerate() {
            let simplex = mesh.simplex(cell);
            let (volume, gradients) = (simplex.volume(), simplex.gradients());
            volumes.push(volume);
            for (i, &row) in vertices.iter().enumerate() {
                for (j, &column) in vertices.iter().enumerate() {
                    scatter.push(zero.nnz_index(row, column).expect("a cell's vertices are coupled").0 as u32);
                    laplacians.push(volume * dot(gradients[i], gradients[j]));
                }
            }
        }
        Self { mesh, zero, scatter, volumes, laplacians, analysis: OnceLock::new(), method: Method::Direct }
    }

    /// Sets the method that [`solver`](Self::solver) uses, which is the direct one otherwise.
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The method that [`solver`](Self::solver) uses.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The number of unknowns, which is the number of vertices.
    pub fn unknowns(&self) -> usize {
        self.mesh.vertex_count()
    }

    /// The matrix of zeros with this space's pattern.
    pub fn pattern(&self) -> &Matrix {
        &self.zero
    }

    /// `Σ weight · matrix` with this space's pattern, such as `M + Δt K`.
    ///
    /// The operators of `sprs` drop zeros, so their results no longer fit an analysis. A term here may lack entries of
    /// the pattern, but must have none outside it.
    pub fn sum(&self, terms: &[(f64, &Matrix)]) -> Result<Matrix, Error> {
        let mut sum = self.zero.clone();
        for &(weight, term) in terms {
            if term.shape() != sum.shape() {
                return Err(Error::Pattern);
            }
            if self.has_pattern(term) {
                sum.data_mut().iter_mut().zip(term.data()).for_each(|(entry, value)| *entry += weight * value);
                continue;
            }
            for (value, (row, column)) in term.iter() {
                *sum.get_mut(row, column).ok_or(Error::Pattern)? += weight * value;
            }
        }
        check_finite("the sum", sum.data())?;
        Ok(sum)
    }

    /// Factors a symmetric positive definite matrix within this space's pattern, which is analysed on the first call only.
    pub fn cholesky(&self, matrix: &Matrix) -> Result<Cholesky, Error> {
        let analysis =
            self.analysis.get_or_init(|| SymbolicCholesky::new(&self.zero)).as_ref().map_err(Error::clone)?;
        if matrix.nnz() < self.zero.nnz() {
            return analysis.factor(&self.sum(&[(1.0, matrix)])?);
        }
        analysis.factor(matrix)
    }

    /// Prepares to solve with a symmetric positive definite matrix within this space's pattern, by the space's method.
    pub fn solver(&self, matrix: &Matrix) -> Result<Solver, Error> {
        match &self.method {
            Method::Direct => self.cholesky(matrix).map(Solver::Direct),
            iterative => Solver::new(matrix, iterative),
        }
    }

    fn has_pattern(&self, matrix: &Matrix) -> bool {
        matrix.is_csr()
            && matrix.proper_indptr() == self.zero.proper_indptr()
            && matrix.indices() == self.zero.indices()
    }

    /// Every cell, in order.
    pub fn elements(&self) -> impl ExactSizeIterator<Item = Element<'_>> {
        (0..self.volumes.len()).map(|cell| self.element(cell, self.mesh.dimension() + 1))
    }

    #[inline(always)]
    pub(crate) fn element(&self, cell: usize, corners: usize) -> Element<'_> {
        Element {
            mesh: &self.mesh,
            index: cell,
            vertices: &self.mesh.connectivity()[cell * corners..][..corners],
            volume: self.volumes[cell],
            laplacian: &self.laplacians[cell * corners * corners..][..corners * corners],
        }
    }

    /// The sum over cells of the local matrix that `kernel` writes, row by row, into a slice of zeros.
    ///
    /// Mark the closure `#[inline(always)]`: its loops over corners then have a constant length and unroll.
    #[inline(always)]
    pub fn assemble(&self, mut kernel: impl FnMut(Element<'_>, &mut [f64])) -> Matrix {
        let mut matrix = self.zero.clone();
        match self.mesh.dimension() {
            2 => self.add_cells::<3, 9>(&mut kernel, matrix.data_mut()),
            _ => self.add_cells::<4, 16>(&mut kernel, matrix.data_mut()),
        }
        matrix
    }

    #[inline(always)]
    fn add_cells<const CORNERS: usize, const ENTRIES: usize>(
        &self,
        kernel: &mut impl FnMut(Element<'_>, &mut [f64]),
        values: &mut [f64],
    ) {
        for (cell, targets) in self.scatter.as_chunks::<ENTRIES>().0.iter().enumerate() {
            let mut local = [0.0; ENTRIES];
            kernel(self.element(cell, CORNERS), &mut local);
            for entry in 0..ENTRIES {
                values[targets[entry] as usize] += local[entry];
            }
        }
    }
}

fn pattern(mesh: &Mesh) -> Matrix {
    let count = mesh.vertex_count();
    let mut neighbours = vec![Vec::<u32>::new(); count];
    for cell in mesh.cells() {
        for &vertex in cell {
            for &other in cell {
                if let Err(place) = neighbours[vertex].binary_search(&(other as u32)) {
                    neighbours[vertex].insert(place, other as u32);
                }
            }
        }
    }
    let (mut starts, mut columns) = (vec![0], Vec::new());
    for row in neighbours {
        columns.extend(row.into_iter().map(|column| column as usize));
        starts.push(columns.len());
    }
    let values = vec![0.0; columns.len()];
    Matrix::new((count, count), starts, columns, values)
}
