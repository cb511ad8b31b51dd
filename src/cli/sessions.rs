//! `ticklearn sessions`.

use std::time::Duration;

use clap::Subcommand;
use indicatif::HumanCount;
use serde_json::json;
use uuid::Uuid;

use super::flags::Credentials;
use super::learn::{Ending, announce, is_wrapped};
use super::remote::report::{Presentation, outcome, print_json};
use super::remote::{Api, Place, Progress, Service, Tuning};
use super::{Error, Exit, Outcome, note, print, signals};
use crate::formats::visible;
use crate::session::{Session, Status};
use crate::time::Alphabet;

const EXAMPLES: &str = "\
Examples:
  ticklearn sessions
  ticklearn sessions list --status failed --server http://127.0.0.1:8080
  ticklearn sessions show watchdog -o watchdog.svg
  ticklearn sessions resume watchdog -k 10";

const LISTED: usize = 20;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    /// Without a command: list as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    place: Place,
}

#[derive(Subcommand)]
enum Command {
    /// List sessions, newest first (the default)
    List {
        /// Only those that are queued, running, converged, failed or cancelled
        #[arg(long)]
        status: Option<Status>,
        /// The most to list
        #[arg(long, value_name = "N", default_value_t = LISTED)]
        limit: usize,
        /// Print a JSON list
        #[arg(long)]
        json: bool,
    },
    /// Show a session, and its model if it has converged
    Show {
        #[command(flatten)]
        which: Which,
        #[command(flatten)]
        presentation: Presentation,
    },
    /// Stop a session, keeping its answers
    Cancel {
        #[command(flatten)]
        which: Which,
        /// Print the session as JSON
        #[arg(long)]
        json: bool,
    },
    /// Continue a failed or cancelled session, changing the settings given, and follow it
    Resume(Box<Resume>),
    /// Remove a session and its answers
    Delete {
        /// The session's id
        id: Uuid,
    },
}

#[derive(clap::Args)]
struct Which {
    /// An id, or a name for the newest session that has it
    session: String,
}

#[derive(clap::Args)]
struct Resume {
    #[command(flatten)]
    which: Which,
    /// The adapter's new URL; an equivalence callback at the old one moves too
    #[arg(long)]
    url: Option<String>,
    /// Print the session's id and leave it to the server
    #[arg(long, conflicts_with_all = ["output", "format"])]
    detach: bool,
    #[command(flatten)]
    credentials: Credentials,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    tuning: Tuning,
}

pub(super) async fn run(args: Args) -> Outcome {
    let service = args.place.open_existing().await?;
    let api = &service.api;
    let outcome = match args.command {
        None => list(api, None, LISTED, args.json).await,
        Some(Command::List { status, limit, json }) => list(api, status, limit, json || args.json).await,
        Some(Command::Show { which, mut presentation }) => {
            presentation.json |= args.json;
            show(api, &which, &presentation).await
        }
        Some(Command::Cancel { which, json }) => cancel(api, &which, json || args.json).await,
        Some(Command::Delete { id }) => api.delete(id).await.map(|()| Exit::Success).map_err(Error::from),
        Some(Command::Resume(mut resume)) => {
            resume.presentation.json |= args.json;
            return resume.run(service).await;
        }
    };
    service.close().await;
    outcome
}

impl Which {
    async fn find(&self, api: &Api) -> Result<Session, Error> {
        if let Ok(id) = self.session.parse() {
            return Ok(api.session(id, Duration::ZERO).await?);
        }
        let named = api.newest_named(&self.session, |_| true).await?;
        named.ok_or_else(|| Error::usage(format!("no session has the id or name {:?}", self.session)))
    }
}

async fn list(api: &Api, status: Option<Status>, limit: usize, json: bool) -> Outcome {
    let sessions = api.list(status, limit).await?;
    if json {
        print_json(&sessions)?;
    } else if sessions.is_empty() {
        note("No sessions.");
    } else {
        print(table(&sessions))?;
    }
    Ok(Exit::Success)
}

