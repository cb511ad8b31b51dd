//! A server that a system file starts, and the folder that it runs with.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::process::{ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, BufReader};
use tokio::net::TcpStream;
use tokio::process::{ChildStdin, Command};
use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout};

use super::file::{ServerPlan, SystemFile};
use super::group::{Group, Halt};
use super::template::{Context, Template, Values};
use crate::formats::visible;

pub(super) const TIME_TO_START: Duration = Duration::from_secs(60);
/// Some servers listen before their workers are awake.
const MOMENT_AFTER_READY: Duration = Duration::from_millis(100);
const POLL: Duration = Duration::from_millis(10);
pub(super) const LONGEST_LINE: u64 = 1 << 16;
const LINES_KEPT: usize = 12;
/// Lines that nobody reads are dropped once there are so many.
const UNREAD_LINES: usize = 4096;

/// Dropping it kills the server and whatever that has started.
pub(super) struct Server {
    pub input: Option<ChildStdin>,
    /// What it prints on its standard output after it is ready, and when.
    pub lines: Option<mpsc::Receiver<(Instant, String)>>,
    /// How it ended, once it has.
    pub ending: watch::Receiver<Option<String>>,
    last_lines: Arc<Mutex<Tail>>,
    _tasks: JoinSet<()>,
}

/// A command with its values filled in, to be run in the file's folder.
pub(super) fn command(parts: &[Template], folder: &Path, values: &Values) -> Result<Command, String> {
    let parts = parts.iter().map(|part| part.fill(values, Context::Plain)).collect::<Result<Vec<_>, _>>()?;
    let is_path = Path::new(&parts[0]).components().count() > 1;
    let mut command = Command::new(if is_path { folder.join(&parts[0]) } else { parts[0].clone().into() });
    command.args(&parts[1..]).current_dir(folder).stdout(Stdio::piped()).stderr(Stdio::piped());
    super::group::set_environment(&mut command);
    Ok(command)
}

pub(super) fn spawn(command: &mut Command) -> Result<Group, String> {
    Group::spawn(command)
        .map_err(|error| format!("cannot start {}: {error}", command.as_std().get_program().display()))
}

/// `exit 0`, or `killed` for a signal.
pub(super) fn ending(status: ExitStatus) -> String {
    status.code().map_or("killed".to_owned(), |code| format!("exit {code}"))
}

/// A fresh folder within `root`, which becomes `{{dir}}`.
pub(super) fn folder(root: &Path, values: &mut Values) -> Result<TempDir, String> {
    let folder = tempfile::tempdir_in(root).map_err(|error| format!("cannot make a folder: {error}"))?;
    values.set("dir", folder.path().display());
    Ok(folder)
}

/// Sets `{{port}}`, writes the server's files, and gives its command.
pub(super) fn prepare(
    file: &SystemFile,
    plan: &ServerPlan,
    dir: &Path,
    values: &mut Values,
) -> Result<Command, String> {
    let free = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).and_then(|listener| listener.local_addr());
    values.set("port", free.map_err(|error| format!("cannot find a free port: {error}"))?.port());
    for (name, content) in &plan.files {
        let (path, content) = (dir.join(name), content.fill(values, Context::Plain)?);
        let written = std::fs::create_dir_all(path.parent().unwrap_or(dir))
            .and_then(|()| std::fs::write(&path, content));
        written.map_err(|error| format!("cannot write {}: {error}", name.display()))?;
    }
    let mut command = command(&plan.command, &file.folder, values)?;
    for (name, value) in &plan.env {
        command.env(name, value.fill(values, Context::Plain)?);
    }
    command.stdin(Stdio::piped());
    Ok(command)
}

/// The last lines that a server has printed. They may hold secrets.
#[derive(Default)]
pub(super) struct Tail(VecDeque<String>);

impl Tail {
    pub fn push(&mut self, line: String) {
        self.0.push_back(line);
        self.0.drain(..self.0.len().saturating_sub(LINES_KEPT));
    }

    /// For the end of a message.
    pub fn shown(&self) -> String {
        let lines: Vec<_> = self.0.iter().map(|line| visible(line)).collect();
        if lines.is_empty() { String::new() } else { format!(". Its last output: {}", lines.join(" | ")) }
    }
}

pub(super) fn ended_early(how: &str) -> String {
    format!("the server ended before it was ready ({how}); it must stay in the foreground")
}

pub(super) fn never_ready(plan: &ServerPlan) -> String {
    match plan.ready {
        Some(_) => "the server printed nothing that matches `ready` within a minute".to_owned(),
        None => "the server did not listen on its address within a minute; tell it {{port}}".to_owned(),
    }
}

