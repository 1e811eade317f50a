//! Writes a mesh and fields on it as a VTK unstructured grid (`.vtu`), which ParaView opens.
//!
//! ```
//! let mesh = fem::Mesh::rectangle([2.0, 1.0], [8, 4])?;
//! let head: Vec<f64> = mesh.vertices().map(|vertex| 10.0 - vertex[0]).collect();
//! let mut file = Vec::new();
//! fem::vtu::write(&mut file, &mesh, &[("head", &head)])?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::io::{self, BufWriter, Write};

use base64::display::Base64Display;
use base64::engine::general_purpose::STANDARD;

use crate::Mesh;

const TRIANGLE: u8 = 5;
const TETRAHEDRON: u8 = 10;

// Vertex numbers and offsets are written in 32 bits.
const _: () = assert!(4 * Mesh::MAX_CELLS <= i32::MAX as usize);

/// Why a file could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error("the field {name:?} has {found} values, but the mesh has {expected} vertices")]
    Length { name: String, expected: usize, found: usize },
    #[error("the field {name:?} is {value} at vertex {vertex}; it must be a finite number")]
    NotFinite { name: String, vertex: usize, value: f64 },
    #[error("a field cannot be called {name:?}; give it a name, without control characters")]
    Name { name: String },
    #[error("two fields are called {name:?}; rename one")]
    DuplicateName { name: String },
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Writes `mesh` with named fields of one value a vertex. ParaView shows the first field at the start.
///
/// Values keep all their bits, a 2D mesh gets z = 0, and cells are turned to positive orientation. Nothing is written
/// if a field is refused. `out` need not be buffered.
pub fn write(out: impl Write, mesh: &Mesh, point_fields: &[(&str, &[f64])]) -> Result<(), Error> {
    check_fields(mesh, point_fields)?;
    let out = &mut BufWriter::new(out);
    let (vertices, cells, corners) = (mesh.vertex_count(), mesh.cell_count(), mesh.dimension() + 1);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#)?;
    writeln!(out, r#"<UnstructuredGrid><Piece NumberOfPoints="{vertices}" NumberOfCells="{cells}">"#)?;

    if let Some((first, _)) = point_fields.first() {
        writeln!(out, r#"<PointData Scalars="{}">"#, escape(first))?;
        for (name, values) in point_fields {
            let attributes = format!(r#"type="Float64" Name="{}""#, escape(name));
            write_array(out, &attributes, vertices, values.iter().map(|value| value.to_le_bytes()))?;
        }
        writeln!(out, "</PointData>")?;
    }

    writeln!(out, "<Points>")?;
    let coordinates = mesh.vertices().flat_map(in_space).map(f64::to_le_bytes);
    write_array(out, r#"type="Float64" Name="Points" NumberOfComponents="3""#, 3 * vertices, coordinates)?;
    writeln!(out, "</Points>\n<Cells>")?;
    let int32 = |index: usize| (index as i32).to_le_bytes();
    let connectivity = mesh.cells().flat_map(|cell| oriented(mesh, cell)).map(int32);
    write_array(out, r#"type="Int32" Name="connectivity""#, corners * cells, connectivity)?;
    write_array(out, r#"type="Int32" Name="offsets""#, cells, (1..=cells).map(|cell| int32(corners * cell)))?;
    let shape = if mesh.dimension() == 2 { TRIANGLE } else { TETRAHEDRON };
    write_array(out, r#"type="UInt8" Name="types""#, cells, std::iter::repeat_n([shape], cells))?;
    writeln!(out, "</Cells>\n</Piece></UnstructuredGrid>\n</VTKFile>")?;
    Ok(out.flush()?)
}

fn check_fields(mesh: &Mesh, fields: &[(&str, &[f64])]) -> Result<(), Error> {
    for (index, &(name, values)) in fields.iter().enumerate() {
        // XML cannot hold most of these, even escaped.
        if name.is_empty() || name.contains(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')) {
            return Err(Error::Name { name: name.into() });
        }
        if fields[..index].iter().any(|&(earlier, _)| earlier == name) {
            return Err(Error::DuplicateName { name: name.into() });
        }
        if values.len() != mesh.vertex_count() {
            return Err(Error::Length { name: name.into(), expected: mesh.vertex_count(), found: values.len() });
        }
        if let Some(vertex) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::NotFinite { name: name.into(), vertex, value: values[vertex] });
        }
    }
    Ok(())
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn in_space(vertex: &[f64]) -> [f64; 3] {
    [vertex[0], vertex[1], vertex.get(2).copied().unwrap_or(0.0)]
}

/// The cell's vertices such that the first three run anticlockwise, seen from the fourth or from above.
fn oriented<'a>(mesh: &Mesh, cell: &'a [usize]) -> impl Iterator<Item = usize> + use<'a> {
    let origin = in_space(mesh.vertex(cell[0]));
    let [a, b, c] = [1, 2, 3].map(|corner| match cell.get(corner) {
        Some(&vertex) => {
            let tip = in_space(mesh.vertex(vertex));
            [0, 1, 2].map(|axis| tip[axis] - origin[axis])
        }
        None => [0.0, 0.0, 1.0],
    });
    let determinant: f64 =
        [(0, 1, 2), (1, 2, 0), (2, 0, 1)].iter().map(|&(i, j, k)| a[i] * (b[j] * c[k] - b[k] * c[j])).sum();
    let order = if determinant > 0.0 { [0, 1, 2, 3] } else { [0, 2, 1, 3] };
    order.into_iter().filter_map(|corner| cell.get(corner).copied())
}

/// An array is one base64 text: its length in bytes, then its `count` values.
fn write_array<const BYTES: usize>(
    out: &mut impl Write,
    attributes: &str,
    count: usize,
    values: impl Iterator<Item = [u8; BYTES]>,
) -> io::Result<()> {
    let mut bytes = Vec::with_capacity(8 + count * BYTES);
    bytes.extend(((count * BYTES) as u64).to_le_bytes());
    bytes.extend(values.flatten());
    writeln!(out, r#"<DataArray {attributes} format="binary">{}</DataArray>"#, Base64Display::new(&bytes, &STANDARD))
}
