//! A model with outputs and no timing, in the dialect in which AALpy and LearnLib keep Mealy machines.
//!
//! AALpy reads the file line by line, and knows no escapes. So every statement has a line of its own,
//! and a name that would need an escape gets a stand-in, with the original in a note.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::{dialect, id};
use crate::automata::Interval;
use crate::automata::general::{Automaton, Edge, Observe};
use crate::formats::escape::Quoted;
use crate::formats::{notation, notes, visible};

/// The node whose arrow marks the initial location.
const START: &str = "__start0";
/// Graphviz refuses a quoted string past 16 kB.
const LONGEST_NAME: usize = 4000;

/// Whether a node's label looks like that of a Moore machine: `name|output` or `name / output`.
pub fn has_output(label: &str) -> bool {
    label.contains(['|', '/'])
}

pub fn fits(model: &Automaton) -> bool {
    let is_untimed = |edge: &Edge| {
        !notation::is_timeout(edge) && edge.guard.iter().all(|(_, allowed)| *allowed == Interval::ALL)
    };
    model.observe() == Observe::Outputs && model.counters().is_empty() && model.edges().iter().all(is_untimed)
}

pub fn write(model: &Automaton, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let spelling = Spelling::of(model);
    let mut handled: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for edge in model.edges() {
        handled.entry((edge.from, edge.letter())).or_default().push((edge.output.as_deref(), edge.to));
    }
    let (locations, letters) = (0..model.locations().len(), model.alphabet().letters());
    let is_complete = handled.len() == locations.len() * letters.len();

    writeln!(out, "digraph model {{")?;
    let description = model.description().map(notes::description);
    let lacks_output = !is_complete || model.edges().iter().any(|edge| edge.output.is_none());
    let no_output = lacks_output.then(|| format!("@no_output {}", Quoted(&spelling.nothing)));
    let names = spelling.stand_ins.iter().map(|(name, stand_in)| notes::name(stand_in, name));
    let time = notes::on_time(model.unit(), model.whole_delays());
    for (number, note) in (1..).zip(description.into_iter().chain(time).chain(no_output).chain(names)) {
        // AALpy takes any line with one of these for a statement. They can only be in a JSON string.
        writeln!(out, "{}", id::note(number, &hidden_from_aalpy(&note)))?;
    }
    for (at, location) in model.locations().iter().enumerate() {
        writeln!(out, r#"s{at} [label="{}"];"#, spelling.name(&location.name))?;
    }
    for (from, letter) in locations.flat_map(|from| letters.clone().map(move |letter| (from, letter))) {
        // Both tools want a loop for an ignored event. Graphviz is told not to draw it.
        for &(output, to) in handled.get(&(from, Some(letter))).unwrap_or(&vec![(None, from)]) {
            let style = if from == to && output.is_none() { ", style=invis" } else { "" };
            let letter = spelling.name(model.alphabet().name(letter));
            let output = output.map_or(spelling.nothing.as_str(), |output| spelling.name(output));
            writeln!(out, r#"s{from} -> s{to} [label="{letter}/{output}"{style}];"#)?;
        }
    }
    writeln!(out, "{START} [label=\"\", shape=none];\n{START} -> s{};\n}}", model.initial())
}

fn hidden_from_aalpy(note: &str) -> String {
    note.replace("->", r"-\u003e").replace("label", r"l\u0061bel")
}

struct Spelling<'a> {
    stand_ins: BTreeMap<&'a str, String>,
    /// What is written where there is no output.
    nothing: String,
}

impl<'a> Spelling<'a> {
    fn of(model: &'a Automaton) -> Self {
        let letters = model.alphabet().names().iter().map(String::as_str);
        let outputs = model.edges().iter().filter_map(|edge| edge.output.as_deref());
        let locations = model.locations().iter().map(|location| location.name.as_str());
        let names: BTreeSet<&str> = letters.chain(outputs).chain(locations).collect();
        let mut free =
            (1_usize..).map(|number| format!("name{number}")).filter(|name| !names.contains(&**name));
        let first = &model.locations()[0].name;
        let splits_wrongly = |name: &str| {
            (name.contains('/') && model.alphabet().letter(name).is_some())
                || (name == first && has_output(name))
        };
        let awkward = names.iter().copied().filter(|name| is_awkward(name) || splits_wrongly(name));
        let stand_ins = awkward.zip(&mut free).collect();
        let nothing = names.contains("-").then(|| free.next()).flatten();
        Self { stand_ins, nothing: nothing.unwrap_or_else(|| "-".to_owned()) }
    }

    fn name<'n>(&'n self, name: &'n str) -> &'n str {
        self.stand_ins.get(name).map_or(name, String::as_str)
    }
}

fn is_awkward(name: &str) -> bool {
    name.is_empty()
        || name.len() > LONGEST_NAME
        || name.trim() != name
        || visible(name) != name
        || id::without_entities(name) != name
        || dialect::probability(name).is_some()
        || name.starts_with("after ")
        || name.starts_with('{')
        || ["\"", "\\", "->", " / ", " := ", " += ", " -= ", START].iter().any(|part| name.contains(part))
}
