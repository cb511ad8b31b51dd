//! Runs the binary in a folder of its own, and speaks HTTP to what it starts.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use axum::response::IntoResponse;
use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};
use tokio::runtime::Runtime;

pub const BINARY: &str = env!("CARGO_BIN_EXE_ticklearn");
pub const SECRET: &str = "whsec_c2VjcmV0LWZvci10aGUtdGVzdHM=";
const PATIENCE: Duration = Duration::from_secs(600);

static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());

pub fn in_project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn model(name: &str) -> String {
    in_project(&format!("examples/models/{name}.json"))
}

#[track_caller]
pub fn until<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(value) = poll() {
            return value;
        }
        assert!(began.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A zombie counts as gone: nothing may be there to reap it.
#[cfg(unix)]
pub fn await_end_of(pid: &str) {
    until("a process to end", || match fs::read_to_string(format!("/proc/{}/stat", pid.trim())) {
        Ok(stat) if stat.contains(") Z ") => Some(()),
        _ => {
            let pid = rustix::process::Pid::from_raw(pid.trim().parse().unwrap()).unwrap();
            rustix::process::test_kill_process(pid).is_err().then_some(())
        }
    });
}

/// Under `nohup`, a child would inherit the ignored SIGHUP. It does not inherit a handler, and so gets the default.
#[cfg(unix)]
pub fn stop_ignoring_hangups() {
    use tokio::signal::unix::{SignalKind, signal};
    let is_ignored = Command::new("sh").args(["-c", "kill -s HUP $$"]).status().unwrap().success();
    if is_ignored {
        // The handler stays for the life of the process.
        drop(RUNTIME.block_on(async { signal(SignalKind::hangup()) }).unwrap());
    }
}

/// An empty working folder.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// Empty if the file is missing.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// A command that the developer's own settings cannot reach.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("TICKLEARN_"))
        {
            command.env_remove(name);
        }
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    /// `words` are split at spaces, and `rest` follows as it is.
    pub fn start(&self, words: &str, rest: &[&str]) -> Running {
        Running::start(self.command(BINARY).args(words.split_whitespace()).args(rest))
    }

    pub fn run(&self, words: &str, rest: &[&str]) -> Finished {
        self.start(words, rest).finish()
    }

    pub fn adapter(&self, words: &str, rest: &[&str]) -> (Running, String) {
        self.start(&format!("adapter --listen 127.0.0.1:0 {words}"), rest).listening()
    }

    pub fn server(&self) -> (Running, String) {
        self.start("serve --listen 127.0.0.1:0 --database sqlite://server.db", &[]).listening()
    }

    #[track_caller]
    pub fn assert_same_language(&self, learned: &str, expected: &str) {
        self.run("compare", &[learned, expected]).exits(0);
    }
}

/// A process that is killed when this is dropped.
pub struct Running {
    pub child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let (stdout, stderr) = (NamedTempFile::new().unwrap(), NamedTempFile::new().unwrap());
        let child = command.stdout(stdout.reopen().unwrap()).stderr(stderr.reopen().unwrap()).spawn();
        Self { child: child.unwrap_or_else(|error| panic!("{command:?}: {error}")), stdout, stderr }
    }

    pub fn stdout(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.stdout).unwrap()).into_owned()
    }

    pub fn stderr(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.stderr).unwrap()).into_owned()
    }

    /// Waits for a condition that the process has to stay alive for.
    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        until(what, || {
            assert!(self.child.try_wait().unwrap().is_none(), "it ended before {what}: {}", self.stderr());
            holds(self).then_some(())
        });
    }

    /// With the URL from its first line.
    pub fn listening(mut self) -> (Self, String) {
        self.until("its address", |running| running.stdout().contains('\n'));
        let url = self.stdout().lines().next().unwrap().strip_prefix("listening on ").unwrap().to_owned();
        (self, url)
    }

    #[cfg(unix)]
    pub fn signal(&self, signal: rustix::process::Signal) {
        use rustix::process::{Pid, kill_process};
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    #[cfg(unix)]
    pub fn interrupt(self) -> Finished {
        self.signal(rustix::process::Signal::INT);
        self.finish()
    }

    pub fn finish(mut self) -> Finished {
        let status = until("the command's end", || self.child.try_wait().unwrap());
        Finished { code: status.code(), stdout: self.stdout(), stderr: self.stderr() }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[derive(Debug)]
pub struct Finished {
    code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(!self.stderr.contains(text), "{text:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// The status and the JSON body of the reply: to a POST if there is a body, else to a GET.
pub fn request(url: &str, headers: &[(&str, &str)], body: Option<&str>) -> (u16, Value) {
    #[allow(deprecated, reason = "the provider that the program is built with")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let client = reqwest::Client::builder().no_proxy().tls_certs_only([]).timeout(PATIENCE).build().unwrap();
    let request = match body {
        Some(body) => client.post(url).header("content-type", "application/json").body(body.to_owned()),
        None => client.get(url),
    };
    let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
    RUNTIME.block_on(async {
        let response = request.send().await.unwrap();
        (response.status().as_u16(), response.json().await.unwrap_or_default())
    })
}

pub fn ask(url: &str, words: &str) -> (u16, Value) {
    call(url, "membership", words)
}

pub fn call(url: &str, kind: &str, words: &str) -> (u16, Value) {
    request(url, &[], Some(&format!(r#"{{"type": "{kind}", "session_id": "s", "words": {words}}}"#)))
}

/// Starts an adapter that replies as told, and gives its URL.
pub fn mock<R: IntoResponse>(reply: impl Fn(Value) -> R + Clone + Send + Sync + 'static) -> String {
    let handler = move |axum::Json(call): axum::Json<Value>| async move { reply(call).into_response() };
    serve(axum::Router::new().fallback(handler))
}

/// Starts a server, and gives its URL.
pub fn serve(routes: axum::Router) -> String {
    let listener = RUNTIME.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    RUNTIME.spawn(axum::serve(listener, routes).into_future());
    url
}

/// A [`mock`] that answers membership queries a call at a time, seeing each word as its delays.
pub fn mock_system(answers: impl Fn(Vec<Vec<f64>>) -> Value + Clone + Send + Sync + 'static) -> String {
    mock(move |call| {
        let delays = |word: &Value| {
            word.as_array().unwrap().iter().map(|event| event["delay"].as_f64().unwrap()).collect()
        };
        let words = call["words"].as_array().unwrap().iter().map(delays).collect();
        axum::Json(serde_json::json!({"answers": answers(words)}))
    })
}
