//! What running, comparing and the Nerode test give: the same JSON over HTTP and on the command line.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::{WireDelay, WireWord};
use crate::automata::{Comparison, Configuration, Model, Nerode, RunStep, TooLarge};
use crate::time::{Alphabet, Event, Word};

/// About the size of a report as text.
const MAX_BYTES: usize = 32_000_000;
const MAX_GUARDS_TRIED: usize = 100_000_000;

/// Even a shortest word can have millions of events, and each repeats its letter.
pub fn check_shown<'a>(
    words: impl IntoIterator<Item = &'a Word>,
    alphabet: &Alphabet,
) -> Result<(), TooLarge> {
    let bytes = words.into_iter().flatten().map(|event| 30 + alphabet.name(event.letter).len());
    TooLarge::check(bytes.sum(), MAX_BYTES, "bytes to show a word")
}

/// What a model does on each word.
#[derive(Debug, Serialize, ToSchema)]
pub struct Runs {
    /// For each word, whether it is accepted.
    pub answers: Vec<bool>,
    /// For each word, how it is read.
    pub runs: Vec<Run>,
}

/// How a model reads one word.
#[derive(Debug, Serialize, ToSchema)]
pub struct Run {
    /// One for each event.
    pub steps: Vec<Step>,
}

/// One event of a run, and where the model can be after it.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = RunStep)]
pub struct Step {
    pub delay: WireDelay,
    pub letter: String,
    /// The positions, in the model's `transitions`, of those that were enabled.
    pub transitions: Vec<usize>,
    /// At most one in a deterministic model; none once no transition was enabled.
    pub configurations: Vec<Place>,
    /// Whether the word up to here is accepted.
    pub accepting: bool,
}

/// A state, with the value of each clock after any reset.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = RunConfiguration)]
pub struct Place {
    pub state: String,
    pub clocks: BTreeMap<String, WireDelay>,
}

impl Runs {
    pub fn of(model: &Model, words: &[Word]) -> Result<Self, TooLarge> {
        let mut reporter = Reporter { model, bytes: 0, guards_tried: 0 };
        let runs = words.iter().map(|word| reporter.run(word)).collect::<Result<Vec<Run>, _>>()?;
        let at_start = model.states()[model.initial()].accepting;
        let answers = runs.iter().map(|run| run.steps.last().map_or(at_start, |step| step.accepting));
        Ok(Self { answers: answers.collect(), runs })
    }
}

/// Each run has a limit of its own. This holds those of all runs together.
struct Reporter<'a> {
    model: &'a Model,
    bytes: usize,
    guards_tried: usize,
}

impl Reporter<'_> {
    fn run(&mut self, word: &[Event]) -> Result<Run, TooLarge> {
        let mut states = vec![self.model.initial()];
        let steps = word.iter().zip(self.model.run(word)?).map(|(event, step)| {
            let guards = states.iter().map(|&state| self.model.leaving(state, event.letter).len());
            self.guards_tried += guards.sum::<usize>();
            TooLarge::check(self.guards_tried, MAX_GUARDS_TRIED, "guards tried in all runs")?;
            states = step.configurations.iter().map(|place| place.state).collect();
            self.step(event, step)
        });
        Ok(Run { steps: steps.collect::<Result<_, _>>()? })
    }

    fn step(&mut self, event: &Event, step: RunStep) -> Result<Step, TooLarge> {
        let letter = self.model.alphabet().name(event.letter).to_owned();
        self.spend(80 + letter.len() + 8 * step.transitions.len())?;
        let configurations = step.configurations.iter().map(|place| self.place(place));
        Ok(Step {
            delay: WireDelay::new(&event.delay),
            letter,
            configurations: configurations.collect::<Result<_, _>>()?,
            transitions: step.transitions,
            accepting: step.accepting,
        })
    }

    fn place(&mut self, place: &Configuration) -> Result<Place, TooLarge> {
        let state = self.model.states()[place.state].name.clone();
        let values = place.clocks.iter().map(WireDelay::new);
        let clocks: BTreeMap<_, _> = self.model.clocks().iter().cloned().zip(values).collect();
        let clock_bytes: usize = clocks.iter().map(|(name, value)| 8 + name.len() + value.json().len()).sum();
        self.spend(60 + state.len() + clock_bytes)?;
        Ok(Place { state, clocks })
    }

    fn spend(&mut self, bytes: usize) -> Result<(), TooLarge> {
        self.bytes += bytes;
        TooLarge::check(self.bytes, MAX_BYTES, "bytes to show the runs")
    }
}

/// How the languages of two models differ.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Comparison)]
pub struct Difference {
    /// Whether they accept the same words.
    pub equivalent: bool,
    /// A short word that only the left model accepts.
    #[schema(required)]
    pub only_left: Option<WireWord>,
    /// A short word that only the right model accepts.
    #[schema(required)]
    pub only_right: Option<WireWord>,
}

impl Difference {
    pub fn new(comparison: &Comparison, alphabet: &Alphabet) -> Result<Self, TooLarge> {
        check_shown(comparison.only_left.iter().chain(&comparison.only_right), alphabet)?;
        let spelled = |word: &Option<Word>| word.as_ref().map(|word| WireWord::new(word, alphabet));
        Ok(Self {
            equivalent: comparison.equivalent(),
            only_left: spelled(&comparison.only_left),
            only_right: spelled(&comparison.only_right),
        })
    }
}

/// Whether two words reach the same state of the canonical K-acceptor. If not, one of `regions`
/// and `suffixes` says why.
#[derive(Debug, Serialize, ToSchema)]
pub struct NerodeVerdict {
    pub equivalent: bool,
    /// The K that was used.
    pub k: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regions: Option<Regions>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suffixes: Option<Suffixes>,
}

/// The different regions in which two words leave the clock.
#[derive(Debug, Serialize, ToSchema)]
pub struct Regions {
    pub u: String,
    pub v: String,
}

/// A suffix for `u`, and its rescaling for `v`. With its suffix, exactly one word is accepted.
#[derive(Debug, Serialize, ToSchema)]
pub struct Suffixes {
    pub u: WireWord,
    pub v: WireWord,
    pub accepted: Side,
}

/// One of the two words.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    U,
    V,
}

impl NerodeVerdict {
    pub fn new(nerode: &Nerode, k: u32, alphabet: &Alphabet) -> Result<Self, TooLarge> {
        let apart = Self { equivalent: false, k, regions: None, suffixes: None };
        Ok(match nerode {
            Nerode::Equivalent => Self { equivalent: true, ..apart },
            Nerode::Regions { u, v } => {
                Self { regions: Some(Regions { u: u.to_string(), v: v.to_string() }), ..apart }
            }
            Nerode::Suffixes { u, v, accepts_u } => {
                check_shown([u, v], alphabet)?;
                let [u, v] = [u, v].map(|suffix| WireWord::new(suffix, alphabet));
                let accepted = if *accepts_u { Side::U } else { Side::V };
                Self { suffixes: Some(Suffixes { u, v, accepted }), ..apart }
            }
        })
    }
}
