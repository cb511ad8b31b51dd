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

use super::process::{LONGEST_ANSWER, Process, Remains, Silence};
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
            report: Box::new(report),
        })
    }

    /// `read` makes an answer of what the program printed for a word, or says what is wrong with it.
    pub(super) async fn answer_all(
        &self,
        words: Vec<WireInputWord>,
        read: Reader,
    ) -> Result<Vec<WireReply>, String> {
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

    async fn answer(&self, word: &WireInputWord, read: Reader) -> Result<WireReply, String> {
        let mut line = serde_json::to_string(word).map_err(|error| error.to_string())?;
        line.push('\n');
        let mut turn = self.turn().await?;
        let (mut deaths, mut hangs, mut shown) = (0, 0, None);
        loop {
            let mut copy = turn.job.copy.take().map_or_else(|| spawn(&self.program, turn.job.number), Ok)?;
            let printed = copy.exchange(line.as_bytes(), self.program.patience).await;
            let (what, remains, again) = match judge(printed, &mut copy, |text| read(text, word)) {
                Ok(answer) => {
                    turn.job.copy = Some(copy);
                    return Ok(answer);
                }
                Err(Fault::Protocol(what)) => (what, copy.kill().await, false),
                Err(Fault::Ended) => {
                    deaths += 1;
                    let remains = copy.stop().await;
                    // A program may answer one word and leave.
                    if deaths == 1 && remains.status.is_some_and(|status| status.success()) {
                        self.count_exit();
                        continue;
                    }
                    let how =
                        remains.status.map_or("it closed its output".to_owned(), |status| status.to_string());
                    (format!("ended without an answer ({how})"), remains, deaths < DEATHS)
                }
                Err(Fault::Hung(begun)) => {
                    hangs += 1;
                    (describe_hang(&begun, self.program.patience), copy.kill().await, hangs < HANGS)
                }
            };
            let summary = format!("`{}` {what}", self.program.label);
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

    fn count_exit(&self) {
        if self.exits.fetch_add(1, Ordering::Relaxed) == EXITS_BEFORE_ADVICE {
            (self.report)(&format!(
                "`{}` exits after answering, so it has to be started again and again, which is slow. It is much \
                 faster if it keeps reading words until its input ends",
                self.program.label
            ));
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Job>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

type Reader = fn(&str, &WireInputWord) -> Result<WireReply, String>;

enum Fault {
    Ended,
    Hung(String),
    /// A new copy would do the same.
    Protocol(String),
}

impl From<Silence> for Fault {
    fn from(silence: Silence) -> Self {
        match silence {
            Silence::Ended => Self::Ended,
            Silence::Hung(begun) => Self::Hung(begun),
            Silence::TooLong => {
                Self::Protocol(format!("printed more than {} MiB for one word", LONGEST_ANSWER >> 20))
            }
            Silence::Surplus(text) => Self::Protocol(format!(
                "printed `{}` although no word was waiting (it must print one answer per word, and \
                 anything else on stderr)",
                shortened(&text)
            )),
        }
    }
}

/// The answer, if the copy printed a well-formed one and nothing after it.
fn judge(
    printed: Result<String, Silence>,
    copy: &mut Process,
    read: impl FnOnce(&str) -> Result<WireReply, String>,
) -> Result<WireReply, Fault> {
    let printed = printed?;
    let answer = read(&printed)
        .map_err(|how| Fault::Protocol(format!("printed `{}` as its answer ({how})", shortened(&printed))))?;
    copy.expect_no_output()?;
    Ok(answer)
}

fn describe_hang(begun: &str, patience: Duration) -> String {
    let seconds = patience.as_secs_f64();
    if begun.is_empty() {
        format!(
            "printed no answer within {seconds} s (it must flush after each line, and not wait for the end of its \
             input; --word-timeout allows longer)"
        )
    } else {
        format!(
            "printed `{}` and nothing more within {seconds} s (an answer must close its brackets and end in a line \
             break)",
            shortened(begun)
        )
    }
}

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

fn shortened(text: &str) -> String {
    const SHOWN: usize = 200;
    let ellipsis = if text.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("{}{ellipsis}", visible(&format!("{text:.SHOWN$}")))
}
