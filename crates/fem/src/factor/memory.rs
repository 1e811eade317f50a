//! Allocations that may fail without ending the program.

use faer::dyn_stack::{MemBuffer, StackReq};

use crate::Error;

pub(super) fn scratch(request: StackReq) -> Result<MemBuffer, Error> {
    MemBuffer::try_new(request).map_err(|_| Error::OutOfMemory)
}

pub(super) fn zeros(count: usize) -> Result<Vec<f64>, Error> {
    let mut values = Vec::new();
    values.try_reserve_exact(count).map_err(|_| Error::OutOfMemory)?;
    values.resize(count, 0.0);
    Ok(values)
}
