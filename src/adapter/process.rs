//! One running copy of a user's program: a word in, an answer out, and the end of its stderr for when it fails.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io;
use std::process::{ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use futures_util::{FutureExt, TryFutureExt, future};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

use super::fault::{Fault, LONGEST_ANSWER};
use super::printed::Nesting;
use crate::system::group::{Group, Halt, set_environment};

const STDERR_KEPT: usize = 4096;
/// How long a program gets to exit once its input or output is closed, and its stderr to drain.
const GRACE: Duration = Duration::from_secs(2);
/// What a program printed before it exited is read within this time.
const DRAIN: Duration = Duration::from_millis(5);

/// Dropping it kills the program and whatever the program started.
pub(super) struct Process {
    group: Group,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    stderr: Arc<Mutex<VecDeque<u8>>>,
    stderr_reader: JoinHandle<()>,
    role: Role,
}

/// Whether the program's exit is the end of its answers. The end of its output does not tell, since a process that it
/// started may hold that open.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Unknown,
    /// It has answered before it exited.
    Answers,
    /// It has exited in good order before any answer, so it may have left the answering to a process that it started.
    Launches,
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
        set_environment(&mut command);
        command.env("TICKLEARN_JOB", job.to_string());
        let mut group = Group::spawn(&mut command)?;
        let child = &mut group.child;
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::Error::other("its pipes could not be opened"));
        };
        let stderr = Arc::default();
        let stderr_reader = tokio::spawn(keep_tail(errors, Arc::clone(&stderr)));
        Ok(Self { group, input, output: BufReader::new(output), stderr, stderr_reader, role: Role::Unknown })
    }

    /// Sends `line`, which ends in a line break, and returns the next value that the program prints.
    pub async fn exchange(&mut self, line: &[u8], patience: Duration) -> Result<String, Fault> {
        self.expect_no_output()?;
        let Self { group, input, output, role, .. } = self;
        let mut printed = Vec::new();
        // Both at once, since a program that answers as it reads would block on a long word.
        let write = async {
            input.write_all(line).await?;
            input.flush().await
        };
        let talk = future::try_join(write.map_err(|_| Fault::Ended), read_value(output, &mut printed));
        let finished = tokio::select! {
            biased;
            talked = talk => Some(talked.map(drop)),
            fault = fault_of(group, role) => Some(Err(fault)),
            () = sleep(patience) => None,
        };
        let text = String::from_utf8_lossy(&printed).trim_start_matches('\u{feff}').trim().to_owned();
        finished.unwrap_or_else(|| {
            Err(if text.is_empty() { Fault::Silent } else { Fault::Unfinished(text.clone()) })
        })?;
        if *role == Role::Unknown {
            *role = Role::Answers;
        }
        Ok(text)
    }

    /// Fails if the program has printed anything that no word asked for.
    pub fn expect_no_output(&mut self) -> Result<(), Fault> {
        match self.output.fill_buf().now_or_never() {
            Some(Ok(waiting)) if !waiting.trim_ascii().is_empty() => {
                Err(Fault::Surplus(String::from_utf8_lossy(waiting.trim_ascii()).into_owned()))
            }
            _ => Ok(()),
        }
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

/// Reads up to the end of the line on which a value ends.
async fn read_value(output: &mut BufReader<ChildStdout>, printed: &mut Vec<u8>) -> Result<(), Fault> {
    let mut nesting = Nesting::default();
    loop {
        let start = printed.len();
        let mut output = (&mut *output).take((LONGEST_ANSWER + 1 - start) as u64);
        if output.read_until(b'\n', printed).await.unwrap_or(0) == 0 {
            return Err(Fault::Ended);
        }
        if printed.len() > LONGEST_ANSWER {
            return Err(Fault::TooLong);
        }
        let line = &printed[start..];
        if !line.trim_ascii().is_empty() && !nesting.is_open_after(line) {
            return Ok(());
        }
    }
}

/// Resolves if the program halts so that no answer can come.
async fn fault_of(group: &mut Group, role: &mut Role) -> Fault {
    if *role != Role::Launches {
        let halt = group.halted().await;
        sleep(DRAIN).await;
        match halt {
            Ok(Halt::WantsTerminal) => return Fault::WantsTerminal,
            Ok(Halt::Exited(status)) if status.success() && *role == Role::Unknown => *role = Role::Launches,
            _ => return Fault::Ended,
        }
    }
    future::pending().await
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
