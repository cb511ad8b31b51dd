//! Copies of a program that reads one word per line and prints one answer for each.
//!
//! A copy has one word at a time, so a failure is pinned on that word. A copy returns to the pool only after a
//! well-formed answer: one that fails, or whose call is cancelled, is killed, and its next line is never read.

use std::ffi::OsString;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::{StreamExt, TryStreamExt, future, stream};
use tokio::sync::{Semaphore, SemaphorePermit};

use super::fault::{Fault, shortened};
use super::process::{Process, Remains};
use super::size::Size;
use super::unanswered::Unanswered;
use crate::formats::json::{WireInputWord, WireReply};
use crate::formats::visible;

/// How many copies may die on one word, and how many may hang on it.
const DEATHS: u32 = 3;
const HANGS: u32 = 2;
/// After so many restarts, the user is told that they cost time.
const EXITS_BEFORE_ADVICE: u32 = 10;

/// A command, and how to run it.
pub struct Program {
    pub name: OsString,
    pub arguments: Vec<OsString>,
    /// The command as messages show it.
    pub label: String,
    /// The most copies that run at once.
    pub copies: usize,
    /// How long one word may take, a copy's start included.
    pub patience: Duration,
}

pub struct Pool {
    program: Program,
    /// The jobs that have no word. Each permit of `turns` stands for one of them.
    idle: Mutex<Vec<Job>>,
    turns: Semaphore,
    /// How often a copy has exited in good order when it was given a further word.
    exits: AtomicU32,
    /// The most events and the most time in the words that have been answered, if any has.
    answered: Mutex<Option<Size>>,
    report: Box<dyn Fn(&str) + Send + Sync>,
}

/// A number, and the copy that has it. A copy that replaces another takes over its number.
struct Job {
    number: usize,
    copy: Option<Process>,
}

/// The use of one job. Dropping it gives the job back, also when a call is cancelled.
struct Turn<'a> {
    pool: &'a Pool,
    job: Job,
    _permit: SemaphorePermit<'a>,
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.pool.idle().push(Job { number: self.job.number, copy: self.job.copy.take() });
    }
}

impl Pool {
    /// Starts the first copy, so that a command that cannot run is noticed at once. `report` is told of each copy
    /// that fails, with the end of its stderr.
    pub fn start(program: Program, report: impl Fn(&str) + Send + Sync + 'static) -> Result<Self, String> {
        let mut idle: Vec<_> = (2..=program.copies).rev().map(|number| Job { number, copy: None }).collect();
        idle.push(Job { number: 1, copy: Some(spawn(&program, 1)?) });
        let turns = Semaphore::new(idle.len());
        Ok(Self {
            program,
            idle: Mutex::new(idle),
            turns,
            exits: AtomicU32::new(0),
            answered: Mutex::new(None),
            report: Box::new(report),
        })
    }

    /// `read` makes an answer of what the program printed for a word, or says what is wrong with it.
    pub(super) async fn answer_all(
        &self,
        words: Vec<WireInputWord>,
        read: Reader,
    ) -> Result<Vec<WireReply>, Unanswered> {
        let numbered = stream::iter(words.into_iter().enumerate())
            .map(|(at, word)| async move { self.answer(&word, read).await.map(|answer| (at, answer)) });
        let mut answers: Vec<_> = numbered.buffer_unordered(self.program.copies).try_collect().await?;
        answers.sort_unstable_by_key(|(at, _)| *at);
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }

    /// Lets the idle copies see the end of their input and clean up. A later word gets a new copy.
    pub(super) async fn stop_copies(&self) {
        let copies: Vec<_> = self.idle().iter_mut().filter_map(|job| job.copy.take()).collect();
        future::join_all(copies.into_iter().map(Process::stop)).await;
    }

