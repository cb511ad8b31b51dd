//! One running copy of a user's program: a word in, an answer out, and the end of its stderr for when it fails.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io;
use std::process::{ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use futures_util::FutureExt;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::task::JoinHandle;
use tokio::time::timeout;

use super::group::Group;
use super::printed::Nesting;

/// In bytes.
pub(super) const LONGEST_ANSWER: usize = 4 << 20;
const STDERR_KEPT: usize = 4096;
/// How long a program gets to exit once its input or output is closed, and its stderr to drain.
const GRACE: Duration = Duration::from_secs(2);

/// Dropping it kills the program and whatever the program started.
pub(super) struct Process {
    group: Group,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    stderr: Arc<Mutex<VecDeque<u8>>>,
    stderr_reader: JoinHandle<()>,
}

/// Why a word got no answer.
pub(super) enum Silence {
    Ended,
    /// With what it had printed of an answer by then.
    Hung(String),
    TooLong,
    /// It printed this unasked, so its lines can no longer be matched with words.
    Surplus(String),
}

/// What is known of a copy after it has stopped.
pub(super) struct Remains {
    /// `None` if it had to be killed.
    pub status: Option<ExitStatus>,
    pub stderr: String,
}

impl Process {
    /// `job` is the copy's number.
    pub fn start(program: &OsString, arguments: &[OsString], job: usize) -> io::Result<Self> {
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // Several of our variables hold keys or passwords, and none of them is the program's business.
        for (name, _) in std::env::vars_os() {
            if name.to_string_lossy().to_ascii_uppercase().starts_with("TICKLEARN_") {
                command.env_remove(name);
            }
        }
        command.env("TICKLEARN_JOB", job.to_string());
        // A forgotten flush is the commonest mistake, and this is the commonest language.
        command.env("PYTHONUNBUFFERED", "1");
        let mut group = Group::spawn(&mut command)?;
        let child = &mut group.child;
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::Error::other("its pipes could not be opened"));
        };
        let stderr = Arc::default();
        let stderr_reader = tokio::spawn(keep_tail(errors, Arc::clone(&stderr)));
        Ok(Self { group, input, output: BufReader::new(output), stderr, stderr_reader })
    }

    /// Sends `line`, which ends in a line break, and returns the next value that the program prints.
    pub async fn exchange(&mut self, line: &[u8], patience: Duration) -> Result<String, Silence> {
        self.expect_no_output()?;
        let mut printed = Vec::new();
        let finished = timeout(patience, self.write_then_read(line, &mut printed)).await;
        let text = String::from_utf8_lossy(&printed).trim_start_matches('\u{feff}').trim().to_owned();
        match finished {
            Ok(Some(())) if printed.len() > LONGEST_ANSWER => Err(Silence::TooLong),
            Ok(Some(())) => Ok(text),
            Ok(None) => Err(Silence::Ended),
            Err(_) => Err(Silence::Hung(text)),
        }
    }

    /// Fails if the program has printed anything that no word asked for.
    pub fn expect_no_output(&mut self) -> Result<(), Silence> {
        match self.output.fill_buf().now_or_never() {
            Some(Ok(waiting)) if !waiting.trim_ascii().is_empty() => {
                Err(Silence::Surplus(String::from_utf8_lossy(waiting.trim_ascii()).into_owned()))
            }
            _ => Ok(()),
        }
    }

    /// None if the program ends before its value does.
    async fn write_then_read(&mut self, line: &[u8], printed: &mut Vec<u8>) -> Option<()> {
        self.input.write_all(line).await.ok()?;
        self.input.flush().await.ok()?;
        let mut nesting = Nesting::default();
        while printed.len() <= LONGEST_ANSWER {
            let start = printed.len();
            let mut output = (&mut self.output).take((LONGEST_ANSWER + 1 - start) as u64);
            if output.read_until(b'\n', printed).await.ok()? == 0 {
                return None;
            }
            let line = &printed[start..];
            if !line.trim_ascii().is_empty() && !nesting.is_open_after(line) {
                break;
            }
        }
        Some(())
    }

    /// Closes the program's input and gives it a moment to exit by itself.
    pub async fn stop(self) -> Remains {
        self.end(GRACE).await
    }

    pub async fn kill(self) -> Remains {
        self.end(Duration::ZERO).await
    }

    async fn end(mut self, patience: Duration) -> Remains {
        drop(self.input);
        let status = timeout(patience, self.group.child.wait()).await.ok().and_then(Result::ok);
        drop(self.group);
        let _ = timeout(GRACE, self.stderr_reader).await;
        let mut tail = self.stderr.lock().unwrap_or_else(PoisonError::into_inner);
        Remains { status, stderr: String::from_utf8_lossy(tail.make_contiguous()).trim().to_owned() }
    }
}

/// Reads all the while, since a full pipe would block the program.
async fn keep_tail(mut stderr: ChildStderr, tail: Arc<Mutex<VecDeque<u8>>>) {
    let mut chunk = vec![0; STDERR_KEPT];
    while let Ok(length @ 1..) = stderr.read(&mut chunk).await {
        let mut tail = tail.lock().unwrap_or_else(PoisonError::into_inner);
        tail.extend(&chunk[..length]);
        let excess = tail.len().saturating_sub(STDERR_KEPT);
        tail.drain(..excess);
    }
}
