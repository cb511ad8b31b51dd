//! A picture of a model.
//!
//! It has no script, style or id, so a page can inline any number of them under a strict content
//! security policy. Colours are presentation attributes, which any CSS rule overrides.

use std::fmt;

use super::escape::Xml;
use super::notation::{self, Notation};
use super::picture::{
    ARROWHEAD, Arrow, Bundle, ENTRY, FONT_SIZE, LABEL_PADDING, LINE_HEIGHT, Labels, Line, Path, Point, Rect,
    Scene, lay_out, point,
};
use super::visible;
use crate::automata::general::Automaton;

const MARGIN: f64 = 20.0;
const FONT: &str = "ui-monospace, 'SF Mono', Menlo, Consolas, 'DejaVu Sans Mono', monospace";
/// From the middle of a line of text down to its baseline.
const BASELINE: f64 = 0.35 * FONT_SIZE;

const PAGE: &str = "#ffffff";
const INK: &str = "#0f172a";
const LINE: &str = "#64748b";
const LABEL_EDGE: &str = "#e2e8f0";
const STATE_FILL: &str = "#f8fafc";
const ACCEPTING_FILL: &str = "#eef2ff";
const ACCEPTING_EDGE: &str = "#4f46e5";
const GUARD: &str = "#0f766e";
const RESET: &str = "#b45309";
const TIMEOUT: &str = "#7e22ce";
const OUTPUT: &str = "#1d4ed8";

