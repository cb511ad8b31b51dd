//! Graphviz.

use std::fmt::{self, Write};

use super::{notation, visible};
use crate::automata::Model;

/// Graphviz refuses a quoted string past 16 kB, but joins any number of them.
const PIECE_CHARACTERS: usize = 1000;

pub fn write(model: &Model, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    writeln!(out, "digraph model {{")?;
    if let Some(description) = model.description() {
        writeln!(out, "  tooltip={};", Lines(&[description.to_owned()]))?;
    }
    writeln!(out, r#"  node [shape=box, style=rounded, fontname="Helvetica"];"#)?;
    writeln!(out, r#"  edge [fontname="Helvetica", fontsize=11];"#)?;
    writeln!(out, "  start [shape=point];")?;
    for (at, state) in model.states().iter().enumerate() {
        let rings = if state.accepting { ", peripheries=2" } else { "" };
        writeln!(out, "  s{at} [label={}{rings}];", Lines(std::slice::from_ref(&state.name)))?;
    }
    writeln!(out, "  start -> s{};", model.initial())?;
    for ((from, to), transitions) in notation::bundles(model) {
        let line = |at: usize| {
            let transition = &model.transitions()[at];
            let letter = model.alphabet().name(transition.letter).to_owned();
            let guard = notation::guard(transition, model.clocks());
            let parts = [letter, guard, notation::reset(transition, model.clocks())];
            parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
        };
        let lines: Vec<String> = transitions.into_iter().map(line).collect();
        writeln!(out, "  s{from} -> s{to} [label={}];", Lines(&lines))?;
    }
    writeln!(out, "}}")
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
