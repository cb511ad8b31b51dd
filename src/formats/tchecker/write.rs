//! A model as a system of one process.

use std::fmt;

use crate::automata::general::{Automaton, Observe};
use crate::formats::process::{NOWHERE, Naming, PROCESS, Process, SILENT, Urgency};

pub fn write(model: &Automaton, process: &Process, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let naming = Naming::of(process, model.observe());
    let has_silent = process.edges.iter().any(|edge| edge.event.is_none());
    let labels_miss_some = process.locations.iter().any(|location| location.is_after_rejection);
    let notes = naming.notes(model, process).chain(has_silent.then(|| format!("@silent {SILENT}")));
    notes
        .chain(labels_miss_some.then(|| naming.accepting(process)))
        .try_for_each(|note| writeln!(out, "# {note}"))?;
    writeln!(out, "system:ticklearn\n")?;
    let mut events = naming.events.iter().map(String::as_str).chain(has_silent.then_some(SILENT));
    events.try_for_each(|event| writeln!(out, "event:{event}"))?;
    let (clocks, counters) = naming.variables.split_at(process.clocks.len());
    clocks.iter().try_for_each(|clock| writeln!(out, "clock:1:{clock}"))?;
    let mut counters = counters.iter().zip(&process.counters);
    counters.try_for_each(|(name, counter)| writeln!(out, "int:1:0:{}:0:{name}", counter.max))?;
    writeln!(out, "\nprocess:{PROCESS}")?;
    for (at, (location, name)) in process.locations.iter().zip(&naming.locations).enumerate() {
        let initial = (at == process.initial).then(|| "initial:".to_owned());
        let committed = (location.urgency == Urgency::Committed).then(|| "committed:".to_owned());
        let invariant = keyed("invariant", location.invariant_code(&naming.variables));
        let label = match model.observe() {
            Observe::Verdicts => process.is_goal(at).then_some("accepting"),
            // TChecker searches for labels only, and here there is no verdict to search for.
            Observe::Outputs => Some(name.as_str()),
        };
        let labels = label.map(|label| format!("labels:{label}"));
        writeln!(out, "location:{PROCESS}:{name}{}", attributes([initial, committed, invariant, labels]))?;
    }
    if model.observe() == Observe::Verdicts && !(0..process.locations.len()).any(|at| process.is_goal(at)) {
        writeln!(out, "# Unreachable. A search for a label that no location has would be an error.")?;
        writeln!(out, "location:{PROCESS}:{NOWHERE}{{labels:accepting}}")?;
    }
    for edge in &process.edges {
        let guard = keyed("provided", edge.guard.code(&naming.variables));
        let reset = keyed("do", edge.update_code(&naming.variables, "; "));
        let (from, to) = (&naming.locations[edge.from], &naming.locations[edge.to]);
        let event = edge.event.map_or(SILENT, |event| &naming.events[event]);
        writeln!(out, "edge:{PROCESS}:{from}:{to}:{event}{}", attributes([guard, reset]))?;
    }
    Ok(())
}

fn keyed(key: &str, code: String) -> Option<String> {
    (!code.is_empty()).then(|| format!("{key}:{code}"))
}

fn attributes<const N: usize>(pairs: [Option<String>; N]) -> String {
    format!("{{{}}}", pairs.into_iter().flatten().collect::<Vec<_>>().join(" : "))
}
