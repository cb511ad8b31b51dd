//! The learner's picture of the system: locations, and the clock values sampled in them.

use super::outlook::Table;
use crate::learn::answers::Answers;
use crate::learn::trie::Node;
use crate::time::{Letter, Step};

/// A location and its clock in ticks, or none once a word is rejected for good.
pub(super) type Place = Option<(u32, u32)>;

/// One letter in one location.
pub(super) type Line = (u32, Letter);

/// A way into a location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Label {
    pub to: u32,
    /// What it adds to the clock: an even number, and mostly 0 or else a reset.
    pub shift: i32,
    /// Whether it holds at one clock value only.
    pub point: bool,
}

impl Label {
    /// The label that leads from a clock value to a place, for that value and those after it.
    pub fn between(clock: u32, (to, after): (u32, u32)) -> Self {
        Self { to, shift: after as i32 - clock as i32, point: false }
    }

    pub fn reset(clock: u32, to: u32) -> Self {
        Self { point: true, ..Self::between(clock, (to, 0)) }
    }
}

#[derive(Default)]
pub(super) struct Location {
    /// The word that reaches it.
    pub word: Node,
    /// The clock after that word.
    pub arrival: u32,
    pub accepting: bool,
    /// For each letter, sorted by clock.
    pub samples: Vec<Vec<Sample>>,
    pub tables: Vec<Table>,
    /// A location that this one is taken to be, as soon as that one's clock has reached its arrival.
    pub link: Option<Label>,
    /// The clock value at which the link takes over.
    pub end: u32,
    /// The links that have been refuted.
    pub cut: Vec<Label>,
    /// The line whose sample gave it its word.
    pub origin: Option<Line>,
    /// Goes up with every change.
    pub revision: u32,
}

/// One letter at one clock value. Up to the next sample, the last one that is no point applies.
#[derive(Default)]
pub(super) struct Sample {
    pub clock: u32,
    /// The location's word, then the letter at this clock value.
    pub word: Node,
    pub label: Option<Label>,
    /// The chance that the label is wrong.
    pub risk: f64,
    /// The places that it has been shown not to lead to.
    pub ruled_out: Vec<Place>,
    /// The extensions of `word` that showed it.
    pub refutations: Vec<Node>,
    pub experiments: u32,
    /// Whether no label fits, so that it waits to start a location. Nothing is predicted through it.
    pub novel: bool,
    /// Whether its label was taken for granted.
    pub assumed: bool,
    /// Whether a teacher's counterexample pointed here, which suggests that a guard starts here.
    pub pointed_at: bool,
}

impl Sample {
    pub fn is_point(&self) -> bool {
        self.label.is_some_and(|label| label.point)
    }
}

pub(super) struct Graph {
    letters: usize,
    pub locations: Vec<Location>,
    /// Past every sample and shift. From here on all clock values are alike, and shifts do not apply.
    pub ceiling: u32,
}

impl Graph {
    pub fn new(letters: usize) -> Self {
        Self { letters, locations: Vec::new(), ceiling: 0 }
    }

    pub fn add_location(&mut self, word: Node, arrival: u32, accepting: bool, origin: Option<Line>) -> u32 {
        let (samples, tables) = self.letters().map(|_| (Vec::new(), Table::default())).unzip();
        let blank = Location { samples, tables, end: u32::MAX, ..Location::default() };
        self.locations.push(Location { word, arrival, accepting, origin, ..blank });
        self.ids().end - 1
    }

    pub fn at(&self, location: u32) -> &Location {
        &self.locations[location as usize]
    }

    pub fn at_mut(&mut self, location: u32) -> &mut Location {
        let location = &mut self.locations[location as usize];
        location.revision = location.revision.wrapping_add(1);
        location
    }

