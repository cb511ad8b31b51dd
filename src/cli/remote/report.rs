//! Sessions in words, and as exit codes.

use std::path::Path;

use indicatif::HumanCount;
use serde::Serialize;

use super::{Api, terms};
use crate::cli::models::Output;
use crate::cli::{Error, Exit, Outcome, note, print, warning};
use crate::formats::json::WireModel;
use crate::formats::{Format, visible};
use crate::session::{
    Class, ErrorCode, Evidence, Observe, Session, SessionError, SessionResult, Status, Task,
};
use crate::time::{Alphabet, Wording};

/// How a session's end is presented.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(in crate::cli) struct Presentation {
    #[command(flatten)]
    pub output: Output,
    /// Print the session as JSON, with its model under "model"
    #[arg(long)]
    pub json: bool,
    /// Leave out the progress and the summary
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Serialize)]
struct WithModel<'a> {
    #[serde(flatten)]
    session: &'a Session,
    model: Option<WireModel>,
}

impl Presentation {
    /// Refuses now what could otherwise fail only after the learning.
    pub fn check(&self) -> Result<(), Error> {
        match self.output.file() {
            Some(file) => check_output("--output", file),
            None if self.json && self.output.format(Format::Json) != Format::Json => Err(Error::usage(
                "--json writes to standard output, so a model in another --format needs a file; give \
                 --output",
            )),
            None => Ok(()),
        }
    }

    /// Puts the outcome in words on standard error and the model on standard output, and gives the exit code.
    pub async fn conclude(&self, api: &Api, session: &Session) -> Outcome {
        if !self.quiet || session.status != Status::Converged {
            note(outcome(session));
        }
        let delivered = self.deliver(api, session).await;
        // After the model, so that a long table does not push them out of sight.
        warn(session);
        delivered.map(|()| exit_code(session))
    }

    /// Writes the model if there is one, and with `--json` the session.
    pub async fn deliver(&self, api: &Api, session: &Session) -> Result<(), Error> {
        let model = match session.status {
            Status::Converged => Some(api.model(session.id).await?),
            _ => None,
        };
        match &model {
            Some(model) if self.output.file().is_some() => drop(self.output.automaton(model, Format::Json)?),
            Some(model) if !self.json => drop(self.output.automaton(model, Format::Table)?),
            _ => {}
        }
        if self.json {
            print_json(&WithModel { session, model: model.as_ref().map(WireModel::from) })?;
        }
        Ok(())
    }
}

/// Refuses a file that could not be written.
pub(in crate::cli) fn check_output(flag: &str, file: &Path) -> Result<(), Error> {
    if file.is_dir() {
        return Err(Error::usage(format!("{flag}: {} is a folder", file.display())));
    }
    match file.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(Error::usage(format!("{flag}: there is no folder {}", folder.display()))),
        None => Ok(()),
    }
}

pub(in crate::cli) fn print_json(value: &impl Serialize) -> Result<(), Error> {
    print(serde_json::to_string_pretty(value).map_err(Error::other)? + "\n")
}

/// What became of a session, in a few lines. Its warnings are only counted.
pub(in crate::cli) fn outcome(session: &Session) -> String {
    let progress = &session.progress;
    let queries = counted(progress.queries, "query", "queries");
    let cost = match session.task {
        Task::Learn => {
            format!(
                "{queries} and {} ({:.1} s)",
                counted(progress.rounds, "round", "rounds"),
                progress.seconds
            )
        }
        Task::Verify => format!("{queries} ({:.1} s)", progress.seconds),
    };
    match (&session.result, &session.error) {
        (Some(result), _) => success(session, result, &cost),
        (_, Some(error)) if error.code == ErrorCode::ModelDiffers => {
            format!("The system differs from the model. Found after {cost}.{}", words_of(session, error))
        }
        (_, Some(error)) => {
            let (code, detail) = (error.code.as_str(), visible(&error.detail));
            let detail = match error.code {
                // These quote the system, whose words are to stay as they are.
                ErrorCode::CallbackUnreachable | ErrorCode::CallbackInvalid => {
                    terms::call_failure(&detail, session.membership.url.expose())
                }
                _ => terms::advice(&detail, session),
            };
            format!(
                "Failed after {cost}: {code}\n{detail}{}{}",
                words_of(session, error),
                way_across(session, error)
            )
        }
        _ if session.status == Status::Cancelled => format!("Cancelled after {cost}."),
        _ => format!("Still {}, after {cost}.", session.status),
    }
}

