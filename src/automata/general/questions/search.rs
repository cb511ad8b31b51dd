//! The best answer that a search over strategies finds.
//!
//! A *strategy* starts in one of the regions that [steering](crate::automata::general::steering) reaches, and waits
//! for a while. From then on it takes each transition never, at once, or just before the next deadline. That is how a
//! client gets the most out of a limiter, and there are few enough strategies to try and improve them at random.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::score::Score;
use super::{Answer, Extreme, Question};
use crate::automata::general::run::Run;
use crate::automata::general::steering::{Burst, Search, word_of};
use crate::automata::general::{Automaton, AutomatonError, Edge, Evidence, Simulator};
use crate::automata::{Configuration, TooLarge};
use crate::time::{Delay, Input, InputWord, Letter, MAX_INPUTS, Reaction};

/// In guards tried, of which a million take about 50 ms.
const WORK_FOR_REGIONS: usize = 4_000_000;
const WORK_FOR_STRATEGIES: usize = 30_000_000;
/// The search ends early after this many strategies in a row that are no better.
const PATIENCE: u32 = 3000;

type Outcome<T> = Result<T, AutomatonError>;

pub(super) fn answer(automaton: &Automaton, question: &Question, is_allowed: &[bool]) -> Outcome<Answer> {
    let simulators = [automaton.simulator()];
    let mut regions = Search::new(&simulators, |_: &Input, _: &[Reaction]| false);
    regions.run(WORK_FOR_REGIONS)?;
    let mut game = Game {
        automaton,
        question,
        letters: automaton.alphabet.letters().filter(|letter| is_allowed[letter.index()]).collect(),
        constants: automaton.constants(|_| true),
        starts: regions.into_reached(),
        rng: ChaCha8Rng::seed_from_u64(0),
        work: 0,
        first_happens: false,
    };
    let Some(best) = game.best_play()? else {
        let value = question.without_a_value(game.first_happens);
        return Ok(Answer {
            value,
            word: (value == Extreme::Reached(0)).then(Vec::new),
            evidence: Evidence::Tested,
        });
    };
    let word =
        without_needless_waits(word_of(&[&game.starts[best.start].0, &best.bursts[..]].concat()), is_allowed);
    match best.end {
        End::Unbounded => {
            Ok(Answer { value: Extreme::Unbounded, word: Some(word), evidence: Evidence::Proved })
        }
        // Its value is known to be too low.
        End::TooLong(limit) => Err(limit.into()),
        End::Finished => reached(&simulators[0], question, word),
    }
}

/// The word up to where it has its best value, which may lie before the strategy took over.
fn reached(simulator: &Simulator, question: &Question, mut word: InputWord) -> Outcome<Answer> {
    let (mut run, mut score, mut length) = (simulator.begin(), Score::new(question), 0);
    for (at, input) in word.iter().enumerate() {
        let before = score.best;
        score.step(input, &run.step(input)?.reaction, &simulator.automaton().alphabet);
        length = if score.best == before { length } else { at + 1 };
    }
    word.truncate(length);
    let is_least = matches!(question, Question::Shortest(_)) && score.best == Some(0);
    Ok(Answer {
        value: score.best.map_or(question.without_a_value(true), Extreme::Reached),
        word: Some(word),
        evidence: if is_least { Evidence::Proved } else { Evidence::Tested },
    })
}

/// Joins each wait to the next input. A letter that is not allowed has no edges, and so is a wait too.
fn without_needless_waits(word: InputWord, is_allowed: &[bool]) -> InputWord {
    let mut joined = InputWord::new();
    for Input { delay, letter } in word {
        let can_join =
            |last: &mut Input| last.letter.is_none() && (&last.delay + &delay).floor() <= Delay::MAX_UNITS;
        let delay = joined.pop_if(can_join).map_or_else(|| delay.clone(), |wait| &wait.delay + &delay);
        joined.push(Input { delay, letter: letter.filter(|letter| is_allowed[letter.index()]) });
    }
    joined
}

/// When a transition is taken. Of several that are due, the one with the highest number is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urge {
    Never,
    BeforeDeadline(u8),
    AtOnce(u8),
}

#[derive(Clone)]
struct Strategy {
    start: usize,
    wait: u64,
    /// For each edge, and then for each letter where it is ignored: before the first name, and after it.
    urges: Vec<[Urge; 2]>,
}

enum End {
    Finished,
    Unbounded,
    TooLong(TooLarge),
}

/// What a strategy did.
struct Play {
    start: usize,
    bursts: Vec<Burst>,
    events: usize,
    value: u64,
    end: End,
}

struct Game<'a> {
    automaton: &'a Automaton,
    question: &'a Question,
    letters: Vec<Letter>,
    constants: Vec<Vec<u32>>,
    starts: Vec<(Vec<Burst>, Run<'a>)>,
    rng: ChaCha8Rng,
    work: usize,
    first_happens: bool,
}

