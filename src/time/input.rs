//! What a general system is given, and what it shows in return.

use std::fmt;

use super::repeats::describe_events;
use super::{Alphabet, Delay, Event, Letter, Word};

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

/// A word as people read it: `(0.5 call)×3 (300)`, where a bare delay only lets time pass. A word that is long even
/// with its repetitions counted loses its middle.
pub fn describe_inputs(word: &[Input], alphabet: &Alphabet) -> String {
    describe_events(word, |input| match input.letter {
        Some(letter) => format!("({} {})", input.delay, alphabet.name(letter)),
        None => format!("({})", input.delay),
    })
}

/// The word's events. A wait is added to the delay of the event after it, and left out at the end.
pub fn events_of(word: &[Input]) -> Word {
    let mut waited = Delay::ZERO;
    let event = |input: &Input| {
        let delay = if waited == Delay::ZERO { input.delay.clone() } else { &waited + &input.delay };
        waited = if input.letter.is_some() { Delay::ZERO } else { delay.clone() };
        Some(Event { delay, letter: input.letter? })
    };
    word.iter().filter_map(event).collect()
}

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

/// As people read it: `"fire" after 300, then "ok"`, or `nothing`. Many timeouts are cut short.
impl fmt::Display for Reaction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 4;
        let timed = |timeout: &TimedOutput| format!("{:?} after {}", timeout.output, timeout.after);
        let mut parts: Vec<String> = self.timeouts.iter().take(SHOWN).map(timed).collect();
        if self.timeouts.len() > SHOWN {
            parts.push(format!("{} more timeouts", self.timeouts.len() - SHOWN));
        }
        parts.extend(self.output.iter().map(|output| format!("{output:?}")));
        if parts.is_empty() { out.write_str("nothing") } else { out.write_str(&parts.join(", then ")) }
    }
}

/// As people read it: `accepted`, or one bracket for each input, as in `(nothing)×3 ("fire" after 300)`.
impl fmt::Display for Reply {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = |accepted: bool| if accepted { "accepted" } else { "rejected" };
        out.write_str(&match self {
            Self::Verdict(accepted) => verdict(*accepted).to_owned(),
            Self::PerEvent(verdicts) => describe_events(verdicts, |each| format!("({})", verdict(*each))),
            Self::Outputs(reactions) if reactions.is_empty() => "nothing".to_owned(),
            Self::Outputs(reactions) => describe_events(reactions, |reaction| format!("({reaction})")),
        })
    }
}

/// What the allocator takes for a block of this size.
fn block_bytes(size: usize) -> usize {
    if size == 0 { 0 } else { (size + 8).next_multiple_of(16).max(32) }
}

impl TimedOutput {
    /// An estimate of the memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + self.after.heap_bytes() + block_bytes(self.output.len())
    }
}

impl Reaction {
    /// An estimate of the memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        let timeouts: usize = self.timeouts.iter().map(TimedOutput::bytes).sum();
        size_of::<Self>() + timeouts + block_bytes(self.output.as_ref().map_or(0, String::len))
    }
}

impl Reply {
    /// An estimate of the memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Verdict(_) => 0,
                Self::PerEvent(verdicts) => block_bytes(verdicts.len()),
                Self::Outputs(reactions) => reactions.iter().map(Reaction::bytes).sum(),
            }
    }

    /// Whether the whole word is accepted, unless the reply consists of outputs.
    pub fn verdict(&self) -> Option<bool> {
        match self {
            Self::Verdict(accepted) => Some(*accepted),
            Self::PerEvent(verdicts) => verdicts.last().copied(),
            Self::Outputs(_) => None,
        }
    }
}
