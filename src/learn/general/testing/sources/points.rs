//! Each transition and each side of each boundary, followed by what would show a small fault in it.

use std::collections::{BTreeMap, VecDeque};

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::source::Source;
use crate::budget::{self, Memory};
use crate::learn::general::Coverage;
use crate::learn::general::testing::access::{Effort, Goal};
use crate::learn::general::testing::context::Context;
use crate::learn::general::testing::machine::{Bounds, Configuration, Machine, Span, Step, Ticks, UNIT};
use crate::learn::general::testing::walk::{Timing, Walk};
use crate::time::Letter;

/// The most other locations that one transition's target is told from in one pass.
const MOST_TARGETS: usize = 48;
/// A point is given up after this many visits that test none of its faults.
const MOST_FAILED_VISITS: u32 = 3;
/// A word ends once this many points could not be reached from it.
const MOST_MISSES: usize = 6;
/// An estimate of what a point takes, with its task and the goals that other sources make of it.
const POINT_BYTES: usize = 320;

/// How the system might differ from the hypothesis at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    /// It acts as the hypothesis would with this clock at the value just across a boundary.
    Boundary { clock: usize, across: Ticks },
    /// It resets this clock and the hypothesis does not, or the other way round.
    Reset(usize),
    /// It enters this location.
    Target(usize),
    /// It enters this location, and resets the clocks if the hypothesis does not, or the other way round.
    TargetAndReset(usize),
}

struct Point {
    goal: Goal,
    /// The boundaries that it lies beside.
    boundaries: Vec<Fault>,
    /// Whether its target and its resets are tested here, rather than at another point.
    is_typical: bool,
    /// See [`Roles::is_closed_end`].
    is_closed_end: bool,
    was_tried: bool,
}

/// A point, with the faults that no word of this pass has tested yet.
struct Task {
    point: usize,
    faults: Option<Vec<Fault>>,
    failed_visits: u32,
}

pub(in crate::learn::general::testing) struct Points {
    points: Vec<Point>,
    tasks: VecDeque<Task>,
    passes: u32,
    unreachable: u64,
    _memory: Memory,
}

impl Points {
    pub fn of(context: &Context) -> Self {
        let machine = context.machine;
        // Each side of each bound is a point with a copy of the guard.
        let of_guard = |bounds: usize| (1 + 4 * bounds) * (POINT_BYTES + bounds * size_of::<(usize, Span)>());
        let of_guards: usize =
            machine.transitions.iter().map(|transition| of_guard(transition.guard.len())).sum();
        let _memory = Memory::of(machine.locations() * machine.letters * POINT_BYTES + of_guards);
        Self { points: points_of(machine), tasks: VecDeque::new(), passes: 0, unreachable: 0, _memory }
    }

    pub fn count(&self) -> usize {
        self.points.len()
    }

    fn begin_pass(&mut self, random: &mut ChaCha8Rng) {
        let open = (0..self.points.len()).filter(|&at| self.passes == 0 || self.points[at].was_tried);
        self.tasks = open.map(|point| Task { point, faults: None, failed_visits: 0 }).collect();
        self.tasks.make_contiguous().shuffle(random);
        self.passes += 1;
    }

    /// Goes to a boundary that shows whether the last step has reset a clock, however many steps that takes. A
    /// separating sequence is too short to reach a session's absolute limit, for which its idle timer must be kept alive.
    fn read_distant_clock(&self, faults: &[Fault], before: &Configuration, walk: &mut Walk) {
        let has_run = |fault: &&Fault| matches!(fault, Fault::Reset(clock) if before.clocks[*clock] > 0);
        let Some(&Fault::Reset(clock)) = faults.iter().find(has_run) else { return };
        // A system that resets a clock which the hypothesis keeps is still below the boundary, and the other way round.
        let is_kept = walk.configuration().clocks[clock] > 0;
        let shows = |point: &&Point| {
            point.goal.bounds.iter().filter(|(bounded, _)| *bounded == clock).any(|(_, span)| {
                let is_across = |fault: &Fault| matches!(*fault, Fault::Boundary { clock: read, across } if read == clock && (across < span.low) == is_kept);
                point.boundaries.iter().any(is_across)
            })
        };
        budget::spend(self.points.len());
        let beside: Vec<&Point> = self.points.iter().filter(shows).collect();
        if let Some(step) =
            beside.choose(&mut walk.random).and_then(|point| walk.approach(&point.goal, Effort::Thorough))
        {
            walk.take(step);
        }
    }

