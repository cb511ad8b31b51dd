//! The hypothesis: its locations and samples, what they predict, and how a word runs through them.

use std::ops::Index;

use super::ids::{ByLocation, Cell, Configuration, Label, LocationId, Row, Target, Ticks};
use super::location::{Location, Prediction, Sample};
use super::tuning::Tuning;
use crate::budget;
use crate::learn::driver::Node;
use crate::learn::integer::answers::Answers;
use crate::time::{Letter, Step};

/// Predictions are read thousands of times for each query, so those below this clock value are cached.
const CACHED_CLOCKS: Ticks = 128;

pub(super) struct Hypothesis {
    locations: ByLocation<Location>,
    letters: usize,
    /// A clock value past every sample and every shift of one. From here on, shifts do not apply.
    pub ceiling: Ticks,
    tuning: Tuning,
}

impl Index<LocationId> for Hypothesis {
    type Output = Location;

    fn index(&self, location: LocationId) -> &Location {
        &self.locations[location]
    }
}

/// Locations, rows and samples.
impl Hypothesis {
    pub fn new(letters: usize, tuning: Tuning) -> Self {
        Self { locations: ByLocation::new(), letters, ceiling: 0, tuning }
    }

    pub fn add_location(&mut self, location: Location) -> LocationId {
        self.locations.push(location)
    }

    pub fn location_mut(&mut self, location: LocationId) -> &mut Location {
        let location = &mut self.locations[location];
        location.revision = location.revision.wrapping_add(1);
        location
    }

    pub fn size(&self) -> usize {
        self.locations.len()
    }

    pub fn is_large(&self) -> bool {
        self.size() > self.tuning.large_hypothesis
    }

    pub fn locations(&self) -> impl DoubleEndedIterator<Item = LocationId> + Clone + use<> {
        budget::spend(self.size() / 4);
        self.locations.ids()
    }

    pub fn letters(&self) -> impl ExactSizeIterator<Item = Letter> + Clone + use<> {
        (0..self.letters).map(Letter::at)
    }

    pub fn rows_of(&self, location: LocationId) -> impl Iterator<Item = Row> + use<> {
        self.letters().map(move |letter| location.row(letter))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> + use<> {
        let letters = self.letters();
        self.locations().flat_map(move |location| letters.clone().map(move |letter| location.row(letter)))
    }

    pub fn samples(&self, row: Row) -> &[Sample] {
        self[row.location].rows[row.letter.index()].all()
    }

    pub fn samples_mut(&mut self, row: Row) -> &mut Vec<Sample> {
        self.location_mut(row.location).rows[row.letter.index()].edit()
    }

    pub fn sample(&self, cell: Cell) -> Option<&Sample> {
        let samples = self.samples(cell.row);
        samples.binary_search_by_key(&cell.clock, |sample| sample.clock).ok().map(|at| &samples[at])
    }

    pub fn sample_mut(&mut self, cell: Cell) -> Option<&mut Sample> {
        let samples = self.samples_mut(cell.row);
        samples.binary_search_by_key(&cell.clock, |sample| sample.clock).ok().map(|at| &mut samples[at])
    }

    /// The nearest samples strictly below and above a cell, leaving out points.
    pub fn neighbours(&self, Cell { row, clock }: Cell) -> [Option<&Sample>; 2] {
        let samples = self.samples(row);
        let (below, above) = samples.split_at(samples.partition_point(|sample| sample.clock < clock));
        [
            below.iter().rfind(|sample| !sample.is_point()),
            above.iter().find(|sample| sample.clock > clock && !sample.is_point()),
        ]
    }

    /// The guards of a row. Each is a run of samples with one label.
    pub fn guards(&self, row: Row) -> impl Iterator<Item = &[Sample]> {
        self.samples(row).chunk_by(|one, other| one.label == other.label)
    }

    pub fn is_active(&self, cell: Cell) -> bool {
        self[cell.row.location].is_active(cell.clock)
    }

    /// Whether a sample's word is the access word of its target.
    pub fn is_access(&self, sample: &Sample) -> bool {
        sample.label.is_some_and(|label| self[label.target].access_word == sample.word)
    }

    /// Whether the lower sample's label, if it held at the upper sample, would lead to the same target.
    pub fn are_on_one_guard(&self, lower: &Sample, upper: &Sample) -> bool {
        self.enter(lower.label, upper.clock) == self.enter(upper.label, upper.clock)
    }

    /// Whether a sample's label no longer applies one tick later.
    pub fn holds_for_one_tick(&self, row: Row, sample: &Sample) -> bool {
        let next = row.at(sample.clock + 1);
        sample.is_point()
            || self[row.location].end == next.clock
            || self.sample(next).is_some_and(|next| !next.is_point())
    }

    /// A sample's label, if it is in use and neither keeps nor resets the clock.
    pub fn shifting_label(&self, row: Row, sample: &Sample) -> Option<Label> {
        let label = sample.label.filter(|label| label.shift != 0 && self.is_active(row.at(sample.clock)))?;
        let is_reset = self.apply(label, sample.clock).clock == 0 && self.holds_for_one_tick(row, sample);
        (!is_reset).then_some(label)
    }

    /// Each merge, with the location that it leaves.
    pub fn merges(&self) -> impl Iterator<Item = (LocationId, Label)> {
        self.locations().filter_map(|location| Some((location, self[location].merge?)))
    }

    /// A location, the one that it is merged into, and so on.
    pub fn merge_chain(&self, location: LocationId) -> impl Iterator<Item = LocationId> {
        std::iter::successors(Some(location), |&location| Some(self[location].merge?.target))
    }

    pub fn set_merge(&mut self, location: LocationId, merge: Option<Label>) {
        let end =
            merge.map_or(Ticks::MAX, |merge| self[merge.target].arrival.saturating_add_signed(-merge.shift));
        let location = self.location_mut(location);
        (location.merge, location.end) = (merge, end);
    }
}

/// Predictions and runs.
impl Hypothesis {
    /// A merge elsewhere can outdate a cached risk, which only steers the learner, but never a cached label.
    #[inline]
    pub fn predict(&self, cell: Cell) -> Prediction {
        let Cell { row, clock } = cell;
        let cached = self[row.location].rows[row.letter.index()].predictions(|| self.tabulate(row));
        if clock >= CACHED_CLOCKS && cached.len() == CACHED_CLOCKS as usize {
            return self.predict_without_cache(cell);
        }
        cached[(clock as usize).min(cached.len() - 1)]
    }

