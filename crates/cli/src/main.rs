//! The `roed` command.

fn main() -> std::process::ExitCode {
    roed_cli::main(std::env::args_os()).into()
}
