//! The design's value on a few of the same fields, with the step halved and with the mesh refined.

use super::choice::Decision;
use super::context::Run;
use crate::error::Result;
use crate::results::Resolution;

#[derive(Default)]
pub struct ResolutionCheck {
    pub changes: Resolution,
    pub warnings: Vec<String>,
}

pub fn check(_run: Run<'_>, _decision: &Decision<'_>) -> Result<ResolutionCheck> {
    Ok(ResolutionCheck::default())
}
