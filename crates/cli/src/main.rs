//! The `roed` command.

mod choices;
mod error;
mod record;
mod report;

fn main() {}
