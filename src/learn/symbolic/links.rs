//! Noticing that two locations are one.
//!
//! A location that is first reached late is later reached early, under another word. Nothing is known
//! of it that early, so a second location is started, and then *linked*: from the first one's arrival
//! on, it is taken to be the first. A link is an assumption like a label, and is cut when refuted.

use std::collections::BTreeSet;

use super::Symbolic;
use super::evidence::Evidence;
use super::graph::Label;
use super::guesses::Guess;
use super::priors::by_weight;
use crate::learn::oracle::{Oracle, Stop};

/// The odds that a location is any of the others, before answers are weighed.
const PRIOR: f64 = 2.6;
/// The odds at which a link is made. A wrong one is soon cut, and lends its guards meanwhile.
const ENOUGH: f64 = 1.3;
const ENOUGH_FOR_A_SHIFT: f64 = 6.0;
/// A missed link means learning a location twice, so a new one is tested until a match is this unlikely.
const HOPELESS: f64 = 0.01;
/// An older location is tested only where its answers already favour a match by this much.
const WORTH_A_REVIEW: f64 = 3.2;
const WALK_EVENTS: usize = 6;
/// A clock may be off by what one of the last few guesses on its way would add, or by a shift that one of
/// the last few locations on its way has needed.
const NEAREST_GUESSES: usize = 3;
const NEAREST_ANCESTORS: usize = 5;
const INHERITED_SHIFT: f64 = 0.15;
const MOST_CUTS: usize = 3;

/// A way in which a location may be another: `wait` ticks after its arrival, it is at `place`.
#[derive(Clone, Copy, PartialEq)]
struct Match {
    place: (u32, u32),
    wait: u32,
}

impl Symbolic {
    pub(super) fn review_links(&mut self, oracle: &Oracle) {
        self.align(None);
        self.straighten(oracle);
        self.agenda.unlinked.extend(self.graph.ids());
    }

    /// Tests each location that is due for a look against those that it may be.
    pub(super) fn try_links(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        let mut guesses = self.graph.guesses(&oracle.answers);
        while let Some(id) = self.agenda.unlinked.pop_first() {
            if self.graph.at(id).link.is_none()
                && let Some(link) = self.find_link(id, &guesses, oracle)?
            {
                // The older location is the better known, so the other gives way to it where it can.
                let (other, back) =
                    (self.graph.at(link.to), Label { to: id, shift: -link.shift, point: false });
                let gives_way = link.to > id && other.link.is_none() && !other.cut.contains(&back);
                if gives_way {
                    self.link(link.to, back, oracle)
                } else {
                    self.link(id, link, oracle)
                }
                if link.shift != 0 {
                    self.align(Some(link.shift.abs()));
                }
                self.habits.study(&self.graph);
                guesses = self.graph.guesses(&oracle.answers);
            }
        }
        Ok(())
    }

    fn find_link(
        &mut self,
        id: u32,
        guesses: &[Option<Guess>],
        oracle: &mut Oracle,
    ) -> Result<Option<Label>, Stop> {
        let tries = if oracle.per_event { 2 } else { 6 };
        let least = if self.graph.at(id).samples.iter().all(Vec::is_empty) { 0.0 } else { WORTH_A_REVIEW };
        let (mut suspects, mut tested, mut asked) = (self.suspects(id, guesses, oracle), Vec::new(), 0);
        loop {
            let mut matches = self.weigh(id, &mut suspects, least, oracle);
            if let Some(&(best, odds)) = matches.first() {
                let link = Label::between(self.graph.at(id).arrival + best.wait, best.place);
                if odds > if link.shift == 0 { ENOUGH } else { ENOUGH_FOR_A_SHIFT } {
                    return Ok(Some(link));
                }
            }
            matches.retain(|(found, _)| tested.iter().filter(|&other| other == found).count() < tries);
            if asked >= 5 * tries || matches.iter().map(|(_, odds)| odds).sum::<f64>() < HOPELESS {
                return Ok(None);
            }
            tested.push(matches[0].0);
            asked += usize::from(self.test_match(id, &matches, oracle)?);
        }
    }

