//! The symbolic learner: locations, guards and resets, in place of one state for each region.
//!
//! The [`graph`] holds locations, each with a word that reaches it, and *samples*: clock values at which
//! a letter has been tried, each labelled with where it leads. Labels are chosen by odds ([`priors`],
//! [`evidence`]) and settled by [`experiment`]s. A misjudged word, be it a counterexample or any stored
//! answer ([`fold`]), is traced to one label or link ([`blame`]), which is ruled out for good. A sample
//! that no label fits starts a location ([`founding`]), and locations that turn out to be one are joined
//! ([`links`]), also where a wrong guess about a reset has put their clocks apart ([`guesses`], [`frames`]).
//! Work at low clock values comes first, since a location that is met late has to be started again when
//! it is met early.
//!
//! The odds and thresholds in these files were fitted on seeded random targets and controllers. They
//! decide what learning costs, and not what it finds.
//!
//! # Termination
//!
//! Let the system have integer resets, so that its words lead to some finite number N of states.
//!
//! 1. Every counterexample causes a step, and every step that handles a misjudged word adds a sample,
//!    rules a place out for a sample, or cuts a link. With finitely many locations and clock values there
//!    are finitely many of each. When no word is misjudged, the hypothesis is the system's language.
//! 2. The heuristics could start locations without end, so they are not trusted to stop. [`wander`]
//!    allows 96 locations plus 12 for each state that answers *prove* the system to have, so at most
//!    96 + 12N. It also caps the clock values, and the steps at a polynomial in these and the letters.
//!    Where shifts leave no usable hypothesis, the learner starts again: three times at most, the last
//!    time without shifts. It also gives up on a misjudged word that it cannot trace to a fault.
//! 3. Past any of those bounds the observation table takes over, with all answers so far. It adds a state
//!    of the canonical acceptor in each round, and so ends after polynomially many queries.

mod agenda;
mod blame;
mod cut;
mod edges;
mod evidence;
mod experiment;
mod export;
mod fold;
mod founding;
mod frames;
mod graph;
mod guesses;
mod habits;
mod hunches;
mod identify;
mod lineup;
mod links;
mod outlook;
mod priors;
mod walks;
mod wander;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::agenda::Agenda;
use self::experiment::Designer;
use self::fold::Fold;
use self::graph::Graph;
use self::habits::Habits;
use self::hunches::Hunches;
use self::walks::Menus;
use self::wander::Leash;
use super::oracle::{Oracle, Stop};
use super::trie::ROOT;
use super::watch::Growth;
use crate::automata::Timelines;
use crate::time::{MAX_CONSTANT, Step};

/// Starting again costs few queries, as the answers are kept. Doing without shifts costs many: each wrong
/// guess about a reset then has all that follows it learned twice.
const TRIES_WITH_SHIFTS: u32 = 3;

pub(super) struct Symbolic {
    graph: Graph,
    fold: Fold,
    habits: Habits,
    hunches: Hunches,
    agenda: Agenda,
    leash: Leash,
    menus: Menus,
    rng: ChaCha8Rng,
    /// How often shifts may still get out of hand. At 0, links do not shift the clock.
    tries_with_shifts: u32,
}

impl Symbolic {
    pub fn new(oracle: &mut Oracle) -> Result<Self, Stop> {
        let mut learner = Self {
            graph: Graph::new(oracle.settings.alphabet.names().len()),
            fold: Fold::default(),
            habits: Habits::new(oracle.settings.k),
            hunches: Hunches::default(),
            agenda: Agenda::default(),
            leash: Leash::default(),
            menus: Menus::default(),
            rng: ChaCha8Rng::seed_from_u64(oracle.settings.seed),
            tries_with_shifts: TRIES_WITH_SHIFTS,
        };
        learner.add_location(ROOT, 0, oracle.ask(&[])?, None);
        Ok(learner)
    }

