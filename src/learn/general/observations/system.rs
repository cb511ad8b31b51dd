//! The learner's way to the system: words in ticks go out, and traces come back and are kept.

use rustc_hash::FxHashMap;

use super::grid::{Grid, LATEST_UNITS, NEVER, Time};
use super::trace::{Output, Step, Trace, TraceId, Word};
use super::tree::{Misfit, Tree};
use super::units::{self, QUANTA};
use crate::automata::general::Observe;
use crate::budget::Memory;
use crate::learn::general::oracle::{Oracle, Stop};
use crate::learn::general::{Failure, Settings, diagnosis};
use crate::time::{Delay, Input, InputWord, Reply};

/// With outputs, every word ends in a wait of at least this many units, for timeouts that it has armed.
const LEAST_WAIT: Time = 1000;
/// How many of the timeouts in that wait are kept.
const KEPT_TIMEOUTS: usize = 64;
const LONG_SERIES: usize = 8;

/// Why a question has no answer now.
pub(crate) enum Halt {
    Stop(Stop),
    /// The word has been put on the list for the next batch.
    Deferred,
}

impl<Cause: Into<Stop>> From<Cause> for Halt {
    fn from(cause: Cause) -> Self {
        Self::Stop(cause.into())
    }
}

/// All that the system has shown.
pub(crate) struct Observations {
    pub grid: Grid,
    pub traces: Vec<Trace>,
    /// The text of each [`Output`] but the first.
    pub outputs: Vec<String>,
    numbers: FxHashMap<String, Output>,
    tree: Tree,
    /// False once the system has given only the last verdict on a word of several events.
    shows_each_event: bool,
    steps: usize,
    memory: Memory,
    /// The longest silence before a timeout, and the longest final wait that keeps timeouts few.
    longest_silence: Option<Time>,
    longest_wait: Time,
    /// The same from long series of timeouts alone, since a short one may only have begun soon after a letter.
    longest_series: Time,
}

impl Observations {
    pub fn new(settings: &Settings) -> Self {
        let grid = Grid::new(settings.whole_delays);
        Self {
            grid,
            traces: Vec::new(),
            outputs: vec![String::new()],
            numbers: FxHashMap::default(),
            tree: Tree::new(grid),
            shows_each_event: true,
            steps: 0,
            memory: Memory::default(),
            longest_silence: None,
            longest_wait: NEVER,
            longest_series: NEVER,
        }
    }

    /// Does some work that may ask the system.
    pub fn with_system<T>(
        &mut self,
        oracle: &mut Oracle,
        work: impl FnOnce(&mut System) -> Result<T, Halt>,
    ) -> Result<T, Stop> {
        work(&mut System { observations: self, oracle, deferred: None }).map_err(|halt| match halt {
            Halt::Stop(stop) => stop,
            Halt::Deferred => diagnosis::unanswered().into(),
        })
    }

    pub fn has_timeouts(&self) -> bool {
        self.longest_silence.is_some()
    }

    /// The longest wait, in ticks, in which the timeouts that have been seen stay few.
    pub fn longest_series(&self) -> Time {
        self.longest_series
    }

    /// The units in which so many timeouts can follow one another, if any has been seen.
    pub fn time_for_timeouts(&self, count: usize) -> Option<u64> {
        let wait = self.longest_silence?.saturating_mul(count as Time + 1).min(self.longest_series);
        Some(self.grid.floor(wait).min(1 << 30) as u64 + 1)
    }

    fn number(&mut self, text: Option<&String>) -> Output {
        let Some(text) = text else { return Output::NONE };
        if let Some(&known) = self.numbers.get(text) {
            return known;
        }
        let number = Output(self.outputs.len() as u32);
        self.outputs.push(text.clone());
        self.numbers.insert(text.clone(), number);
        number
    }