    /// A location, and those that it hands over to one after the other.
    pub fn chain(&self, location: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(location), |&at| Some(self.at(at).link?.to))
    }

    /// A number that changes with any location of a chain.
    pub fn revision(&self, location: u32) -> u32 {
        self.chain(location).fold(0, |sum, at| sum.wrapping_mul(31).wrapping_add(self.at(at).revision))
    }

    pub fn is_large(&self) -> bool {
        self.locations.len() > 20
    }

    pub fn ids(&self) -> std::ops::Range<u32> {
        0..self.locations.len() as u32
    }

    pub fn letters(&self) -> impl ExactSizeIterator<Item = Letter> + Clone + use<> {
        (0..self.letters).map(Letter::at)
    }

    pub fn lines_of(&self, location: u32) -> impl Iterator<Item = Line> + use<> {
        self.letters().map(move |letter| (location, letter))
    }

    pub fn lines(&self) -> impl Iterator<Item = Line> + use<> {
        let letters = self.letters();
        self.ids().flat_map(move |location| letters.clone().map(move |letter| (location, letter)))
    }

    pub fn samples(&self, (location, letter): Line) -> &[Sample] {
        &self.at(location).samples[letter.index()]
    }

    pub fn samples_mut(&mut self, (location, letter): Line) -> &mut Vec<Sample> {
        let location = self.at_mut(location);
        location.tables[letter.index()] = Table::default();
        &mut location.samples[letter.index()]
    }

    pub fn sample(&self, line: Line, clock: u32) -> Option<&Sample> {
        let samples = self.samples(line);
        samples.binary_search_by_key(&clock, |sample| sample.clock).ok().map(|at| &samples[at])
    }

    pub fn sample_mut(&mut self, line: Line, clock: u32) -> Option<&mut Sample> {
        let samples = self.samples_mut(line);
        samples.binary_search_by_key(&clock, |sample| sample.clock).ok().map(|at| &mut samples[at])
    }

    /// Each link, with the location that it leaves.
    pub fn links(&self) -> impl Iterator<Item = (u32, Label)> {
        self.ids().filter_map(|from| Some((from, self.at(from).link?)))
    }

    /// Whether a sample gave its target its word.
    pub fn is_founding(&self, sample: &Sample) -> bool {
        sample.label.is_some_and(|label| self.at(label.to).word == sample.word)
    }

    /// The first sample of each run with one label.
    pub fn guards(&self, line: Line) -> impl Iterator<Item = &Sample> {
        self.samples(line).chunk_by(|one, other| one.label == other.label).map(|run| &run[0])
    }

    /// The nearest samples strictly below and above a clock value that are no points.
    pub fn neighbours(&self, line: Line, clock: u32) -> [Option<&Sample>; 2] {
        let (below, above) =
            self.samples(line).split_at(self.samples(line).partition_point(|s| s.clock < clock));
        [below.iter().rfind(|s| !s.is_point()), above.iter().find(|s| s.clock > clock && !s.is_point())]
    }

    pub fn set_link(&mut self, location: u32, link: Option<Label>) {
        let end = link.map_or(u32::MAX, |link| self.at(link.to).arrival.saturating_add_signed(-link.shift));
        let location = self.at_mut(location);
        (location.link, location.end) = (link, end);
    }

    pub fn end(&self, location: u32) -> u32 {
        self.at(location).end
    }

    /// Whether a location speaks for itself at this clock value.
    pub fn is_active(&self, location: u32, clock: u32) -> bool {
        (self.at(location).arrival..self.end(location)).contains(&clock)
    }

    /// Where a label leads, before any link.
    pub fn apply(&self, label: Label, clock: u32) -> (u32, u32) {
        (label.to, if clock < self.ceiling { clock.saturating_add_signed(label.shift) } else { clock })
    }

    /// Where a link takes over during a wait from a place, if it does, and the ticks that are then left.
    #[inline]
    pub fn handover(&self, (location, clock): (u32, u32), ticks: u32) -> Option<((u32, u32), u32)> {
        let at = clock.max(self.end(location));
        let left = ticks.checked_sub(at - clock)?;
        Some((self.apply(self.at(location).link?, at), left))
    }

    /// One long wait ends where several short ones do.
    #[inline]
    pub fn wait(&self, mut place: (u32, u32), mut ticks: u32) -> (u32, u32) {
        while let Some(next) = self.handover(place, ticks) {
            (place, ticks) = next;
        }
        (place.0, place.1.saturating_add(ticks))
    }

    pub fn resolve(&self, place: (u32, u32)) -> (u32, u32) {
        self.wait(place, 0)
    }

    /// Where a label leads when it is taken at this clock value; none also if that is too early.
    #[inline]
    pub fn enter(&self, label: Option<Label>, clock: u32) -> Place {
        let label = label?;
        let (to, after) = self.apply(clock.checked_add_signed(label.shift).and(Some(label))?, clock);
        (after >= self.at(to).arrival).then(|| self.resolve((to, after)))
    }

    /// Where a line leads at a clock value.
    pub fn target(&self, line: Line, clock: u32) -> Place {
        self.enter(self.label(line, clock), clock)
    }

    /// The line that a step uses, and the clock value at which it does.
    #[inline]
    pub fn locate(&self, place: Place, step: Step) -> Option<(Line, u32)> {
        let (location, clock) = self.wait(place?, step.ticks);
        Some(((location, step.letter), clock))
    }

    pub fn step(&self, place: Place, step: Step) -> Place {
        let (line, clock) = self.locate(place, step)?;
        self.target(line, clock)
    }

    pub fn follow(&self, place: Place, steps: &[Step]) -> Place {
        steps.iter().fold(place, |place, &step| self.step(place, step))
    }

    pub fn accepts(&self, place: Place) -> bool {
        place.is_some_and(|(location, _)| self.at(location).accepting)
    }

    /// Whether two samples that are no points lie on one guard.
    pub fn agree(&self, lower: &Sample, upper: &Sample) -> bool {
        self.enter(lower.label, upper.clock) == self.enter(upper.label, upper.clock)
    }

    /// The word that reaches a location, waits for a clock value and goes on with `rest`.
    pub fn word_from(
        &self,
        (location, clock): (u32, u32),
        rest: &[Step],
    ) -> (Node, impl Iterator<Item = Step>) {
        let Location { word, arrival, .. } = *self.at(location);
        let wait = move |at| if at == 0 { clock - arrival } else { 0 };
        (word, rest.iter().enumerate().map(move |(at, step)| Step::new(step.ticks + wait(at), step.letter)))
    }

    pub fn node_from(&self, answers: &mut Answers, place: (u32, u32), rest: &[Step]) -> Node {
        let (word, steps) = self.word_from(place, rest);
        answers.extend(word, steps)
    }

    /// The waits from a place after which a letter's label can change or has been sampled, ascending.
    pub fn waits(&self, place: (u32, u32), letter: Letter) -> Vec<u32> {
        let (mut waits, mut waited) = (Vec::with_capacity(16), 0);
        let mut place = Some(self.resolve(place));
        while let Some((location, now)) = place {
            let end = self.end(location);
            let samples = self.samples((location, letter)).iter();
            let clocks =
                samples.flat_map(|sample| sample.clock..=sample.clock + u32::from(sample.is_point()));
            waits.push(waited);
            waits.extend(clocks.filter(|clock| (now..end).contains(clock)).map(|clock| waited + clock - now));
            place = (end != u32::MAX).then(|| {
                waited += end - now;
                self.resolve((location, end))
            });
        }
        waits.dedup();
        waits
    }
}
