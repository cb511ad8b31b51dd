//! The settings that a session can be started with and also resumed with.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde::Serialize;
use serde_json::{Value, json};

use crate::cli::flags::seconds;
use crate::cli::models::words;
use crate::cli::{Error, warning};
use crate::formats::json::WireInputWord;
use crate::session::Class;
use crate::time::Alphabet;

/// The settings of learning.
#[derive(clap::Args)]
#[command(next_help_heading = "Learning")]
pub(in crate::cli) struct Tuning {
    /// The kind of model to learn [default: integer_reset, unless --outputs or --model needs general]
    #[arg(long, value_parser = class_parser())]
    pub class: Option<Class>,
    /// Send only whole delays, because the system's clock counts whole units (only in the class general)
    #[arg(long)]
    pub whole_delays: bool,
    /// Let the model have counters, and look for counts up to N. This implies --outputs and --whole-delays [default: 10000]
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "10000")]
    pub counters: Option<u32>,
    /// What the model calls one unit of time, such as ms
    #[arg(long, value_name = "LABEL")]
    pub unit: Option<String>,
    /// The largest constant that a guard may have (only in the class integer_reset) [default: the least that fits]
    #[arg(short, long)]
    pub k: Option<u32>,
    /// The learner (only in the class integer_reset) [default: symbolic]
    #[arg(long, value_parser = ["symbolic", "lstar"])]
    algorithm: Option<String>,
    #[command(flatten)]
    pub effort: Effort,
    /// Test completely for systems with up to this many more states than the model (only in the class integer_reset)
    #[arg(long, value_name = "N")]
    extra_states: Option<u32>,
    /// Stop after this many models have been proposed
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_rounds: Option<u64>,
    /// Stop if the model needs more clocks than this, from 1 to 8 (only in the class general)
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_clocks: Option<u32>,
}

/// The settings that verifying shares with learning.
#[derive(clap::Args)]
#[command(next_help_heading = "Testing")]
pub(in crate::cli) struct Effort {
    /// A typical run of the system, such as '2 kick, 3 tick'; may be repeated
    #[arg(long, value_name = "WORD")]
    example: Vec<String>,
    /// A file of typical runs, with one on each line
    #[arg(long, value_name = "FILE")]
    examples: Option<PathBuf>,
    /// Run each word up to this many times, and use the majority's answer. This helps with a flaky system
    #[arg(long, value_name = "N")]
    pub votes: Option<u32>,
    /// The most words with which one proposed model is tested
    #[arg(long, value_name = "N")]
    test_words: Option<u64>,
    /// How far tests look for guards and timeouts, in time units. In the class general no word waits longer,
    /// unless the model or an example has a larger time
    #[arg(long, value_name = "UNITS")]
    pub horizon: Option<u32>,
    /// The most words in one call to the adapter
    #[arg(long, value_name = "N", help_heading = "Calls")]
    batch_size: Option<u32>,
    /// The most calls in flight at once
    #[arg(long, value_name = "N", help_heading = "Calls")]
    concurrency: Option<u32>,
    /// How many seconds one call may take
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Calls")]
    timeout: Option<Duration>,
    /// How often to try a failed call again
    #[arg(long, value_name = "N", help_heading = "Calls")]
    retries: Option<u32>,
    /// Stop after the system has answered this many distinct words
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_queries: Option<u64>,
    /// Stop after running for this long
    #[arg(long, value_name = "SECONDS", help_heading = "Limits")]
    max_seconds: Option<u64>,
    /// Send no word with more events than this, from 8 to 200000
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_word_events: Option<u32>,
}

fn class_parser() -> impl TypedValueParser<Value = Class> {
    let names = [PossibleValue::new("integer_reset").alias("integer-reset"), PossibleValue::new("general")];
    PossibleValuesParser::new(names)
        .map(|name| if name == "general" { Class::General } else { Class::IntegerReset })
}

