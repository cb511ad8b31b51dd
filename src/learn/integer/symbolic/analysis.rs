//! Counterexample analysis: finds the one label or merge that is at fault, and returns it as a [`Refinement`].
//!
//! This is Rivest and Schapire's search. A prefix of the counterexample is replaced with the access word of the
//! configuration that the hypothesis gives it. With the empty prefix, the word has the system's verdict, and with
//! the whole word it has the hypothesis's. So there is a step at which the verdict changes, and that step is wrong.
//! Each query splits the risk of the remaining steps in half, rather than their number, so most searches take one
//! or two queries.
//!
//! Analysis asks the system, and changes nothing in the hypothesis.

use super::bounds::HIGHEST_CLOCK;
use super::ids::{Cell, Configuration, Ticks};
use super::knowledge::Knowledge;
use super::odds::likeliest_first;
use super::priors::priors;
use super::refinement::{Origin, Refinement};
use super::separator::{OwnVerdict, best_suffix};
use super::walks::Walks;
use crate::learn::driver::{Node, PrefixTree};
use crate::learn::integer::counterexample::simpler_forms;
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::time::{Letter, Step};

/// Long delays are first cut to this far past the horizon. The horizon is odd, so this gives a whole unit.
const PAST_THE_HORIZON: Ticks = 7;

pub(super) enum Finding {
    Fault(Refinement),
    /// The system's answers do not show that the hypothesis is wrong on the word.
    NoFault,
    /// The word takes the clock past the highest value that may be sampled.
    ClockOutOfBounds,
}

/// One use of a label or a merge in the run of a word.
struct Move {
    /// The configuration just before the next letter is read, with the delay before that letter already added.
    from: Configuration,
    /// The position of that letter in the word.
    position: usize,
    /// That letter, if its label is used. It is `None` if the location's merge is used.
    letter: Option<Letter>,
    /// The chance that this move is wrong.
    risk: f64,
}

impl Move {
    fn cell(&self) -> Option<Cell> {
        Some(self.from.location.row(self.letter?).at(self.from.clock))
    }

    /// The part of the word that follows from this move's configuration.
    fn suffix(&self, word: &[Step]) -> Vec<Step> {
        let mut suffix = word[self.position..].to_vec();
        suffix[0].ticks = 0;
        suffix
    }
}

pub(super) struct Analysis<'a> {
    pub knowledge: &'a Knowledge,
    pub walks: &'a mut Walks,
}

