//! What a general system is given, and what it shows in return.

use super::{Delay, Event, Letter};

/// An event that may lack a letter, and then only lets time pass.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Input {
    /// The time since the previous input, or since the start.
    pub delay: Delay,
    /// What happens after the delay, if anything.
    pub letter: Option<Letter>,
}

impl From<Event> for Input {
    fn from(event: Event) -> Self {
        Self { delay: event.delay, letter: Some(event.letter) }
    }
}

/// One run of a general system: its inputs, in order.
pub type InputWord = Vec<Input>;

/// What a system with outputs shows for one [`Input`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reaction {
    /// What the system put out by itself during the input's delay, in order.
    pub timeouts: Vec<TimedOutput>,
    /// What the input's letter made it put out.
    pub output: Option<String>,
}

/// An output that no letter caused.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TimedOutput {
    /// The time since the start of the delay in which it came.
    pub after: Delay,
    /// What the system put out.
    pub output: String,
}

/// A general system's reply to one word.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reply {
    /// Whether the whole word is accepted.
    Verdict(bool),
    /// The verdict after each event of a non-empty word.
    PerEvent(Vec<bool>),
    /// One reaction for each input.
    Outputs(Vec<Reaction>),
}

impl From<bool> for Reply {
    fn from(verdict: bool) -> Self {
        Self::Verdict(verdict)
    }
}

impl From<Vec<Reaction>> for Reply {
    fn from(reactions: Vec<Reaction>) -> Self {
        Self::Outputs(reactions)
    }
}
