//! The checks that work on a sample of short words: that answers are well-formed, repeatable and their own words'.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::candidate::{Candidate, SESSION_ID};
use super::finding::{Grade, Graded};
use super::jitter;
use super::probe::outcome;
use crate::adapter::Pool;
use crate::automata::State;
use crate::automata::general::Automaton;
use crate::callback::ANY_SIZE;
use crate::time::{Delay, Input, InputWord, Reaction, Reply};

/// Of each stage of the sample; a slow system should not be kept busy for long.
const STAGE_WORDS: usize = 48;
const ASKED_ALONE: usize = 6;
/// Each of these costs one start of the program.
const ASKED_OF_NEW_COPIES: usize = 8;
/// The service's default batch and timeout.
const BATCH_WORDS: u32 = 256;
const BATCH_TIMEOUT: Duration = Duration::from_secs(30);

/// Some words, with the first answer to each and the time that they took together.
pub(super) struct Sample<'a> {
    candidate: &'a Candidate<'a>,
    words: Vec<InputWord>,
    answers: Vec<Reply>,
    spent: Duration,
}

impl<'a> Sample<'a> {
    pub fn new(candidate: &'a Candidate<'a>) -> Self {
        Self { candidate, words: Vec::new(), answers: Vec::new(), spent: Duration::ZERO }
    }

    /// Asks single events, and then twice a further event after some words, preferring those that got a reaction.
    pub async fn draw(&mut self) -> Graded {
        let mut stems = vec![InputWord::new()];
        for _ in 0..3 {
            let words = self.extensions(&stems);
            let began = Instant::now();
            let answers = self.candidate.ask(&words).await?;
            self.spent += began.elapsed();
            let reacting =
                words.iter().zip(&answers).filter(|(_, answer)| reacts(answer)).map(|(word, _)| word);
            stems = reacting.chain(&words).take(4).cloned().collect();
            self.words.extend(words);
            self.answers.extend(answers);
        }
        Ok((Grade::Ok, format!("{} words got one well-formed answer each", self.words.len())))
    }

    fn extensions(&self, stems: &[InputWord]) -> Vec<InputWord> {
        let candidate = self.candidate;
        // Short whole delays come first, since those are the ones that point guards admit. With outputs, fractions are
        // left to the check that can explain a failure with them.
        let whole = candidate.whole_delays || candidate.has_outputs();
        let ticks =
            (0..=12).step_by(2).chain([1, 3, 5]).chain(13..=24).filter(|ticks| !whole || ticks % 2 == 0);
        let inputs = ticks.flat_map(|ticks| {
            let letters =
                candidate.alphabet.letters().map(Some).chain(candidate.has_outputs().then_some(None));
            letters.map(move |letter| Input { delay: Delay::halves(ticks), letter })
        });
        let words = inputs.enumerate().map(|(at, input)| [&stems[at % stems.len()][..], &[input]].concat());
        words.take(STAGE_WORDS).collect()
    }

    pub async fn empty_word(&self) -> Graded {
        let answer = self.candidate.ask_one(&[]).await?;
        let detail =
            answer.verdict().map_or("the empty word is answered with an empty list".to_owned(), |_| {
                format!("the empty word is {answer}")
            });
        Ok((Grade::Ok, detail))
    }

    /// A copy that has run many words must answer as new copies do.
    pub async fn fresh_start(&self, program: &Pool) -> Graded {
        let spread = (0..self.words.len()).rev().step_by(self.words.len().div_ceil(ASKED_OF_NEW_COPIES / 2));
        let reacting = self.places(true).take(ASKED_OF_NEW_COPIES / 2);
        let words: Vec<_> = reacting.chain(spread).map(|at| self.words[at].clone()).collect();
        let used = self.candidate.ask(&words).await?;
        for (word, used) in words.iter().zip(&used) {
            program.stop_copies().await;
            let fresh = self.candidate.ask_one(word).await?;
            if !differ(&fresh, used) {
                continue;
            }
            program.stop_copies().await;
            let is_flaky = differ(&fresh, &self.candidate.ask_one(word).await?);
            if is_flaky && let Some(finding) = jitter::explain(self.candidate, word).await {
                return Ok((Grade::Failed, finding));
            }
            let cause = match is_flaky {
                true => {
                    "New copies disagree too, so the system is flaky, or keeps state in a file or a server"
                }
                false => {
                    "State seems to leak between words: start each word on a fresh system, with its clock at 0"
                }
            };
            let word = self.candidate.show(word);
            return Ok((
                Grade::Failed,
                format!(
                    "{word} is answered {fresh} by a new copy of the program, but {used} after other words. {cause}"
                ),
            ));
        }
        Ok((
            Grade::Ok,
            "a copy of the program that has run other words answers as a new copy does".to_owned(),
        ))
    }

