//! What a system sends, and how it is read on the real clock.

use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use reqwest::header::SET_COOKIE;
use reqwest::{RequestBuilder, Response};
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::net::tcp::OwnedReadHalf;
use tokio::process::Command;
use tokio::time::{Instant, timeout};

use super::server::{ending, spawn};
use crate::callback::root_cause;

/// Patterns see no more of a reply than this.
pub(super) const LONGEST_REPLY: usize = 1 << 20;
pub(super) const CLOSED: &str = "closed";

/// Something that the system has sent.
pub(super) struct Message {
    /// When it began to come.
    pub at: Instant,
    /// Its output, unless a pattern gives it another.
    pub name: String,
    /// What patterns are matched against.
    pub text: String,
    pub cookies: Vec<(String, String)>,
}

impl Message {
    pub fn named(name: impl Into<String>) -> Self {
        let name = name.into();
        Self { at: Instant::now(), text: name.clone(), name, cookies: Vec::new() }
    }

    pub fn of_bytes(bytes: &[u8]) -> Self {
        let text = String::from_utf8_lossy(bytes);
        Self { text: text.to_string(), ..Self::named(text.lines().next().unwrap_or_default()) }
    }

    pub fn of_command(status: ExitStatus, printed: String) -> Self {
        Self {
            text: printed,
            ..Self::named(status.code().map_or_else(|| ending(status), |code| code.to_string()))
        }
    }
}

/// Why a letter could not be done.
pub(super) enum Undone {
    /// Nothing listens at the address, for this reason.
    Unreachable(String),
    Failed(String),
}

pub(super) async fn exchange(request: RequestBuilder) -> Result<Message, Undone> {
    match request.send().await {
        Ok(reply) => Ok(read_reply(reply).await),
        Err(error) if error.is_connect() => Err(Undone::Unreachable(root_cause(error))),
        Err(error) if error.is_builder() => Err(Undone::Failed(wrong_request(error))),
        Err(_) => Ok(Message::named(CLOSED)),
    }
}

pub(super) fn wrong_request(error: reqwest::Error) -> String {
    format!("a request is wrong: {}", root_cause(error))
}

/// The reply's text is its status line, its headers with their names in lower case, an empty line and its body.
pub(super) async fn read_reply(mut reply: Response) -> Message {
    let mut message = Message::named(reply.status().as_str());
    message.text = format!("{:?} {}\n", reply.version(), reply.status());
    for (name, value) in reply.headers() {
        let value = String::from_utf8_lossy(value.as_bytes());
        message.text += &format!("{name}: {value}\n");
        let cookie =
            value.split(';').next().and_then(|pair| pair.split_once('=')).filter(|_| name == SET_COOKIE);
        message.cookies.extend(cookie.map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned())));
    }
    let mut body = Vec::new();
    while body.len() < LONGEST_REPLY
        && let Ok(Some(chunk)) = reply.chunk().await
    {
        body.extend(chunk);
    }
    message.text += &format!("\n{}", String::from_utf8_lossy(&body));
    Message { at: Instant::now(), ..message }
}

/// The reply's text is what the program prints, on its standard output and then on its standard error.
pub(super) async fn run(mut command: Command) -> Result<Message, Undone> {
    let mut group = spawn(command.stdin(Stdio::null())).map_err(Undone::Failed)?;
    let (output, errors) = (printed(group.child.stdout.take()), printed(group.child.stderr.take()));
    let (output, errors, status) = tokio::join!(output, errors, group.child.wait());
    let status = status.map_err(|error| Undone::Failed(error.to_string()))?;
    Ok(Message::of_command(status, output + &errors))
}

async fn printed(pipe: Option<impl AsyncRead + Unpin>) -> String {
    let mut bytes = Vec::new();
    if let Some(mut pipe) = pipe {
        _ = (&mut pipe).take(LONGEST_REPLY as u64).read_to_end(&mut bytes).await;
        _ = tokio::io::copy(&mut pipe, &mut tokio::io::sink()).await;
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Reads a connection to its end. Bytes that come less than `quiet` apart are one message.
pub(super) async fn read_connection(
    mut connection: OwnedReadHalf,
    quiet: Duration,
    deliver: impl Fn(Message, bool),
) {
    let (mut chunk, mut is_open) = (vec![0; 8192], true);
    while is_open && let Ok(length @ 1..) = connection.read(&mut chunk).await {
        let (at, mut bytes) = (Instant::now(), chunk[..length].to_vec());
        while bytes.len() < LONGEST_REPLY
            && let Ok(read) = timeout(quiet, connection.read(&mut chunk)).await
        {
            let length = read.unwrap_or(0);
            bytes.extend(&chunk[..length]);
            is_open = length > 0;
            if !is_open {
                break;
            }
        }
        deliver(Message { at, ..Message::of_bytes(&bytes) }, false);
    }
    deliver(Message::named(CLOSED), true);
}
