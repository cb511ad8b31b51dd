//! Tells an adapter's author what a session would stumble over.
//!
//! It asks through the service's own callback client, so a reply passes here exactly when a session would take it.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::automata::{Draft, Model, State};
use crate::callback::{CallbackError, Endpoint};
use crate::formats::json::WireWord;
use crate::learn::Answer;
use crate::time::{Alphabet, Delay, Event, Word};

const SESSION_ID: &str = "adapter-check";
/// Of each stage of the sample; a slow system should not be kept busy for long.
const STAGE_WORDS: usize = 48;
const ASKED_ALONE: usize = 6;
/// The service's default batch and timeout.
const BATCH_WORDS: u32 = 256;
const BATCH_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    Ok,
    /// Learning would work, but probably not as its user hopes.
    Warning,
    Failed,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    pub check: &'static str,
    pub grade: Grade,
    pub detail: String,
}

/// The grade and detail of one check, or the call that it could not do without.
type Graded = Result<(Grade, String), CallbackError>;

/// Runs the checks, and leaves out those that an earlier failure makes pointless.
pub async fn check(endpoint: &Endpoint, alphabet: &Alphabet, equivalence: bool) -> Vec<Finding> {
    let mut checker =
        Checker { endpoint, alphabet, words: Vec::new(), answers: Vec::new(), spent: Duration::ZERO };
    let mut findings = Vec::new();
    let mut record = |check, graded: Graded| {
        let (grade, detail) = graded.unwrap_or_else(|error| (Grade::Failed, error.to_string()));
        findings.push(Finding { check, grade, detail });
        grade != Grade::Failed
    };
    if record("shape", checker.shape().await) {
        record("empty word", checker.empty_word().await);
        if record("determinism", checker.determinism().await) && record("order", checker.order().await) {
            record("per event", checker.per_event().await);
            record("variety", Ok(checker.variety()));
            if equivalence {
                record("equivalence", checker.equivalence().await);
            }
        }
        record("latency", checker.latency().await);
    }
    findings
}

struct Checker<'a> {
    endpoint: &'a Endpoint,
    alphabet: &'a Alphabet,
    /// The sample, with the first answer to each word and the time that they took together.
    words: Vec<Word>,
    answers: Vec<Answer>,
    spent: Duration,
}

