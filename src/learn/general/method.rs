//! What a method of learning must provide, and what it is given.

use std::collections::BTreeSet;

use super::Failure;
use super::observations::{Halt, System, Time, Word};
use super::registers::Hypothesis;
use crate::automata::general::Automaton;

/// A way to find a model that agrees with all traces. It asks the system only through a [`System`], and takes its
/// random numbers from the session's seed.
pub(super) trait Method {
    /// Does the next piece of work. New traces may have come since the last one.
    fn step(&mut self, system: &mut System) -> Result<Progress, Halt>;

    /// Its model, once it is ready.
    fn model(&self, system: &System) -> Result<Automaton, Failure>;

    /// Asks a counterexample, so that the next step finds it among the traces. False if the system agrees with the
    /// model on it.
    fn is_refuted_by(&self, word: &Word, system: &mut System) -> Result<bool, Halt>;

    fn origin(&self) -> Origin;
}

pub(super) enum Progress {
    Working,
    /// Its model agrees with every trace.
    Ready,
    /// It has spent its effort without finding such a model.
    Failed,
}

/// How a model has come about, which tells whether it may be larger than it need be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// Every step had its evidence.
    Refined,
    /// Some step was a guess.
    Guessed,
    /// The method has searched for the smallest.
    Searched,
}

/// How refining is going, which decides whether another method is tried.
#[derive(Clone, Copy, Default)]
pub(super) struct Symptoms {
    pub letters: usize,
    pub has_outputs: bool,
    pub locations: usize,
    /// The most different locations on the way to one.
    pub longest_chain: usize,
    pub constants: usize,
    /// The most edges that one location has for one letter.
    pub most_guards: usize,
    /// All refinements, and those that were guesses.
    pub refinements: usize,
    pub guesses: usize,
    /// The analyses that could not locate a fault, if the hypothesis has several clocks.
    pub unlocated: usize,
}

/// What refining has found out, for another method to start from.
pub(super) struct Findings<'a> {
    pub hypothesis: &'a Hypothesis,
    /// In units.
    pub constants: &'a BTreeSet<i64>,
    pub period: Option<Time>,
    /// The hypothesis as it was before the first boundary that the period does not explain.
    pub purely_periodic: Option<&'a Hypothesis>,
}
