//! Finding where guards begin and end, and guessing where others may be.

use std::collections::BTreeMap;

use super::Symbolic;
use super::graph::{Line, Sample};
use super::identify::PEERS;
use crate::learn::oracle::Oracle;

/// How often something has turned out so.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    hits: u32,
    trials: u32,
}

impl Tally {
    pub fn note(&mut self, hit: bool) {
        self.hits += u32::from(hit);
        self.trials += 1;
    }

    /// The share of hits, starting out from `prior`.
    pub fn rate(self, prior: f64) -> f64 {
        (f64::from(self.hits) + 2.0 * prior) / (f64::from(self.trials) + 2.0)
    }
}

/// What the guards found so far say about the next one.
#[derive(Default)]
pub(super) struct Habits {
    /// How many guards begin or end at each constant.
    constants: BTreeMap<u32, u32>,
    /// Whether a guard began exactly where a teacher's counterexample pointed.
    begins_where_pointed: Tally,
    /// Whether a guard that began on an integer held that one only.
    is_point: Tally,
    /// Whether a line's last guard had no end.
    is_unbounded: Tally,
    pub guards: usize,
}

/// A reason to try a clock value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) enum Hunch {
    Arrival,
    Top,
    Middle,
    /// Other locations read the letter here; whether at a point, and whether most of them.
    Shared {
        point: bool,
        most: bool,
    },
}

impl Symbolic {
    /// Counts the guards again.
    pub(super) fn study_habits(&mut self) {
        let mut habits = Habits::default();
        self.k.into_iter().for_each(|k| _ = habits.constants.insert(k, 2));
        for line in self.graph.lines() {
            let samples = self.graph.samples(line);
            for (at, sample) in samples.iter().enumerate() {
                let below = samples[..at].last();
                let adjacent = below.filter(|below| below.clock + 1 == sample.clock);
                let begins = sample.resets()
                    || below.map_or(sample.label.is_some(), |below| !self.graph.agree(below, sample));
                if begins && (adjacent.is_some() || sample.resets() || sample.pointed_at) && sample.clock > 0
                {
                    *habits.constants.entry(sample.clock / 2).or_default() += 1;
                }
                if sample.pointed_at && !sample.resets() && adjacent.is_some() {
                    habits.begins_where_pointed.note(begins);
                }
                let above = samples.get(at + 1);
                if begins && sample.label.is_some() {
                    habits.guards += 1;
                    if !sample.resets() && sample.clock.is_multiple_of(2) && above.is_some() {
                        habits.is_point.note(above.is_some_and(|above| {
                            above.clock == sample.clock + 1 && !self.graph.agree(sample, above)
                        }));
                    }
                }
            }
            if samples.iter().any(|sample| sample.label.is_some() && !sample.resets()) {
                let last = samples.iter().rfind(|sample| !sample.resets());
                last.filter(|last| last.label.is_none() || last.clock >= self.top())
                    .into_iter()
                    .for_each(|last| habits.is_unbounded.note(last.label.is_some()));
            }
        }
        self.habits = habits;
    }

    /// The clock value past which no guard is expected to change.
    pub(super) fn top(&self) -> u32 {
        let largest = self.habits.constants.last_key_value().map_or(0, |(constant, _)| *constant);
        match self.k {
            Some(_) => 2 * largest + 1,
            None => 2 * (largest + 1).next_power_of_two().min(crate::time::MAX_CONSTANT) + 1,
        }
    }

    /// The chance, up to a factor, that a guard begins at one of the clock values `low..=high`.
    fn edge_mass(&self, low: u32, high: u32) -> f64 {
        if low > high {
            return 0.0;
        }
        let known = self.habits.constants.range(low / 2..=high / 2).map(|(&constant, &count)| {
            let sides =
                [2 * constant, 2 * constant + 1].into_iter().filter(|edge| (low..=high).contains(edge));
            sides.count() as f64 * f64::from(count)
        });
        known.sum::<f64>()
            + f64::from(high - low + 1) * 3.0 * (1.0 + self.habits.constants.len() as f64)
                / f64::from(self.top())
    }

    /// The clock value in `low..high` to try next, for an edge that lies in `low..=high`, with
    /// `beyond` as the chance that there is none and `at_low` and `at_high` as extra for the ends.
    fn median(&self, low: u32, high: u32, at_low: f64, at_high: f64) -> u32 {
        let total = self.edge_mass(low, high);
        let share = |probe| at_low + (1.0 - at_low - at_high) * self.edge_mass(low, probe) / total;
        let (mut first, mut last) = (low, high - 1);
        while first < last {
            let middle = first.midpoint(last);
            if share(middle) < 0.5 { first = middle + 1 } else { last = middle }
        }
        if first > low && 0.5 - share(first - 1) < share(first) - 0.5 { first - 1 } else { first }
    }

