//! A model that is being checked, and where it departs from the system's answers.

use std::fmt::Write;

use sha2::{Digest, Sha256};

use super::class::{General, Seen};
use super::oracle::{Oracle, Stop};
use crate::automata::general::{Automaton, Simulator, Trigger};
use crate::learn::driver::{Node, PrefixTree, ROOT};
use crate::time::{Input, Reply};

pub(super) struct Hypothesis {
    simulator: Simulator<'static>,
    digest: String,
}

impl Hypothesis {
    pub fn new(model: Automaton) -> Self {
        Self { digest: digest(&model), simulator: model.into_simulator() }
    }

    pub fn model(&self) -> &Automaton {
        self.simulator.automaton()
    }

    pub fn simulator(&self) -> &Simulator<'static> {
        &self.simulator
    }

    pub fn digest(&self) -> &str {
        &self.digest
    }

    /// Asks a word, and gives its shortest prefix on which the system and the hypothesis differ.
    pub fn difference_on(&self, word: &[Input], oracle: &mut Oracle) -> Result<Option<Node>, Stop> {
        let node = oracle.ask_nodes(&[word.to_vec()])?[0];
        Ok(self.first_difference(node, oracle))
    }

    /// The shortest prefix of a word on which the known answers and the hypothesis differ.
    pub fn first_difference(&self, node: Node, oracle: &Oracle) -> Option<Node> {
        let words = oracle.answers.words();
        let word = words.word(node);
        let Ok(expected) = self.simulator.run(&word) else {
            // The hypothesis times out without measure where the system gave a reply.
            let mut prefixes: Vec<Node> = words.lineage(node).collect();
            prefixes.reverse();
            let runs = |prefix: &Node| self.simulator.run(&words.word(*prefix)).is_ok();
            let first_too_long = prefixes.partition_point(runs).min(prefixes.len().checked_sub(1)?);
            let before =
                first_too_long.checked_sub(1).and_then(|at| self.first_difference(prefixes[at], oracle));
            return before.or(Some(prefixes[first_too_long]));
        };
        let differs = |prefix: Node, at: usize| {
            oracle.answers.seen(prefix).is_some_and(|seen| !is_expected(&expected, at, seen, &oracle.class))
        };
        if node == ROOT {
            return differs(ROOT, 0).then_some(ROOT);
        }
        let prefixes = words.lineage(node).zip((0..word.len()).rev());
        prefixes.filter(|&(prefix, at)| differs(prefix, at)).last().map(|(prefix, _)| prefix)
    }

    /// Whether a reply that has not gone through the oracle seems to differ from the hypothesis's.
    pub fn differs_from(&self, word: &[Input], reply: &Reply) -> bool {
        match (self.simulator.run(word), reply) {
            (Ok(expected), Reply::Verdict(verdict)) => expected.verdict() != Some(*verdict),
            (Ok(expected), _) => expected != *reply,
            (Err(_), _) => true,
        }
    }
}

fn is_expected(expected: &Reply, at: usize, seen: Seen, class: &General) -> bool {
    match (expected, seen) {
        (Reply::Outputs(reactions), Seen::Reaction(number)) => reactions[at] == *class.reactions.get(number),
        (Reply::PerEvent(verdicts), Seen::Verdict(verdict)) => verdicts[at] == verdict,
        (Reply::Verdict(expected), Seen::Verdict(verdict)) => *expected == verdict,
        _ => false,
    }
}

/// Stored rounds are matched by this, so its text must not change between versions.
fn digest(model: &Automaton) -> String {
    let mut text = format!("general {} {}:", model.clocks().len(), model.initial());
    text.extend(model.locations().iter().map(|location| if location.accepting { '1' } else { '0' }));
    for counter in model.counters() {
        let _ = write!(text, ";n{}/{}", counter.max, counter.window.unwrap_or(0));
    }
    for edge in model.edges() {
        // Writing to a string cannot fail.
        let _ = match edge.trigger {
            Trigger::Letter(letter) => write!(text, ";{} l{}", edge.from, letter.index()),
            Trigger::Timeout { clock, at } => write!(text, ";{} t{clock}={at}", edge.from),
        };
        let _ = edge.guard.iter().try_for_each(|(clock, allowed)| write!(text, " g{clock}{allowed}"));
        let _ = edge.reset.iter().try_for_each(|clock| write!(text, " r{clock}"));
        let _ = edge.add.iter().try_for_each(|(counter, amount)| write!(text, " a{counter}:{amount}"));
        let _ = edge.output.iter().try_for_each(|output| write!(text, " o{}:{output}", output.len()));
        let _ = write!(text, " {}", edge.to);
    }
    hex::encode(&Sha256::digest(text)[..16])
}
