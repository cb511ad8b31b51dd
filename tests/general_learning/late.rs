//! A system on a simulated real clock, whose timers are late now and then.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::general::{Automaton, Observe, Simulator};
use ticklearn::learn::general::{Checking, History, Settings, Teacher, Testing};
use ticklearn::learn::{Interruption, Query};
use ticklearn::time::{Delay, Input, InputWord, Reply};

pub const WORDS_PER_CALL: u32 = 64;
pub const WORD_EVENTS: usize = 40;

/// The horizon is twice the target's largest time.
pub fn settings(target: &Automaton, seed: u64) -> Settings {
    let (mut settings, mut testing) =
        (Settings::new(target.alphabet().clone(), Observe::Outputs), Testing::default());
    testing.horizon = Some(horizon(target));
    (settings.checking, settings.real_clock, settings.seed) = (Checking::Testing(testing), true, seed);
    (settings.concurrency, settings.limits.word_events) = (WORDS_PER_CALL, WORD_EVENTS);
    settings
}

pub fn horizon(target: &Automaton) -> u32 {
    2 * target.constant().max(2)
}

pub fn duration(word: &[Input]) -> f64 {
    word.iter().map(|input| input.delay.to_f64()).sum()
}

pub struct LateSystem {
    target: Simulator<'static>,
    /// The chance that the timers which are due with an event fire only after it.
    lateness: f64,
    random: ChaCha8Rng,
    /// The run is interrupted rather than make more calls.
    pub most_calls: usize,
    pub calls: Vec<Vec<(InputWord, Reply)>>,
}

impl LateSystem {
    pub fn new(target: &Automaton, lateness: f64, seed: u64) -> Self {
        let (target, random) = (target.clone().into_simulator(), ChaCha8Rng::seed_from_u64(seed));
        Self { target, lateness, random, most_calls: usize::MAX, calls: Vec::new() }
    }

    /// A call lasts as long as its longest word.
    pub fn horizons(&self) -> f64 {
        let lengths =
            self.calls.iter().map(|call| call.iter().map(|(word, _)| duration(word)).fold(0.0, f64::max));
        lengths.sum::<f64>() / f64::from(horizon(self.target.automaton()))
    }

    pub fn history(&self) -> History {
        let mut history = History::default();
        self.calls.iter().flatten().for_each(|(word, reply)| history.push_run(word, Some(reply.clone())));
        history
    }

    /// An event that overtakes the timers gets the output that it would have had a unit earlier.
    fn reply(&mut self, word: &[Input]) -> Result<Reply, Interruption> {
        let (mut configuration, mut reactions) = (self.target.start(), Vec::new());
        for input in word {
            let mut step = self.target.step(&configuration, input)?;
            if let Some(delay) =
                input.delay.checked_sub(&Delay::whole(1)).filter(|_| self.random.random_bool(self.lateness))
            {
                step.reaction.output =
                    self.target.step(&configuration, &Input { delay, ..input.clone() })?.reaction.output;
            }
            configuration = step.configurations.remove(0);
            reactions.push(step.reaction);
        }
        Ok(Reply::Outputs(reactions))
    }
}

impl Teacher for LateSystem {
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        if self.calls.len() == self.most_calls {
            return Err("the system has gone".into());
        }
        let replies: Vec<Reply> =
            queries.iter().map(|query| self.reply(&query.word)).collect::<Result<_, _>>()?;
        self.calls.push(queries.iter().map(|query| query.word.clone()).zip(replies.clone()).collect());
        Ok(replies)
    }
}
