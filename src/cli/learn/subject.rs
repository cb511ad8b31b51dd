//! The system that `learn` is to learn: someone's adapter, or a program or model wrapped in one of our own.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::net::SocketAddr;
use std::path::Path;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use url::Url;
use uuid::Uuid;

use super::Args;
use crate::adapter::{Adapter, Options, System};
use crate::callback::{check_secret, check_url};
use crate::cli::Error;
use crate::cli::remote::Progress;
use crate::formats::visible;
use crate::session::{CallbackUrl, Membership, redact};
use crate::time::Alphabet;

/// A wrapped system's URL ends in this and its identity. The port changes from run to run, and the path does not.
const WRAPPED: &str = "/ticklearn-learn/";
/// A program's answers are stored a call at a time, so small calls lose little to an interruption.
const WORDS_PER_COPY: u32 = 32;
/// Larger files are identified by their size and time.
const HASHED_BYTES: u64 = 16 << 20;
const NAME_CHARACTERS: usize = 200;

/// Where a wrapped system is offered to the service.
#[derive(clap::Args)]
pub(super) struct Hosting {
    /// The address on which COMMAND or --model answers the service
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:0", conflicts_with = "url")]
    adapter_listen: SocketAddr,
    /// That address as a server on another machine must call it
    #[arg(long, value_name = "URL", conflicts_with = "url")]
    adapter_url: Option<String>,
}

pub(super) struct Subject {
    pub name: String,
    pub alphabet: Alphabet,
    /// The session's `membership`, `equivalence`, `headers` and `secret`.
    pub callbacks: Value,
    url: Url,
    adapter: Option<Adapter>,
}

impl Subject {
    pub fn open(args: &Args, progress: &Progress) -> Result<Self, Error> {
        if args
            .name
            .as_ref()
            .is_some_and(|name| name.contains(char::is_control) || name.chars().count() > NAME_CHARACTERS)
        {
            return Err(Error::usage(format!("--name: at most {NAME_CHARACTERS} characters, on one line")));
        }
        let mut subject = match &args.url {
            Some(url) => Self::remote(args, url)?,
            None => Self::wrapped(args, progress)?,
        };
        subject.name =
            args.name.clone().unwrap_or_else(|| format!("{:.NAME_CHARACTERS$}", visible(&subject.name)));
        let equivalence = args.equivalence.as_ref().map(|url| url.as_deref().unwrap_or(subject.url.as_str()));
        subject.callbacks["equivalence"] = json!(equivalence.map(|url| json!({"url": url})));
        subject.callbacks["headers"] = json!(args.credentials.headers()?);
        Ok(subject)
    }

    fn remote(args: &Args, url: &str) -> Result<Self, Error> {
        let url = check_url(url).map_err(|error| Error::usage(format!("--url: {error}")))?;
        Ok(Self {
            name: url[url::Position::BeforeHost..url::Position::AfterPort].to_owned(),
            alphabet: args.letters.required()?,
            callbacks: json!({"membership": Membership::new(url.clone().into()), "secret": args.credentials.secret}),
            url,
            adapter: None,
        })
    }

