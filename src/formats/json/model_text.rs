//! A model's JSON with one location or transition a line, which reads and diffs well.

use std::fmt;

use super::syntax::string;
use crate::automata::Model;
use crate::automata::general::{Automaton, Observe, Trigger};

/// Writes an integer-reset model.
pub fn write_model(model: &Model, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    write_automaton(&Automaton::from(model), out)
}

/// Writes any model. One with outputs leaves out `accepting`, and empty guards and resets.
pub fn write_automaton(automaton: &Automaton, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let letters: Vec<String> = automaton.alphabet().names().iter().map(|name| string(name)).collect();
    let variables: Vec<String> = automaton.variables().map(string).collect();
    let locations: Vec<String> = automaton.locations().iter().map(|state| string(&state.name)).collect();
    let line_break = |at: usize| if at == 0 { "\n    " } else { ",\n    " };
    let has_verdicts = automaton.observe() == Observe::Verdicts;

    writeln!(out, "{{")?;
    if let Some(description) = automaton.description() {
        writeln!(out, r#"  "description": {},"#, string(description))?;
    }
    if !has_verdicts {
        writeln!(out, r#"  "observe": "outputs","#)?;
    }
    if let Some(unit) = automaton.unit() {
        writeln!(out, r#"  "unit": {},"#, string(unit))?;
    }
    if automaton.whole_delays() {
        writeln!(out, r#"  "whole_delays": true,"#)?;
    }
    writeln!(out, r#"  "alphabet": [{}],"#, letters.join(", "))?;
    writeln!(out, r#"  "clocks": [{}],"#, variables[..automaton.clocks().len()].join(", "))?;
    if !automaton.counters().is_empty() {
        let counters = automaton.counters().iter().map(|counter| {
            let window = counter.window.map_or(String::new(), |window| format!(r#", "window": {window}"#));
            format!(r#"{}: {{"max": {}{window}}}"#, string(&counter.name), counter.max)
        });
        writeln!(out, r#"  "counters": {{{}}},"#, counters.collect::<Vec<_>>().join(", "))?;
    }
    writeln!(out, r#"  "initial": {},"#, locations[automaton.initial()])?;
    write!(out, r#"  "states": ["#)?;
    for (at, (location, name)) in automaton.locations().iter().zip(&locations).enumerate() {
        write!(out, r#"{}{{"name": {name}"#, line_break(at))?;
        if has_verdicts {
            write!(out, r#", "accepting": {}"#, location.accepting)?;
        }
        write!(out, "}}")?;
    }
    write!(out, "\n  ],\n  \"transitions\": [")?;
    for (at, edge) in automaton.edges().iter().enumerate() {
        write!(out, r#"{}{{"from": {}"#, line_break(at), locations[edge.from])?;
        match edge.trigger {
            Trigger::Letter(letter) => write!(out, r#", "letter": {}"#, letters[letter.index()])?,
            Trigger::Timeout { clock, at } => write!(out, r#", "timeout": {{{}: {at}}}"#, variables[clock])?,
        }
        if has_verdicts || !edge.guard.is_empty() {
            let bound = |(clock, allowed): &(usize, _)| format!(r#"{}: "{allowed}""#, variables[*clock]);
            let guard: Vec<String> = edge.guard.iter().map(bound).collect();
            write!(out, r#", "guard": {{{}}}"#, guard.join(", "))?;
        }
        if let Some(output) = &edge.output {
            write!(out, r#", "output": {}"#, string(output))?;
        }
        if has_verdicts || !edge.reset.is_empty() {
            let reset: Vec<&str> = edge.reset.iter().map(|&clock| variables[clock].as_str()).collect();
            write!(out, r#", "reset": [{}]"#, reset.join(", "))?;
        }
        if !edge.add.is_empty() {
            let add = edge.add.iter().map(|(counter, amount)| format!("{}: {amount}", variables[*counter]));
            write!(out, r#", "add": {{{}}}"#, add.collect::<Vec<_>>().join(", "))?;
        }
        write!(out, r#", "to": {}}}"#, locations[edge.to])?;
    }
    writeln!(out, "\n  ]\n}}")
}
