//! The system's answers, of which any one may be wrong because a timer was late.
//!
//! A word that contradicts a machine is put *in doubt*: it is cut after the contradiction, and run again in later calls
//! until one answer to it is well ahead. Runs that began with another answer are then void.

use super::outcome;
use crate::automata::general::Simulator;
use crate::budget::Memory;
use crate::learn::general::counting::machine::Machine;
use crate::learn::general::counting::replay::first_mistake;
use crate::learn::general::counting::run::Run;
use crate::learn::general::counting::system::{Traces, inputs};
use crate::learn::general::counting::trace::{Trace, Word, events};
use crate::learn::general::oracle::{Oracle, Stop};
use crate::time::{InputWord, Reaction, Reply};

/// By how many runs an answer must lead to count against a machine. If one timer in fifty is late, three in a row are
/// late once in 125,000 times.
const LEAD: u32 = 3;
const MOST_RUNS: u32 = 15;

/// One answer to one word.
#[derive(Clone)]
pub struct Answer {
    pub word: InputWord,
    pub reactions: Vec<Reaction>,
    pub trace: Trace,
}

/// A word in doubt.
struct Doubt {
    word: Word,
    /// Each trace with its number of runs and, if it came from a run of just this word, that run. The first leads.
    votes: Vec<(Trace, u32, Option<Answer>)>,
    /// Whether machines are fitted to its leading trace.
    is_sample: bool,
}

impl Doubt {
    fn lead(&self) -> u32 {
        self.votes.first().map_or(0, |first| first.1) - self.votes.get(1).map_or(0, |second| second.1)
    }

    fn leading(&self) -> Option<&Trace> {
        self.votes.first().filter(|_| self.lead() > 0).map(|(trace, ..)| trace)
    }

    fn vote(&mut self, trace: &Trace, answer: Option<&Answer>) {
        let at = self.votes.iter().position(|(known, ..)| known == trace).unwrap_or(self.votes.len());
        self.votes.extend((at == self.votes.len()).then(|| (trace.clone(), 0, None)));
        (self.votes[at].1, self.votes[at].2) = (self.votes[at].1 + 1, answer.cloned());
        self.votes.sort_by_key(|(_, runs, _)| std::cmp::Reverse(*runs));
    }
}

/// A trace up to where it contradicts a machine.
pub struct Contradiction {
    pub word: Word,
    pub trace: Trace,
    /// Whether it has been confirmed, or no late timer can explain it.
    pub is_credible: bool,
}

pub struct Evidence {
    pub traces: Traces,
    pub words_per_call: usize,
    /// A given model, which decides whether an answer is wrong. Its machine may take timeouts in another order.
    pub judge: Option<Simulator<'static>>,
    /// The examples that have yet to be asked.
    examples: Vec<Word>,
    runs: Vec<Answer>,
    /// The beginnings of the runs that have been outvoted.
    pub void: Vec<Trace>,
    doubts: Vec<Doubt>,
    memory: Memory,
}

impl Evidence {
    pub fn new(traces: Traces, examples: Vec<Word>, words_per_call: usize) -> Self {
        let (judge, runs, void, doubts, memory) = Default::default();
        Self { traces, words_per_call, judge, examples, runs, void, doubts, memory }
    }

    /// The runs that are not void.
    pub fn known(&self) -> impl ExactSizeIterator<Item = &Trace> + Clone {
        self.runs.iter().map(|run| &run.trace)
    }

    pub fn samples(&self) -> impl Iterator<Item = &Trace> {
        self.doubts.iter().filter(|doubt| doubt.is_sample).filter_map(Doubt::leading)
    }

    /// The leading answer to a word in doubt.
    pub fn answer(&self, word: &Word) -> Option<&Answer> {
        self.doubts.iter().find(|doubt| doubt.word == *word)?.votes.first()?.2.as_ref()
    }