impl Server {
    /// Sets `{{port}}`. Another process may take the port first, so a server that fails is tried once more.
    pub async fn start(
        file: &SystemFile,
        plan: &ServerPlan,
        dir: &Path,
        values: &mut Values,
    ) -> Result<Self, String> {
        match Self::try_start(file, plan, dir, values).await {
            Err((_, true)) => Self::try_start(file, plan, dir, values).await,
            first => first,
        }
        .map_err(|(why, _)| values.hidden(&why))
    }

    /// The error says whether it is worth trying again.
    async fn try_start(
        file: &SystemFile,
        plan: &ServerPlan,
        dir: &Path,
        values: &mut Values,
    ) -> Result<Self, (String, bool)> {
        let (mut server, mut is_ready) = Self::launch(file, plan, dir, values).map_err(|why| (why, false))?;
        let url = file.url(values).map_err(|why| (why, false))?;
        let readiness = async {
            if plan.ready.is_some() {
                if is_ready.wait_for(|is_ready| *is_ready).await.is_err() {
                    std::future::pending().await
                }
            } else if file.uses_network() {
                while connect(&url).await.is_err() {
                    sleep(POLL).await;
                }
            }
            sleep(MOMENT_AFTER_READY).await;
        };
        let mut ending = server.ending.clone();
        let (what, has_ended) = tokio::select! {
            ready = timeout(TIME_TO_START, readiness) => match ready {
                Ok(()) => {
                    server.lines.iter_mut().for_each(|lines| while lines.try_recv().is_ok() {});
                    return Ok(server);
                }
                Err(_) => (never_ready(plan), false),
            },
            how = ending.wait_for(Option::is_some) => {
                let how = how.ok().and_then(|how| how.clone()).unwrap_or_default();
                (ended_early(&how), true)
            }
        };
        sleep(MOMENT_AFTER_READY).await;
        Err((what + &server.last_output(), has_ended))
    }

    fn launch(
        file: &SystemFile,
        plan: &ServerPlan,
        dir: &Path,
        values: &mut Values,
    ) -> Result<(Self, watch::Receiver<bool>), String> {
        let mut group = spawn(&mut prepare(file, plan, dir, values)?)?;
        let (input, last_lines, mut tasks) =
            (group.child.stdin.take(), Arc::<Mutex<Tail>>::default(), JoinSet::new());
        let ((printed, lines), (now_ready, is_ready)) = (mpsc::channel(UNREAD_LINES), watch::channel(false));
        let note = |printed: Option<mpsc::Sender<_>>| {
            let (last_lines, pattern, now_ready) =
                (last_lines.clone(), plan.ready.clone(), now_ready.clone());
            move |line: String| {
                if pattern.as_ref().is_some_and(|pattern| pattern.is_match(&line)) {
                    now_ready.send_replace(true);
                }
                printed.iter().for_each(|printed| _ = printed.try_send((Instant::now(), line.clone())));
                last_lines.lock().unwrap_or_else(PoisonError::into_inner).push(line);
            }
        };
        tasks.spawn(read_lines(group.child.stdout.take(), note(file.uses_stdin().then_some(printed))));
        tasks.spawn(read_lines(group.child.stderr.take(), note(None)));
        let (ended, ending_seen) = watch::channel(None);
        tasks.spawn(async move {
            ended.send_replace(Some(match group.halted().await {
                Ok(Halt::Exited(status)) => ending(status),
                Ok(Halt::WantsTerminal) => "stopped for using the terminal".to_owned(),
                Err(error) => error.to_string(),
            }));
            // What it has started lives for as long as the server is wanted.
            std::future::pending().await
        });
        Ok((Self { input, lines: Some(lines), ending: ending_seen, last_lines, _tasks: tasks }, is_ready))
    }

    /// For the end of a message. It may hold secrets.
    pub fn last_output(&self) -> String {
        self.last_lines.lock().unwrap_or_else(PoisonError::into_inner).shown()
    }
}

pub(super) async fn connect(url: &url::Url) -> std::io::Result<TcpStream> {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    let stream = TcpStream::connect((host, url.port_or_known_default().unwrap_or_default())).await?;
    // Otherwise the kernel may hold a short message back.
    stream.set_nodelay(true).map(|()| stream)
}

async fn read_lines(pipe: Option<impl AsyncRead + Unpin>, note: impl Fn(String)) {
    let Some(mut pipe) = pipe.map(BufReader::new) else { return };
    let mut line = Vec::new();
    while let Ok(1..) = (&mut pipe).take(LONGEST_LINE).read_until(b'\n', &mut line).await {
        note(String::from_utf8_lossy(&line).trim_end_matches(['\r', '\n']).to_owned());
        line.clear();
    }
}
