//! The system during one word: its server if it has its own, its connection, its cookies and its captured values.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use reqwest::Client;
use tempfile::TempDir;
use tokio::io::AsyncWriteExt;
use tokio::net::tcp::OwnedWriteHalf;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::Instant;
use url::Url;
use uuid::Uuid;

use super::file::{Action, SystemFile};
use super::letters::{self, Message, Undone};
use super::pacing::{Arrival, Counterpart, Sent, Source};
use super::server::{self, Server};
use super::template::{Context, Values};
use crate::automata::general::Automaton;
use crate::time::Letter;

/// What a letter gives once the word's own server has stopped listening.
const REFUSED: &str = "refused";
/// A system that sends more than this in one word would fill the memory.
const MOST_MESSAGES: usize = 100_000;

struct Delivery {
    source: Source,
    message: Result<Message, Undone>,
    /// The letter that it answers, where that is certain.
    letter: Option<Letter>,
    closes_connection: bool,
}

pub(super) struct Instance<'a> {
    file: &'a SystemFile,
    client: &'a Client,
    url: Option<Url>,
    values: Values,
    cookies: BTreeMap<String, String>,
    connection: Option<OwnedWriteHalf>,
    quiet: Duration,
    requests: usize,
    messages: usize,
    /// The latest letter that wrote to the connection or to the server's input.
    latest: Option<Letter>,
    deliver: mpsc::UnboundedSender<Delivery>,
    deliveries: mpsc::UnboundedReceiver<Delivery>,
    tasks: JoinSet<()>,
    server: Option<Server>,
    _folder: Option<TempDir>,
}

impl<'a> Instance<'a> {
    /// `values` are those of the shared server, if there is one. `quiet` is the pause that ends a reply on a connection.
    pub async fn new(
        file: &'a SystemFile,
        client: &'a Client,
        root: &Path,
        mut values: Values,
        quiet: Duration,
    ) -> Result<Self, String> {
        values.set("run", Uuid::new_v4().simple());
        let is_shared = file.server.is_some() && !file.starts_servers();
        let folder = if is_shared { None } else { Some(server::folder(root, &mut values)?) };
        let ((deliver, deliveries), mut tasks, mut own) = (mpsc::unbounded_channel(), JoinSet::new(), None);
        if let (Some(plan), Some(folder)) = (&file.server, &folder) {
            let server = own.insert(Server::start(file, plan, folder.path(), &mut values).await?);
            tasks.spawn(pass_on_output(server, deliver.clone()));
        }
        Ok(Self {
            file,
            client,
            url: file.uses_network().then(|| file.url(&values)).transpose()?,
            values,
            cookies: BTreeMap::new(),
            connection: None,
            quiet,
            requests: 0,
            messages: 0,
            latest: None,
            deliver,
            deliveries,
            tasks,
            server: own,
            _folder: folder,
        })
    }

    fn url(&self) -> Result<&Url, String> {
        self.url.as_ref().ok_or_else(|| "the system has no address".to_owned())
    }

    /// Has a reply delivered when it comes.
    fn await_reply(
        &mut self,
        letter: Letter,
        reply: impl Future<Output = Result<Message, Undone>> + Send + 'static,
    ) -> Source {
        self.requests += 1;
        let (source, deliver) = (Source::Request(self.requests), self.deliver.clone());
        self.tasks.spawn(async move {
            _ = deliver.send(Delivery {
                source,
                message: reply.await,
                letter: Some(letter),
                closes_connection: false,
            });
        });
        source
    }

    async fn write_to_connection(&mut self, text: &str) -> Result<(), String> {
        if self.connection.is_none() {
            let deliver = self.deliver.clone();
            let deliver = move |message, closes_connection| {
                _ = deliver.send(Delivery {
                    source: Source::Connection,
                    message,
                    letter: None,
                    closes_connection,
                });
            };
            match server::connect(self.url()?).await.map(|stream| stream.into_split()) {
                Ok((reading, writing)) => {
                    let deliver = move |message, closes| deliver(Ok(message), closes);
                    self.tasks.spawn(letters::read_connection(reading, self.quiet, deliver));
                    self.connection = Some(writing);
                }
                Err(error) => deliver(Err(Undone::Unreachable(error.to_string())), false),
            }
        }
        if let Some(connection) = &mut self.connection {
            // If the peer has gone, the reader reports it.
            _ = connection.write_all(text.as_bytes()).await;
        }
        Ok(())
    }

