//! A graph as a model: one of our own exports, a Mealy machine or a finite automaton.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::dialect::{self, Dialect};
use super::id::without_entities;
use super::label::{self, Label};
use super::mealy::has_output;
use super::syntax::{self, Arrow, Graph, MAX_ARROWS, Node};
use super::timers::{self, Timers};
use crate::automata::State;
use crate::automata::general::{Automaton, AutomatonDraft, DraftEdge, Observe};
use crate::formats::fault::{Fault, Refusal};
use crate::formats::placed::{self, Lines};

/// Arrows can share a label, which is read again for each.
const MAX_LABEL_BYTES: usize = 128_000_000;

/// Stands between the transitions of a label. A line break that is not written as an escape is part of a name.
const NEXT_TRANSITION: char = '\0';

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Transition {
    from: usize,
    /// The letter, or in the timed dialect the whole line of the label.
    text: Box<str>,
    output: Option<Rc<str>>,
    to: usize,
    order: usize,
    /// The timers that its arrow lists.
    resets: Rc<str>,
    line: usize,
}

pub fn read(text: &str) -> Result<Automaton, Refusal> {
    let mut graph = syntax::parse(text)?;
    check_label_bytes(&graph)?;
    let (dialect, has_spaced_slashes) = (Dialect::of(&graph), dialect::has_spaced_slashes(&graph));
    let mut locations = graph.nodes.iter().filter(|node| !is_marker(node)).peekable();
    if let Some(&first) = locations.peek().filter(|_| dialect != Dialect::Timed) {
        // Nodes can share a label, so only its start is looked at.
        if locations.all(|node| has_output(node.label.start())) {
            let detail = "every node's label has an output, as in a Moore machine, which is not read";
            return Err(Fault::new(first.line, detail).into());
        }
    }
    let arrows = std::mem::take(&mut graph.arrows);
    let timers = graph.nodes.iter().map(Timers::of).collect::<Result<_, _>>()?;
    let reader = Reader { graph: &graph, dialect, has_spaced_slashes, timers };
    let initial = reader.initial(&arrows)?;
    let transitions = reader.transitions(arrows)?;
    reader.check_kind(&transitions)?;
    reader.check(initial, &transitions)
}

fn check_label_bytes(graph: &Graph<'_>) -> Result<(), Fault> {
    let of_nodes = graph.nodes.iter().map(|node| (node.line, node.timers.0.len()));
    let of_arrows = graph
        .arrows
        .iter()
        .map(|arrow| (arrow.line, arrow.label.0.len() + arrow.order.0.len() + arrow.resets.0.len()));
    let mut bytes = 0;
    of_nodes.chain(of_arrows).try_for_each(|(line, length)| {
        bytes += length;
        Fault::check(line, bytes, MAX_LABEL_BYTES, "bytes in labels")
    })
}

/// Whether a node is only there for its arrow to mark the initial location.
fn is_marker(node: &Node<'_>) -> bool {
    node.is_point || node.id.text().starts_with("__start")
}

struct Reader<'a> {
    graph: &'a Graph<'a>,
    dialect: Dialect,
    has_spaced_slashes: bool,
    /// Those of each node.
    timers: Vec<Timers>,
}

