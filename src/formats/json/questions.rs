//! Questions about a model and their answers: the same over HTTP and on the command line.

use serde::Serialize;
use utoipa::ToSchema;

use super::reports::Evidence;
use super::{WireInputWord, check_shown};
use crate::automata::general::{Answer, Automaton, Extreme, Observe, Question};
use crate::automata::{Mistake, TooLarge, quoted};
use crate::time::{Alphabet, Letter, events_of};

/// A question as it was put, before it is checked against a model.
pub struct Asked {
    pub most: Option<String>,
    pub within: Option<u64>,
    pub longest: Option<[String; 2]>,
    pub shortest: Option<[String; 2]>,
    pub only: Option<Vec<String>>,
}

impl Asked {
    /// The question, and the letters that its words may use. A name that the model lacks is taken for a typing
    /// mistake, since "never" would let a gate pass.
    pub fn check(self, model: &Automaton) -> Result<(Question, Option<Vec<Letter>>), Mistake> {
        let mistake = |pointer: &str, detail: String| Mistake { pointer: pointer.to_owned(), detail };
        if model.observe() != Observe::Outputs {
            let detail = "a question needs a model with outputs, and this one gives verdicts";
            return Err(mistake("/model", detail.into()));
        }
        let known = |pointer: &str, name: String| {
            let is_output = || model.edges().iter().any(|edge| edge.output.as_ref() == Some(&name));
            match model.alphabet().letter(&name).is_some() || is_output() {
                true => Ok(name),
                false => {
                    Err(mistake(pointer, format!("the model has no letter or output {}", quoted(&name))))
                }
            }
        };
        let both = |field: &str, [first, second]: [String; 2]| {
            Ok::<_, Mistake>([known(&format!("/{field}/0"), first)?, known(&format!("/{field}/1"), second)?])
        };
        let question = match (self.most, self.within, self.longest, self.shortest) {
            (Some(name), within, None, None) => {
                let most = Automaton::MAX_CONSTANT;
                let detail = format!("give the length of the span, as a whole number of units up to {most}");
                let within =
                    within.filter(|&within| within <= most.into()).ok_or(mistake("/within", detail))?;
                Question::Most { name: known("/most", name)?, within: within as u32 }
            }
            (None, Some(_), ..) => return Err(mistake("/within", "a span belongs only to `most`".into())),
            (None, None, Some(names), None) => Question::Longest(both("longest", names)?),
            (None, None, None, Some(names)) => Question::Shortest(both("shortest", names)?),
            _ => return Err(mistake("", "ask exactly one of `most`, `longest` and `shortest`".into())),
        };
        let letter = |(at, name): (usize, &String)| {
            let unknown = || mistake(&format!("/only/{at}"), format!("unknown letter {}", quoted(name)));
            model.alphabet().letter(name).ok_or_else(unknown)
        };
        let only = self.only.map(|names| names.iter().enumerate().map(letter).collect());
        Ok((question, only.transpose()?))
    }
}

/// The answer to a question about a model.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = ModelAnswer)]
pub struct WireAnswer {
    /// The count, or the time in the model's units. If it is `null`, `reason` says why.
    #[schema(required)]
    pub value: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    pub reason: Option<Reason>,
    /// A word that reaches the value. Where there is no bound, it begins a run that passes every bound.
    #[schema(required)]
    pub word: Option<WireInputWord>,
    #[schema(inline)]
    pub evidence: Evidence,
}

/// `unbounded` if every value can be passed, `never_happens` if the first name never happens, and `never_follows` if
/// the second never follows it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Unbounded,
    NeverHappens,
    NeverFollows,
}

impl WireAnswer {
    pub fn new(Answer { value, word, evidence }: &Answer, alphabet: &Alphabet) -> Result<Self, TooLarge> {
        check_shown(&word.as_deref().map(events_of), alphabet)?;
        let (value, reason) = match *value {
            Extreme::Reached(value) => (Some(value), None),
            Extreme::Unbounded => (None, Some(Reason::Unbounded)),
            Extreme::NeverHappens => (None, Some(Reason::NeverHappens)),
            Extreme::NeverFollows => (None, Some(Reason::NeverFollows)),
        };
        let word = word.as_ref().map(|word| WireInputWord::new(word, alphabet));
        Ok(Self { value, reason, word, evidence: (*evidence).into() })
    }
}
