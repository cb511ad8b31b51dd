//! One process of a file as a model.

use std::collections::{BTreeMap, BTreeSet};

use super::syntax::{Attribute, Declaration, Item, items};
use crate::automata::general::Automaton;
use crate::formats::code::expression::{self, Cases};
use crate::formats::code::labels;
use crate::formats::code::scope::{Kind, MAX_NAMES, Meaning, Range, Scope};
use crate::formats::code::tokens::Token;
use crate::formats::fault::{Fault, Faults, Refusal};
use crate::formats::notes::{self, Notes};
use crate::formats::placed;
use crate::formats::process::{Constraint, Edge, Event, Location, NOWHERE, Process, Urgency};

/// The label of the accepting locations. If no location has it, all accept.
const ACCEPTING: &str = "accepting";

/// Also gives the attributes that TChecker only warns of, and that were ignored.
pub fn read(text: &str, wanted: Option<&str>) -> Result<(Automaton, Vec<Fault>), Refusal> {
    let (mut notes, mut processes) = (Notes::default(), Vec::new());
    for item in items(text) {
        match item? {
            Item::Comment { text, line } => notes.read(text, line)?,
            Item::Declaration(process) if process.keyword == "process" => {
                processes.push((process.fields(["NAME"])?[0], process.line));
                Fault::check(process.line, processes.len(), MAX_NAMES, "processes")?;
            }
            Item::Declaration(_) => {}
        }
    }
    let chosen = match (wanted, &processes[..]) {
        (_, []) => return Err(Fault::new(1, "no process is declared").into()),
        (None, [only]) => Some(only),
        _ => processes.iter().find(|(name, _)| Some(*name) == wanted),
    };
    let &(name, line) = chosen.ok_or_else(|| {
        Refusal::Choices(processes.iter().map(|(name, _)| format!("{name:.100}")).collect())
    })?;

    let mut reader =
        Reader { name, processes: processes.iter().map(|(name, _)| *name).collect(), ..Reader::default() };
    reader.process.line = line;
    reader.scope.open_block();
    reader.scope.chains_comparisons = true;
    let mut faults = Faults::default();
    for item in items(text) {
        let Item::Declaration(declaration) = item? else { continue };
        let Err(fault) = reader.declare(&declaration) else { continue };
        faults.add(fault);
        // Without a name that is declared, or past a limit, further faults would only repeat this one.
        let is_final =
            !matches!(declaration.keyword, "edge" | "location") || reader.process.check_size().is_err();
        if is_final || reader.scope.budget.is_spent() {
            return Err(faults.into());
        }
    }
    let ignored = std::mem::take(&mut reader.ignored).sorted();
    let finished = reader.finish(&notes, &mut faults);
    match faults.note(finished) {
        Some((process, scope)) if faults.is_empty() => {
            Ok((process.into_model(&notes, &scope.budget)?, ignored))
        }
        _ => Err(faults.into()),
    }
}

#[derive(Default)]
struct Reader<'a> {
    name: &'a str,
    processes: BTreeSet<&'a str>,
    scope: Scope,
    /// Each with its position in the file and its line. Until [`Reader::finish`], edges refer to that position.
    events: BTreeMap<&'a str, (usize, usize)>,
    locations: BTreeMap<&'a str, usize>,
    initial: Option<usize>,
    has_accepting_label: bool,
    process: Process,
    ignored: Faults,
}