    /// The predictions up to one tick past the last sample, after which they stay the same.
    #[cold]
    fn tabulate(&self, row: Row) -> Box<[Prediction]> {
        let length = self.samples(row).last().map_or(1, |last| last.clock + 2);
        (0..length.min(CACHED_CLOCKS)).map(|clock| self.predict_without_cache(row.at(clock))).collect()
    }

    #[inline(never)]
    pub fn predict_without_cache(&self, Cell { row, clock }: Cell) -> Prediction {
        let (samples, tuning) = (self.samples(row), &self.tuning);
        let (up_to, above) = samples.split_at(samples.partition_point(|sample| sample.clock <= clock));
        let Some(lower) = up_to.iter().rfind(|sample| sample.clock == clock || !sample.is_point()) else {
            return Prediction { label: None, is_isolated: false, risk: tuning.risk_unexplored };
        };
        let risk = match above.iter().find(|upper| !upper.is_point()) {
            _ if lower.is_isolated => 1.0,
            _ if lower.clock == clock => lower.risk,
            Some(upper) if lower.label != upper.label && !self.are_on_one_guard(lower, upper) => {
                tuning.risk_between_guards
            }
            Some(upper) if lower.label.is_some() => {
                (lower.risk.min(upper.risk) + tuning.risk_inside_guard).min(1.0)
            }
            Some(_) => tuning.risk_between_rejections,
            None => tuning.risk_unexplored,
        };
        Prediction { label: lower.label, is_isolated: lower.is_isolated, risk }
    }

    /// Where a label leads from this clock value, before any merge is followed.
    pub fn apply(&self, label: Label, clock: Ticks) -> Configuration {
        label.target.at(if clock < self.ceiling { clock.saturating_add_signed(label.shift) } else { clock })
    }

    /// If a merge takes effect within a delay, the configuration that it gives and the rest of the delay.
    #[inline]
    pub fn next_merge(&self, from: Configuration, delay: Ticks) -> Option<(Configuration, Ticks)> {
        let location = &self[from.location];
        let clock = from.clock.max(location.end);
        let rest = delay.checked_sub(clock - from.clock)?;
        Some((self.apply(location.merge?, clock), rest))
    }

    /// Lets time pass and follows the merges on the way. One long delay ends where several short ones do.
    #[inline]
    pub fn wait(&self, mut from: Configuration, mut delay: Ticks) -> Configuration {
        while let Some(next) = self.next_merge(from, delay) {
            (from, delay) = next;
        }
        from.later(delay)
    }

