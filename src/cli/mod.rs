//! The command line: flags, and the wiring of everything else.

mod adapter;
mod check;
mod command;
mod demo;
mod flags;
mod learn;
mod models;
mod outcome;
mod remote;
mod serve;
mod sessions;
mod signals;
mod subject;
mod system;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use outcome::{Error, Exit, Outcome, note, print, warning};

const EXAMPLES: &str = "\
Examples:
  ticklearn demo
  ticklearn learn --outputs --unit ms --alphabet type,blur -o autosave.json -- python3 autosave.py
  ticklearn verify autosave.json -- python3 autosave.py
  ticklearn learn --system redis-lease.toml
  ticklearn compare autosave.json specification.json

Exit codes:
  0  success                          4  the system could not be asked, or contradicted itself
  1  a difference, or a failed check  5  the system has no model of the kind asked for
  2  bad flags or input               6  a limit was reached, or the session was cancelled
  3  any other error                130  interrupted";

/// Learns the timing behaviour of a black box as a timed automaton.
#[derive(Parser)]
#[command(name = "ticklearn", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Learn some bundled example systems, and show them on the dashboard
    Demo(demo::Args),
    /// Learn a server, a program, an HTTP adapter or a model file, and print its model
    Learn(Box<learn::Args>),
    /// Test that a server, a program or an HTTP adapter behaves as a model says
    Verify(Box<verify::Args>),
    /// List, show, cancel and resume sessions
    Sessions(sessions::Args),
    /// Run the service
    Serve(Box<serve::Args>),
    /// Serve a program or a model over HTTP, so that a service can learn it, or check an adapter
    Adapter(adapter::Args),
    #[command(flatten)]
    Model(models::Command),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(ticklearn completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    let exit = run(Cli::parse().command).unwrap_or_else(|error| {
        note(format_args!("error: {error}"));
        error.exit
    });
    ExitCode::from(exit as u8)
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Demo(args) => block_on(demo::run(args)),
        Command::Learn(args) => block_on(learn::run(*args)),
        Command::Verify(args) => block_on(verify::run(*args)),
        Command::Sessions(args) => block_on(sessions::run(args)),
        Command::Serve(args) => block_on(serve::run(*args)),
        Command::Adapter(args) => block_on(adapter::run(args)),
        Command::Model(command) => models::run(command),
        Command::Completions { shell } => completions(shell),
    }
}

fn block_on(command: impl Future<Output = Outcome>) -> Outcome {
    let runtime =
        tokio::runtime::Runtime::new().map_err(|error| Error::other(format!("cannot start: {error}")))?;
    let outcome = runtime.block_on(command);
    // The command has finished what matters. A computation that is still running must not hold up the exit.
    runtime.shutdown_timeout(std::time::Duration::from_millis(500));
    outcome
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ticklearn", &mut script);
    print(script)?;
    Ok(Exit::Success)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        Cli::command().debug_assert();
    }
}