    /// The ways in which a location may be another, each with the chance that the clocks differ like that.
    fn suspects(&self, id: u32, guesses: &[Option<Guess>], oracle: &Oracle) -> Vec<(Match, f64)> {
        let (graph, location) = (&self.graph, self.graph.at(id));
        let ancestors: Vec<u32> =
            std::iter::successors(Some(id), |&at| Some(graph.at(at).origin?.0)).collect();
        // The two clocks agree, unless a reset on the way to either location was guessed wrong.
        let mut own: Vec<Guess> = ancestors.iter().filter_map(|&at| guesses[at as usize]).collect();
        own.dedup_by_key(|guess| guess.pivot);
        let families = own.into_iter().map(|guess| (guess, graph.family(guess.pivot, &oracle.answers)));
        let own: Vec<_> =
            families.take_while(|(_, family)| family[id as usize]).take(NEAREST_GUESSES).collect();
        let mut inherited = BTreeSet::new();
        for &at in ancestors.iter().take(NEAREST_ANCESTORS) {
            let labels = self.habits.shifted.iter().filter(|(from, _)| *from == at).map(|(_, label)| *label);
            inherited.extend(labels.chain(graph.at(at).link).map(|way| way.shift));
        }
        inherited.retain(|&shift| shift != 0 && own.iter().all(|(guess, _)| guess.shift != shift));

        let mut suspects = Vec::new();
        for other in graph.ids().filter(|&other| graph.at(other).accepting == location.accepting) {
            let ours = own.iter().filter(|(_, family)| !family[other as usize]).map(|(guess, _)| guess);
            let theirs = guesses[other as usize].filter(|guess| !ancestors.contains(&guess.pivot));
            let shifts = ours
                .map(|guess| (guess.shift, guess.doubt))
                .chain(theirs.map(|guess| (-guess.shift, guess.doubt)))
                .chain(inherited.iter().map(|&shift| (shift, INHERITED_SHIFT)));
            // A link's shift can suggest the next one, so a pair gets only a few tries.
            let may_shift = self.tries_with_shifts > 0
                && location.cut.iter().filter(|cut| cut.to == other).count() < MOST_CUTS;
            for (shift, chance) in [(0, 1.0)].into_iter().chain(shifts.filter(|_| may_shift)) {
                let arrival = i64::from(location.arrival) + i64::from(shift);
                let clock = arrival.max(graph.at(other).arrival.into());
                let found = Match { place: (other, clock as u32), wait: (clock - arrival) as u32 };
                if graph.is_active(other, found.place.1)
                    && (found.wait > 0 || other < id)
                    && !location.cut.contains(&Label { to: other, shift, point: false })
                    && graph.chain(other).all(|at| at != id)
                {
                    suspects.push((found, chance));
                }
            }
        }
        suspects
    }

    /// Keeps the suspects that a location's answers favour by more than `least`, and gives their odds,
    /// likeliest first.
    fn weigh(
        &self,
        id: u32,
        suspects: &mut Vec<(Match, f64)>,
        least: f64,
        oracle: &Oracle,
    ) -> Vec<(Match, f64)> {
        let (graph, location) = (&self.graph, self.graph.at(id));
        let entry = location
            .origin
            .and_then(|line| graph.samples(line).iter().find(|sample| sample.word == location.word));
        let evidence =
            Evidence::gather(location.word, entry.map_or(&[], |sample| &sample.refutations), &oracle.answers);
        let (floor, mut matches) = (0.003 + least / 50.0, Vec::new());
        suspects.retain(|&(found, chance)| {
            // Equal verdicts are a condition here, and so no evidence.
            let odds = evidence.odds(Some(found.place), found.wait, floor, graph, &oracle.answers) / 2.0;
            matches.extend(
                (odds > least).then(|| (found, odds * chance * PRIOR / graph.locations.len() as f64)),
            );
            odds > 0.0
        });
        by_weight(matches)
    }

    /// Asks a word that the likeliest match survives, and that tells it from the others.
    fn test_match(&mut self, id: u32, matches: &[(Match, f64)], oracle: &mut Oracle) -> Result<bool, Stop> {
        let (Match { wait, .. }, best) = matches[0];
        let comparable = matches.iter().filter(|(found, _)| found.wait <= wait);
        let places =
            comparable.map(|&(found, odds)| (Some((found.place.0, found.place.1 + wait - found.wait)), odds));
        let mut places: Vec<_> = places.collect();
        places.insert(1, (None, best));
        let mut designer = self.designer(oracle);
        let Some(mut suffix) = designer.split(&places, false) else { return Ok(false) };
        if oracle.per_event {
            suffix.extend(designer.walk(designer.survivor(&places, &suffix), WALK_EVENTS));
        }
        let node = self.graph.node_from(&mut oracle.answers, (id, self.graph.at(id).arrival + wait), &suffix);
        oracle.ask_node(node)?;
        Ok(true)
    }

    fn link(&mut self, id: u32, link: Label, oracle: &Oracle) {
        self.graph.set_link(id, Some(link));
        self.make_room(self.graph.end(id).max(self.graph.at(link.to).arrival));
        self.fold.hand_over(id, &self.graph, &oracle.answers);
        self.reconsider(id);
    }

    pub(super) fn cut_link(&mut self, id: u32) {
        let Some(link) = self.graph.at(id).link else { return };
        self.graph.set_link(id, None);
        self.graph.at_mut(id).cut.push(link);
        self.unsettle_entries(link.to);
        self.agenda.unlinked.insert(id);
        self.fold.clear();
        self.reconsider(id);
    }

    fn reconsider(&mut self, id: u32) {
        for line in self.graph.lines_of(id) {
            let novel = self.graph.samples(line).iter().filter(|sample| sample.novel);
            self.agenda.novel.extend(novel.map(|sample| (sample.clock, line)));
            self.agenda.changed.insert(line);
            self.agenda.unexplored.insert(line);
        }
    }
}
