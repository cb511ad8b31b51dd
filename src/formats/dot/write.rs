//! A model as a graph for Graphviz, with a line of an arrow's label for each transition.

use std::fmt::{self, Write};

use super::label;
use crate::automata::general::{Automaton, Observe, Trigger};
use crate::formats::escape::Quoted;
use crate::formats::{notation, notes, visible};

/// Graphviz refuses a quoted string past 16 kB, but joins any number of them.
const PIECE_CHARACTERS: usize = 1000;

pub fn write(model: &Automaton, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    writeln!(out, "digraph model {{")?;
    notes_of(model).try_for_each(|note| writeln!(out, "  // {note}"))?;
    if let Some(description) = model.description() {
        writeln!(out, "  tooltip={};", Lines(&[description.to_owned()]))?;
    }
    let notation = label::notation(model);
    if !model.counters().is_empty() {
        writeln!(out, "  label={};", Lines(&notation.counters()))?;
    }
    writeln!(out, r#"  node [shape=box, style=rounded, fontname="Helvetica"];"#)?;
    writeln!(out, r#"  edge [fontname="Helvetica", fontsize=11];"#)?;
    writeln!(out, "  start [shape=point];")?;
    for (at, location) in model.locations().iter().enumerate() {
        let rings = if notation::is_accepting(model, at) { ", peripheries=2" } else { "" };
        writeln!(out, "  s{at} [label={}{rings}];", Lines(std::slice::from_ref(&location.name)))?;
    }
    writeln!(out, "  start -> s{};", model.initial())?;
    let edges = notation::shown(model).map(|(at, edge)| ((edge.from, edge.to), (at, edge)));
    for ((from, to), edges) in notation::bundles(edges) {
        let lines: Vec<String> = edges.iter().map(|(_, edge)| label::write(&notation, edge)).collect();
        write!(out, "  s{from} -> s{to} [label={}", Lines(&lines))?;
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

/// Displays as a quoted label that Graphviz shows letter for letter.
struct Lines<'a>(&'a [String]);

impl fmt::Display for Lines<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.0.iter().map(|line| visible(line)).collect();
        out.write_char('"')?;
        for (at, character) in lines.join("\n").chars().enumerate() {
            if at > 0 && at % PIECE_CHARACTERS == 0 {
                out.write_str("\" +\n    \"")?;
            }
            match character {
                '"' | '\\' => write!(out, "\\{character}")?,
                '\n' => out.write_str("\\n")?,
                '&' => out.write_str("&amp;")?,
                _ => out.write_char(character)?,
            }
        }
        out.write_char('"')
    }
}
