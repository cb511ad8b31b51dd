//! Learning and verifying a system with outputs on a real clock, where waiting is what costs.
//!
//! The words of a *call* run side by side, so a call lasts as long as its longest word, however many it has. No word
//! therefore waits for another's answer. Each call is filled with [`tests`] of the present machine, and all the answers
//! so far go into [`fitting`] the next. A timer may be late, so no single run is trusted: see [`evidence`].

mod drift;
mod evidence;
mod fitting;
mod outcome;
mod tests;
mod words;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::evidence::Evidence;
use self::fitting::Fitter;
use self::tests::RoundOfTests;
use super::search::MOST_LETTERS;
use super::system::{Traces, inputs};
use super::trace::{Burst, Word, joined};
use super::{diagnosis, export, import};
use crate::automata::general::{Automaton, Observe};
use crate::learn::driver::{Check, Rounds};
use crate::learn::general::class::General;
use crate::learn::general::oracle::{Oracle, Stop};
use crate::learn::general::{Checking, Coverage, Learned, Settings, Verification};
use crate::time::{Input, InputWord};

/// The longest that a word lasts, in horizons. That leaves room to set a state up, let it run out, and look again.
pub(crate) const HORIZONS_PER_WORD: u64 = 2;
/// More words in a call would cost the system more requests than the time saved is worth.
pub(crate) const MOST_WORDS_PER_CALL: usize = 128;
/// Each wait makes the later events drift within their units. Words that are long enough for counts therefore have only
/// one for so many events.
pub(crate) const EVENTS_PER_WAIT: usize = 4;
const LEAST_WAITS: usize = 8;
/// Learning is given up after so many rounds in a row in which no machine fits the answers.
const MOST_FAILED_FITS: u32 = 4;
/// A machine that lacks a part may show a moving boundary too, but then a better one is soon found.
const ROUNDS_WITH_DRIFT: u32 = 3;
const MOST_ROUNDS: u32 = 40;
const CALLS_FOR_SHRINKING: usize = 3;

/// Whether this method serves these settings. A teacher's counterexamples come one at a time, which leaves nothing to
/// do side by side.
pub fn applies(settings: &Settings) -> bool {
    let has_horizon = matches!(&settings.checking, Checking::Testing(testing) if testing.horizon.is_some());
    settings.real_clock && settings.observe == Observe::Outputs && has_horizon
}

pub fn learn(rounds: &mut Rounds, oracle: &mut Oracle) -> Result<Learned, Stop> {
    let settings = oracle.settings;
    if settings.alphabet.names().len() > MOST_LETTERS {
        return Err(diagnosis::too_many_letters().into());
    }
    let (mut evidence, mut random) = begin(oracle);
    let opening = words::opening(&evidence, &mut random);
    evidence.call(opening, oracle)?;
    let mut fitter = Fitter::new(&evidence, settings.max_clocks, ChaCha8Rng::from_rng(&mut random));
    let (mut failed_fits, mut rounds_with_drift, mut machines) = (0, 0, Vec::new());
    for _ in 0..MOST_ROUNDS {
        failed_fits = if fitter.fit(&mut evidence, failed_fits) { 0 } else { failed_fits + 1 };
        if failed_fits == MOST_FAILED_FITS {
            break;
        }
        let model = export::automaton(fitter.machine(), &evidence.traces, settings);
        let tests = fitter.tests(&evidence, settings, ChaCha8Rng::from_rng(&mut random));
        let mut check = RealClockCheck { model: &model, tests, evidence: &mut evidence };
        let checked = rounds.check(&mut check, oracle)?.outcome;
        // Later machines have been bent to fit the drift, so it shows best against an early one.
        machines.push(fitter.machine().clone());
        let moving = machines.iter().find_map(|machine| drift::moving_boundary(machine, evidence.known()));
        rounds_with_drift = if moving.is_some() { rounds_with_drift + 1 } else { 0 };
        match (checked, moving.map(|word| outcome::between_units(&word, settings))) {
            (Ok(coverage), doubt) => {
                let mut learned = outcome::learned(model, fitter.machine(), coverage, &evidence, oracle)?;
                learned.warnings.extend(doubt.map(|doubt| format!("The model may be wrong: {doubt}.")));
                return Ok(learned);
            }
            (_, Some(failure)) if failed_fits > 0 || rounds_with_drift == ROUNDS_WITH_DRIFT => {
                return Err(failure.into());
            }
            _ => {}
        }
    }
    Err(outcome::no_model(fitter.machine(), &evidence, settings).into())
}

