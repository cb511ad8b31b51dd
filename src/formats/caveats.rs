//! What another tool will get wrong about an export, although ticklearn reads it back rightly.

use std::collections::BTreeMap;

use super::{Format, dot};
use crate::automata::general::Automaton;
use crate::automata::quoted;

/// UPPAAL and TChecker keep a bound on a clock in 32 bits, with its sign and whether it is strict.
const LARGEST_CHECKED_CONSTANT: u32 = (1 << 30) - 2;

pub(crate) fn caveats(model: &Automaton, format: Format) -> Vec<String> {
    match format {
        Format::Uppaal | Format::Tchecker if model.constant() > LARGEST_CHECKED_CONSTANT => vec![format!(
            "UPPAAL and TChecker take no time above {LARGEST_CHECKED_CONSTANT}, and this model has {}. Use a larger unit",
            model.constant()
        )],
        Format::Dot if dot::is_mealy(model) => {
            about_slashes(model).into_iter().chain(about_numbers(model)).collect()
        }
        _ => Vec::new(),
    }
}

fn names(model: &Automaton) -> [Vec<&String>; 2] {
    [
        model.alphabet().names().iter().collect(),
        model.edges().iter().filter_map(|edge| edge.output.as_ref()).collect(),
    ]
}

fn about_slashes(model: &Automaton) -> Option<String> {
    let name = names(model).into_iter().flatten().find(|name| name.contains('/'))?;
    Some(format!(
        "LearnLib splits a label at every slash, so it cannot read {}. Rename it for that tool",
        quoted(name)
    ))
}

fn about_numbers(model: &Automaton) -> Option<String> {
    let alike = |names: Vec<&String>| {
        let mut by_value = BTreeMap::new();
        names
            .into_iter()
            .filter(|name| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit()))
            .find_map(|name| {
                let first = *by_value.entry(name.trim_start_matches('0')).or_insert(name);
                (first != name).then(|| (quoted(first), quoted(name)))
            })
    };
    let (one, other) = names(model).into_iter().find_map(alike)?;
    Some(format!(
        "AALpy reads digits as a number, so it takes {one} and {other} for the same. Rename one for that tool"
    ))
}