impl Reader<'_> {
    fn initial(&self, arrows: &[Arrow<'_>]) -> Result<usize, Fault> {
        let is_marker: Vec<bool> = self.graph.nodes.iter().map(is_marker).collect();
        if let Some(arrow) = arrows.iter().find(|arrow| is_marker[arrow.to]) {
            return Err(Fault::new(arrow.line, "an arrow leads to the node that marks the initial location"));
        }
        let mut entries = arrows.iter().filter(|arrow| is_marker[arrow.from]);
        let unmarked =
            || Fault::new(self.graph.line, "the initial location needs an arrow such as `__start0 -> s0`");
        let initial = entries.next().ok_or_else(unmarked)?.to;
        let second = entries.find(|arrow| arrow.to != initial);
        second.map_or(Ok(initial), |arrow| {
            Err(Fault::new(arrow.line, "a second initial location is not supported"))
        })
    }

    fn transitions(&self, arrows: Vec<Arrow<'_>>) -> Result<Vec<Transition>, Fault> {
        let is_marker: Vec<bool> = self.graph.nodes.iter().map(is_marker).collect();
        let mut transitions = Vec::new();
        for arrow in arrows.into_iter().filter(|arrow| !is_marker[arrow.from]) {
            let Arrow { line, from, to, .. } = arrow;
            let (label, order) = (arrow.label.with_breaks(NEXT_TRANSITION), arrow.order.text());
            let resets: Rc<str> = arrow.resets.text().into();
            let mut order = order.split_whitespace().map(|position| position.parse().unwrap_or(0));
            let mut add = |text: &str, output: Option<Rc<str>>| {
                transitions.push(Transition {
                    from,
                    text: text.into(),
                    output,
                    to,
                    order: order.next().unwrap_or(0),
                    resets: resets.clone(),
                    line,
                });
                Fault::check(line, transitions.len(), MAX_ARROWS, "transitions")
            };
            match (self.dialect, arrow.label.html()) {
                (Dialect::Timed, _) => label
                    .split(['\n', NEXT_TRANSITION])
                    .try_for_each(|text| add(&without_entities(text), None)),
                (Dialect::Mealy | Dialect::LocalTimers, Some(html)) => self.split_html(html, line, add),
                _ => label.trim_end_matches(['\n', NEXT_TRANSITION]).split(NEXT_TRANSITION).try_for_each(
                    |text| self.split(text, line).and_then(|(letter, output)| add(&letter, output)),
                ),
            }?;
        }
        if self.dialect == Dialect::Timed {
            transitions.sort_by_key(|transition| (transition.from, transition.order));
        } else {
            transitions.sort_unstable();
            transitions.dedup_by(|a, b| {
                (a.from, &a.text, &a.output, a.to, &a.resets) == (b.from, &b.text, &b.output, b.to, &b.resets)
            });
        }
        Ok(transitions)
    }

    fn split(&self, text: &str, line: usize) -> Result<(String, Option<Rc<str>>), Fault> {
        let detail = match (self.dialect, dialect::split(text, self.has_spaced_slashes)) {
            _ if text.trim().is_empty() => "an arrow has no label, and so no letter".to_owned(),
            (Dialect::Finite, _) => return Ok((without_entities(text.trim()), None)),
            (_, Some((letter, output))) => {
                return Ok((without_entities(letter.trim()), self.output(&without_entities(output))));
            }
            (_, None) => format!(
                "the label `{text:.60}` is not `letter/output`, and no node has a double circle, so this is neither \
                 a Mealy machine nor a finite automaton"
            ),
        };
        Err(Fault::new(line, detail))
    }

    /// Refuses a graph that can be read in its dialect, but seems to mean something else.
    fn check_kind(&self, transitions: &[Transition]) -> Result<(), Fault> {
        let Some(first) = transitions.iter().min_by_key(|transition| transition.line) else { return Ok(()) };
        let mut choices = transitions.chunk_by(|a, b| (a.from, &a.text) == (b.from, &b.text));
        let is_random = |choice: &[Transition]| {
            dialect::is_distribution(choice.iter().map(|each| each.output.as_deref()))
        };
        let detail = match self.dialect {
            Dialect::Finite if transitions.iter().all(|each| dialect::seems_to_have_output(&each.text)) => {
                format!(
                    "the label `{:.60}` seems to have an output, while some node has a double circle; a model has \
                 outputs or accepting locations, but not both",
                    first.text
                )
            }
            Dialect::Mealy if choices.all(is_random) => {
                "every output has a probability, as in a stochastic machine, which is not read".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Fault::new(first.line, detail))
    }

    /// Reads `first | second<br/>output`, in which several letters share an output.
    fn split_html(
        &self,
        html: &str,
        line: usize,
        mut add: impl FnMut(&str, Option<Rc<str>>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let parts =
            html.split_once("<br").and_then(|(letters, rest)| Some((letters, rest.split_once('>')?.1)));
        let plain = |text| quick_xml::escape::unescape(text).ok().filter(|_| !text.contains('<'));
        let parts = parts.and_then(|(letters, output)| plain(letters).zip(plain(output)));
        let (letters, output) = parts
            .ok_or_else(|| Fault::new(line, "an HTML label is read only as `letter | letter<br/>output`"))?;
        let output = self.output(&output);
        letters.split(" | ").try_for_each(|letter| add(letter.trim(), output.clone()))
    }

    fn output(&self, text: &str) -> Option<Rc<str>> {
        let text = text.trim();
        let usual = (self.dialect == Dialect::LocalTimers).then_some(timers::SILENT);
        (!text.is_empty() && Some(text) != self.graph.notes.no_output.as_deref().or(usual))
            .then(|| text.into())
    }

    fn label(&self, transition: &Transition, unit: Option<&str>) -> Result<Label, String> {
        let (Transition { from, text, to, resets, .. }, notes) = (transition, &self.graph.notes);
        let output = transition.output.as_deref().map(|output| notes.name(output).to_owned());
        match self.dialect {
            Dialect::Timed => label::read(text, unit).ok_or_else(|| {
                format!("`{text:.100}` is not a transition such as `call / fire, x < 3, x := 0`")
            }),
            Dialect::LocalTimers => {
                let target = (from != to).then(|| &self.timers[*to]);
                Ok(Label { output, ..self.timers[*from].label(text, resets, target)? })
            }
            _ => Ok(Label { letter: Some(notes.name(text).to_owned()), output, ..Label::default() }),
        }
    }

    /// The nodes' labels if they tell the locations apart, and else the nodes' own names.
    fn names(&self) -> Vec<String> {
        let locations = self.graph.nodes.iter().filter(|node| !is_marker(node));
        let mut seen = BTreeSet::new();
        let are_distinct = locations
            .map(|node| without_entities(&node.shown().text()))
            .all(|label| !label.is_empty() && seen.insert(label));
        drop(seen);
        let name = |node: &Node<'_>| match self.dialect {
            _ if !are_distinct || is_marker(node) => node.id.text().into_owned(),
            Dialect::Timed => without_entities(&node.shown().text()),
            _ => self.graph.notes.name(&without_entities(&node.shown().text())).to_owned(),
        };
        self.graph.nodes.iter().map(name).collect()
    }

    fn check(&self, initial: usize, transitions: &[Transition]) -> Result<Automaton, Refusal> {
        let Graph { notes, nodes, line, .. } = self.graph;
        placed::check_letters(*line, notes.letters.len())?;
        let mut letters: BTreeSet<String> = notes.letters.iter().cloned().collect();
        let (mut clocks, mut bytes, mut unit) = (BTreeSet::new(), 0, notes.unit.clone());
        let mut has_outputs =
            matches!(self.dialect, Dialect::Mealy | Dialect::LocalTimers) || !notes.outputs.is_empty();
        for transition in transitions {
            bytes += transition.resets.len();
            let label = self
                .label(transition, unit.as_deref())
                .map_err(|detail| Fault::new(transition.line, detail))?;
            bytes += label.letter.iter().chain(&label.output).map(String::len).sum::<usize>();
            Fault::check(transition.line, bytes, MAX_LABEL_BYTES, "bytes in labels")?;
            unit = unit.or(label.unit);
            has_outputs |= label.output.is_some();
            letters.extend(label.letter);
            clocks.extend(label.guard.into_iter().map(|(clock, _)| clock).chain(label.reset));
            clocks.extend(label.timeout.map(|(clock, _)| clock));
            placed::check_letters(transition.line, letters.len())?;
            placed::check_clocks(transition.line, clocks.len())?;
        }

        notes.counters.iter().for_each(|counter| _ = clocks.remove(&counter.name));

        let names = self.names();
        let edges = transitions.iter().map(|transition| {
            let Label { letter, timeout, output, guard, reset, add, .. } =
                self.label(transition, unit.as_deref()).unwrap_or_default();
            let timeout = timeout.map(|(clock, at)| vec![(clock, at.to_string())]);
            DraftEdge {
                from: names[transition.from].clone(),
                letter,
                timeout,
                guard,
                reset,
                add,
                output,
                to: names[transition.to].clone(),
            }
        });
        let locations = || nodes.iter().zip(&names).filter(|(node, _)| !is_marker(node));
        let tooltip = self.graph.tooltip.filter(|_| self.dialect == Dialect::Timed);
        let draft = AutomatonDraft {
            description: notes
                .description
                .clone()
                .or(tooltip.map(|tooltip| without_entities(&tooltip.text()))),
            observe: if has_outputs { Observe::Outputs } else { Observe::Verdicts },
            unit: unit.clone(),
            whole_delays: notes.whole_delays,
            alphabet: letters.into_iter().collect(),
            clocks: clocks.into_iter().collect(),
            counters: notes.counters.clone(),
            initial: names[initial].clone(),
            locations: locations()
                .map(|(node, name)| State { name: name.clone(), accepting: node.has_two_rings() })
                .collect(),
        };
        let lines = Lines {
            model: *line,
            alphabet: Vec::new(),
            locations: locations().map(|(node, _)| node.line).collect(),
            transitions: transitions.iter().map(|transition| transition.line).collect(),
        };
        placed::check(draft, edges, &lines)
    }
}
