//! System files on the command line: reading one, asking before it is used, and the settings that follow from it.

use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::value_parser;
use serde_json::{Value, json};

use super::remote::estimate::Estimate;
use super::{Error, Exit, Outcome, command, note, print, signals, warning};
use crate::formats::json::{WireInputWord, WireReply};
use crate::formats::visible;
use crate::learn::general::Settings;
use crate::session::{Clock, Limits, Task};
use crate::system::{self, Rig, RigOptions, SystemFile};
use crate::time::{Alphabet, InputWord, Reply};

/// How many words run at a time, unless `--jobs` says.
const WORDS_ON_ONE_SERVER: u16 = 64;
const SERVERS: u16 = 32;
/// Each event is a real request, so a word is not as long as it may be for a library.
const EVENTS_ON_THE_VIRTUAL_CLOCK: u32 = 200;
/// Each event may wait for a horizon. If a program wakes more often than this in one, long words take many minutes.
const MOST_WAKINGS_FOR_LONG_WORDS: u64 = 200;
const EVENTS_WITH_MANY_WAKINGS: u32 = 16;

#[derive(clap::Args)]
#[command(next_help_heading = "System")]
pub(super) struct SystemFlags {
    /// A system file, which says how to reach an HTTP API, a TCP protocol or a program
    #[arg(long = "system", id = "system_file", value_name = "FILE", group = "system")]
    pub file: Option<PathBuf>,
    /// The clock that the system runs on. A real one needs a horizon [default: what the system file says, or virtual]
    #[arg(long, value_parser = clock_parser())]
    pub clock: Option<Clock>,
    /// Send the system of a file at most this many requests a second
    #[arg(long, value_name = "N", requires = "system_file", value_parser = value_parser!(u32).range(8..))]
    pub max_rate: Option<u32>,
    /// Do not ask before sending requests to another machine
    #[arg(short, long, requires = "system_file")]
    pub yes: bool,
}

fn clock_parser() -> impl clap::builder::TypedValueParser<Value = Clock> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(["virtual", "real"])
        .map(|name| if name == "real" { Clock::Real } else { Clock::Virtual })
}

/// What a command is going to do with the system. Flags may override the file.
#[derive(Clone, Copy, Default)]
pub(super) struct Purpose {
    /// None if it only runs the words that it is given.
    pub task: Option<Task>,
    pub counters: Option<u32>,
    pub horizon: Option<u32>,
    pub word_events: Option<u32>,
}

impl SystemFlags {
    pub fn read(&self) -> Result<Option<SystemFile>, Error> {
        let Some(path) = &self.file else { return Ok(None) };
        let refuse = |why: String| Error::usage(format!("{}: {}", path.display(), visible(&why)));
        let mut bytes = Vec::new();
        let opened = std::fs::File::open(path).map(|file| file.take(SystemFile::MAX_BYTES as u64 + 1));
        let read =
            opened.and_then(|mut file| file.read_to_end(&mut bytes)).and_then(|_| std::path::absolute(path));
        let path = read.map_err(|error| refuse(error.to_string()))?;
        let file = SystemFile::parse(&bytes, path.parent().unwrap_or(Path::new(".")), &|name| {
            std::env::var(name).ok()
        });
        let mut file = file.map_err(refuse)?;
        file.clock = match self.clock {
            Some(Clock::Real) => system::Clock::Real,
            Some(Clock::Virtual) => system::Clock::Virtual,
            None => file.clock,
        };
        if self.max_rate.is_some() && file.clock == system::Clock::Virtual {
            return Err(Error::usage("--max-rate applies only to the real clock"));
        }
        file.check_clock().map(|()| Some(file)).map_err(refuse)
    }

    /// Starts the system and measures it, once the user has agreed where that is needed.
    pub async fn open(
        &self,
        file: SystemFile,
        jobs: Option<u16>,
        purpose: Purpose,
    ) -> Result<Arc<Rig>, Error> {
        let counters = purpose.counters.or(file.counters);
        let cores =
            std::thread::available_parallelism().map_or(1, |cores| cores.get().min(SERVERS.into()) as u16);
        let (usual_jobs, word_events) = match file.clock {
            system::Clock::Virtual => (
                cores,
                counters.map_or(EVENTS_ON_THE_VIRTUAL_CLOCK, |count| Settings::word_events_for(count) as u32),
            ),
            _ if file.starts_servers() => (SERVERS, Limits::word_events_on_a_real_clock(counters)),
            _ => (WORDS_ON_ONE_SERVER, Limits::word_events_on_a_real_clock(counters)),
        };
        let (jobs, horizon) = (jobs.unwrap_or(usual_jobs), purpose.horizon.unwrap_or(file.horizon));
        if let Some(host) = file.remote_host().filter(|_| !self.yes) {
            let horizon = file.unit * horizon;
            let estimate = purpose
                .task
                .map(|task| Estimate::new(task, horizon, jobs.into(), word_events, self.max_rate));
            let what = estimate.map_or("requests".to_owned(), |estimate| estimate.to_string());
            confirm(&format!("This will send {what} to {}, which is not this machine.", visible(&host)))
                .await?;
        }
        let options = RigOptions {
            jobs: jobs.into(),
            most_rate: self.max_rate,
            word_events,
            has_counters: counters.is_some(),
        };
        let mut rig = Rig::open(file, options).await.map_err(unaskable)?;
        let chooses_length = purpose.task.is_some() && counters.is_none() && purpose.word_events.is_none();
        if chooses_length && rig.file.clock == system::Clock::Virtual {
            allow_for_wakings(&mut rig, horizon).await;
        }
        Ok(Arc::new(rig))
    }

