//! General systems, as the shared driver sees them.

use std::ops::Range;

use super::outputs::{LEAVE_OUT, Reactions};
use super::packed_reply::PackedReply;
use super::words::InputTree;
use super::{Checking, Failure, Settings, Teacher, replies};
use crate::automata::general::{Automaton, Observe};
use crate::learn::driver::{
    Bounds, Class, Conflict, Contradiction, Fault, Interruption, Limits, Query, Round,
};
use crate::time::{Delay, Input, InputWord, Reply, describe_inputs};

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
    pub(super) phase: Phase,
    /// What the system has been seen to count, if that is more than a search can find but few enough for a chain of
    /// locations. It is the cause to name should learning go badly.
    pub(super) count: Option<String>,
}

/// The words that the learner asks on its way to one hypothesis. One wrong answer can keep it from ever
/// getting there, so the early words of a long phase are asked again.
#[derive(Default)]
pub(super) struct Phase {
    /// The number of words that had been run before.
    start: usize,
    was_rechecked: bool,
}

impl Phase {
    const LONG: usize = 1000;
    /// How many words are asked again: from just before the phase, and from its beginning.
    const RECHECKED: [usize; 2] = [100, 300];

    pub fn beginning_at(start: usize) -> Self {
        Self { start, was_rechecked: false }
    }

    /// The positions of the words to ask again, given how many have been run. They are given once.
    pub fn due_for_recheck(&mut self, asked: usize) -> Option<Range<usize>> {
        let is_due = asked >= self.start + Self::LONG && !std::mem::replace(&mut self.was_rechecked, true);
        is_due.then(|| self.start.saturating_sub(Self::RECHECKED[0])..self.start + Self::RECHECKED[1])
    }
}

impl Class for General {
    type Event = Input;
    type Words = InputTree;
    type Answer = Reply;
    type Packed = PackedReply;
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

    fn bounds(settings: &Settings) -> Bounds {
        let horizon = match &settings.checking {
            Checking::Testing(testing) => testing.horizon,
            Checking::Teacher => None,
        };
        Bounds::new(&settings.limits, horizon)
    }

    fn delay(event: &Input) -> &Delay {
        &event.delay
    }

    fn needs_every_event(settings: &Settings) -> bool {
        settings.observe == Observe::Outputs
    }

    fn answer_bytes(reply: &Reply) -> usize {
        16 + reply.bytes()
    }

    fn pack(reply: Reply) -> PackedReply {
        PackedReply::new(reply)
    }

    fn unpack(packed: &PackedReply) -> Reply {
        packed.unpack()
    }

    fn packed_bytes(packed: &PackedReply) -> usize {
        packed.bytes()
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
                "{what}, and it gave yet another answer when it was asked again. {LEAVE_OUT}. \
                 Otherwise, {LEAKED}. {FRESH}"
            ),
            Conflict::Stood => format!(
                "{what}. These runs were of two different words that both begin with those events, and each word got \
                 the same answer when it was asked again. Either the answer to an event depends on the events after \
                 it, which it must not, or state leaks from one word to the next. {FRESH}"
            ),
            Conflict::Drifted => format!(
                "{what}, and it has kept to the later answer since. Unless the system was changed after learning \
                 began, {LEAKED}. {FRESH}"
            ),
            Conflict::TooOften => format!(
                "{what}, and some of its other answers seem to be wrong too. If the system gives a wrong answer only \
                 now and then, resume with more votes. Otherwise, {LEAKED}. {FRESH}"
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

    fn tested(teacher: &mut (dyn Teacher + '_), passed: u64, planned: u64) {
        teacher.tested(passed, planned);
    }

    fn heartbeat(teacher: &mut (dyn Teacher + '_), cache_hits: u64) -> Result<(), Interruption> {
        teacher.heartbeat(cache_hits)
    }
}

const FRESH: &str = "Check that each word starts from a fresh system, and that only the word's \
    delays move the system's clock";
const LEAKED: &str = "the likely cause is state that leaks from one word to the next";
