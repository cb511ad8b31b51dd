//! The learner's picture of the system: locations, and the clock values sampled in them.

use crate::automata::{Move, Timeline, Timelines};
use crate::learn::answers::Answers;
use crate::learn::trie::Node;
use crate::time::{Letter, Step};

/// A location and the clock in ticks, or none once a word is rejected for good.
pub(super) type Place = Option<(u32, u32)>;

/// One letter in one location.
pub(super) type Line = (u32, Letter);

pub(super) struct Location {
    /// The word that reaches it.
    pub word: Node,
    /// The clock after that word.
    pub arrival: u32,
    pub accepting: bool,
    /// For each letter, sorted by clock.
    pub samples: Vec<Vec<Sample>>,
    /// A location that this one is taken to be, from that one's arrival on.
    pub continues: Option<u32>,
    /// The locations that it has been shown not to continue into.
    pub cut_from: Vec<u32>,
    /// The line whose sample gave it its word.
    pub origin: Option<Line>,
    /// How often the guess whether that sample resets the clock has been turned over.
    pub turns: i32,
}

/// One letter at one clock value. Up to the next sample, the last one that keeps the clock applies.
pub(super) struct Sample {
    pub clock: u32,
    /// The location's word, then the letter at this clock value.
    pub word: Node,
    pub label: Option<Move>,
    /// The chance that the label is wrong.
    pub risk: f64,
    /// Labels that two answers have refuted.
    pub ruled_out: Vec<Option<Move>>,
    /// The extensions of `word` that refuted them.
    pub refutations: Vec<Node>,
    pub experiments: u32,
    /// Whether no label fits, so that it waits to start a location. Nothing is predicted through it.
    pub novel: bool,
    /// Whether a teacher's counterexample pointed here, which suggests that a guard starts here.
    pub pointed_at: bool,
}

impl Sample {
    pub fn resets(&self) -> bool {
        self.label.is_some_and(|label| label.reset)
    }
}

#[derive(Default)]
pub(super) struct Graph {
    pub locations: Vec<Location>,
}

impl Graph {
    pub fn at(&self, location: u32) -> &Location {
        &self.locations[location as usize]
    }

    pub fn at_mut(&mut self, location: u32) -> &mut Location {
        &mut self.locations[location as usize]
    }

    pub fn ids(&self) -> std::ops::Range<u32> {
        0..self.locations.len() as u32
    }

    pub fn letters(&self) -> impl ExactSizeIterator<Item = Letter> + Clone + use<> {
        (0..self.locations[0].samples.len()).map(Letter::at)
    }

    pub fn lines(&self) -> impl Iterator<Item = Line> + use<> {
        let letters = self.letters();
        self.ids().flat_map(move |location| letters.clone().map(move |letter| (location, letter)))
    }

    pub fn samples(&self, (location, letter): Line) -> &[Sample] {
        &self.at(location).samples[letter.index()]
    }

    pub fn samples_mut(&mut self, (location, letter): Line) -> &mut Vec<Sample> {
        &mut self.at_mut(location).samples[letter.index()]
    }

    pub fn sample(&self, line: Line, clock: u32) -> Option<&Sample> {
        let samples = self.samples(line);
        samples.binary_search_by_key(&clock, |sample| sample.clock).ok().map(|at| &samples[at])
    }

    pub fn sample_mut(&mut self, line: Line, clock: u32) -> Option<&mut Sample> {
        let samples = self.samples_mut(line);
        samples.binary_search_by_key(&clock, |sample| sample.clock).ok().map(|at| &mut samples[at])
    }

    /// The nearest samples strictly below and above a clock value that keep the clock.
    pub fn neighbours(&self, line: Line, clock: u32) -> [Option<&Sample>; 2] {
        let (below, above) =
            self.samples(line).split_at(self.samples(line).partition_point(|s| s.clock < clock));
        [below.iter().rfind(|s| !s.resets()), above.iter().find(|s| s.clock > clock && !s.resets())]
    }

    /// The clock value at which a location hands over to the one that it continues into.
    pub fn end(&self, location: u32) -> u32 {
        self.at(location).continues.map_or(u32::MAX, |next| self.at(next).arrival)
    }

    /// Whether a location speaks for itself at this clock value.
    pub fn is_active(&self, location: u32, clock: u32) -> bool {
        (self.at(location).arrival..self.end(location)).contains(&clock)
    }

    pub fn resolve(&self, mut location: u32, clock: u32) -> u32 {
        while let Some(next) = self.at(location).continues.filter(|&next| self.at(next).arrival <= clock) {
            location = next;
        }
        location
    }

    /// Where a label leads when it is taken at this clock value.
    pub fn enter(&self, label: Option<Move>, clock: u32) -> Place {
        let Move { to, reset } = label?;
        let clock = if reset { 0 } else { clock };
        Some((self.resolve(to, clock), clock))
    }

    /// The label that applies at a clock value.
    pub fn label(&self, line: Line, clock: u32) -> Option<Move> {
        self.governing(line, clock)?.label
    }

