//! Linear (P1) finite elements on triangles and tetrahedra, with reusable sparse factorisations and multigrid.
//!
//! Solve `−Δu = 2` on the unit square with `u = 0` at the bottom and the top, and read `u = y(1 − y)` at a point:
//!
//! ```
//! use fem::{Dirichlet, Locator, Mesh, Space};
//!
//! let space = Space::new(Mesh::rectangle([1.0, 1.0], [32, 32])?);
//! let mesh = space.mesh();
//! let mut matrix = space.stiffness(&vec![1.0; mesh.cell_count()])?;
//! let mut u = space.load(|_| 2.0);
//!
//! let mut fixed = Dirichlet::new(mesh);
//! fixed.fix_boundary(mesh, "bottom", |_| 0.0)?;
//! fixed.fix_boundary(mesh, "top", |_| 0.0)?;
//! fixed.apply(&mut matrix, &mut u)?;
//!
//! space.solver(&matrix)?.solve(&mut u)?;
//!
//! let mut centre = [0.0];
//! fem::multiply(&Locator::new(mesh).interpolation(&[[0.5, 0.5]])?, &u, &mut centre)?;
//! assert!((centre[0] - 0.25).abs() < 1e-12);
//! # Ok::<(), fem::Error>(())
//! ```
//!
//! A *block* is any number of vectors laid end to end in one slice. Solves and products take blocks, and are several
//! times faster for each vector when given many. Nothing here starts a thread.
//!
//! That solver is a [`Cholesky`] factor. For a large mesh in 3D, [`Space::with_method`] makes it a [`Multigrid`], and nothing
//! else changes. A matrix that is not symmetric needs an [`Lu`].
//!
//! `examples/heat.rs` takes time steps with one factorisation. [`Mesh::refined`] splits every edge of a mesh in two.
//!
//! The features `gmsh`, `outline` and `vtu` add a mesh reader, a mesher for polygons, and a ParaView writer.

mod block;
mod dirichlet;
mod error;
mod factor;
mod forms;
mod generate;
#[cfg(feature = "gmsh")]
pub mod gmsh;
mod locate;
mod mesh;
mod multigrid;
mod norms;
#[cfg(feature = "outline")]
pub mod outline;
mod refine;
mod simplex;
mod solver;
mod space;
#[cfg(feature = "vtu")]
pub mod vtu;

pub use block::{multiply, multiply_transpose};
pub use dirichlet::Dirichlet;
pub use error::Error;
pub use factor::{Cholesky, Lu, SymbolicCholesky, SymbolicLu};
pub use forms::Quadrature;
pub use locate::{Location, Locator};
pub use mesh::{Group, Mesh};
pub use multigrid::{Convergence, Multigrid, MultigridOptions};
pub use refine::Refinement;
pub use solver::{Method, Solver};
pub use space::{Element, Space};
pub use sprs;

/// A sparse matrix. Those of this crate are stored by rows.
pub type Matrix = sprs::CsMat<f64>;