    /// Changes when the file does, or a file that it names.
    pub fn identity(&self, rig: &Rig) -> String {
        let files = self.file.iter().cloned().chain(rig.file.named_files());
        command::identity(&files.map(PathBuf::into_os_string).collect::<Vec<_>>())
    }
}

async fn allow_for_wakings(rig: &mut Rig, horizon: u32) {
    let wakings = rig.idle_wakings(horizon).await;
    if wakings > MOST_WAKINGS_FOR_LONG_WORDS && rig.calibration.word_events > EVENTS_WITH_MANY_WAKINGS {
        rig.calibration.word_events = EVENTS_WITH_MANY_WAKINGS;
        warning(format_args!(
            "the program wakes about {wakings} times in a horizon, which makes long words slow. They are kept to \
             {EVENTS_WITH_MANY_WAKINGS} events, so no larger count is looked for. --max-word-events raises that"
        ));
    }
}

pub(super) fn unaskable(why: String) -> Error {
    let mut error = Error::other(visible(&why));
    error.exit = Exit::Callback;
    error
}

async fn confirm(plan: &str) -> Result<(), Error> {
    if !std::io::stdin().is_terminal() {
        return Err(Error::usage(format!("{plan} If you may do that, add --yes")));
    }
    note(format_args!("{plan} Go on? [y/N]"));
    let answer = tokio::task::spawn_blocking(|| std::io::stdin().lines().next()?.ok()).await.ok().flatten();
    match answer.is_some_and(|answer| ["y", "yes"].contains(&answer.trim().to_lowercase().as_str())) {
        true => Ok(()),
        false => Err(Error::usage("nothing was sent")),
    }
}

/// The clock as a session knows it.
pub(super) fn clock_of(rig: &Rig) -> Clock {
    if rig.file.clock == system::Clock::Real { Clock::Real } else { Clock::Virtual }
}

/// Adds to a session's settings what the file and the measurements decide.
pub(super) fn add_settings(rig: &Rig, settings: &mut Value) {
    let jobs = rig.jobs as u32;
    // On the virtual clock a word is soon over, and small calls lose little to an interruption.
    let (batch_size, concurrency) = if clock_of(rig) == Clock::Real { (jobs, 1) } else { (16, jobs.min(64)) };
    settings["membership"]["batch_size"] = json!(batch_size);
    settings["membership"]["concurrency"] = json!(concurrency);
    // The rig gives up on a word by itself.
    settings["membership"]["timeout_seconds"] = json!(86_400);
    settings["whole_delays"] = json!(true);
    settings["testing"]["horizon"] = json!(rig.file.horizon);
    settings["limits"]["word_events"] = json!(rig.calibration.word_events);
    if let Some(counters) = rig.file.counters {
        settings["counters"] = json!(counters);
    }
}

/// `ticklearn run --system`: runs words on the system, side by side.
pub(super) async fn run_words(
    flags: &SystemFlags,
    read: impl Fn(&Alphabet) -> Result<Vec<InputWord>, Error>,
    json: bool,
) -> Outcome {
    let stop = signals::stop_requested()?;
    let file = flags.read()?.ok_or_else(|| Error::usage("give a MODEL, or --system FILE"))?;
    let words = read(&file.alphabet)?;
    if let Some(at) = words.iter().position(|word| word.iter().any(|input| !input.delay.is_whole())) {
        return Err(Error::usage(format!(
            "word {}: a system file takes only whole delays, in units of {}",
            at + 1,
            file.unit_label
        )));
    }
    let running = async {
        let rig = flags.open(file, None, Purpose::default()).await?;
        let answers = rig.run_all(&words).await.map_err(unaskable);
        rig.close().await;
        Ok::<_, Error>((answers?, rig))
    };
    let (answers, rig) = tokio::select! {
        ran = running => ran?,
        () = stop => return Ok(Exit::Interrupted),
    };
    let answers = answers.into_iter().map(Reply::Outputs);
    if json {
        print(format!(
            "{}\n",
            json!({"answers": answers.map(|answer| WireReply::new(&answer)).collect::<Vec<_>>()})
        ))?;
    } else {
        let line = |(word, answer): (&InputWord, Reply)| {
            format!("{}\n  {}\n", WireInputWord::new(word, &rig.file.alphabet), visible(&answer.to_string()))
        };
        print(words.iter().zip(answers).map(line).collect::<String>())?;
    }
    Ok(Exit::Success)
}