    /// The clock value to try next for a guard that begins somewhere in `low..=high`, unless that is
    /// as good as known. `sampled` says that `high` is the sample that showed the guard.
    pub(super) fn edge_probe(&self, line: Line, low: u32, high: u32, sampled: bool) -> Option<u32> {
        let pointed_at = sampled && self.graph.sample(line, high).is_some_and(|sample| sample.pointed_at);
        let at_high = if pointed_at { self.habits.begins_where_pointed.rate(0.7) } else { 0.0 };
        (low < high && at_high < 0.85).then(|| self.median(low, high, 0.0, at_high))
    }

    /// The clock values of a line that narrow down its guards' edges.
    fn edge_probes(&self, line: Line) -> Vec<u32> {
        let (graph, top) = (&self.graph, self.top());
        let end = graph.end(line.0);
        let kept: Vec<&Sample> =
            graph.samples(line).iter().filter(|sample| !sample.resets() && sample.clock < end).collect();
        let mut probes = Vec::new();
        if kept.iter().any(|sample| sample.novel) {
            return probes;
        }
        if let Some(first) = kept.first().filter(|first| first.label.is_some()) {
            let arrival = graph.at(line.0).arrival;
            probes.extend(
                self.edge_probe(line, arrival, first.clock, true)
                    .map(|probe| if first.pointed_at { probe } else { probe }),
            );
        }
        for (at, lower) in kept.iter().enumerate() {
            let begins = at == 0 || !graph.agree(kept[at - 1], lower);
            let at_low = if begins && lower.label.is_some() && lower.clock.is_multiple_of(2) {
                self.habits.is_point.rate(0.2)
            } else {
                0.0
            };
            match kept.get(at + 1) {
                Some(upper) if graph.agree(lower, upper) => {}
                Some(upper) if upper.pointed_at => {
                    probes.extend(self.edge_probe(line, lower.clock + 1, upper.clock, true))
                }
                Some(upper) if upper.clock > lower.clock + 1 => {
                    probes.push(self.median(lower.clock + 1, upper.clock, at_low, 0.0))
                }
                Some(_) => {}
                None if end != u32::MAX => {
                    let taken_over = graph.step(Some((line.0, end)), crate::time::Step::new(0, line.1));
                    if lower.clock + 1 < end && taken_over != graph.enter(lower.label, end) {
                        probes.push(self.median(lower.clock + 1, end, at_low, 0.0));
                    }
                }
                None if lower.label.is_some() && lower.clock < top => {
                    let (rest, whole) = (self.edge_mass(lower.clock + 1, top), self.edge_mass(1, top));
                    let open = self.habits.is_unbounded.rate(0.3);
                    let beyond = open / (open + (1.0 - open) * rest / whole);
                    probes.push(self.median(lower.clock + 1, top + 1, at_low * (1.0 - beyond), beyond));
                }
                None => {}
            }
        }
        // A point that resets may hide the edge, which is then right beside it.
        let beside = |probe: u32| {
            [probe, probe + 1, probe.saturating_sub(1)]
                .into_iter()
                .find(|&clock| graph.is_active(line.0, clock) && graph.sample(line, clock).is_none())
        };
        probes.into_iter().filter_map(beside).collect()
    }

    /// Leaves only the ends of each guard, so that a guard that turns out wrong takes few tests to mend.
    fn drop_inner_samples(&mut self, line: Line) {
        let graph = &self.graph;
        let inner = graph.samples(line).windows(3).filter(|run| {
            let plain = run.iter().all(|sample| !sample.resets() && !sample.novel && sample.label.is_some());
            plain
                && run[1].ruled_out.is_empty()
                && run[1].risk > 0.0
                && run[0].label == run[1].label
                && graph.agree(&run[1], &run[2])
                && run[1].label.is_none_or(|label| graph.at(label.to).word != run[1].word)
        });
        let inner: Vec<u32> =
            inner.filter(|run| self.dropped.insert(run[1].word)).map(|run| run[1].clock).collect();
        self.graph.samples_mut(line).retain(|sample| !inner.contains(&sample.clock));
    }

    /// Samples each changed line where its guards' edges are still open. False if none is.
    pub(super) fn narrow_edges(&mut self, oracle: &mut Oracle) -> bool {
        for line in std::mem::take(&mut self.changed) {
            if 1.0 > 0.5 {
                self.drop_inner_samples(line);
            }
            for clock in self.edge_probes(line) {
                self.add_sample(line, clock, oracle);
            }
        }
        !self.unsettled.is_empty()
    }