    fn is_wrong(&self, answer: &Answer) -> bool {
        let differs = |reply| !matches!(reply, Reply::Outputs(own) if own == answer.reactions);
        self.judge.as_ref().is_none_or(|judge| judge.run(&answer.word).is_ok_and(differs))
    }

    /// All that contradicts a machine, the shortest first.
    pub fn mistakes(&self, machine: &Machine) -> Vec<Contradiction> {
        let mut run = Run::of(machine);
        let runs = self.runs.iter().filter(|answer| self.is_wrong(answer)).map(|answer| &answer.trace);
        let wrong = runs.chain(self.samples()).filter_map(|trace| {
            let step = first_mistake(&mut run, trace)?.step;
            let trace = trace.through(step);
            let word = trace.word();
            let doubt = self.doubts.iter().find(|doubt| doubt.word == word);
            // Of a word in doubt, only the leading answer counts.
            doubt.is_none_or(|doubt| doubt.leading() == Some(&trace)).then_some(())?;
            let is_confirmed = doubt.is_some_and(|doubt| doubt.lead() >= LEAD);
            Some(Contradiction { is_credible: is_confirmed || !may_be_late(&mut run, &trace), word, trace })
        });
        let mut wrong: Vec<_> = wrong.collect();
        wrong.sort_by_cached_key(|wrong| (wrong.trace.size(), events(&wrong.word)));
        wrong.dedup_by(|one, other| one.trace == other.trace);
        wrong
    }

    /// Puts a word in doubt. The runs so far that began with it are its first votes.
    pub fn doubt(&mut self, word: &Word) {
        if self.doubts.iter().all(|doubt| doubt.word != *word) {
            let mut doubt = Doubt { word: word.clone(), votes: Vec::new(), is_sample: false };
            self.known()
                .filter_map(|trace| beginning(trace, word))
                .for_each(|trace| doubt.vote(&trace, None));
            self.doubts.push(doubt);
        }
    }

    /// Has machines fitted to this trace, for as long as it is not outvoted.
    pub fn take_as_sample(&mut self, Contradiction { word, trace, .. }: &Contradiction) {
        self.doubt(word);
        for doubt in self.doubts.iter_mut().filter(|doubt| doubt.word == *word) {
            doubt.is_sample = true;
            if doubt.votes.is_empty() {
                doubt.vote(trace, None);
            }
        }
    }

    /// The runs that the words in doubt still need. An answer that the machine gives too, and was not fitted to, needs
    /// only to be ahead.
    pub fn repeats(&self, machine: &Machine) -> Vec<Word> {
        let mut run = Run::of(machine);
        let mut needed = |doubt: &Doubt| match doubt.leading() {
            Some(trace) if !doubt.is_sample && first_mistake(&mut run, trace).is_none() => 0,
            _ => LEAD
                .saturating_sub(doubt.lead())
                .max((doubt.votes.iter().all(|vote| vote.2.is_none())).into()),
        };
        let repeats = self.doubts.iter().flat_map(|doubt| vec![doubt.word.clone(); needed(doubt) as usize]);
        repeats.chain(self.examples.iter().cloned()).collect()
    }

    /// Makes calls until nothing is in doubt. Gives the shortest word on which the machine is wrong for certain.
    pub fn settle(&mut self, machine: &Machine, oracle: &mut Oracle) -> Result<Option<Word>, Stop> {
        while let repeats @ [_, ..] = &self.repeats(machine)[..] {
            self.call(repeats.to_vec(), oracle)?;
        }
        let is_certain = |word: &Word| self.answer(word).is_some_and(|answer| self.is_wrong(answer));
        Ok(self.mistakes(machine).into_iter().map(|wrong| wrong.word).find(is_certain))
    }

