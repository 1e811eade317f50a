/// What can go wrong with a mesh, an assembly or a solve.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error("a mesh has 2 or 3 dimensions, not {dimension}")]
    Dimension { dimension: usize },
    #[error("{what} has {found} entries, but needs {expected}")]
    Length { what: &'static str, expected: usize, found: usize },
    #[error("{what} has {found} entries, which is not a positive multiple of {multiple}")]
    Ragged { what: &'static str, multiple: usize, found: usize },
    #[error("entry {index} of {what} is {value}; it must be a finite number")]
    NotFinite { what: &'static str, index: usize, value: f64 },
    #[error("{what} {index} does not exist: there are {count}, numbered from 0")]
    Index { what: &'static str, index: usize, count: usize },
    #[error("vertex {vertex} belongs to no cell; remove it")]
    UnusedVertex { vertex: usize },
    #[error("cell {cell} has no area or volume; remove it or mesh again")]
    DegenerateCell { cell: usize },
    #[error("facet {facet} of boundary \"{name}\" is not a side of any cell")]
    StrayFacet { name: String, facet: usize },
    #[error("the mesh already has a {kind} \"{name}\"; choose another name")]
    DuplicateGroup { kind: &'static str, name: String },
    #[error("the mesh has no {kind} \"{name}\"; it has {}", listing(.known))]
    UnknownGroup { kind: &'static str, name: String, known: Vec<String> },
    #[error(
        "a grid needs a positive size and at least one cell along each axis, not size {size:?} with {cells:?} cells"
    )]
    Grid { size: Vec<f64>, cells: Vec<usize> },
    #[error("the mesh would have {cells:.0} cells, above the limit of {limit}; use a coarser one")]
    TooLarge { cells: f64, limit: usize },
    #[error("the point {point:?} is outside the mesh")]
    Outside { index: usize, point: Vec<f64> },
    #[error("the matrix must be square, stored by rows, and have the pattern that was analysed")]
    Pattern,
    #[error(
        "the matrix is not positive definite, or is singular but for rounding, as a stiffness matrix with no fixed value is"
    )]
    NotPositiveDefinite,
    #[error("the matrix is singular")]
    Singular,
    #[error("the factorisation does not fit in memory; use a coarser mesh")]
    OutOfMemory,
    #[error(
        "the fixed values were already applied to this matrix, which cleared the entries that carry them into a load; \
         keep the matrix as assembled, and give it to `apply_to_load`"
    )]
    AlreadyApplied,
    #[error("the matrix differs from its transpose in row {row}, column {column}; solve it by LU")]
    NotSymmetric { row: usize, column: usize },
    #[error("the tolerance is {tolerance}; it must be at least 1e-15, and below 1")]
    Tolerance { tolerance: f64 },
    #[error(
        "multigrid left an error of {error:.1e} after {steps} steps, above its tolerance of {tolerance:.0e}; use the direct \
         solver, or a mesh with less distorted cells"
    )]
    NotConverged { steps: usize, error: f64, tolerance: f64 },
    #[error("the solver was interrupted")]
    Interrupted,
}

fn listing(names: &[String]) -> String {
    if names.is_empty() {
        return "none".into();
    }
    let quoted: Vec<_> = names.iter().map(|name| format!("\"{name}\"")).collect();
    quoted.join(", ")
}

pub(crate) fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}

pub(crate) fn check_finite(what: &'static str, values: &[f64]) -> Result<(), Error> {
    // Every solve comes here. With no early exit, this pass vectorises.
    if values.iter().fold(true, |finite, value| finite & value.is_finite()) {
        return Ok(());
    }
    match values.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(Error::NotFinite { what, index, value: values[index] }),
        None => Ok(()),
    }
}

pub(crate) fn check_indices(what: &'static str, indices: &[usize], count: usize) -> Result<(), Error> {
    match indices.iter().find(|&&index| index >= count) {
        Some(&index) => Err(Error::Index { what, index, count }),
        None => Ok(()),
    }
}