    /// The word with a final wait that ends on a whole unit. It is longer than `bound` only if the word's own is.
    fn with_wait(&self, word: &Word, bound: Time) -> Word {
        let Grid { unit } = self.grid;
        let wait = (LEAST_WAIT * unit).max(2 * self.longest_silence.unwrap_or(0)).min(self.longest_wait);
        let usual = self.grid.floor(word.end.unwrap_or(0).max(word.last_time() + wait)) + 1;
        let needed = word.end.map_or(0, |end| self.grid.floor(end) + Time::from(self.grid.is_dense()));
        let end = usual.min(needed.max(self.grid.floor(word.last_time() + bound)));
        Word { events: word.events.clone(), end: Some(end * unit) }
    }

    fn note_timeouts(&mut self, steps: &[Step]) {
        for run in steps.chunk_by(|_, next| next.letter.is_none()).filter(|run| run.len() > 1) {
            let gaps = run.iter().zip(&run[1..]).map(|(before, timeout)| timeout.time - before.time);
            self.longest_silence = self.longest_silence.max(gaps.max());
            let mean_gap = (run[run.len() - 1].time - run[0].time) / (run.len() as Time - 1);
            let turns = if run.len() > KEPT_TIMEOUTS { 500 } else { 4000 };
            self.longest_wait = self.longest_wait.min(mean_gap.max(self.grid.unit).saturating_mul(turns));
            if run.len() > LONG_SERIES {
                self.longest_series =
                    self.longest_series.min(mean_gap.max(self.grid.unit).saturating_mul(4000));
            }
        }
    }
}

/// The coarsest delays that no automaton tells from a word's own: each fractional part becomes its rank.
struct Coarsening {
    grid: Grid,
    fractions: Vec<Time>,
    /// The quanta between two ranks.
    spacing: Time,
}

impl Coarsening {
    fn of(word: &Word, grid: Grid) -> Self {
        let fractions = grid.fractions(word.times().into_iter());
        Self { grid, spacing: (QUANTA / fractions.len().next_power_of_two() as Time).max(1), fractions }
    }

    fn quanta(&self, time: Time) -> Time {
        let rank = self.fractions.partition_point(|&fraction| fraction < self.grid.fraction(time));
        self.grid.floor(time) * QUANTA + rank as Time * self.spacing
    }

    fn time(&self, quanta: Time) -> Option<Time> {
        let fraction = self.fractions.get((quanta % QUANTA / self.spacing) as usize)?;
        (quanta % self.spacing == 0).then(|| quanta / QUANTA * self.grid.unit + fraction)
    }

    fn inputs(&self, word: &Word) -> InputWord {
        let times: Vec<Time> = word.times().into_iter().map(|time| self.quanta(time)).collect();
        units::inputs_at(word.events.iter().map(|event| Some(event.1)).chain([None]), &times)
    }
}

/// A word from outside, in ticks. Only the order of its fractional parts is kept.
pub(crate) fn word_in_ticks(inputs: &[Input], has_outputs: bool, grid: Grid) -> Result<Word, Failure> {
    let sums = inputs.iter().scan(Delay::ZERO, |now, input| {
        *now = &*now + &input.delay;
        Some(now.clone())
    });
    let parts = |time: Delay| {
        let whole = time.nearest_ticks() / 2;
        (whole, time.checked_sub(&Delay::whole(whole)).unwrap_or(Delay::ZERO))
    };
    let times: Vec<(u64, Delay)> = sums.map(parts).collect();
    let mut fractions: Vec<&Delay> = times.iter().map(|time| &time.1).chain([&Delay::ZERO]).collect();
    fractions.sort();
    fractions.dedup();
    let mut word = Word::default();
    for (input, (whole, fraction)) in inputs.iter().zip(&times) {
        let whole = Time::try_from(*whole)
            .ok()
            .filter(|&whole| whole < LATEST_UNITS)
            .ok_or_else(diagnosis::too_long)?;
        let rank = fractions.partition_point(|&other| other < fraction) as Time;
        let time = whole * grid.unit + rank * (grid.unit / fractions.len() as Time);
        word.events.extend(input.letter.map(|letter| (time, letter)));
        word.end = (has_outputs && input.letter.is_none()).then_some(time);
    }
    Ok(word)
}

pub(crate) struct System<'a, 'o> {
    pub observations: &'a mut Observations,
    pub oracle: &'a mut Oracle<'o>,
    /// While this is some, new words are listed here in place of being asked.
    pub deferred: Option<Vec<Word>>,
}