fn table(sessions: &[Session]) -> String {
    let state = |session: &Session| match &session.error {
        Some(error) => format!("{}: {}", session.status, error.code.as_str()),
        None => session.status.to_string(),
    };
    let width = sessions.iter().map(|session| state(session).len()).max().unwrap_or_default();
    let row = |[id, created, state, queries, locations, name]: [&str; 6]| {
        format!("{id:<36}  {created:<16}  {state:<width$}  {queries:>9}  {locations:>9}  {name}")
            .trim_end()
            .to_owned()
            + "\n"
    };
    let mut text = row(["ID", "CREATED (UTC)", "STATUS", "QUERIES", "LOCATIONS", "NAME"]);
    for session in sessions {
        text += &row([
            &session.id.to_string(),
            &session.created_at.strftime("%F %R").to_string(),
            &state(session),
            &HumanCount(session.progress.queries).to_string(),
            &session.progress.locations.to_string(),
            &visible(session.name.as_deref().unwrap_or_default()),
        ]);
    }
    text
}

async fn show(api: &Api, which: &Which, presentation: &Presentation) -> Outcome {
    presentation.check()?;
    let session = which.find(api).await?;
    if presentation.output.is_chosen() && session.status != Status::Converged {
        return Err(Error::usage(format!("the session has no model. {}", outcome(&session))));
    }
    if !(presentation.json || presentation.quiet || presentation.output.is_chosen()) {
        print(describe(&session))?;
    }
    presentation.deliver(api, &session).await?;
    Ok(Exit::Success)
}

fn describe(session: &Session) -> String {
    let facts = [
        ("id", Some(session.id.to_string())),
        ("name", session.name.clone()),
        ("created", Some(format!("{:.0}", session.created_at))),
        ("alphabet", Some(session.alphabet.join(", "))),
        ("membership", Some(session.membership.url.to_string())),
        ("equivalence", session.equivalence.as_ref().map(|equivalence| equivalence.url.to_string())),
        ("fingerprint", session.result.as_ref().map(|result| result.fingerprint.clone())),
    ];
    let lines =
        facts.iter().filter_map(|(label, fact)| Some(format!("{label:<12} {}\n", visible(fact.as_ref()?))));
    let gap = if session.status == Status::Converged { "\n" } else { "" };
    format!("{}\n{}\n{gap}", lines.collect::<String>(), outcome(session))
}

async fn cancel(api: &Api, which: &Which, json: bool) -> Outcome {
    let session = api.cancel(which.find(api).await?.id).await?;
    if json { print_json(&session) } else { print(outcome(&session) + "\n") }?;
    Ok(Exit::Success)
}

impl Resume {
    async fn run(&self, service: Service) -> Outcome {
        let outcome = match self.request(&service).await {
            Ok(session) if self.detach => announce(&session, self.presentation.json),
            Ok(session) => {
                let progress = &Progress::new(self.presentation.quiet);
                let ending = Ending { presentation: &self.presentation, progress, wrapped: false };
                return ending.attend(service, session, signals::stop_requested()?).await;
            }
            Err(error) => Err(error),
        };
        service.close().await;
        outcome
    }

    async fn request(&self, service: &Service) -> Result<Session, Error> {
        self.presentation.check()?;
        if self.detach && service.is_local() {
            return Err(Error::usage(
                "--detach needs --server: without one, learning ends with this command",
            ));
        }
        let session = self.which.find(&service.api).await?;
        let old_url = &session.membership.url;
        if self.url.is_none() && is_wrapped(old_url) && session.status != Status::Converged {
            return Err(Error::usage(
                "this session's adapter ran inside `ticklearn learn`. Run that command again, or give --url",
            ));
        }
        let mut settings = json!({});
        if let Some(url) = &self.url {
            settings["membership"]["url"] = json!(url);
            if session.equivalence.as_ref().is_some_and(|equivalence| equivalence.url == *old_url) {
                settings["equivalence"]["url"] = json!(url);
            }
        }
        let headers = self.credentials.headers()?;
        if !headers.is_empty() {
            settings["headers"] = json!(headers);
        }
        if let Some(secret) = &self.credentials.secret {
            settings["secret"] = json!(secret);
        }
        let changes = self.tuning.over(settings, &Alphabet::new(&session.alphabet).map_err(Error::other)?)?;
        if service.is_local() && !session.status.has_ended() {
            // The command that ran it was killed.
            service.api.cancel(session.id).await?;
        }
        Ok(service.api.resume(session.id, &changes).await?)
    }
}
