//! `ticklearn learn`: starts a session, or takes up an unfinished one, and follows it to its end.

mod earlier;
mod plan;

use std::pin::pin;

use clap::ArgGroup;
use serde_json::{Value, json};

use super::remote::report::{Presentation, counted};
use super::remote::{Changes, Detach, Place, Progress, Service, Tuning, open_and_attend};
use super::subject::{Subject, SubjectFlags};
use super::system::{self, Purpose};
use super::{Error, Exit, Outcome, signals};
use crate::learn::general::Settings as GeneralSettings;
use crate::session::{Algorithm, Class, Clock, Limits, Session, Task, Testing};
use plan::{Identity, Plan};

const EXAMPLES: &str = "\
Examples:
  ticklearn learn --system redis-lease.toml -o lease.json
  ticklearn learn --outputs --unit ms --alphabet type,blur -- python3 autosave.py
  ticklearn learn --alphabet send,sync -- python3 radio.py
  ticklearn learn --alphabet kick,tick,bite --url http://127.0.0.1:9000/ -o watchdog.svg
  ticklearn learn --model watchdog.json --equivalence --json

After Ctrl-C, the same command goes on where it stopped.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("system").required(true))]
#[command(override_usage = "ticklearn learn [OPTIONS] --system <FILE>
       ticklearn learn [OPTIONS] --alphabet <A,B,…> -- <COMMAND>...
       ticklearn learn [OPTIONS] --alphabet <A,B,…> --url <URL>
       ticklearn learn [OPTIONS] --model <FILE>")]
pub(super) struct Args {
    #[command(flatten)]
    identity: Identity,
    /// Start a new session even if an unfinished one could be continued. Use this after the system has changed
    #[arg(long)]
    fresh: bool,
    /// Print the session's id and exit, while the server goes on with the session
    #[arg(long, conflicts_with_all = ["model", "system_file", "command", "output", "format"])]
    detach: bool,
    #[command(flatten)]
    subject: SubjectFlags,
    /// Ask the adapter whether each proposed model is right, in place of the built-in tests. Give a URL if that
    /// question goes to another address
    #[arg(long, value_name = "URL", require_equals = true)]
    equivalence: Option<Option<String>>,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    place: Place,
}

pub(super) async fn run(args: Args) -> Outcome {
    let mut stop = pin!(signals::stop_requested()?);
    args.presentation.check()?;
    let detach = args.detach.then(|| Detach::new(&args.place, args.presentation.json)).transpose()?;
    let local = &args.subject.system;
    if (!local.command.is_empty() || local.described.file.is_some()) && args.equivalence == Some(None) {
        return Err(Error::usage(
            "a program answers no equivalence queries; give --equivalence=URL or leave it out",
        ));
    }
    let progress = Progress::new(args.presentation.quiet).with_most_rate(local.described.max_rate);
    let purpose = Purpose {
        task: Some(Task::Learn),
        counters: args.tuning.counters,
        horizon: args.tuning.effort.horizon,
        word_events: args.tuning.effort.max_word_events,
    };
    let subject = tokio::select! {
        subject = Subject::open(&args.subject, purpose, &args.place, &progress) => subject?,
        () = &mut stop => return Ok(Exit::Interrupted),
    };
    let learning = async {
        let plan = Plan::new(&args.identity, &args.tuning, &args.subject, &subject)?;
        let changes = settings(&args, &plan, &subject)?;
        open_and_attend(
            &args.place,
            &progress,
            stop,
            async |service| begin(&args, &plan, &subject, changes, service, &progress).await,
            async |api, session| args.presentation.conclude(api, session).await,
            detach,
        )
        .await
    };
    let outcome = learning.await;
    subject.close().await;
    outcome
}

/// Every setting that `resume` can change, defaults included, so that this command line alone decides them.
fn settings(args: &Args, plan: &Plan, subject: &Subject) -> Result<Changes, Error> {
    let mut settings = subject.settings(plan.class);
    let equivalence = args.equivalence.as_ref().map(|url| url.as_deref().unwrap_or(subject.url.as_str()));
    settings["equivalence"] = json!(equivalence.map(|url| json!({"url": url})));
    settings["k"] = json!(null);
    settings["algorithm"] = json!(Algorithm::default());
    settings["testing"] = json!(Testing::default());
    settings["limits"] = json!(Limits::default());
    settings["unit"] = json!(plan.unit);
    if plan.class == Class::General {
        settings["class"] = json!(plan.class);
        settings["whole_delays"] = json!(plan.whole_delays);
        settings["limits"]["clocks"] = json!(GeneralSettings::DEFAULT_MAX_CLOCKS);
    }
    if let Some(rig) = subject.rig() {
        system::add_settings(rig, &mut settings);
    }
    let mut changes = args.tuning.over(settings, &plan.alphabet, plan.class)?;
    changes.examples.get_or_insert_default();
    Ok(changes)
}

async fn begin(
    args: &Args,
    plan: &Plan,
    subject: &Subject,
    mut changes: Changes,
    service: &Service,
    progress: &Progress,
) -> Result<Session, Error> {
    let api = &service.api;
    let earlier = if args.fresh { None } else { earlier::find(api, plan, &args.tuning, subject).await? };
    let Some(earlier) = earlier else {
        changes.settings["name"] = json!(plan.name);
        changes.settings["alphabet"] = json!(plan.alphabet.names());
        changes.settings["observe"] = json!(plan.observe);
        changes.settings["seed"] = json!(plan.seed);
        if subject.clock == Clock::Real {
            changes.settings["clock"] = json!(subject.clock);
        }
        let session = api.create(&changes).await?;
        progress.inform(format_args!("Started session {}.", session.id));
        return Ok(session);
    };
    // Earlier releases do not know this setting, so it is sent only where it matters.
    if earlier.counters.is_some() {
        changes.settings["counters"] = changes.settings["counters"].take();
    }
    // Words of another length would be other words, so a new measurement must not change it.
    let has_same_counters =
        changes.settings.get("counters").and_then(Value::as_u64) == earlier.counters.map(u64::from);
    if subject.rig().is_some()
        && args.tuning.effort.max_word_events.is_none()
        && has_same_counters
        && earlier.error.is_none()
    {
        changes.settings["limits"]["word_events"] = json!(earlier.limits.word_events);
    }
    let kept = counted(earlier.progress.queries, "answer", "answers");
    progress.inform(format_args!(
        "Continuing session {} with its {kept}. To start a new one, add --fresh.",
        earlier.id
    ));
    if !earlier.status.has_ended() {
        if !service.is_local() && subject.system().is_none() && earlier.class == plan.class {
            progress.inform("The session is still running, so its settings are not changed.");
            return Ok(earlier);
        }
        // It has to be told its new class, or its last run was killed and the adapter has moved.
        api.cancel(earlier.id).await?;
    }
    if earlier.limits.word_events.is_some() && changes.settings["limits"]["word_events"].is_null() {
        // Only then is the setting named, since a server of an earlier release refuses it.
        changes.settings["limits"]["word_events"] = json!(null);
    }
    Ok(api.resume(earlier.id, &changes).await?)
}
