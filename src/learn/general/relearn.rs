//! Making a result smaller by learning it again from itself.
//!
//! The learner's guesses can leave a model that is right, and yet has a clock or some locations that no
//! rewriting removes. Such luck rarely repeats. Learning from the model costs no query of the system, and an
//! exact comparison ends it, so whatever comes out behaves as the model does.

use super::learner::Learner;
use super::method::Origin;
use super::oracle::{Oracle, Stop};
use super::{Checking, History, Settings, Teacher};
use crate::automata::general::{Automaton, Simulator};
use crate::budget;
use crate::learn::driver::{Interruption, Limits, Query};
use crate::time::{Input, InputWord, Reaction, Reply};

/// The learner's steps that all attempts together, and one attempt, may take. Steps with three clocks are slow, so
/// they get half.
const MOST_STEPS: u64 = 7000;
const MOST_STEPS_AN_ATTEMPT: u64 = 3000;

/// The attempts in a row that may bring nothing, for a model with one clock and with several.
const PATIENCE: [u32; 2] = [1, 6];

/// The attempts to learn a model with whole delays with one clock. They soon fail if it needs more.
const ATTEMPTS_WITH_ONE_CLOCK: u64 = 6;
const MOST_EDGES: usize = 400;

struct ModelAsSystem<'a>(Simulator<'a>);

impl Teacher for ModelAsSystem<'_> {
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        queries.iter().map(|query| Ok(self.0.run(&query.word)?)).collect()
    }
}

fn size(model: &Automaton) -> (usize, usize, usize) {
    (model.clocks().len(), model.locations().len(), model.edges().len())
}

/// A clock fewer is no gain if it takes many more locations.
fn is_better(found: &Automaton, best: &Automaton) -> bool {
    size(found) < size(best) && size(found).1 <= size(best).1 * 3 / 2
}

/// A model that is too large to minimise is right all the same.
fn minimised(model: &Automaton) -> Automaton {
    budget::if_memory_allows(|| model.minimise().ok()).flatten().unwrap_or_else(|| model.clone())
}

/// The smallest model found that behaves as this one does.
pub(super) fn smallest(model: &Automaton, origin: Origin, oracle: &mut Oracle) -> Result<Automaton, Stop> {
    let (mut best, mut steps, mut failures) = (minimised(model), 0, 0);
    let mut settings =
        Settings { votes: 1, concurrency: 1, checking: Checking::Teacher, ..oracle.settings.clone() };
    settings.limits = Limits { queries: u64::MAX, ..Limits::default() };
    if model.whole_delays() && best.clocks().len() > 1 && best.edges().len() < MOST_EDGES {
        best = with_one_clock(&best, &settings, oracle)?.unwrap_or(best);
    }
    let is_worthwhile = |best: &Automaton| match origin {
        _ if best.edges().len() >= MOST_EDGES => false,
        Origin::Refined => best.clocks().len() > 1,
        Origin::Guessed => true,
        Origin::Searched => false,
    };
    while is_worthwhile(&best)
        && steps < MOST_STEPS / if best.clocks().len() > 2 { 2 } else { 1 }
        && failures < PATIENCE[usize::from(best.clocks().len() > 1)]
    {
        settings.seed = settings.seed.wrapping_add(1 << 32);
        // Whole delays tie all events together, which hides which of them a guard reads. A model also has a
        // meaning for the other delays, and what agrees with it on all delays agrees on the whole ones.
        settings.whole_delays = model.whole_delays() && failures % 2 == 1;
        // With a clock fewer, the learner has to look for other explanations first.
        settings.max_clocks = if failures % 3 == 1 {
            best.clocks().len().saturating_sub(1)
        } else {
            oracle.settings.max_clocks
        };
        let source = best.clone().with_whole_delays(settings.whole_delays);
        let Some(found) = budget::if_memory_allows(|| relearn(&source, &settings, &mut steps)) else { break };
        let found = found.map(|found| minimised(&found.with_whole_delays(model.whole_delays())));
        // If the run's budget has ended the attempt, it now ends the run.
        oracle.check_budget()?;
        match found.filter(|found| is_better(found, &best)) {
            Some(found) => (best, failures) = (found, 0),
            None => failures += 1,
        }
    }
    Ok(best)
}

/// A clock that whole delays make needless may be needed for the other delays, so learning on those cannot remove it.
fn with_one_clock(
    model: &Automaton,
    settings: &Settings,
    oracle: &mut Oracle,
) -> Result<Option<Automaton>, Stop> {
    let mut steps = 0;
    for attempt in 1..=ATTEMPTS_WITH_ONE_CLOCK {
        let seed = settings.seed.wrapping_sub(attempt << 32);
        let settings = Settings { seed, max_clocks: 1, whole_delays: true, ..settings.clone() };
        let found = budget::if_memory_allows(|| relearn(model, &settings, &mut steps)).flatten();
        let found = found.map(|found| minimised(&found)).filter(|found| is_better(found, model));
        oracle.check_budget()?;
        if found.is_some() || steps >= MOST_STEPS {
            return Ok(found);
        }
    }
    Ok(None)
}

/// A clock that outlasts a long loop of timeouts is no mistake, and words that show it are slow to analyse.
fn has_long_loop(model: &Automaton, word: &[Input]) -> bool {
    const MOST_TIMEOUTS: usize = 64;
    let is_long = |reaction: &Reaction| reaction.timeouts.len() > MOST_TIMEOUTS;
    matches!(model.run(word), Ok(Reply::Outputs(reactions)) if reactions.iter().any(is_long))
}

/// Learns a model from itself, and adds the steps that this took.
fn relearn(model: &Automaton, settings: &Settings, steps: &mut u64) -> Option<Automaton> {
    let mut system = ModelAsSystem(model.simulator());
    let oracle = &mut Oracle::new(settings, History::default().0, &mut system);
    let mut learner = Learner::new(oracle).ok()?.without_remedies(MOST_STEPS_AN_ATTEMPT);
    let mut learn = || {
        for round in 0.. {
            let hypothesis = learner.hypothesis(oracle).ok()?;
            match model.random_difference(&hypothesis, settings.seed ^ round).ok()? {
                None => return Some(hypothesis),
                Some(word) if has_long_loop(model, &word) => break,
                Some(word) if learner.refine(&word, oracle).ok()? => {}
                Some(_) => break,
            }
        }
        None
    };
    let found = learn();
    *steps += learner.steps();
    found
}
