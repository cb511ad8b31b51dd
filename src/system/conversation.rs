//! What one word knows of its exchange with the system, on either clock: its values and its cookies.

use std::collections::BTreeMap;
use std::sync::Arc;

use reqwest::header::COOKIE;
use reqwest::{Client, RequestBuilder};
use tokio::process::Command;
use uuid::Uuid;

use super::file::{Action, Request, SystemFile};
use super::letters::{Message, Undone};
use super::pacing::{Arrival, Sent, Source};
use super::server;
use super::template::{Context, Values};
use crate::automata::general::Automaton;
use crate::time::Letter;

/// What a letter gives once the word's own server has stopped listening.
const REFUSED: &str = "refused";
/// A system that sends more than this in one word would fill the memory.
const MOST_MESSAGES: usize = 100_000;

pub(super) struct Conversation {
    pub file: Arc<SystemFile>,
    pub values: Values,
    client: Client,
    cookies: BTreeMap<String, String>,
    /// The letter of each request or command so far.
    requests: Vec<Letter>,
    /// The latest letter that wrote to the connection or to the server's input.
    latest: Option<Letter>,
    messages: usize,
}

/// A letter with its values filled in.
pub(super) enum Deed {
    Request(Box<RequestBuilder>),
    Command(Box<Command>),
    Send(String),
    Stdin(String),
}

impl Conversation {
    /// `values` are those of the environment, and of the shared server if there is one.
    pub fn new(file: Arc<SystemFile>, client: Client, mut values: Values) -> Self {
        values.set("run", Uuid::new_v4().simple());
        let (cookies, requests, latest, messages) = Default::default();
        Self { file, values, client, cookies, requests, latest, messages }
    }

    /// What to do for a letter, where what comes of it is to be delivered from, and what to expect.
    pub fn begin(&mut self, letter: Letter) -> Result<(Deed, Source, Sent), String> {
        let (plan, request) = (&self.file.letters[letter.index()], Source::Request(self.requests.len()));
        let (deed, source) = match &plan.action {
            Action::Http(plan) => (Deed::Request(self.request(plan)?.into()), request),
            Action::Command(parts) => {
                (Deed::Command(server::command(parts, &self.file.folder, &self.values)?.into()), request)
            }
            Action::Send(text) => (Deed::Send(text.fill(&self.values, Context::Line)?), Source::Connection),
            Action::Stdin(text) => (Deed::Stdin(text.fill(&self.values, Context::Line)?), Source::Output),
        };
        if source == request {
            self.requests.push(letter);
        } else {
            self.latest = Some(letter);
        }
        Ok((
            deed,
            source,
            Sent { reply: plan.expects_reply.then_some(source), may_give_more: source == Source::Output },
        ))
    }

    fn request(&self, plan: &Request) -> Result<RequestBuilder, String> {
        let (base, values) = (self.file.url(&self.values)?, &self.values);
        let url =
            format!("{}{}", base.as_str().trim_end_matches('/'), plan.target.fill(values, Context::Url)?);
        let mut request = self.client.request(plan.method.clone(), url);
        let mut cookies: Vec<String> =
            self.cookies.iter().map(|(name, value)| format!("{name}={value}")).collect();
        for (name, value) in &plan.headers {
            let value = value.fill(values, Context::Line)?;
            if name == COOKIE {
                cookies.push(value);
            } else {
                request = request.header(name, value);
            }
        }
        if !cookies.is_empty() {
            request = request.header(COOKIE, cookies.join("; "));
        }
        Ok(match &plan.body {
            Some((body, context)) => request.body(body.fill(values, *context)?),
            None => request,
        })
    }

    /// Takes a message's cookies and captured values, and gives its output.
    pub fn take_in(&mut self, source: Source, message: Result<Message, Undone>) -> Result<Arrival, String> {
        self.messages += 1;
        let message = match message {
            _ if self.messages > MOST_MESSAGES => {
                Err(format!("the system sent more than {MOST_MESSAGES} messages during one word"))
            }
            Ok(message) => Ok(message),
            Err(Undone::Unreachable(_)) if self.file.starts_servers() => Ok(Message::named(REFUSED)),
            Err(Undone::Unreachable(why)) => Err(format!("cannot connect to the system: {why}")),
            Err(Undone::Failed(why)) => Err(why),
        };
        let Message { at, name, text, cookies } = message.map_err(|why| self.values.hidden(&why))?;
        self.cookies.extend(cookies);
        self.cookies.retain(|_, value| !value.is_empty());
        let letter = match source {
            Source::Request(number) => self.requests.get(number).copied(),
            Source::Connection | Source::Output => self.latest,
            Source::Exit => None,
        };
        for (name, pattern) in letter.iter().flat_map(|letter| &self.file.letters[letter.index()].captures) {
            let found = pattern.captures(&text).and_then(|groups| groups.get(1).or(groups.get(0)));
            found.into_iter().for_each(|value| self.values.set(name, value.as_str()));
        }
        let named = self.file.outputs.iter().find(|(_, pattern)| pattern.is_match(&text));
        let mut output = named.map_or_else(|| self.values.hidden(&name), |(name, _)| name.clone());
        output.truncate(output.floor_char_boundary(Automaton::MAX_OUTPUT_BYTES));
        Ok(Arrival { at, source, output })
    }
}