    async fn turn(&self) -> Result<Turn<'_>, String> {
        let permit = self.turns.acquire().await.map_err(|error| error.to_string())?;
        let job = self.idle().pop().expect("there is an idle job for each permit");
        Ok(Turn { pool: self, job, _permit: permit })
    }

    async fn answer(&self, word: &WireInputWord, read: Reader) -> Result<WireReply, Unanswered> {
        let line = serde_json::to_string(word).map_err(|error| Unanswered::System(error.to_string()))? + "\n";
        let (mut turn, size) = (self.turn().await.map_err(Unanswered::System)?, Size::of(word));
        let (mut deaths, mut hangs, mut shown) = (0, 0, None);
        loop {
            let copy = turn.job.copy.take().map_or_else(|| spawn(&self.program, turn.job.number), Ok);
            let mut copy = copy.map_err(Unanswered::System)?;
            let fault = match self.ask(&mut copy, &line, |text| read(text, word)).await {
                Ok(answer) => {
                    turn.job.copy = Some(copy);
                    let mut answered = self.answered();
                    *answered = Some(answered.map_or(size, |answered| answered.max(size)));
                    return Ok(answer);
                }
                Err(fault) => fault,
            };
            let (has_ended, answered) = (matches!(fault, Fault::Ended), *self.answered());
            let remains = if has_ended { copy.stop().await } else { copy.kill().await };
            (deaths, hangs) = (deaths + u32::from(has_ended), hangs + u32::from(fault.is_hang()));
            // A program may answer one word and leave.
            if has_ended && deaths == 1 && remains.status.is_some_and(|status| status.success()) {
                self.count_exit();
                continue;
            }
            let outgrown = answered.filter(|&answered| fault.is_due_to_size(size, answered));
            // A new copy would take as long over the largest word yet, and the caller may have a smaller one to try.
            let is_too_slow = outgrown.is_some_and(|answered| size.exceeds(answered));
            let again = (has_ended && deaths < DEATHS) || (fault.is_hang() && hangs < HANGS && !is_too_slow);
            let what = fault.describe(remains.status, self.program.patience, answered.is_some());
            let mut summary = format!("`{}` {what}", self.program.label);
            if again {
                summary += "; starting a new copy";
            } else if let Some(answered) = outgrown {
                summary = format!("{summary}. {}", size.advice(answered));
            }
            let is_new = shown.as_ref() != Some(&remains.stderr);
            (self.report)(&format!(
                "{summary}{}",
                if is_new { details(&line, &remains) } else { String::new() }
            ));
            if !again {
                summary.extend(
                    remains
                        .stderr
                        .lines()
                        .last()
                        .map(|last| format!("; its stderr ends: {}", shortened(last))),
                );
                return Err(if outgrown.is_some() {
                    Unanswered::TooLarge(summary)
                } else {
                    Unanswered::System(summary)
                });
            }
            shown = Some(remains.stderr);
        }
    }

    /// The answer, if the copy prints a well-formed one and nothing after it.
    async fn ask(
        &self,
        copy: &mut Process,
        line: &str,
        read: impl FnOnce(&str) -> Result<WireReply, String>,
    ) -> Result<WireReply, Fault> {
        let printed = copy.exchange(line.as_bytes(), self.program.patience).await?;
        let answer = read(&printed).map_err(|how| Fault::Malformed { printed, how })?;
        copy.expect_no_output()?;
        Ok(answer)
    }

    fn count_exit(&self) {
        if self.exits.fetch_add(1, Ordering::Relaxed) == EXITS_BEFORE_ADVICE {
            (self.report)(&format!(
                "`{}` exits after answering, so it has to be started again and again, which is slow. It is much \
                 faster if it keeps reading words until its input ends",
                self.program.label
            ));
        }
    }

    fn answered(&self) -> MutexGuard<'_, Option<Size>> {
        self.answered.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Job>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

type Reader = fn(&str, &WireInputWord) -> Result<WireReply, String>;

/// The word and the copy's stderr, each line indented on a line of its own.
fn details(word: &str, remains: &Remains) -> String {
    let stderr =
        remains.stderr.lines().map(|line| format!("\n  stderr: {}", visible(&line.replace('\t', "    "))));
    format!("\n  word: {}{}", shortened(word.trim_end()), stderr.collect::<String>())
}

fn spawn(program: &Program, job: usize) -> Result<Process, String> {
    Process::start(&program.name, &program.arguments, job)
        .map_err(|error| format!("cannot run `{}`: {error}", program.name.to_string_lossy()))
}
