//! What an adapter answers for.

use std::sync::Arc;

use super::Pool;
use crate::automata::{Language, Mistake, Model, TooLarge};
use crate::callback::wire::WireAnswer;
use crate::formats::json::{self, WireModel, WireWord};
use crate::time::{Alphabet, Event, Word};

/// A system under learning. Only a model can answer equivalence queries.
#[derive(Clone)]
pub enum System {
    /// With `per_event`, answers hold the verdict after each event.
    Model {
        language: Arc<Language>,
        per_event: bool,
    },
    Function {
        alphabet: Alphabet,
        accepts: fn(&[Event], &Alphabet) -> bool,
    },
    Program(Arc<Pool>),
}

/// Why a query gets no answer.
pub(super) enum Unanswered {
    /// The query is at fault.
    Query(String),
    /// The system is.
    System(String),
}

impl System {
    pub fn model(model: &Model, per_event: bool) -> Result<Self, TooLarge> {
        Ok(Self::Model { language: Arc::new(Language::of(model)?), per_event })
    }

    pub(super) async fn membership(&self, words: Vec<WireWord>) -> Result<Vec<WireAnswer>, Unanswered> {
        match self.clone() {
            Self::Model { language, per_event } => {
                let answer = move |language: &Language, word: Word| match per_event && !word.is_empty() {
                    true => WireAnswer::PerEvent(language.verdicts(&word)),
                    false => WireAnswer::Whole(language.contains(&word)),
                };
                compute(move || answer_each(&words, language.alphabet(), |word| answer(&language, word)))
                    .await
            }
            Self::Function { alphabet, accepts } => {
                compute(move || {
                    answer_each(&words, &alphabet, |word| WireAnswer::Whole(accepts(&word, &alphabet)))
                })
                .await
            }
            Self::Program(pool) => {
                check_delays(&words)?;
                pool.answer_all(words).await.map_err(Unanswered::System)
            }
        }
    }

    /// A shortest word on which the hypothesis is wrong.
    pub(super) async fn counterexample(&self, hypothesis: WireModel) -> Result<Option<WireWord>, Unanswered> {
        let Self::Model { language, .. } = self.clone() else {
            let advice =
                "this adapter answers no equivalence queries; leave `equivalence` out of the session";
            return Err(Unanswered::Query(advice.to_owned()));
        };
        compute(move || {
            let hypothesis = hypothesis.to_model().map_err(|mistakes| refuse("/hypothesis", mistakes))?;
            let alphabet = language.alphabet();
            if hypothesis.alphabet() != alphabet {
                return Err(Unanswered::Query(format!(
                    "the alphabet must be the model's: {:?}",
                    alphabet.names()
                )));
            }
            let difference =
                Language::of(&hypothesis).and_then(|hypothesis| language.difference(&hypothesis));
            let difference =
                difference.map_err(|error| Unanswered::Query(format!("the hypothesis is {error}")))?;
            Ok(difference.map(|word| WireWord::new(&word, alphabet)))
        })
        .await
    }

    pub(super) async fn close(&self) {
        if let Self::Program(pool) = self {
            pool.close().await;
        }
    }
}

/// Keeps work off the threads that the service may share with this adapter.
pub(super) async fn compute<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Unanswered> + Send + 'static,
) -> Result<T, Unanswered> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Unanswered::System(error.to_string()))?
}

fn answer_each(
    words: &[WireWord],
    alphabet: &Alphabet,
    answer: impl Fn(Word) -> WireAnswer,
) -> Result<Vec<WireAnswer>, Unanswered> {
    let read = |(at, word): (usize, &WireWord)| {
        word.to_word_ignoring_extras(alphabet).map_err(|mistakes| refuse(&format!("/words/{at}"), mistakes))
    };
    words.iter().enumerate().map(|word| read(word).map(&answer)).collect()
}

/// A delay is passed on as its own text, which must not be able to hold a line break.
fn check_delays(words: &[WireWord]) -> Result<(), Unanswered> {
    for (at, word) in words.iter().enumerate() {
        for (position, event) in word.0.iter().enumerate() {
            event
                .delay
                .to_delay()
                .map_err(|error| Unanswered::Query(format!("/words/{at}/{position}/delay: {error}")))?;
        }
    }
    Ok(())
}

fn refuse(pointer: &str, mistakes: Vec<Mistake>) -> Unanswered {
    let described: Vec<_> = json::under(pointer, mistakes).iter().take(3).map(json::describe).collect();
    Unanswered::Query(described.join("; "))
}