/// The body of a request that starts or resumes a session.
#[derive(Clone, Serialize)]
pub(in crate::cli) struct Changes {
    #[serde(flatten)]
    pub settings: Value,
    /// Apart, because a `Value` would round their delays.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub examples: Option<Vec<WireInputWord>>,
}

impl Tuning {
    /// Refuses a flag that needs the general class in the other one. Flags for integer resets only get a warning, so
    /// that a refused command can be run again with nothing but `--class general` added.
    pub fn check(&self, class: Class) -> Result<(), Error> {
        let given = |&(flag, is_given): &(&'static str, bool)| is_given.then_some(flag);
        let for_general = [
            ("--whole-delays", self.whole_delays),
            ("--max-clocks", self.max_clocks.is_some()),
            ("--counters", self.counters.is_some()),
        ];
        let for_integer_reset = [
            ("-k", self.k.is_some()),
            ("--algorithm", self.algorithm.is_some()),
            ("--extra-states", self.extra_states.is_some()),
        ];
        if class == Class::General {
            for_integer_reset
                .iter()
                .filter_map(given)
                .for_each(|flag| warning(format_args!("{flag} has no effect in the class general")));
        } else if let Some(flag) = for_general.iter().find_map(given) {
            return Err(Error::usage(format!("{flag} needs --class general, or --outputs")));
        }
        Ok(())
    }

    /// `settings`, overlaid with the flags that were given.
    pub fn over(&self, mut settings: Value, alphabet: &Alphabet, class: Class) -> Result<Changes, Error> {
        if class == Class::IntegerReset {
            let flags = [
                ("k", json!(self.k)),
                ("algorithm", json!(self.algorithm)),
                ("testing.extra_states", json!(self.extra_states)),
            ];
            settings = overlaid(settings, flags);
        }
        let flags = [
            ("class", json!(self.class)),
            ("whole_delays", json!(self.whole_delays.then_some(true))),
            ("counters", json!(self.counters)),
            ("unit", json!(self.unit)),
            ("limits.rounds", json!(self.max_rounds)),
            ("limits.clocks", json!(self.max_clocks)),
        ];
        self.effort.over(overlaid(settings, flags), alphabet)
    }
}

impl Effort {
    /// `settings`, overlaid with the flags that were given.
    pub fn over(&self, settings: Value, alphabet: &Alphabet) -> Result<Changes, Error> {
        let flags = [
            ("membership.votes", json!(self.votes)),
            ("membership.batch_size", json!(self.batch_size)),
            ("membership.concurrency", json!(self.concurrency)),
            ("membership.timeout_seconds", json!(self.timeout.map(|timeout| timeout.as_secs_f64()))),
            ("membership.retries", json!(self.retries)),
            ("testing.words", json!(self.test_words)),
            ("testing.horizon", json!(self.horizon)),
            ("limits.queries", json!(self.max_queries)),
            ("limits.seconds", json!(self.max_seconds)),
            ("limits.word_events", json!(self.max_word_events)),
        ];
        Ok(Changes { settings: overlaid(settings, flags), examples: self.examples(alphabet)? })
    }

    fn examples(&self, alphabet: &Alphabet) -> Result<Option<Vec<WireInputWord>>, Error> {
        if self.example.is_empty() && self.examples.is_none() {
            return Ok(None);
        }
        let mut examples = words::parse_inputs(&self.example, alphabet, "example")?;
        if let Some(file) = &self.examples {
            examples.extend(words::read_inputs_file(file, alphabet)?);
        }
        Ok(Some(examples.iter().map(|word| WireInputWord::as_given(word, alphabet)).collect()))
    }
}

/// Sets each dotted path whose value is not null.
fn overlaid(mut settings: Value, flags: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    for (path, value) in flags.into_iter().filter(|(_, value)| !value.is_null()) {
        *path.split('.').fold(&mut settings, |object, field| &mut object[field]) = value;
    }
    settings
}