impl Checker<'_> {
    /// Draws the sample: single events, then twice a further event after words, accepted ones first.
    async fn shape(&mut self) -> Graded {
        let mut stems = vec![Word::new()];
        for _ in 0..3 {
            let words = self.extensions(&stems);
            let began = Instant::now();
            let answers = self.ask(&words).await?;
            self.spent += began.elapsed();
            let accepted =
                words.iter().zip(&answers).filter(|(_, answer)| answer.accepted()).map(|(word, _)| word);
            stems = accepted.chain(&words).take(4).cloned().collect();
            self.words.extend(words);
            self.answers.extend(answers);
        }
        Ok((Grade::Ok, format!("{} words got one well-formed answer each", self.words.len())))
    }

    fn extensions(&self, stems: &[Word]) -> Vec<Word> {
        // Short whole delays come first, since those are the ones that point guards admit.
        let ticks = (0..=12).step_by(2).chain([1, 3, 5]).chain(13..=24);
        let events = ticks.flat_map(|ticks| {
            self.alphabet.letters().map(move |letter| Event { delay: Delay::halves(ticks), letter })
        });
        let words = events.enumerate().map(|(at, event)| [&stems[at % stems.len()][..], &[event]].concat());
        words.take(STAGE_WORDS).collect()
    }

    async fn empty_word(&self) -> Graded {
        let accepted = self.ask(&[Word::new()]).await?[0].accepted();
        Ok((Grade::Ok, format!("it is {}", verdict(accepted))))
    }

    async fn determinism(&self) -> Graded {
        // In the same calls as before, so that a wrong order cannot be the cause.
        let mut again = Vec::new();
        for stage in self.words.chunk_by(|a, b| a.len() == b.len()) {
            again.extend(self.ask(stage).await?);
        }
        Ok(match self.first_change(again.iter().enumerate()) {
            None => (Grade::Ok, "the same calls got the same answers".to_owned()),
            Some(word) => (
                Grade::Failed,
                format!(
                    "{word} got two different answers. Start each word on a fresh system with a virtual clock; \
                     if the system itself is flaky, raise `votes`"
                ),
            ),
        })
    }

    async fn order(&self) -> Graded {
        // Reversed and rotated, since an adapter that reverses its answers would pass either alone.
        let mut places: Vec<usize> = (0..self.words.len()).rev().collect();
        places.rotate_left(1);
        let shuffled = self.ask(&places.iter().map(|&at| self.words[at].clone()).collect::<Vec<_>>()).await?;
        let mut again: Vec<_> = places.into_iter().zip(shuffled).collect();
        for accepted in [true, false] {
            let alike = (0..self.words.len()).filter(|&at| self.answers[at].accepted() == accepted);
            for at in alike.take(ASKED_ALONE / 2) {
                again.push((at, self.ask(&self.words[at..=at]).await?.remove(0)));
            }
        }
        Ok(match self.first_change(again.iter().map(|(at, answer)| (*at, answer))) {
            None => (Grade::Ok, "answers are the same alone and in another order".to_owned()),
            Some(word) => (
                Grade::Failed,
                format!(
                    "the answer to {word} depends on the other words in the call. Reply in the order of `words`, \
                     and start each word on a fresh system"
                ),
            ),
        })
    }

    async fn per_event(&self) -> Graded {
        let mut claimed = BTreeMap::<Word, BTreeSet<bool>>::new();
        for (word, answer) in self.words.iter().zip(&self.answers) {
            if let Answer::PerEvent(verdicts) = answer {
                for length in 1..word.len() {
                    claimed.entry(word[..length].to_vec()).or_default().insert(verdicts[length - 1]);
                }
            }
        }
        if claimed.is_empty() {
            return Ok((Grade::Ok, "not given; a verdict after each event would save queries".to_owned()));
        }
        let prefixes: Vec<Word> = claimed.keys().cloned().collect();
        for (prefix, answer) in prefixes.iter().zip(self.ask(&prefixes).await?) {
            if claimed[prefix].contains(&!answer.accepted()) {
                let (word, alone) = (self.show(prefix), verdict(answer.accepted()));
                let advice = "Each verdict in a list must be the answer to the word up to that event";
                return Ok((
                    Grade::Failed,
                    format!("{word} is {alone}, but not as the start of a longer word. {advice}"),
                ));
            }
        }
        Ok((Grade::Ok, "each verdict is the answer to the word up to that event".to_owned()))
    }

    fn variety(&self) -> (Grade, String) {
        let accepted = self.answers.iter().filter(|answer| answer.accepted()).count();
        if (1..self.answers.len()).contains(&accepted) {
            return (Grade::Ok, format!("{accepted} of {} words are accepted", self.answers.len()));
        }
        let advice = "so the checks above say little. Is the alphabet right? If the system only reacts to longer \
                      words, give the session `examples`";
        (Grade::Warning, format!("every word is {}, {advice}", verdict(accepted > 0)))
    }

    /// Proposes the model that accepts nothing, which any accepted word refutes.
    async fn equivalence(&self) -> Graded {
        let nothing = Model::from_draft(&Draft {
            alphabet: self.alphabet.names().to_vec(),
            clocks: vec!["x".to_owned()],
            initial: "q0".to_owned(),
            states: vec![State { name: "q0".to_owned(), accepting: false }],
            ..Draft::default()
        })
        .expect("one state over a checked alphabet is a model");
        let subject = "a hypothesis that accepts nothing";
        let found = self.endpoint.general_equivalence(SESSION_ID, 1, &(&nothing).into()).await?;
        let Some(word) = found.as_deref().map(crate::time::events_of) else {
            return Ok(match self.answers.iter().position(Answer::accepted) {
                Some(at) => (
                    Grade::Failed,
                    format!("{subject} was confirmed, yet {} is accepted", self.show(&self.words[at])),
                ),
                None => (Grade::Warning, format!("{subject} was confirmed")),
            });
        };
        let shown = self.show(&word);
        Ok(match self.ask(&[word]).await?[0].accepted() {
            true => (Grade::Ok, format!("{subject} was rightly refuted by {shown}")),
            false => {
                (Grade::Failed, format!("{subject} was refuted by {shown}, which the system rejects too"))
            }
        })
    }

    async fn latency(&self) -> Graded {
        let mut per_call = Duration::MAX;
        for _ in 0..3 {
            let began = Instant::now();
            self.ask(&self.words[..1]).await?;
            per_call = per_call.min(began.elapsed());
        }
        let per_word = self.spent.saturating_sub(3 * per_call) / self.words.len() as u32;
        Ok(grade_latency(per_call, per_word))
    }

    async fn ask(&self, words: &[Word]) -> Result<Vec<Answer>, CallbackError> {
        self.endpoint.membership(SESSION_ID, self.alphabet, words).await
    }

    fn first_change<'a>(&self, mut again: impl Iterator<Item = (usize, &'a Answer)>) -> Option<String> {
        let differ = |first: &Answer, second: &Answer| match (first, second) {
            (Answer::PerEvent(first), Answer::PerEvent(second)) => first != second,
            _ => first.accepted() != second.accepted(),
        };
        again
            .find(|(at, answer)| differ(&self.answers[*at], answer))
            .map(|(at, _)| self.show(&self.words[at]))
    }

    fn show(&self, word: &[Event]) -> String {
        WireWord::new(word, self.alphabet).to_string()
    }
}

fn grade_latency(per_call: Duration, per_word: Duration) -> (Grade, String) {
    let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
    let measured = format!(
        "{:.1} ms a call and {:.2} ms a further word",
        milliseconds(per_call),
        milliseconds(per_word)
    );
    if per_call + per_word * BATCH_WORDS > BATCH_TIMEOUT / 2 {
        let advice = "Lower `batch_size` or raise `timeout_seconds`; if the adapter sleeps for delays, use a virtual clock";
        let limit = BATCH_TIMEOUT.as_secs();
        return (
            Grade::Warning,
            format!("{measured}: a call of {BATCH_WORDS} words may pass the {limit} s timeout. {advice}"),
        );
    }
    if (40..48).contains(&per_call.as_millis()) {
        return (
            Grade::Warning,
            format!("{measured}: 40 ms is typical of Nagle's algorithm, which TCP_NODELAY turns off"),
        );
    }
    (Grade::Ok, measured)
}

fn verdict(accepted: bool) -> &'static str {
    if accepted { "accepted" } else { "rejected" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn latency_is_a_warning_where_it_has_a_cure() {
        let grade = |call, word| grade_latency(Duration::from_millis(call), Duration::from_millis(word));
        assert_eq!(grade(2, 1).0, Grade::Ok);
        assert!(matches!(grade(2, 100), (Grade::Warning, detail) if detail.contains("batch_size")));
        assert!(matches!(grade(42, 0), (Grade::Warning, detail) if detail.contains("TCP_NODELAY")));
    }
}
