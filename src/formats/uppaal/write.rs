//! A model as a template, with coordinates for the editor.
//!
//! A model with verdicts sends its letters on broadcast channels, to which nobody needs to listen, so
//! it can run alone. A model with outputs receives its letters from a second template. Those channels
//! are binary, so that a sender waits for a timeout that is due, and its letter is not lost.

use std::fmt;

use crate::automata::general::{Automaton, Observe};
use crate::formats::escape::Xml;
use crate::formats::notation::joined;
use crate::formats::picture::{LINE_HEIGHT, Labels, Line, Point, Scene, lay_out, point};
use crate::formats::process::{ENVIRONMENT, Edge, Naming, PROCESS, Process, Urgency};

/// `x >= 2 && x < 4` needs more room than the `2 ≤ x < 4` that the layout was made for.
const STRETCH: f64 = 1.5;
/// About the width of a character in the editor, before stretching.
const CHARACTER: f64 = 8.0 / STRETCH;

const KINDS: [&str; 3] = ["guard", "synchronisation", "assignment"];

pub fn write(model: &Automaton, process: &Process, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let has_outputs = model.observe() == Observe::Outputs;
    let writer = Writer { model, process, naming: Naming::of(process, model.observe()), has_outputs };
    writeln!(out, r#"<?xml version="1.0" encoding="utf-8"?>"#)?;
    write!(out, "<nta>\n  <declaration>")?;
    writer.declarations(out)?;
    writeln!(out, "</declaration>\n  <template>\n    <name>{PROCESS}</name>")?;
    if !writer.naming.variables.is_empty() {
        let (clocks, counters) = writer.naming.variables.split_at(process.clocks.len());
        let clocks = (!clocks.is_empty()).then(|| format!("clock {};", clocks.join(", ")));
        let counters = counters.iter().zip(&process.counters);
        let counters = counters.map(|(name, counter)| format!("int[0,{}] {name} = 0;", counter.max));
        writeln!(out, "    <declaration>{}</declaration>", joined(clocks.into_iter().chain(counters), "\n"))?;
    }
    writer.graph(out)?;
    writeln!(out, "  </template>")?;
    let (formula, comment) = if has_outputs {
        writer.environment(out)?;
        writeln!(out, "  <system>system {PROCESS}, {ENVIRONMENT};</system>")?;
        ("A[] not deadlock".to_owned(), "The model can always go on.")
    } else {
        writeln!(out, "  <system>system {PROCESS};</system>")?;
        let goals = writer.naming.locations.iter().enumerate().filter(|(at, _)| process.is_goal(*at));
        let goals: Vec<String> = goals.map(|(_, name)| format!("{PROCESS}.{name}")).collect();
        let goal = if goals.is_empty() { "false".to_owned() } else { goals.join(" || ") };
        (format!("E&lt;&gt; {goal}"), "Some word is accepted.")
    };
    writeln!(out, "  <queries>\n    <query>\n      <formula>{formula}</formula>")?;
    writeln!(out, "      <comment>{comment}</comment>\n    </query>\n  </queries>\n</nta>")
}

struct Writer<'a> {
    model: &'a Automaton,
    process: &'a Process,
    naming: Naming,
    has_outputs: bool,
}

