//! What a drawing shows, and how much room each part takes.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::geometry::Size;
use crate::automata::Model;
use crate::formats::{notation, visible};

pub const FONT_SIZE: f64 = 13.0;
pub const LINE_HEIGHT: f64 = 18.0;
pub const LABEL_PADDING: Size = Size { width: 7.0, height: 3.0 };
pub const STATE_HEIGHT: f64 = 38.0;

/// Common fixed-width fonts advance by 0.55 to 0.61 of their size.
const CELL: f64 = 0.61 * FONT_SIZE;
const COLUMN_GAP: f64 = 13.0;
/// A longer name is cut short, and shown whole in a tooltip.
const MAX_CELLS: usize = 40;

pub struct Scene {
    pub states: Vec<Node>,
    pub bundles: Vec<Bundle>,
    pub initial: usize,
    /// The states breadth first from the initial one, then those that it does not reach.
    pub order: Vec<usize>,
}

pub struct Node {
    pub text: String,
    pub size: Size,
}

/// All transitions from one state to another: one arrow, with a line of its label for each.
pub struct Bundle {
    pub from: usize,
    pub to: usize,
    pub lines: Vec<Line>,
    /// Where letters, guards and resets begin, from the label's left side.
    pub columns: [f64; 3],
    pub size: Size,
}

pub struct Line {
    pub transition: usize,
    /// The letter, the guard and the reset; the last two may be empty.
    pub cells: [String; 3],
}

impl Scene {
    pub fn of(model: &Model) -> Self {
        let clocks: Vec<String> = model.clocks().iter().map(|name| shortened(name)).collect();
        let line = |at: usize| {
            let transition = &model.transitions()[at];
            let letter = shortened(model.alphabet().name(transition.letter));
            let cells = [letter, notation::guard(transition, &clocks), notation::reset(transition, &clocks)];
            Line { transition: at, cells }
        };
        let bundles: Vec<Bundle> = notation::bundles(model)
            .into_iter()
            .map(|((from, to), transitions)| {
                Bundle::new(from, to, transitions.into_iter().map(line).collect())
            })
            .collect();
        let states = model.states().iter().map(|state| {
            let text = shortened(&state.name);
            Node { size: Size { width: (width(&text) + 32.0).max(52.0), height: STATE_HEIGHT }, text }
        });
        let order = reading_order(model, &bundles);
        Self { states: states.collect(), bundles, initial: model.initial(), order }
    }
}

impl Bundle {
    fn new(from: usize, to: usize, lines: Vec<Line>) -> Self {
        let mut columns = [0.0; 3];
        let mut right = LABEL_PADDING.width - COLUMN_GAP;
        for (column, start) in columns.iter_mut().enumerate() {
            *start = right + COLUMN_GAP;
            let widest = lines.iter().map(|line| width(&line.cells[column])).fold(0.0, f64::max);
            if widest > 0.0 || column == 0 {
                right = *start + widest;
            }
        }
        let height = LINE_HEIGHT * lines.len() as f64 + 2.0 * LABEL_PADDING.height;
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
fn reading_order(model: &Model, bundles: &[Bundle]) -> Vec<usize> {
    let mut seen = vec![false; model.states().len()];
    let mut is_new = |state: usize| !std::mem::replace(&mut seen[state], true);
    let (mut order, mut next) = (Vec::new(), 0);
    for start in std::iter::once(model.initial()).chain(0..model.states().len()) {
        order.extend(is_new(start).then_some(start));
        while let Some(&state) = order.get(next) {
            let leaving = bundles[bundles.partition_point(|bundle| bundle.from < state)..].iter();
            let targets = leaving.take_while(|bundle| bundle.from == state).map(|bundle| bundle.to);
            order.extend(targets.filter(|&target| is_new(target)));
            next += 1;
        }
    }
    order
}
