//! The real binary as a child process.

use std::io::{BufRead, BufReader, Read};
use std::ops::Deref;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};

use super::{Api, Database, eventually};

const BINARY: &str = env!("CARGO_BIN_EXE_ticklearn");

/// A subcommand that listens. It is killed when dropped.
pub struct Process {
    child: Child,
    pub url: String,
    log: Arc<Mutex<String>>,
}

impl Process {
    /// The binary, unaffected by the settings of whoever runs the tests.
    pub fn command() -> Command {
        without_settings(Command::new(BINARY))
    }

    /// The same, but a write past the limit on a file's size fails instead of killing the process.
    pub fn command_that_survives_a_size_limit() -> Command {
        let mut command = without_settings(Command::new("sh"));
        command.args(["-c", r#"trap '' XFSZ; exec "$0" "$@""#, BINARY]);
        command
    }

    /// Returns once the process has said where it listens.
    pub async fn start(command: &mut Command) -> Self {
        let mut child =
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
        let log = Arc::new(Mutex::new(String::new()));
        let written = log.clone();
        std::thread::spawn(move || {
            for line in BufReader::new(stderr).lines().map_while(Result::ok) {
                written.lock().unwrap().extend([line.as_str(), "\n"]);
            }
        });
        let mut process = Self { child, url: String::new(), log };
        let line = tokio::task::spawn_blocking(|| first_line(stdout)).await.unwrap();
        let url =
            line.trim().strip_prefix("listening on ").unwrap_or_else(|| panic!("it did not start: {line}"));
        process.url = url.trim_end_matches('/').replace("0.0.0.0", "127.0.0.1");
        process
    }

    /// Standard error so far.
    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// As `kill -9`.
    pub fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    pub async fn exit_status(&mut self) -> ExitStatus {
        eventually("the process exits", async || self.child.try_wait().unwrap().is_some()).await;
        self.child.wait().unwrap()
    }

    /// A figure of `/proc/PID/status` in megabytes, on Linux: `VmRSS` is memory now, `VmHWM` its peak.
    pub fn megabytes(&self, field: &str) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).ok()?;
        let line = status.lines().find(|line| line.starts_with(field))?;
        Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? * 1024.0 / 1e6)
    }
}

#[cfg(unix)]
impl Process {
    pub fn pid(&self) -> rustix::process::Pid {
        rustix::process::Pid::from_child(&self.child)
    }

    pub fn terminate(&self) {
        rustix::process::kill_process(self.pid(), rustix::process::Signal::TERM).unwrap();
    }

    /// Returns once all of its threads have stopped.
    pub fn freeze(&self) {
        rustix::process::kill_process(self.pid(), rustix::process::Signal::STOP).unwrap();
        rustix::process::waitpid(Some(self.pid()), rustix::process::WaitOptions::UNTRACED).unwrap();
    }

    pub fn wake(&self) {
        rustix::process::kill_process(self.pid(), rustix::process::Signal::CONT).unwrap();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            eprintln!(
                "--- the end of the log of {}\n{}",
                self.url,
                lines[lines.len().saturating_sub(30)..].join("\n")
            );
        }
    }
}

fn without_settings(mut command: Command) -> Command {
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("TICKLEARN_"))
    {
        command.env_remove(name);
    }
    command
}

fn first_line(output: impl Read) -> String {
    BufReader::new(output).lines().next().and_then(Result::ok).unwrap_or_default()
}

/// `ticklearn serve`, with a client for it.
pub struct Service {
    pub process: Process,
    pub database: Arc<Database>,
    api: Api,
    flags: Vec<String>,
}

impl Service {
    pub async fn start(flags: &[&str]) -> Self {
        Self::start_on(Arc::new(Database::fresh().await), flags).await
    }

    pub async fn start_on(database: Arc<Database>, flags: &[&str]) -> Self {
        Self::start_as(Process::command(), database, flags).await
    }

    pub async fn start_as(mut command: Command, database: Arc<Database>, flags: &[&str]) -> Self {
        command.arg("serve").args(flags).env("TICKLEARN_LISTEN", "127.0.0.1:0");
        let process = Process::start(command.env("TICKLEARN_DATABASE", &database.url)).await;
        let flags = flags.iter().map(ToString::to_string).collect();
        Self { api: Api::new(&process.url), process, database, flags }
    }

    /// What a server that must refuse to start on this database says.
    pub async fn refusal(url: &str) -> String {
        let mut command = tokio::process::Command::from(Process::command());
        command.args(["serve", "--listen", "127.0.0.1:0"]).env("TICKLEARN_DATABASE", url).kill_on_drop(true);
        let output =
            tokio::time::timeout(super::PATIENCE, command.output()).await.expect("it started").unwrap();
        assert!(!output.status.success());
        String::from_utf8_lossy(&output.stderr).into_owned()
    }

    /// Another server with the same flags and database.
    pub async fn replica(&self) -> Self {
        Self::start_on(self.database.clone(), &self.flags.iter().map(String::as_str).collect::<Vec<_>>())
            .await
    }

    /// Kills it, and starts another in its place.
    pub async fn restart(&mut self) {
        self.process.kill();
        *self = self.replica().await;
    }
}

impl Deref for Service {
    type Target = Api;

    fn deref(&self) -> &Api {
        &self.api
    }
}
