//! Why a drawing cannot be meshed.

/// What can be wrong with a drawing. A `shape` is a phrase such as `the outline` or `the zone "clay"`.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error("{shape} has the coordinate {value:e}; use finite numbers of at most 1e15")]
    Coordinate { shape: String, value: f64 },
    #[error("the outline encloses no area; give it at least three corners that are not in line")]
    NoArea,
    #[error("{shape} crosses itself at {}; redraw it there, or repair it with your GIS", at(*.place))]
    CrossesItself { shape: String, place: [f64; 2] },
    #[error("a hole of {shape} lies outside it at {}; move the hole inside, or remove it", at(*.place))]
    HoleOutside { shape: String, place: [f64; 2] },
    #[error("two holes of {shape} overlap at {}; merge them into one", at(*.place))]
    HolesOverlap { shape: String, place: [f64; 2] },
    #[error("the cell size is {size}; it must be a finite number above 0")]
    CellSize { size: f64 },
    #[error("cells of size {size:e} are lost in the rounding of the coordinates; move the origin, or use other units")]
    TooFewDigits { size: f64 },
    #[error("the drawing has {vertices} vertices, above the limit of {limit}; simplify it in your GIS")]
    TooManyVertices { vertices: usize, limit: usize },
    #[error("a cell size of {size} gives more than the limit of {limit} cells; use a larger one")]
    TooManyCells { size: f64, limit: usize },
    #[error("the lines and zones are too tangled to mesh, as at {}; remove or simplify some", at(*.place))]
    Tangled { place: [f64; 2] },
    #[error(transparent)]
    Mesh(#[from] crate::Error),
}

impl Error {
    /// The place that the message names, for a caller who can give it in the user's own coordinates too.
    pub fn place(&self) -> Option<[f64; 2]> {
        match self {
            Self::CrossesItself { place, .. }
            | Self::HoleOutside { place, .. }
            | Self::HolesOverlap { place, .. }
            | Self::Tangled { place } => Some(*place),
            Self::Coordinate { .. }
            | Self::NoArea
            | Self::CellSize { .. }
            | Self::TooFewDigits { .. }
            | Self::TooManyVertices { .. }
            | Self::TooManyCells { .. }
            | Self::Mesh(_) => None,
        }
    }
}

/// A place as a message shows it.
pub fn at([x, y]: [f64; 2]) -> String {
    format!("({}, {})", rounded(x, 9), rounded(y, 9))
}

/// The number nearest to `value` that has this many significant `digits`.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
