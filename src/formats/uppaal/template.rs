//! A template's locations and edges, as a process.

use std::collections::{BTreeMap, BTreeSet};

use super::declarations::{self, Priorities};
use super::xml::{COMMENT, Element, Text};
use crate::formats::code::scope::{Declared, Kind, MAX_NAMES, Meaning, Range, Scope};
use crate::formats::code::tokens::Token;
use crate::formats::code::{expression, labels};
use crate::formats::fault::{Fault, Faults};
use crate::formats::notes::{self, Notes};
use crate::formats::placed;
use crate::formats::process::{Constraint, Edge, Event, Location, Process, Urgency};

const MAX_SELECTED: usize = 16;

/// Sending or receiving on a channel.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Action {
    channel: usize,
    /// `!` or `?`.
    direction: char,
}

pub struct Reader<'r> {
    scope: &'r mut Scope,
    priorities: &'r Priorities,
    faults: &'r mut Faults,
    process: Process,
    ids: BTreeMap<String, usize>,
    /// Until the events are named, an edge's event is the number that its action has here.
    actions: BTreeMap<Action, usize>,
}

/// The labels of a transition that say when it can be taken, and what it does then.
struct Labels<'a> {
    guard: Option<Text<'a>>,
    action: Option<Text<'a>>,
    reset: Option<Text<'a>>,
}

impl<'r> Reader<'r> {
    pub fn new(scope: &'r mut Scope, priorities: &'r Priorities, faults: &'r mut Faults) -> Self {
        let (process, ids, actions) = Default::default();
        Self { scope, priorities, faults, process, ids, actions }
    }

    /// The process gets the clocks and channels that it uses, and those others that are to be kept.
    ///
    /// The error is a fault that ends the reading. Others are collected.
    pub fn read(
        mut self,
        template: Element<'_>,
        notes: &Notes,
        is_kept: impl Fn(&Declared) -> bool,
    ) -> Result<Process, Fault> {
        self.process.line = template.line();
        for part in template.children() {
            match part.name() {
                "name" | "parameter" | "declaration" | "init" | "transition" | COMMENT => {}
                "location" => self.location(part)?,
                "branchpoint" => return Err(Fault::new(part.line(), "branch points are not supported")),
                other => self
                    .faults
                    .add(Fault::new(part.line(), format!("the element <{other}> is not supported"))),
            }
        }
        for transition in template.all("transition") {
            match self.transition(transition) {
                Err(fault) if self.process.check_size().is_err() || self.scope.budget.is_spent() => {
                    return Err(fault);
                }
                result => _ = self.faults.note(result),
            }
        }
        self.process.initial = self.referred(template, "init")?;
        labels::number_clocks(&mut self.process, self.scope, &is_kept)?;
        self.name_events(notes, is_kept)?;
        Ok(self.process)
    }

    fn location(&mut self, element: Element<'_>) -> Result<(), Fault> {
        let (id, line) = (element.attribute("id"), element.line());
        let mut location = Location { line, accepting: true, ..Location::default() };
        location.name = element.given_name().unwrap_or_else(|| id.clone());
        if id.is_empty() || self.ids.insert(id, self.process.locations.len()).is_some() {
            self.faults.add(Fault::new(line, "a location needs an id of its own"));
        }
        location.urgency = match (element.first("committed"), element.first("urgent")) {
            (Some(_), _) => Urgency::Committed,
            (_, Some(_)) => Urgency::Urgent,
            _ => Urgency::None,
        };
        if let [Some(invariant)] = self.labels(element, ["invariant"]) {
            let cases =
                invariant.tokens().and_then(|mut tokens| expression::condition(&mut tokens, self.scope));
            self.faults
                .note(cases.and_then(|cases| labels::set_invariant(&mut location, cases, invariant.line)));
        }
        self.process.add_location(location).map(drop).map_err(Fault::at(line))
    }

    fn transition(&mut self, element: Element<'_>) -> Result<(), Fault> {
        let (from, to) = (self.referred(element, "source")?, self.referred(element, "target")?);
        let [select, guard, action, reset] =
            self.labels(element, ["select", "guard", "synchronisation", "assignment"]);
        let edge = Edge {
            line: element.line(),
            from,
            to,
            event: None,
            guard: Constraint::default(),
            reset: Vec::new(),
            add: Vec::new(),
        };
        let labels = Labels { guard, action, reset };
        let Some(select) = select else { return self.edges(&edge, &labels) };
        let (mut tokens, mut selected) = (select.tokens()?, Vec::new());
        while !tokens.is_empty() {
            let name = tokens.name()?;
            tokens.expect(":")?;
            selected.push((name, declarations::range(&mut tokens, self.scope)?));
            Fault::check(name.line, selected.len(), MAX_SELECTED, "names in one `select`")?;
            tokens.take(&[","]);
        }
        self.select(&selected, &edge, &labels)
    }

