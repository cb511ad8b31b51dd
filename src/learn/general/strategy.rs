//! Which method of learning runs when.
//!
//! Refining always runs first. After each of its steps, [`Strategy::next`] may hand over to another method, which then
//! makes the models until it fails. To add a method, give [`Remedy`] a variant and say in `next` when it is due.

use super::annealing::{Annealing, Effort};
use super::diagnosis::LONGEST_ACCESS;
use super::method::{Findings, Method, Symptoms};
use super::observations::System;

const MOST_RESTARTS: usize = 5;
/// Refining is given up once this many analyses have failed to locate a fault.
const MOST_UNLOCATED: usize = 500;
/// After this many guesses the learner starts again, and each further start is allowed as many more.
const GUESSES_BEFORE_RESTART: usize = 30;
/// After this many analyses that locate no fault, a system with several clocks is annealed. The second number holds
/// with verdicts, and with more than a few letters.
const UNLOCATED_BEFORE_ANNEALING: usize = 25;
const UNLOCATED_BEFORE_DEAR_ANNEALING: usize = 60;
const FEW_LETTERS: usize = 6;
const MOST_ANNEALED_LETTERS: usize = 24;
/// Neither counts while it happens in fewer than one of this many refinements, as in any large system.
const RARE_AMONG_REFINEMENTS: usize = 12;

/// Silent timeouts that have been missed show as ever more guards, locations and constants. Annealing begins
/// past this many guards for one letter. With one clock, it is tried at so many locations and constants.
const GUARDS_BEFORE_ANNEALING: usize = 8;
const LOCATIONS_BEFORE_ANNEALING: usize = 20;
const CONSTANTS_BEFORE_ANNEALING: usize = 8;
/// Timers that run side by side can make a chain of locations without end. Annealing gets its turn shortly before such
/// a chain would end the run as a count.
const CHAIN_BEFORE_ANNEALING: usize = LONGEST_ACCESS - 8;

/// A method that may take over from refining.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Remedy {
    Annealing(Effort),
}

impl Remedy {
    pub fn start(self, findings: Findings, system: &System) -> Box<dyn Method> {
        match self {
            Self::Annealing(effort) => Box::new(Annealing::new(findings, effort, system)),
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Action {
    Refine,
    HandOver(Remedy),
    /// Refining starts again, for this many times now.
    Restart(usize),
    /// Guess after guess fails to make the hypothesis agree with the traces.
    GiveUpGuessing,
    /// Clocks interact so that faults cannot be located, and locations are copied without end.
    GiveUpOnClocks,
}

/// What has been tried so far.
#[derive(Default)]
pub(super) struct Strategy {
    /// The greatest effort that annealing has been given.
    annealed: Option<Effort>,
    restarts: usize,
}

impl Strategy {
    pub fn next(&mut self, symptoms: Symptoms) -> Action {
        if self.is_guessing(symptoms) && self.restarts == MOST_RESTARTS {
            Action::GiveUpGuessing
        } else if let Some(effort) =
            self.annealing_due(symptoms).filter(|&effort| Some(effort) > self.annealed)
        {
            self.annealed = Some(effort);
            Action::HandOver(Remedy::Annealing(effort))
        } else if is_often(symptoms.unlocated, MOST_UNLOCATED, symptoms) {
            Action::GiveUpOnClocks
        } else if self.is_guessing(symptoms) {
            self.restarts += 1;
            Action::Restart(self.restarts)
        } else {
            Action::Refine
        }
    }

    /// Whether refining has been all that it took.
    pub fn is_untried(&self) -> bool {
        self.annealed.is_none() && self.restarts == 0
    }

    pub fn goes_badly(&self, symptoms: Symptoms) -> bool {
        self.is_guessing(symptoms)
            || is_often(symptoms.unlocated, UNLOCATED_BEFORE_ANNEALING, symptoms)
            || (symptoms.has_outputs && symptoms.most_guards > GUARDS_BEFORE_ANNEALING)
    }

    fn is_guessing(&self, symptoms: Symptoms) -> bool {
        is_often(symptoms.guesses, GUESSES_BEFORE_RESTART * (1 + self.restarts), symptoms)
    }

    fn annealing_due(&self, symptoms: Symptoms) -> Option<Effort> {
        let has_few_letters = symptoms.letters <= FEW_LETTERS;
        if symptoms.letters > MOST_ANNEALED_LETTERS {
            None
        } else if !symptoms.has_outputs || !has_few_letters {
            // Annealing then takes thousands of words, so it waits for clearer signs.
            let has_failed = has_few_letters && self.is_guessing(symptoms) && self.restarts > 0;
            (has_failed || is_often(symptoms.unlocated, UNLOCATED_BEFORE_DEAR_ANNEALING, symptoms))
                .then_some(Effort::Full)
        } else if self.goes_badly(symptoms) {
            Some(Effort::Full)
        } else {
            let has_grown = symptoms.constants >= CONSTANTS_BEFORE_ANNEALING
                && symptoms.locations >= LOCATIONS_BEFORE_ANNEALING;
            (has_grown || symptoms.longest_chain >= CHAIN_BEFORE_ANNEALING).then_some(Effort::Brief)
        }
    }
}

/// Whether something has happened more often than is tolerated, and is not rare among the refinements.
fn is_often(count: usize, tolerated: usize, symptoms: Symptoms) -> bool {
    count > tolerated && count * RARE_AMONG_REFINEMENTS > symptoms.refinements
}

#[cfg(test)]
mod tests {
    use super::*;

    fn usual() -> Symptoms {
        Symptoms { letters: 2, has_outputs: true, refinements: 100, ..Symptoms::default() }
    }

    #[test]
    fn endless_guessing_is_annealed_once_then_restarted_and_then_given_up() {
        let mut strategy = Strategy::default();
        let mut next = || strategy.next(Symptoms { guesses: 1000, ..usual() });
        assert_eq!(next(), Action::HandOver(Remedy::Annealing(Effort::Full)));
        (1..=MOST_RESTARTS).for_each(|restarts| assert_eq!(next(), Action::Restart(restarts)));
        assert_eq!(next(), Action::GiveUpGuessing);
    }

    #[test]
    fn trouble_that_is_rare_in_a_large_system_changes_nothing() {
        let symptoms = Symptoms { guesses: 600, unlocated: 600, refinements: 10_000, ..usual() };
        assert_eq!(Strategy::default().next(symptoms), Action::Refine);
    }

    #[test]
    fn too_many_letters_are_not_annealed() {
        let symptoms = Symptoms { letters: 25, unlocated: 501, ..usual() };
        assert_eq!(Strategy::default().next(symptoms), Action::GiveUpOnClocks);
    }
}
