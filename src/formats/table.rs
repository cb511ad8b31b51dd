//! Plain text in columns, for a terminal.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::{notation, visible};
use crate::automata::Model;

/// One long name does not push a whole column aside.
const WIDEST_COLUMN: usize = 40;

type Row = [String; 6];

pub fn write(model: &Model, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    if let Some(description) = model.description() {
        description.lines().try_for_each(|line| writeln!(out, "{}", visible(line)))?;
        writeln!(out)?;
    }
    let rows = rows(model);
    let widths: [usize; 6] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].width()).max().unwrap_or(0).min(WIDEST_COLUMN)
    });
    for row in &rows {
        let padded = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell}{}", " ".repeat(width.saturating_sub(cell.width()))));
        writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    writeln!(out, "\n→ initial   * accepting   An event that no row allows is rejected.")
}

fn rows(model: &Model) -> Vec<Row> {
    let clocks: Vec<_> = model.clocks().iter().map(|name| visible(name)).collect();
    let name = |state: usize| visible(&model.states()[state].name).into_owned();
    let mut rows = vec![["", "STATE", "LETTER", "GUARD", "RESET", "TO"].map(str::to_owned)];
    let mut sorted: Vec<_> = model.transitions().iter().collect();
    sorted.sort_by_key(|transition| (transition.from, transition.letter, &transition.guard));
    let mut sorted = sorted.into_iter().peekable();
    for (at, state) in model.states().iter().enumerate() {
        let first = rows.len();
        while let Some(transition) = sorted.next_if(|transition| transition.from == at) {
            let guard = notation::guard(transition, &clocks);
            rows.push([
                String::new(),
                String::new(),
                visible(model.alphabet().name(transition.letter)).into_owned(),
                if guard.is_empty() { "any time".to_owned() } else { guard },
                notation::reset(transition, &clocks),
                name(transition.to),
            ]);
        }
        if rows.len() == first {
            rows.push(Row::default());
        }
        let initial = if at == model.initial() { '→' } else { ' ' };
        rows[first][0] = format!("{initial}{}", if state.accepting { '*' } else { ' ' });
        rows[first][1] = name(at);
    }
    rows
}
