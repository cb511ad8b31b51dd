//! Whether refining goes badly, and what to do about it.

use super::annealing::Effort;
use super::refining::{Refining, tuning};

const MOST_RESTARTS: u32 = 5;
/// Annealing has been tried long before this many analyses have failed to locate a fault.
const MOST_UNLOCATED: usize = 500;

pub(super) enum Course {
    GoOn,
    Anneal(Effort),
    /// A restart that is no remedy only puts a newly found period to use, and is not counted.
    Restart {
        is_remedy: bool,
    },
    GiveUp(Obstacle),
}

pub(super) enum Obstacle {
    /// Guess after guess fails to make the hypothesis agree with the traces.
    Guesses,
    /// Clocks interact so that faults cannot be located, and locations are copied without end.
    Clocks,
}

/// Refining, and the remedies that have been tried.
pub(super) struct Review<'a> {
    pub refining: &'a Refining,
    pub annealed: Option<Effort>,
    pub restarts: u32,
}

impl Review<'_> {
    pub fn next(&self) -> Course {
        if self.is_guessing() && self.restarts == MOST_RESTARTS {
            Course::GiveUp(Obstacle::Guesses)
        } else if let Some(effort) = self.annealing_due().filter(|&effort| Some(effort) > self.annealed) {
            Course::Anneal(effort)
        } else if self.has_unlocated_faults(MOST_UNLOCATED) {
            Course::GiveUp(Obstacle::Clocks)
        } else if self.is_guessing() || self.refining.knowledge.has_new_period {
            Course::Restart { is_remedy: self.is_guessing() }
        } else {
            Course::GoOn
        }
    }

    /// The course for a learner that would rather give up than try a remedy.
    pub fn without_remedies(&self) -> Course {
        if self.goes_badly() {
            Course::GiveUp(Obstacle::Guesses)
        } else if self.refining.knowledge.has_new_period {
            Course::Restart { is_remedy: false }
        } else {
            Course::GoOn
        }
    }

    fn annealing_due(&self) -> Option<Effort> {
        let (hypothesis, constants) =
            (&self.refining.knowledge.hypothesis, &self.refining.knowledge.constants);
        let has_few_letters = hypothesis.letters <= tuning::FEW_LETTERS;
        if hypothesis.letters > tuning::MOST_ANNEALED_LETTERS {
            None
        } else if !hypothesis.has_outputs || !has_few_letters {
            // Annealing then takes thousands of words, so it waits for clearer signs.
            let has_failed = has_few_letters && self.is_guessing() && self.restarts > 0;
            (has_failed || self.has_unlocated_faults(tuning::UNLOCATED_BEFORE_DEAR_ANNEALING))
                .then_some(Effort::Full)
        } else if self.goes_badly() {
            Some(Effort::Full)
        } else {
            let has_grown = constants.known().len() >= tuning::CONSTANTS_BEFORE_ANNEALING
                && hypothesis.locations().count() >= tuning::LOCATIONS_BEFORE_ANNEALING;
            has_grown.then_some(Effort::Brief)
        }
    }

    fn goes_badly(&self) -> bool {
        self.is_guessing()
            || self.has_unlocated_faults(tuning::UNLOCATED_BEFORE_ANNEALING)
            || self.has_many_guards()
    }

    fn is_common(&self, count: usize) -> bool {
        count * tuning::RARE_AMONG_REFINEMENTS > self.refining.refinements
    }

    fn is_guessing(&self) -> bool {
        let guesses = self.refining.guesses;
        guesses > tuning::GUESSES_BEFORE_RESTART * (1 + self.restarts as usize) && self.is_common(guesses)
    }

    /// Whether the hypothesis has several clocks, and analysis has often failed to locate a fault.
    fn has_unlocated_faults(&self, tolerated: usize) -> bool {
        let unlocated = self.refining.unlocated;
        unlocated > tolerated
            && self.is_common(unlocated)
            && self.refining.knowledge.hypothesis.most_read() > 1
    }

    fn has_many_guards(&self) -> bool {
        let hypothesis = &self.refining.knowledge.hypothesis;
        hypothesis.has_outputs && hypothesis.most_guards() > tuning::GUARDS_BEFORE_ANNEALING
    }
}
