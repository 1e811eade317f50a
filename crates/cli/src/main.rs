//! The `roed` command.

mod choices;
mod error;
mod input;
mod record;
mod report;

fn main() {}
