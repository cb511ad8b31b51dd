//! The system that a session is to ask: someone's adapter, or a program or model wrapped in one of our own.

use std::net::SocketAddr;

use serde_json::{Value, json};
use url::Url;
use uuid::Uuid;

use super::flags::{Credentials, LocalSystem};
use super::remote::terms::WRAPPED;
use super::remote::{Place, Progress};
use super::system::{Purpose, clock_of};
use super::{Error, command};
use crate::adapter::{Adapter, Options, System};
use crate::callback::{check_secret, check_url};
use crate::formats::visible;
use crate::session::{CallbackUrl, Class, Clock, Membership, redact};
use crate::system::Rig;

/// A program's answers are stored a call at a time, so small calls lose little to an interruption.
const WORDS_PER_COPY: u32 = 32;
/// The service's bound on `membership.concurrency`.
const MOST_CALLS_IN_FLIGHT: u32 = 64;
const NAME_CHARACTERS: usize = 200;

/// The flags that say which system it is, and how it is reached.
#[derive(clap::Args)]
pub(super) struct SubjectFlags {
    #[command(flatten)]
    pub system: LocalSystem,
    /// The URL of the system's adapter, which is an HTTP server that runs words on the system
    #[arg(long, group = "system", conflicts_with_all = ["per_event", "jobs", "word_timeout"])]
    pub url: Option<String>,
    #[command(flatten)]
    credentials: Credentials,
    /// The address on which this command takes the service's calls for COMMAND, --system or --model
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:0", conflicts_with = "url")]
    #[arg(help_heading = "Service")]
    adapter_listen: SocketAddr,
    /// The URL by which a server on another machine reaches --adapter-listen
    #[arg(long, value_name = "URL", conflicts_with = "url", help_heading = "Service")]
    adapter_url: Option<String>,
}

pub(super) struct Subject {
    /// The command, the model's file or the adapter's host.
    pub label: String,
    pub url: Url,
    pub clock: Clock,
    headers: Value,
    secret: Option<String>,
    wrapped: Option<Wrapped>,
}

struct Wrapped {
    system: System,
    adapter: Adapter,
    copies: u32,
}

impl Subject {
    pub async fn open(
        flags: &SubjectFlags,
        purpose: Purpose,
        place: &Place,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let headers = json!(flags.credentials.headers()?);
        let Some(url) = &flags.url else { return Self::wrap(flags, purpose, headers, place, progress).await };
        let clock = flags.system.described.clock.unwrap_or_default();
        let url = check_url(url).map_err(|error| Error::usage(format!("--url: {error}")))?;
        let label = url[url::Position::BeforeHost..url::Position::AfterPort].to_owned();
        Ok(Self { label, url, clock, headers, secret: flags.credentials.secret.clone(), wrapped: None })
    }

    async fn wrap(
        flags: &SubjectFlags,
        purpose: Purpose,
        headers: Value,
        place: &Place,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let SubjectFlags { adapter_listen, adapter_url, system: local, .. } = flags;
        if adapter_url.is_none() && !place.is_near()? {
            let advice = "give --adapter-listen and --adapter-url, or leave out --server";
            return Err(Error::usage(format!(
                "a server on another machine has to call back to this one: {advice}"
            )));
        }
        let progress = progress.clone();
        let system = local.open(purpose, move |failure| progress.warn(failure)).await?;
        let system = system
            .ok_or_else(|| Error::usage("give --system FILE, --url URL, --model FILE or -- COMMAND"))?;
        let file = local.model.as_ref().or(local.described.file.as_ref());
        let stem = file.and_then(|file| file.file_stem()).unwrap_or_default().to_string_lossy();
        let clock = if let System::File(rig) = &system {
            clock_of(rig)
        } else {
            local.described.clock.unwrap_or_default()
        };
        let (label, identity) = match &system {
            System::Model(model) => (visible(&stem).into_owned(), model.fingerprint()),
            System::File(rig) => (visible(&stem).into_owned(), local.described.identity(rig)),
            System::Program(_) => (command::label(&local.command), command::identity(&local.command)),
        };
        let (adapter, secret) = host(*adapter_listen, system.clone(), flags.credentials.secret.clone())?;
        let base = adapter_url.clone().unwrap_or_else(|| format!("http://{}", adapter.address()));
        let mut url = check_url(&base).map_err(|error| Error::usage(format!("--adapter-url: {error}")))?;
        // The port changes from run to run, and the path does not.
        url.set_path(&format!("{}{WRAPPED}{identity:.16}", url.path().trim_end_matches('/')));
        let wrapped = Some(Wrapped { system, adapter, copies: local.jobs.unwrap_or(1).into() });
        Ok(Self { label, url, clock, headers, secret: Some(secret), wrapped })
    }

