//! From registers, which edges copy, to clocks, which edges can only reset.

use rustc_hash::FxHashMap;

use super::edge::{EdgeId, Label, LocationId, Source, Trigger};
use super::hypothesis::Hypothesis;
use crate::automata::general::{self, Automaton};
use crate::automata::{Interval, State};
use crate::budget::{self, Memory};
use crate::learn::general::observations::{Grid, NEVER, Observations, Output, System, Time};
use crate::learn::general::{Failure, Settings, diagnosis};

/// The most locations that unfolding may make of each one.
const MOST_COPIES: usize = 200;

/// Why a hypothesis has no automaton within the limits.
enum TooLarge {
    Clocks,
    Constant,
}

/// A location of the automaton: one of the hypothesis, and for each register the clocks that show its age.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Placement {
    location: LocationId,
    clocks: Vec<Vec<usize>>,
}

/// For each clock and location, the register whose age the clock shows there.
type Allocation = Vec<Vec<Option<usize>>>;

/// Gives each register that is read a clock, and follows that clock back to where it is reset. None if
/// that leads to two registers of one location, as when they take turns.
fn allocate(hypothesis: &Hypothesis) -> Option<Allocation> {
    let mut entering = vec![Vec::new(); hypothesis.location_slots()];
    hypothesis.edges().for_each(|edge| entering[hypothesis[edge].label.target.index()].push(edge));
    let mut allocation = Allocation::new();
    let registers = hypothesis
        .locations()
        .flat_map(|at| (0..hypothesis[at].registers).map(move |register| (at, register)));
    let (mut histories, mut memory) = (Vec::new(), Memory::default());
    for (location, register) in registers
        .filter(|&(at, register)| hypothesis.leaving(at).any(|edge| hypothesis[edge].reads(register)))
    {
        let (mut history, mut open) = (FxHashMap::default(), vec![(location, register)]);
        while let Some((location, register)) = open.pop() {
            match history.insert(location, register) {
                Some(other) if other != register => return None,
                Some(_) => {}
                None => open.extend(entering[location.index()].iter().filter_map(|&edge| {
                    Some((hypothesis[edge].source, hypothesis[edge].label.sources[register].register()?))
                })),
            }
        }
        budget::spend(history.len());
        memory.add(history.capacity() * 24);
        histories.push(history);
    }
    histories.sort_by_key(|history| std::cmp::Reverse(history.len()));
    while !histories.is_empty() {
        // The history that overlaps most with a clock's goes first, so that the clock keeps its meaning.
        let overlap = |history: &FxHashMap<LocationId, usize>, clock: &Vec<Option<usize>>| {
            budget::spend(history.len());
            let shown = history.iter().filter_map(|(at, register)| Some(clock[at.index()]? == *register));
            shown.map(|is_same| is_same.then_some(1)).sum::<Option<usize>>()
        };
        let best = |history| {
            (0..allocation.len())
                .rev()
                .filter_map(|at| Some((overlap(history, &allocation[at])?, at)))
                .max_by_key(|found| found.0)
        };
        let next =
            histories.iter().position(|history| best(history).is_none_or(|found| found.0 > 0)).unwrap_or(0);
        let clock = best(&histories[next]).map_or(allocation.len(), |found| found.1);
        allocation.resize(allocation.len().max(clock + 1), vec![None; hypothesis.location_slots()]);
        histories
            .remove(next)
            .into_iter()
            .for_each(|(at, register)| allocation[clock][at.index()] = Some(register));
    }
    Some(allocation)
}

/// Where an edge leads from a placement. Without an allocation, a register takes over the clock that it
/// copies, so one location may get several placements.
fn follow(
    hypothesis: &Hypothesis,
    from: &[Vec<usize>],
    label: &Label,
    allocation: Option<&Allocation>,
    known: &[Placement],
) -> Placement {
    let (location, sources) = (label.target, &label.sources[..hypothesis[label.target].registers]);
    if let Some(allocation) = allocation {
        let clocks = |register| {
            (0..allocation.len()).filter(|&at| allocation[at][location.index()] == Some(register)).collect()
        };
        return Placement { location, clocks: (0..sources.len()).map(clocks).collect() };
    }
    budget::spend(known.len() / 4);
    let kept: Vec<usize> =
        sources.iter().filter_map(|source| source.register()).flat_map(|at| from[at].clone()).collect();
    let fits = |other: &&Placement| {
        let fits = |(source, clocks): (&Source, &Vec<usize>)| match source.register() {
            Some(register) => clocks.iter().all(|clock| from[register].contains(clock)),
            None => clocks.iter().all(|clock| {
                sources
                    .iter()
                    .zip(&other.clocks)
                    .all(|(from, used)| *from == Source::Now || !used.contains(clock))
            }),
        };
        other.location == location && sources.iter().zip(&other.clocks).all(fits)
    };
    known.iter().find(fits).cloned().unwrap_or_else(|| {
        let mut free = (0..).filter(|clock| !kept.contains(clock));
        let clocks = sources.iter().map(|source| {
            source.register().map_or_else(|| free.next().into_iter().collect(), |at| from[at].clone())
        });
        Placement { location, clocks: clocks.collect() }
    })
}

fn constant(ticks: Time, grid: Grid) -> Result<u32, TooLarge> {
    u32::try_from(grid.floor(ticks))
        .ok()
        .filter(|&units| units <= Automaton::MAX_CONSTANT)
        .ok_or(TooLarge::Constant)
}

