//! Words made from others by giving them new times.

use super::hypothesis::Hypothesis;
use super::run::{Move, Run};
use super::zone::Zone;
use crate::learn::general::observations::{Grid, Halt, System, Time, Trace, Word};

/// A trace on which the hypothesis is wrong, up to the first difference.
pub(crate) struct Counterexample {
    pub trace: Trace,
    pub run: Run,
}

impl Counterexample {
    pub fn of(hypothesis: &Hypothesis, trace: &Trace) -> Option<Self> {
        hypothesis.runner().first_difference(trace).map(|(trace, run)| Self { trace, run })
    }

    /// When the first thing happens after the move at this position.
    fn time_after(&self, position: usize) -> Time {
        self.run.moves.get(position + 1).map_or(self.trace.last().time, |next| next.time)
    }
}

/// The word that makes these moves.
pub(crate) fn word_of(hypothesis: &Hypothesis, moves: &[Move]) -> Word {
    let events = moves.iter().filter_map(|step| Some((step.time, hypothesis[step.edge].letter()?))).collect();
    let last = moves.last().filter(|last| hypothesis.has_outputs && hypothesis[last.edge].timer().is_some());
    Word { events, end: last.map(|last| last.time) }
}

/// The same moves with their inputs at these times.
pub(crate) fn moved(hypothesis: &Hypothesis, moves: &[Move], times: &[Time]) -> Vec<Move> {
    let old = Zone::of(hypothesis, moves).times;
    let time = |step: &Move| step.time - old[step.root] + times[step.root];
    let shift = |step: &Move| {
        let mut new = Move { time: time(step), ..*step };
        (new.reached.registers, new.reached.entered) = (step.origins.map(|at| time(&moves[at])), new.time);
        new
    };
    moves.iter().map(shift).collect()
}

/// What follows the move at `position` in a counterexample, put after `prefix`, which ends in the same
/// location. The prefix is retimed along its own path, so that the rest finds the registers exactly as
/// old as it does in the counterexample. None if the path cannot make them so.
pub(crate) fn splice(
    hypothesis: &Hypothesis,
    prefix: &[Move],
    wrong: &Counterexample,
    position: usize,
    system: &System,
) -> Option<Word> {
    splice_matching(hypothesis, prefix, wrong, position, None, system)
}

/// As [`splice`], but the registers only get as near to their ages as the path allows, `first` above all.
pub(crate) fn splice_loosely(
    hypothesis: &Hypothesis,
    prefix: &[Move],
    wrong: &Counterexample,
    position: usize,
    first: usize,
    system: &System,
) -> Option<Word> {
    splice_matching(hypothesis, prefix, wrong, position, Some(first), system)
}

fn splice_matching(
    hypothesis: &Hypothesis,
    prefix: &[Move],
    wrong: &Counterexample,
    position: usize,
    first: Option<usize>,
    system: &System,
) -> Option<Word> {
    let (grid, longest) = (system.grid(), system.longest_wait());
    let (mine, theirs, start) = (prefix.last()?, &wrong.run.moves[position], wrong.time_after(position));
    let (location, ages) =
        (&hypothesis[mine.reached.location], theirs.reached.registers.map(|held| start - held));
    let mut zone = Zone::of(hypothesis, prefix);
    let first_try = if location.registers == 0 { mine.time + start - theirs.time } else { 0 };
    let (entered, next) = (zone.moment(mine), zone.add_input(first_try));
    zone.at_least(next, entered, 0);
    for register in
        first.into_iter().chain((0..location.registers).filter(|&register| Some(register) != first))
    {
        let origin = zone.moment(&prefix[mine.origins[register]]);
        match first {
            Some(_) => zone.nearest(next, origin, ages[register].min(longest), grid),
            // Such an age is past every constant, and to match it exactly could take too long a wait.
            None if ages[register] > longest => zone.at_least(next, origin, longest - grid.unit + 1),
            None => zone.exactly(next, origin, ages[register]),
        }
    }
    for (register, age) in location.timeouts.iter().filter_map(|&edge| hypothesis[edge].timer()) {
        if first.is_none() && theirs.reached.registers[register] + age < theirs.time {
            zone.at_least(entered, zone.moment(&prefix[mine.origins[register]]), age + 1);
        }
    }
    let times = zone.solve(grid)?;
    let (shift, rest) = (times[next.input] - start, wrong.trace.word());
    let mut word = Word { end: None, ..word_of(hypothesis, prefix) }.at(&times);
    word.events.extend(rest.events[theirs.inputs..].iter().map(|&(time, letter)| (time + shift, letter)));
    word.end = rest.end.map(|end| end + shift);
    system.has_room_for(&word).then_some(word)
}

