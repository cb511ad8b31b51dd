//! Asking earlier words again, so that one wrong answer does not end as part of a model.

use super::Failure;
use super::hypothesis::Hypothesis;
use super::oracle::{Oracle, Stop};
use crate::learn::driver::{Conflict, Node, PrefixTree};
use crate::time::{Delay, Input};

/// A spot check asks this many words of rarely taken transitions, and this many from all over the run.
const RARE_WORDS: usize = 12;
const SPREAD_WORDS: usize = 6;
/// The most words that are asked again before the learner's failure is believed.
const RECENT_WORDS: usize = 400;
const PROBING_EVENTS: usize = 400;
/// A longer word costs more than all the others that are asked again.
const MOST_EVENTS: usize = 1500;

pub(super) fn short_words(oracle: &Oracle) -> Vec<Node> {
    let is_short = |&node: &Node| oracle.answers.words().lineage(node).nth(MOST_EVENTS).is_none();
    oracle.answers.asked().iter().copied().filter(is_short).collect()
}

/// Asks some earlier words again, and gives their number. A wrong answer shows as a transition that
/// hardly any other word takes, so such transitions' words are among them.
pub(super) fn spot_check(hypothesis: &Hypothesis, oracle: &mut Oracle) -> Result<u64, Stop> {
    let asked = short_words(oracle);
    // For each transition: the number of words that take it, and the first of them.
    let mut support: Vec<(u32, Option<Node>)> = vec![(0, None); hypothesis.model().edges().len()];
    let mut counted_for = vec![None; support.len()];
    for &node in &asked {
        let steps = hypothesis.simulator().trace(&oracle.answers.words().word(node)).unwrap_or_default();
        let taken =
            steps.iter().flat_map(|step| step.timeouts.iter().map(|firing| &firing.edge).chain(&step.edges));
        for &edge in taken {
            if counted_for[edge].replace(node) != Some(node) {
                support[edge] = (support[edge].0 + 1, support[edge].1.or(Some(node)));
            }
        }
    }
    support.sort_unstable();
    let mut nodes: Vec<Node> = support.iter().filter_map(|&(_, first)| first).take(RARE_WORDS).collect();
    nodes.extend(asked.iter().step_by(asked.len().div_ceil(SPREAD_WORDS).max(1)));
    nodes.sort_unstable();
    nodes.dedup();
    oracle.ask_again(&nodes)?;
    Ok(nodes.len() as u64)
}

/// If many outputs differ only in their numbers, sends a word's letters over and over. A running count
/// then passes the limit on such outputs, before the learner has made a location for each number.
pub(super) fn probe_running_count(word: &[Input], oracle: &mut Oracle) -> Result<(), Stop> {
    if oracle.class.reactions.running_value_hint().is_some() {
        let at_once = word.iter().map(|input| Input { delay: Delay::ZERO, letter: input.letter });
        oracle.ask_nodes(&[at_once.cycle().take(PROBING_EVENTS.min(oracle.bounds.events())).collect()])?;
    }
    Ok(())
}

/// Asks the latest words again before a failure of the learner is reported. A wrong answer can look like a
/// boundary between two whole units, or like a system with infinitely many locations.
pub(super) fn confirm_failure(failure: Failure, oracle: &mut Oracle) -> Stop {
    let may_be_a_slip =
        matches!(failure, Failure::UnitTooLarge { .. } | Failure::LimitReached(_) | Failure::LargeCount(_));
    if !may_be_a_slip || oracle.has_reached_a_limit {
        return failure.into();
    }
    let recent: Vec<Node> = short_words(oracle).into_iter().rev().take(RECENT_WORDS).collect();
    if oracle.settings.votes == 1
        && let Err(stop) = recent
            .chunks(32)
            .try_for_each(|nodes| oracle.ask_again(nodes))
            .and_then(|()| oracle.refuse_if_slipped(Conflict::TooOften))
    {
        return stop;
    }
    let explained = |detail: String| match oracle.class.reactions.running_value_hint() {
        Some(hint) => format!("{}. {hint}", detail.trim_end_matches('.')),
        None => detail,
    };
    Stop::Failed(match failure {
        Failure::UnitTooLarge { word, detail } => Failure::UnitTooLarge { word, detail: explained(detail) },
        Failure::LimitReached(detail) => Failure::LimitReached(explained(detail)),
        Failure::LargeCount(detail) => Failure::LargeCount(explained(detail)),
        other => other,
    })
}
