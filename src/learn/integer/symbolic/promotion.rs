//! Promotion: makes a new location of an isolated sample.
//!
//! Nothing is known of a location before its arrival, so a location that is entered late must be learned again
//! when it is entered earlier. Promotion therefore first looks for the lowest clock value at which the row shows
//! the new behaviour. It then guesses whether the transition resets the clock.

use super::boundaries::lower_boundary_probe;
use super::evidence::Evidence;
use super::ids::{Cell, Label, Ticks};
use super::knowledge::Knowledge;
use super::ranking::relabel;
use crate::learn::driver::{Node, PrefixTree};
use crate::learn::integer::answers::Answers;
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::time::Step;

/// Makes a location of an isolated sample. It does not if a label fits the sample by now, or if the same behaviour
/// shows at a lower clock value, which is then isolated and has its turn first.
pub(super) fn promote(cell: Cell, knowledge: &mut Knowledge, oracle: &mut Oracle) -> Result<(), Stop> {
    if relabel(cell, knowledge, &oracle.answers).is_some() {
        knowledge.worklist.unidentified.insert(cell);
        return Ok(());
    }
    let (hypothesis, observations) = (&knowledge.hypothesis, observations(cell, knowledge, &oracle.answers));
    let [below, _] = hypothesis.neighbours(cell);
    let target_below = below.and_then(|below| hypothesis.enter(below.label, cell.clock));
    let distinguishing = observations.iter().find(|observation| {
        hypothesis.is_accepting(hypothesis.run(target_below, &observation.suffix)) != observation.verdict
    });
    if let Some(observation) = distinguishing {
        let lowest = cell.row.at(lowest_clock_showing(observation, cell, knowledge, oracle)?);
        if lowest != cell {
            knowledge.question(lowest, &mut oracle.answers);
            if relabel(lowest, knowledge, &oracle.answers).is_none() {
                return Ok(());
            }
        }
    }
    let accepted =
        observations.iter().filter(|observation| observation.verdict && !observation.suffix.is_empty());
    let longest_accepted = accepted.max_by_key(|observation| observation.suffix.len());
    let resets = match cell.can_reset() {
        true => guess_reset(cell, longest_accepted.into_iter().chain(distinguishing), knowledge, oracle)?,
        false => false,
    };
    add_location(cell, resets, knowledge, oracle)
}

fn add_location(
    cell: Cell,
    resets: bool,
    knowledge: &mut Knowledge,
    oracle: &mut Oracle,
) -> Result<(), Stop> {
    let Some(sample) = knowledge.hypothesis.sample(cell) else { return Ok(()) };
    let (word, is_accepting) = (sample.word, oracle.ask_node(sample.word)?);
    let mistaken = sample.refuted_targets.iter().flatten().map(|target| target.location);
    let alike = mistaken.filter(|&location| knowledge.hypothesis[location].is_accepting == is_accepting);
    knowledge.worklist.mistaken.extend(alike);
    let location =
        knowledge.add_location(word, if resets { 0 } else { cell.clock }, is_accepting, Some(cell.row));
    tracing::debug!("promoted {} to the new location {location}", knowledge.describe(cell));
    let label = if resets { Label::resetting(cell.clock, location) } else { Label::keeping(location) };
    knowledge.set_label(cell, Some(label), 0.0, &oracle.answers);
    Ok(())
}

/// A suffix that has been asked after a sample's word, and its verdict.
struct Observation {
    suffix: Vec<Step>,
    verdict: bool,
}

impl Observation {
    /// The same word with the cell's letter at another clock value. The suffix keeps its times as far as it can.
    fn retimed(&self, cell: Cell, clock: Ticks, knowledge: &Knowledge, answers: &mut Answers) -> Node {
        let mut steps = [&[Step::new(0, cell.row.letter)], &self.suffix[..]].concat();
        if let Some(next) = steps.get_mut(1) {
            next.ticks = (next.ticks + cell.clock).saturating_sub(clock);
        }
        knowledge.hypothesis.word_from(cell.row.location.at(clock), &steps, answers)
    }
}

