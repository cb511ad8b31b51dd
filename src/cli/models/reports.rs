//! Results in plain words.

use std::path::PathBuf;

use serde::Serialize;

use super::files;
use crate::automata::general::{Contrast, Findings};
use crate::cli::{Error, print};
use crate::formats::json::{Difference, NerodeVerdict, Place, Runs, Side, Step, WireInputWord};
use crate::formats::visible;
use crate::time::Reply;

/// Prints a report as JSON, or as the lines that `explain` gives.
pub fn show<T: Serialize>(report: &T, json: bool, explain: impl Fn(&T) -> Vec<String>) -> Result<(), Error> {
    let lines =
        if json { vec![serde_json::to_string(report).map_err(Error::other)?] } else { explain(report) };
    print(lines.into_iter().map(|line| line + "\n").collect::<String>())
}

pub fn runs(report: &Runs) -> Vec<String> {
    let mut lines = Vec::new();
    for run in &report.runs {
        let word: String = run.steps.iter().map(event).collect();
        let word = if word.is_empty() { "the empty word" } else { &word };
        lines.push(match run.accepted {
            Some(accepted) => format!("{}: {word}", if accepted { "accepted" } else { "rejected" }),
            None => word.to_owned(),
        });
        for step in &run.steps {
            lines.extend(step.timeouts.iter().map(|timeout| {
                format!(
                    "  after {}{} → {}",
                    timeout.after,
                    said(timeout.output.as_deref()),
                    place(&timeout.place)
                )
            }));
            lines.extend(
                step.timeouts_omitted.map(|count| format!("  ({count} further timeouts are not listed)")),
            );
            if step.configurations.is_empty() {
                lines.push(format!("  {}: no transition is enabled", event(step)));
                break;
            }
            let places: Vec<String> = step.configurations.iter().map(place).collect();
            let is_ignored = step.letter.is_some() && step.transitions.is_empty();
            let effect = if is_ignored {
                " is ignored".to_owned()
            } else {
                said(step.output.as_ref().and_then(Option::as_deref))
            };
            lines.push(format!("  {}{effect} → {}", event(step), places.join("; or ")));
        }
    }
    lines
}

fn event(step: &Step) -> String {
    match &step.letter {
        Some(letter) => format!("({} {})", step.delay, visible(letter)),
        None => format!("({})", step.delay),
    }
}

fn said(output: Option<&str>) -> String {
    output.map_or(String::new(), |output| format!(" / {}", visible(output)))
}

fn place(place: &Place) -> String {
    let clocks: String =
        place.clocks.iter().map(|(name, value)| format!(", {} = {value}", visible(name))).collect();
    format!("{}{clocks}", visible(&place.state))
}

pub fn difference(report: &Difference, contrast: &Contrast, paths: &[PathBuf; 2]) -> Vec<String> {
    if report.equivalent {
        return vec!["equivalent".to_owned()];
    }
    let mut lines = vec!["different".to_owned()];
    let names = paths.each_ref().map(|path| files::name(path));
    if let Findings::Outputs(Some((word, replies))) = &contrast.findings {
        lines.push(format!("  on {}", WireInputWord::new(word, &contrast.alphabet)));
        for (name, reply) in names.iter().zip(replies) {
            // The word ends where the answers first differ.
            let Reply::Outputs(reactions) = reply else { continue };
            lines.extend(reactions.last().map(|last| format!("  {name} answers the last event with {last}")));
        }
    }
    for (name, word) in names.iter().zip([&report.only_left, &report.only_right]) {
        match (word, &report.incomplete) {
            (Some(word), _) => lines.push(format!("  only {name} accepts {word}")),
            (None, Some(limit)) => {
                lines.push(format!("  the search for a word that only {name} accepts is {limit}"))
            }
            (None, None) => {}
        }
    }
    lines
}

pub fn nerode(report: &NerodeVerdict) -> Vec<String> {
    let not = if report.equivalent { "" } else { "not " };
    let mut lines = vec![format!("{not}equivalent for K = {}", report.k)];
    if let Some(regions) = &report.regions {
        lines.push(format!("  u leaves the clock in {}, and v in {}", regions.u, regions.v));
    }
    if let Some(suffixes) = &report.suffixes {
        for (side, name, suffix) in [(Side::U, 'u', &suffixes.u), (Side::V, 'v', &suffixes.v)] {
            let verdict = if side == suffixes.accepted { "accepted" } else { "rejected" };
            lines.push(format!("  {name} followed by {suffix} is {verdict}"));
        }
    }
    lines
}
