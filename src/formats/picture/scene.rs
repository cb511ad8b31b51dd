//! What a drawing shows, and how much room each part takes.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::geometry::Size;
use crate::automata::general::Automaton;
use crate::automata::graph::Numbering;
use crate::formats::notation::{self, Notation};
use crate::formats::visible;

pub const FONT_SIZE: f64 = 13.0;
pub const LINE_HEIGHT: f64 = 18.0;
pub const LABEL_PADDING: Size = Size { width: 7.0, height: 3.0 };
pub const LOCATION_HEIGHT: f64 = 38.0;

/// Common fixed-width fonts advance by 0.55 to 0.61 of their size.
const CELL: f64 = 0.61 * FONT_SIZE;
const COLUMN_GAP: f64 = 13.0;
/// A longer name is cut short, and shown whole in a tooltip.
const MAX_CELLS: usize = 40;

pub struct Scene {
    pub locations: Vec<Node>,
    pub bundles: Vec<Bundle>,
    pub initial: usize,
    /// The locations breadth first from the initial one, then those that it does not reach.
    pub order: Vec<usize>,
    /// Lines of text below the drawing, which explain the counters.
    pub caption: Vec<String>,
}

pub struct Node {
    pub text: String,
    pub size: Size,
}

/// All transitions from one location to another: one arrow, with a line of its label for each.
pub struct Bundle {
    pub from: usize,
    pub to: usize,
    pub lines: Vec<Line>,
    /// Where triggers, guards and resets begin, from the label's left side.
    pub columns: [f64; 3],
    pub size: Size,
}

pub struct Line {
    pub transition: usize,
    pub is_timeout: bool,
    /// The trigger, the guard and the reset; the last two may be empty.
    pub cells: [String; 3],
    /// What follows the trigger, such as `/ fire`. It may be empty.
    pub output: String,
    /// The row of the label that each cell is in.
    pub rows: [usize; 3],
}

/// How a label holds the cells of a line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Labels {
    /// Side by side, in columns.
    Wide,
    /// One below the other, for a narrow screen.
    Stacked,
}

impl Scene {
    pub fn of(model: &Automaton, labels: Labels) -> Self {
        let notation = Notation::new(model, shortened);
        let lines = notation::shown(model).map(|(at, edge)| {
            let cells = [notation.trigger(edge), notation.guard(edge), notation.updates(edge)];
            let (is_timeout, output) = (notation::is_timeout(edge), notation.output(edge));
            ((edge.from, edge.to), Line { is_timeout, output, ..Line::new(at, cells) })
        });
        let names = model.locations().iter().map(|location| location.name.as_str());
        Self { caption: notation.counters(), ..Self::new(names, model.initial(), lines, labels) }
    }

    pub fn caption_width(&self) -> f64 {
        self.caption.iter().map(|line| width(line)).fold(0.0, f64::max)
    }

    /// Each line comes with the locations that it leaves and enters.
    pub fn new<'a>(
        names: impl Iterator<Item = &'a str>,
        initial: usize,
        lines: impl Iterator<Item = ((usize, usize), Line)>,
        labels: Labels,
    ) -> Self {
        let bundles = notation::bundles(lines).into_iter();
        let bundles: Vec<Bundle> = bundles.map(|(ends, lines)| Bundle::new(ends, lines, labels)).collect();
        let locations: Vec<Node> = names
            .map(shortened)
            .map(|text| Node {
                size: Size { width: (width(&text) + 32.0).max(52.0), height: LOCATION_HEIGHT },
                text,
            })
            .collect();
        let order = reading_order(locations.len(), initial, &bundles);
        Self { locations, bundles, initial, order, caption: Vec::new() }
    }
}

impl Line {
    pub fn new(transition: usize, cells: [String; 3]) -> Self {
        Self { transition, is_timeout: false, cells, output: String::new(), rows: [0; 3] }
    }

    fn width(&self, column: usize) -> f64 {
        let has_output = column == 0 && !self.output.is_empty();
        width(&self.cells[column]) + if has_output { CELL.ceil() + width(&self.output) } else { 0.0 }
    }
}

impl Bundle {
    fn new((from, to): (usize, usize), mut lines: Vec<Line>, labels: Labels) -> Self {
        let mut columns = [LABEL_PADDING.width; 3];
        let mut right = LABEL_PADDING.width;
        for (column, start) in columns.iter_mut().enumerate() {
            if column > 0 {
                *start = COLUMN_GAP + if labels == Labels::Wide { right } else { LABEL_PADDING.width };
            }
            let widest = lines.iter().map(|line| line.width(column)).fold(0.0, f64::max);
            if widest > 0.0 {
                right = right.max(*start + widest);
            }
        }
        let mut row = 0;
        for line in &mut lines {
            for column in 0..3 {
                row += usize::from(labels == Labels::Stacked && column > 0 && !line.cells[column].is_empty());
                line.rows[column] = row;
            }
            row += 1;
        }
        let height = LINE_HEIGHT * row as f64 + 2.0 * LABEL_PADDING.height;
        Self { from, to, lines, columns, size: Size { width: right + LABEL_PADDING.width, height } }
    }

    pub fn is_loop(&self) -> bool {
        self.from == self.to
    }
}

fn width(text: &str) -> f64 {
    (CELL * text.width() as f64).ceil()
}

fn shortened(name: &str) -> String {
    let mut shown = visible(name);
    // SVG drops spaces at the ends of a text, and all but one of a run.
    if name.trim_matches(' ') != name || name.contains("  ") {
        shown = shown.replace(' ', "␣").into();
    }
    let mut cells = 0;
    let past_the_end = shown.char_indices().find(|(_, character)| {
        cells += character.width().unwrap_or(1).max(1);
        cells > MAX_CELLS
    });
    match past_the_end {
        Some((end, _)) => format!("{}…", &shown[..end]),
        None => shown.into_owned(),
    }
}

/// `bundles` are sorted by source.
fn reading_order(locations: usize, initial: usize, bundles: &[Bundle]) -> Vec<usize> {
    let mut numbering = Numbering::from(initial);
    for start in std::iter::once(initial).chain(0..locations) {
        numbering.number(start);
        while let Some(location) = numbering.visit() {
            let leaving = bundles[bundles.partition_point(|bundle| bundle.from < location)..].iter();
            for bundle in leaving.take_while(|bundle| bundle.from == location) {
                numbering.number(bundle.to);
            }
        }
    }
    numbering.nodes().to_vec()
}