impl<'a> Game<'a> {
    fn best_play(&mut self) -> Outcome<Option<Play>> {
        let (mut current, mut best, mut idle) = (self.random_strategy(), None::<Play>, 0);
        while self.work < WORK_FOR_STRATEGIES && idle < PATIENCE {
            idle += 1;
            let is_new = best.is_none() || self.rng.random_ratio(1, 3);
            let strategy = if is_new { self.random_strategy() } else { self.changed(current.clone()) };
            let Some(play) = self.play(&strategy)? else { continue };
            if matches!(play.end, End::Unbounded) {
                return Ok(Some(play));
            }
            let as_good = best.as_ref().filter(|best| best.value == play.value);
            if self.question.prefers(play.value, best.as_ref().map(|best| best.value)) {
                (current, best, idle) = (strategy, Some(play), 0);
            } else if let Some(earlier) = as_good {
                current = strategy;
                best = if play.events < earlier.events { Some(play) } else { best };
            }
        }
        Ok(best)
    }

    fn random_strategy(&mut self) -> Strategy {
        let choices = self.automaton.edges.len() + self.automaton.alphabet.names().len();
        let urges = (0..choices).map(|_| [self.random_urge(), self.random_urge()]).collect();
        let start = if self.rng.random_ratio(1, 4) { 0 } else { self.rng.random_range(0..self.starts.len()) };
        Strategy { start, wait: self.random_wait(start), urges }
    }

    fn random_urge(&mut self) -> Urge {
        match self.rng.random_range(0..8) {
            0..3 => Urge::Never,
            3 => Urge::BeforeDeadline(self.rng.random()),
            _ => Urge::AtOnce(self.rng.random()),
        }
    }

    /// Mostly one that puts a deadline into the span, at its start, its middle or its end.
    fn random_wait(&mut self, start: usize) -> u64 {
        let configuration = self.starts[start].1.configuration();
        let variable = self.rng.random_range(0..=self.constants.len());
        let constant = self.constants.get(variable).and_then(|constants| constants.choose(&mut self.rng));
        let deadline =
            constant.and_then(|&at| configuration.time_until(variable, at)).or(configuration.next_lapse());
        let deadline = deadline.filter(|_| self.rng.random_ratio(3, 4)).map_or(0, |wait| wait.floor());
        let span =
            if let Question::Most { within, .. } = self.question { u64::from(*within) } else { deadline + 1 };
        let leads = [0, 1, 1, span / 2, span - 1, self.rng.random_range(0..span)];
        deadline.saturating_sub(leads[self.rng.random_range(0..leads.len())])
    }

    fn changed(&mut self, mut strategy: Strategy) -> Strategy {
        loop {
            match self.rng.random_range(0..6) {
                0 => {
                    strategy.start = self.rng.random_range(0..self.starts.len());
                    strategy.wait = self.random_wait(strategy.start);
                }
                1 => strategy.wait = self.random_wait(strategy.start),
                2 => {
                    let step = 1_i64 << self.rng.random_range(0..=(strategy.wait + 1).ilog2().min(31));
                    strategy.wait =
                        strategy.wait.saturating_add_signed(if self.rng.random() { step } else { -step });
                }
                _ => {
                    let (choice, phase) =
                        (self.rng.random_range(0..strategy.urges.len()), self.rng.random_range(0..2));
                    strategy.urges[choice][phase] = self.random_urge();
                }
            }
            if self.rng.random() {
                return strategy;
            }
        }
    }

    /// `None` if the strategy gives no value.
    fn play(&mut self, strategy: &Strategy) -> Outcome<Option<Play>> {
        let (earlier, run) = &self.starts[strategy.start];
        let (events, before) = (earlier.iter().map(|burst| burst.count).sum(), run.cost());
        let mut player = Player {
            run: run.clone(),
            score: Score::new(self.question),
            bursts: Vec::new(),
            events,
            work: 0,
        };
        let end = match self.follow(strategy, &mut player) {
            Err(AutomatonError::TooLarge(limit)) => End::TooLong(limit),
            end => end?,
        };
        let Player { run, score, bursts, events, work } = player;
        self.work += work + run.cost() - before + strategy.urges.len() + 50;
        self.first_happens |= score.count > 0;
        let waited = score
            .pending
            .filter(|_| matches!(self.question, Question::Longest(_)))
            .map(|since| score.now - since);
        let value = match end {
            End::Finished => score.best,
            End::Unbounded => Some(u64::MAX),
            End::TooLong(_) => score.best.max(waited),
        };
        Ok(value.map(|value| Play { start: strategy.start, bursts, events, value, end }))
    }