/// With whole delays, `x ≤ 4` is written `x < 5`.
fn interval((low, high): (Time, Time), grid: Grid) -> Result<Option<Interval>, TooLarge> {
    let first = 2 * constant(low, grid)? + u32::from(grid.fraction(low) > 0);
    let last = if high == NEVER {
        u32::MAX
    } else {
        2 * constant(high + 1, grid)? - u32::from(grid.fraction(high + 1) == 0)
    };
    Ok(Interval::from_ticks(first, last))
}

/// The edge's guard on clocks. None if registers that share a clock make it impossible.
fn guard(
    ranges: &[(Time, Time)],
    clocks: &[Vec<usize>],
    grid: Grid,
) -> Result<Option<Vec<(usize, Interval)>>, TooLarge> {
    let mut merged = std::collections::BTreeMap::new();
    for (range, clock) in
        ranges.iter().zip(clocks).filter_map(|(range, clocks)| Some((range, *clocks.first()?)))
    {
        let known = merged.entry(clock).or_insert((0, NEVER));
        *known = (range.0.max(known.0), range.1.min(known.1));
    }
    let bounded = merged.into_iter().filter(|(_, range)| *range != (0, NEVER));
    bounded.map(|(clock, range)| Ok(interval(range, grid)?.map(|interval| (clock, interval)))).collect()
}

/// The model that a hypothesis stands for, or the limit that it passes.
pub(crate) fn export(hypothesis: &Hypothesis, system: &System) -> Result<Automaton, Failure> {
    automaton(hypothesis, system.observations, system.oracle.settings).map_err(|excess| match excess {
        TooLarge::Clocks => diagnosis::too_many_clocks(hypothesis, system.oracle.settings),
        TooLarge::Constant => diagnosis::too_long(),
    })
}

fn automaton(
    hypothesis: &Hypothesis,
    observations: &Observations,
    settings: &Settings,
) -> Result<Automaton, TooLarge> {
    let most = settings.max_clocks.min(hypothesis.most_registers() + 1);
    let allocation = allocate(hypothesis).filter(|allocation| allocation.len() <= most);
    let start = follow(hypothesis, &[], &hypothesis[EdgeId::START].label, allocation.as_ref(), &[]);
    let (mut numbers, mut placements) = (FxHashMap::from_iter([(start.clone(), 0)]), vec![start]);
    let (mut edges, mut from, most_placements) =
        (Vec::new(), 0, MOST_COPIES * hypothesis.locations().count());
    let mut memory = Memory::default();
    while let Some(Placement { location, clocks }) = placements.get(from).cloned() {
        for edge in hypothesis.leaving(location).map(|edge| &hypothesis[edge]) {
            let output = Some(edge.output)
                .filter(|&output| hypothesis.has_outputs && !edge.is_silent() && output != Output::NONE);
            let is_default = edge.letter().is_some()
                && output.is_none()
                && edge.label == hypothesis.default_label(location);
            let Some(guard) = guard(&edge.guard.0, &clocks, observations.grid)?.filter(|_| !is_default)
            else {
                continue;
            };
            let trigger = match edge.trigger {
                Trigger::Letter(letter) => general::Trigger::Letter(letter),
                Trigger::Timeout { register, age, .. } => general::Trigger::Timeout {
                    clock: clocks[register][0],
                    at: constant(age, observations.grid)?,
                },
                Trigger::Start => continue,
            };
            let target = follow(hypothesis, &clocks, &edge.label, allocation.as_ref(), &placements);
            let fresh =
                edge.label.sources.iter().zip(&target.clocks).filter(|(source, _)| **source == Source::Now);
            let mut reset: Vec<usize> = fresh.flat_map(|(_, clocks)| clocks.clone()).collect();
            reset.sort_unstable();
            reset.dedup();
            let to = *numbers.entry(target.clone()).or_insert_with(|| {
                placements.push(target);
                placements.len() - 1
            });
            let output = output.and_then(|output| observations.outputs.get(output.0 as usize).cloned());
            // The model is copied a few times on its way to the teacher.
            memory.add(4 * (size_of::<general::Edge>() + 64 + output.as_ref().map_or(0, String::len)));
            edges.push(general::Edge { from, trigger, guard, reset, add: Vec::new(), output, to });
        }
        from += 1;
        if placements.len() > most_placements {
            return Err(TooLarge::Clocks);
        }
    }
    let clocks =
        1 + placements.iter().flat_map(|placement| placement.clocks.iter().flatten()).max().unwrap_or(&0);
    if clocks > settings.max_clocks.max(1) {
        return Err(TooLarge::Clocks);
    }
    let state = |(number, placement): (usize, &Placement)| State {
        name: format!("q{number}"),
        accepting: !hypothesis.has_outputs && hypothesis[placement.location].verdict == Output::ACCEPT,
    };
    let names = (0..clocks)
        .map(|clock| ["x", "y", "z"].get(clock).map_or(format!("x{clock}"), |&name| name.to_owned()));
    let locations = placements.iter().enumerate().map(state).collect();
    let mut automaton = Automaton::assemble(
        settings.alphabet.clone(),
        settings.observe,
        names.collect(),
        locations,
        0,
        edges,
    );
    (automaton.whole_delays, automaton.unit) = (settings.whole_delays, settings.unit.clone());
    Ok(automaton)
}
