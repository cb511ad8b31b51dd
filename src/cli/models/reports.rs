//! Results in plain words.

use std::path::PathBuf;

use serde::Serialize;

use super::files;
use crate::cli::{Error, print};
use crate::formats::json::{Difference, NerodeVerdict, Place, Runs, Side, Step};
use crate::formats::visible;

/// Prints a report as JSON, or as the lines that `explain` gives.
pub fn show<T: Serialize>(report: &T, json: bool, explain: impl Fn(&T) -> Vec<String>) -> Result<(), Error> {
    let lines =
        if json { vec![serde_json::to_string(report).map_err(Error::other)?] } else { explain(report) };
    print(lines.into_iter().map(|line| line + "\n").collect::<String>())
}

pub fn runs(report: &Runs) -> Vec<String> {
    let mut lines = Vec::new();
    for (&accepted, run) in report.answers.iter().zip(&report.runs) {
        let event = |step: &Step| format!("({} {})", step.delay, visible(&step.letter));
        let word: String = run.steps.iter().map(event).collect();
        let word = if word.is_empty() { "the empty word" } else { &word };
        lines.push(format!("{}: {word}", if accepted { "accepted" } else { "rejected" }));
        for step in &run.steps {
            if step.configurations.is_empty() {
                lines.push(format!("  {}: no transition is enabled", event(step)));
                break;
            }
            let places: Vec<String> = step.configurations.iter().map(place).collect();
            lines.push(format!("  {} → {}", event(step), places.join("; or ")));
        }
    }
    lines
}

fn place(place: &Place) -> String {
    let clocks: String =
        place.clocks.iter().map(|(name, value)| format!(", {} = {value}", visible(name))).collect();
    format!("{}{clocks}", visible(&place.state))
}

pub fn difference(report: &Difference, paths: &[PathBuf; 2]) -> Vec<String> {
    if report.equivalent {
        return vec!["equivalent".to_owned()];
    }
    let sides = paths.iter().zip([&report.only_left, &report.only_right]);
    let only = sides
        .filter_map(|(path, word)| Some(format!("  only {} accepts {}", files::name(path), word.as_ref()?)));
    std::iter::once("different".to_owned()).chain(only).collect()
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