impl Writer<'_> {
    fn declarations(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for note in self.naming.notes(self.model, self.process) {
            writeln!(out, "// {}", Xml(&note).to_string().replace("&quot;", "\""))?;
        }
        let [letters, outputs] = [false, true]
            .map(|outputs| self.naming.events(self.process, outputs).cloned().collect::<Vec<_>>().join(", "));
        if !self.has_outputs {
            return write!(out, "// {}\nbroadcast chan {letters};", self.naming.accepting(self.process));
        }
        write!(out, "// @template {PROCESS}\nchan {letters};")?;
        if outputs.is_empty() { Ok(()) } else { write!(out, "\nbroadcast chan {outputs};") }
    }

    /// The texts of an edge's labels, in the order of [`KINDS`].
    fn labels(&self, edge: &Edge) -> [String; 3] {
        let direction = if self.has_outputs && self.process.is_letter(edge) { '?' } else { '!' };
        let action =
            edge.event.map_or(String::new(), |event| format!("{}{direction}", self.naming.events[event]));
        [edge.guard.code(&self.naming.variables), action, edge.update_code(&self.naming.variables, ", ")]
    }

    fn scene(&self) -> Scene {
        if !self.has_outputs && self.model.edges().iter().all(|edge| edge.timeout().is_none()) {
            return Scene::of(self.model, Labels::Wide);
        }
        let edges = self.process.edges.iter().enumerate();
        let lines = edges.map(|(at, edge)| ((edge.from, edge.to), Line::new(at, self.labels(edge))));
        Scene::new(
            self.naming.locations.iter().map(String::as_str),
            self.process.initial,
            lines,
            Labels::Wide,
        )
    }

    fn graph(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scene = self.scene();
        let layout = lay_out(&scene);
        for (at, (location, name)) in self.process.locations.iter().zip(&self.naming.locations).enumerate() {
            let centre = layout.locations[at].centre();
            let corner = |text: &str, rise| {
                At(point(centre.x - CHARACTER * text.len() as f64 - 10.0, centre.y - rise))
            };
            write!(
                out,
                r#"    <location id="id{at}" {}><name {}>{name}</name>"#,
                At(centre),
                corner(name, 30.0)
            )?;
            let invariant = location.invariant_code(&self.naming.variables);
            if !invariant.is_empty() {
                write!(
                    out,
                    r#"<label kind="invariant" {}>{}</label>"#,
                    corner(&invariant, -14.0),
                    Xml(&invariant)
                )?;
            }
            writeln!(
                out,
                "{}</location>",
                if location.urgency == Urgency::Committed { "<committed/>" } else { "" }
            )?;
        }
        writeln!(out, r#"    <init ref="id{}"/>"#, self.process.initial)?;

        // Each edge bends at a nail where its line of the drawing's label begins.
        let mut nails = vec![Point::default(); self.process.edges.len()];
        for (bundle, arrow) in scene.bundles.iter().zip(&layout.arrows) {
            for (row, line) in bundle.lines.iter().enumerate() {
                nails[line.transition] = point(arrow.label.left, arrow.label.top + LINE_HEIGHT * row as f64);
            }
        }
        let mut edges = self.process.edges.iter().zip(nails);
        edges.try_for_each(|(edge, nail)| transition(edge.from, edge.to, &self.labels(edge), nail, out))
    }

    /// A template that sends any letter at any time.
    fn environment(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let id = self.process.locations.len();
        writeln!(out, "  <template>\n    <name>{ENVIRONMENT}</name>")?;
        writeln!(out, "    <location id=\"id{id}\" x=\"0\" y=\"0\"/>\n    <init ref=\"id{id}\"/>")?;
        for (row, letter) in self.naming.events(self.process, false).enumerate() {
            let nail = point(80.0, 2.0 * LINE_HEIGHT * row as f64);
            transition(id, id, &[String::new(), format!("{letter}!"), String::new()], nail, out)?;
        }
        writeln!(out, "  </template>")
    }
}

fn transition(
    from: usize,
    to: usize,
    labels: &[String; 3],
    nail: Point,
    out: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    writeln!(out, "    <transition>\n      <source ref=\"id{from}\"/><target ref=\"id{to}\"/>")?;
    let mut corner = point(nail.x + CHARACTER, nail.y);
    for (kind, code) in KINDS.iter().zip(labels).filter(|(_, code)| !code.is_empty()) {
        writeln!(out, r#"      <label kind="{kind}" {}>{}</label>"#, At(corner), Xml(code))?;
        corner.x += CHARACTER * (code.len() + 1) as f64;
    }
    writeln!(out, "      <nail {}/>", At(nail))?;
    if from == to {
        writeln!(out, "      <nail {}/>", At(point(nail.x, nail.y + LINE_HEIGHT)))?;
    }
    writeln!(out, "    </transition>")
}

struct At(Point);

impl fmt::Display for At {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, r#"x="{}" y="{}""#, (self.0.x * STRETCH) as i32, self.0.y as i32)
    }
}