    /// Runs words side by side.
    pub fn call(&mut self, words: Vec<Word>, oracle: &mut Oracle) -> Result<(), Stop> {
        self.examples.retain(|example| !words.contains(example));
        let sent: Vec<InputWord> = words.iter().map(|word| inputs(word)).collect();
        for (asked, (word, reactions)) in words.iter().zip(oracle.run_each(&sent)?) {
            let trace = self.traces.trace_of(&word, &reactions, oracle.settings)?;
            self.memory.add(trace.size() * 96 + word.len() * 160);
            let answer = Answer { word, reactions, trace };
            for doubt in &mut self.doubts {
                if let Some(trace) = beginning(&answer.trace, &doubt.word) {
                    let earlier =
                        doubt.votes.iter().find(|vote| vote.0 == trace).and_then(|vote| vote.2.clone());
                    doubt.vote(&trace, if doubt.word == *asked { Some(&answer) } else { earlier.as_ref() });
                }
            }
            self.runs.push(answer);
        }
        self.void_outvoted(oracle)
    }

    fn void_outvoted(&mut self, oracle: &Oracle) -> Result<(), Stop> {
        for doubt in &self.doubts {
            let runs: u32 = doubt.votes.iter().map(|vote| vote.1).sum();
            if runs >= MOST_RUNS && 3 * doubt.lead() < runs {
                return Err(outcome::unsteady(&doubt.word, oracle.settings).into());
            }
            let Some(leading) = doubt.leading() else { continue };
            self.runs.retain(|run| {
                let other = beginning(&run.trace, &doubt.word).filter(|own| own != leading);
                other.map(|other| self.void.push(other)).is_none()
            });
        }
        match self.void.last() {
            Some(last) if self.void.len() > 20 + self.runs.len() / 3 => {
                Err(outcome::unsteady(&last.word(), oracle.settings).into())
            }
            _ => Ok(()),
        }
    }
}

/// The part of a trace that answers a word, if the trace's own word begins with that.
fn beginning(trace: &Trace, word: &Word) -> Option<Trace> {
    let (mut part, mut steps) = (Trace::default(), trace.steps.iter());
    for burst in word {
        let mut left = burst.size;
        for (at, step) in steps.by_ref().enumerate() {
            let delay = if at == 0 { burst.delay } else { 0 };
            let is_alike = burst.size == 0 || (step.burst.letter == burst.letter && step.burst.size > 0);
            (step.burst.delay == delay && is_alike).then_some(())?;
            part.push_delay(delay);
            step.timeouts.iter().for_each(|&series| part.push_timeouts(series));
            let size = step.burst.size.min(left);
            if size > 0 {
                part.push_letters(burst.letter, size, step.output);
            }
            left -= size;
            // A longer burst can only end the word.
            (size == step.burst.size || std::ptr::eq(burst, &word[word.len() - 1])).then_some(())?;
            if left == 0 {
                break;
            }
        }
        (left == 0).then_some(())?;
    }
    (part.word() == *word).then_some(part)
}

/// Whether a late timer could be why a trace ends otherwise than a machine says.
pub fn may_be_late(run: &mut Run, trace: &Trace) -> bool {
    let (Some(mistake), word) = (first_mistake(run, trace), trace.word()) else { return false };
    if mistake.offset.is_none() {
        // The machine knows of a timeout here, and the system's has come later or not yet.
        let timeouts = |trace: &Trace| trace.steps.get(mistake.step).map_or(0, |step| step.timeout_count());
        return run.predict(&word).is_ok_and(|own| timeouts(&own) >= timeouts(trace).max(1));
    }
    // The last events may have come before a timer that was due with them.
    let Some(at) = trace.steps[..=mistake.step].iter().rposition(|step| step.burst.delay > 0) else {
        return false;
    };
    let mut earlier: Word = trace.steps[..=mistake.step].iter().map(|step| step.burst).collect();
    earlier[at].delay -= 1;
    earlier[mistake.step].size = mistake.offset.unwrap_or(0) + 1;
    let last_output = |own: Trace| own.steps.last().map(|step| step.output);
    run.predict(&earlier).is_ok_and(|own| last_output(own) == Some(trace.steps[mistake.step].output))
}
