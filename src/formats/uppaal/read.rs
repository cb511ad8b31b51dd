//! A single-template file as a model.

use std::collections::BTreeSet;

use super::declarations::{Scope, check_system};
use super::template::{self, Action, Template};
use super::xml::{self, Element};
use super::{Fault, Faults};
use crate::automata::{Draft, DraftTransition, Mistake, Model, State};

/// A draft repeats the names that the file only refers to, so a small file could make a huge one.
const MAX_DRAFT_BYTES: usize = 256_000_000;

pub fn read(text: &str) -> Result<Model, Vec<Fault>> {
    let mut faults = Faults::default();
    let model = faults.note(xml::parse(text)).and_then(|root| read_network(&root, &mut faults));
    faults.0.sort_by_key(|fault| fault.line);
    model.filter(|_| faults.0.is_empty()).ok_or(faults.0)
}

/// `None` only after a fault.
fn read_network(root: &Element, faults: &mut Faults) -> Option<Model> {
    let missing = || Fault::new(root.line, "expected UPPAAL's <nta> with a <template> in it");
    let element = faults.note(root.first("template").filter(|_| root.name == "nta").ok_or_else(missing))?;
    for further in root.all("template").skip(1).chain(root.all("lsc")) {
        faults.add(Fault::new(further.line, "a second template is not supported"));
    }
    for block in root.all("instantiation").chain(root.all("system")) {
        faults.note(check_system(block));
    }
    let mut scope = Scope::default();
    for block in root.all("declaration").chain(element.all("declaration")) {
        scope.declare(block, faults);
    }
    let template = template::read(element, &scope.names, faults)?;
    if scope.channels.is_empty() {
        faults.add(Fault::new(element.line, "no channel is declared, and so the model has no letter"));
        return None;
    }
    let (draft, lines) = draft(&template, &scope, faults)?;
    let place =
        |mistake: Mistake| Fault::new(lines.of(&mistake.pointer).unwrap_or(element.line), mistake.detail);
    Model::from_draft(&draft).map_err(|mistakes| mistakes.into_iter().for_each(|m| faults.add(place(m)))).ok()
}

/// The line that each part of a draft came from.
struct Lines {
    alphabet: Vec<usize>,
    clocks: Vec<usize>,
    states: Vec<usize>,
    transitions: Vec<usize>,
}

impl Lines {
    fn of(&self, pointer: &str) -> Option<usize> {
        let mut steps = pointer.split('/').skip(1);
        let lines = match steps.next()? {
            "alphabet" => &self.alphabet,
            "clocks" => &self.clocks,
            "states" => &self.states,
            _ => &self.transitions,
        };
        lines.get(steps.next()?.parse::<usize>().ok()?).copied()
    }
}

fn draft(template: &Template, scope: &Scope, faults: &mut Faults) -> Option<(Draft, Lines)> {
    faults.note(check_size(template, scope))?;
    let clocks: Vec<String> =
        scope.clocks.iter().map(|clock| scope.notes.name(clock.text).to_owned()).collect();
    let states = states(template, scope, faults);

    // A channel is one letter, unless the template both sends and receives on it.
    let used: BTreeSet<Action> = template.edges.iter().map(|edge| edge.action).collect();
    let letter = |Action { channel, direction }| {
        let both_ways = ['!', '?'].iter().all(|&direction| used.contains(&Action { channel, direction }));
        let mut name = scope.notes.name(scope.channels[channel].text).to_owned();
        name.extend(both_ways.then_some(direction));
        name
    };
    let (alphabet, alphabet_lines) = (scope.channels.iter().enumerate())
        .flat_map(|(channel, declared)| {
            let letters = ['!', '?'].map(|direction| letter(Action { channel, direction }));
            BTreeSet::from(letters).into_iter().map(|name| (name, declared.line))
        })
        .unzip();

    let transitions = template.edges.iter().map(|edge| DraftTransition {
        from: states[edge.from].name.clone(),
        letter: letter(edge.action),
        guard: edge
            .guard
            .spans
            .iter()
            .map(|(&clock, span)| (clocks[clock].clone(), span.to_string()))
            .collect(),
        reset: edge.reset.iter().map(|&clock| clocks[clock].clone()).collect(),
        to: states[edge.to].name.clone(),
    });
    let lines = Lines {
        alphabet: alphabet_lines,
        clocks: scope.clocks.iter().map(|clock| clock.line).collect(),
        states: template.locations.iter().map(|location| location.line).collect(),
        transitions: template.edges.iter().map(|edge| edge.line).collect(),
    };
    let (description, initial) = (scope.notes.description.clone(), states[template.initial].name.clone());
    let transitions = transitions.collect();
    Some((Draft { description, alphabet, clocks, initial, states, transitions }, lines))
}

fn check_size(template: &Template, scope: &Scope) -> Result<(), Fault> {
    let named = scope.clocks.iter().chain(&scope.channels).map(|name| (name.text, name.line));
    let named = named.chain(template.locations.iter().map(|location| (location.name, location.line)));
    let (longest, line) =
        named.map(|(name, line)| (scope.notes.name(name).len(), line)).max().unwrap_or_default();
    let in_edges: usize =
        template.edges.iter().map(|edge| 3 + edge.guard.spans.len() + edge.reset.len()).sum();
    let mentions = in_edges + template.locations.len() + scope.channels.len();
    if mentions.saturating_mul(longest + 64) > MAX_DRAFT_BYTES {
        return Err(Fault::new(
            line,
            format!("too large: {mentions} uses of names of up to {longest} bytes"),
        ));
    }
    Ok(())
}

fn states(template: &Template, scope: &Scope, faults: &mut Faults) -> Vec<State> {
    let known: BTreeSet<&str> = template.locations.iter().map(|location| location.name).collect();
    for unknown in scope.notes.accepting.iter().flatten().filter(|name| !known.contains(name.text)) {
        faults.add(unknown.fault(format!("@accepting names `{}`, which is no location", unknown.text)));
    }
    let accepting = match &scope.notes.accepting {
        Some(listed) => listed.iter().map(|name| name.text).collect(),
        None => known,
    };
    let state =
        |name: &str| State { name: scope.notes.name(name).to_owned(), accepting: accepting.contains(name) };
    template.locations.iter().map(|location| state(location.name)).collect()
}