    /// Reads the labels once for each combination of the selected values.
    fn select(
        &mut self,
        selected: &[(Token<'_>, Range)],
        edge: &Edge,
        labels: &Labels<'_>,
    ) -> Result<(), Fault> {
        let texts = [&labels.guard, &labels.action, &labels.reset].into_iter().flatten();
        let work = 20 + texts.map(|label| label.text.len()).sum::<usize>();
        let Some((&(name, range), inner)) = selected.split_first() else { return self.edges(edge, labels) };
        (range.first..=range.last).try_for_each(|value| {
            self.scope.budget.spend(work + name.text.len()).map_err(Fault::at(edge.line))?;
            self.scope.open_block();
            let read = self
                .scope
                .define(name, Meaning::Integer(value))
                .and_then(|()| self.select(inner, edge, labels));
            self.scope.close_block();
            read
        })
    }

    /// Adds an edge for each case of the guard. If there is none, the other labels do not matter.
    fn edges(&mut self, edge: &Edge, labels: &Labels<'_>) -> Result<(), Fault> {
        let cases = match &labels.guard {
            Some(guard) => expression::condition(&mut guard.tokens()?, self.scope)?,
            None => vec![Constraint::default()],
        };
        if cases.is_empty() {
            return Ok(());
        }
        let event = labels.action.as_ref().map(|label| self.action(label)).transpose()?;
        let mut reset = Vec::new();
        if let Some(label) = &labels.reset {
            labels::resets(&mut label.tokens()?, self.scope, ",", &mut reset)?;
        }
        let mut edges = cases.into_iter().map(|guard| Edge {
            event,
            guard,
            reset: reset.clone(),
            add: Vec::new(),
            ..*edge
        });
        edges.try_for_each(|edge| self.process.add_edge(edge)).map_err(Fault::at(edge.line))
    }

    fn action(&mut self, label: &Text<'_>) -> Result<usize, Fault> {
        let mut tokens = label.tokens()?;
        let name = tokens.peek();
        let channel = expression::element(&mut tokens, self.scope, Kind::Channel)?;
        let sign = tokens.take(&["!", "?"]).ok_or_else(|| tokens.peek().unexpected("`!` or `?`"))?;
        tokens.finish()?;
        if self.scope.declaration(channel).urgent_directions.contains(&sign.text) {
            return Err(name.fault(format!(
                "`{}{}` is on an urgent channel, and so can stop time, which is not supported",
                name.text, sign.text
            )));
        }
        if self.priorities.covers(channel, self.scope) {
            return Err(name.fault(format!("`{}` has a channel priority, which is not supported", name.text)));
        }
        let number = self.actions.len();
        Fault::check(name.line, number, MAX_NAMES, "channels in use")?;
        let direction = if sign.text == "!" { '!' } else { '?' };
        Ok(*self.actions.entry(Action { channel, direction }).or_insert(number))
    }

    /// A channel is one event, unless the template both sends and receives on it.
    fn name_events(&mut self, notes: &Notes, is_kept: impl Fn(&Declared) -> bool) -> Result<(), Fault> {
        let outputs = notes::listed(&notes.outputs, "a channel", |name| self.scope.is_channel(name))?;
        let kept = self.scope.visible(Kind::Channel).filter(|declared| is_kept(declared));
        let used = self.actions.keys().map(|action| action.channel);
        let channels: BTreeSet<usize> = kept.map(|declared| declared.object.number).chain(used).collect();
        let (mut events, mut letters) = (vec![0; self.actions.len()], 0);
        for channel in channels {
            let (declared, identifier) = (self.scope.declaration(channel), self.scope.identifier(channel));
            let is_output = outputs.contains(&*declared.identifier);
            let actions =
                ['!', '?'].map(|direction| (direction, self.actions.get(&Action { channel, direction })));
            let both_ways = !is_output && actions.iter().all(|(_, number)| number.is_some());
            for (direction, number) in actions {
                if both_ways || direction == '!' {
                    let mut name = notes.name(&identifier).to_owned();
                    name.extend(both_ways.then_some(direction));
                    letters += usize::from(!is_output);
                    placed::check_letters(declared.line, letters)?;
                    self.process
                        .add_event(Event { name, line: declared.line, is_output })
                        .map_err(Fault::at(declared.line))?;
                }
                number.into_iter().for_each(|&number| events[number] = self.process.events.len() - 1);
            }
        }
        self.process.edges.iter_mut().for_each(|edge| edge.event = edge.event.map(|number| events[number]));
        Ok(())
    }

    /// The location that `parent`'s child of this name refers to.
    fn referred(&self, parent: Element<'_>, child: &'static str) -> Result<usize, Fault> {
        let missing = || Fault::new(parent.line(), format!("<{}> has no <{child}>", parent.name()));
        let reference = parent.first(child).ok_or_else(missing)?;
        let id = reference.attribute("ref");
        self.ids
            .get(&id)
            .copied()
            .ok_or_else(|| Fault::new(reference.line(), format!("no location has the id `{id}`")))
    }

    /// The labels of these kinds. UPPAAL ignores a misspelt kind; here it is a fault.
    fn labels<'e, const N: usize>(&mut self, parent: Element<'e>, kinds: [&str; N]) -> [Option<Text<'e>>; N] {
        let mut found = [const { None }; N];
        for label in parent.all("label") {
            let (kind, text) = (label.attribute("kind"), label.text());
            if text.tokens().is_ok_and(|tokens| tokens.is_empty()) {
                continue;
            }
            let detail = match kinds.iter().position(|known| *known == kind) {
                Some(at) if found[at].replace(text).is_none() => continue,
                Some(_) => format!("a second `{kind}` label"),
                // A rate only says how likely each delay is.
                None if kind == "comments" || kind == "exponentialrate" || kind.starts_with("testcode") => {
                    continue;
                }
                None => format!("labels of kind `{kind}` are not supported on a {}", parent.name()),
            };
            self.faults.add(Fault::new(label.line(), detail));
        }
        found
    }
}
