//! TChecker's system declarations.

use std::fmt;

use super::identifiers::{NOWHERE, Naming, PROCESS};
use super::notation;
use crate::automata::Model;

pub fn write(model: &Model, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let naming = Naming::of(model);
    naming.notes(model).try_for_each(|note| writeln!(out, "# {note}"))?;
    writeln!(out, "system:ticklearn\n")?;
    naming.letters.iter().try_for_each(|letter| writeln!(out, "event:{letter}"))?;
    naming.clocks.iter().try_for_each(|clock| writeln!(out, "clock:1:{clock}"))?;
    writeln!(out, "\nprocess:{PROCESS}")?;
    for (at, (state, name)) in model.states().iter().zip(&naming.states).enumerate() {
        let initial = (at == model.initial()).then(|| "initial:".to_owned());
        let accepting = state.accepting.then(|| "labels:accepting".to_owned());
        writeln!(out, "location:{PROCESS}:{name}{}", attributes([initial, accepting]))?;
    }
    if !model.states().iter().any(|state| state.accepting) {
        writeln!(out, "# Unreachable. A search for a label that no location has would be an error.")?;
        writeln!(out, "location:{PROCESS}:{NOWHERE}{{labels:accepting}}")?;
    }
    for transition in model.transitions() {
        let keyed = |key: &str, code: String| (!code.is_empty()).then(|| format!("{key}:{code}"));
        let guard = keyed("provided", notation::guard_code(transition, &naming.clocks));
        let reset = keyed("do", notation::reset_code(transition, &naming.clocks, "; "));
        let (from, to) = (&naming.states[transition.from], &naming.states[transition.to]);
        let letter = &naming.letters[transition.letter.index()];
        writeln!(out, "edge:{PROCESS}:{from}:{to}:{letter}{}", attributes([guard, reset]))?;
    }
    Ok(())
}

fn attributes(pairs: [Option<String>; 2]) -> String {
    format!("{{{}}}", pairs.into_iter().flatten().collect::<Vec<_>>().join(" : "))
}