    /// Takes the point's step and tests for some of its faults. Gives the task back if others are left.
    fn visit(&mut self, mut task: Task, step: Step, walk: &mut Walk) -> Option<Task> {
        let point = &mut self.points[task.point];
        point.was_tried = true;
        let mut before = walk.configuration().clone();
        before.wait(step.delay);
        walk.take(step);
        let mut faults = task.faults.take().unwrap_or_else(|| point.faults(walk));
        let mutants: Vec<_> = faults.iter().map(|fault| fault.mutant(&before, step.letter, walk)).collect();
        let (count, mut distinguished) = (faults.len(), walk.distinguish(mutants).into_iter());
        faults.retain(|_| distinguished.next() == Some(false));
        if faults.len() == count {
            task.failed_visits += 1;
            self.read_distant_clock(&faults, &before, walk);
        }
        faults.shuffle(&mut walk.random);
        (!faults.is_empty() && task.failed_visits < MOST_FAILED_VISITS)
            .then_some(Task { faults: Some(faults), ..task })
    }
}

impl Source for Points {
    fn write(&mut self, walk: &mut Walk) {
        if self.tasks.is_empty() {
            self.begin_pass(&mut walk.random);
        }
        let mut missed = Vec::new();
        while walk.has_room() && missed.len() < MOST_MISSES {
            let Some(task) = self.tasks.pop_front() else { break };
            let goal = &self.points[task.point].goal;
            if !walk.context.access.is_reachable(goal, Effort::Thorough) {
                // A point that lies behind too many timeouts may well be reachable, and so counts as untried.
                self.unreachable += u64::from(!walk.context.access.has_met_limit.get());
                continue;
            }
            // A reset shows only on a clock that has run for a while, but not so long that another has run out.
            match task.failed_visits {
                0 => {}
                1 => walk.timing = Timing::Varied,
                _ => walk.timing = Timing::Steady(UNIT),
            }
            match walk.approach(goal, Effort::Thorough) {
                Some(step) => {
                    let rest = self.visit(task, step, walk);
                    self.tasks.extend(rest);
                }
                None if walk.is_at_start() => {}
                None => missed.push(task),
            }
        }
        missed.into_iter().rev().for_each(|task| self.tasks.push_front(task));
    }

    fn has_required_words(&self) -> bool {
        self.passes == 0 || (self.passes == 1 && !self.tasks.is_empty())
    }

    fn report(&self, coverage: &mut Coverage) {
        coverage.points = self.points.len() as u64 - self.unreachable;
        coverage.points_tried = self.points.iter().filter(|point| point.was_tried).count() as u64;
    }
}

impl Point {
    /// The faults to look for, once the walk has taken the point's step. The likeliest come first.
    fn faults(&self, walk: &mut Walk) -> Vec<Fault> {
        let (machine, entered) = (walk.machine, walk.configuration().location);
        let mut faults = self.boundaries.clone();
        if self.is_typical {
            faults.extend(machine.active_clocks(entered).map(|(clock, _)| Fault::Reset(clock)));
            let mut targets: Vec<usize> =
                (0..machine.locations()).filter(|&location| location != entered).collect();
            budget::spend(targets.len());
            targets.shuffle(&mut walk.random);
            targets.truncate(MOST_TARGETS);
            if !machine.has_outputs && !walk.has_rejected() {
                targets.insert(0, machine.rejected);
            }
            faults.extend(targets.iter().copied().map(Fault::Target));
            if self.is_closed_end {
                faults.extend(targets.into_iter().map(Fault::TargetAndReset));
            }
        }
        faults
    }
}

