//! The `roed` command.

mod arguments;
mod commands;
mod failure;
mod progress;
mod ranks;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use arguments::Arguments;
use clap::Parser;
use commands::{Answer, execute};
use failure::{Failure, Result};
use ranks::Ranks;
use roed::Team;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let ranks = match Ranks::join() {
        Ok(ranks) => ranks,
        Err(failure) => return complain("", &failure).into(),
    };
    let Err(failure) = execute(&arguments.command, &ranks)
        .and_then(|answer| answer.map_or(Ok(()), |answer| print(&answer, arguments.json)))
    else {
        return ExitCode::SUCCESS;
    };
    let status = complain(&if ranks.size() > 1 { format!("rank {}: ", ranks.rank()) } else { String::new() }, &failure);
    ranks.end_others(status);
    status.into()
}

/// Users' names must not reach a terminal as its control codes.
fn printable(text: &str) -> String {
    text.chars()
        .flat_map(|c| if c.is_control() && c != '\n' { c.escape_default().collect() } else { vec![c] })
        .collect()
}

fn print(answer: &Answer, json: bool) -> Result<()> {
    answer.warnings.iter().for_each(|warning| eprintln!("warning: {}", printable(warning)));
    match std::io::stdout().write_all(if json { answer.json.clone() } else { printable(&answer.text) }.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::computation(format!("cannot print the result: {error}")))
        }
        _ => Ok(()),
    }
}

fn complain(who: &str, failure: &Failure) -> u8 {
    printable(&failure.message).lines().for_each(|line| eprintln!("error: {who}{line}"));
    failure.exit_status
}
