//! Counters as bounded integers. A counter stops at its bounds, where an integer that passes them is an error.

use super::constraint::{Budget, Constraint, Span};
use super::graph::{Edge, Process};
use crate::automata::TooLarge;

impl Process {
    /// Whether the counters can have values that the guard allows.
    pub(super) fn can_count_to(&self, guard: &Constraint) -> bool {
        self.counters.iter().zip(self.clocks.len()..).all(|(counter, variable)| {
            let values = guard.span(variable).and(Span::compared("<=", counter.max));
            !values.is_empty() && values.has_whole_value()
        })
    }

    /// Adds a copy of the edge for each way in which these additions can stop at a bound.
    pub(super) fn add_counting_edge(
        &mut self,
        edge: Edge,
        additions: &[(usize, i32)],
    ) -> Result<(), TooLarge> {
        let mut cases = Vec::from_iter(self.can_count_to(&edge.guard).then_some(edge));
        for &(variable, amount) in additions {
            cases = cases.into_iter().flat_map(|edge| self.with_addition(edge, variable, amount)).collect();
            TooLarge::check(cases.len(), Budget::MAX_CASES, "cases in one guard")?;
        }
        cases.into_iter().try_for_each(|edge| self.add_edge(edge))
    }

    fn with_addition(&self, mut edge: Edge, variable: usize, amount: i32) -> Vec<Edge> {
        let max = self.counters[variable - self.clocks.len()].max.cast_signed();
        if edge.reset.contains(&variable) {
            edge.add.push((variable, amount.clamp(0, max)));
            return vec![edge];
        }
        let (fits, stops, bound) = match amount > 0 {
            true => (Span::compared("<=", max - amount), Span::compared(">", max - amount), max),
            false => (Span::compared(">=", -amount), Span::compared("<", -amount), 0),
        };
        let narrowed =
            |span| edge.guard.clone().with(variable, span).filter(|guard| self.can_count_to(guard));
        let (fitting, stopping) = (narrowed(fits), narrowed(stops));
        let stopped = stopping.map(|guard| {
            let (reset, add) =
                ([&edge.reset[..], &[variable]].concat(), [&edge.add[..], &[(variable, bound)]].concat());
            Edge { guard, reset, add, ..edge }
        });
        edge.add.push((variable, amount));
        match stopped {
            Some(stopped) => {
                fitting.map(|guard| Edge { guard, ..edge }).into_iter().chain([stopped]).collect()
            }
            None => vec![edge],
        }
    }
}