    /// Does the most pressing piece of work. False when there is none left, and the hypothesis agrees
    /// with every answer on the grid.
    pub fn work(&mut self, oracle: &mut Oracle) -> Result<bool, Stop> {
        oracle.learner_bytes =
            self.fold.bytes() + self.graph.table_bytes() + self.menus.bytes(self.graph.letters().len());
        oracle.heartbeat()?;
        self.leash.count_step(oracle);
        if self.agenda.is_study_due(self.habits.guards) {
            self.habits.study(&self.graph);
        }
        // Whatever happens above a sample that waits to start a location may look different afterwards.
        let novel = self.agenda.first_novel(&self.graph);
        let limit = novel.map_or(u32::MAX, |(_, clock)| clock);
        // Among many locations, a new one must show its first guards before it can be told from the others.
        let reach = limit.saturating_add(self.graph.is_large().into());
        if !self.agenda.unlinked.is_empty() {
            self.try_links(oracle)?;
        } else if let Some(sample) = self.agenda.take_urgent(&self.graph) {
            self.agenda.urgent = self.settle(vec![sample], oracle)?.pop();
        } else if self.agenda.is_relinking_due() {
            self.review_links(oracle);
        } else if let Some(node) = self.fold.conflict(limit, &self.graph, &oracle.answers) {
            // The same word would come up at every step, so one that cannot be corrected ends the attempt.
            if !self.explain(oracle.answers.words().steps(node), oracle)? {
                self.leash.give_up();
            }
        } else if let Some(samples) = self.agenda.take_unsettled(reach) {
            self.settle(samples, oracle)?;
        } else if let Some((line, clock)) = novel {
            if !(self.follow_hunches(reach, oracle) || self.audit(limit, oracle)?) {
                self.promote(line, clock, oracle)?;
            }
        } else if let Some(location) = self.agenda.lookalikes.pop_first() {
            self.unsettle_entries(location);
        } else if !(self.narrow_edges(oracle)
            || self.follow_hunches(limit, oracle)
            || self.straighten(oracle))
        {
            if !self.agenda.is_review_due(self.habits.guards) {
                return Ok(false);
            }
            self.review_links(oracle);
            self.agenda.unexplored.extend(self.graph.lines());
        }
        Ok(true)
    }

    /// Corrects one fault on the way of a teacher's counterexample. False if the word is none.
    pub fn refine(&mut self, word: &[Step], oracle: &mut Oracle) -> Result<bool, Stop> {
        self.correct(word, true, oracle)
    }

    /// The hypothesis. Without one, there is more work to do first.
    pub fn hypothesis(&mut self, oracle: &mut Oracle) -> Result<Option<Timelines>, Stop> {
        if let Some(timelines) = self.graph.timelines() {
            return Ok(Some(timelines));
        }
        if let Ok(language) = self.graph.language(&oracle.settings.alphabet) {
            let generous_k = self.graph.ceiling.saturating_mul(2).min(MAX_CONSTANT);
            if !self.graph.sets_back() || language.least_k() <= generous_k {
                return Ok(Some(language.timelines()?));
            }
            // Some cycle sets the clock back without end. The system will not follow it for long, and the
            // words that show this grow with K, so small ones come first.
            let first = self.habits.largest_seen().min(generous_k).max(1);
            for k in std::iter::successors(Some(first), |&k| (k < generous_k).then(|| generous_k.min(2 * k)))
            {
                let Some(witness) = language.witness_against(k)? else { break };
                let words = [witness.accepted, witness.rejected].map(|word| oracle.answers.insert(&word));
                if oracle.ask_nodes(&words)? != [true, false] {
                    return Ok(None);
                }
            }
        }
        self.start_again(oracle)?;
        Ok(None)
    }

    /// Forgets the graph and keeps the answers, or gives up if the attempt without shifts has failed too.
    fn start_again(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        match self.tries_with_shifts.checked_sub(1) {
            Some(tries_with_shifts) => *self = Self { tries_with_shifts, ..Self::new(oracle)? },
            None => self.leash.give_up(),
        }
        Ok(())
    }

    pub fn accepts(&self, word: &[Step]) -> bool {
        self.graph.accepts(self.graph.follow(Some((0, 0)), word))
    }

    pub fn growth(&self) -> Growth {
        Growth {
            size: self.graph.locations.len() + self.habits.guards,
            constant: self.habits.largest_constant(),
        }
    }

    fn designer(&mut self, oracle: &Oracle) -> Designer<'_> {
        Designer {
            top: self.habits.top(),
            graph: &self.graph,
            rng: &mut self.rng,
            menus: &mut self.menus,
            per_event: oracle.per_event,
        }
    }
}
