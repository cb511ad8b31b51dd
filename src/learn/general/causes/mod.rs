//! Short experiments that show why a system has no small model, long before learning would reach a limit.
//!
//! Each ends the run only on what the system itself has shown, so a wrong suspicion costs a few words and nothing else.

mod backlog;
mod jitter;
mod quota;
mod rounding;

pub(super) use jitter::explained_by_jitter;

use std::collections::BTreeSet;

use super::Checking;
use super::diagnosis::{self, commonest_letter};
use super::observations::{System, Word};
use super::oracle::Stop;
use crate::time::Letter;

/// A backlog is looked for once the way to a location has one letter this often, and again at four times that.
const FIRST_CHAIN: usize = 6;
/// When refining goes badly, so many letters are tried for a backlog from the start.
const MOST_LETTERS: usize = 8;
const MOST_PERIODS: usize = 3;

/// What refining has come across that may point to a cause.
#[derive(Default)]
pub(super) struct Clues {
    longest_access: Word,
    /// The most different locations on the way to one.
    longest_chain: usize,
    /// For each of the first boundaries, the two neighbouring timings that the system treats differently.
    boundaries: Vec<[Word; 2]>,
}

impl Clues {
    const MOST_BOUNDARIES: usize = 2;

    pub fn longest_chain(&self) -> usize {
        self.longest_chain
    }

    pub fn note_access(&mut self, word: &Word, chain: usize) {
        self.longest_chain = self.longest_chain.max(chain);
        if word.events.len() > self.longest_access.events.len() {
            self.longest_access = word.clone();
        }
    }

    pub fn note_boundary(&mut self, sides: impl FnOnce() -> [Word; 2]) {
        if self.boundaries.len() < Self::MOST_BOUNDARIES {
            self.boundaries.push(sides());
        }
    }
}

/// The experiments that have been made.
#[derive(Default)]
pub(super) struct Causes {
    chains: u32,
    /// The constants that have been tried as the period of a rate limit.
    periods: Vec<i64>,
    has_sent_stream: bool,
    has_tried_all: bool,
}

impl Causes {
    /// Looks for a backlog and for a quota if a chain of locations has grown. `constants` are those that are known.
    pub fn rule_out_behind_chain(
        &mut self,
        clues: &Clues,
        constants: &BTreeSet<i64>,
        system: &mut System,
    ) -> Result<(), Stop> {
        let access = &clues.longest_access;
        let chain = commonest_letter(access.events.iter().map(|event| event.1));
        let Some((letter, count)) = chain.filter(|chain| chain.1 >= FIRST_CHAIN && system.has_outputs())
        else {
            return Ok(());
        };
        let untried = constants.iter().find(|period| **period > 0 && !self.periods.contains(period));
        // A teacher gives the counterexample that shows a quota.
        if let Some(&period) = untried.filter(|_| self.periods.len() < MOST_PERIODS && !self.has_sent_stream)
            && system.oracle.settings.checking != Checking::Teacher
        {
            self.periods.push(period);
            self.has_sent_stream = quota::rule_out(letter, period as u64, system)?;
        }
        if count >= FIRST_CHAIN << (2 * self.chains) && system.oracle.class.count.is_none() {
            self.chains += 1;
            let others: Vec<Letter> =
                system.oracle.settings.alphabet.letters().filter(|&other| other != letter).collect();
            backlog::rule_out(access, letter, &others, system)?;
        }
        Ok(())
    }

    /// Ends the run if refining goes badly for a reason that no remedy would help with.
    pub fn rule_out_before_remedy(&mut self, clues: &Clues, system: &mut System) -> Result<(), Stop> {
        let settings = system.oracle.settings;
        if !std::mem::replace(&mut self.has_tried_all, true) {
            let letters = if system.observations.has_timeouts() { MOST_LETTERS } else { 0 };
            for letter in settings.alphabet.letters().take(letters) {
                backlog::rule_out(&Word::default(), letter, &[], system)?;
            }
            // A teacher has a model of the system, and so no floats.
            if settings.checking != Checking::Teacher {
                clues.boundaries.iter().try_for_each(|sides| rounding::rule_out(sides, system))?;
            }
        }
        let count = system.oracle.class.count.as_ref();
        count.map_or(Ok(()), |finding| Err(diagnosis::large_count(finding, settings).into()))
    }
}
