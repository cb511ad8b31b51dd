//! Finds the timeouts among the edges that leave one location of a process.
//!
//! An edge that reads no letter is a timeout only if the process has no choice about it: an invariant
//! forces it at one instant, and no other edge can be taken then. Any other is refused.

use super::constraint::{Budget, Constraint, Span};
use super::graph::{Location, Process};
use crate::formats::Fault;

/// An edge on its way to being a model's. Its guard includes the invariants at both of its ends.
pub struct Transition {
    pub line: usize,
    pub from: usize,
    pub to: usize,
    pub letter: Option<usize>,
    pub output: Option<usize>,
    pub timeout: Option<(usize, i64)>,
    pub guard: Constraint,
    pub reset: Vec<usize>,
}

pub struct Search<'a> {
    pub process: &'a Process,
    pub has_outputs: bool,
    pub budget: &'a Budget,
}

impl Search<'_> {
    /// Gives each transition without a letter its timeout, and frees guards of what timeouts imply.
    pub fn mark_timeouts(&self, location: &Location, leaving: &mut [&mut Transition]) -> Result<(), Fault> {
        for at in 0..leaving.len() {
            if leaving[at].letter.is_none() {
                leaving[at].timeout = Some(self.deadline(location, leaving[at])?);
                self.check_no_choice(at, leaving)?;
            }
        }
        let kept = self.kept_deadlines(location, leaving)?;
        // The constants at which an earlier timeout is sure to be taken.
        let mut preempted = Vec::new();
        for transition in leaving {
            let (timeout, is_letter) = (transition.timeout, transition.letter.is_some());
            transition.guard.relax(|clock, span| {
                let Some((high, closed)) = span.high() else { return Some(span) };
                if timeout == Some((clock, high)) {
                    return None;
                }
                let is_kept = kept.contains(&(clock, high));
                let is_implied = is_kept && (closed || is_letter || preempted.contains(&(clock, high)));
                if is_implied {
                    Some(span.without_high()).filter(|span| *span != Span::ALL)
                } else {
                    Some(span)
                }
            });
            preempted.extend(timeout.filter(|_| transition.guard.is_true()));
        }
        Ok(())
    }

    fn deadline(&self, location: &Location, transition: &Transition) -> Result<(usize, i64), Fault> {
        let mut bounds =
            location.invariant.spans().iter().filter_map(|&(clock, span)| Some((clock, span.high()?.0)));
        bounds.find(|&(clock, at)| transition.guard.span(clock) == Span::compared("==", at)).ok_or_else(
            || {
                let kind = if transition.output.is_some() {
                    "an output that follows no letter"
                } else {
                    "an edge without a synchronisation"
                };
                let detail = format!(
                    "{kind} is supported only as a timeout, which an invariant forces at one instant, \
                 as `x <= 5` forces an edge with the guard `x >= 5`"
                );
                Fault::new(transition.line, detail)
            },
        )
    }

    fn check_no_choice(&self, at: usize, leaving: &[&mut Transition]) -> Result<(), Fault> {
        let timeout = &leaving[at];
        self.budget.spend(leaving.len()).map_err(Fault::at(timeout.line))?;
        let mut others = leaving.iter().enumerate().filter(|(other, _)| *other != at).map(|(_, other)| other);
        let Some(other) = others.find(|other| other.guard.overlaps(&timeout.guard)) else { return Ok(()) };
        let detail = format!(
            "this timeout can be taken at the same instant as the edge on line {}; a model has no such choice, \
             so exclude that instant from the other edge's guard",
            other.line
        );
        Err(Fault::new(timeout.line, detail))
    }

    /// The invariant's bounds at which some timeout is always enabled, so that they hold by themselves.
    fn kept_deadlines(
        &self,
        location: &Location,
        leaving: &[&mut Transition],
    ) -> Result<Vec<(usize, i64)>, Fault> {
        let mut kept = Vec::new();
        for &(clock, span) in location.invariant.spans() {
            let Some((at, closed)) = span.high() else { continue };
            let reached = Vec::from_iter(location.invariant.clone().with(clock, Span::compared("==", at)));
            let timeouts = leaving.iter().filter(|edge| edge.letter.is_none()).map(|edge| &edge.guard);
            if closed
                && Constraint::without(reached, timeouts, self.budget)
                    .map_err(Fault::at(location.line))?
                    .is_empty()
            {
                kept.push((clock, at));
            } else if self.has_outputs {
                let detail = format!(
                    "time can stop in `{}`, when `{}` reaches {at} and no timeout is enabled; in a model \
                     with outputs, time must always be able to pass",
                    location.name, self.process.clocks[clock]
                );
                return Err(Fault::new(location.line, detail));
            }
        }
        Ok(kept)
    }
}