/// The observations that could set a sample apart: its own verdict, its accepted extensions and its refutations.
fn observations(cell: Cell, knowledge: &Knowledge, answers: &Answers) -> Vec<Observation> {
    let Some(sample) = knowledge.hypothesis.sample(cell) else { return Vec::new() };
    let evidence = Evidence::gather(sample.word, &sample.refutations, answers, &knowledge.tuning);
    let words =
        std::iter::once(sample.word).chain(evidence.accepted()).chain(sample.refutations.iter().copied());
    let length = answers.words().lineage(sample.word).count();
    let observation = |word| {
        Some(Observation {
            suffix: answers.words().steps(word).split_off(length),
            verdict: answers.verdict(word)?,
        })
    };
    words.filter_map(observation).collect()
}

/// Bisects for the lowest clock value, down to that of the sample below, at which an observation still holds.
fn lowest_clock_showing(
    observation: &Observation,
    cell: Cell,
    knowledge: &mut Knowledge,
    oracle: &mut Oracle,
) -> Result<Ticks, Stop> {
    let (hypothesis, row) = (&knowledge.hypothesis, cell.row);
    let below = hypothesis.samples(row).iter().rfind(|sample| sample.clock < cell.clock);
    let (mut low, mut high) =
        (below.map_or(hypothesis[row.location].arrival, |below| below.clock + 1), cell.clock);

    // The guard below may itself have the new behaviour, and have been mistaken for a known one.
    let own_verdict = hypothesis.sample(cell).and_then(|sample| oracle.answers.verdict(sample.word));
    if below.is_some_and(|below| !below.is_point() && oracle.answers.verdict(below.word) == own_verdict) {
        let word = observation.retimed(cell, low - 1, knowledge, &mut oracle.answers);
        if oracle.ask_node(word)? == observation.verdict {
            if let Some(below) = knowledge.hypothesis.sample_mut(row.at(low - 1)) {
                below.refutations.push(word);
            }
            return Ok(low - 1);
        }
    }

    let mut highest_without = None;
    while let Some(probe) = lower_boundary_probe(low, row.at(high), knowledge) {
        let word = observation.retimed(cell, probe, knowledge, &mut oracle.answers);
        if oracle.ask_node(word)? == observation.verdict {
            high = probe;
        } else {
            (low, highest_without) = (probe + 1, Some(probe));
        }
    }
    if let Some(clock) = highest_without {
        knowledge.question(row.at(clock), &mut oracle.answers);
    }
    Ok(high)
}

/// Guesses that a transition resets the clock if its guard seems to be a point, which is when these observations
/// no longer hold one tick later.
fn guess_reset<'a>(
    cell: Cell,
    observations: impl Iterator<Item = &'a Observation>,
    knowledge: &mut Knowledge,
    oracle: &mut Oracle,
) -> Result<bool, Stop> {
    let (next, tuning) = (cell.row.at(cell.clock + 1), &knowledge.tuning);
    let rejecting =
        knowledge.hypothesis.sample(next).filter(|sample| sample.label.is_none() && !sample.is_isolated);
    if rejecting.is_some_and(|sample| sample.risk < tuning.sure_rejection_risk) {
        return Ok(true);
    }
    // A wrong reset gives low clock values, which come first, and so many locations would be learned twice.
    let Knowledge { hypothesis, statistics, .. } = &knowledge;
    let needs_own_verdict =
        hypothesis.is_large() && 100 * statistics.resets < tuning.rare_resets_percent * statistics.guards;

    knowledge.question(next, &mut oracle.answers);
    for observation in observations {
        let words =
            [cell, next].map(|at| observation.retimed(cell, at.clock, knowledge, &mut oracle.answers));
        oracle.ask_node(words[1])?;
        let [now, later] =
            words.map(|word| last_verdicts(word, observation.suffix.len() + 1, &oracle.answers));
        let pairs: Vec<_> = now.into_iter().zip(later).collect();
        let differ = |pair: &_| matches!(pair, (Some(one), Some(other)) if one != other);
        let Some(first_difference) = pairs.iter().position(differ) else { continue };
        // An event in the same instant has moved too, and may have left a point guard of its own.
        let may_be_another_guard = observation.suffix.first().is_some_and(|next| next.ticks == 0)
            && first_difference >= 2
            && pairs[..first_difference].contains(&(Some(true), Some(true)));
        if !may_be_another_guard && (first_difference == 0 || !needs_own_verdict) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The known verdicts after the last `count` events of a word, in the order of the events.
fn last_verdicts(word: Node, count: usize, answers: &Answers) -> Vec<Option<bool>> {
    let mut verdicts: Vec<_> =
        answers.words().lineage(word).take(count).map(|word| answers.verdict(word)).collect();
    verdicts.reverse();
    verdicts
}
