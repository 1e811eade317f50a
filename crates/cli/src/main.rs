//! The `roed` command.

mod choices;
mod error;
mod record;

fn main() {}
