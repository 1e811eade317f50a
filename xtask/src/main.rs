//! Development tasks, run as `cargo xtask`.

mod install;
mod verify;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use fixtures::{Result, shell};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check each claim of the paper, and draw its figures
    Verify(verify::Options),
    /// Check that the committed code installs from git and from its packages, and that single crates stand alone
    Install,
    /// Time the paper's problem beside the peers, and check that the answers agree
    Bench {
        /// Leave out the peers
        #[arg(long)]
        alone: bool,
        /// A Python with FEniCS and hIPPYlib, in place of one set up under `target`
        #[arg(long, value_name = "PATH")]
        hippylib_python: Option<PathBuf>,
        /// A Python with NumPy and SciPy, likewise
        #[arg(long, value_name = "PATH")]
        numpy_python: Option<PathBuf>,
    },
    /// Time whole runs on large problems, with their peak memory
    Growth {
        /// Run only the problems whose name holds this
        #[arg(default_value = "")]
        filter: String,
    },
}

fn run(task: Task) -> Result<()> {
    match task {
        Task::Verify(options) => verify::verify(&options),
        Task::Install => install::check(),
        Task::Bench { alone, hippylib_python, numpy_python } => {
            let ours = benches::Ours::measure()?;
            ours.print();
            if alone {
                Ok(())
            } else {
                benches::compare(&ours, &benches::Pythons { hippylib: hippylib_python, numpy: numpy_python })
            }
        }
        Task::Growth { filter } => {
            shell::run(
                shell::cargo().args(["build", "--quiet", "--release", "--bin", "roed"]).current_dir(shell::workspace()),
            )?;
            benches::growth(&std::env::current_exe()?.with_file_name(shell::binary("roed")), &filter)
        }
    }
}

fn main() -> ExitCode {
    run(Task::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