    fn governing(&self, line: Line, clock: u32) -> Option<&Sample> {
        let samples = self.samples(line);
        let upto = &samples[..samples.partition_point(|sample| sample.clock <= clock)];
        upto.iter().rfind(|sample| sample.clock == clock || !sample.resets())
    }

    /// Whether the hypothesis has nothing to say at a clock value yet.
    pub fn is_novel(&self, line: Line, clock: u32) -> bool {
        self.governing(line, clock).is_some_and(|sample| sample.novel)
    }

    /// The line that a step uses, and the clock value at which it does.
    pub fn locate(&self, place: Place, step: Step) -> Option<(Line, u32)> {
        let (location, clock) = place?;
        let clock = clock.saturating_add(step.ticks);
        Some(((self.resolve(location, clock), step.letter), clock))
    }

    pub fn step(&self, place: Place, step: Step) -> Place {
        let (line, clock) = self.locate(place, step)?;
        self.enter(self.label(line, clock), clock)
    }

    pub fn follow(&self, place: Place, steps: &[Step]) -> Place {
        steps.iter().fold(place, |place, &step| self.step(place, step))
    }

    pub fn accepts(&self, place: Place) -> bool {
        place.is_some_and(|(location, _)| self.at(location).accepting)
    }

    /// Whether two samples that keep the clock lie on one guard.
    pub fn agree(&self, lower: &Sample, upper: &Sample) -> bool {
        self.enter(lower.label, upper.clock) == self.enter(upper.label, upper.clock)
    }

    /// A rough chance that the label at this clock value is wrong.
    pub fn risk(&self, line: Line, clock: u32) -> f64 {
        if let Some(sample) = self.sample(line, clock) {
            return sample.risk;
        }
        match self.neighbours(line, clock) {
            [Some(lower), Some(upper)] if !self.agree(lower, upper) => 0.5,
            [Some(lower), Some(upper)] if lower.label.is_some() => lower.risk.min(upper.risk) + 0.05,
            [Some(_), Some(_)] => 0.2,
            _ => 0.35,
        }
    }

    /// The word that reaches a location, waits for a clock value and goes on with `rest`.
    pub fn word_from(
        &self,
        (location, clock): (u32, u32),
        rest: &[Step],
    ) -> (Node, impl Iterator<Item = Step>) {
        let Location { word, arrival, .. } = *self.at(location);
        let delayed = rest.iter().enumerate().map(move |(at, step)| {
            Step::new(if at == 0 { step.ticks + clock - arrival } else { step.ticks }, step.letter)
        });
        (word, delayed)
    }

    pub fn node_from(&self, answers: &mut Answers, place: (u32, u32), rest: &[Step]) -> Node {
        let (word, steps) = self.word_from(place, rest);
        answers.extend(word, steps)
    }

    /// What a letter does from a clock value on, through every location that this one continues into.
    pub fn timeline(&self, (location, letter): Line, from: u32) -> Timeline {
        let mut timeline: Timeline = Vec::new();
        let mut push = |clock: u32, label: Option<Move>| {
            if timeline.last().is_some_and(|last| last.0 == clock) {
                timeline.pop();
            }
            let continued = |&(_, last): &(u32, Option<Move>)| {
                [last, label].iter().flatten().all(|found| !found.reset)
                    && self.enter(last, clock) == self.enter(label, clock)
            };
            if !timeline.last().is_some_and(continued) {
                timeline.push((clock, label));
            }
        };
        let chain = std::iter::successors(Some(self.resolve(location, from)), |&at| self.at(at).continues);
        let mut start = from;
        for location in chain {
            start = start.max(self.at(location).arrival);
            let (line, end) = ((location, letter), self.end(location));
            let mut kept = self.neighbours(line, start)[0].and_then(|sample| sample.label);
            push(start, kept);
            for sample in self.samples(line).iter().filter(|sample| (start..end).contains(&sample.clock)) {
                push(sample.clock, sample.label);
                if sample.resets() {
                    push(sample.clock + 1, kept);
                } else {
                    kept = sample.label;
                }
            }
        }
        timeline
    }

    /// The hypothesis. A location that another continues into is written as that other one.
    pub fn timelines(&self) -> Timelines {
        let mut earlier: Vec<Option<u32>> = vec![None; self.locations.len()];
        for location in self.ids().rev() {
            let later =
                self.at(location).continues.filter(|&next| self.at(next).arrival > self.at(location).arrival);
            later.into_iter().for_each(|next| earlier[next as usize] = Some(location));
        }
        let head = |to| std::iter::successors(Some(to), |&at| earlier[at as usize]).last().unwrap_or(to);
        let line = |line: Line| {
            let timeline = self.timeline(line, self.at(line.0).arrival).into_iter();
            timeline
                .map(|(from, found)| {
                    (
                        from,
                        found
                            .zip(self.enter(found, from))
                            .map(|(found, (to, _))| Move { to: head(to), ..found }),
                    )
                })
                .collect()
        };
        let lines =
            self.ids().map(|location| self.letters().map(|letter| line((location, letter))).collect());
        let accepting = self.locations.iter().map(|location| location.accepting);
        Timelines { accepting: accepting.collect(), lines: lines.collect() }.trimmed()
    }
}
