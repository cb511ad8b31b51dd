//! Watching a session until it ends.

use std::fmt::Display;
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use super::Api;
use super::estimate::Estimate;
use super::report::counted;
use crate::cli::{Error, note, warning};
use crate::session::{Session, Status, Task};

const REFRESH: Duration = Duration::from_millis(250);
/// How often a line is written where no bar can be drawn, as in a CI log.
const LINE_EVERY: Duration = Duration::from_secs(10);
/// How long a server may be away, as in a restart, before following is given up.
const OUTAGE: Duration = Duration::from_secs(60);
const BAR_WIDTH: usize = 16;

/// Progress and notices, on standard error.
#[derive(Clone)]
pub(in crate::cli) struct Progress {
    bar: ProgressBar,
    quiet: bool,
    /// The cap on requests a second, which makes a session take longer.
    most_rate: Option<u32>,
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
        // How many queries remain cannot be known, so a block travels to and fro.
        let frame = |at: usize| format!("{}━━━━{}", "·".repeat(at), "·".repeat(BAR_WIDTH - 4 - at));
        let frames: Vec<String> = (0..BAR_WIDTH - 4).chain((0..=BAR_WIDTH - 4).rev()).map(frame).collect();
        let style = ProgressStyle::with_template("{spinner:.cyan} {elapsed:>3}  {wide_msg}")
            .expect("the template is valid");
        bar.set_style(style.tick_strings(&frames.iter().map(String::as_str).collect::<Vec<_>>()));
        Self { bar: bar.with_finish(ProgressFinish::AndClear), quiet, most_rate: None }
    }

    pub fn with_most_rate(self, most_rate: Option<u32>) -> Self {
        Self { most_rate, ..self }
    }

    /// Says what is going on, unless asked to be quiet.
    pub fn inform(&self, line: impl Display) {
        if !self.quiet {
            self.bar.suspend(|| note(line));
        }
    }

    pub fn warn(&self, line: impl Display) {
        self.bar.suspend(|| warning(line));
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

/// The session once it has ended.
pub(in crate::cli) async fn follow(
    api: &Api,
    mut session: Session,
    progress: &Progress,
) -> Result<Session, Error> {
    let estimate = Estimate::of(&session, progress.most_rate);
    if let Some(estimate) = estimate.as_ref().filter(|_| session.progress.runs == 0) {
        progress.inform(format_args!("If the system is small, this sends {estimate}."));
    }
    let standing = |session: &Session| standing(session, estimate.as_ref());
    progress.bar.enable_steady_tick(Duration::from_millis(100));
    let (mut last_line, mut last_reply) = (Instant::now(), Instant::now());
    while !session.status.has_ended() {
        progress.bar.set_message(standing(&session));
        if progress.bar.is_hidden() && last_line.elapsed() >= LINE_EVERY {
            progress.inform(standing(&session));
            last_line = Instant::now();
        }
        match api.session(session.id, REFRESH).await {
            Ok(newer) => (session, last_reply) = (newer, Instant::now()),
            Err(failure) if failure.is_transient() && last_reply.elapsed() < OUTAGE => {
                progress.bar.set_message("waiting for the server to come back");
                tokio::time::sleep(4 * REFRESH).await;
            }
            Err(failure) => return Err(failure.into()),
        }
    }
    Ok(session)
}

fn standing(session: &Session, estimate: Option<&Estimate>) -> String {
    let progress = &session.progress;
    if session.status == Status::Queued {
        return "waiting in the queue".to_owned();
    }
    let mut line = counted(progress.queries, "query", "queries");
    if progress.rounds > 0 && session.task == Task::Learn {
        line +=
            &format!(", round {}, {}", progress.rounds, counted(progress.locations, "location", "locations"));
    }
    if let Some(testing) = &progress.testing {
        line += &format!(", {} of {} tests passed", HumanCount(testing.passed), HumanCount(testing.planned));
    }
    if let Some(estimate) = estimate {
        line += &format!(", about {} left", HumanDuration(estimate.time_left(session)));
    } else if progress.seconds >= 1.0 {
        line += &format!(", {} words/s", HumanCount((progress.runs as f64 / progress.seconds) as u64));
    }
    if progress.retries > 0 {
        line += &format!(", {}", counted(progress.retries, "failed call", "failed calls"));
    }
    line
}
