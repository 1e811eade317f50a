//! The problem as its user states it. The keys are private to this module: the rest of the crate sees only the typed
//! description that [`resolve`] makes of them.

mod either;
mod forms;
mod ranged;
mod record;
mod resolve;
mod schema;
mod source;
mod spelling;
mod statement;
mod syntax;

pub use record::{Findings, Record};
pub use resolve::{Resolved, resolve};
pub use source::Source;
pub use spelling::suggestion;
pub use statement::Problem;
