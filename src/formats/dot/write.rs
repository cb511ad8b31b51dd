//! A model as a graph for Graphviz, with a line of an arrow's label for each transition.

use std::fmt;

use super::id::{self, QuotedId};
use super::label;
use crate::automata::general::{Automaton, Observe, Trigger};
use crate::formats::escape::Quoted;
use crate::formats::{notation, notes, visible};

pub fn write(model: &Automaton, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    writeln!(out, "digraph model {{")?;
    (1..)
        .zip(notes_of(model))
        .try_for_each(|(number, note)| writeln!(out, "  {}", id::note(number, &note)))?;
    if let Some(description) = model.description() {
        writeln!(out, "  tooltip={};", quoted(&[description.to_owned()]))?;
    }
    let notation = label::notation(model);
    if !model.counters().is_empty() {
        writeln!(out, "  label={};", quoted(&notation.counters()))?;
    }
    writeln!(out, r#"  node [shape=box, style=rounded, fontname="Helvetica"];"#)?;
    writeln!(out, r#"  edge [fontname="Helvetica", fontsize=11];"#)?;
    writeln!(out, "  start [shape=point];")?;
    for (at, location) in model.locations().iter().enumerate() {
        let rings = if notation::is_accepting(model, at) { ", peripheries=2" } else { "" };
        writeln!(out, "  s{at} [label={}{rings}];", quoted(std::slice::from_ref(&location.name)))?;
    }
    writeln!(out, "  start -> s{};", model.initial())?;
    let edges = notation::shown(model).map(|(at, edge)| ((edge.from, edge.to), (at, edge)));
    for ((from, to), edges) in notation::bundles(edges) {
        let lines: Vec<String> = edges.iter().map(|(_, edge)| label::write(&notation, edge)).collect();
        write!(out, "  s{from} -> s{to} [label={}", quoted(&lines))?;
        let timeouts = edges.iter().filter(|(_, edge)| notation::is_timeout(edge)).count();
        if timeouts == edges.len() {
            write!(out, ", style=dashed")?;
        }
        if timeouts > 0 {
            // Arrows lose the order of the transitions, which is the priority of timeouts.
            write!(
                out,
                r#", order="{}""#,
                notation::joined(edges.iter().map(|(at, _)| at.to_string()), " ")
            )?;
        }
        writeln!(out, "];")?;
    }
    writeln!(out, "}}")
}

fn notes_of(model: &Automaton) -> impl Iterator<Item = String> {
    let has_outputs = model.observe() == Observe::Outputs;
    let mut is_shown = vec![false; model.alphabet().names().len()];
    for (_, edge) in notation::shown(model) {
        if let Trigger::Letter(letter) = edge.trigger {
            is_shown[letter.index()] = true;
        }
    }
    // A letter that is always rejected changes no language, so only a graph with no letter names it.
    let are_missed = has_outputs || !is_shown.contains(&true);
    let unshown =
        model.alphabet().names().iter().zip(is_shown).filter(move |(_, shown)| are_missed && !shown);
    let letters = unshown.map(|(name, _)| format!("@letter {}", Quoted(name)));
    let counters = model.counters().iter().map(notes::counter);
    let outputs = has_outputs.then(|| "@outputs".to_owned());
    outputs
        .into_iter()
        .chain(notes::on_time(model.unit(), model.whole_delays()))
        .chain(counters)
        .chain(letters)
}

/// A quoted label with these lines.
fn quoted(lines: &[String]) -> String {
    QuotedId(&lines.iter().map(|line| visible(line)).collect::<Vec<_>>().join("\n")).to_string()
}
