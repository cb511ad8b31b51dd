//! A model behind the `Teacher` trait, which keeps a record as the service does.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::{Language, Model};
use ticklearn::learn::{Algorithm, Answer, Checking, History, Interruption, Query, Round, Settings, Teacher};
use ticklearn::time::{Alphabet, Delay, Event, Letter, Word};

/// What the teacher's counterexamples look like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counterexamples {
    Shortest,
    /// A few events with any rational delays.
    Random,
    /// Up to 40 such events.
    Long,
}

pub struct System {
    pub language: Language,
    pub constant: u32,
    pub per_event: bool,
    pub counterexamples: Counterexamples,
    /// The call that fails, counted from 1, as when the service is stopped.
    pub failing_call: Option<usize>,
    pub calls: usize,
    pub runs: Vec<(Word, Answer)>,
    pub rounds: Vec<(Round, Option<Word>)>,
}

impl System {
    pub fn new(model: &Model) -> Self {
        Self {
            language: Language::of(model).unwrap(),
            constant: model.constant(),
            per_event: true,
            counterexamples: Counterexamples::Shortest,
            failing_call: None,
            calls: 0,
            runs: Vec::new(),
            rounds: Vec::new(),
        }
    }

    /// Settings that leave the checking to this teacher.
    pub fn settings(&self, algorithm: Algorithm, k: Option<u32>) -> Settings {
        let mut settings = Settings::new(self.language.alphabet().clone());
        (settings.algorithm, settings.k, settings.checking) = (algorithm, k, Checking::Teacher);
        settings
    }

    pub fn history(&self) -> History {
        let mut history = History::default();
        self.runs.iter().for_each(|(word, answer)| history.push_run(word, Some(answer.clone())));
        for (round, counterexample) in &self.rounds {
            history.push_round(round.number, round.digest.clone(), counterexample.clone());
        }
        history
    }

    fn call(&mut self) -> Result<(), Interruption> {
        self.calls += 1;
        if self.failing_call == Some(self.calls) { Err("stopped".into()) } else { Ok(()) }
    }

    /// A random word, grown so that one of the two languages can still accept, on which they differ.
    fn awkward(&self, other: &Language, most: usize, seed: u64) -> Option<Word> {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let letters: Vec<_> = self.language.alphabet().letters().collect();
        let ticks = |time: u64| 2 * (time / PARTS) + u64::from(!time.is_multiple_of(PARTS));
        (0..20).find_map(|_| {
            // The verdicts are read off the half form, where sums are cheap.
            let (mut steps, mut on_grid, mut now) = (Vec::new(), Word::new(), 0);
            for _ in 0..4 * most {
                let (delay, letter) = random_step(&letters, self.constant, rng);
                on_grid.push(Event { delay: Delay::halves(ticks(now + delay) - ticks(now)), letter });
                if self.language.contains(&on_grid) || other.contains(&on_grid) || rng.random_bool(0.1) {
                    steps.push((delay, letter));
                    now += delay;
                }
                on_grid.truncate(steps.len());
                if steps.len() == most {
                    break;
                }
            }
            let pairs = self.language.verdicts(&on_grid).into_iter().zip(other.verdicts(&on_grid));
            let last = pairs.collect::<Vec<_>>().iter().rposition(|(one, other)| one != other)?;
            Some(steps[..=last].iter().copied().map(event).collect())
        })
    }
}

/// Random delays are counted in these parts of a unit.
const PARTS: u64 = 30;

/// Delays are whole, or in halves, thirds or tenths, and now and then pass `k`.
fn random_step(letters: &[Letter], k: u32, rng: &mut ChaCha8Rng) -> (u64, Letter) {
    let parts = [1, 1, 2, 2, 3, 10][rng.random_range(0..6)];
    let most = u64::from(rng.random_range(0..=k + 2)) * parts;
    (rng.random_range(0..=most) * (PARTS / parts), letters[rng.random_range(0..letters.len())])
}

fn event((delay, letter): (u64, Letter)) -> Event {
    Event { delay: format!("{delay}/{PARTS}").parse().unwrap(), letter }
}

pub fn random_word(alphabet: &Alphabet, k: u32, events: usize, rng: &mut ChaCha8Rng) -> Word {
    let letters: Vec<_> = alphabet.letters().collect();
    (0..events).map(|_| event(random_step(&letters, k, rng))).collect()
}

impl Teacher for System {
    fn membership(&mut self, queries: &[Query]) -> Result<Vec<Answer>, Interruption> {
        self.call()?;
        let answer = |query: &Query| match self.per_event && !query.word.is_empty() {
            true => Answer::PerEvent(self.language.verdicts(&query.word)),
            false => self.language.contains(&query.word).into(),
        };
        let answers: Vec<Answer> = queries.iter().map(answer).collect();
        self.runs.extend(queries.iter().map(|query| query.word.clone()).zip(answers.clone()));
        Ok(answers)
    }

    fn equivalence(&mut self, round: &Round) -> Result<Option<Word>, Interruption> {
        self.call()?;
        let hypothesis = Language::of(&round.hypothesis)?;
        let shortest = self.language.difference(&hypothesis)?;
        Ok(shortest.map(|shortest| match self.counterexamples {
            Counterexamples::Shortest => shortest,
            Counterexamples::Random => self.awkward(&hypothesis, 6, round.number).unwrap_or(shortest),
            Counterexamples::Long => self.awkward(&hypothesis, 40, round.number).unwrap_or(shortest),
        }))
    }

    fn proposed(&mut self, round: &Round) -> Result<(), Interruption> {
        self.rounds.push((round.clone(), None));
        Ok(())
    }

    fn refuted(&mut self, round: u64, counterexample: &Word) -> Result<(), Interruption> {
        self.rounds[round as usize - 1].1 = Some(counterexample.clone());
        Ok(())
    }
}
