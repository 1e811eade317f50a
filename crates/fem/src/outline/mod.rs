//! Meshes a polygon with holes, named lines and named zones, as a GIS draws them.
//!
//! ```
//! use fem::outline::Outline;
//!
//! let mut outline = Outline::new(vec![vec![[0.0, 0.0], [900.0, 0.0], [900.0, 600.0], [0.0, 600.0]]]);
//! outline.add_line("river", vec![[-50.0, 200.0], [400.0, 300.0], [899.9, 250.0]]);
//! outline.add_zone("clay", vec![vec![[600.0, -100.0], [1000.0, -100.0], [1000.0, 400.0]]]);
//! outline.add_point([250.0, 450.0]);
//! let mesh = outline.with_cell_size(50.0).mesh()?.into_mesh();
//! assert!(mesh.boundary("river").is_ok() && mesh.region("clay").is_ok());
//! assert!(mesh.vertices().any(|vertex| vertex == [250.0, 450.0]));
//! # Ok::<(), fem::outline::Error>(())
//! ```
//!
//! The drawing is first tidied to a *tolerance* of a twentieth of the cell size, and at most an eightieth of the root
//! of the area. Its constrained Delaunay triangulation is then refined as in J. Ruppert, *A Delaunay refinement
//! algorithm for quality 2-dimensional mesh generation* (1995). No angle is below 28°, except in a corner of the
//! drawing that is sharper than 60°. The same drawing always gives the same mesh.
//!
//! | The drawing has | Result |
//! |---|---|
//! | rings of either winding, closed or not, or repeated vertices | the same shapes |
//! | a line with more vertices than its shape needs | a simpler line, within half the tolerance |
//! | lines or zones that cross each other | a vertex at each crossing |
//! | a line or zone that reaches outside | the part inside |
//! | shapes within the tolerance of each other | they are joined: zones move to lines, and both to the outline |
//! | a line or zone of which nothing is left inside | no group, and a notice |
//! | a hole, inlet or neck that is narrower than the tolerance | it is closed, with a notice |
//! | a point within a fiftieth of the tolerance of a line, or just outside | a vertex on that line, or on the outline |
//! | a point further outside | no vertex, and a notice |
//! | a polygon that crosses itself, or a hole outside it, by more than the tolerance | an error with the place |
//!
//! A drawing may have [`Outline::MAX_VERTICES`] vertices, and its mesh [`Outline::MAX_CELLS`] cells.

mod buckets;
mod drawing;
mod error;
mod geometry;
mod groups;
mod meshed;
mod mesher;
mod network;
mod patches;
mod paths;
mod refinement;
mod sizing;
mod subdivision;
mod triangulation;
mod validity;

pub use drawing::Outline;
pub use error::Error;
pub use meshed::Meshed;
