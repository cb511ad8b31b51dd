//! A model as one template, with coordinates for the editor.

use std::fmt;

use crate::automata::Model;
use crate::formats::escape::Xml;
use crate::formats::identifiers::{Naming, PROCESS};
use crate::formats::notation;
use crate::formats::picture::{LINE_HEIGHT, Layout, Point, Scene, point};

/// `x >= 2 && x < 4` needs more room than the `2 ≤ x < 4` that the layout was made for.
const STRETCH: f64 = 1.5;
/// About the width of a character in the editor, before stretching.
const CHARACTER: f64 = 8.0 / STRETCH;

pub fn write(model: &Model, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let naming = Naming::of(model);
    let states = model.states().iter().zip(&naming.states);
    let accepting: Vec<&str> =
        states.filter(|(state, _)| state.accepting).map(|(_, name)| name.as_str()).collect();

    writeln!(out, r#"<?xml version="1.0" encoding="utf-8"?>"#)?;
    write!(out, "<nta>\n  <declaration>")?;
    naming
        .notes(model)
        .try_for_each(|note| writeln!(out, "// {}", Xml(&note).to_string().replace("&quot;", "\"")))?;
    writeln!(out, "{}", format!("// @accepting {}", accepting.join(", ")).trim_end())?;
    // Nobody needs to listen on a broadcast channel, so the process can run alone.
    writeln!(out, "broadcast chan {};</declaration>", naming.letters.join(", "))?;
    writeln!(out, "  <template>\n    <name>{PROCESS}</name>")?;
    if !naming.clocks.is_empty() {
        writeln!(out, "    <declaration>clock {};</declaration>", naming.clocks.join(", "))?;
    }
    write_graph(model, &naming, out)?;
    writeln!(out, "  </template>\n  <system>system {PROCESS};</system>")?;

    let goals: Vec<String> = accepting.iter().map(|name| format!("{PROCESS}.{name}")).collect();
    let goal = if goals.is_empty() { "false".to_owned() } else { goals.join(" || ") };
    writeln!(out, "  <queries>\n    <query>\n      <formula>E&lt;&gt; {goal}</formula>")?;
    writeln!(out, "      <comment>Some word is accepted.</comment>\n    </query>\n  </queries>\n</nta>")
}

fn write_graph(model: &Model, naming: &Naming, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let scene = Scene::of(model);
    let layout = Layout::of(&scene);
    for (at, (name, place)) in naming.states.iter().zip(&layout.states).enumerate() {
        let centre = place.centre();
        let corner = At(point(centre.x - CHARACTER * name.len() as f64 - 10.0, centre.y - 30.0));
        writeln!(out, r#"    <location id="id{at}" {}><name {corner}>{name}</name></location>"#, At(centre))?;
    }
    writeln!(out, r#"    <init ref="id{}"/>"#, model.initial())?;

    // Each edge bends at a nail where its line of the drawing's label begins.
    let mut nails = vec![Point::default(); model.transitions().len()];
    for (bundle, arrow) in scene.bundles.iter().zip(&layout.arrows) {
        for (row, line) in bundle.lines.iter().enumerate() {
            nails[line.transition] = point(arrow.label.left, arrow.label.top + LINE_HEIGHT * row as f64);
        }
    }
    for (transition, nail) in model.transitions().iter().zip(nails) {
        let (from, to) = (transition.from, transition.to);
        writeln!(out, "    <transition>\n      <source ref=\"id{from}\"/><target ref=\"id{to}\"/>")?;
        let labels = [
            ("guard", notation::guard_code(transition, &naming.clocks)),
            ("synchronisation", format!("{}!", naming.letters[transition.letter.index()])),
            ("assignment", notation::reset_code(transition, &naming.clocks, ", ")),
        ];
        let mut corner = point(nail.x + CHARACTER, nail.y);
        for (kind, code) in labels.iter().filter(|(_, code)| !code.is_empty()) {
            writeln!(out, r#"      <label kind="{kind}" {}>{}</label>"#, At(corner), Xml(code))?;
            corner.x += CHARACTER * (code.len() + 1) as f64;
        }
        writeln!(out, "      <nail {}/>", At(nail))?;
        if from == to {
            writeln!(out, "      <nail {}/>", At(point(nail.x, nail.y + LINE_HEIGHT)))?;
        }
        writeln!(out, "    </transition>")?;
    }
    Ok(())
}

struct At(Point);

impl fmt::Display for At {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, r#"x="{}" y="{}""#, (self.0.x * STRETCH) as i32, self.0.y as i32)
    }
}
