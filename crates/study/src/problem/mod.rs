//! The problem: its keys, their defaults, and the checks that need no other file.

mod complete;
mod either;
mod forms;
mod scenarios;
pub mod schema;
mod source;
mod spelling;
mod statement;
mod syntax;

pub(crate) use complete::MAX_SAMPLES;
pub use either::Either;
pub use forms::VelocityKeys;
pub use scenarios::ScenarioInput;
pub use schema::to_json;
pub use source::Source;
pub use spelling::suggestion;
pub use statement::{OwnModel, Problem};
