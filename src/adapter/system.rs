//! What an adapter answers for.

use std::sync::Arc;

use super::unanswered::Unanswered;
use super::{Pool, StandIn, printed};
use crate::automata::Mistake;
use crate::automata::general::Observe;
use crate::formats::json::{self, WireInputWord, WireModel, WireReply};
use crate::system::Rig;
use crate::time::Reply;

/// A system under learning. Only a model can answer equivalence queries.
#[derive(Clone)]
pub enum System {
    Model(Arc<StandIn>),
    Program(Arc<Pool>),
    File(Arc<Rig>),
}

impl System {
    /// The answers to a `membership` call, or with [`Observe::Outputs`] to an `outputs` call.
    pub(super) async fn answer(
        &self,
        words: Vec<WireInputWord>,
        observe: Observe,
    ) -> Result<Vec<WireReply>, Unanswered> {
        check_events(&words, observe)?;
        match self.clone() {
            Self::Model(model) => {
                check_observe(model.observe(), observe)?;
                let answer = move |(at, word): (usize, &WireInputWord)| {
                    let word = word.to_word_ignoring_extras(model.alphabet());
                    let word = word.map_err(|mistakes| refuse(&format!("/words/{at}"), mistakes))?;
                    Ok(WireReply::new(&model.run(&word)?))
                };
                compute(move || words.iter().enumerate().map(answer).collect()).await
            }
            Self::Program(pool) => {
                let read = if observe == Observe::Outputs { printed::outputs } else { printed::verdict };
                pool.answer_all(words, read).await
            }
            Self::File(rig) => {
                check_observe(Observe::Outputs, observe)?;
                let read = |(at, word): (usize, &WireInputWord)| {
                    let word = word.to_word_ignoring_extras(&rig.file.alphabet);
                    word.map_err(|mistakes| refuse(&format!("/words/{at}"), mistakes))
                };
                let words: Vec<_> = words.iter().enumerate().map(read).collect::<Result<_, _>>()?;
                let answers = rig.run_all(&words).await.map_err(Unanswered::System)?;
                Ok(answers.into_iter().map(|answer| WireReply::new(&Reply::Outputs(answer))).collect())
            }
        }
    }

    /// A short word on which the hypothesis is wrong.
    pub(super) async fn counterexample(
        &self,
        hypothesis: WireModel,
    ) -> Result<Option<WireInputWord>, Unanswered> {
        let Self::Model(model) = self.clone() else {
            let advice =
                "this adapter answers no equivalence queries; leave `equivalence` out of the session";
            return Err(Unanswered::Query(advice.to_owned()));
        };
        compute(move || {
            let hypothesis = hypothesis.to_any().map_err(|mistakes| refuse("/hypothesis", mistakes))?;
            let word = model.counterexample(&hypothesis).map_err(Unanswered::Query)?;
            Ok(word.map(|word| WireInputWord::new(&word, model.alphabet())))
        })
        .await
    }

    pub(super) async fn close(&self) {
        match self {
            Self::Model(_) => {}
            Self::Program(pool) => pool.stop_copies().await,
            Self::File(rig) => rig.close().await,
        }
    }
}

/// Refuses a call for verdicts from a system with outputs, and the other way round.
pub(super) fn check_observe(given: Observe, asked: Observe) -> Result<(), Unanswered> {
    let advice = match (given, asked) {
        (Observe::Outputs, Observe::Verdicts) => {
            "this system gives outputs, but was asked for verdicts; learn it with --outputs"
        }
        (Observe::Verdicts, Observe::Outputs) => {
            "this system gives verdicts, but was asked for outputs; learn it without --outputs"
        }
        _ => return Ok(()),
    };
    Err(Unanswered::Query(advice.to_owned()))
}

/// Keeps work off the threads that the service may share with this adapter.
pub(super) async fn compute<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Unanswered> + Send + 'static,
) -> Result<T, Unanswered> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Unanswered::System(error.to_string()))?
}

/// A program gets a delay as its own text, which must not be able to hold a line break.
fn check_events(words: &[WireInputWord], observe: Observe) -> Result<(), Unanswered> {
    for (at, word) in words.iter().enumerate() {
        for (position, event) in word.0.iter().enumerate() {
            let refuse = |why: String| Unanswered::Query(format!("/words/{at}/{position}/{why}"));
            event.delay.to_delay().map_err(|error| refuse(format!("delay: {error}")))?;
            if event.letter.is_none() && observe == Observe::Verdicts {
                return Err(refuse(
                    "letter: only an `outputs` call may have an event without a letter".to_owned(),
                ));
            }
        }
    }
    Ok(())
}

fn refuse(pointer: &str, mistakes: Vec<Mistake>) -> Unanswered {
    let described: Vec<_> = json::under(pointer, mistakes).iter().take(3).map(json::describe).collect();
    Unanswered::Query(described.join("; "))
}
