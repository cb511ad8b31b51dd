//! Groups of flags that several commands share.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::{ValueHint, value_parser};

use super::Error;
use super::system::{Purpose, SystemFlags};
use crate::adapter::{Pool, Program, StandIn, System};
use crate::callback;
use crate::time::Alphabet;

/// A system that this process puts behind an adapter: a model file, a system file or a program.
#[derive(clap::Args)]
#[command(next_help_heading = "System")]
pub(super) struct LocalSystem {
    /// A model file that stands in for the system
    #[arg(long, value_name = "FILE", group = "system", conflicts_with_all = ["jobs", "word_timeout"])]
    pub model: Option<PathBuf>,
    #[command(flatten)]
    pub described: SystemFlags,
    /// The template or process to read, from a UPPAAL or TChecker model that has several
    #[arg(long, value_name = "NAME")]
    pub template: Option<String>,
    /// With --model, say after each event whether the word so far is accepted
    #[arg(long, conflicts_with_all = ["command", "system_file"])]
    pub per_event: bool,
    /// How many copies of COMMAND to run at once. Each gets its number in the variable TICKLEARN_JOB. With --system, how many words
    /// to run at once [default: 1; with --system one for each core, or on the real clock 64, or 32 if each word starts a server]
    #[arg(short, long, value_name = "N", value_parser = value_parser!(u16).range(1..=256))]
    pub jobs: Option<u16>,
    /// How many seconds COMMAND may take to answer one word before it is restarted
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds, conflicts_with = "system_file")]
    pub word_timeout: Duration,
    /// A program that reads one word, which is a JSON list of timed events, from each line, and prints its
    /// answer to each
    #[arg(last = true, group = "system", value_hint = ValueHint::CommandName)]
    pub command: Vec<OsString>,
}

impl LocalSystem {
    /// Reads the model or starts the system, if one is given. `report` is told when a copy of a program fails.
    pub async fn open(
        &self,
        purpose: Purpose,
        report: impl Fn(&str) + Send + Sync + 'static,
    ) -> Result<Option<System>, Error> {
        if let Some(path) = &self.model {
            let model =
                StandIn::new(super::models::read_any_model(path, self.template.as_deref())?, self.per_event)
                    .map_err(|error| Error::usage(format!("{} is {error}", path.display())))?;
            return Ok(Some(System::Model(Arc::new(model))));
        }
        if self.template.is_some() {
            return Err(Error::usage("--template chooses a part of a model file, so it needs --model"));
        }
        if let Some(file) = self.described.read()? {
            return Ok(Some(System::File(self.described.open(file, self.jobs, purpose).await?)));
        }
        Ok(start_program(&self.command, self.jobs.unwrap_or(1), self.word_timeout, report)?
            .map(System::Program))
    }
}

/// None if the command is empty.
pub(super) fn start_program(
    command: &[OsString],
    copies: u16,
    patience: Duration,
    report: impl Fn(&str) + Send + Sync + 'static,
) -> Result<Option<Arc<Pool>>, Error> {
    let Some((name, arguments)) = command.split_first() else { return Ok(None) };
    let (name, arguments, label) = (name.clone(), arguments.to_vec(), super::command::label(command));
    let program = Program { name, arguments, label, copies: copies.into(), patience };
    Ok(Some(Arc::new(Pool::start(program, report).map_err(Error::usage)?)))
}

/// The system's letters.
#[derive(clap::Args)]
pub(super) struct Letters {
    /// The names of the events that the system takes, called letters, separated by commas
    #[arg(short, long, value_name = "A,B,…", value_delimiter = ',')]
    alphabet: Vec<String>,
    /// One more letter, taken exactly as it is, commas and spaces included; may be repeated
    #[arg(long)]
    letter: Vec<String>,
}

impl Letters {
    /// `None` if no letter was given.
    pub fn alphabet(&self) -> Result<Option<Alphabet>, Error> {
        let names: Vec<&str> = self
            .alphabet
            .iter()
            .map(|name| name.trim())
            .chain(self.letter.iter().map(String::as_str))
            .collect();
        if names.is_empty() {
            return Ok(None);
        }
        Alphabet::new(names).map(Some).map_err(|error| Error::usage(format!("--alphabet: {error}")))
    }

    pub fn required(&self) -> Result<Alphabet, Error> {
        self.alphabet()?.ok_or_else(|| Error::usage("name the system's letters, as in --alphabet kick,tick"))
    }
}

/// What an adapter asks of its callers. These are checked here and not by clap, which would repeat a bad value.
#[derive(clap::Args)]
pub(super) struct Credentials {
    /// A header to send to the adapter, as 'Name: value'; may be repeated
    #[arg(short = 'H', long, value_name = "HEADER")]
    header: Vec<String>,
    /// Sign calls to the adapter with this Standard Webhooks secret (whsec_…)
    #[arg(long, env = "TICKLEARN_SECRET", hide_env_values = true)]
    pub secret: Option<String>,
}

impl Credentials {
    pub fn headers(&self) -> Result<BTreeMap<String, String>, Error> {
        let read = |header: &String| {
            let (name, value) =
                header.split_once(':').ok_or_else(|| Error::usage("--header: expected 'Name: value'"))?;
            callback::check_header(name, value.trim())
                .map_err(|error| Error::usage(format!("--header: {error}")))?;
            Ok((name.to_owned(), value.trim().to_owned()))
        };
        self.header.iter().map(read).collect()
    }
}

/// A positive number of seconds, up to a day.
pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| "expected a number of seconds from 0.001 to 86400".to_owned())
}