impl System<'_, '_> {
    pub fn grid(&self) -> Grid {
        self.observations.grid
    }

    pub fn traces(&self) -> &[Trace] {
        &self.observations.traces
    }

    pub fn has_outputs(&self) -> bool {
        self.oracle.settings.observe == Observe::Outputs
    }

    pub fn shows_each_event(&self) -> bool {
        self.observations.shows_each_event
    }

    pub fn concurrency(&self) -> usize {
        self.oracle.settings.concurrency.max(1) as usize
    }

    /// The longest wait that a method may choose.
    pub fn longest_wait(&self) -> Time {
        let wait = self.oracle.bounds.wait().and_then(|units| Time::try_from(units).ok());
        wait.filter(|&units| units < LATEST_UNITS).map_or(NEVER, |units| units * self.grid().unit)
    }

    /// Whether a word is short enough to be asked. With outputs, the waits that are split off long delays are events too,
    /// and the final wait may be made as two.
    pub fn has_room_for(&self, word: &Word) -> bool {
        let (times, longest) = (word.times(), self.longest_wait());
        let split_off: Time = times.windows(2).map(|pair| (pair[1] - pair[0] - 1).max(0) / longest).sum();
        let waits = if self.has_outputs() { 2 + split_off as usize } else { 0 };
        word.events.len() + waits <= self.oracle.bounds.events()
    }

    /// The longest start of a word that may be asked.
    pub fn truncated(&self, mut word: Word) -> Word {
        while !self.has_room_for(&word) {
            word.events.pop();
            word.end = None;
        }
        word
    }

    /// The word with whole units taken off each wait that is too long. No constant is that large, so this changes
    /// nothing unless timeouts follow one another during the wait.
    pub fn shortened(&self, word: &Word) -> Word {
        let (grid, mut times) = (self.grid(), word.times());
        let (mut before, mut saved) = (0, 0);
        for time in &mut times {
            let excess = *time - std::mem::replace(&mut before, *time) - self.longest_wait();
            saved += grid.floor(excess.max(0) + grid.unit - 1) * grid.unit;
            *time -= saved;
        }
        word.at(&times)
    }

    /// What the system does on a word, if that needs no query.
    pub fn known(&self, word: &Word) -> Option<Trace> {
        self.observations.tree.find(word)
    }

    /// A word as the system is given it.
    pub fn inputs(&self, word: &Word) -> InputWord {
        Coarsening::of(word, self.grid()).inputs(word)
    }

    /// What the system does on a word, at the word's own times.
    pub fn ask(&mut self, word: &Word) -> Result<Trace, Halt> {
        Ok(self.ask_all(std::slice::from_ref(word))?.swap_remove(0))
    }

    /// As [`System::ask`] for each word. The new ones go out together.
    pub fn ask_all(&mut self, words: &[Word]) -> Result<Vec<Trace>, Halt> {
        debug_assert!(
            words.iter().all(|word| word.events.is_sorted_by_key(|event| event.0)),
            "time runs backwards"
        );
        // With verdicts, nothing shows during a final wait. A long wait can be made as several only with outputs.
        let visible = |word: &Word| match self.has_outputs() {
            true if self.has_room_for(word) => word.clone(),
            true => self.shortened(word),
            false => Word { end: None, ..self.shortened(word) },
        };
        let words: Vec<Word> = words.iter().map(visible).collect();
        let new: Vec<&Word> = words.iter().filter(|word| self.known(word).is_none()).collect();
        if let Some(deferred) = self.deferred.as_mut().filter(|_| !new.is_empty()) {
            deferred.extend(new.into_iter().cloned());
            return Err(Halt::Deferred);
        }
        let extend = |word: &&Word| {
            if self.has_outputs() {
                self.observations.with_wait(word, self.longest_wait())
            } else {
                (*word).clone()
            }
        };
        let extended: Vec<Word> = new.iter().map(extend).collect();
        if extended.iter().any(|word| self.grid().floor(word.end.unwrap_or(word.last_time())) >= LATEST_UNITS)
        {
            return Err(diagnosis::too_long().into());
        }
        let sent: Vec<InputWord> = extended.iter().map(|word| self.inputs(word)).collect();
        let replies = if sent.is_empty() { Vec::new() } else { self.oracle.ask(&sent)? };
        for ((word, asked), reply) in extended.iter().zip(new).zip(replies) {
            let trace = self.trace_of(word, &reply)?;
            self.keep(trace, asked)?;
        }
        let trace = |word| self.observations.tree.find(word).ok_or_else(|| diagnosis::unanswered().into());
        words.iter().map(trace).collect()
    }

