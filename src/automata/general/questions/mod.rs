//! Questions about all the words of a model: how often something can happen, and how long it can take.
//!
//! A [`proof`] by zones answers exactly. Where the counters cannot be spelled out as locations, or the zones are too
//! many, a [`search`] gives the best word that it finds.

mod proof;
mod score;
mod search;

use super::{Automaton, AutomatonError, Evidence, Observe};
use crate::time::{InputWord, Letter};

/// Counters with a window are spelled out as clocks if they hold at most this many units together.
const MOST_WINDOW_CLOCKS: u32 = 4;

/// What to ask of a model with outputs. A *name* is a letter or an output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// The most times that a name can happen in any span `[t, t + within)`.
    Most {
        /// What is counted.
        name: String,
        /// The length of the span.
        within: u32,
    },
    /// The longest time from the first name to the next time that the second happens.
    Longest([String; 2]),
    /// The shortest such time.
    Shortest([String; 2]),
}

/// The count or the time that a [`Question`] asks for, or why there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extreme {
    /// Some word reaches this value.
    Reached(u64),
    /// Every value can be passed. For a longest time, the second name may never come.
    Unbounded,
    /// The first of two names never happens.
    NeverHappens,
    /// For a shortest time, the second name never follows the first.
    NeverFollows,
}

/// What [`Automaton::ask`] finds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The value.
    pub value: Extreme,
    /// A word that reaches the value or, where there is no bound, begins a run that passes every bound.
    pub word: Option<InputWord>,
    /// With [`Evidence::Tested`], the value is only the best that a search found.
    pub evidence: Evidence,
}

impl Automaton {
    /// Answers a question over the words whose delays are whole, and whose letters are among `only` if that is given.
    ///
    /// # Errors
    ///
    /// If the automaton has no outputs, is not deterministic or has endless timeouts, or if the answer needs a longer
    /// word than can be run.
    pub fn ask(&self, question: &Question, only: Option<&[Letter]>) -> Result<Answer, AutomatonError> {
        if self.observe != Observe::Outputs {
            let reason = "a question needs a model with outputs, and this one gives verdicts";
            return Err(AutomatonError::Unsupported(reason.to_owned()));
        }
        let mut model = self.clone().with_whole_delays(true);
        model.check_deterministic()?;
        if matches!(question, Question::Most { within: 0, .. }) {
            let (value, word) = (Extreme::Reached(0), Some(InputWord::new()));
            return Ok(Answer { value, word, evidence: Evidence::Proved });
        }
        let mut is_allowed = vec![only.is_none(); self.alphabet.names().len()];
        for letter in only.into_iter().flatten() {
            is_allowed.get_mut(letter.index()).into_iter().for_each(|allowed| *allowed = true);
        }
        model.edges.retain(|edge| edge.letter().is_none_or(|letter| is_allowed[letter.index()]));
        let unfolded = model.unfolded(MOST_WINDOW_CLOCKS);
        match unfolded.map(|plain| proof::answer(&plain, question, &is_allowed)) {
            Some(Err(AutomatonError::TooLarge(_))) | None => search::answer(&model, question, &is_allowed),
            Some(outcome) => outcome,
        }
    }
}
