//! Which kind of automaton a graph shows, and how the labels of other tools are split.

use super::label;
use super::syntax::{Graph, Node};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Labels are in our notation, as in the export of a model that is no Mealy machine.
    Timed,
    /// Labels are `letter/output`.
    Mealy,
    /// As [`Dialect::Mealy`], with LearnLib's local timers.
    LocalTimers,
    /// Labels are letters, and accepting locations have two rings.
    Finite,
}

impl Dialect {
    pub fn of(graph: &Graph<'_>) -> Self {
        if is_timed(graph) {
            Self::Timed
        } else if graph.nodes.iter().any(|node| !node.timers.is_empty()) {
            Self::LocalTimers
        } else if graph.nodes.iter().any(Node::has_two_rings) {
            Self::Finite
        } else {
            Self::Mealy
        }
    }
}

/// An export may have been renamed or restyled, so its labels count too. A guard alone could be part of an output, as
/// in `get / error, code = 500`, so it counts only where the start is marked as an export marks it.
fn is_timed(graph: &Graph<'_>) -> bool {
    let has_point = graph.nodes.iter().any(|node| node.is_point);
    let has_timing = |line: &str| {
        label::read(line, graph.notes.unit.as_deref()).is_some_and(|label| {
            let updates = !label.reset.is_empty() || !label.add.is_empty();
            label.timeout.is_some() || updates || (has_point && !label.guard.is_empty())
        })
    };
    let labels = || graph.arrows.iter().map(|arrow| arrow.label.text());
    let is_styled = has_point && graph.is_rounded;
    (is_styled && (graph.name.text() == "model" || labels().all(|label| !label.contains('/'))))
        || labels().any(|label| label.split('\n').any(has_timing))
}

/// Whether every label has spaces around a slash, as LearnLib writes it. AALpy writes none.
pub fn has_spaced_slashes(graph: &Graph<'_>) -> bool {
    graph
        .arrows
        .iter()
        .map(|arrow| arrow.label.text())
        .all(|label| label.contains(" / ") || !label.contains('/'))
}

/// A letter and an output. Either may hold further slashes.
pub fn split(label: &str, has_spaced_slashes: bool) -> Option<(&str, &str)> {
    let first = label.split_once('/')?;
    let is_spaced = has_spaced_slashes || first.0.ends_with(' ');
    Some(label.split_once(" / ").filter(|_| is_spaced).unwrap_or(first))
}

/// Whether a label reads as `letter/output` rather than as a letter with a path, such as `GET /status`.
pub fn seems_to_have_output(label: &str) -> bool {
    label.contains(" / ")
        || label.split_once('/').is_some_and(|(letter, _)| !letter.is_empty() && !letter.ends_with(' '))
}

/// Whether these outputs, which are all those of one location and letter, are AALpy's `output:probability`.
pub fn is_distribution<'a>(outputs: impl Iterator<Item = Option<&'a str>>) -> bool {
    // AALpy may round each of them.
    const TOLERANCE: f64 = 0.1;
    let sum: Option<f64> = outputs.map(|output| probability(output?)).sum();
    sum.is_some_and(|sum| (sum - 1.0).abs() < TOLERANCE)
}

pub fn probability(output: &str) -> Option<f64> {
    let (_, number) = output.rsplit_once(':')?;
    number.parse().ok().filter(|value| (0.0..=1.0).contains(value) && number.contains(['.', 'e']))
}
