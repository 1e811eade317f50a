//! Reads Gmsh's `.msh` files: versions 2.2 and 4.1, ASCII and binary.
//!
//! ```
//! let file = r#"$MeshFormat
//! 2.2 0 8
//! $EndMeshFormat
//! $PhysicalNames
//! 1
//! 1 7 "river bank"
//! $EndPhysicalNames
//! $Nodes
//! 3
//! 1 0 0 0
//! 2 1 0 0
//! 3 0 1 0
//! $EndNodes
//! $Elements
//! 2
//! 1 1 2 7 1 1 2
//! 2 2 2 9 1 1 2 3
//! $EndElements"#;
//! let mesh = fem::gmsh::parse(file.as_bytes())?.into_mesh();
//! assert_eq!(mesh.boundary("river bank")?.indices(), [0, 1]);
//! assert_eq!(mesh.region("9")?.indices(), [0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The elements of the highest dimension become the cells, and their physical groups the regions. The physical groups
//! of one dimension less become the boundaries. Vertices and cells keep the file's order; nodes that are no cell's
//! corner are dropped, and a repeated element counts once.
//!
//! | The file has | Result |
//! |---|---|
//! | elements of order 2 to 5 | their corners, with a notice |
//! | quadrilaterals | two triangles each, with a notice |
//! | a surface whose z varies | its x and y, with a notice; an error if it overlaps itself seen from above |
//! | triangles that overlap | an error |
//! | pieces that share no node | all of them, with a notice |
//! | a boundary group with an element that is no side of a cell | the whole group is left out, with a notice |
//! | hexahedra, prisms or pyramids | an error |
//! | a partitioned mesh | the whole mesh, if it is all in this file |
//!
//! A file may hold [`Mesh::MAX_CELLS`] cells, 200 million nodes or elements, and 10,000 boundaries and as many regions.
//! One entity may be in 100 groups.

mod cells;
mod contents;
mod error;
mod groups;
mod notices;
mod plane;
mod scanner;
mod sections;
mod shape;
mod version2;
mod version4;

use std::borrow::Cow;
use std::collections::BTreeMap;

pub use error::{Error, Position};

use crate::Mesh;
use scanner::Scanner;

/// A mesh read from a file, and what its user should know about the reading.
#[derive(Debug, Clone)]
pub struct Import {
    mesh: Mesh,
    notices: Vec<String>,
    entities: [BTreeMap<i32, Vec<usize>>; 2],
}

impl Import {
    /// The mesh, with its boundaries and regions.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// One line for each thing that was converted or left out.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The facets of each curve of the geometry, or in 3D each surface, by its number. They can
    /// [become a boundary](Mesh::add_boundary) where the file has no physical group for them.
    pub fn boundary_entities(&self) -> &BTreeMap<i32, Vec<usize>> {
        &self.entities[0]
    }

    /// Likewise the cells of each surface, or in 3D each volume.
    pub fn region_entities(&self) -> &BTreeMap<i32, Vec<usize>> {
        &self.entities[1]
    }

    /// The mesh alone.
    pub fn into_mesh(self) -> Mesh {
        self.mesh
    }
}

/// Reads the contents of a `.msh` file.
pub fn parse(bytes: &[u8]) -> Result<Import, Error> {
    let mut bytes = from_utf16(bytes);
    if bytes.trim_ascii().is_empty() {
        return Err(Error::Empty);
    }
    if !bytes.contains(&b'\n') {
        bytes = bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect();
    }
    let mut scanner = Scanner::new(&bytes);
    // Gmsh lets lines break anywhere. But if that does not help, the fault is best shown on its own line.
    let contents = sections::read(&mut scanner).or_else(|error| {
        scanner = Scanner::new(&bytes);
        scanner.is_free_form = true;
        sections::read(&mut scanner).map_err(|_| error)
    })?;
    let mut notices = Vec::new();
    let (mut mesh, numbering) = cells::build(&contents, &scanner, &mut notices)?;
    groups::attach(&mut mesh, &contents, &numbering, &mut notices)?;
    Ok(Import { entities: groups::entities(&mesh, &contents, &numbering), mesh, notices })
}

/// Windows editors and shells may save text as UTF-16, which they mark.
fn from_utf16(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (unit, text): (fn([u8; 2]) -> u16, _) = match bytes {
        [0xff, 0xfe, text @ ..] => (u16::from_le_bytes, text),
        [0xfe, 0xff, text @ ..] => (u16::from_be_bytes, text),
        _ => return Cow::Borrowed(bytes),
    };
    let units: Vec<_> = text.as_chunks().0.iter().copied().map(unit).collect();
    Cow::Owned(String::from_utf16_lossy(&units).into_bytes())
}
