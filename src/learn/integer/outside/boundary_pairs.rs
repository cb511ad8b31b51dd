//! Answered words whose verdict changes when one event comes a tick later.
//!
//! Such a word and the later one are a *boundary pair*. It shows the boundary of a guard without the help of a
//! hypothesis, so the searches for a system outside the class start from these pairs.

use crate::learn::driver::{Node, PrefixTree};
use crate::learn::integer::answers::Answers;
use crate::time::Step;

/// The latest answers that are searched, and the most boundary pairs that are kept.
const SEARCHED_ANSWERS: usize = 4000;
const MOST_PAIRS: usize = 200;
/// The event that moves is looked for this near the end of a word.
const NEAREST_EVENTS: usize = 4;

/// Two words with opposite verdicts. In the second, the event at `reader` comes a tick later.
pub(super) struct BoundaryPair {
    pub words: [Node; 2],
    /// The position of the event that reads a timer.
    pub reader: usize,
    pub is_first_accepted: bool,
}

/// The boundary pairs among the latest answers. The shortest come first, since they cost least and make the
/// clearest witnesses.
pub(super) fn boundary_pairs(answers: &Answers) -> Vec<BoundaryPair> {
    let latest = answers.decided().iter().rev().take(SEARCHED_ANSWERS);
    let mut found: Vec<BoundaryPair> =
        latest.filter_map(|&node| pair_of(node, answers)).take(MOST_PAIRS).collect();
    found.sort_by_cached_key(|pair| answers.words().lineage(pair.words[0]).count());
    found
}

fn pair_of(node: Node, answers: &Answers) -> Option<BoundaryPair> {
    let (words, opposite) = (answers.words(), answers.verdict(node).map(|verdict| !verdict));
    let mut rest: Vec<Step> = Vec::new();
    for prefix in words.lineage(node).take(NEAREST_EVENTS) {
        let (step, parent) = words.last_step(prefix).zip(words.parent(prefix))?;
        let later = words.child(parent, Step::new(step.ticks + 1, step.letter));
        // The events after it either keep their times or move along with it.
        let mut kept_times = rest.clone();
        kept_times.iter_mut().take(1).for_each(|next| next.ticks = next.ticks.saturating_sub(1));
        let partners = [&kept_times, &rest].map(|rest| words.find(later?, rest.iter().copied()));
        if let Some(partner) =
            partners.into_iter().flatten().find(|&partner| answers.verdict(partner) == opposite)
            && words.is_on_grid(node)
        {
            let reader = words.lineage(parent).count();
            return Some(BoundaryPair {
                words: [node, partner],
                reader,
                is_first_accepted: opposite == Some(false),
            });
        }
        rest.insert(0, step);
    }
    None
}