impl<'a> Reader<'a> {
    fn declare(&mut self, declaration: &Declaration<'a>) -> Result<(), Fault> {
        let line = declaration.line;
        match declaration.keyword {
            // The process is read alone, so it does not matter with whom it takes an event.
            "system" | "process" | "sync" => Ok(()),
            "event" => {
                let ([name], position) = (declaration.fields(["NAME"])?, self.events.len());
                Fault::check(line, position, MAX_NAMES, "events")?;
                let twice = |_| Err(Fault::new(line, format!("the event `{name}` is declared twice")));
                self.events.insert(name, (position, line)).map_or(Ok(()), twice)
            }
            "clock" => {
                let [size, text] = declaration.fields(["SIZE", "NAME"])?;
                let meaning =
                    self.scope.create(Token { text, line }, Kind::Clock, &ranges(size, line)?, &[])?;
                self.scope.define(Token { text, line }, meaning)
            }
            "int" => self.variable(declaration),
            "location" => self.location(declaration),
            "edge" => self.edge(declaration),
            other => Err(Fault::new(line, format!("`{other:.60}` is not a declaration that TChecker has"))),
        }
    }

    /// Assignments to a variable are refused, so without other processes it keeps its first value.
    fn variable(&mut self, declaration: &Declaration<'_>) -> Result<(), Fault> {
        let [size, _, _, value, text] = declaration.fields(["SIZE", "MIN", "MAX", "INITIAL", "NAME"])?;
        let name = Token { text, line: declaration.line };
        let ranges = ranges(size, name.line)?;
        let meaning = match value.parse() {
            Ok(value) if self.processes.len() == 1 => self.scope.create_constants(
                name,
                &ranges,
                &vec![value; Scope::check_shape(name, &ranges)?],
            )?,
            Ok(_) => Meaning::Unsupported(
                format!("a variable that processes share (line {}), which is not supported", name.line)
                    .into(),
            ),
            Err(_) => {
                Meaning::Unsupported(format!("given `{value:.40}`, which is not a 32-bit integer").into())
            }
        };
        self.scope.define(name, meaning)
    }

    fn is_own(&self, process: &str, line: usize) -> Result<bool, Fault> {
        let unknown = || Fault::new(line, format!("the process `{process}` is not declared"));
        self.processes.get(process).map(|process| *process == self.name).ok_or_else(unknown)
    }

    fn location(&mut self, declaration: &Declaration<'a>) -> Result<(), Fault> {
        let ([process, name], line) = (declaration.fields(["PROCESS", "NAME"])?, declaration.line);
        if !self.is_own(process, line)? {
            return Ok(());
        }
        let mut location = Location { name: name.to_owned(), line, ..Location::default() };
        let read = self.describe(&mut location, declaration);
        self.has_accepting_label |= location.accepting;
        let position = self.process.add_location(location).map_err(Fault::at(line))?;
        let twice = |_| Err(Fault::new(line, format!("the location `{name}` is declared twice")));
        self.locations.insert(name, position).map_or(read, twice)
    }

    fn describe(&mut self, location: &mut Location, declaration: &Declaration<'_>) -> Result<(), Fault> {
        let (mut invariant, position) = (Ok(vec![Constraint::default()]), self.process.locations.len());
        for attribute in declaration.attributes() {
            let attribute = attribute?;
            match attribute.key {
                "initial" if *self.initial.get_or_insert(position) != position => {
                    return Err(Fault::new(attribute.line, "a second initial location is not supported"));
                }
                "initial" => {}
                "committed" => location.urgency = Urgency::Committed,
                "urgent" if location.urgency == Urgency::None => location.urgency = Urgency::Urgent,
                "urgent" => {}
                "labels" => {
                    location.accepting |= attribute.value.split(',').any(|label| label.trim() == ACCEPTING)
                }
                "invariant" => invariant = invariant.and_then(|earlier| self.conjoin(&earlier, &attribute)),
                _ => self.ignored.add(attribute.unknown("a location")),
            }
        }
        labels::set_invariant(location, invariant?, declaration.line)
    }

    fn conjoin(&self, earlier: &[Constraint], attribute: &Attribute<'_>) -> Result<Cases, Fault> {
        let further = expression::condition(&mut attribute.tokens()?, &self.scope)?;
        expression::both(earlier, &further, &self.scope, attribute.line)
    }