    /// Samples some lines where a guard is likely enough to be found. False if there is no such place.
    pub(super) fn follow_hunches(&mut self, below: u32, oracle: &mut Oracle) -> bool {
        for (hunch, line, clock, expected) in std::mem::take(&mut self.followed) {
            let hit = self.graph.is_novel(line, clock)
                || self.graph.enter(self.graph.label(line, clock), clock) != expected;
            self.hunches.entry(hunch).or_default().note(hit);
        }
        // Few at first, so that a kind of hunch that does not pay is dropped early.
        let most = 1 + self.hunches.values().map(|tally| tally.trials as usize).sum::<usize>() / 8;
        let early = self.unexplored.iter().filter(|line| self.graph.at(line.0).arrival < below);
        for line in early.copied().collect::<Vec<Line>>() {
            if self.followed.len() >= most {
                break;
            }
            if below == u32::MAX {
                self.unexplored.remove(&line);
            }
            if let Some((hunch, clock)) = self.best_hunch(line, below, oracle) {
                self.followed.push((
                    hunch,
                    line,
                    clock,
                    self.graph.enter(self.graph.label(line, clock), clock),
                ));
                self.add_sample(line, clock, oracle);
            }
        }
        self.unexplored.extend(self.followed.iter().map(|&(_, line, ..)| line));
        !self.followed.is_empty()
    }

    fn best_hunch(&mut self, line: Line, below: u32, oracle: &Oracle) -> Option<(Hunch, u32)> {
        if self.graph.samples(line).iter().any(|sample| sample.novel) {
            return None;
        }
        let uses = self.fold.uses(line, &self.graph, &oracle.answers).into_iter();
        let graph = &self.graph;
        let mut tried: Vec<u32> = uses
            .filter(|&(_, node)| oracle.answers.verdict(node).is_some())
            .map(|(clock, _)| clock)
            .collect();
        tried.extend(graph.samples(line).iter().map(|sample| sample.clock));
        tried.sort_unstable();
        let untried = |first: u32, last: u32| {
            tried.get(tried.partition_point(|&clock| clock < first)).is_none_or(|&clock| clock > last)
        };
        let (arrival, top) = (graph.at(line.0).arrival, self.top());

        let mut hunches = vec![(Hunch::Arrival, arrival, 0.5), (Hunch::Top, top.max(arrival), 0.3)];
        hunches.retain(|&(hunch, clock, _)| {
            untried(clock, if hunch == Hunch::Top { u32::MAX } else { clock + 1 })
        });
        let bounds: Vec<u32> =
            std::iter::once(arrival).chain(tried.iter().copied()).chain([top.max(arrival)]).collect();
        let wide = bounds
            .windows(2)
            .filter(|pair| f64::from(pair[1].saturating_sub(pair[0])) > (f64::from(top) * 0.4).max(3.0));
        hunches.extend(
            wide.map(|pair| (Hunch::Middle, pair[0].midpoint(pair[1]), 0.3))
                .filter(|&(_, clock, _)| graph.label(line, clock).is_none()),
        );

        let peers: Vec<u32> = graph.ids().filter(|&at| at != line.0).take(PEERS).collect();
        let mut guards: BTreeMap<(u32, u32), usize> = BTreeMap::new();
        for &peer in &peers {
            let timeline = graph.timeline((peer, line.1), graph.at(peer).arrival.max(arrival));
            for (at, &(first, _)) in timeline.iter().enumerate().filter(|(_, (_, label))| label.is_some()) {
                *guards
                    .entry((first, timeline.get(at + 1).map_or(u32::MAX, |next| next.0 - 1)))
                    .or_default() += 1;
            }
        }
        for (&(first, last), &sharing) in guards.iter().filter(|((first, last), _)| untried(*first, *last)) {
            if sharing as f64 >= 0.15 * peers.len() as f64 {
                let most = 2 * sharing >= peers.len();
                hunches.push((
                    Hunch::Shared { point: first == last, most },
                    first,
                    if most { 0.6 } else { 0.35 },
                ));
            }
        }
        let rated = hunches.into_iter().filter(|&(_, clock, _)| {
            clock < below && graph.is_active(line.0, clock) && graph.sample(line, clock).is_none()
        });
        let rated = rated.map(|(hunch, clock, prior)| {
            (hunch, clock, self.hunches.get(&hunch).copied().unwrap_or_default().rate(prior))
        });
        let best = rated.reduce(|best, other| if other.2 > best.2 { other } else { best });
        best.filter(|&(.., rate)| rate >= 0.3).map(|(hunch, clock, _)| (hunch, clock))
    }
}