fn success(session: &Session, result: &SessionResult, cost: &str) -> String {
    let doubt = match result.warnings.len() {
        0 => String::new(),
        count => format!(", but with {}", counted(count as u64, "warning", "warnings")),
    };
    let coverage = result.coverage.as_ref().map_or(String::new(), |coverage| match &coverage.summary {
        Some(summary) => format!("\n{}", terms::with_flags(&visible(summary))),
        // Version 0.1 stored no summary.
        None => format!(
            "\nIt passed {}, which looked for guards up to {}.",
            counted(coverage.words, "test word", "test words"),
            coverage.horizon
        ),
    });
    if session.task == Task::Verify {
        return format!("The system agreed with the model in {cost}{doubt}.{coverage}");
    }
    let size = match session.class {
        Class::IntegerReset => format!("largest constant K = {}", result.k),
        Class::General => {
            let clocks = counted(result.clocks.into(), "clock", "clocks");
            format!("{}, {clocks}", counted(result.transitions, "transition", "transitions"))
        }
    };
    let evidence = match (result.evidence, &session.equivalence) {
        (Evidence::Tested, _) => "tested, not proven",
        (Evidence::Confirmed, Some(checker)) if terms::is_wrapped(&checker.url) => {
            "confirmed against the model file"
        }
        (Evidence::Confirmed, _) => "confirmed by the equivalence callback",
    };
    let locations = counted(result.locations, "location", "locations");
    format!("Converged after {cost}{doubt}.\n{locations}, {size}; {evidence}.{coverage}")
}

/// The words and answers that show a failure, each on a line of its own.
fn words_of(session: &Session, error: &SessionError) -> String {
    let witness = error.witness.as_ref();
    let [expected, actual, first] = answers_of(session, error).unwrap_or_default();
    let lines = [
        ("accepted:", witness.map(|witness| witness.accepted.to_string())),
        ("rejected:", witness.map(|witness| witness.rejected.to_string())),
        ("word:", error.word.as_ref().map(ToString::to_string)),
        ("expected:", expected),
        ("actual:", actual),
    ];
    let lines = lines.into_iter().filter_map(|(label, text)| Some(format!("\n  {label:<9} {}", text?)));
    lines.chain(first.map(|first| format!("\nThe first difference: {first}."))).collect()
}

/// The model's answer, the system's, and their first difference.
fn answers_of(session: &Session, error: &SessionError) -> Option<[Option<String>; 3]> {
    let alphabet = &Alphabet::new(&session.alphabet).ok()?;
    let word = error.word.as_ref()?.to_word(alphabet).ok()?;
    let [expected, actual] = [&error.expected, &error.actual]
        .map(|answer| answer.as_ref()?.to_reply(&word, session.observe.into()).ok());
    let (expected, actual) = expected.zip(actual)?;
    let wording = Wording { alphabet, unit: session.unit.as_deref(), sides: ["the model", "the system"] };
    let first = wording.first_difference(&word, [&expected, &actual]);
    Some(
        [Some(expected.to_string()), Some(actual.to_string()), first]
            .map(|text| Some(visible(&text?).into_owned())),
    )
}

/// The command that takes a refused session on as a general one, or with counters. Where the system ran inside a
/// command, that command is run again.
fn way_across(session: &Session, error: &SessionError) -> String {
    let needs_counters = error.large_count && session.observe == Observe::Outputs;
    let how = match terms::is_wrapped(&session.membership.url) {
        true if needs_counters => "the same command with --counters".to_owned(),
        false if needs_counters => format!("`ticklearn sessions resume {} --counters`", session.id),
        false if error.no_k_fits => format!("`ticklearn sessions resume {} --class general`", session.id),
        _ => return String::new(),
    };
    format!("\nTo go on with all the answers so far, run {how}.")
}

/// What to know before relying on a session's result.
pub(in crate::cli) fn warnings(session: &Session) -> impl Iterator<Item = String> {
    session
        .result
        .iter()
        .flat_map(|result| &result.warnings)
        .map(|text| terms::advice(&visible(text), session))
}

/// Writes the session's warnings to standard error.
pub(in crate::cli) fn warn(session: &Session) {
    warnings(session).for_each(warning);
}

pub(in crate::cli) fn exit_code(session: &Session) -> Exit {
    use ErrorCode::*;
    match session.error.as_ref().map(|error| error.code) {
        Some(CallbackUnreachable | CallbackInvalid | Nondeterministic | FalseCounterexample) => {
            Exit::Callback
        }
        Some(KTooSmall | NotIntegerReset | UnitTooLarge) => Exit::NoModel,
        Some(ModelDiffers) => Exit::Different,
        Some(LimitReached) => Exit::Stopped,
        Some(Internal) => Exit::Failed,
        None if session.status == Status::Cancelled => Exit::Stopped,
        None => Exit::Success,
    }
}

pub(in crate::cli) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", HumanCount(count), if count == 1 { one } else { many })
}
