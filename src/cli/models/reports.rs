//! Results in plain words.

use std::path::PathBuf;

use serde::Serialize;

use super::files;
use crate::automata::general::{AnyModel, Automaton, Contrast, Evidence, Findings};
use crate::cli::{Error, print};
use crate::formats::json::{NerodeVerdict, Place, Runs, Side, Step, WireInputWord};
use crate::formats::visible;
use crate::time::{Input, InputWord, Reply, Wording, write_events};

/// Prints a report as JSON, or as the lines that `explain` gives.
pub fn show<T: Serialize>(report: &T, json: bool, explain: impl Fn(&T) -> Vec<String>) -> Result<(), Error> {
    let lines =
        if json { vec![serde_json::to_string(report).map_err(Error::other)?] } else { explain(report) };
    print(lines.into_iter().map(|line| line + "\n").collect::<String>())
}

pub fn runs(report: &Runs) -> Vec<String> {
    let mut lines = Vec::new();
    for run in &report.runs {
        let word = write_events(&run.steps.iter().map(event).collect::<Vec<_>>(), String::clone);
        lines.push(match run.accepted {
            Some(accepted) => format!("{}: {word}", if accepted { "accepted" } else { "rejected" }),
            None => word,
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
    let counters: String =
        place.counters.iter().map(|(name, value)| format!(", {} = {value}", visible(name))).collect();
    format!("{}{clocks}{counters}", visible(&place.state))
}

pub fn difference(contrast: &Contrast, models: &[AnyModel; 2], paths: &[PathBuf; 2]) -> Vec<String> {
    let (names, models) =
        (paths.each_ref().map(|path| files::name(path)), models.each_ref().map(AnyModel::automaton));
    let (alphabet, unit) = (&contrast.alphabet, models[0].unit().or(models[1].unit()));
    let wording = Wording { alphabet, unit, sides: [&names[0], &names[1]] };
    let first = |word: &[Input], [left, right]: &[Reply; 2]| {
        wording.first_difference(word, [left, right]).map(|how| format!("    {}", visible(&how)))
    };
    let mut lines = Vec::new();
    match &contrast.findings {
        Findings::Outputs(None) => {}
        Findings::Outputs(Some((word, replies))) => {
            lines.extend(policies(contrast, &names).iter().map(|line| format!("  {}", visible(line))));
            lines.push(format!("  on {}", WireInputWord::new(word, alphabet)));
            lines.extend(first(word, replies));
        }
        Findings::Verdicts(only) => {
            for (name, word) in names.iter().zip(only) {
                match word {
                    Ok(None) => {}
                    Ok(Some(word)) => {
                        let word: InputWord = word.iter().cloned().map(Input::from).collect();
                        lines.push(format!("  only {name} accepts {}", WireInputWord::new(&word, alphabet)));
                        let replies = verdicts(&models[0], &models[1], &word).filter(|_| !word.is_empty());
                        lines.extend(replies.and_then(|replies| first(&word, &replies)));
                    }
                    Err(limit) => {
                        lines.push(format!("  the search for a word that only {name} accepts is {limit}"))
                    }
                }
            }
        }
    }
    let verdict = match contrast.evidence {
        _ if !lines.is_empty() => "different",
        // Without counters there is always a proof.
        Evidence::Proved if models.iter().all(|model| model.counters().is_empty()) => "equivalent",
        Evidence::Proved => "equivalent (proved)",
        Evidence::Tested => "equivalent (tested, not proved: a search found no difference)",
    };
    lines.insert(0, verdict.to_owned());
    lines
}

/// What changed, if both sides are one kind of policy, and else each side's policy.
fn policies(contrast: &Contrast, names: &[String; 2]) -> Vec<String> {
    let changes = contrast.changes();
    let sides = names.iter().zip(&contrast.policies).take(if changes.is_empty() { 2 } else { 1 });
    let described = sides.filter_map(|(name, policy)| Some(format!("{name}: {}", policy.as_ref()?)));
    described
        .chain((!changes.is_empty()).then(|| format!("{}: {}.", names[1], changes.join(", and "))))
        .collect()
}

/// Each model's verdict after each event, unless the word is too much to run.
fn verdicts(left: &Automaton, right: &Automaton, word: &[Input]) -> Option<[Reply; 2]> {
    let [left, right] = left.comparable_with(right).ok()?;
    Some([left.run(word).ok()?, right.run(word).ok()?])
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
