//! `ticklearn learn`: starts a session, or takes up an unfinished one, and follows it to its end.

mod earlier;
mod subject;

use std::pin::pin;

use clap::ArgGroup;
use serde_json::json;

use super::flags::{Credentials, Letters, LocalSystem};
use super::remote::report::{Presentation, counted, print_json};
use super::remote::{Changes, Place, Progress, Service, Tuning, follow};
use super::{Error, Exit, Outcome, note, print, signals};
use crate::session::{Algorithm, Limits, Session, Testing};
pub(super) use subject::is_wrapped;
use subject::{Hosting, Subject};

const EXAMPLES: &str = "\
Examples:
  ticklearn learn --alphabet send,sync -- python3 radio.py
  ticklearn learn --alphabet kick,tick,bite --url http://127.0.0.1:9000/ -o watchdog.svg
  ticklearn learn --model watchdog.json --equivalence --json

After Ctrl-C, the same command goes on where it stopped.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("system").required(true))]
#[command(override_usage = "ticklearn learn [OPTIONS] --alphabet <A,B,…> -- <COMMAND>...
       ticklearn learn [OPTIONS] --alphabet <A,B,…> --url <URL>
       ticklearn learn [OPTIONS] --model <FILE>")]
pub(super) struct Args {
    #[command(flatten)]
    letters: Letters,
    /// The session's name [default: the command, file or host]
    #[arg(long)]
    name: Option<String>,
    /// Seeds the tests
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Start a new session even if an unfinished one fits, as after a change to the system
    #[arg(long)]
    fresh: bool,
    /// Print the session's id and leave it to the server
    #[arg(long, conflicts_with_all = ["model", "command", "output", "format"])]
    detach: bool,
    #[command(flatten)]
    system: LocalSystem,
    /// The system's HTTP adapter
    #[arg(long, group = "system", conflicts_with_all = ["per_event", "jobs", "word_timeout"])]
    url: Option<String>,
    /// Have the adapter check hypotheses, in place of built-in testing; at another URL if one is given
    #[arg(long, value_name = "URL", require_equals = true)]
    equivalence: Option<Option<String>>,
    #[command(flatten)]
    credentials: Credentials,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    hosting: Hosting,
}

pub(super) async fn run(args: Args) -> Outcome {
    let stop = signals::stop_requested()?;
    args.presentation.check()?;
    if args.detach && args.place.server()?.is_none() {
        return Err(Error::usage("--detach needs --server: without one, learning ends with this command"));
    }
    let progress = Progress::new(args.presentation.quiet);
    let subject = Subject::open(&args, &progress)?;
    let outcome = learn(&args, &subject, &progress, stop).await;
    subject.close().await;
    outcome
}

async fn learn(
    args: &Args,
    subject: &Subject,
    progress: &Progress,
    stop: impl Future<Output = ()>,
) -> Outcome {
    let mut stop = pin!(stop);
    let settings = settings(args, subject)?;
    let opening = async {
        let service = args.place.open().await?;
        let begun = begin(args, subject, settings, &service, progress).await;
        Ok::<_, Error>((service, begun))
    };
    let (service, begun) = tokio::select! {
        opened = opening => opened?,
        () = &mut stop => return Ok(Exit::Interrupted),
    };
    let outcome = match begun {
        Ok(session) if args.detach => announce(&session, args.presentation.json),
        Ok(session) => {
            let ending = Ending { presentation: &args.presentation, progress, wrapped: subject.is_wrapped() };
            return ending.attend(service, session, stop).await;
        }
        Err(error) => Err(error),
    };
    service.close().await;
    outcome
}

/// Every setting that `resume` can change, defaults included, so that this command line alone decides them.
fn settings(args: &Args, subject: &Subject) -> Result<Changes, Error> {
    let mut settings = subject.callbacks.clone();
    settings["k"] = json!(null);
    settings["algorithm"] = json!(Algorithm::default());
    settings["testing"] = json!(Testing::default());
    settings["limits"] = json!(Limits::default());
    let mut changes = args.tuning.over(settings, &subject.alphabet)?;
    changes.examples.get_or_insert_default();
    Ok(changes)
}

async fn begin(
    args: &Args,
    subject: &Subject,
    mut changes: Changes,
    service: &Service,
    progress: &Progress,
) -> Result<Session, Error> {
    let api = &service.api;
    let earlier = if args.fresh { None } else { earlier::find(api, args, subject).await? };
    let Some(earlier) = earlier else {
        changes.settings["name"] = json!(subject.name);
        changes.settings["alphabet"] = json!(subject.alphabet.names());
        changes.settings["seed"] = json!(args.seed);
        let session = api.create(&changes).await?;
        progress.inform(format_args!("Started session {}.", session.id));
        return Ok(session);
    };
    let kept = counted(earlier.progress.queries, "answer", "answers");
    progress.inform(format_args!("Continuing session {} with its {kept}; --fresh starts anew.", earlier.id));
    if !earlier.status.has_ended() {
        if !service.is_local() && !subject.is_wrapped() {
            progress.inform("It is still running, and keeps the settings that it has.");
            return Ok(earlier);
        }
        // Its last run was killed, and it has to be told where the adapter is now.
        api.cancel(earlier.id).await?;
    }
    Ok(api.resume(earlier.id, &changes).await?)
}

/// Prints what a script needs of a session that is left to run.
pub(super) fn announce(session: &Session, json: bool) -> Outcome {
    if json { print_json(session) } else { print(format!("{}\n", session.id)) }?;
    Ok(Exit::Success)
}

/// How a command stays with a session until the session ends or the user leaves.
pub(super) struct Ending<'a> {
    pub presentation: &'a Presentation,
    pub progress: &'a Progress,
    /// Whether the adapter runs in this process.
    pub wrapped: bool,
}

impl Ending<'_> {
    pub async fn attend(
        &self,
        service: Service,
        session: Session,
        stop: impl Future<Output = ()>,
    ) -> Outcome {
        let id = session.id;
        self.progress.inform(format_args!("Watch it at {}#/sessions/{id}", service.api.address()));
        let ended = tokio::select! {
            ended = follow(&service.api, session, self.progress) => Some(ended),
            () = stop => None,
        };
        self.progress.clear();
        let outcome = match ended {
            Some(Ok(session)) => self.presentation.conclude(&service.api, &session).await,
            Some(Err(error)) => Err(error),
            None if service.is_local() || self.wrapped => {
                service.cancel_and_close(id).await?;
                note("Interrupted. The answers so far are kept, and the same command goes on from here.");
                return Ok(Exit::Interrupted);
            }
            None => {
                note(format_args!(
                    "The session goes on without you. To stop it: ticklearn sessions cancel {id}"
                ));
                Ok(Exit::Interrupted)
            }
        };
        service.close().await;
        outcome
    }
}
