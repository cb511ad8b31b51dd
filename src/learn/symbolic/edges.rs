//! Finding where guards begin and end.

use super::Symbolic;
use super::experiment::separate;
use super::graph::{Line, Sample};
use crate::learn::oracle::Oracle;
use crate::time::Step;

/// Most teachers give shortest counterexamples, which lie on a guard's lower edge. That is taken on trust
/// until this teacher's turn out to do so less often.
const TRUST_IN_POINTING: f64 = 0.75;
const POINT_GUARDS: f64 = 0.28;
const UNBOUNDED_GUARDS: f64 = 0.37;

impl Symbolic {
    /// Samples each changed line where its guards' edges are still open. False if none is.
    pub(super) fn narrow_edges(&mut self, oracle: &mut Oracle) -> bool {
        for line in std::mem::take(&mut self.agenda.changed) {
            self.drop_inner_samples(line);
            for clock in self.edge_probes(line) {
                self.add_sample(line, clock, oracle);
            }
        }
        !self.agenda.unsettled.is_empty()
    }

    /// Leaves only the ends of each guard, so that a guard that turns out wrong takes few tests to mend.
    fn drop_inner_samples(&mut self, line: Line) {
        let graph = &self.graph;
        let inner = graph.samples(line).windows(3).filter(|run| {
            run.iter().all(|sample| sample.label.is_some() && !sample.is_point())
                && run[0].label == run[1].label
                && graph.agree(&run[1], &run[2])
                && run[1].ruled_out.is_empty()
                && !graph.is_founding(&run[1])
        });
        let inner: Vec<u32> =
            inner.filter(|run| self.agenda.dropped.insert(run[1].word)).map(|run| run[1].clock).collect();
        self.graph.samples_mut(line).retain(|sample| !inner.contains(&sample.clock));
    }

    /// The clock values of a line that narrow down its guards' edges.
    fn edge_probes(&self, line: Line) -> Vec<u32> {
        let graph = &self.graph;
        let stretches = graph
            .samples(line)
            .iter()
            .filter(|sample| !sample.is_point() && sample.clock < graph.end(line.0));
        let stretches: Vec<&Sample> = stretches.collect();
        if stretches.iter().any(|sample| sample.novel) {
            return Vec::new();
        }
        let first = stretches.first().filter(|first| first.label.is_some());
        let lowest = first.and_then(|first| self.edge_probe(line, graph.at(line.0).arrival, first.clock));
        let others = stretches.iter().enumerate().filter_map(|(at, lower)| {
            let begins = at == 0 || !graph.agree(stretches[at - 1], lower);
            let may_be_point = begins && lower.label.is_some() && lower.clock.is_multiple_of(2);
            let ends_at_once = if may_be_point { self.habits.is_point.rate(POINT_GUARDS) } else { 0.0 };
            match stretches.get(at + 1) {
                Some(upper) if upper.clock == lower.clock + 1 || self.look_alike(lower, upper) => None,
                Some(upper) if upper.pointed_at => self.edge_probe(line, lower.clock + 1, upper.clock),
                Some(upper) => Some(self.median(lower.clock + 1, upper.clock, ends_at_once, 0.0)),
                None => self.probe_past(line, lower, ends_at_once),
            }
        });
        // A point may hide the edge, which is then right beside it.
        let is_free = |&clock: &u32| graph.is_active(line.0, clock) && graph.sample(line, clock).is_none();
        let beside = |probe: u32| [probe, probe + 1, probe.saturating_sub(1)].into_iter().find(is_free);
        lowest.into_iter().chain(others).filter_map(beside).collect()
    }

    /// Whether nothing is known that would tell two labels apart at the upper one's clock value.
    fn look_alike(&self, lower: &Sample, upper: &Sample) -> bool {
        let graph = &self.graph;
        let [one, other] = [lower, upper].map(|sample| graph.enter(sample.label, upper.clock));
        one == other
            || (upper.ruled_out.is_empty()
                && graph.accepts(one) == graph.accepts(other)
                && separate(graph, one, other, 1.0).is_none())
    }

    /// The clock value to try for the end of a line's last guard.
    fn probe_past(&self, line: Line, last: &Sample, ends_at_once: f64) -> Option<u32> {
        let (end, top) = (self.graph.end(line.0), self.habits.top());
        if self.graph.at(line.0).link.is_some() {
            let taken_over = self.graph.step(Some((line.0, end)), Step::new(0, line.1));
            let is_open = last.clock + 1 < end && taken_over != self.graph.enter(last.label, end);
            return is_open.then(|| self.median(last.clock + 1, end, ends_at_once, 0.0));
        }
        (last.label.is_some() && last.clock < top).then(|| {
            let ahead = self.habits.edge_mass(last.clock + 1, top) / self.habits.edge_mass(1, top);
            let unbounded = self.habits.is_unbounded.rate(UNBOUNDED_GUARDS);
            let never = unbounded / (unbounded + (1.0 - unbounded) * ahead);
            self.median(last.clock + 1, top + 1, ends_at_once * (1.0 - never), never)
        })
    }

    /// The clock value to try next for a guard that begins somewhere in `low..=high`, unless that is as
    /// good as known.
    pub(super) fn edge_probe(&self, line: Line, low: u32, high: u32) -> Option<u32> {
        let pointed_at = self.graph.sample(line, high).is_some_and(|sample| sample.pointed_at);
        let at_high = if pointed_at { self.habits.begins_where_pointed.rate(TRUST_IN_POINTING) } else { 0.0 };
        (low < high && at_high < TRUST_IN_POINTING).then(|| self.median(low, high, 0.0, at_high))
    }

    /// The clock value in `low..high` that best halves the chances for an edge in `low..=high`, given
    /// extra chances for the two ends.
    fn median(&self, low: u32, high: u32, at_low: f64, at_high: f64) -> u32 {
        let total = self.habits.edge_mass(low, high);
        let share = |probe| at_low + (1.0 - at_low - at_high) * self.habits.edge_mass(low, probe) / total;
        let (mut first, mut last) = (low, high - 1);
        while first < last {
            let middle = first.midpoint(last);
            if share(middle) < 0.5 { first = middle + 1 } else { last = middle }
        }
        if first > low && 0.5 - share(first - 1) < share(first) - 0.5 { first - 1 } else { first }
    }
}
