//! What the driver needs to know of a class of models.

use super::bounds::Bounds;
use super::limits::Limits;
pub(crate) use super::tables::Node;
use super::tables::{NodeList, Table};
use super::teacher::{Interruption, Query, Round};
use crate::time::Delay;

/// The empty word.
pub(crate) const ROOT: Node = 0;

/// A set of words, with all their prefixes, numbered from [`ROOT`] without gaps.
pub(crate) trait PrefixTree: Default {
    type Event;
    /// The forms of table and of list that suit its words.
    type Table<T: Clone + Default + PartialEq>: Table<T>;
    type List: NodeList;

    fn len(&self) -> usize;
    fn bytes(&self) -> usize;
    fn insert(&mut self, word: &[Self::Event]) -> Node;
    fn find_word(&self, word: &[Self::Event]) -> Option<Node>;
    fn parent(&self, node: Node) -> Option<Node>;
    fn word(&self, node: Node) -> Vec<Self::Event>;

    /// The non-empty prefixes of a word, longest first.
    fn lineage(&self, node: Node) -> impl Iterator<Item = Node> {
        let prefixes = std::iter::successors(Some(node), |&node| self.parent(node));
        prefixes.take_while(|&node| node != ROOT).inspect(|_| crate::budget::spend(1))
    }
}

/// The words, answers, teacher and failures of one class of models. A value holds whatever the class
/// needs to read answers.
pub(crate) trait Class: Default {
    type Event: Clone + PartialEq;
    type Words: PrefixTree<Event = Self::Event>;
    /// A system's reply to a whole word.
    type Answer;
    /// The form in which an answer waits to be replayed.
    type Packed;
    /// What a system shows at the end of a word.
    type Seen: Copy + Eq;
    type Model;
    type Settings;
    type Teacher<'a>: ?Sized + 'a;
    type Failure;

    fn limits(settings: &Self::Settings) -> &Limits;
    fn votes(settings: &Self::Settings) -> u32;
    fn bounds(settings: &Self::Settings) -> Bounds;
    fn delay(event: &Self::Event) -> &Delay;

    /// Whether an answer is complete only with what was seen at each event, not just at the last.
    fn needs_every_event(settings: &Self::Settings) -> bool;

    /// An estimate of what an answer takes.
    fn answer_bytes(answer: &Self::Answer) -> usize;
    fn pack(answer: Self::Answer) -> Self::Packed;
    fn unpack(packed: &Self::Packed) -> Self::Answer;
    fn packed_bytes(packed: &Self::Packed) -> usize;

    /// Checks an answer, and gives what it shows: for the word itself first, then for as many of its
    /// shorter prefixes as it speaks of.
    fn read(
        &mut self,
        settings: &Self::Settings,
        word: &[Self::Event],
        answer: Self::Answer,
    ) -> Result<Vec<Self::Seen>, Self::Failure>;

    /// Whether an answer speaks of each event, and so of the word's prefixes too.
    fn is_per_event(answer: &Self::Answer) -> bool;

    /// What this value takes of the memory limit.
    fn bytes(&self) -> usize {
        0
    }

    fn failure(fault: Fault) -> Self::Failure;
    fn nondeterministic(&self, settings: &Self::Settings, found: Contradiction<Self>) -> Self::Failure;

    // These forward to the teacher's methods.
    fn run(
        teacher: &mut Self::Teacher<'_>,
        queries: &[Query<Vec<Self::Event>>],
    ) -> Result<Vec<Self::Answer>, Interruption>;
    fn equivalence(
        teacher: &mut Self::Teacher<'_>,
        round: &Round<Self::Model>,
    ) -> Result<Option<Vec<Self::Event>>, Interruption>;
    fn proposed(teacher: &mut Self::Teacher<'_>, round: &Round<Self::Model>) -> Result<(), Interruption>;
    fn refuted(teacher: &mut Self::Teacher<'_>, round: u64, word: &[Self::Event])
    -> Result<(), Interruption>;
    fn tested(teacher: &mut Self::Teacher<'_>, passed: u64, planned: u64);
    fn heartbeat(teacher: &mut Self::Teacher<'_>, cache_hits: u64) -> Result<(), Interruption>;
}

/// The failures that every class has.
pub(crate) enum Fault {
    Interrupted(Interruption),
    InvalidAnswer(String),
    LimitReached(String),
}

impl Fault {
    pub(super) fn stop<C: Class>(self) -> Stop<C::Failure> {
        Stop::Failed(C::failure(self))
    }
}

/// Why a step of learning did not finish.
pub(crate) enum Stop<Failure> {
    Failed(Failure),
    /// An answer was overturned, so whatever was built on the answers must be built again.
    Restart,
}

/// A word at whose end the system showed different things.
pub(crate) struct Contradiction<C: Class> {
    pub word: Vec<C::Event>,
    /// The words whose runs took part.
    pub suspects: Vec<Vec<C::Event>>,
    /// What was seen, each once, the earliest first.
    pub seen: Vec<C::Seen>,
    pub conflict: Conflict,
}

/// Why a [`Contradiction`] cannot be put down to a rare slip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conflict {
    /// Two words that begin alike each gave their own answer again.
    Stood,
    /// The system has kept to the later answer.
    Drifted,
    /// It has slipped several times before.
    TooOften,
    /// Every run showed something new.
    NeverRepeats,
}
