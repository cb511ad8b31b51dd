//! Sessions in words, and as exit codes.

use indicatif::HumanCount;
use serde::Serialize;

use super::Api;
use crate::cli::models::Output;
use crate::cli::{Error, Exit, Outcome, note, print};
use crate::formats::json::WireModel;
use crate::formats::{Format, visible};
use crate::session::{ErrorCode, Evidence, Session, SessionError, SessionResult, Status};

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
            Some(file) if file.is_dir() => {
                Err(Error::usage(format!("--output: {} is a folder", file.display())))
            }
            Some(file) => {
                match file.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
                    Some(folder) => {
                        Err(Error::usage(format!("--output: there is no folder {}", folder.display())))
                    }
                    None => Ok(()),
                }
            }
            None if self.json && self.output.format(Format::Json) != Format::Json => {
                Err(Error::usage("--json takes standard output, so another --format needs --output"))
            }
            None => Ok(()),
        }
    }

    /// Puts the outcome in words on standard error and the model on standard output, and gives the exit code.
    pub async fn conclude(&self, api: &Api, session: &Session) -> Outcome {
        let warned = session.result.as_ref().is_some_and(|result| !result.warnings.is_empty());
        if !self.quiet || warned || session.status != Status::Converged {
            note(outcome(session));
        }
        self.deliver(api, session).await?;
        Ok(exit_code(session))
    }

    /// Writes the model if there is one, and with `--json` the session.
    pub async fn deliver(&self, api: &Api, session: &Session) -> Result<(), Error> {
        let model = match session.status {
            Status::Converged => Some(api.model(session.id).await?),
            _ => None,
        };
        match &model {
            Some(model) if self.output.file().is_some() => drop(self.output.model(model, Format::Json)?),
            Some(model) if !self.json => drop(self.output.model(model, Format::Table)?),
            _ => {}
        }
        if self.json {
            print_json(&WithModel { session, model: model.as_ref().map(WireModel::from) })?;
        }
        Ok(())
    }
}

pub(in crate::cli) fn print_json(value: &impl Serialize) -> Result<(), Error> {
    print(serde_json::to_string_pretty(value).map_err(Error::other)? + "\n")
}

/// What became of a session, in a few lines.
pub(in crate::cli) fn outcome(session: &Session) -> String {
    let progress = &session.progress;
    let (queries, rounds) =
        (counted(progress.queries, "query", "queries"), counted(progress.rounds, "round", "rounds"));
    let cost = format!("{queries} and {rounds} ({:.1} s)", progress.seconds);
    match (&session.result, &session.error) {
        (Some(result), _) => format!("Converged after {cost}.\n{}", success(result)),
        (_, Some(error)) => format!("Failed after {cost}: {}\n{}", error.code.as_str(), failure(error)),
        _ if session.status == Status::Cancelled => format!("Cancelled after {cost}."),
        _ => format!("Still {}, after {cost}.", session.status),
    }
}

fn success(result: &SessionResult) -> String {
    let evidence = match (result.evidence, &result.coverage) {
        (Evidence::Confirmed, _) => "confirmed by the equivalence callback".to_owned(),
        (Evidence::Tested, None) => "tested".to_owned(),
        (Evidence::Tested, Some(coverage)) => {
            format!(
                "tested on {}, for guards up to {}",
                counted(coverage.words, "word", "words"),
                coverage.horizon
            )
        }
    };
    let mut text =
        format!("{}, K = {}; {evidence}.", counted(result.locations, "location", "locations"), result.k);
    for warning in &result.warnings {
        text += &format!("\nwarning: {}", visible(warning));
    }
    text
}

fn failure(error: &SessionError) -> String {
    let mut text = visible(&error.detail).into_owned();
    if let Some(witness) = &error.witness {
        text += &format!("\n  accepted: {}\n  rejected: {}", witness.accepted, witness.rejected);
    }
    if let Some(word) = &error.word {
        text += &format!("\n  word: {word}");
    }
    text
}

fn exit_code(session: &Session) -> Exit {
    use ErrorCode::*;
    match session.error.as_ref().map(|error| error.code) {
        Some(CallbackUnreachable | CallbackInvalid | Nondeterministic | FalseCounterexample) => {
            Exit::Callback
        }
        Some(KTooSmall | NotIntegerReset | UnitTooLarge | ModelDiffers) => Exit::NoModel,
        Some(LimitReached) => Exit::Stopped,
        Some(Internal) => Exit::Failed,
        None if session.status == Status::Cancelled => Exit::Stopped,
        None => Exit::Success,
    }
}

pub(in crate::cli) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", HumanCount(count), if count == 1 { one } else { many })
}