pub fn verify(model: &Automaton, oracle: &mut Oracle) -> Result<Verification, Stop> {
    oracle.bounds.set_constant(model.constant());
    let (mut evidence, random) = begin(oracle);
    let machine = &import::machine(model, &mut evidence.traces)?;
    evidence.judge = Some(model.clone().into_simulator());
    let mut tests = RoundOfTests::new(machine, None, &evidence, oracle.settings, random);
    let mut word = loop {
        match tests.run(&mut evidence, oracle)? {
            Ok(coverage) => return Ok(outcome::passed(coverage, &evidence)),
            Err(word) => evidence.doubt(&word),
        }
        if let Some(word) = evidence.settle(machine, oracle)? {
            break word;
        }
    };
    for _ in 0..CALLS_FOR_SHRINKING {
        evidence.call(shorter(&word).take(evidence.words_per_call).collect(), oracle)?;
        evidence.mistakes(machine).iter().take(2).for_each(|mistake| evidence.doubt(&mistake.word));
        match evidence.settle(machine, oracle)? {
            Some(shortest) if shortest != word => word = shortest,
            _ => break,
        }
    }
    Ok(outcome::failed(model, &word, &evidence)?)
}

fn begin(oracle: &mut Oracle) -> (Evidence, ChaCha8Rng) {
    let settings = oracle.settings;
    let examples: Vec<&InputWord> = settings.examples.iter().filter(|word| oracle.can_ask(word)).collect();
    examples.iter().for_each(|word| oracle.admit(word));
    let mut traces = Traces::new(oracle);
    traces.scope.duration = HORIZONS_PER_WORD * traces.scope.horizon;
    if settings.counters.is_some() {
        traces.scope.waits = (oracle.bounds.events() / EVENTS_PER_WAIT).max(LEAST_WAITS);
    }
    let examples = examples.into_iter().map(|word| super::system::bursts(word)).collect();
    let words_per_call = (settings.concurrency as usize).clamp(1, MOST_WORDS_PER_CALL);
    (Evidence::new(traces, examples, words_per_call), ChaCha8Rng::seed_from_u64(settings.seed))
}

/// The word without its start, and then without one of its bursts, with and without that burst's delay.
fn shorter(word: &[Burst]) -> impl Iterator<Item = Word> {
    let ends = (1..word.len())
        .map(|at| joined([Burst { delay: 0, ..word[at] }].into_iter().chain(word[at + 1..].to_vec())));
    let without = move |at: usize, kept| joined([&word[..at], &[kept], &word[at + 1..]].concat());
    let gaps = (0..word.len() - 1).flat_map(move |at| {
        let burst = word[at];
        [Burst::wait(0), Burst::wait(burst.delay), Burst { size: burst.size.min(1), ..burst }]
            .map(|kept| without(at, kept))
    });
    ends.chain(gaps).filter(move |shorter| shorter != word && !shorter.is_empty())
}

/// A hypothesis with its tests, as the shared rounds see them.
struct RealClockCheck<'a> {
    model: &'a Automaton,
    tests: RoundOfTests,
    evidence: &'a mut Evidence,
}

impl Check<General> for RealClockCheck<'_> {
    type Coverage = Coverage;

    fn digest(&self) -> String {
        self.model.fingerprint()
    }

    fn model(&self, _: &Settings) -> Automaton {
        self.model.clone()
    }

    /// A counterexample from a run with other settings is not worth a call of its own.
    fn is_refuted_by(&self, _: &[Input], _: &mut Oracle) -> Result<bool, Stop> {
        Ok(false)
    }

    fn is_tested(&self) -> bool {
        true
    }

    fn test(&mut self, oracle: &mut Oracle) -> Result<Result<Option<Coverage>, InputWord>, Stop> {
        Ok(self.tests.run(self.evidence, oracle)?.map(Some).map_err(|word| inputs(&word)))
    }
}