    fn wrapped(args: &Args, progress: &Progress) -> Result<Self, Error> {
        let Hosting { adapter_listen, adapter_url } = &args.hosting;
        if adapter_url.is_none() && !args.place.is_near()? {
            let advice = "give --adapter-listen and --adapter-url, or leave out --server";
            return Err(Error::usage(format!(
                "a server on another machine has to call back to this one: {advice}"
            )));
        }
        if args.system.model.is_none() && args.equivalence == Some(None) {
            return Err(Error::usage(
                "a program answers no equivalence queries; give --equivalence=URL or leave it out",
            ));
        }
        let progress = progress.clone();
        let system = args.system.open(move |failure| progress.warn(failure))?;
        let system = system.ok_or_else(|| Error::usage("give --url URL, --model FILE or -- COMMAND"))?;
        let (name, alphabet, identity) = match (&system, &args.system.model) {
            (System::Model { language, .. }, Some(file)) => {
                if args.letters.alphabet()?.is_some_and(|given| given != *language.alphabet()) {
                    return Err(Error::usage("--alphabet differs from the model's own; leave it out"));
                }
                let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
                (name, language.alphabet().clone(), language.fingerprint())
            }
            _ => {
                (program_name(&args.system.command), args.letters.required()?, identity(&args.system.command))
            }
        };

        // Only this run's session can then use the adapter, whoever else finds the port.
        let fresh = || format!("whsec_{}", Uuid::new_v4().simple());
        let secret = args.credentials.secret.clone().unwrap_or_else(fresh);
        let verifier = check_secret(&secret).map_err(|error| Error::usage(format!("--secret: {error}")))?;
        let options = Options { verifier: Some(verifier), ..Options::default() };
        let adapter = Adapter::start(*adapter_listen, system, options)
            .map_err(|error| Error::other(format!("cannot listen on {adapter_listen}: {error}")))?;
        let base = adapter_url.clone().unwrap_or_else(|| format!("http://{}", adapter.address()));
        let mut url = check_url(&base).map_err(|error| Error::usage(format!("--adapter-url: {error}")))?;
        url.set_path(&format!("{}{WRAPPED}{identity:.16}", url.path().trim_end_matches('/')));

        let mut membership = Membership::new(url.clone().into());
        if args.system.model.is_none() {
            membership.batch_size = WORDS_PER_COPY * u32::from(args.system.jobs);
            // The pool times each word itself.
            membership.timeout_seconds = 86_400.0;
        }
        let callbacks = json!({"membership": membership, "secret": secret});
        Ok(Self { name, alphabet, callbacks, url, adapter: Some(adapter) })
    }

    pub fn is_wrapped(&self) -> bool {
        self.adapter.is_some()
    }

    /// Whether a session that shows this membership URL has been asking this system.
    pub fn is_behind(&self, shown: &CallbackUrl) -> bool {
        if self.is_wrapped() {
            return Url::parse(shown.expose()).is_ok_and(|shown| shown.path() == self.url.path());
        }
        // A session hides the values in its query, and those may be what picks the system.
        self.url.query().is_none() && shown.expose() == redact(self.url.as_str())
    }

    pub async fn close(self) {
        if let Some(adapter) = self.adapter {
            adapter.shutdown().await;
        }
    }
}

/// Whether this is the URL of an adapter that lived inside a run of `learn`.
pub(in crate::cli) fn is_wrapped(url: &CallbackUrl) -> bool {
    url.expose().contains(WRAPPED)
}

/// The program and the files that it is given. Other arguments are left out, since they may be secret.
fn program_name(command: &[OsString]) -> String {
    let parts = command.iter().map(Path::new).enumerate().filter(|(at, part)| *at == 0 || part.is_file());
    parts.filter_map(|(_, part)| Some(part.file_name()?.to_string_lossy())).collect::<Vec<_>>().join(" ")
}

/// Changes when the command does, or the folder that it runs in, or a file that it names.
fn identity(command: &[OsString]) -> String {
    let mut hash = Sha256::new();
    let mut add = |bytes: &[u8]| {
        hash.update((bytes.len() as u64).to_le_bytes());
        hash.update(bytes);
    };
    add(std::env::current_dir().unwrap_or_default().as_os_str().as_encoded_bytes());
    for part in command {
        add(part.as_encoded_bytes());
        add(&version_of(Path::new(part)).unwrap_or_default());
    }
    hex::encode(hash.finalize())
}

fn version_of(path: &Path) -> Option<Vec<u8>> {
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    if metadata.len() > HASHED_BYTES {
        return Some(format!("{} {:?}", metadata.len(), metadata.modified().ok()).into_bytes());
    }
    let mut content = Vec::new();
    File::open(path).ok()?.take(HASHED_BYTES).read_to_end(&mut content).ok()?;
    Some(content)
}
