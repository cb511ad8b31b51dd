//! A template's locations and edges, with invariants folded into the guards.
//!
//! Only events are seen in a word, so an invariant matters at two moments: on leaving a location
//! and on entering it. In between it holds as well, because it is convex.

use std::collections::BTreeMap;

use super::constraint::Constraint;
use super::expression::{self, Meaning, Names};
use super::tokens::Tokens;
use super::xml::Element;
use super::{Fault, Faults};

pub struct Template<'a> {
    pub locations: Vec<Location<'a>>,
    pub initial: usize,
    /// Without those that can never be taken.
    pub edges: Vec<Edge>,
}

pub struct Location<'a> {
    /// Its name, or its id if it has none.
    pub name: &'a str,
    pub line: usize,
    invariant: Constraint,
}

pub struct Edge {
    pub line: usize,
    pub from: usize,
    pub to: usize,
    pub action: Action,
    pub guard: Constraint,
    pub reset: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Action {
    pub channel: usize,
    /// `!` or `?`.
    pub direction: char,
}

/// `None` only after a fault.
pub fn read<'a>(template: &'a Element, names: &Names<'_>, faults: &mut Faults) -> Option<Template<'a>> {
    let mut reader = Reader { names, faults, ids: BTreeMap::new() };
    for child in &template.children {
        reader.faults.note(check_part(child));
    }
    let locations: Vec<Location> =
        template.all("location").enumerate().map(|(at, location)| reader.location(at, location)).collect();
    let edges = template.all("transition").filter_map(|edge| reader.edge(edge, &locations)).collect();
    let initial = reader.referred(template, "init")?;
    if !locations[initial].invariant.holds_at_zero() {
        let detail = "the initial location's invariant does not hold at time 0";
        faults.add(Fault::new(locations[initial].line, detail));
    }
    Some(Template { locations, initial, edges })
}

fn check_part(part: &Element) -> Result<(), Fault> {
    let what = match part.name.as_str() {
        "name" | "declaration" | "location" | "init" | "transition" => return Ok(()),
        "parameter" if tokens(part)?.is_empty() => return Ok(()),
        "parameter" => "template parameters are".to_owned(),
        "branchpoint" => "branch points are".to_owned(),
        other => format!("the element <{other}> is"),
    };
    Err(Fault::new(part.line, format!("{what} not supported")))
}

fn tokens(element: &Element) -> Result<Tokens<'_>, Fault> {
    Tokens::of(&element.text, element.text_line)
}

struct Reader<'a, 'r> {
    names: &'r Names<'r>,
    faults: &'r mut Faults,
    ids: BTreeMap<&'a str, usize>,
}

impl<'a> Reader<'a, '_> {
    fn location(&mut self, at: usize, location: &'a Element) -> Location<'a> {
        let id = location.attribute("id").unwrap_or_default();
        if id.is_empty() || self.ids.insert(id, at).is_some() {
            self.faults.add(Fault::new(location.line, "a location needs an id of its own"));
        }
        for mark in location.all("urgent").chain(location.all("committed")) {
            self.faults.add(Fault::new(mark.line, format!("{} locations are not supported", mark.name)));
        }
        let [invariant] = self.labels(location, ["invariant"]);
        let name = location.first("name").map(|name| name.text.trim()).filter(|name| !name.is_empty());
        let invariant = self.constraint(invariant).unwrap_or_default();
        Location { name: name.unwrap_or(id), line: location.line, invariant }
    }

    fn edge(&mut self, edge: &Element, locations: &[Location]) -> Option<Edge> {
        let (from, to) = (self.referred(edge, "source"), self.referred(edge, "target"));
        let [guard, action, reset] = self.labels(edge, ["guard", "synchronisation", "assignment"]);
        let silent =
            || Fault::new(edge.line, "an edge without a synchronisation is not supported: it has no letter");
        let action =
            self.faults.note(action.ok_or_else(silent).and_then(|label| read_action(label, self.names)));
        let reset = self.faults.note(reset.map_or(Ok(Vec::new()), |label| read_reset(label, self.names)));
        let own_guard = self.constraint(guard)?;
        if own_guard.spans.values().any(|span| span.is_empty()) {
            self.faults.add(Fault::new(guard?.text_line, "the guard leaves a clock an empty interval"));
        }
        let (from, to, action, reset) = (from?, to?, action?, reset?);
        let on_entry = locations[to].invariant.before_resetting(&reset);
        let guard = own_guard.and(&locations[from].invariant).and(&on_entry);
        guard.can_hold().then_some(Edge { line: edge.line, from, to, action, guard, reset })
    }

    /// The location that `parent`'s child of this name refers to.
    fn referred(&mut self, parent: &Element, child: &str) -> Option<usize> {
        let missing = || Fault::new(parent.line, format!("<{}> has no <{child}>", parent.name));
        let found = parent.first(child).ok_or_else(missing).and_then(|reference| {
            let id = reference.attribute("ref").unwrap_or_default();
            let unknown = || Fault::new(reference.line, format!("no location has the id `{id}`"));
            self.ids.get(id).copied().ok_or_else(unknown)
        });
        self.faults.note(found)
    }

    /// The labels of these kinds. UPPAAL ignores a misspelt kind; here it is a fault.
    fn labels<'e, const N: usize>(
        &mut self,
        parent: &'e Element,
        kinds: [&str; N],
    ) -> [Option<&'e Element>; N] {
        let mut found = [None; N];
        for label in parent.all("label").filter(|label| !label.text.trim().is_empty()) {
            let kind = label.attribute("kind").unwrap_or_default();
            let detail = match kinds.iter().position(|known| *known == kind) {
                Some(at) if found[at].replace(label).is_none() => continue,
                Some(_) => format!("a second `{kind}` label"),
                None if kind == "comments" || kind.starts_with("testcode") => continue,
                None => format!("labels of kind `{kind}` are not supported on a {}", parent.name),
            };
            self.faults.add(Fault::new(label.line, detail));
        }
        found
    }

    fn constraint(&mut self, label: Option<&Element>) -> Option<Constraint> {
        let read = |label| expression::constraint(&mut tokens(label)?, self.names);
        self.faults.note(label.map_or(Ok(Constraint::default()), read))
    }
}

fn read_action(label: &Element, names: &Names<'_>) -> Result<Action, Fault> {
    let mut tokens = tokens(label)?;
    let name = tokens.name()?;
    let Meaning::Channel(channel) = expression::meaning(name, names)? else {
        return Err(name.fault(format!("`{}` is not a channel", name.text)));
    };
    let sign = tokens.take(&["!", "?"]).ok_or_else(|| tokens.peek().unexpected("`!` or `?`"))?;
    tokens.finish()?;
    Ok(Action { channel, direction: if sign.text == "!" { '!' } else { '?' } })
}

fn read_reset(label: &Element, names: &Names<'_>) -> Result<Vec<usize>, Fault> {
    let mut tokens = tokens(label)?;
    let mut clocks = Vec::new();
    while !tokens.is_empty() {
        let name = tokens.name()?;
        let unsupported =
            || name.fault(format!("`{}`: only resets such as `x = 0` are supported", name.text));
        let Meaning::Clock(clock) = expression::meaning(name, names)? else { return Err(unsupported()) };
        if tokens.take(&["=", ":="]).is_none() || expression::integer(&mut tokens, names)? != 0 {
            return Err(unsupported());
        }
        clocks.push(clock);
        if !tokens.is_empty() {
            tokens.expect(",")?;
        }
    }
    Ok(clocks)
}
