//! Guards and resets, as people write them and as model checkers do.

use std::collections::BTreeMap;

use crate::automata::{Interval, Model, Transition};

/// `2 ≤ x < 4 ∧ y = 7`, and nothing for a guard that always holds.
pub fn guard(transition: &Transition, clocks: &[impl AsRef<str>]) -> String {
    let bounded = transition.guard.iter().filter(|(_, allowed)| *allowed != Interval::ALL);
    let parts = bounded.map(|&(clock, allowed)| {
        let clock = clocks[clock].as_ref();
        let below = |closed| if closed { '≤' } else { '<' };
        match (allowed.low(), allowed.high()) {
            ((at, _), _) if allowed.is_point() => format!("{clock} = {at}"),
            ((low, closed), None) => format!("{clock} {} {low}", if closed { '≥' } else { '>' }),
            ((0, true), Some((high, closed))) => format!("{clock} {} {high}", below(closed)),
            ((low, from), Some((high, to))) => {
                format!("{low} {} {clock} {} {high}", below(from), below(to))
            }
        }
    });
    parts.collect::<Vec<_>>().join(" ∧ ")
}

/// `x := 0, y := 0`.
pub fn reset(transition: &Transition, clocks: &[impl AsRef<str>]) -> String {
    let parts = transition.reset.iter().map(|&clock| format!("{} := 0", clocks[clock].as_ref()));
    parts.collect::<Vec<_>>().join(", ")
}

/// `x >= 2 && x < 4 && y == 7`, which UPPAAL and TChecker both read.
pub fn guard_code(transition: &Transition, clocks: &[String]) -> String {
    let mut parts = Vec::new();
    for &(clock, allowed) in &transition.guard {
        let (clock, (low, closed)) = (&clocks[clock], allowed.low());
        if allowed.is_point() {
            parts.push(format!("{clock} == {low}"));
            continue;
        }
        if (low, closed) != (0, true) || allowed.high().is_none() {
            parts.push(format!("{clock} {} {low}", if closed { ">=" } else { ">" }));
        }
        if let Some((high, closed)) = allowed.high() {
            parts.push(format!("{clock} {} {high}", if closed { "<=" } else { "<" }));
        }
    }
    parts.join(" && ")
}

/// `x = 0` for each clock that is reset.
pub fn reset_code(transition: &Transition, clocks: &[String], separator: &str) -> String {
    let parts = transition.reset.iter().map(|&clock| format!("{} = 0", clocks[clock]));
    parts.collect::<Vec<_>>().join(separator)
}

/// The positions of the transitions from one state to another, which share an arrow in a drawing.
pub fn bundles(model: &Model) -> BTreeMap<(usize, usize), Vec<usize>> {
    let mut bundles: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (at, transition) in model.transitions().iter().enumerate() {
        bundles.entry((transition.from, transition.to)).or_default().push(at);
    }
    bundles
}
