//! How a command ends: its exit code, and the message if it could not do its work.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use clap::builder::styling::{AnsiColor, Style};

pub(crate) type Outcome = Result<Exit, Error>;

/// The exit codes. Scripts rely on them, and `docs/cli.md` lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Success = 0,
    /// The command worked and its answer is no: models differ, or a check found a fault.
    Different = 1,
    /// Bad flags or input.
    Usage = 2,
    /// Anything else went wrong: a file, the database, the server.
    Failed = 3,
    /// The system could not be asked, or its replies could not be used.
    Callback = 4,
    /// The system has no model of the kind asked for.
    NoModel = 5,
    /// The session reached a limit or was cancelled.
    Stopped = 6,
    Interrupted = 130,
}

/// Why a command could not do its work.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Error {
    pub exit: Exit,
    message: String,
}

impl Error {
    /// The user's flags or input are at fault.
    pub fn usage(message: impl Display) -> Self {
        Self { exit: Exit::Usage, message: message.to_string() }
    }

    pub fn other(message: impl Display) -> Self {
        Self { exit: Exit::Failed, message: message.to_string() }
    }
}

/// Writes to standard output. Unlike `print!`, it does not panic when the reader has left, as `head` does.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result<(), Error> {
    let mut output = io::stdout().lock();
    match output.write_all(text.as_ref()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::other(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, where a failure has nowhere left to be reported.
pub(crate) fn note(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Writes a warning to standard error, marked in colour on a terminal.
pub(crate) fn warning(text: impl Display) {
    let coloured =
        io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let style = if coloured { AnsiColor::Yellow.on_default().bold() } else { Style::new() };
    note(format_args!("{style}warning:{style:#} {text}"));
}
