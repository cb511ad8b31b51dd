//! Noticing that two locations are one.
//!
//! A location that is first reached late is later reached early, under another word. Nothing is known
//! of it that early, so a second location is started, and then *linked*: from the first one's arrival
//! on, it is taken to be the first. A link is an assumption like a label, and is cut when refuted.

use super::Symbolic;
use super::evidence::Evidence;
use super::frames::Guess;
use crate::learn::oracle::{Oracle, Stop};

/// A way in which a location may be another.
#[derive(Clone, Copy)]
struct Match {
    /// The other location and its clock, `wait` ticks after this one's arrival.
    place: (u32, u32),
    wait: u32,
    /// The guess that must be turned over first.
    guess: Option<Guess>,
    /// The odds against there being no match.
    odds: f64,
    /// How much of that is due to answers.
    evidence: f64,
}

impl Symbolic {
    /// The ways in which a location may be another, likeliest first.
    fn matches(&self, id: u32, guesses: &[Option<Guess>], oracle: &Oracle) -> Vec<Match> {
        let (graph, location) = (&self.graph, self.graph.at(id));
        let entry = location
            .origin
            .and_then(|line| graph.samples(line).iter().find(|sample| sample.word == location.word));
        let evidence =
            Evidence::gather(location.word, entry.map_or(&[], |sample| &sample.refutations), &oracle.answers);
        let own = guesses[id as usize].map(|guess| (guess, graph.family(guess.pivot, &oracle.answers)));
        let ancestors: Vec<u32> =
            std::iter::successors(Some(id), |&at| Some(graph.at(at).origin?.0)).collect();
        let mut matches = Vec::new();
        for other in graph.ids().filter(|&other| graph.at(other).accepting == location.accepting) {
            if std::iter::successors(Some(other), |&at| graph.at(at).continues).any(|at| at == id) {
                continue;
            }
            // Each way gives this location's arrival on the other's clock.
            let mut ways = vec![(None, i64::from(location.arrival))];
            let ours = own.as_ref().filter(|(_, family)| !family[other as usize]);
            ways.extend(
                ours.map(|(guess, _)| (Some(*guess), i64::from(location.arrival) + i64::from(guess.shift))),
            );
            let theirs = guesses[other as usize].filter(|guess| !ancestors.contains(&guess.pivot));
            ways.extend(
                theirs.map(|guess| (Some(guess), i64::from(location.arrival) - i64::from(guess.shift))),
            );
            for (guess, arrival) in ways {
                let clock = arrival.max(graph.at(other).arrival.into());
                let (wait, clock) = ((clock - arrival) as u32, clock as u32);
                let retires = wait == 0;
                if !graph.is_active(other, clock)
                    || (guess.is_none() && (location.cut_from.contains(&other) || (retires && other > id)))
                {
                    continue;
                }
                let evidence = evidence.odds(Some((other, clock)), wait, graph, &oracle.answers) / 2.0;
                let prior = guess.map_or(1.0, |guess| guess.doubt) * 2.0 / graph.locations.len() as f64;
                matches.push(Match { place: (other, clock), wait, guess, odds: prior * evidence, evidence });
            }
        }
        matches.retain(|found| found.odds > 0.0);
        matches.sort_by(|one, other| other.odds.total_cmp(&one.odds));
        matches
    }

    /// Tests each location that is due for a look against those that it may be.
    pub(super) fn try_links(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        let mut guesses = self.graph.guesses(&oracle.answers);
        while let Some(id) = self.unlinked.pop_first() {
            let fresh = self.graph.at(id).samples.iter().all(Vec::is_empty);
            let mut tested: Vec<((u32, u32), u32)> = Vec::new();
            let mut asked = 0;
            while self.graph.at(id).continues.is_none() {
                let mut matches = self.matches(id, &guesses, oracle);
                if !fresh {
                    matches.retain(|found| found.evidence > 3.0);
                }
                if let Some(&best) =
                    matches.first().filter(|best| best.odds > if best.guess.is_some() { 6.0 } else { 4.0 })
                {
                    best.guess.into_iter().for_each(|guess| self.turn_over(guess, &oracle.answers));
                    self.link(id, best.place.0);
                    guesses = self.graph.guesses(&oracle.answers);
                    break;
                }
                let tries = 2 * if oracle.per_event { 1 } else { 3 };
                matches.retain(|found| {
                    tested.iter().filter(|&&way| way == (found.place, found.wait)).count() < tries
                });
                if asked as f64 >= 5.0 * tries as f64
                    || matches.iter().map(|found| found.odds).sum::<f64>() < 0.1
                {
                    break;
                }
                tested.push((matches[0].place, matches[0].wait));
                asked += u64::from(self.test_match(id, &matches, oracle)?);
            }
        }
        Ok(())
    }

    /// Asks a word that the likeliest match survives, and that tells it from the others.
    fn test_match(&mut self, id: u32, matches: &[Match], oracle: &mut Oracle) -> Result<bool, Stop> {
        let wait = matches[0].wait;
        let comparable = matches.iter().filter(|found| found.wait <= wait);
        let mut places: Vec<_> = comparable
            .map(|found| (Some((found.place.0, found.place.1 + wait - found.wait)), found.odds))
            .collect();
        places.push((None, matches[0].odds));
        let mut designer = self.designer(oracle);
        let Some(mut suffix) = designer.split(&places, false) else { return Ok(false) };
        if oracle.per_event {
            let end = places.iter().find_map(|&(place, _)| designer.graph.follow(place, &suffix));
            suffix.extend(designer.walk(end, 6));
        }
        let node = self.graph.node_from(&mut oracle.answers, (id, self.graph.at(id).arrival + wait), &suffix);
        oracle.ask_node(node)?;
        Ok(true)
    }

    fn link(&mut self, early: u32, late: u32) {
        self.graph.at_mut(early).continues = Some(late);
        self.reconsider(early);
    }

    pub(super) fn cut_link(&mut self, early: u32) {
        let Some(late) = self.graph.at_mut(early).continues.take() else { return };
        self.graph.at_mut(early).cut_from.push(late);
        self.unsettle_entries(late);
        self.unlinked.insert(early);
        self.reconsider(early);
    }

    fn reconsider(&mut self, location: u32) {
        self.fold.clear();
        for line in self.graph.letters().map(|letter| (location, letter)) {
            self.novel.extend(
                self.graph
                    .samples(line)
                    .iter()
                    .filter(|sample| sample.novel)
                    .map(|sample| (sample.clock, line)),
            );
        }
        self.changed.extend(self.graph.letters().map(|letter| (location, letter)));
        self.unexplored.extend(self.graph.letters().map(|letter| (location, letter)));
    }
}
