//! Operators that act on one part of a parameter.

use std::ops::Range;

use crate::Error;

/// Hands `apply` the entries in `range` of each vector of `block`, as a block, and puts them back. Each vector has
/// `length` entries.
pub fn apply_to_pieces(
    block: &mut [f64],
    length: usize,
    range: &Range<usize>,
    apply: impl FnOnce(&mut [f64]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut pieces: Vec<f64> = block.chunks_exact(length).flat_map(|vector| &vector[range.clone()]).copied().collect();
    apply(&mut pieces)?;
    for (vector, piece) in block.chunks_exact_mut(length).zip(pieces.chunks_exact(range.len())) {
        vector[range.clone()].copy_from_slice(piece);
    }
    Ok(())
}