/// A picture that would be wider than `room` pixels gets stacked labels, which make it narrower.
pub fn write(model: &Automaton, room: Option<u32>, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let arrange = |labels| {
        let scene = Scene::of(model, labels);
        let layout = lay_out(&scene);
        let mut page = layout.bounds(&scene);
        if !scene.caption.is_empty() {
            page.right = page.right.max(page.left + scene.caption_width());
            page.bottom += LINE_HEIGHT * (scene.caption.len() + 1) as f64;
        }
        (page.grown(MARGIN), scene, layout)
    };
    let (mut page, mut scene, mut layout) = arrange(Labels::Wide);
    if room.is_some_and(|room| page.width() > f64::from(room)) {
        (page, scene, layout) = arrange(Labels::Stacked);
    }
    let [x, y, width, height] = [page.left, page.top, page.width(), page.height()].map(f64::round);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="automaton" role="img" aria-label="{}" viewBox="{x} {y} {width} {height}" width="{width}" height="{height}" font-family="{FONT}" font-size="{FONT_SIZE}">"#,
        summary(model),
    )?;
    if let Some(description) = model.description() {
        writeln!(out, "<desc>{}</desc>", Xml(description))?;
    }
    writeln!(out, r#"<rect class="page" x="{x}" y="{y}" width="{width}" height="{height}" fill="{PAGE}"/>"#)?;
    let whole_names = Notation::new(model, str::to_owned);
    let mut painter = Painter { model, whole_names, scene: &scene, out };
    painter.entry(layout.locations[scene.initial])?;
    for (bundle, arrow) in scene.bundles.iter().zip(&layout.arrows) {
        painter.arrow(bundle, arrow)?;
        if let Some(place) = arrow.stand_in {
            painter.state("stand-in", bundle.to, place)?;
        }
    }
    for (state, &place) in layout.locations.iter().enumerate() {
        painter.state(if state == scene.initial { "state initial" } else { "state" }, state, place)?;
    }
    for (below, line) in scene.caption.iter().rev().enumerate() {
        let (x, y) =
            (page.left + MARGIN, page.bottom - MARGIN - LINE_HEIGHT * (below as f64 + 0.5) + BASELINE);
        writeln!(out, r#"<text class="caption" x="{x:.1}" y="{y:.1}" fill="{LINE}">{}</text>"#, Xml(line))?;
    }
    writeln!(out, "</svg>")
}

fn summary(model: &Automaton) -> String {
    let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let locations = counted(model.locations().len(), "location");
    format!(
        "A timed automaton with {locations} and {}",
        counted(notation::shown(model).count(), "transition")
    )
}

struct Painter<'a, 'f> {
    model: &'a Automaton,
    /// For tooltips, where a name is not cut short.
    whole_names: Notation<'a>,
    scene: &'a Scene,
    out: &'a mut fmt::Formatter<'f>,
}

impl Painter<'_, '_> {
    fn entry(&mut self, state: Rect) -> fmt::Result {
        let tip = point(state.left, state.centre().y);
        let start = point(tip.x - ENTRY + 4.0, tip.y);
        let mut path = Path::new(start);
        path.line_to(point(tip.x - ARROWHEAD, tip.y));
        write!(self.out, r#"<g class="entry">"#)?;
        self.shaft(&path, tip, "")?;
        let Point { x, y } = start;
        writeln!(self.out, r#"<circle class="head" cx="{x:.1}" cy="{y:.1}" r="4" fill="{LINE}"/></g>"#)
    }

    fn state(&mut self, class: &str, at: usize, place: Rect) -> fmt::Result {
        let (state, text) = (&self.model.locations()[at], &self.scene.locations[at].text);
        let accepting = notation::is_accepting(self.model, at);
        let (kind, fill, edge) = match accepting {
            true => (" accepting", ACCEPTING_FILL, ACCEPTING_EDGE),
            false => ("", STATE_FILL, LINE),
        };
        let dashes = if class == "stand-in" { r#" stroke-dasharray="3 3""# } else { "" };
        write!(self.out, r#"<g class="{class}{kind}" data-state="{}">"#, Xml(&state.name))?;
        self.tooltip(&state.name, text)?;
        let outline = Outline(place, 12.0);
        write!(
            self.out,
            r#"<rect class="box" {outline} fill="{fill}" stroke="{edge}" stroke-width="1.5"{dashes}/>"#
        )?;
        if accepting {
            let outline = Outline(place.grown(-3.5), 8.5);
            write!(self.out, r#"<rect class="ring" {outline} fill="none" stroke="{edge}"{dashes}/>"#)?;
        }
        let Point { x, y } = place.centre();
        writeln!(
            self.out,
            r#"<text class="name" x="{x:.1}" y="{:.1}" text-anchor="middle" font-weight="600" fill="{INK}">{}</text></g>"#,
            y + BASELINE,
            Xml(text),
        )
    }

    fn arrow(&mut self, bundle: &Bundle, arrow: &Arrow) -> fmt::Result {
        let [from, to] = [bundle.from, bundle.to].map(|state| Xml(&self.model.locations()[state].name));
        let (kind, dashes) = match bundle.lines.iter().all(|line| line.is_timeout) {
            true => (" timed", r#" stroke-dasharray="6 4""#),
            false => ("", ""),
        };
        write!(self.out, r#"<g class="arrow{kind}" data-from="{from}" data-to="{to}">"#)?;
        self.shaft(&arrow.path, arrow.tip, dashes)?;
        let outline = Outline(arrow.label, 6.0);
        write!(self.out, r#"<rect class="label" {outline} fill="{PAGE}" stroke="{LABEL_EDGE}"/>"#)?;
        bundle.lines.iter().try_for_each(|line| self.line(line, bundle, arrow.label))?;
        writeln!(self.out, "</g>")
    }

    fn line(&mut self, line: &Line, bundle: &Bundle, label: Rect) -> fmt::Result {
        let y = |row: usize| label.top + LABEL_PADDING.height + LINE_HEIGHT * (row as f64 + 0.5) + BASELINE;
        write!(self.out, "\n<text data-transition=\"{}\" y=\"{:.1}\">", line.transition, y(line.rows[0]))?;
        let edge = &self.model.edges()[line.transition];
        let shown = notation::joined([line.cells[0].clone(), line.output.clone()], " ");
        self.tooltip(&self.whole_names.event(edge), &shown)?;
        let trigger = if line.is_timeout { ("timeout", TIMEOUT, 600) } else { ("letter", INK, 600) };
        let looks = [trigger, ("guard", GUARD, 400), ("reset", RESET, 400)];
        for (column, (class, fill, weight)) in looks.into_iter().enumerate() {
            if line.cells[column].is_empty() {
                continue;
            }
            write!(self.out, r#"<tspan class="{class}" x="{:.1}""#, label.left + bundle.columns[column])?;
            if line.rows[column] != line.rows[0] {
                write!(self.out, r#" y="{:.1}""#, y(line.rows[column]))?;
            }
            write!(
                self.out,
                r#" fill="{fill}" font-weight="{weight}">{}</tspan> "#,
                Xml(&line.cells[column])
            )?;
            if column == 0 && !line.output.is_empty() {
                let (class, fill) = if edge.output.is_some() { ("output", OUTPUT) } else { ("silent", LINE) };
                write!(self.out, r#"<tspan class="{class}" fill="{fill}">{}</tspan> "#, Xml(&line.output))?;
            }
        }
        write!(self.out, "</text>")
    }

    fn tooltip(&mut self, name: &str, shown: &str) -> fmt::Result {
        let whole = visible(name);
        if whole == shown { Ok(()) } else { write!(self.out, "<title>{}</title>", Xml(&whole)) }
    }

    fn shaft(&mut self, path: &Path, tip: Point, dashes: &str) -> fmt::Result {
        write!(self.out, r#"<path class="shaft" d="M{}"#, At(path.start))?;
        for &[first, second, end] in &path.curves {
            if second == end {
                write!(self.out, "L{}", At(end))?;
            } else {
                write!(self.out, "C{} {} {}", At(first), At(second), At(end))?;
            }
        }
        write!(self.out, r#"" fill="none" stroke="{LINE}" stroke-width="1.4"{dashes}/>"#)?;
        let base = path.end();
        let across = point(0.45 * (base.y - tip.y), 0.45 * (tip.x - base.x));
        let [left, right] =
            [1.0, -1.0].map(|side| At(point(base.x + side * across.x, base.y + side * across.y)));
        write!(self.out, r#"<path class="head" d="M{}L{left}L{right}Z" fill="{LINE}"/>"#, At(tip))
    }
}

struct At(Point);

impl fmt::Display for At {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:.1},{:.1}", self.0.x, self.0.y)
    }
}

/// The attributes of a rectangle with this corner radius.
struct Outline(Rect, f64);

impl fmt::Display for Outline {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(rect, radius) = self;
        let (x, y, width, height) = (rect.left, rect.top, rect.width(), rect.height());
        write!(out, r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}""#)
    }
}
