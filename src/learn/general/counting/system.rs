//! The system as this method sees it: words of bursts go to the oracle, and traces come back.

use super::trace::{Burst, Count, Output, SILENT, Scope, Series, Time, Trace, Word, joined};
use crate::budget::Memory;
use crate::learn::driver::{Node, PrefixTree};
use crate::learn::general::oracle::{Oracle, Stop};
use crate::learn::general::{Failure, Settings};
use crate::time::{Delay, Input, InputWord, Letter, Reaction, Reply, describe_inputs};

/// The longest wait where no horizon is given. In milliseconds, that is a day and a half.
const DEFAULT_HORIZON: Time = 1 << 27;

/// Every answer that the oracle has, as a trace.
pub struct Traces {
    pub scope: Scope,
    /// The outputs, from number 1 on.
    outputs: Vec<String>,
    known: Vec<Trace>,
    /// How many of the words that were run have been looked at.
    seen: usize,
    memory: Memory,
}

impl Traces {
    pub fn new(oracle: &Oracle) -> Self {
        let events = oracle.bounds.events() as u64;
        let count = oracle.settings.counters.unwrap_or(Settings::DEFAULT_COUNTERS);
        let scope = Scope {
            letters: oracle.settings.alphabet.names().len(),
            count: count.min((events.saturating_sub(6) * 8 / 9) as Count),
            events,
            horizon: oracle.bounds.wait().unwrap_or(DEFAULT_HORIZON),
            duration: Time::MAX,
            waits: usize::MAX,
        };
        Self { scope, outputs: Vec::new(), known: Vec::new(), seen: 0, memory: Memory::default() }
    }

    pub fn with<'a, 'o>(&'a mut self, oracle: &'a mut Oracle<'o>) -> Result<System<'a, 'o>, Stop> {
        self.catch_up(oracle)?;
        Ok(System { scope: self.scope, traces: self, oracle })
    }

    pub fn known(&self) -> &[Trace] {
        &self.known
    }

    /// Takes in the words that have been run since the last call.
    pub fn catch_up(&mut self, oracle: &Oracle) -> Result<(), Stop> {
        while let Some(&node) = oracle.answers.asked().get(self.seen) {
            self.seen += 1;
            // A word that the system has refused has no answer, and one from an earlier run may have other delays.
            if oracle.answers.seen(node).is_some() && oracle.can_ask(&oracle.answers.words().word(node)) {
                let trace = self.trace(node, oracle)?;
                self.memory.add(trace.size() * 96);
                self.known.push(trace);
            }
        }
        Ok(())
    }

    pub fn number(&mut self, output: Option<&str>) -> Output {
        let Some(output) = output else { return SILENT };
        let at = self.outputs.iter().position(|known| known == output).unwrap_or_else(|| {
            self.outputs.push(output.to_owned());
            self.outputs.len() - 1
        });
        (at + 1).try_into().unwrap_or(Output::MAX)
    }

    pub fn name(&self, output: Output) -> Option<String> {
        self.outputs.get(usize::from(output).checked_sub(1)?).cloned()
    }

    /// The answer to a word that has one.
    pub fn trace(&mut self, node: Node, oracle: &Oracle) -> Result<Trace, Stop> {
        let Reply::Outputs(reactions) = oracle.reply(node) else { return Ok(Trace::default()) };
        self.trace_of(&oracle.answers.words().word(node), &reactions, oracle.settings)
    }

    pub fn trace_of(
        &mut self,
        word: &[Input],
        reactions: &[Reaction],
        settings: &Settings,
    ) -> Result<Trace, Stop> {
        let (mut trace, mut now) = (Trace::default(), 0);
        for (at, (input, reaction)) in word.iter().zip(reactions).enumerate() {
            trace.push_delay(input.delay.floor());
            for timeout in &reaction.timeouts {
                if !timeout.after.is_whole() {
                    return Err(between_units(word[..=at].to_vec(), &timeout.after, settings).into());
                }
                let (first, output) = (now + timeout.after.floor(), self.number(Some(&timeout.output)));
                trace.push_timeouts(Series { first, period: 0, count: 1, output });
            }
            now += input.delay.floor();
            if let Some(letter) = input.letter {
                trace.push_letters(letter.index(), 1, self.number(reaction.output.as_deref()));
            }
        }
        Ok(trace)
    }
}

fn between_units(word: InputWord, after: &Delay, settings: &Settings) -> Failure {
    let detail = format!(
        "in {}, a timeout comes {after} into the last delay, which is no whole number of units. A model with counters \
         has only whole times, so choose a smaller time unit, or have the adapter round them",
        describe_inputs(&word, &settings.alphabet)
    );
    Failure::UnitTooLarge { word, detail }
}

pub struct System<'a, 'o> {
    pub scope: Scope,
    traces: &'a mut Traces,
    oracle: &'a mut Oracle<'o>,
}

impl System<'_, '_> {
    pub fn known(&self) -> &[Trace] {
        self.traces.known()
    }

    /// A word that is too long to be sent is cut short.
    pub fn ask_all(&mut self, words: &[Word]) -> Result<Vec<Trace>, Stop> {
        let words: Vec<InputWord> = words.iter().map(|word| inputs(&self.scope.truncated(word))).collect();
        let nodes = self.oracle.ask_nodes(&words)?;
        self.traces.catch_up(self.oracle)?;
        nodes.into_iter().map(|node| self.traces.trace(node, self.oracle)).collect()
    }

    pub fn ask(&mut self, word: &[Burst]) -> Result<Trace, Stop> {
        Ok(self.ask_all(&[word.to_vec()])?.pop().unwrap_or_default())
    }

    pub fn ask_again(&mut self, word: &[Burst]) -> Result<(), Stop> {
        self.oracle.confirm(&[inputs(&self.scope.truncated(word))])
    }
}

pub fn inputs(word: &[Burst]) -> InputWord {
    let events = |burst: &Burst| {
        let letter = (burst.size > 0).then(|| Letter::at(burst.letter));
        let rest =
            std::iter::repeat_n(Input { delay: Delay::ZERO, letter }, burst.size.saturating_sub(1) as usize);
        [Input { delay: Delay::whole(burst.delay), letter }].into_iter().chain(rest)
    };
    word.iter().flat_map(events).collect()
}

/// The delays must be whole.
pub fn bursts(word: &[Input]) -> Word {
    joined(word.iter().map(|input| match input.letter {
        Some(letter) => Burst { delay: input.delay.floor(), letter: letter.index(), size: 1 },
        None => Burst::wait(input.delay.floor()),
    }))
}