    /// Where a label leads from this clock value. Entering a location before its arrival leads to the sink.
    #[inline]
    pub fn enter(&self, label: Option<Label>, clock: Ticks) -> Target {
        let label = label.filter(|label| clock.checked_add_signed(label.shift).is_some())?;
        let entered = self.apply(label, clock);
        (entered.clock >= self[entered.location].arrival).then(|| self.wait(entered, 0))
    }

    pub fn target(&self, cell: Cell) -> Target {
        self.enter(self.predict(cell).label, cell.clock)
    }

    /// The cell that a step uses. The sink has no cells.
    #[inline]
    pub fn cell_of(&self, from: Target, step: Step) -> Option<Cell> {
        let Configuration { location, clock } = self.wait(from?, step.ticks);
        Some(location.row(step.letter).at(clock))
    }

    pub fn step(&self, from: Target, step: Step) -> Target {
        self.target(self.cell_of(from, step)?)
    }

    pub fn run(&self, from: Target, steps: &[Step]) -> Target {
        steps.iter().fold(from, |from, &step| self.step(from, step))
    }

    pub fn is_accepting(&self, target: Target) -> bool {
        target.is_some_and(|target| self[target.location].is_accepting)
    }

    pub fn accepts(&self, word: &[Step]) -> bool {
        self.is_accepting(self.run(Some(Configuration::INITIAL), word))
    }

    /// The configuration after a location's access word.
    pub fn arrival(&self, location: LocationId) -> Configuration {
        location.at(self[location].arrival)
    }

    /// The delays from a configuration after which a letter has a sample or may change its label, ascending.
    pub fn delays_to_samples(&self, from: Configuration, letter: Letter) -> Vec<Ticks> {
        let (mut delays, mut waited) = (Vec::with_capacity(16), 0);
        let mut next = Some(self.wait(from, 0));
        while let Some(Configuration { location, clock: now }) = next {
            let (end, samples) = (self[location].end, self.samples(location.row(letter)).iter());
            let clocks =
                samples.flat_map(|sample| sample.clock..=sample.clock + Ticks::from(sample.is_point()));
            delays.push(waited);
            delays
                .extend(clocks.filter(|clock| (now..end).contains(clock)).map(|clock| waited + clock - now));
            next = (end != Ticks::MAX).then(|| {
                waited += end - now;
                self.wait(location.at(end), 0)
            });
        }
        budget::spend(delays.len());
        delays.dedup();
        delays
    }

    /// The word that reaches a configuration by its location's access word, and goes on with a suffix.
    pub fn word_from(&self, from: Configuration, suffix: &[Step], answers: &mut Answers) -> Node {
        answers.extend(self[from.location].access_word, self.after_access_word(from, suffix))
    }

    /// The answer to that word, if it is known. Unlike `word_from`, this adds no word to the tree.
    pub fn verdict_from(&self, from: Configuration, suffix: &[Step], answers: &Answers) -> Option<bool> {
        let word =
            answers.words().find(self[from.location].access_word, self.after_access_word(from, suffix));
        answers.verdict(word?)
    }

    fn after_access_word(&self, from: Configuration, suffix: &[Step]) -> impl Iterator<Item = Step> {
        let mut delay = from.clock - self[from.location].arrival;
        suffix.iter().map(move |step| Step::new(step.ticks + std::mem::take(&mut delay), step.letter))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::fixtures::{A, Q0, Q1, hypothesis};

    #[test]
    fn a_label_holds_up_to_the_next_sample_and_a_point_only_at_its_own() {
        let samples =
            [(Q0, 2, Some(Label::keeping(Q1))), (Q0, 4, Some(Label::resetting(4, Q0))), (Q0, 6, None)];
        let hypothesis = hypothesis(&[(0, false), (2, true)], &samples);
        let targets = [1, 2, 3, 4, 5, 6, 1000].map(|clock| hypothesis.target(Q0.row(A).at(clock)));
        assert_eq!(
            targets,
            [None, Some(Q1.at(2)), Some(Q1.at(3)), Some(Q0.at(0)), Some(Q1.at(5)), None, None]
        );
    }

    #[test]
    fn a_merge_takes_effect_when_its_target_arrives() {
        let mut hypothesis = hypothesis(&[(0, true), (6, true)], &[(Q1, 8, Some(Label::keeping(Q1)))]);
        hypothesis.set_merge(Q0, Some(Label::shifting(Q1, 2)));
        assert_eq!([3, 4, 5].map(|delay| hypothesis.wait(Q0.at(0), delay)), [Q0.at(3), Q1.at(6), Q1.at(7)]);
        assert_eq!(hypothesis.delays_to_samples(Q0.at(1), A), [0, 3, 5]);
    }
}