    /// Takes a message's cookies and captured values, and gives its output.
    fn output_of(&mut self, message: Message, letter: Option<Letter>) -> String {
        for (name, value) in message.cookies {
            self.cookies.insert(name, value);
        }
        self.cookies.retain(|_, value| !value.is_empty());
        for (name, pattern) in letter.iter().flat_map(|letter| &self.file.letters[letter.index()].captures) {
            let found = pattern.captures(&message.text).and_then(|groups| groups.get(1).or(groups.get(0)));
            found.into_iter().for_each(|value| self.values.set(name, value.as_str()));
        }
        let named = self.file.outputs.iter().find(|(_, pattern)| pattern.is_match(&message.text));
        let mut output = named.map_or_else(|| self.values.hidden(&message.name), |(name, _)| name.clone());
        output.truncate(output.floor_char_boundary(Automaton::MAX_OUTPUT_BYTES));
        output
    }
}

impl Counterpart for Instance<'_> {
    async fn send(&mut self, letter: Letter) -> Result<Sent, String> {
        let plan = &self.file.letters[letter.index()];
        let source = match &plan.action {
            Action::Http(request) => {
                let request =
                    letters::request(self.client, self.url()?, request, &self.values, &self.cookies)?;
                self.await_reply(letter, letters::exchange(request))
            }
            Action::Command(parts) => {
                let command = server::command(parts, &self.file.folder, &self.values)?;
                self.await_reply(letter, letters::run(command))
            }
            Action::Send(text) => {
                self.latest = Some(letter);
                self.write_to_connection(&text.fill(&self.values, Context::Line)?).await?;
                Source::Connection
            }
            Action::Stdin(text) => {
                self.latest = Some(letter);
                let text = text.fill(&self.values, Context::Line)?;
                if let Some(input) = self.server.as_mut().and_then(|server| server.input.as_mut()) {
                    // If the server has gone, its exit is reported.
                    _ = input.write_all(text.as_bytes()).await;
                }
                Source::Output
            }
        };
        Ok(Sent { reply: plan.expects_reply.then_some(source), may_give_more: source == Source::Output })
    }

    async fn receive(&mut self) -> Result<Arrival, String> {
        let Some(Delivery { source, message, letter, closes_connection }) = self.deliveries.recv().await
        else {
            return std::future::pending().await;
        };
        self.messages += 1;
        if self.messages > MOST_MESSAGES {
            return Err(format!("the system sent more than {MOST_MESSAGES} messages during one word"));
        }
        self.connection.take_if(|_| closes_connection);
        let message = match message {
            Ok(message) => message,
            Err(Undone::Unreachable(_)) if self.server.is_some() => Message::named(REFUSED),
            Err(Undone::Unreachable(why)) => {
                return Err(self.values.hidden(&format!("cannot connect to the system: {why}")));
            }
            Err(Undone::Failed(why)) => return Err(self.values.hidden(&why)),
        };
        let (at, letter) = (message.at, letter.or(self.latest.filter(|_| source != Source::Exit)));
        Ok(Arrival { at, source, output: self.output_of(message, letter) })
    }
}

/// Delivers the lines that a server prints, and then its exit.
fn pass_on_output(
    server: &mut Server,
    deliver: mpsc::UnboundedSender<Delivery>,
) -> impl Future<Output = ()> + use<> {
    let (lines, mut ending) = (server.lines.take(), server.ending.clone());
    async move {
        let send = |source, at, name: String| {
            let message = Ok(Message { at, ..Message::named(name) });
            _ = deliver.send(Delivery { source, message, letter: None, closes_connection: false });
        };
        if let Some(mut lines) = lines {
            while let Some((at, line)) = lines.recv().await {
                send(Source::Output, at, line);
            }
        }
        let how = ending.wait_for(Option::is_some).await.ok().and_then(|how| how.clone());
        how.into_iter().for_each(|how| send(Source::Exit, Instant::now(), how));
    }
}
