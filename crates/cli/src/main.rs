//! The `roed` command.

mod arguments;
mod cache;
mod cautions;
mod choices;
mod commands;
mod encoding;
mod error;
mod examples;
mod files;
mod input;
mod judge;
mod linearize;
mod output;
mod problem;
mod progress;
mod ranks;
mod record;
mod report;
mod study;
mod trust;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use arguments::{Arguments, Command, Work};
use clap::Parser;
use commands::Answer;
use commands::run::{Task, run};
use error::{Failure, Result};
use ranks::Ranks;
use roed::Team;
use study::Study;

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

fn execute(command: &Command, ranks: &Ranks) -> Result<Option<Answer>> {
    match command {
        Command::Run { work, prove, time_limit, budget_curve } => {
            let task = Task::Search { proof_time: prove.then_some(*time_limit), budget_curve: *budget_curve };
            with_study(work, |study| run(study, task, work.out.as_deref(), ranks))
        }
        Command::Evaluate { work, sensors } => {
            with_study(work, |study| run(study, Task::Evaluate { names: sensors }, work.out.as_deref(), ranks))
        }
        _ if !ranks.leads() => Ok(None),
        Command::Init { example, dir } => commands::init::init(*example, dir).map(Some),
        Command::Check { problem } => commands::check::check(problem).map(Some),
        Command::Invert { work, data } => {
            with_study(work, |study| commands::invert::invert(study, data, work.out.as_deref(), ranks).map(Some))
        }
    }
}

fn with_study<T>(work: &Work, command: impl FnOnce(&Study) -> Result<T>) -> Result<T> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(work.threads.map_or(0, usize::from));
    threads.use_current_thread().build_global().map_err(Failure::computation)?;
    if let Some(path) = &work.problem {
        return command(&Study::load(path, work.seed)?);
    }
    let folder =
        tempfile::tempdir().map_err(|error| Failure::computation(format!("cannot unpack the example: {error}")))?;
    work.example.map(|example| example.write(folder.path())).transpose()?;
    command(&Study::load(folder.path(), work.seed)?)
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
    printable(&failure.to_string()).lines().for_each(|line| eprintln!("error: {who}{line}"));
    failure.exit_status()
}