    fn edge(&mut self, declaration: &Declaration<'_>) -> Result<(), Fault> {
        let [process, from, to, event] = declaration.fields(["PROCESS", "FROM", "TO", "EVENT"])?;
        let line = declaration.line;
        if !self.is_own(process, line)? {
            return Ok(());
        }
        let unknown = |kind: &str, name: &str| {
            Fault::new(line, format!("the {kind} `{name}` is not declared before this edge"))
        };
        let [from, to] =
            [from, to].map(|name| self.locations.get(name).copied().ok_or_else(|| unknown("location", name)));
        let (from, to, event) =
            (from?, to?, Some(self.events.get(event).ok_or_else(|| unknown("event", event))?.0));
        let (mut cases, mut reset) = (vec![Constraint::default()], Vec::new());
        for attribute in declaration.attributes() {
            let attribute = attribute?;
            match attribute.key {
                "provided" => cases = self.conjoin(&cases, &attribute)?,
                "do" => labels::resets(&mut attribute.tokens()?, &self.scope, ";", &mut reset)?,
                _ => self.ignored.add(attribute.unknown("an edge")),
            }
        }
        let mut edges = cases.into_iter().map(|guard| Edge {
            line,
            from,
            to,
            event,
            guard,
            reset: reset.clone(),
            add: Vec::new(),
        });
        edges.try_for_each(|edge| self.process.add_edge(edge)).map_err(Fault::at(line))
    }

    fn finish(mut self, notes: &Notes, faults: &mut Faults) -> Result<(Process, Scope), Fault> {
        let is_alone = self.processes.len() == 1;
        self.process.initial = self
            .initial
            .ok_or_else(|| Fault::new(self.process.line, "the process has no initial location"))?;
        labels::number_clocks(&mut self.process, &self.scope, |_| is_alone)?;
        self.name_events(notes, is_alone)?;
        self.process
            .locations
            .iter_mut()
            .for_each(|location| location.accepting |= !self.has_accepting_label);
        let is_elsewhere = |listed: &str| {
            listed
                .split_once('.')
                .is_some_and(|(owner, _)| owner != self.name && self.processes.contains(owner))
        };
        self.process.follow_accepting(notes, &[self.name], is_elsewhere, faults);

        // An export adds this location only so that its label exists.
        let last = self.process.locations.len() - 1;
        let is_used = last == self.process.initial
            || self.process.edges.iter().any(|edge| edge.from == last || edge.to == last);
        self.process.locations.pop_if(|location| location.name == NOWHERE && !is_used);
        Ok((self.process, self.scope))
    }

    fn name_events(&mut self, notes: &Notes, keeps_unused: bool) -> Result<(), Fault> {
        let [outputs, silent] = [&notes.outputs, &notes.silent]
            .map(|lists| notes::listed(lists, "an event", |name| self.events.contains_key(name)));
        let (outputs, silent) = (outputs?, silent?);
        let used: BTreeSet<usize> = self.process.edges.iter().filter_map(|edge| edge.event).collect();
        let (mut numbers, mut letters) = (vec![None; self.events.len()], 0);
        for (&identifier, &(position, line)) in &self.events {
            if !silent.contains(identifier) && (keeps_unused || used.contains(&position)) {
                let is_output = outputs.contains(identifier);
                letters += usize::from(!is_output);
                placed::check_letters(line, letters)?;
                numbers[position] = Some(self.process.events.len());
                self.process
                    .add_event(Event { name: notes.name(identifier).to_owned(), line, is_output })
                    .map_err(Fault::at(line))?;
            }
        }
        self.process
            .edges
            .iter_mut()
            .for_each(|edge| edge.event = edge.event.and_then(|position| numbers[position]));
        Ok(())
    }
}

/// A declaration of size 1 is no array.
fn ranges(size: &str, line: usize) -> Result<Vec<Range>, Fault> {
    let size: i32 = size.parse().map_err(|_| Fault::new(line, format!("`{size}` is not a size")))?;
    Ok(Vec::from_iter((size != 1).then(|| Range { first: 0, last: size.saturating_sub(1) })))
}
