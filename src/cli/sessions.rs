//! `ticklearn sessions`.

use std::time::Duration;

use clap::Subcommand;
use indicatif::HumanCount;
use serde_json::json;
use uuid::Uuid;

use super::flags::Credentials;
use super::remote::report::{Presentation, counted, outcome, print_json, warn, warnings};
use super::remote::terms::is_wrapped;
use super::remote::{Api, Detach, Place, Progress, Service, Tuning, open_and_attend};
use super::{Error, Exit, Outcome, note, print, signals};
use crate::formats::visible;
use crate::session::{CallbackUrl, Session, Status, Task};
use crate::time::Alphabet;

const EXAMPLES: &str = "\
Examples:
  ticklearn sessions
  ticklearn sessions list --status failed --server http://127.0.0.1:8080
  ticklearn sessions show watchdog -o watchdog.svg
  ticklearn sessions resume watchdog --class general";

const LISTED: usize = 20;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print the list as JSON, if no subcommand is given
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    place: Place,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Brief(Brief),
    /// Continue a failed or cancelled session, changing the settings given, and follow it
    Resume(Box<Resume>),
}

/// The commands that are done as soon as the service has replied.
#[derive(Subcommand)]
enum Brief {
    /// List sessions, newest first (the default)
    List {
        /// List only sessions with this status: queued, running, converged, failed or cancelled
        #[arg(long)]
        status: Option<Status>,
        /// The most sessions to list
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
    /// Remove a session and its answers
    Delete {
        /// The session's id
        id: Uuid,
    },
}

#[derive(clap::Args)]
struct Which {
    /// A session's id, or a name, which stands for the newest session with that name
    session: String,
}

#[derive(clap::Args)]
struct Resume {
    #[command(flatten)]
    which: Which,
    /// The adapter's new URL. If the equivalence callback had the old URL, it gets the new one too
    #[arg(long)]
    url: Option<String>,
    /// Print the session's id and exit, while the server goes on with the session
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
    args.place.require_existing()?;
    let command = match args.command {
        Some(Command::Resume(mut resume)) => {
            resume.presentation.json |= args.json;
            return resume.run(&args.place).await;
        }
        Some(Command::Brief(command)) => command,
        None => Brief::List { status: None, limit: LISTED, json: false },
    };
    let service = args.place.open().await?;
    let api = &service.api;
    let outcome = match command {
        Brief::List { status, limit, json } => list(api, status, limit, json || args.json).await,
        Brief::Show { which, mut presentation } => {
            presentation.json |= args.json;
            show(api, &which, &presentation).await
        }
        Brief::Cancel { which, json } => cancel(api, &which, json || args.json).await,
        Brief::Delete { id } => api.delete(id).await.map(|()| Exit::Success).map_err(Error::from),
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
        None => match warnings(session).count() {
            0 => session.status.to_string(),
            count => format!("{}: {}", session.status, counted(count as u64, "warning", "warnings")),
        },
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
    warn(&session);
    Ok(Exit::Success)
}

fn describe(session: &Session) -> String {
    let external = |url: &CallbackUrl| (!is_wrapped(url)).then(|| url.to_string());
    let facts = [
        ("id", Some(session.id.to_string())),
        ("name", session.name.clone()),
        ("created", Some(format!("{:.0}", session.created_at))),
        ("alphabet", Some(session.alphabet.join(", "))),
        ("membership", external(&session.membership.url)),
        ("equivalence", session.equivalence.as_ref().and_then(|equivalence| external(&equivalence.url))),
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
    async fn run(&self, place: &Place) -> Outcome {
        let stop = signals::stop_requested()?;
        self.presentation.check()?;
        open_and_attend(
            place,
            &Progress::new(self.presentation.quiet),
            stop,
            async |service| self.request(service).await,
            async |api, session| self.presentation.conclude(api, session).await,
            self.detach.then(|| Detach::new(place, self.presentation.json)).transpose()?,
        )
        .await
    }

    async fn request(&self, service: &Service) -> Result<Session, Error> {
        let session = self.which.find(&service.api).await?;
        let old_url = &session.membership.url;
        if self.url.is_none() && is_wrapped(old_url) && session.status != Status::Converged {
            let command = if session.task == Task::Verify { "verify" } else { "learn" };
            return Err(Error::usage(format!(
                "this session's system ran inside `ticklearn {command}`. Run that command again, with any new flags, \
                 or give --url"
            )));
        }
        let class = self.tuning.class.unwrap_or(session.class);
        self.tuning.check(class)?;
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
        let changes =
            self.tuning.over(settings, &Alphabet::new(&session.alphabet).map_err(Error::other)?, class)?;
        if service.is_local() && !session.status.has_ended() {
            // The command that ran it was killed.
            service.api.cancel(session.id).await?;
        }
        Ok(service.api.resume(session.id, &changes).await?)
    }
}
