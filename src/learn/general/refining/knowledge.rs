//! The learner's state, and the edits that keep its parts in step.

use std::collections::VecDeque;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::Constants;
use super::evidence::{Evidence, Route};
use super::identification::candidates::{Ranker, Statistics};
use super::refinement::dependency::Dependency;
use crate::learn::general::observations::{System, Time, Word};
use crate::learn::general::registers::{EdgeId, Hypothesis, Label, LocationId};

/// An edge whose label is in question.
pub(crate) struct Question {
    pub edge: EdgeId,
    /// The words that have been asked for it, and the best label with its weight before the last of them.
    pub words: u32,
    pub best: Option<(Label, f64)>,
    /// The registers that have been added to its source for its sake.
    pub kept: u32,
    /// The labels that are still in the running, or none if all are.
    pub shortlist: FxHashSet<Label>,
}

impl Question {
    pub fn new(edge: EdgeId) -> Self {
        Self { edge, words: 0, best: None, kept: 0, shortlist: FxHashSet::default() }
    }
}

pub(crate) struct Knowledge {
    pub hypothesis: Hypothesis,
    pub evidence: Evidence,
    pub constants: Constants,

    pub pending: VecDeque<Question>,
    /// Edges that may belong with a new location. They wait until its own edges are known.
    pub outdated: Vec<EdgeId>,
    /// Locations that are thought to be duplicates. An edge enters one only if no other will do.
    pub retired: Vec<LocationId>,
    /// For each entry and label that has been tried in order to retire a location, the entry's traces then.
    pub retirements: FxHashMap<(EdgeId, Label), usize>,
    /// The locations that the present pass of simplifying has compared with the others.
    pub compared: FxHashSet<LocationId>,
    /// The period of the system's silent timeouts, once it has shown one.
    pub period: Option<Time>,
    /// Whether the hypothesis's timeouts have a multiple of the period, and it should be built again.
    pub has_new_period: bool,
    /// The hypothesis as it was before the first boundary that the period does not explain. If that is due to a
    /// second period, this is a better start for annealing than the guards that have come since.
    pub purely_periodic: Option<Hypothesis>,
    /// Silent timeouts that have been tried and taken back.
    pub retracted: Vec<(LocationId, usize, Time)>,
    /// The words that showed the latest constant.
    pub witnesses: Vec<Word>,
    /// The dependencies that the system has shown. A register is held for their sake.
    pub dependencies: Vec<Dependency>,
    /// How often the hypothesis has been changed in some other way where a second clock seemed needed.
    pub avoided_clocks: usize,
    /// Whether the settings allow no second clock.
    pub is_limited_to_one_clock: bool,
    pub rng: ChaCha8Rng,
}

impl Knowledge {
    pub fn new(system: &System, restarts: u32) -> Self {
        let settings = system.oracle.settings;
        Self {
            hypothesis: Hypothesis::new(settings.alphabet.names().len(), system.has_outputs()),
            evidence: Evidence::default(),
            constants: Constants::default(),
            pending: VecDeque::new(),
            outdated: Vec::new(),
            retired: Vec::new(),
            retirements: FxHashMap::default(),
            compared: FxHashSet::default(),
            period: None,
            has_new_period: false,
            purely_periodic: None,
            retracted: Vec::new(),
            witnesses: Vec::new(),
            dependencies: Vec::new(),
            avoided_clocks: 0,
            is_limited_to_one_clock: settings.max_clocks == 1,
            rng: ChaCha8Rng::seed_from_u64(settings.seed.wrapping_add(restarts.into())),
        }
    }

    /// Brings the evidence up to date with the edits and the traces so far.
    pub fn update(&mut self, system: &System) {
        self.evidence.update(&self.hypothesis, system.traces());
    }

    pub fn ranker<'a>(&'a self, statistics: &'a Statistics, system: &'a System) -> Ranker<'a> {
        let (hypothesis, evidence) = (&self.hypothesis, &self.evidence);
        Ranker { hypothesis, evidence, statistics, traces: system.traces(), grid: system.grid(), unheld: &[] }
    }

    pub fn question(&mut self, edge: EdgeId) {
        if self.pending.iter().all(|question| question.edge != edge) {
            self.pending.push_back(Question::new(edge));
        }
    }

    pub fn question_first(&mut self, edge: EdgeId) {
        self.pending.retain(|question| question.edge != edge);
        self.pending.push_front(Question::new(edge));
    }

    /// Forgets the refutations whose traces no longer take the edge.
    pub fn review_refutations(&mut self, edge: EdgeId) {
        let mut refuted = std::mem::take(&mut self.hypothesis[edge].refuted);
        refuted.retain(|(_, trace)| Route::ending_in(edge, trace, &self.hypothesis).is_some());
        self.hypothesis[edge].refuted = refuted;
    }

    pub fn set_label(&mut self, edge: EdgeId, label: Label) {
        if std::mem::replace(&mut self.hypothesis[edge].label, label) != label {
            self.evidence.edge_changed(edge);
        }
    }

    pub fn remove_edge(&mut self, edge: EdgeId) {
        self.evidence.edge_changed(edge);
        self.hypothesis.remove_edge(edge);
    }
}
