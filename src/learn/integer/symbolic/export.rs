//! Turns the hypothesis into an automaton with one ordinary clock, which is kept or reset but never shifted.

use super::hypothesis::Hypothesis;
use super::ids::{ByLocation, Configuration, LocationId, Row, Target};
use crate::automata::graph::Numbering;
use crate::automata::{Language, Move, Timeline, Timelines, TooLarge};
use crate::time::{Alphabet, Step};

/// The hypothesis as it stands, unless a part that can be reached shifts the clock.
pub(super) fn timelines(hypothesis: &Hypothesis) -> Option<Timelines> {
    let reachable = reachable(hypothesis);
    if reachable.iter().any(|&location| shifts(location, hypothesis).next().is_some()) {
        return None;
    }
    // A location and the one that it is merged into are written as one, under the name of the earlier.
    let mut earlier: ByLocation<Option<LocationId>> = hypothesis.locations().map(|_| None).collect();
    for &location in reachable.iter().rev() {
        let own = &hypothesis[location];
        if let Some(merge) = own.merge.filter(|_| own.end > own.arrival) {
            earlier[merge.target] = Some(location);
        }
    }
    let earliest =
        |location| std::iter::successors(Some(location), |&later| earlier[later]).last().unwrap_or(location);
    let timeline = |Row { location, letter }| -> Timeline {
        let start = hypothesis.arrival(location);
        let entry = |delay| {
            let (clock, target) =
                (start.clock + delay, hypothesis.step(Some(start), Step::new(delay, letter)));
            let found = |target: Configuration| Move {
                to: earliest(target.location).index() as u32,
                reset: target.clock != clock,
            };
            (clock, target.map(found))
        };
        hypothesis.delays_to_samples(start, letter).into_iter().map(entry).collect()
    };
    let mut lines = vec![Vec::new(); hypothesis.size()];
    for location in reachable.into_iter().filter(|&location| earliest(location) == location) {
        lines[location.index()] = hypothesis.rows_of(location).map(timeline).collect();
    }
    let accepting = hypothesis.locations().map(|location| hypothesis[location].is_accepting).collect();
    Some(Timelines { accepting, lines }.trimmed())
}

/// The language of a hypothesis, shifts included. If the hypothesis sets the clock back, the language may fit no K.
pub(super) fn language(hypothesis: &Hypothesis, alphabet: &Alphabet) -> Result<Language, TooLarge> {
    let guards = hypothesis.rows().flat_map(|row| {
        hypothesis.samples(row).chunk_by(|one, other| one.label == other.label && !other.is_point())
    });
    let arrivals = hypothesis.locations().map(|location| hypothesis[location].arrival);
    let last = guards.map(|guard| guard[0].clock).chain(arrivals).max().unwrap_or(0);
    let ceiling =
        if sets_clock_back(hypothesis) { hypothesis.ceiling } else { hypothesis.ceiling.min(last + 1) };
    let next = |from: Target, letter| {
        let Configuration { location, clock } = match letter {
            Some(letter) => hypothesis.step(from, Step::new(0, letter))?,
            None => hypothesis.wait(from?, 1),
        };
        Some(location.at(clock.min(ceiling)))
    };
    Language::explore(alphabet, Some(Configuration::INITIAL), next, |target| hypothesis.is_accepting(target))
}

/// Whether a merge, or a label that is no reset, lowers the clock.
pub(super) fn sets_clock_back(hypothesis: &Hypothesis) -> bool {
    hypothesis.locations().flat_map(|location| shifts(location, hypothesis)).any(|shift| shift < 0)
}

/// The shifts of those of a location's labels, and of its merge, that neither keep nor reset the clock.
fn shifts(location: LocationId, hypothesis: &Hypothesis) -> impl Iterator<Item = i32> {
    let labels = hypothesis.rows_of(location).flat_map(move |row| {
        hypothesis.samples(row).iter().filter_map(move |sample| hypothesis.shifting_label(row, sample))
    });
    labels.chain(hypothesis[location].merge).map(|label| label.shift).filter(|&shift| shift != 0)
}

/// The locations that merges and the labels in use lead to from the initial one, oldest first.
fn reachable(hypothesis: &Hypothesis) -> Vec<LocationId> {
    let mut numbering = Numbering::from(LocationId::INITIAL);
    while let Some(location) = numbering.visit() {
        let location = &hypothesis[location];
        let samples = location.rows.iter().flat_map(|row| row.all());
        let labels =
            samples.filter(|sample| location.is_active(sample.clock)).filter_map(|sample| sample.label);
        labels.chain(location.merge).for_each(|label| _ = numbering.number(label.target));
    }
    hypothesis.locations().filter(|location| numbering.find(location).is_some()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::fixtures::{Q0, Q1, hypothesis};
    use crate::learn::integer::symbolic::ids::Label;

    #[test]
    fn a_merged_pair_is_written_as_one_location_unless_the_merge_shifts_the_clock() {
        let samples = [(Q0, 1, Some(Label::keeping(Q0))), (Q1, 6, Some(Label::resetting(6, Q0)))];
        let mut hypothesis = hypothesis(&[(0, true), (4, true)], &samples);
        hypothesis.set_merge(Q0, Some(Label::keeping(Q1)));
        let [keep, reset] = [false, true].map(|reset| Some(Move { to: 0, reset }));
        assert_eq!(timelines(&hypothesis).unwrap().lines, [[[(1, keep), (4, None), (6, reset), (7, None)]]]);
        hypothesis.set_merge(Q0, Some(Label::shifting(Q1, 2)));
        assert_eq!(timelines(&hypothesis), None);
    }
}