impl Analysis<'_> {
    /// Analyses a stored answer that the hypothesis contradicts, or a simpler form of it that it contradicts too.
    pub fn of_answer(&mut self, word: &[Step], oracle: &mut Oracle) -> Result<Finding, Stop> {
        for form in simpler_forms(word, oracle)? {
            if self.is_counterexample(&form, oracle)? {
                return self.of_word(&form, Origin::Answers, oracle);
            }
        }
        self.of_word(word, Origin::Answers, oracle)
    }

    /// Analyses a word on which the hypothesis is said to be wrong. The word itself need not have been asked.
    pub fn of_word(&mut self, word: &[Step], origin: Origin, oracle: &mut Oracle) -> Result<Finding, Stop> {
        if let Some(shorter) = self.with_shorter_delays(word, oracle)? {
            return self.of_word(&shorter, Origin::Answers, oracle);
        }
        let hypothesis = &self.knowledge.hypothesis;
        let (truth, moves) = (!hypothesis.accepts(word), self.moves(word));
        if moves.is_empty() {
            return Ok(Finding::NoFault);
        } else if moves.iter().any(|used| used.from.clock > HIGHEST_CLOCK) {
            return Ok(Finding::ClockOutOfBounds);
        }

        // From the move `low` the suffix gets the true verdict, and from `high` it gets the hypothesis's.
        let (mut low, mut high) = (0, moves.len());
        for (at, used) in moves.iter().enumerate().skip(1) {
            match hypothesis.verdict_from(used.from, &used.suffix(word), &oracle.answers) {
                Some(verdict) if verdict == truth => (low, high) = (at, moves.len()),
                Some(_) => high = high.min(at),
                None => {}
            }
        }
        while high - low > 1 && !self.is_first_likely_wrong(&moves[low..high], word, truth, oracle) {
            let middle = low + median_by_risk(&moves[low..high], self.knowledge.tuning.least_step_weight);
            // An access word may be longer than the prefix that it replaces.
            let fits = |&at: &usize| {
                let access = oracle.answers.words().lineage(hypothesis[moves[at].from.location].access_word);
                access.count() + word.len() - moves[at].position <= oracle.bounds.events()
            };
            let middle = (middle..high).chain((low + 1..middle).rev()).find(fits).unwrap_or(middle);
            let (_, verdict) = self.ask_from(&moves[middle], word, truth, oracle)?;
            if verdict == truth { low = middle } else { high = middle }
        }

        let (refutation, verdict) = self.ask_from(&moves[low], word, truth, oracle)?;
        if verdict != truth {
            return Ok(Finding::NoFault);
        }
        Ok(Finding::Fault(match moves[low].cell() {
            None => Refinement::WrongMerge { location: moves[low].from.location },
            Some(cell) if high - low > 1 => Refinement::MissingSample { cell, refutation, origin },
            Some(cell) => {
                let target = hypothesis.predict(cell).label.map(|label| hypothesis.apply(label, cell.clock));
                Refinement::WrongTarget { cell, target, refutation, origin }
            }
        }))
    }

    /// Nothing is predicted for a word that passes an isolated sample, so such a word is not even asked.
    fn is_counterexample(&self, word: &[Step], oracle: &mut Oracle) -> Result<bool, Stop> {
        let hypothesis = &self.knowledge.hypothesis;
        if self.moves(word).iter().filter_map(Move::cell).any(|cell| hypothesis.predict(cell).is_isolated) {
            return Ok(false);
        }
        Ok(oracle.ask(word)? != hypothesis.accepts(word))
    }

    /// If a word's delays go far past every guard, a counterexample with shorter ones. A sample that far out would
    /// make the search for its guard's boundary long.
    fn with_shorter_delays(&self, word: &[Step], oracle: &mut Oracle) -> Result<Option<Vec<Step>>, Stop> {
        let longest = word.iter().map(|step| step.ticks).max().unwrap_or(0);
        let first = self.knowledge.statistics.constants.horizon() + PAST_THE_HORIZON;
        let bounds = std::iter::successors(Some(first), |bound| bound.checked_mul(4));
        for bound in bounds.take_while(|&bound| bound < longest / 2) {
            let cut = |step: &Step| Step::new(step.ticks.min(bound + step.ticks % 2), step.letter);
            let shorter: Vec<Step> = word.iter().map(cut).collect();
            if self.is_counterexample(&shorter, oracle)? {
                return Ok(Some(shorter));
            }
        }
        Ok(None)
    }

    /// The moves of a word's run, up to the end of the word or to the move that enters the sink.
    fn moves(&self, word: &[Step]) -> Vec<Move> {
        let Knowledge { hypothesis, tuning, .. } = self.knowledge;
        let (mut moves, mut target) = (Vec::new(), Some(Configuration::INITIAL));
        for (position, &Step { ticks: mut delay, letter }) in word.iter().enumerate() {
            let Some(mut now) = target else { break };
            while let Some(next) = hypothesis.next_merge(now, delay) {
                moves.push(Move {
                    from: now.later(delay),
                    position,
                    letter: None,
                    risk: tuning.risk_of_merge,
                });
                (now, delay) = next;
            }
            let from = now.later(delay);
            let cell = from.location.row(letter).at(from.clock);
            let prediction = hypothesis.predict(cell);
            target = prediction.label.map(|label| hypothesis.apply(label, cell.clock));
            let risk = match hypothesis.sample(cell) {
                Some(sample) if hypothesis.is_access(sample) => 0.0,
                _ if target.is_none() => prediction.risk * tuning.weight_of_rejecting_step,
                _ => prediction.risk,
            };
            moves.push(Move { from, position, letter: Some(letter), risk });
        }
        moves
    }

    /// Whether the first of these moves has no sample, has much of their risk, and is known to precede the fault.
    /// It is then cheaper to sample it than to finish the search.
    fn is_first_likely_wrong(&self, moves: &[Move], word: &[Step], truth: bool, oracle: &mut Oracle) -> bool {
        let (Knowledge { hypothesis, tuning, .. }, first) = (self.knowledge, &moves[0]);
        let from_first = hypothesis.word_from(first.from, &first.suffix(word), &mut oracle.answers);
        first.cell().is_some_and(|cell| hypothesis.sample(cell).is_none())
            && first.risk > tuning.suspicious_share * moves.iter().map(|used| used.risk).sum::<f64>()
            && oracle.answers.verdict(from_first) == Some(truth)
    }

    /// Asks the suffix from a move after its access word, and gives that word with its verdict. With per-event
    /// verdicts, the query goes on so as to identify the move's target, in case this move is the one at fault.
    fn ask_from(
        &mut self,
        used: &Move,
        word: &[Step],
        truth: bool,
        oracle: &mut Oracle,
    ) -> Result<(Node, bool), Stop> {
        let (hypothesis, suffix) = (&self.knowledge.hypothesis, used.suffix(word));
        let query = hypothesis.word_from(used.from, &suffix, &mut oracle.answers);
        if let Some(cell) = used.cell()
            && oracle.per_event
            && oracle.answers.verdict(query).is_none()
        {
            let end = |label| hypothesis.run(hypothesis.enter(label, cell.clock), &suffix[1..]);
            let ends = priors(cell, self.knowledge).into_iter().map(|(label, prior)| (end(label), prior));
            let candidates =
                likeliest_first(ends.filter(|&(end, _)| hypothesis.is_accepting(end) == truth).collect());
            let mut walker = self.walks.walker(self.knowledge, oracle);
            let separating = best_suffix(&candidates, OwnVerdict::Known, &mut walker).unwrap_or_default();
            let longer = oracle.answers.extend(query, walker.with_tail(separating, &candidates));
            oracle.ask_node(oracle.cut_to_bounds(longer))?;
        }
        Ok((query, oracle.ask_node(query)?))
    }
}