    pub async fn determinism(&self) -> Graded {
        // In the same calls as before, so that a wrong order cannot be the cause.
        let mut again = Vec::new();
        for stage in self.words.chunk_by(|a, b| a.len() == b.len()) {
            again.extend(self.candidate.ask(stage).await?);
        }
        let leak = |word| {
            format!(
                "{word} got two different answers, so state may leak between words. Start each word on a fresh \
                 system with a virtual clock, and leave ids and timestamps out of outputs. If the system itself \
                 is flaky, learn it with --votes"
            )
        };
        Ok(match self.first_change(again.iter().enumerate()) {
            None => (Grade::Ok, "the same calls got the same answers".to_owned()),
            Some(word) => self.unsteady(word, leak).await,
        })
    }

    pub async fn order(&self) -> Graded {
        // Reversed and rotated, since an adapter that reverses its answers would pass either alone.
        let mut places: Vec<usize> = (0..self.words.len()).rev().collect();
        places.rotate_left(1);
        let shuffled: Vec<_> = places.iter().map(|&at| self.words[at].clone()).collect();
        let mut again: Vec<_> = places.into_iter().zip(self.candidate.ask(&shuffled).await?).collect();
        for at in [true, false].into_iter().flat_map(|reacting| self.places(reacting).take(ASKED_ALONE / 2)) {
            again.push((at, self.candidate.ask_one(&self.words[at]).await?));
        }
        let advice = match self.candidate.program {
            Some(_) => "the words before it. Start each word on a fresh system",
            None => {
                "the other words in the call. Reply in the order of `words`, and start each word on a fresh system"
            }
        };
        Ok(match self.first_change(again.iter().map(|(at, answer)| (*at, answer))) {
            None => (
                Grade::Ok,
                "words get the same answers when they are asked alone or in another order".to_owned(),
            ),
            Some(word) => {
                self.unsteady(word, |word| format!("the answer to {word} depends on {advice}")).await
            }
        })
    }

    pub async fn per_event(&self) -> Graded {
        let mut claimed = BTreeMap::<InputWord, BTreeSet<bool>>::new();
        for (word, answer) in self.words.iter().zip(&self.answers) {
            if let Reply::PerEvent(verdicts) = answer {
                for length in 1..word.len() {
                    claimed.entry(word[..length].to_vec()).or_default().insert(verdicts[length - 1]);
                }
            }
        }
        if claimed.is_empty() {
            return Ok((
                Grade::Ok,
                "each word gets only one verdict; a verdict after each event would save queries".to_owned(),
            ));
        }
        let prefixes: Vec<InputWord> = claimed.keys().cloned().collect();
        for (prefix, answer) in prefixes.iter().zip(self.candidate.ask(&prefixes).await?) {
            if claimed[prefix].contains(&!reacts(&answer)) {
                let (word, alone) = (self.candidate.show(prefix), Reply::Verdict(reacts(&answer)));
                let advice = "Each verdict in a list must be the answer to the word up to that event";
                return Ok((
                    Grade::Failed,
                    format!("{word} is {alone}, but not as the start of a longer word. {advice}"),
                ));
            }
        }
        Ok((Grade::Ok, "each verdict is the answer to the word up to that event".to_owned()))
    }

    /// `timed` says whether words outside the sample were seen to get different answers.
    pub fn variety(&self, timed: bool) -> (Grade, String) {
        let (reacting, all) = (self.places(true).count(), self.answers.len());
        let (varied, found) = match self.candidate.has_outputs() {
            true => (reacting > 0, format!("{reacting} of {all} short words get an output")),
            false => ((1..all).contains(&reacting), format!("{reacting} of {all} short words are accepted")),
        };
        if varied {
            return (Grade::Ok, found);
        }
        if timed {
            return (Grade::Ok, format!("{found}, but a longer delay changes an answer"));
        }
        let advice = "so the checks above say little. Is the alphabet right? If the system only reacts to longer \
                      words, learn it with --examples";
        (Grade::Warning, format!("{found}, {advice}"))
    }

    /// Whether two words that differ only in their delays were answered differently.
    pub fn depends_on_delays(&self) -> bool {
        let mut outcomes = BTreeMap::new();
        self.words.iter().zip(&self.answers).any(|(word, answer)| {
            let (letters, outcome): (Vec<_>, _) =
                (word.iter().map(|input| input.letter).collect(), outcome(answer, 0));
            *outcomes.entry(letters).or_insert_with(|| outcome.clone()) != outcome
        })
    }

