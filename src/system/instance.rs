//! The system during one word on the real clock. Tasks read what it sends, and note when that came.

use std::path::Path;
use std::time::Duration;

use tempfile::TempDir;
use tokio::io::AsyncWriteExt;
use tokio::net::tcp::OwnedWriteHalf;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::{Instant, timeout_at};

use super::conversation::{Conversation, Deed};
use super::letters::{self, Message, Undone};
use super::pacing::{Arrival, Counterpart, Sent, Source};
use super::server::{self, Server};
use crate::time::Letter;

struct Delivery {
    source: Source,
    message: Result<Message, Undone>,
    closes_connection: bool,
}

#[derive(Clone)]
struct Deliveries(mpsc::UnboundedSender<Delivery>);

impl Deliveries {
    fn send(&self, source: Source, message: Result<Message, Undone>, closes_connection: bool) {
        // The word may be over.
        _ = self.0.send(Delivery { source, message, closes_connection });
    }
}

pub(super) struct Instance {
    talk: Conversation,
    connection: Option<OwnedWriteHalf>,
    quiet: Duration,
    deliveries: Deliveries,
    delivered: mpsc::UnboundedReceiver<Delivery>,
    tasks: JoinSet<()>,
    server: Option<Server>,
    _folder: Option<TempDir>,
}

impl Instance {
    /// `quiet` is the pause that ends a reply on a connection.
    pub async fn new(mut talk: Conversation, root: &Path, quiet: Duration) -> Result<Self, String> {
        let Conversation { file, values, .. } = &mut talk;
        let is_shared = file.server.is_some() && !file.starts_servers();
        let folder = if is_shared { None } else { Some(server::folder(root, values)?) };
        let ((sender, delivered), mut tasks, mut own) = (mpsc::unbounded_channel(), JoinSet::new(), None);
        let deliveries = Deliveries(sender);
        if let (Some(plan), Some(folder)) = (&file.server, &folder) {
            let server = own.insert(Server::start(file, plan, folder.path(), values).await?);
            tasks.spawn(pass_on_output(server, deliveries.clone()));
        }
        Ok(Self { talk, connection: None, quiet, deliveries, delivered, tasks, server: own, _folder: folder })
    }

    async fn connect(&mut self) -> Result<(), String> {
        let deliveries = self.deliveries.clone();
        match server::connect(&self.talk.file.url(&self.talk.values)?).await.map(|stream| stream.into_split())
        {
            Ok((reading, writing)) => {
                let deliver = move |message, closes| deliveries.send(Source::Connection, Ok(message), closes);
                self.tasks.spawn(letters::read_connection(reading, self.quiet, deliver));
                self.connection = Some(writing);
            }
            Err(error) => {
                deliveries.send(Source::Connection, Err(Undone::Unreachable(error.to_string())), false)
            }
        }
        Ok(())
    }
}

impl Counterpart for Instance {
    fn now(&self) -> Instant {
        Instant::now()
    }

    /// A write that fails is no error: the closed connection or the server's exit is delivered.
    async fn send(&mut self, letter: Letter) -> Result<Sent, String> {
        let ((deed, source, sent), deliveries) = (self.talk.begin(letter)?, self.deliveries.clone());
        match deed {
            Deed::Request(request) => {
                self.tasks
                    .spawn(async move { deliveries.send(source, letters::exchange(*request).await, false) });
            }
            Deed::Command(command) => {
                self.tasks.spawn(async move { deliveries.send(source, letters::run(*command).await, false) });
            }
            Deed::Send(text) => {
                if self.connection.is_none() {
                    self.connect().await?;
                }
                if let Some(connection) = &mut self.connection {
                    _ = connection.write_all(text.as_bytes()).await;
                }
            }
            Deed::Stdin(text) => {
                if let Some(input) = self.server.as_mut().and_then(|server| server.input.as_mut()) {
                    _ = input.write_all(text.as_bytes()).await;
                }
            }
        }
        Ok(sent)
    }

    async fn receive_before(&mut self, deadline: Instant) -> Result<Option<Arrival>, String> {
        // Even a timer that is due takes a millisecond, which a burst cannot afford.
        let delivery = match self.delivered.try_recv() {
            Err(_) if deadline > Instant::now() => {
                timeout_at(deadline, self.delivered.recv()).await.ok().flatten()
            }
            waiting => waiting.ok(),
        };
        let Some(Delivery { source, message, closes_connection }) = delivery else { return Ok(None) };
        self.connection.take_if(|_| closes_connection);
        self.talk.take_in(source, message).map(Some)
    }
}

/// Delivers the lines that a server prints, and then its exit.
fn pass_on_output(server: &mut Server, deliveries: Deliveries) -> impl Future<Output = ()> + use<> {
    let (lines, mut ending) = (server.lines.take(), server.ending.clone());
    async move {
        if let Some(mut lines) = lines {
            while let Some((at, line)) = lines.recv().await {
                deliveries.send(Source::Output, Ok(Message { at, ..Message::named(line) }), false);
            }
        }
        let how = ending.wait_for(Option::is_some).await.ok().and_then(|how| how.clone());
        how.into_iter().for_each(|how| deliveries.send(Source::Exit, Ok(Message::named(how)), false));
    }
}