    fn follow(&self, strategy: &Strategy, player: &mut Player<'a>) -> Outcome<End> {
        player.send(strategy.wait, None, self.automaton)?;
        let (is_longest, span_end) = match self.question {
            Question::Most { within, .. } => (false, Some(strategy.wait + u64::from(*within))),
            question => (matches!(question, Question::Longest(_)), None),
        };
        let mut mark = Mark::of(player);
        for moves in 1_u64.. {
            let Score { now, best, pending, .. } = player.score;
            if span_end.is_none() && best.is_some() {
                break;
            }
            let deadline = self.next_change(&player.run);
            player.work += 4 + (1 + self.letters.len()) * (1 + player.run.leaving().len()) / 2;
            match (self.letter(strategy, player, deadline == Some(1)), deadline) {
                (Some(letter), _) => player.send(0, Some(letter), self.automaton)?,
                (None, Some(wait)) if span_end.is_none_or(|end| now + 1 < end) => {
                    let wait = (wait - 1).max(1).min(span_end.map_or(u64::MAX, |end| end - 1 - now));
                    player.send(wait, None, self.automaton)?;
                }
                (None, _) if is_longest && pending.is_some() => return Ok(End::Unbounded),
                (None, _) => break,
            }
            let score = &player.score;
            let returns = mark.pending.is_some() == score.pending.is_some()
                && mark.configuration.behaves_as(player.run.configuration(), &self.constants);
            match (returns, score.now > mark.now, span_end) {
                (true, false, Some(_)) if score.count > mark.count => return Ok(End::Unbounded),
                (true, true, None)
                    if is_longest && score.pending.is_some() && score.pending == mark.pending =>
                {
                    return Ok(End::Unbounded);
                }
                (true, false, _) | (true, _, None) => break,
                // Brent's method finds every cycle with one mark.
                _ if moves.is_power_of_two() => mark = Mark::of(player),
                _ => {}
            }
        }
        Ok(End::Finished)
    }

    /// The letter to send now, if any.
    fn letter(&self, strategy: &Strategy, player: &Player, is_before_deadline: bool) -> Option<Letter> {
        let (automaton, Player { run, score, .. }) = (self.automaton, player);
        let due = self.letters.iter().filter_map(|&letter| {
            let enabled = run.enabled(letter);
            let choice = enabled.unwrap_or(automaton.edges.len() + letter.index());
            let urge = strategy.urges[choice][usize::from(score.pending.is_some())];
            let is_due = urge >= Urge::AtOnce(0) || (urge > Urge::Never && is_before_deadline);
            let has_effect = |edge: &Edge| {
                run.configuration().is_changed_by(edge, automaton)
                    || edge.output.iter().any(|name| score.heeds(name))
            };
            let matters = || {
                score.heeds(automaton.alphabet.name(letter))
                    || enabled.is_some_and(|at| has_effect(&automaton.edges[at]))
            };
            (is_due && matters()).then_some((urge, letter))
        });
        due.max().map(|(_, letter)| letter)
    }

    /// The time until a timeout may fire, a guard may change, or a unit lapses.
    fn next_change(&self, run: &Run) -> Option<u64> {
        let configuration = run.configuration();
        let changes = run.leaving().flat_map(|edge| {
            let bounds = edge.guard.iter().flat_map(|&(variable, allowed)| {
                let (first, last) = allowed.ticks().into_inner();
                [Some(first.div_ceil(2)), (last < u32::MAX).then_some(last / 2 + 1)]
                    .map(|at| Some((variable, at?)))
            });
            bounds.flatten().chain(edge.timeout())
        });
        let waits = changes.filter_map(|(variable, at)| {
            u64::from(at).checked_sub(configuration.clocks.get(variable)?.floor())
        });
        waits.chain(configuration.next_lapse().map(|wait| wait.floor())).filter(|&wait| wait > 0).min()
    }
}

/// A run that a strategy is extending.
struct Player<'a> {
    run: Run<'a>,
    score: Score<'a>,
    bursts: Vec<Burst>,
    /// Those before the strategy took over are included.
    events: usize,
    work: usize,
}

impl Player<'_> {
    fn send(&mut self, delay: u64, letter: Option<Letter>, automaton: &Automaton) -> Outcome<()> {
        self.events += usize::from(letter.is_some());
        TooLarge::check(self.events.max(self.bursts.len() / 4), MAX_INPUTS - 1, "events in a word")?;
        let input = Input { delay: Delay::whole(delay), letter };
        self.score.step(&input, &self.run.step(&input)?.reaction, &automaton.alphabet);
        match self.bursts.last_mut() {
            Some(last) if (last.delay, last.letter) == (delay, letter) && letter.is_some() => last.count += 1,
            _ => self.bursts.push(Burst { delay, letter, count: 1 }),
        }
        Ok(())
    }
}

/// How things stood earlier in a play.
struct Mark {
    configuration: Configuration,
    now: u64,
    count: u64,
    pending: Option<u64>,
}

impl Mark {
    fn of(Player { run, score, .. }: &Player) -> Self {
        Self {
            configuration: run.configuration().clone(),
            now: score.now,
            count: score.count,
            pending: score.pending,
        }
    }
}
