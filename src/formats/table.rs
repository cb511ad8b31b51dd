//! Plain text in columns, for a terminal.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::notation::{self, Notation, is_timeout};
use super::visible;
use crate::automata::general::{Automaton, Edge, Observe};

/// One long name does not push a whole column aside.
const WIDEST_COLUMN: usize = 40;
/// The positions of two columns that a model with outputs may have no use for.
const GUARD: usize = 3;
const RESET: usize = 4;

type Row = [String; 6];

pub fn write(model: &Automaton, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    if let Some(policy) = model.policy() {
        writeln!(out, "{}\n", visible(&policy.to_string()))?;
    }
    if let Some(description) = model.description() {
        description.lines().try_for_each(|line| writeln!(out, "{}", visible(line)))?;
        writeln!(out)?;
    }
    let notation = Notation::new(model, |name| visible(name).into_owned());
    let rows = rows(model, &notation);
    let is_needed = |column: usize| match (model.observe(), column) {
        (Observe::Outputs, GUARD) => model.edges().iter().any(|edge| !edge.guard.is_empty()),
        (Observe::Outputs, RESET) => model.edges().iter().any(notation::has_updates),
        _ => true,
    };
    let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let columns: Vec<(usize, usize)> =
        (0..6).filter(|&at| is_needed(at)).map(|at| (at, widest(at).min(WIDEST_COLUMN))).collect();
    for row in &rows {
        let padded = columns
            .iter()
            .map(|&(at, width)| format!("{}{}", row[at], " ".repeat(width.saturating_sub(row[at].width()))));
        writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    legend(model, out)?;
    notation.counters().iter().try_for_each(|sentence| writeln!(out, "{sentence}"))
}

fn rows(model: &Automaton, notation: &Notation) -> Vec<Row> {
    let name = |location: usize| visible(&model.locations()[location].name).into_owned();
    let event = match model.observe() {
        Observe::Outputs => "EVENT / OUTPUT",
        Observe::Verdicts if model.edges().iter().any(is_timeout) => "EVENT",
        Observe::Verdicts => "LETTER",
    };
    let updates = if model.counters().is_empty() { "RESET" } else { "UPDATE" };
    let mut rows = vec![["", "LOCATION", event, "GUARD", updates, "TO"].map(str::to_owned)];
    let mut sorted: Vec<&Edge> = notation::shown(model).map(|(_, edge)| edge).collect();
    // Timeouts come last and keep their order, which is their priority.
    sorted.sort_by_key(|edge| {
        (edge.from, is_timeout(edge), (!is_timeout(edge)).then_some((edge.trigger, &edge.guard)))
    });
    let mut sorted = sorted.into_iter().peekable();
    for at in 0..model.locations().len() {
        let first = rows.len();
        while let Some(edge) = sorted.next_if(|edge| edge.from == at) {
            let guard = notation.guard(edge);
            rows.push([
                String::new(),
                String::new(),
                notation.event(edge),
                if guard.is_empty() && !is_timeout(edge) { "any time".to_owned() } else { guard },
                notation.updates(edge),
                name(edge.to),
            ]);
        }
        if rows.len() == first {
            rows.push(Row::default());
        }
        rows[first][0].push(if at == model.initial() { '→' } else { ' ' });
        if model.observe() == Observe::Verdicts {
            rows[first][0].push(if model.locations()[at].accepting { '*' } else { ' ' });
        }
        rows[first][1] = name(at);
    }
    rows
}

fn legend(model: &Automaton, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    out.write_str(match model.observe() {
        Observe::Verdicts => "\n→ initial   * accepting   An event that no row allows is rejected.\n",
        Observe::Outputs => "\n→ initial   An event that no row allows is ignored.\n",
    })?;
    let mut sources: Vec<usize> =
        model.edges().iter().filter(|edge| is_timeout(edge)).map(|edge| edge.from).collect();
    sources.sort_unstable();
    if !sources.is_empty() {
        writeln!(
            out,
            "An \"after\" row is a timeout: it is taken by itself, before any event at that instant."
        )?;
    }
    if sources.array_windows().any(|[one, next]| one == next) {
        writeln!(out, "Of several timeouts that are due together, the first one listed is taken.")?;
    }
    if model.whole_delays() {
        let unit = model.unit().map_or("units".into(), visible);
        writeln!(out, "The model describes only delays that are a whole number of {unit}.")?;
    }
    Ok(())
}
