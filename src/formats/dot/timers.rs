//! LearnLib's Mealy machines with local timers, as transitions with clocks.
//!
//! A location lists its timers as `timers="a=2,b=5"`, and all of them start when it is entered from another. The arrow
//! `to[a]` is the timeout of `a`. If it is a loop, it starts `a` again. A loop whose `resets` lists all the timers starts
//! them all again.

use std::collections::BTreeSet;

use super::label::Label;
use super::syntax::Node;
use crate::formats::{Fault, placed};

/// What LearnLib's examples write for no output.
pub const SILENT: &str = "void";

/// The timers of one location, each with its duration. The timers in one place of these lists share a clock.
pub struct Timers(Vec<(String, u32)>);

impl Timers {
    pub fn of(node: &Node<'_>) -> Result<Self, Fault> {
        let mut timers: Vec<(String, u32)> = Vec::new();
        for timer in items(&node.timers.text()) {
            let read = timer
                .split_once('=')
                .and_then(|(name, units)| Some((name.trim(), units.trim().parse().ok()?)));
            let is_valid =
                |&(name, units): &(&str, u32)| units > 0 && timers.iter().all(|(other, _)| other != name);
            let (name, units) = read.filter(is_valid).ok_or_else(|| {
                let detail = format!(
                    "`{timer:.60}` is not a timer such as `t=300`, with a name of its own and a time above 0"
                );
                Fault::new(node.line, detail)
            })?;
            timers.push((name.to_owned(), units));
            placed::check_clocks(node.line, timers.len())?;
        }
        Ok(Self(timers))
    }

    /// The label of an arrow that leaves this location. `target` is absent for a loop.
    pub fn label(&self, input: &str, resets: &str, target: Option<&Self>) -> Result<Label, String> {
        let (mut label, mut expired) = (Label::default(), None);
        match input.strip_prefix("to[").and_then(|rest| rest.strip_suffix(']')) {
            None => label.letter = Some(input.to_owned()),
            Some(name) => {
                let at = self.0.iter().position(|(own, _)| own == name);
                let at =
                    at.ok_or_else(|| format!("`{input:.60}` names a timer that its location does not have"))?;
                (label.timeout, expired) = (Some((clock(at), self.0[at].1)), Some((at, name)));
            }
        }
        let listed: BTreeSet<&str> = items(resets).take(self.0.len() + 1).collect();
        let started = match (target, expired) {
            (Some(target), _) => 0..target.0.len(),
            (None, Some((at, name))) if listed.iter().all(|listed| *listed == name) => at..at + 1,
            _ if listed.is_empty() => 0..0,
            _ if listed == self.0.iter().map(|(name, _)| name.as_str()).collect() => 0..self.0.len(),
            _ => return Err("the `resets` of a loop must list all the timers of its location".to_owned()),
        };
        Ok(Label { reset: started.map(clock).collect(), ..label })
    }
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|item| !item.is_empty())
}

fn clock(position: usize) -> String {
    if position == 0 { "x".to_owned() } else { format!("x{}", position + 1) }
}