    fn trace_of(&mut self, word: &Word, reply: &Reply) -> Result<Trace, Stop> {
        let step = |(&(time, letter), output)| Step { time, letter: Some(letter), output };
        let verdict = |&is_accepted: &bool| if is_accepted { Output::ACCEPT } else { Output::REJECT };
        let start = if self.has_outputs() { Output::NONE } else { Output::UNKNOWN };
        let mut steps = vec![Step { time: 0, letter: None, output: start }];
        match reply {
            Reply::Verdict(is_accepted) => {
                self.observations.shows_each_event &= word.events.len() < 2;
                steps.extend(word.events.iter().zip(std::iter::repeat(Output::UNKNOWN)).map(step));
                steps[word.events.len()].output = verdict(is_accepted);
            }
            Reply::PerEvent(verdicts) => {
                steps.extend(word.events.iter().zip(verdicts.iter().map(verdict)).map(step))
            }
            Reply::Outputs(reactions) => {
                let coarsening = Coarsening::of(word, self.grid());
                for (position, (reaction, before)) in reactions.iter().zip(word.times()).enumerate() {
                    for timeout in &reaction.timeouts {
                        let quanta =
                            timeout.after.quanta().map(|after| coarsening.quanta(before) + after as Time);
                        let Some(time) = quanta.and_then(|quanta| coarsening.time(quanta)) else {
                            return Err(units::untied_timeout(&self.inputs(word), self.oracle));
                        };
                        let output = self.observations.number(Some(&timeout.output));
                        steps.push(Step { time, letter: None, output });
                    }
                    let output = self.observations.number(reaction.output.as_ref());
                    steps.extend(word.events.get(position).map(|event| step((event, output))));
                }
            }
        }
        Ok(Trace { steps, quiet: word.end })
    }

    /// Stores a trace, without most of the timeouts that come after the part that was `asked`.
    fn keep(&mut self, mut trace: Trace, asked: &Word) -> Result<(), Stop> {
        let (grid, id) = (self.grid(), TraceId(self.traces().len() as u32));
        self.observations.note_timeouts(&trace.steps);
        let wanted = asked.end.unwrap_or(asked.last_time()) + 2 * grid.unit;
        let kept = trace.steps.partition_point(|step| step.time <= wanted) + KEPT_TIMEOUTS;
        if let Some(until) = trace.steps.get(kept).map(|step| (grid.floor(step.time) - 1) * grid.unit) {
            trace = trace.quiet_prefix(trace.steps.partition_point(|step| step.time <= until), until);
        }
        let trace = trace.spread(grid);
        match self.observations.tree.insert(&trace, id) {
            Ok(()) => {}
            Err(Misfit::Timeout) => {
                return Err(units::untied_timeout(&self.inputs(&trace.word()), self.oracle));
            }
            Err(Misfit::Conflict { earlier, events, until }) => {
                let earlier = self.traces().get(earlier.index()).unwrap_or(&trace);
                let start = |trace: &Trace| {
                    let (word, end) = (trace.word(), until.map(|until| (grid.floor(until) + 1) * grid.unit));
                    Coarsening::of(&word, grid).inputs(&Word { events: word.events[..events].to_vec(), end })
                };
                let words = [&trace, earlier].map(start);
                return Err(units::equivalent_words_differ(words, self.oracle));
            }
        }
        let Observations { steps, traces, tree, memory, .. } = self.observations;
        *steps += trace.steps.len();
        traces.push(trace);
        memory.set(tree.bytes() + *steps * (size_of::<Step>() + 8) + traces.len() * 128);
        Ok(())
    }
}
