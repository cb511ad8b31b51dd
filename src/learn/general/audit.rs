//! Asking earlier words again, so that one wrong answer does not end as part of a model.

use super::Failure;
use super::hypothesis::Hypothesis;
use super::oracle::{Oracle, Stop};
use crate::learn::driver::{Node, PrefixTree};

/// The words of a spot check that rare transitions rest on, and those spread over the whole run.
const RARE_WORDS: usize = 12;
const SPREAD_WORDS: usize = 6;
/// The most words that are asked again before the learner's failure is believed.
const RECENT_WORDS: usize = 400;

/// Asks some earlier words again, and gives their number. A wrong answer shows as a transition that
/// hardly any other word takes, so such transitions' words are among them.
pub(super) fn spot_check(hypothesis: &Hypothesis, oracle: &mut Oracle) -> Result<u64, Stop> {
    let asked = oracle.answers.asked();
    // For each transition: the number of words that take it, and the first of them.
    let mut support: Vec<(u32, Option<Node>)> = vec![(0, None); hypothesis.model().edges().len()];
    let mut counted_for = vec![None; support.len()];
    for &node in asked {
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
    oracle.ask_again(&nodes, false)?;
    Ok(nodes.len() as u64)
}

/// What to make of the learner's giving up. A wrong answer looks like a boundary off the whole units,
/// or like a system without end, so the latest words are asked again first.
pub(super) fn second_opinion(failure: Failure, oracle: &mut Oracle) -> Stop {
    let is_suspect = matches!(failure, Failure::UnitTooLarge { .. } | Failure::LimitReached(_));
    if !is_suspect || oracle.has_reached_a_limit {
        return failure.into();
    }
    let recent: Vec<Node> = oracle.answers.asked().iter().rev().take(RECENT_WORDS).copied().collect();
    if oracle.settings.votes == 1
        && let Err(stop) = recent
            .chunks(32)
            .try_for_each(|nodes| oracle.ask_again(nodes, false))
            .and_then(|()| oracle.refuse_if_slipped())
    {
        return stop;
    }
    let explained = |detail: String| match oracle.class.reactions.suspicion() {
        Some(suspicion) => format!("{}. {suspicion}", detail.trim_end_matches('.')),
        None => detail,
    };
    Stop::Failed(match failure {
        Failure::UnitTooLarge { word, detail } => Failure::UnitTooLarge { word, detail: explained(detail) },
        Failure::LimitReached(detail) => Failure::LimitReached(explained(detail)),
        other => other,
    })
}
