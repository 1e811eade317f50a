//! Meshes for the tests of the Gmsh reader.

/// One mesh in the four encodings; `data/plate.geo` says how Gmsh wrote them.
pub const PLATES: [&[u8]; 4] = [
    include_bytes!("../data/plate-41.msh"),
    include_bytes!("../data/plate-41-binary.msh"),
    include_bytes!("../data/plate-22.msh"),
    include_bytes!("../data/plate-22-binary.msh"),
];

/// The corners of the unit square, anticlockwise.
pub const SQUARE: &str = "1 0 0 0; 2 1 0 0; 3 1 1 0; 4 0 1 0";
/// Its two triangles, in physical group 9.
pub const HALVES: &str = "1 2 1 9 1 2 3; 2 2 1 9 1 3 4";

/// A version 2.2 file from records between semicolons.
pub fn file(names: &str, nodes: &str, elements: &str) -> String {
    let section = |name: &str, records: &str| {
        let lines: Vec<_> = records.split_terminator(';').map(|record| format!("{}\n", record.trim())).collect();
        format!("${name}\n{}\n{}$End{name}\n", lines.len(), lines.concat())
    };
    let sections = [section("PhysicalNames", names), section("Nodes", nodes), section("Elements", elements)];
    format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{}", sections.concat())
}

/// Replaces the first `old`, which must be there.
pub fn edit(bytes: impl AsRef<[u8]>, old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Vec<u8> {
    let (bytes, old) = (bytes.as_ref(), old.as_ref());
    let at = bytes.windows(old.len()).position(|window| window == old).expect("the text to replace");
    [&bytes[..at], new.as_ref(), &bytes[at + old.len()..]].concat()
}
