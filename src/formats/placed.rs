//! Checks a model that was read from a text, and places each mistake on its line.

use super::fault::{Fault, Faults, Refusal};
use super::notation;
use crate::automata::Model;
use crate::automata::general::{Automaton, AutomatonDraft, DraftEdge};
use crate::time::Alphabet;

/// A transition repeats the names that the file only refers to, so a small file could make a huge model.
const MAX_NAME_BYTES: usize = 256_000_000;
/// Each transition keeps a copy of its output.
const MAX_OUTPUT_BYTES: usize = 64_000_000;

/// The line that each part of a draft came from.
pub struct Lines {
    /// For whatever has no line of its own.
    pub model: usize,
    pub alphabet: Vec<usize>,
    pub locations: Vec<usize>,
    pub transitions: Vec<usize>,
}

impl Lines {
    fn of(&self, pointer: &str) -> Option<usize> {
        let mut steps = pointer.split('/').skip(1);
        let lines = match steps.next()? {
            "alphabet" => &self.alphabet,
            "states" => &self.locations,
            "transitions" => &self.transitions,
            _ => return None,
        };
        lines.get(steps.next()?.parse::<usize>().ok()?).copied()
    }
}

pub fn check_clocks(line: usize, clocks: usize) -> Result<(), Fault> {
    Fault::check(line, clocks, Model::MAX_CLOCKS, "clocks")
}

pub fn check_letters(line: usize, letters: usize) -> Result<(), Fault> {
    Fault::check(line, letters, Alphabet::MAX_LETTERS, "letters")
}

pub fn check(
    draft: AutomatonDraft,
    edges: impl Iterator<Item = DraftEdge> + Clone,
    lines: &Lines,
) -> Result<Automaton, Refusal> {
    if draft.alphabet.is_empty() {
        return Err(Fault::new(
            lines.model,
            "the file has no channel or event that could be a letter, and a model needs at least one letter",
        )
        .into());
    }
    let (mut names, mut outputs) = (0, 0);
    for (edge, &line) in edges.clone().zip(&lines.transitions) {
        let clocks =
            edge.guard.iter().chain(edge.timeout.iter().flatten()).map(|(clock, _)| clock).chain(&edge.reset);
        names += clocks.chain([&edge.from, &edge.to]).chain(&edge.letter).map(String::len).sum::<usize>();
        outputs += edge.output.map_or(0, |output| output.len());
        Fault::check(line, names, MAX_NAME_BYTES, "bytes of names in transitions")?;
        Fault::check(line, outputs, MAX_OUTPUT_BYTES, "bytes of outputs in transitions")?;
    }
    draft.check(edges).map(without_ignoring_loops).map_err(|mistakes| {
        let mut faults = Faults::default();
        for mistake in mistakes {
            faults.add(Fault::new(lines.of(&mistake.pointer).unwrap_or(lines.model), mistake.detail));
        }
        faults.into()
    })
}

/// Other tools need a loop for an event that is ignored, and a model does not.
fn without_ignoring_loops(mut model: Automaton) -> Automaton {
    let mut is_needed = vec![false; model.edges.len()];
    notation::shown(&model).for_each(|(at, _)| is_needed[at] = true);
    let mut is_needed = is_needed.into_iter();
    model.edges.retain(|_| is_needed.next() == Some(true));
    model
}
