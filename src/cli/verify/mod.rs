//! `ticklearn verify`: tests a system against a model, and learns nothing.

mod junit;

use std::path::{Path, PathBuf};
use std::pin::pin;

use clap::ArgGroup;
use serde::Serialize;
use serde_json::json;

use super::models::read_any_model;
use super::remote::report::{check_output, exit_code, outcome, print_json, warn};
use super::remote::{Changes, Effort, Place, Progress, open_and_attend};
use super::subject::{Subject, SubjectFlags, session_name};
use super::system::{self, Purpose};
use super::{Error, Exit, Outcome, note, print, signals};
use crate::automata::general::{Automaton, Observe};
use crate::formats::json::WireModel;
use crate::formats::visible;
use crate::session::{Class, Clock, Session, Task};
use crate::system::SystemFile;
use crate::time::duration_of;

const EXAMPLES: &str = "\
Examples:
  ticklearn verify autosave.json -- python3 autosave.py
  ticklearn verify watchdog.json --url http://127.0.0.1:9000/ --junit report.xml

It exits with 0 if the system passes every test, and with 1 if it differs from the model.
Any other code means that the tests could not be finished.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("system").required(true))]
#[command(override_usage = "ticklearn verify [OPTIONS] <MODEL> -- <COMMAND>...
       ticklearn verify [OPTIONS] <MODEL> --system <FILE>
       ticklearn verify [OPTIONS] <MODEL> --url <URL>")]
pub(super) struct Args {
    /// The model that the system should follow. It gives the letters, and says whether there are outputs
    #[arg(value_name = "MODEL")]
    expected: PathBuf,
    /// The value of --template, which here is about that model.
    #[arg(skip)]
    template: Option<String>,
    /// The system's clock counts whole units, so send only whole delays, even if the model does not say so
    #[arg(long)]
    whole_delays: bool,
    /// The session's name [default: the model, and the command, file or host]
    #[arg(long)]
    name: Option<String>,
    /// The seed from which the random tests are made
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    subject: SubjectFlags,
    /// Write a JUnit XML report to this file; - is standard output
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    junit: Option<PathBuf>,
    /// Print the session as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Leave out the progress, and leave out the summary if the system passes
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,
    #[command(flatten)]
    effort: Effort,
    #[command(flatten)]
    place: Place,
}

#[derive(Serialize)]
struct Request {
    #[serde(flatten)]
    changes: Changes,
    verify: WireModel,
}

pub(super) async fn run(mut args: Args) -> Outcome {
    args.template = args.subject.system.template.take();
    let stop = signals::stop_requested()?;
    if args.json && args.prints_junit() {
        return Err(Error::usage("--json writes to standard output, so --junit needs a file"));
    }
    if let Some(file) = args.junit.as_deref().filter(|_| !args.prints_junit()) {
        check_output("--junit", file)?;
    }
    let mut ended = None;
    let outcome = verify(&args, stop, &mut ended).await;
    // A CI job reads the report in any case, so it also tells of a run that could not start.
    let report = args.write_junit(ended.as_ref(), &outcome);
    outcome.and_then(|exit| report.map(|()| exit))
}

/// Leaves the session in `ended` if it came to an end.
async fn verify(args: &Args, stop: impl Future<Output = ()>, ended: &mut Option<Session>) -> Outcome {
    let mut model = read_any_model(&args.expected, args.template.as_deref())?;
    if args.whole_delays {
        model = model.into_automaton().with_whole_delays(true).into();
    }
    let (described, automaton) = (&args.subject.system.described, model.automaton());
    if let Some(file) = described.read()? {
        check_fit(&automaton, &file)
            .map_err(|why| Error::usage(format!("{}: {}", args.model_name(), visible(&why))))?;
    }
    let (progress, mut stop) = (Progress::new(args.quiet).with_most_rate(described.max_rate), pin!(stop));
    let counters = automaton.counters().iter().map(|counter| counter.max).max();
    let purpose = Purpose {
        task: Some(Task::Verify),
        counters,
        horizon: args.effort.horizon,
        word_events: args.effort.max_word_events,
    };
    let subject = tokio::select! {
        subject = Subject::open(&args.subject, purpose, &args.place, &progress) => subject?,
        () = &mut stop => return Ok(Exit::Interrupted),
    };
    let verifying = async {
        let mut settings = subject.settings(Class::General);
        let name = format!("verify {}: {}", args.model_name(), subject.label);
        settings["name"] = json!(session_name(args.name.as_deref(), &name)?);
        settings["seed"] = json!(args.seed);
        if subject.clock == Clock::Real {
            settings["clock"] = json!(subject.clock);
        }
        if let Some(rig) = subject.rig() {
            system::add_settings(rig, &mut settings);
            settings["unit"] = json!(automaton.unit().unwrap_or(&rig.file.unit_label));
        }
        let request =
            Request { changes: args.effort.over(settings, model.alphabet())?, verify: (&model).into() };
        open_and_attend(
            &args.place,
            &progress,
            stop,
            // Always a new session, since the question is what the system does today.
            async |service| Ok(service.api.create(&request).await?),
            async |_, session| args.conclude(ended.insert(session.clone())),
            None,
        )
        .await
    };
    let outcome = verifying.await;
    subject.close().await;
    outcome
}

/// Refuses a model that cannot be of the system in the file. The file may have further letters, which are not sent.
fn check_fit(model: &Automaton, file: &SystemFile) -> Result<(), String> {
    if model.observe() != Observe::Outputs {
        Err("the model gives verdicts, and the system of a file gives outputs".to_owned())
    } else if let Some(name) =
        model.alphabet().names().iter().find(|name| file.alphabet.letter(name).is_none())
    {
        Err(format!("the system file has no letter {name:?}"))
    } else if let Some(unit) = model.unit().filter(|unit| duration_of(unit) != Some(file.unit)) {
        Err(format!("the model counts in {unit}, and the system file in {}", file.unit_label))
    } else {
        Ok(())
    }
}

impl Args {
    fn model_name(&self) -> String {
        self.expected.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// A CI server keeps only one of the cases that share a name, and files in different folders may.
    fn case_name(&self) -> String {
        let template = self.template.as_ref().map_or(String::new(), |template| format!(": {template}"));
        format!("{}{template}", self.expected.display())
    }

    fn prints_junit(&self) -> bool {
        self.junit.as_deref() == Some(Path::new("-"))
    }

    /// The answer, yes or no, goes to standard output unless a report takes that.
    fn conclude(&self, session: &Session) -> Outcome {
        let exit = exit_code(session);
        match exit {
            Exit::Success if self.quiet => {}
            Exit::Success | Exit::Different if !self.json && !self.prints_junit() => {
                print(outcome(session) + "\n")?
            }
            _ => note(outcome(session)),
        }
        warn(session);
        if self.json {
            print_json(session)?;
        }
        Ok(exit)
    }

    fn write_junit(&self, session: Option<&Session>, outcome: &Outcome) -> Result<(), Error> {
        let Some(file) = &self.junit else { return Ok(()) };
        let case = match (session, outcome) {
            (Some(session), _) => junit::Case::of(session),
            (None, Err(error)) => junit::Case::unfinished(error.to_string()),
            (None, Ok(_)) => junit::Case::unfinished("interrupted".to_owned()),
        };
        let report = case.report(&self.name.clone().unwrap_or_else(|| self.case_name()));
        if self.prints_junit() {
            return print(report);
        }
        std::fs::write(file, report)
            .map_err(|error| Error::other(format!("cannot write to {}: {error}", file.display())))
    }
}
