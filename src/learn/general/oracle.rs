//! The driver's oracle as the general learner uses it, with replies for answers.

use std::borrow::Cow;

use super::class::{General, Seen};
use super::{Checking, Failure};
use crate::automata::general::Observe;
use crate::budget::Memory;
use crate::learn::driver::{self, Class, Interruption, Node, PrefixTree, ROOT};
use crate::time::{Delay, Input, InputWord, Reaction, Reply, events_of};

/// The cache, replay, votes and limits. Methods use `settings`, `bounds`, [`Oracle::ask`] and [`Oracle::confirm`].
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
            self.ask_again(&nodes)?;
        }
        let nodes = self.ask_nodes(words)?;
        let mut memory = Memory::default();
        let reply = |(node, word): (Node, &InputWord)| {
            let reply = self.joined(self.reply(node), word);
            memory.add(General::answer_bytes(&reply));
            reply
        };
        Ok(nodes.into_iter().zip(words).map(reply).collect())
    }

    /// As [`Oracle::ask`], but gives the words' places among the answers.
    pub(super) fn ask_nodes(&mut self, words: &[InputWord]) -> Result<Vec<Node>, Stop> {
        let nodes: Vec<Node> = words.iter().map(|word| self.node(word)).collect();
        let askable: Vec<Node> = nodes.iter().copied().filter(|&node| self.has_answer(node)).collect();
        self.settle(&askable)?;
        Ok(nodes)
    }

    /// Asks a word that learning can do without. The inner error says why it is too much for the bounds or the system.
    pub(super) fn settle_if_possible(&mut self, node: Node) -> Result<Result<(), String>, Stop> {
        if !self.has_answer(node) {
            return Ok(Ok(()));
        }
        self.try_to_settle(node, |teacher, query| teacher.try_run(query))
    }

    /// The reply to such a word, if it has got one.
    pub(super) fn ask_if_possible(&mut self, word: &[Input]) -> Result<Option<Reply>, Stop> {
        let node = self.node(word);
        Ok(self.settle_if_possible(node)?.ok().map(|()| self.joined(self.reply(node), word)))
    }

    /// Runs a word with outputs several times, whatever is known of it. It gives the word as it was sent, and each reply.
    pub(super) fn run_repeatedly(
        &mut self,
        word: &[Input],
        times: usize,
    ) -> Result<(InputWord, Vec<Vec<Reaction>>), Stop> {
        let (node, mut replies) = (self.node(word), Vec::new());
        for _ in 0..times {
            let run = self.run_once_more(node)?;
            replies.push(self.reactions(run));
        }
        Ok((self.answers.words().word(node), replies))
    }

    /// Runs words with outputs together, whatever is known of them. It gives each as it was sent, with its reply.
    pub(super) fn run_each(&mut self, words: &[InputWord]) -> Result<Vec<(InputWord, Vec<Reaction>)>, Stop> {
        let nodes: Vec<Node> = words.iter().map(|word| self.node(word)).collect();
        let runs = self.run_each_once_more(&nodes)?.into_iter().zip(nodes);
        Ok(runs.map(|(run, node)| (self.answers.words().word(node), self.reactions(run))).collect())
    }

    fn reactions(&self, run: Vec<Seen>) -> Vec<Reaction> {
        run.into_iter().rev().map(|seen| self.reaction(Some(seen))).collect()
    }

    fn reaction(&self, seen: Option<Seen>) -> Reaction {
        match seen {
            Some(Seen::Reaction(number)) => self.class.reactions.get(number).clone(),
            _ => Reaction::default(),
        }
    }

    /// Runs known words again. If an answer is overturned, the result is [`Stop::Restart`].
    pub(super) fn confirm(&mut self, words: &[InputWord]) -> Result<(), Stop> {
        let mut nodes = self.ask_nodes(words)?;
        nodes.retain(|&node| self.has_answer(node));
        nodes.sort_unstable();
        nodes.dedup();
        self.ask_again(&nodes)
    }

    /// Asks the examples of the settings, apart from those that the system's clock cannot run.
    pub(super) fn ask_examples(&mut self) -> Result<Vec<Node>, Stop> {
        let examples: Vec<InputWord> =
            self.settings.examples.iter().filter(|word| self.can_ask(word)).cloned().collect();
        examples.iter().for_each(|word| self.admit(word));
        self.ask_nodes(&examples)
    }

    /// Whether the system's clock can run a word that comes from outside.
    pub(super) fn can_ask(&self, word: &[Input]) -> bool {
        !self.settings.whole_delays || word.iter().all(|input| input.delay.is_whole())
    }

    /// Extends the bound on waits for a word from outside, such as an example, that waits longer.
    pub(super) fn admit(&mut self, word: &[Input]) {
        self.as_observed(word).iter().for_each(|input| self.bounds.admit(&input.delay));
    }

    /// Whether a word is within the bounds as it stands.
    pub(super) fn is_within_bounds(&self, word: &[Input]) -> bool {
        self.bounds.check(self.as_observed(word).iter().map(|input| &input.delay)).is_ok()
    }

    /// With verdicts, each wait is added to the next event's delay.
    fn as_observed<'w>(&self, word: &'w [Input]) -> Cow<'w, [Input]> {
        if self.settings.observe == Observe::Verdicts && word.iter().any(|input| input.letter.is_none()) {
            return events_of(word).into_iter().map(Input::from).collect();
        }
        word.into()
    }

    /// The word's place among the answers, whether it has been asked or not.
    ///
    /// A word with outputs may follow one timeout after another, and so stay without a letter for longer than one wait
    /// may last. It then waits several times.
    pub(super) fn node(&mut self, word: &[Input]) -> Node {
        let mut word = self.as_observed(word);
        if word.iter().any(|input| self.waits_before(input) > 0) {
            let wait = self.bounds.wait().unwrap_or_default();
            let split = |input: &Input| {
                let waits = self.waits_before(input);
                let delay = input.delay.checked_sub(&Delay::whole(waits * wait)).unwrap_or(Delay::ZERO);
                let wait = Input { delay: Delay::whole(wait), letter: None };
                std::iter::repeat_n(wait, waits as usize).chain([Input { delay, letter: input.letter }])
            };
            // One event too many is enough for the word to be refused.
            word = word.iter().flat_map(split).take(self.bounds.events() + 1).collect();
        }
        self.answers.insert(&word)
    }

    /// How many waits of the greatest length are split off an input's delay.
    fn waits_before(&self, Input { delay, .. }: &Input) -> u64 {
        let wait = self.bounds.wait().filter(|_| self.settings.observe == Observe::Outputs);
        wait.map_or(0, |wait| delay.floor().saturating_sub(delay.is_whole().into()) / wait)
    }

    /// The reply to a word, given the reply to that word with its long delays split.
    fn joined(&self, reply: Reply, word: &[Input]) -> Reply {
        match (reply, self.bounds.wait()) {
            (Reply::Outputs(pieces), Some(wait)) => {
                let mut pieces = pieces.into_iter();
                let join = |input: &Input| {
                    let mut joined = Reaction::default();
                    for (waits, mut piece) in (0..=self.waits_before(input)).zip(&mut pieces) {
                        let waited = Delay::whole(waits * wait);
                        piece
                            .timeouts
                            .iter_mut()
                            .for_each(|timeout| timeout.after = &timeout.after + &waited);
                        joined.timeouts.append(&mut piece.timeouts);
                        joined.output = piece.output;
                    }
                    joined
                };
                Reply::Outputs(word.iter().map(join).collect())
            }
            (reply, _) => reply,
        }
    }

    /// A system with outputs has nothing to say to the empty word.
    fn has_answer(&self, node: Node) -> bool {
        node != ROOT || self.settings.observe == Observe::Verdicts
    }

    /// The reply to a word that has been asked.
    pub(super) fn reply(&self, node: Node) -> Reply {
        let each_event = || self.answers.words().lineage(node).map(|prefix| self.answers.seen(prefix));
        if self.settings.observe == Observe::Outputs {
            let mut reactions: Vec<_> = each_event().map(|seen| self.reaction(seen)).collect();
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