    /// Proposes the model that accepts nothing or puts out nothing, which any word with a reaction refutes.
    pub async fn equivalence(&self) -> Graded {
        let Candidate { endpoint, alphabet, observe, .. } = *self.candidate;
        let only = vec![State { name: "q0".to_owned(), accepting: false }];
        let mut nothing =
            Automaton::assemble(alphabet.clone(), observe, vec!["x".to_owned()], only, 0, Vec::new());
        nothing.whole_delays = self.candidate.whole_delays;
        let subject = match self.candidate.has_outputs() {
            true => "a hypothesis that puts out nothing",
            false => "a hypothesis that accepts nothing",
        };
        let Some(word) = endpoint.general_equivalence(SESSION_ID, 1, &nothing, ANY_SIZE).await? else {
            return Ok(match self.places(true).next() {
                Some(at) => {
                    let (word, answer) = (self.candidate.show(&self.words[at]), &self.answers[at]);
                    (Grade::Failed, format!("{subject} was confirmed, yet {word} is answered {answer}"))
                }
                None => (
                    Grade::Warning,
                    format!("{subject} was confirmed, which is right only if the system does nothing"),
                ),
            });
        };
        let shown = self.candidate.show(&word);
        Ok(match reacts(&self.candidate.ask_one(&word).await?) {
            true => (Grade::Ok, format!("{subject} was rightly refuted by {shown}")),
            false => (
                Grade::Failed,
                format!("{subject} was refuted by {shown}, on which the system agrees with it"),
            ),
        })
    }

    pub async fn latency(&self) -> Graded {
        let mut per_call = Duration::MAX;
        for _ in 0..3 {
            let began = Instant::now();
            self.candidate.ask(&self.words[..1]).await?;
            per_call = per_call.min(began.elapsed());
        }
        if self.candidate.program.is_some() {
            return Ok((Grade::Ok, format!("one word takes {:.1} ms", per_call.as_secs_f64() * 1000.0)));
        }
        let per_word = self.spent.saturating_sub(3 * per_call) / self.words.len() as u32;
        Ok(grade_latency(per_call, per_word))
    }

    /// The positions of the words that got a reaction, or of those that got none.
    fn places(&self, reacting: bool) -> impl Iterator<Item = usize> {
        (0..self.words.len()).filter(move |&at| reacts(&self.answers[at]) == reacting)
    }

    fn first_change<'r>(&self, mut again: impl Iterator<Item = (usize, &'r Reply)>) -> Option<&[Input]> {
        let (at, _) = again.find(|(at, answer)| differ(&self.answers[*at], answer))?;
        Some(&self.words[at])
    }

    /// The failure for a word whose answer has changed: jitter if it is that, and else what `otherwise` says of it.
    async fn unsteady(&self, word: &[Input], otherwise: impl FnOnce(String) -> String) -> (Grade, String) {
        let jitter = jitter::explain(self.candidate, word).await;
        (Grade::Failed, jitter.unwrap_or_else(|| otherwise(self.candidate.show(word))))
    }
}

/// Whether the word is accepted, or gets any output.
fn reacts(reply: &Reply) -> bool {
    match reply {
        Reply::Outputs(reactions) => reactions.iter().any(|reaction| *reaction != Reaction::default()),
        _ => reply.verdict() == Some(true),
    }
}

/// An adapter may give one verdict for a word in one call, and a list in another.
fn differ(first: &Reply, second: &Reply) -> bool {
    match (first, second) {
        (Reply::Verdict(_), _) | (_, Reply::Verdict(_)) => first.verdict() != second.verdict(),
        _ => first != second,
    }
}

fn grade_latency(per_call: Duration, per_word: Duration) -> (Grade, String) {
    let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
    let measured = format!(
        "a call takes {:.1} ms, and each further word in it {:.2} ms",
        milliseconds(per_call),
        milliseconds(per_word)
    );
    if per_call + per_word * BATCH_WORDS > BATCH_TIMEOUT / 2 {
        let advice =
            "Lower --batch-size or raise --timeout; if the adapter sleeps for delays, use a virtual clock";
        let limit = BATCH_TIMEOUT.as_secs();
        return (
            Grade::Warning,
            format!(
                "{measured}: a call of {BATCH_WORDS} words may take longer than the timeout of {limit} s. \
                 {advice}"
            ),
        );
    }
    if (40..48).contains(&per_call.as_millis()) {
        return (
            Grade::Warning,
            format!(
                "{measured}: a stall of 40 ms is typical of Nagle's algorithm; set TCP_NODELAY on the \
                 adapter's sockets to turn it off"
            ),
        );
    }
    (Grade::Ok, measured)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn latency_is_a_warning_where_it_has_a_cure() {
        let grade = |call, word| grade_latency(Duration::from_millis(call), Duration::from_millis(word));
        assert_eq!(grade(2, 1).0, Grade::Ok);
        assert!(matches!(grade(2, 100), (Grade::Warning, detail) if detail.contains("--batch-size")));
        assert!(matches!(grade(42, 0), (Grade::Warning, detail) if detail.contains("TCP_NODELAY")));
    }
}
