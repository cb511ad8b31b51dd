//! Making a result smaller by learning it again from itself.
//!
//! The learner's guesses can leave a model that is right, and yet has a clock or some locations that no
//! rewriting removes. Such luck rarely repeats. Learning from the model costs no query of the system, and an
//! exact comparison ends it, so whatever comes out behaves as the model does.

use super::learner::{Learner, Origin};
use super::oracle::{Oracle, Stop};
use super::{Checking, Failure, History, Settings, Teacher};
use crate::automata::general::{Automaton, Simulator};
use crate::learn::driver::{Interruption, Query};
use crate::time::{InputWord, Reply};

/// The work that all attempts together, and one attempt, may do. It is counted in heartbeats, of which a
/// learner makes one for each step and each batch of words. Steps with three clocks are slow, so they get half.
const MOST_WORK: u64 = 12_000;
const MOST_WORK_AN_ATTEMPT: u64 = 5000;

/// The attempts in a row that may bring nothing, for a model with one clock and with several.
const PATIENCE: [u32; 2] = [1, 6];

struct ModelAsSystem<'a, 'o> {
    model: Simulator<'a>,
    /// The run's own oracle, which may end the run meanwhile.
    outer: &'a mut Oracle<'o>,
    work: u64,
}

impl Teacher for ModelAsSystem<'_, '_> {
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        queries.iter().map(|query| Ok(self.model.run(&query.word)?)).collect()
    }

    fn heartbeat(&mut self, _: u64) -> Result<(), Interruption> {
        self.work += 1;
        let may_go_on = self.work <= MOST_WORK_AN_ATTEMPT && self.outer.heartbeat().is_ok();
        if may_go_on { Ok(()) } else { Err("the attempt is over".into()) }
    }
}

fn size(model: &Automaton) -> (usize, usize, usize) {
    (model.clocks().len(), model.locations().len(), model.edges().len())
}

/// A model that is too large to minimise is right all the same.
fn minimised(model: &Automaton) -> Automaton {
    model.minimise().unwrap_or_else(|_| model.clone())
}

/// The smallest model found that behaves as this one does.
pub(super) fn smallest(model: &Automaton, origin: Origin, oracle: &mut Oracle) -> Result<Automaton, Stop> {
    let (mut best, mut work, mut failures) = (minimised(model), 0, 0);
    let mut settings =
        Settings { votes: 1, concurrency: 1, checking: Checking::Teacher, ..oracle.settings.clone() };
    settings.limits.queries = u64::MAX;
    let is_worthwhile = |best: &Automaton| match origin {
        _ if best.edges().len() >= 400 => false,
        Origin::Refined => best.clocks().len() > 1,
        Origin::Guessed => true,
        Origin::Annealed => false,
    };
    while is_worthwhile(&best)
        && work < MOST_WORK / if best.clocks().len() > 2 { 2 } else { 1 }
        && failures < PATIENCE[usize::from(best.clocks().len() > 1)]
    {
        settings.seed = settings.seed.wrapping_add(1 << 32);
        // Whole delays tie all events together, which hides which of them a guard reads. A model also has a
        // meaning for the other delays, and what agrees with it on all delays agrees on the whole ones.
        settings.whole_delays = model.whole_delays() && failures % 2 == 1;
        // With a clock fewer, the learner has to look for other explanations first.
        settings.max_clocks =
            if failures % 3 == 1 { best.clocks().len() - 1 } else { oracle.settings.max_clocks };
        let source = best.clone().with_whole_delays(settings.whole_delays);
        let mut system = ModelAsSystem { model: source.simulator(), outer: oracle, work: 0 };
        let found = relearn(&source, &mut Oracle::new(&settings, History::default().0, &mut system));
        let found = found.ok().map(|found| minimised(&found.with_whole_delays(model.whole_delays())));
        work += system.work;
        // If the run's own oracle has ended the attempt, it now ends the run.
        oracle.heartbeat()?;
        // A clock fewer is no gain if it takes many more locations.
        match found.filter(|found| size(found) < size(&best) && size(found).1 <= size(&best).1 * 3 / 2) {
            Some(found) => (best, failures) = (found, 0),
            None => failures += 1,
        }
    }
    Ok(best)
}

fn relearn(model: &Automaton, oracle: &mut Oracle) -> Result<Automaton, Stop> {
    let give_up = |cause: String| Stop::from(Failure::LimitReached(cause));
    let mut learner = Learner::new(oracle)?.impatient();
    for round in 0..MOST_WORK_AN_ATTEMPT {
        let hypothesis = learner.hypothesis(oracle)?;
        match model
            .random_difference(&hypothesis, oracle.settings.seed ^ round)
            .map_err(|error| give_up(error.to_string()))?
        {
            None => return Ok(hypothesis),
            Some(word) if learner.refine(&word, oracle)? => {}
            Some(_) => break,
        }
    }
    Err(give_up("the model could not be learned again".to_owned()))
}
