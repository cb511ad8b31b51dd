//! Fills a process from the labels of its locations and edges.
//!
//! Until [`number_clocks`], the process refers to each clock by its number in the scope.

use std::collections::BTreeSet;

use super::expression::{self, Cases};
use super::scope::{Declared, Kind, Scope};
use super::tokens::Tokens;
use crate::formats::process::{Location, Process};
use crate::formats::{Fault, placed};

pub fn set_invariant(location: &mut Location, mut cases: Cases, line: usize) -> Result<(), Fault> {
    if cases.len() > 1 {
        return Err(Fault::new(
            line,
            "an invariant with several cases, as from `||` or `!=`, is not supported",
        ));
    }
    location.is_impossible = cases.is_empty();
    location.invariant = cases.pop().unwrap_or_default();
    Ok(())
}

/// Reads resets such as `x = 0`, with a separator between them, and adds their clocks to `clocks`.
pub fn resets(
    tokens: &mut Tokens<'_>,
    scope: &Scope,
    separator: &str,
    clocks: &mut Vec<usize>,
) -> Result<(), Fault> {
    while !tokens.is_empty() {
        let name = tokens.peek();
        let unsupported =
            || name.fault(format!("`{:.100}`: only resets such as `x = 0` are supported", name.text));
        match name.text {
            "nop" if !scope.knows("nop") => _ = tokens.advance(),
            "if" | "while" | "local" | "++" | "--" if !scope.knows(name.text) => return Err(unsupported()),
            _ => {
                let clock = expression::element(tokens, scope, Kind::Clock)?;
                if tokens.take(&["=", ":="]).is_none() || expression::integer(tokens, scope)? != 0 {
                    return Err(unsupported());
                }
                if !clocks.contains(&clock) {
                    clocks.push(clock);
                    placed::check_clocks(name.line, clocks.len())?;
                }
            }
        }
        if !tokens.is_empty() {
            tokens.expect(separator)?;
        }
    }
    Ok(())
}

/// Gives the process the clocks that it uses, and those others that are to be kept.
pub fn number_clocks(
    process: &mut Process,
    scope: &Scope,
    is_kept: impl Fn(&Declared) -> bool,
) -> Result<(), Fault> {
    let kept = scope
        .visible(Kind::Clock)
        .filter(|declared| is_kept(declared))
        .map(|declared| declared.object.number);
    let invariants = process.locations.iter().map(|location| &location.invariant);
    let bounded =
        invariants.chain(process.edges.iter().map(|edge| &edge.guard)).flat_map(|bounds| bounds.spans());
    let reset = process.edges.iter().flat_map(|edge| &edge.reset).copied();
    let mut numbers = BTreeSet::new();
    for number in kept.chain(bounded.map(|&(clock, _)| clock)).chain(reset) {
        if numbers.insert(number) {
            placed::check_clocks(scope.declaration(number).line, numbers.len())?;
        }
    }
    for &number in &numbers {
        // A parameter can refer to a global clock that has the name of a local one.
        let mut identifier = scope.identifier(number);
        while process.clocks.contains(&identifier) {
            identifier.push('\'');
        }
        process.clocks.push(identifier);
    }
    let position = |number: usize| numbers.range(..number).count();
    process.locations.iter_mut().for_each(|location| location.invariant.renumber(position));
    for edge in &mut process.edges {
        edge.guard.renumber(position);
        edge.reset.iter_mut().for_each(|clock| *clock = position(*clock));
    }
    Ok(())
}
