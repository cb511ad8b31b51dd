//! Learning one target, and summing up many.

use std::sync::OnceLock;
use std::time::Instant;

use ticklearn::automata::general::Automaton;
use ticklearn::learn::general::{Failure, History, Settings, learn};
use ticklearn::time::describe_inputs;

use crate::teacher::{ExactTeacher, Style};

/// A target that takes longer counts as failed.
pub static MOST_SECONDS: OnceLock<f64> = OnceLock::new();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Right,
    Wrong,
    /// It ended in a failure that names a large count.
    LargeCount,
    Failed,
}

pub struct Measurement {
    pub outcome: Outcome,
    /// Whether the tests left a warning. Those that only describe the model, such as its lack of timing, do not count.
    pub has_doubts: bool,
    pub words: usize,
    /// The words that had been asked when the last hypothesis was proposed.
    pub words_until_last_round: usize,
    pub events: usize,
    pub rounds: usize,
    pub batches: Vec<usize>,
    pub most_timeouts: usize,
    pub locations: usize,
    pub clocks: usize,
    /// Processor time, the teacher's included.
    pub seconds: f64,
}

/// Learns a target, and says what went wrong if it is not learned right.
pub fn measure(name: &str, target: &Automaton, settings: &Settings) -> Measurement {
    measure_with(ExactTeacher::new(target, Style::Shortest, settings.seed), name, target, settings)
}

pub fn measure_with(
    mut teacher: ExactTeacher,
    name: &str,
    target: &Automaton,
    settings: &Settings,
) -> Measurement {
    let (stopwatch, most_seconds, mut beats) =
        (Stopwatch::start(), *MOST_SECONDS.get_or_init(|| 60.0), 0_u64);
    teacher.is_overdue = Box::new(move || {
        beats += 1;
        beats.is_multiple_of(64) && stopwatch.seconds() > most_seconds
    });
    let result = learn(settings, History::default(), &mut teacher);
    let seconds = stopwatch.seconds();
    let coverage = result.as_ref().ok().and_then(|learned| learned.coverage.as_ref());
    let doubts = coverage.map_or(&[][..], |coverage| &coverage.warnings);
    doubts.iter().for_each(|doubt| println!("- {name} has the warning: {doubt}"));
    let has_doubts = !doubts.is_empty();
    let outcome = match result.as_ref().map(|learned| target.difference(&learned.model)) {
        Ok(Err(error)) => {
            println!("- {name} cannot be compared with its result: {error}");
            Outcome::Failed
        }
        Ok(Ok(None)) if seconds > most_seconds => {
            println!("- {name} was right only after {seconds:.1} seconds");
            Outcome::Failed
        }
        Ok(Ok(None)) => Outcome::Right,
        Ok(Ok(Some(word))) => {
            println!("- {name} is wrong on {}", describe_inputs(&word, target.alphabet()));
            Outcome::Wrong
        }
        Err(Failure::LargeCount(_)) if target.locations().len() > 128 => Outcome::LargeCount,
        Err(failure) => {
            println!("- {name} failed after {} words: {failure}", teacher.words.len());
            Outcome::Failed
        }
    };
    let (locations, clocks) =
        result.map_or((0, 0), |learned| (learned.model.locations().len(), learned.model.clocks().len()));
    Measurement {
        outcome,
        has_doubts,
        words: teacher.words.len(),
        words_until_last_round: teacher.words_until_last_round,
        events: teacher.events,
        rounds: teacher.rounds.len(),
        batches: teacher.batches,
        most_timeouts: teacher.most_timeouts,
        locations,
        clocks,
        seconds,
    }
}

#[derive(Clone, Copy)]
pub struct Stopwatch(Instant, Option<f64>);

impl Stopwatch {
    pub fn start() -> Self {
        Self(Instant::now(), processor_seconds())
    }

    pub fn seconds(self) -> f64 {
        processor_seconds().zip(self.1).map_or(self.0.elapsed().as_secs_f64(), |(now, before)| now - before)
    }
}

/// The time that this thread has run, which other work on the machine does not change. Linux only.
fn processor_seconds() -> Option<f64> {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(statistics.split(' ').next()?.parse::<f64>().ok()? / 1e9)
}

/// The most memory that this process has had. Linux only.
pub fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    Some(line.split_whitespace().nth(1)?.parse::<u64>().ok()? / 1024)
}

/// The value that this share of the values does not exceed.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get(((values.len() as f64 * share).ceil() as usize).saturating_sub(1)).copied().unwrap_or(f64::NAN)
}

pub fn median(all: &[Measurement], of: impl Fn(&Measurement) -> f64) -> f64 {
    quantile(all.iter().map(of), 0.5)
}

/// Prints a table with a row for each family of targets.
pub fn print_families(families: &[(&str, Vec<Measurement>)]) {
    println!(
        "\n| targets | number | right | wrong | failed | words, median | words, 9 in 10 | rounds, median | events a word \
         | most timeouts in a word | seconds, median | most |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|"
    );
    for (name, all) in families {
        let [right, wrong, failed] = [Outcome::Right, Outcome::Wrong, Outcome::Failed]
            .map(|outcome| all.iter().filter(|one| one.outcome == outcome).count());
        let [words, many_words] =
            [0.5, 0.9].map(|share| quantile(all.iter().map(|one| one.words as f64), share));
        println!(
            "| {name} | {} | {right} | {wrong} | {failed} | {words} | {many_words} | {} | {:.1} | {} | {:.2} | {:.2} |",
            all.len(),
            median(all, |one| one.rounds as f64),
            median(all, |one| one.events as f64 / one.words as f64),
            all.iter().map(|one| one.most_timeouts).max().unwrap_or(0),
            median(all, |one| one.seconds),
            quantile(all.iter().map(|one| one.seconds), 1.0),
        );
    }
}
