//! One running copy of a user's program: a line in, a line out, and the end of its stderr for when it fails.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io;
use std::process::{ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use futures_util::FutureExt;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::task::JoinHandle;
use tokio::time::timeout;

const LONGEST_LINE: u64 = 1 << 20;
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

/// Why a line got no line back.
pub(super) enum Silence {
    Ended,
    Hung,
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
    pub fn start(program: &OsString, arguments: &[OsString]) -> io::Result<Self> {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .kill_on_drop(true);
        // A forgotten flush is the commonest mistake, and this is the commonest language.
        command.env("PYTHONUNBUFFERED", "1");
        for ours in ["TICKLEARN_API_KEY", "TICKLEARN_API_KEYS", "TICKLEARN_SECRET"] {
            command.env_remove(ours);
        }
        // A group of its own can be killed whole, and does not get the terminal's Ctrl-C.
        #[cfg(unix)]
        command.process_group(0);
        let mut child = command.spawn()?;
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::Error::other("its pipes could not be opened"));
        };
        let stderr = Arc::default();
        let stderr_reader = tokio::spawn(keep_tail(errors, Arc::clone(&stderr)));
        let group = Group { leader: child.id(), child };
        Ok(Self { group, input, output: BufReader::new(output), stderr, stderr_reader })
    }

    /// Sends `line`, which ends in a line break, and returns the next line that is not blank.
    pub async fn exchange(&mut self, line: &[u8], patience: Duration) -> Result<String, Silence> {
        self.expect_no_output()?;
        let reply = timeout(patience, self.write_then_read(line)).await.map_err(|_| Silence::Hung)?;
        reply.ok_or(Silence::Ended)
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

    async fn write_then_read(&mut self, line: &[u8]) -> Option<String> {
        self.input.write_all(line).await.ok()?;
        self.input.flush().await.ok()?;
        let mut reply = Vec::new();
        while reply.trim_ascii().is_empty() {
            reply.clear();
            if (&mut self.output).take(LONGEST_LINE).read_until(b'\n', &mut reply).await.ok()? == 0 {
                return None;
            }
        }
        Some(String::from_utf8_lossy(reply.trim_ascii()).into_owned())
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

/// A child with its descendants.
struct Group {
    child: Child,
    #[cfg_attr(not(unix), allow(dead_code))]
    leader: Option<u32>,
}

#[cfg(unix)]
impl Drop for Group {
    fn drop(&mut self) {
        use rustix::process::{Pid, Signal, kill_process_group};
        if let Some(leader) = self.leader.and_then(|id| Pid::from_raw(id.try_into().ok()?)) {
            // This fails only if the whole group has gone already.
            let _ = kill_process_group(leader, Signal::KILL);
        }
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
