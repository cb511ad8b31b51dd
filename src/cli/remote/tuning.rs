//! The settings that a session can be started with and also resumed with.

use std::path::PathBuf;
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value, json};

use crate::cli::Error;
use crate::cli::flags::seconds;
use crate::cli::models::words;
use crate::formats::json::WireWord;
use crate::time::Alphabet;

#[derive(clap::Args)]
#[command(next_help_heading = "Learning")]
pub(in crate::cli) struct Tuning {
    /// The largest constant that a guard may have [default: the least that fits]
    #[arg(short, long)]
    pub k: Option<u32>,
    /// The learner [default: symbolic]
    #[arg(long, value_parser = ["symbolic", "lstar"])]
    algorithm: Option<String>,
    /// A word that the system accepts, such as '(2 kick)(3 tick)'; may be repeated
    #[arg(long, value_name = "WORD")]
    example: Vec<String>,
    /// A file of such words, one a line
    #[arg(long, value_name = "FILE")]
    examples: Option<PathBuf>,
    /// For a flaky system: take the majority of up to this many runs of each word
    #[arg(long, value_name = "N")]
    pub votes: Option<u32>,
    /// The most test words in one round
    #[arg(long, value_name = "N")]
    test_words: Option<u64>,
    /// How far tests look for guards, in time units
    #[arg(long, value_name = "UNITS")]
    horizon: Option<u32>,
    /// Test completely for systems with up to this many more states than the model
    #[arg(long, value_name = "N")]
    extra_states: Option<u32>,
    /// The most words in one call to the adapter
    #[arg(long, value_name = "N", help_heading = "Calls")]
    batch_size: Option<u32>,
    /// The most calls in flight at once
    #[arg(long, value_name = "N", help_heading = "Calls")]
    concurrency: Option<u32>,
    /// Seconds that one call may take
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Calls")]
    timeout: Option<Duration>,
    /// Further attempts at a call that fails
    #[arg(long, value_name = "N", help_heading = "Calls")]
    retries: Option<u32>,
    /// Stop after this many distinct words
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_queries: Option<u64>,
    /// Stop after this many hypotheses
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_rounds: Option<u64>,
    /// Stop after running for this long
    #[arg(long, value_name = "SECONDS", help_heading = "Limits")]
    max_seconds: Option<u64>,
}

/// The body of a request that starts or resumes a session.
#[derive(Clone, Serialize)]
pub(in crate::cli) struct Changes {
    #[serde(flatten)]
    pub settings: Value,
    /// Apart, because a `Value` would round their delays.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub examples: Option<Vec<WireWord>>,
}

impl Tuning {
    /// `settings`, overlaid with the flags that were given.
    pub fn over(&self, mut settings: Value, alphabet: &Alphabet) -> Result<Changes, Error> {
        let flags = [
            ("k", json!(self.k)),
            ("algorithm", json!(self.algorithm)),
            ("membership.votes", json!(self.votes)),
            ("membership.batch_size", json!(self.batch_size)),
            ("membership.concurrency", json!(self.concurrency)),
            ("membership.timeout_seconds", json!(self.timeout.map(|timeout| timeout.as_secs_f64()))),
            ("membership.retries", json!(self.retries)),
            ("testing.words", json!(self.test_words)),
            ("testing.horizon", json!(self.horizon)),
            ("testing.extra_states", json!(self.extra_states)),
            ("limits.queries", json!(self.max_queries)),
            ("limits.rounds", json!(self.max_rounds)),
            ("limits.seconds", json!(self.max_seconds)),
        ];
        for (path, value) in flags.into_iter().filter(|(_, value)| !value.is_null()) {
            *path.split('.').fold(&mut settings, |object, field| &mut object[field]) = value;
        }
        Ok(Changes { settings, examples: self.examples(alphabet)? })
    }

    fn examples(&self, alphabet: &Alphabet) -> Result<Option<Vec<WireWord>>, Error> {
        if self.example.is_empty() && self.examples.is_none() {
            return Ok(None);
        }
        let given = self.example.iter().zip(1..);
        let given = given.map(|(text, number)| words::parse(text, alphabet, &format!("example {number}")));
        let mut examples = given.collect::<Result<Vec<_>, _>>()?;
        if let Some(file) = &self.examples {
            examples.extend(words::read_file(file, alphabet)?);
        }
        Ok(Some(examples.iter().map(|word| WireWord::as_given(word, alphabet)).collect()))
    }
}
