//! General systems, as the shared driver sees them.

use std::ops::Range;

use super::outputs::{LEAVE_OUT, Reactions, reaction_bytes};
use super::words::InputTree;
use super::{Failure, Settings, Teacher, replies};
use crate::automata::general::{Automaton, Observe};
use crate::learn::driver::{Class, Conflict, Contradiction, Fault};
use crate::learn::{Interruption, Limits, Query, Round};
use crate::time::{Input, InputWord, Reply, describe_inputs};

/// What a system shows at one event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Seen {
    Verdict(bool),
    /// By its number in [`Reactions`].
    Reaction(u32),
}

#[derive(Default)]
pub(crate) struct General {
    pub(super) reactions: Reactions,
    pub(super) stretch: Stretch,
}

/// The words that the learner asks on its way to one hypothesis. One wrong answer can keep it from ever
/// getting there, so the early words of a long stretch are asked again.
#[derive(Default)]
pub(super) struct Stretch {
    /// The number of words that had been run before.
    start: usize,
    was_doubted: bool,
}

impl Stretch {
    const LONG: usize = 1000;
    /// How many words are doubted: of those before the stretch, and of its own.
    const DOUBTED: [usize; 2] = [100, 300];

    pub fn beginning_at(start: usize) -> Self {
        Self { start, was_doubted: false }
    }

    /// The positions of the words to ask again, given how many have been run. They are given once.
    pub fn doubted(&mut self, asked: usize) -> Option<Range<usize>> {
        let is_due = asked >= self.start + Self::LONG && !std::mem::replace(&mut self.was_doubted, true);
        is_due.then(|| self.start.saturating_sub(Self::DOUBTED[0])..self.start + Self::DOUBTED[1])
    }
}

impl Class for General {
    type Event = Input;
    type Words = InputTree;
    type Answer = Reply;
    type Seen = Seen;
    type Model = Automaton;
    type Settings = Settings;
    type Teacher<'a> = dyn Teacher + 'a;
    type Failure = Failure;

    fn limits(settings: &Settings) -> &Limits {
        &settings.limits
    }

    fn votes(settings: &Settings) -> u32 {
        settings.votes
    }

    fn needs_every_event(settings: &Settings) -> bool {
        settings.observe == Observe::Outputs
    }

    fn answer_bytes(reply: &Reply) -> usize {
        48 + match reply {
            Reply::Verdict(_) => 0,
            Reply::PerEvent(verdicts) => 16 + verdicts.len(),
            Reply::Outputs(reactions) => reactions.iter().map(reaction_bytes).sum(),
        }
    }

    fn read(&mut self, settings: &Settings, word: &[Input], reply: Reply) -> Result<Vec<Seen>, Failure> {
        match replies::checked(settings, word, reply)? {
            Reply::Verdict(verdict) => Ok(vec![Seen::Verdict(verdict)]),
            Reply::PerEvent(verdicts) => Ok(verdicts.into_iter().rev().map(Seen::Verdict).collect()),
            Reply::Outputs(reactions) => reactions
                .into_iter()
                .rev()
                .map(|reaction| self.reactions.number(reaction).map(Seen::Reaction))
                .collect(),
        }
    }

    fn is_per_event(reply: &Reply) -> bool {
        !matches!(reply, Reply::Verdict(_))
    }

    fn bytes(&self) -> usize {
        self.reactions.bytes()
    }

    fn failure(fault: Fault) -> Failure {
        match fault {
            Fault::Interrupted(reason) => Failure::Interrupted(reason),
            Fault::InvalidAnswer(detail) => Failure::InvalidAnswer(detail),
            Fault::LimitReached(detail) => Failure::LimitReached(detail),
        }
    }

    fn nondeterministic(&self, settings: &Settings, found: Contradiction<Self>) -> Failure {
        let Contradiction { word, suspects, seen, conflict } = found;
        let shown = describe_inputs(&word, &settings.alphabet);
        let what = match seen[..] {
            [Seen::Reaction(first), Seen::Reaction(second), ..] => format!(
                "at the end of {shown} the system put out {} in one run and {} in another",
                self.reactions.get(first),
                self.reactions.get(second)
            ),
            _ => format!("the system both accepted and rejected {shown}"),
        };
        let detail = match conflict {
            Conflict::NeverRepeats => format!(
                "{what}, and something else again when it was asked once more. {LEAVE_OUT}. Otherwise, {LEAKED}"
            ),
            Conflict::Stood => format!(
                "{what}, as the start of two words, and did so again when asked a second time. Check that the \
                 answer to an event does not depend on the events after it, and {FRESH}"
            ),
            Conflict::Drifted => format!(
                "{what}, and has kept to the later answer. Unless the system was changed since learning began, {LEAKED}"
            ),
            Conflict::TooOften => format!(
                "{what}, and other answers of it seem to be wrong too. If it errs only now and then, resume with more \
                 votes. Otherwise, {LEAKED}"
            ),
        };
        Failure::Nondeterministic { word, suspects, detail }
    }

    fn run(
        teacher: &mut (dyn Teacher + '_),
        queries: &[Query<InputWord>],
    ) -> Result<Vec<Reply>, Interruption> {
        teacher.run(queries)
    }

    fn equivalence(
        teacher: &mut (dyn Teacher + '_),
        round: &Round<Automaton>,
    ) -> Result<Option<InputWord>, Interruption> {
        teacher.equivalence(round)
    }

    fn proposed(teacher: &mut (dyn Teacher + '_), round: &Round<Automaton>) -> Result<(), Interruption> {
        teacher.proposed(round)
    }

    fn refuted(teacher: &mut (dyn Teacher + '_), round: u64, word: &[Input]) -> Result<(), Interruption> {
        teacher.refuted(round, &word.to_vec())
    }

    fn heartbeat(teacher: &mut (dyn Teacher + '_), cache_hits: u64) -> Result<(), Interruption> {
        teacher.heartbeat(cache_hits)
    }
}

const FRESH: &str = "that each word starts from a fresh system on a controlled clock";
const LEAKED: &str = "the likely cause is state that leaks from one word to the next: check that each word \
    starts from a fresh system on a controlled clock";