    /// The system, if its adapter runs in this process.
    pub fn system(&self) -> Option<&System> {
        self.wrapped.as_ref().map(|wrapped| &wrapped.system)
    }

    /// The same, if it comes from a system file.
    pub fn rig(&self) -> Option<&Rig> {
        if let Some(System::File(rig)) = self.system() { Some(rig) } else { None }
    }

    /// The settings by which a session of this class reaches the system.
    pub fn settings(&self, class: Class) -> Value {
        let mut membership = Membership::new(self.url.clone().into());
        if let Some(Wrapped { system: System::Program(_), copies, .. }) = self.wrapped {
            if self.clock == Clock::Real {
                membership.batch_size = copies;
            } else if class == Class::General {
                // The general learner plans its words for as many rigs as it has calls in flight.
                membership.concurrency = copies.min(MOST_CALLS_IN_FLIGHT);
                membership.batch_size = WORDS_PER_COPY;
            } else {
                membership.batch_size = WORDS_PER_COPY * copies;
            }
            // The pool times each word itself.
            membership.timeout_seconds = 86_400.0;
        }
        json!({
            "membership": membership,
            "headers": self.headers,
            "secret": self.secret,
            "temporary_adapter": self.wrapped.is_some(),
        })
    }

    /// Whether a session that shows this membership URL has been asking this system.
    pub fn is_behind(&self, shown: &CallbackUrl) -> bool {
        if self.wrapped.is_some() {
            return Url::parse(shown.expose()).is_ok_and(|shown| shown.path() == self.url.path());
        }
        // A session hides the values in its query, and those may be what picks the system.
        self.url.query().is_none() && shown.expose() == redact(self.url.as_str())
    }

    pub async fn close(self) {
        if let Some(wrapped) = self.wrapped {
            wrapped.adapter.shutdown().await;
        }
    }
}

/// Starts an adapter that answers only calls signed with the secret, which is made up if none is given. Only this
/// command can then use the adapter, whoever else finds the port.
pub(super) fn host(
    listen: SocketAddr,
    system: System,
    secret: Option<String>,
) -> Result<(Adapter, String), Error> {
    let secret = secret.unwrap_or_else(|| format!("whsec_{}", Uuid::new_v4().simple()));
    let verifier = check_secret(&secret).map_err(|error| Error::usage(format!("--secret: {error}")))?;
    let options = Options { verifier: Some(verifier), ..Options::default() };
    let adapter = Adapter::start(listen, system, options)
        .map_err(|error| Error::other(format!("cannot listen on {listen}: {error}")))?;
    Ok((adapter, secret))
}

/// The name that the user gave a session, or else the default, cut to what the service takes.
pub(super) fn session_name(given: Option<&str>, default: &str) -> Result<String, Error> {
    match given {
        Some(name) if name.contains(char::is_control) || name.chars().count() > NAME_CHARACTERS => {
            Err(Error::usage(format!("--name may have at most {NAME_CHARACTERS} characters, on one line")))
        }
        Some(name) => Ok(name.to_owned()),
        None => Ok(format!("{:.NAME_CHARACTERS$}", visible(default))),
    }
}