impl Fault {
    /// The configuration that a system with this fault is in after the walk's last step, and whether that step
    /// has shown the fault. `before` is the configuration at the end of the step's delay.
    fn mutant(
        self,
        before: &Configuration,
        letter: Option<Letter>,
        walk: &mut Walk,
    ) -> (Configuration, bool) {
        let (machine, step) = (walk.machine, Step { delay: 0, letter });
        match self {
            Self::Target(location) => {
                let (mut mutant, is_distinguished) = walk.with_location(location);
                if walk.has_rejected() && walk.random.random_bool(0.5) {
                    mutant.clocks.fill(0);
                }
                (mutant, is_distinguished)
            }
            Self::TargetAndReset(location) => {
                let (mut mutant, is_distinguished) = walk.with_location(location);
                for (value, &earlier) in mutant.clocks.iter_mut().zip(&before.clocks).take(machine.idle_clock)
                {
                    *value = if *value == 0 { earlier } else { 0 };
                }
                (mutant, is_distinguished)
            }
            Self::Reset(clock) => {
                let mut mutant = walk.configuration().clone();
                mutant.clocks[clock] = if mutant.clocks[clock] == 0 { before.clocks[clock] } else { 0 };
                (mutant, false)
            }
            Self::Boundary { clock, across } => {
                let (mut expected, mut mutant) = (before.clone(), before.clone());
                mutant.clocks[clock] = across;
                let shown = [&mut expected, &mut mutant]
                    .map(|configuration| machine.take(configuration, step).map(|effect| effect.shown));
                if letter.is_some() && mutant.clocks[clock] == across {
                    mutant.clocks[clock] = before.clocks[clock];
                }
                (mutant, shown[0] != shown[1])
            }
        }
    }
}

/// What one goal stands for.
#[derive(Default)]
struct Roles {
    boundaries: Vec<Fault>,
    /// Whether it is a whole transition, or a letter that has none.
    is_whole: bool,
    /// Whether it lies within a transition.
    is_within: bool,
    /// Whether it is a whole clock value at the end of a guard. The system may have a point guard there,
    /// which the hypothesis has merged with the transition beside it.
    is_closed_end: bool,
}

fn points_of(machine: &Machine) -> Vec<Point> {
    let mut found: BTreeMap<Goal, Roles> = BTreeMap::new();
    for location in 0..machine.locations() {
        let unread = (0..machine.letters)
            .map(Letter::at)
            .filter(|&letter| machine.on(location, Some(letter)).is_empty());
        unread.for_each(|letter| found.entry(Goal::any_time(location, letter)).or_default().is_whole = true);
    }
    for transition in &machine.transitions {
        found.entry(Goal::of(transition)).or_default().is_whole = true;
        for (at, &(clock, span)) in transition.guard.iter().enumerate() {
            let low = (span.low > 0).then(|| (span.low, span.low - machine.resolution));
            // A timeout's instant has nothing after it.
            let has_end = !span.is_unbounded() && (transition.letter.is_some() || at > 0);
            for (inside, outside) in
                low.into_iter().chain(has_end.then_some((span.high, span.high + machine.resolution)))
            {
                for (value, across) in [(inside, outside), (outside, inside)] {
                    budget::spend(8 + transition.guard.len());
                    let mut bounds: Bounds = transition.guard.clone();
                    bounds[at].1 = region_of(value, machine.resolution);
                    let entry = found.entry(Goal { bounds, ..Goal::of(transition) }).or_default();
                    entry.is_within |= value == inside || transition.letter.is_none();
                    entry.is_closed_end |= value.is_multiple_of(UNIT) && transition.letter.is_some();
                    if !entry.boundaries.contains(&Fault::Boundary { clock, across }) {
                        entry.boundaries.push(Fault::Boundary { clock, across });
                    }
                }
            }
        }
    }
    let point = |(goal, Roles { boundaries, is_whole, is_within, is_closed_end })| Point {
        goal,
        boundaries,
        is_typical: is_whole || !is_within || is_closed_end,
        is_closed_end,
        was_tried: false,
    };
    found.into_iter().map(point).collect()
}

/// The clock values that no guard can tell from this one.
fn region_of(value: Ticks, resolution: Ticks) -> Span {
    match value % UNIT {
        0 => Span::point(value),
        fraction => Span { low: value - fraction + resolution, high: value - fraction + UNIT - resolution },
    }
}
