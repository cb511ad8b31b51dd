//! The symbolic learner.

mod blame;
mod edges;
mod evidence;
mod experiment;
mod fold;
mod frames;
mod graph;
mod identify;
mod links;
mod wander;

use std::collections::{BTreeMap, BTreeSet};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::edges::{Habits, Hunch, Tally};
use self::experiment::Designer;
use self::fold::Fold;
use self::graph::{Graph, Line, Place};
use super::oracle::{Oracle, Stop};
use super::trie::ROOT;
use crate::automata::Timelines;
use crate::time::Step;

pub(super) struct Symbolic {
    graph: Graph,
    fold: Fold,
    rng: ChaCha8Rng,
    letters: usize,
    k: Option<u32>,
    habits: Habits,
    hunches: BTreeMap<Hunch, Tally>,
    /// The hunches being followed, each with where the hypothesis led before.
    followed: Vec<(Hunch, Line, u32, Place)>,
    /// Samples whose labels are in doubt.
    unsettled: BTreeSet<(Line, u32)>,
    /// Lines whose guards' edges may be open.
    changed: BTreeSet<Line>,
    /// Lines where a hunch may be worth following.
    unexplored: BTreeSet<Line>,
    /// Locations that may continue into another.
    unlinked: BTreeSet<u32>,
    lookalikes: BTreeSet<u32>,
    /// The words of samples that have been dropped, which happens to each at most once.
    dropped: BTreeSet<super::trie::Node>,
    /// Samples that wait to start a location, among others that no longer do.
    novel: BTreeSet<(u32, Line)>,
    proven_states: usize,
    highest_clock: u32,
    relabellings: usize,
    studied_at: usize,
    reviewed_at: usize,
}

impl Symbolic {
    pub fn new(oracle: &mut Oracle) -> Result<Self, Stop> {
        let settings = oracle.settings;
        let mut learner = Self {
            graph: Graph::default(),
            fold: Fold::default(),
            rng: ChaCha8Rng::seed_from_u64(settings.seed),
            letters: settings.alphabet.names().len(),
            k: settings.k,
            habits: Habits::default(),
            hunches: BTreeMap::new(),
            followed: Vec::new(),
            unsettled: BTreeSet::new(),
            changed: BTreeSet::new(),
            unexplored: BTreeSet::new(),
            unlinked: BTreeSet::new(),
            lookalikes: BTreeSet::new(),
            dropped: BTreeSet::new(),
            novel: BTreeSet::new(),
            proven_states: 0,
            highest_clock: 0,
            relabellings: 0,
            studied_at: 0,
            reviewed_at: 0,
        };
        learner.add_location(ROOT, 0, oracle.ask(&[])?, None);
        learner.study_habits();
        Ok(learner)
    }

    fn designer(&mut self, oracle: &Oracle) -> Designer<'_> {
        Designer { top: self.top(), graph: &self.graph, rng: &mut self.rng, per_event: oracle.per_event }
    }

    pub fn accepts(&self, word: &[Step]) -> bool {
        self.graph.accepts(self.graph.follow(Some((0, 0)), word))
    }

    /// Locations and guards, roughly.
    pub fn size(&self) -> usize {
        self.graph.locations.len() + self.habits.guards
    }

    pub fn hypothesis(&self) -> Timelines {
        self.graph.timelines()
    }

    pub fn refine(&mut self, word: &[Step], oracle: &mut Oracle) -> Result<bool, Stop> {
        self.correct(word, true, oracle)
    }

    /// Does the most pressing piece of work. False when there is none left, and the hypothesis agrees
    /// with every answer.
    pub fn work(&mut self, oracle: &mut Oracle) -> Result<bool, Stop> {
        oracle.learner_bytes = self.fold.bytes();
        oracle.heartbeat()?;
        if self.relabellings > self.studied_at + self.habits.guards / 50 {
            self.studied_at = self.relabellings;
            self.study_habits();
        }
        let novel = self.first_novel();
        let below = novel.map_or(u32::MAX, |(clock, _)| clock);
        if !self.unlinked.is_empty() {
            self.try_links(oracle)?;
        } else if let Some(node) = self.fold.conflict(&self.graph, &oracle.answers) {
            self.correct(&oracle.answers.words().steps(node), false, oracle)?;
        } else if self.unsettled.iter().any(|&(_, clock)| clock < below) {
            self.settle(below, oracle)?;
        } else if let Some((clock, line)) = novel {
            if !(1.0 > 0.5 && self.follow_hunches(below, oracle)) {
                self.promote(line, clock, oracle)?;
            }
        } else if 1.0 > 0.5 && self.follow_hunches(1, oracle) {
        } else if let Some(location) = self.lookalikes.pop_first() {
            self.unsettle_entries(location);
        } else if self.narrow_edges(oracle) || self.follow_hunches(below, oracle) {
        } else if self.habits.guards as f64 > self.reviewed_at as f64 * 1.15 {
            self.reviewed_at = self.habits.guards;
            self.unlinked.extend(self.graph.ids());
            self.unexplored.extend(self.graph.lines());
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}