/// The number of moves, at least one and not all, that have most nearly half of the risk.
fn median_by_risk(moves: &[Move], least_weight: f64) -> usize {
    let weight = |used: &Move| used.risk + least_weight;
    let half = moves.iter().map(weight).sum::<f64>() / 2.0;
    let distances = moves[..moves.len() - 1].iter().scan(0.0, |sum, used| {
        *sum += weight(used);
        Some((*sum - half).abs())
    });
    distances.enumerate().min_by(|one, other| one.1.total_cmp(&other.1)).map_or(1, |(at, _)| at + 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::fixtures::{A, Q0, hypothesis, with_oracle};
    use crate::learn::integer::symbolic::ids::Label;

    /// What analysis finds in a word, if the hypothesis accepts everything and the system only up to time 3.
    fn analyse(delays: &[Ticks], check: impl FnOnce(Finding)) {
        with_oracle(
            |word| word.iter().map(|step| step.ticks).sum::<Ticks>() <= 6,
            |oracle| {
                let mut knowledge = Knowledge::new(oracle.settings);
                let self_loops = [0, 1, 3].map(|clock| (Q0, clock, Some(Label::keeping(Q0))));
                knowledge.hypothesis = hypothesis(&[(0, true)], &self_loops);
                let word: Vec<Step> = delays.iter().map(|&ticks| Step::new(ticks, A)).collect();
                let mut analysis = Analysis { knowledge: &knowledge, walks: &mut Walks::new(0) };
                check(analysis.of_word(&word, Origin::Teacher, oracle).ok().unwrap());
            },
        );
    }

    #[test]
    fn the_fault_is_a_cell_past_the_deadline() {
        analyse(&[1, 2, 4], |finding| {
            let Finding::Fault(Refinement::WrongTarget { cell, target, .. }) = finding else {
                panic!("no target")
            };
            assert_eq!((cell, target), (Q0.row(A).at(7), Some(Q0.at(7))));
        });
    }

    #[test]
    fn a_word_that_the_hypothesis_gets_right_has_no_fault() {
        analyse(&[1, 2, 3], |finding| assert!(matches!(finding, Finding::NoFault)));
    }
}
