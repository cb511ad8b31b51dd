//! The driver's oracle as the general learner uses it, with replies for answers.

use super::class::{General, Seen};
use super::{Checking, Failure};
use crate::automata::general::Observe;
use crate::learn::driver::{self, Interruption, Node, PrefixTree, ROOT};
use crate::time::{Input, InputWord, Reply, events_of};

/// The cache, replay, votes and limits. Learners use `settings`, `queries`, `learner_bytes`,
/// `heartbeat`, [`Oracle::ask`] and [`Oracle::confirm`].
pub(super) type Oracle<'a> = driver::Oracle<'a, General>;

/// Why a step of learning did not finish: `Stop::Failed(failure)` or `Stop::Restart`.
pub(super) type Stop = driver::Stop<Failure>;

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl From<Interruption> for Stop {
    fn from(reason: Interruption) -> Self {
        Self::Failed(Failure::Interrupted(reason))
    }
}

impl Oracle<'_> {
    /// The replies to these words. Those that no earlier run answers go out together.
    ///
    /// With verdicts, a wait is added to the next event's delay, and a reply is
    /// [`Reply::PerEvent`] if the verdicts on the word's prefixes came with it.
    pub(super) fn ask(&mut self, words: &[InputWord]) -> Result<Vec<Reply>, Stop> {
        let is_unchecked = self.settings.votes == 1 && self.settings.checking != Checking::Teacher;
        if let Some(positions) =
            self.class.phase.due_for_recheck(self.answers.asked().len()).filter(|_| is_unchecked)
        {
            let nodes = self.answers.asked()[positions].to_vec();
            self.ask_again(&nodes, false)?;
        }
        let nodes = self.ask_nodes(words)?;
        Ok(nodes.into_iter().map(|node| self.reply(node)).collect())
    }

    /// As [`Oracle::ask`], but gives the words' places among the answers.
    pub(super) fn ask_nodes(&mut self, words: &[InputWord]) -> Result<Vec<Node>, Stop> {
        let nodes: Vec<Node> = words.iter().map(|word| self.node(word)).collect();
        let askable: Vec<Node> = nodes.iter().copied().filter(|&node| self.has_answer(node)).collect();
        self.settle(&askable)?;
        Ok(nodes)
    }

    /// Runs known words again. If an answer is overturned, the result is [`Stop::Restart`].
    pub(super) fn confirm(&mut self, words: &[InputWord]) -> Result<(), Stop> {
        let mut nodes = self.ask_nodes(words)?;
        nodes.retain(|&node| self.has_answer(node));
        nodes.sort_unstable();
        nodes.dedup();
        self.ask_again(&nodes, false)
    }

    /// Asks the examples of the settings, apart from those that the system's clock cannot run.
    pub(super) fn ask_examples(&mut self) -> Result<Vec<Node>, Stop> {
        let examples: Vec<InputWord> =
            self.settings.examples.iter().filter(|word| self.can_ask(word)).cloned().collect();
        self.ask_nodes(&examples)
    }

    /// Whether the system's clock can run a word that comes from outside.
    pub(super) fn can_ask(&self, word: &[Input]) -> bool {
        !self.settings.whole_delays || word.iter().all(|input| input.delay.is_whole())
    }

    /// The word's place among the answers, whether it has been asked or not.
    pub(super) fn node(&mut self, word: &[Input]) -> Node {
        if self.settings.observe == Observe::Verdicts && word.iter().any(|input| input.letter.is_none()) {
            let events: InputWord = events_of(word).into_iter().map(Input::from).collect();
            return self.answers.insert(&events);
        }
        self.answers.insert(word)
    }

    /// A system with outputs has nothing to say to the empty word.
    fn has_answer(&self, node: Node) -> bool {
        node != ROOT || self.settings.observe == Observe::Verdicts
    }

    /// The reply to a word that has been asked.
    pub(super) fn reply(&self, node: Node) -> Reply {
        let each_event = || self.answers.words().lineage(node).map(|prefix| self.answers.seen(prefix));
        if self.settings.observe == Observe::Outputs {
            let reaction = |seen| match seen {
                Some(Seen::Reaction(number)) => self.class.reactions.get(number).clone(),
                _ => Default::default(),
            };
            let mut reactions: Vec<_> = each_event().map(reaction).collect();
            reactions.reverse();
            return Reply::Outputs(reactions);
        }
        let is_accepted = |seen: Seen| seen == Seen::Verdict(true);
        let verdicts: Option<Vec<bool>> = each_event().map(|seen| seen.map(is_accepted)).collect();
        match verdicts {
            Some(verdicts) if self.per_event && node != ROOT => {
                Reply::PerEvent(verdicts.into_iter().rev().collect())
            }
            _ => Reply::Verdict(self.answers.seen(node).is_some_and(is_accepted)),
        }
    }
}