/// A counterexample whose first moves have the times of `prefix`, and whose later delays stay as they are.
pub(crate) fn with_same_delays(hypothesis: &Hypothesis, prefix: &[Move], wrong: &Counterexample) -> Word {
    let (last, mut word) = (prefix.len() - 1, wrong.trace.word());
    let shift = prefix[last].time - wrong.run.moves[last].time;
    word.events.iter_mut().for_each(|event| event.0 += shift);
    word.events.splice(..prefix[last].inputs, word_of(hypothesis, prefix).events);
    Word { end: word.end.map(|end| end + shift), ..word }
}

/// Another timing of a counterexample, with a wait that keeps its last timeout in sight. That moves with
/// the input `root`.
pub(crate) fn watching(word: Word, wrong: &Counterexample, root: usize) -> Word {
    let old = wrong.trace.word();
    let end =
        word.end.zip(old.end).map(|(end, old_end)| end.max(word.times()[root] + old_end - old.times()[root]));
    Word { end, ..word }
}

/// These moves, with each delay as near to `delay` as their path allows.
pub(crate) fn paced(hypothesis: &Hypothesis, moves: &[Move], delay: Time, grid: Grid) -> Option<Vec<Move>> {
    let mut zone = Zone::of(hypothesis, moves);
    for input in 1..zone.times.len() {
        zone.times[input] = zone.times[input - 1] + delay + grid.nudge(input);
    }
    Some(moved(hypothesis, moves, &zone.solve(grid)?))
}

/// These moves, retimed so that the last finds the registers as old as the last of `model` does, or as
/// nearly so as their path allows.
pub(crate) fn imitate(
    hypothesis: &Hypothesis,
    moves: &[Move],
    model: &[Move],
    system: &System,
) -> Option<Vec<Move>> {
    let (grid, longest) = (system.grid(), system.longest_wait());
    let ([.., before, last], [.., model_before, model_last]) = (moves, model) else { return None };
    let mut zone = Zone::of(hypothesis, moves);
    let ages = hypothesis.held(&model_before.reached).iter().map(|held| longest.min(model_last.time - held));
    for (register, age) in ages.enumerate() {
        zone.nearest(zone.moment(last), zone.moment(&moves[before.origins[register]]), age, grid);
    }
    if hypothesis.held(&before.reached).is_empty() {
        zone.nearest(zone.moment(last), zone.moment(before), model_last.time - model_before.time, grid);
    }
    Some(moved(hypothesis, moves, &zone.solve(grid)?))
}

/// A word in *general position*, where no two events are a whole number of units apart,
/// as far as that leaves the hypothesis on its path.
pub(crate) fn untied(hypothesis: &Hypothesis, word: &Word, grid: Grid) -> Word {
    let run = hypothesis.runner().predict(word).filter(|_| grid.is_dense());
    let zone = run.map(|(_, run)| Zone::of(hypothesis, &run.moves));
    let Some(zone) = zone.filter(|zone| zone.times.len() == word.events.len() + 1) else {
        return word.clone();
    };
    let mut times = zone.times.clone();
    let ties = |times: &[Time]| times.len() + 1 - grid.fractions(times.iter().copied()).len();
    for input in 1..times.len() {
        if !times[..input].iter().any(|&earlier| grid.are_tied(earlier, times[input])) {
            continue;
        }
        // Later nudges are smaller, so that long words do not drift into the next unit.
        let nudge = grid.nudge(input) / (1 + input as Time / 32);
        let tries = [(times.len(), nudge), (input + 1, nudge), (times.len(), -nudge), (input + 1, -nudge)];
        let tried = tries.into_iter().map(|(stop, by)| {
            let mut times = times.clone();
            times[input..stop].iter_mut().for_each(|time| *time += by);
            times
        });
        let better = tried.into_iter().find(|tried| zone.contains(tried) && ties(tried) < ties(&times));
        times = better.unwrap_or(times);
    }
    let drift = times.iter().zip(&zone.times).map(|(new, old)| new - old).max().unwrap_or(0);
    times.extend(word.end.map(|end| end + drift));
    word.at(&times)
}

/// Asks a word, in general position if that will do, and says whether the hypothesis gets it wrong.
pub(crate) fn is_refuted_by(hypothesis: &Hypothesis, word: &Word, system: &mut System) -> Result<bool, Halt> {
    let untied = untied(hypothesis, word, system.grid());
    Ok(!hypothesis.runner().agrees(&system.ask(&untied)?) || !hypothesis.runner().agrees(&system.ask(word)?))
}
