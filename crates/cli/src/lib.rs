//! The `roed` command, for a program that offers it under its own launcher. To run a study, use `roed-study`.

mod arguments;
mod commands;
mod failure;
mod progress;
mod ranks;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};

use arguments::Arguments;
use clap::Parser;
use commands::{Answer, execute};
use failure::{Failure, Result};
use ranks::Ranks;
use roed::Team;

/// Carries out a command line, which starts with the program's name, and gives its exit status. Call it once in a
/// process: it sets up the threads, and MPI.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(help_or_error) => {
            let _ = help_or_error.print();
            return help_or_error.exit_code() as u8;
        }
    };
    let ranks = match Ranks::join() {
        Ok(ranks) => ranks,
        Err(failure) => return complain("", &failure),
    };
    let Err(failure) = execute(&arguments.command, &ranks)
        .and_then(|answer| answer.map_or(Ok(()), |answer| print(answer, arguments.json)))
    else {
        return 0;
    };
    let status = complain(&if ranks.size() > 1 { format!("rank {}: ", ranks.rank()) } else { String::new() }, &failure);
    ranks.end_others(status);
    status
}

/// Users' names must not reach a terminal as its control codes.
fn printable(text: &str) -> String {
    text.chars()
        .flat_map(|c| if c.is_control() && c != '\n' { c.escape_default().collect() } else { vec![c] })
        .collect()
}

/// A standard error that is closed or full must not cost the answer.
fn remark(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", printable(line));
}

fn print(answer: Answer, json: bool) -> Result<()> {
    answer.warnings.iter().for_each(|warning| remark(&format!("warning: {warning}")));
    let text = if json { answer.json } else { printable(&answer.text) };
    let mut out = std::io::stdout();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::computation(format!("cannot print the result: {error}")))
        }
        _ => answer.unsaved.map_or(Ok(()), Err),
    }
}

fn complain(who: &str, failure: &Failure) -> u8 {
    failure
        .message
        .lines()
        .for_each(|line| remark(&if line.starts_with("note: ") { line.into() } else { format!("error: {who}{line}") }));
    failure.exit_status
}
