//! Copies of a program that reads one word per line and prints one verdict per line.
//!
//! A copy has one word at a time, so a failure is pinned on that word. A copy returns to the pool only after a
//! well-formed verdict: one that fails, or whose call is cancelled, is killed, and its next line is never read.

use std::ffi::OsString;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::{StreamExt, TryStreamExt, future, stream};
use tokio::sync::Semaphore;

use super::process::{Process, Remains, Silence};
use crate::callback::wire::WireAnswer;
use crate::formats::json::WireWord;
use crate::formats::visible;

/// How many copies may die on one word, and how many may hang on it.
const DEATHS: u32 = 3;
const HANGS: u32 = 2;

/// A command, and how to run it.
pub struct Program {
    pub name: OsString,
    pub arguments: Vec<OsString>,
    /// The most copies that run at once.
    pub copies: usize,
    /// How long one word may take, a copy's start included.
    pub patience: Duration,
}

pub struct Pool {
    program: Program,
    idle: Mutex<Vec<Process>>,
    turns: Semaphore,
    report: Box<dyn Fn(&str) + Send + Sync>,
}

impl Pool {
    /// Starts the first copy, so that a command that cannot run is noticed at once. `report` is told of each copy
    /// that fails, with the end of its stderr.
    pub fn start(program: Program, report: impl Fn(&str) + Send + Sync + 'static) -> Result<Self, String> {
        let idle = Mutex::new(vec![spawn(&program)?]);
        Ok(Self { turns: Semaphore::new(program.copies), program, idle, report: Box::new(report) })
    }

    pub(super) async fn answer_all(&self, words: Vec<WireWord>) -> Result<Vec<WireAnswer>, String> {
        let numbered = stream::iter(words.into_iter().enumerate())
            .map(|(at, word)| async move { self.answer(&word).await.map(|answer| (at, answer)) });
        let mut answers: Vec<_> = numbered.buffer_unordered(self.program.copies).try_collect().await?;
        answers.sort_unstable_by_key(|(at, _)| *at);
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }

    /// Lets the idle copies see the end of their input and clean up.
    pub(super) async fn close(&self) {
        let idle = std::mem::take(&mut *self.idle());
        future::join_all(idle.into_iter().map(Process::stop)).await;
    }

    async fn answer(&self, word: &WireWord) -> Result<WireAnswer, String> {
        let mut line = serde_json::to_string(word).map_err(|error| error.to_string())?;
        line.push('\n');
        let _turn = self.turns.acquire().await.map_err(|error| error.to_string())?;
        let (mut deaths, mut hangs, mut shown) = (0, 0, None);
        loop {
            // A retry gets a new copy in place of the failed one: the idle ones may have died of the same cause.
            let waiting = if deaths + hangs == 0 { self.idle().pop() } else { None };
            let mut copy = waiting.map_or_else(|| spawn(&self.program), Ok)?;
            let (what, remains, again) = match exchange(&mut copy, &line, word.0.len(), self.program.patience)
                .await
            {
                Ok(answer) => {
                    self.idle().push(copy);
                    return Ok(answer);
                }
                Err(Fault::Protocol(what)) => (what, copy.kill().await, false),
                Err(Fault::Ended) => {
                    deaths += 1;
                    let remains = copy.stop().await;
                    // A program may answer one word and leave.
                    if deaths == 1 && remains.status.is_some_and(|status| status.success()) {
                        continue;
                    }
                    let how =
                        remains.status.map_or("it closed its output".to_owned(), |status| status.to_string());
                    (format!("ended without a verdict ({how})"), remains, deaths < DEATHS)
                }
                Err(Fault::Hung) => {
                    hangs += 1;
                    let what = format!(
                        "printed no verdict within {} s (it must flush after each line, and not wait for the end of \
                         its input; --word-timeout allows longer)",
                        self.program.patience.as_secs_f64()
                    );
                    (what, copy.kill().await, hangs < HANGS)
                }
            };
            let summary = format!("`{}` {what}", self.program.name.to_string_lossy());
            let next = if again { "; starting a new copy" } else { "" };
            let details = if shown.as_ref() == Some(&remains.stderr) {
                String::new()
            } else {
                details(&line, &remains)
            };
            (self.report)(&format!("{summary}{next}{details}"));
            if !again {
                let last = remains
                    .stderr
                    .lines()
                    .last()
                    .map(|last| format!("; its stderr ends: {}", shortened(last)));
                return Err(summary + &last.unwrap_or_default());
            }
            shown = Some(remains.stderr);
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Process>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

enum Fault {
    Ended,
    Hung,
    /// A new copy would do the same.
    Protocol(String),
}

impl From<Silence> for Fault {
    fn from(silence: Silence) -> Self {
        match silence {
            Silence::Ended => Self::Ended,
            Silence::Hung => Self::Hung,
            Silence::Surplus(text) => Self::Protocol(format!(
                "printed `{}` unasked (it must print one line per word, and anything else on stderr)",
                shortened(&text)
            )),
        }
    }
}

async fn exchange(
    copy: &mut Process,
    line: &str,
    events: usize,
    patience: Duration,
) -> Result<WireAnswer, Fault> {
    let printed = copy.exchange(line.as_bytes(), patience).await?;
    let answer = read_verdict(&printed, events).map_err(|how| {
        Fault::Protocol(format!("printed `{}` as its verdict ({how})", shortened(&printed)))
    })?;
    copy.expect_no_output()?;
    Ok(answer)
}

/// JSON, but in any case, so that Python's own `True` and `[True, False]` do too.
fn read_verdict(line: &str, events: usize) -> Result<WireAnswer, String> {
    let answer: WireAnswer = serde_json::from_str(&line.trim_start_matches('\u{feff}').to_ascii_lowercase())
        .map_err(|_| "expected true, false or a list of them; anything else belongs on stderr")?;
    answer.for_word_of(events).map(Into::into)
}

/// The word and the copy's stderr, each line indented on a line of its own.
fn details(word: &str, remains: &Remains) -> String {
    let stderr =
        remains.stderr.lines().map(|line| format!("\n  stderr: {}", visible(&line.replace('\t', "    "))));
    format!("\n  word: {}{}", shortened(word.trim_end()), stderr.collect::<String>())
}

fn spawn(program: &Program) -> Result<Process, String> {
    Process::start(&program.name, &program.arguments)
        .map_err(|error| format!("cannot run `{}`: {error}", program.name.to_string_lossy()))
}

fn shortened(text: &str) -> String {
    const SHOWN: usize = 300;
    let ellipsis = if text.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("{}{ellipsis}", visible(&format!("{text:.SHOWN$}")))
}
