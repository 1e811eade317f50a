use std::fmt;

/// A place in a mesh file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// A line of an ASCII file, counted from 1.
    Line(usize),
    /// An offset into a binary file, counted from 0.
    Byte(usize),
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

const EXPORT: &str = "export the mesh again";
const VOLUME: &str = "if it bounds a volume, add a Physical Volume and mesh with `gmsh -3`";

/// Why a mesh file was refused. Nodes and elements go by the file's own numbers.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error("the file is empty; {EXPORT}")]
    Empty,
    #[error(
        "this is not a Gmsh mesh, for it has no $MeshFormat line; \
         make one from a .geo file with `gmsh -2` or `gmsh -3`, and unpack a compressed one"
    )]
    NotGmsh,
    #[error(
        "{at}: MSH version {version} is not supported, only 2.2 and 4.1; \
         convert it with `gmsh OLD.msh -save -format msh41 -o NEW.msh`"
    )]
    Version { at: Position, version: String },
    #[error("{at}: expected {expected}, but found {found}; correct it or {EXPORT}")]
    Syntax { at: Position, expected: String, found: String },
    #[error("{at}: the file claims {count} {what}, more than its remaining {bytes} bytes can hold; {EXPORT}")]
    Overclaim { at: Position, what: &'static str, count: u64, bytes: usize },
    #[error("{at}: the section claims {claimed} {what}, but holds {found}; {EXPORT}")]
    Miscount { at: Position, what: &'static str, claimed: usize, found: usize },
    #[error("the file has {count} {what}, above the limit of {limit}; use fewer")]
    Limit { what: &'static str, count: usize, limit: usize },
    #[error("{at}: node {node} is given twice, with different coordinates; give each node its own number")]
    DuplicateNode { at: Position, node: u64 },
    #[error("{at}: element {element} uses node {node}, which no $Nodes section above it lists; {EXPORT}")]
    UnknownNode { at: Position, element: u64, node: u64 },
    #[error("{at}: {name} (element type {code}) are not supported; mesh with tetrahedra, without Recombine")]
    UnsupportedShape { at: Position, name: &'static str, code: i32 },
    #[error("{at}: element type {code} is not supported; mesh with first-order triangles or tetrahedra")]
    UnknownShape { at: Position, code: i32 },
    #[error(
        "{at}: the file holds one of {partitions} partitions; save the whole mesh in one file, without -part_split"
    )]
    OnePartition { at: Position, partitions: u64 },
    #[error("the file has no elements; mesh the geometry with `gmsh -2` or `gmsh -3` before saving it")]
    NoElements,
    #[error(
        "the file has only lines or points; once there is a physical group Gmsh saves nothing outside one, \
         so add a Physical Surface or Physical Volume, and mesh with `gmsh -2` or `gmsh -3`"
    )]
    NoCells,
    #[error("{at}: element {element}, on nodes {nodes:?}, is flat or twisted; remove it or mesh again")]
    Degenerate { at: Position, element: u64, nodes: Vec<u64> },
    #[error(
        "{at}: the surface stands upright at element {element}, and there are no tetrahedra; {VOLUME}; \
         if it is a cross-section, draw it in the x-y plane"
    )]
    Upright { at: Position, element: u64 },
    #[error(
        "seen from above the surface covers ({x}, {y}) twice, and there are no tetrahedra; {VOLUME}; \
         otherwise flatten it"
    )]
    Folded { x: f64, y: f64 },
    #[error("cells overlap at ({x}, {y}); cut inner surfaces out of the outer one, or join them with BooleanFragments")]
    Overlap { x: f64, y: f64 },
    #[error("physical group {named} is called \"{number}\", which is another group's number; rename it")]
    NameIsNumber { named: u32, number: u32 },
    #[error(transparent)]
    Mesh(#[from] crate::Error),
}

pub(super) fn check_limit(what: &'static str, count: usize, limit: usize) -> Result<(), Error> {
    if count > limit { Err(Error::Limit { what, count, limit }) } else { Ok(()) }
}
