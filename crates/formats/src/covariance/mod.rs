//! A covariance in any form that PEST's users have, as blocks that are independent of each other.

mod block;
mod cited;
mod uncertainty;

use std::path::Path;

pub use block::{CovarianceBlock, Spread};
pub use cited::read_covariance_of;

use crate::error::Result;
use crate::text::extension;

/// Whether the extension is that of an uncertainty file or a binary or PEST matrix, and so not of a table.
pub fn is_covariance_file(path: &Path) -> bool {
    ["unc", "cov", "mat", "jco", "jcb", "bin", "npy"].contains(&extension(path).as_str())
}

/// Reads an uncertainty file, `.unc`, or a square matrix. `order` is what a `first_parameter` and a `last_parameter` span.
pub fn read_covariance(path: &Path, order: &[String]) -> Result<Vec<CovarianceBlock>> {
    if extension(path) == "unc" { uncertainty::read(path, order) } else { Ok(vec![CovarianceBlock::read(path)?]) }
}
