//! Reading a reply against the request that it answers. An error says how the reply breaks the protocol.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};

use super::wire::{EquivalenceReply, MembershipReply};
use crate::automata::general::Observe;
use crate::formats::json::{WireReply, at_most};
use crate::formats::{decode_text, json};
use crate::learn::Answer;
use crate::time::{Alphabet, InputWord, Reply, Word};

/// More than any call has words.
const MOST_ANSWERS: usize = 100_000;

pub(super) fn answers(body: &[u8], words: &[Word]) -> Result<Vec<Answer>, String> {
    let MembershipReply { answers } = object(body, r#"{"answers": [true, false]}"#)?;
    each(answers, words, |answer, word| answer.for_word_of(word.len()).map_err(|how| format!(": {how}")))
}

/// An `OutputsReply` whose answers are still to be read, each against its word.
#[derive(Deserialize)]
struct UnreadOutputs {
    #[serde(deserialize_with = "unread_answers")]
    answers: Vec<WireReply>,
}

fn unread_answers<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<WireReply>, D::Error> {
    at_most(input, MOST_ANSWERS, "a reply", "answers")
}

pub(super) fn outputs(body: &[u8], words: &[InputWord]) -> Result<Vec<Reply>, String> {
    let UnreadOutputs { answers } = object(body, r#"{"answers": [[null, "fire"]]}"#)?;
    each(answers, words, |answer, word| {
        let read = answer.to_reply(word, Observe::Outputs);
        read.map_err(|mistake| format!("{}: {}", mistake.pointer, mistake.detail))
    })
}

/// Reads each answer against its word. An error of `read` continues the answer's JSON pointer.
fn each<Wire, W, T>(
    answers: Vec<Wire>,
    words: &[W],
    read: impl Fn(Wire, &W) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    if answers.len() != words.len() {
        let (expected, got) = (words.len(), answers.len());
        return Err(format!("/answers: each word needs exactly one answer: expected {expected}, got {got}"));
    }
    let pairs = answers.into_iter().zip(words).enumerate();
    pairs
        .map(|(at, (answer, word))| read(answer, word).map_err(|how| format!("/answers/{at}{how}")))
        .collect()
}

pub(super) fn counterexample(body: &[u8], alphabet: &Alphabet) -> Result<Option<InputWord>, String> {
    let EquivalenceReply { equivalent, counterexample } = object(body, r#"{"equivalent": true}"#)?;
    match (equivalent, counterexample) {
        // An empty list is how typed languages write a field that was not set.
        (true, Some(word)) if !word.0.is_empty() => {
            Err("`equivalent` is true, yet it has a counterexample".to_owned())
        }
        (true, _) => Ok(None),
        (false, None) => {
            Err("`equivalent` is false, but `counterexample` is missing; the empty word is []".to_owned())
        }
        (false, Some(word)) => word.to_word_ignoring_extras(alphabet).map(Some).map_err(|mistakes| {
            let mistakes = json::under("/counterexample", mistakes);
            mistakes.iter().take(3).map(json::describe).collect::<Vec<_>>().join("; ")
        }),
    }
}

fn object<T: DeserializeOwned>(body: &[u8], example: &str) -> Result<T, String> {
    let text = decode_text(body).map_err(|_| "it is not UTF-8 text".to_owned())?;
    match text.trim_start().bytes().next() {
        Some(b'{') => json::parse(&text).map_err(|mistake| json::describe(&mistake)),
        // serde would also read a struct from a list, and so take `[[true]]` for an answer.
        Some(_) => Err(format!("expected a JSON object such as {example}")),
        None => Err(format!("it is empty; expected a JSON object such as {example}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::{Delay, Event};

    fn alphabet() -> Alphabet {
        Alphabet::new(["a"]).unwrap()
    }

    fn words() -> [Word; 2] {
        [vec![], vec![Event { delay: Delay::ZERO, letter: alphabet().letter("a").unwrap() }; 2]]
    }

    #[test]
    fn both_kinds_of_answer_are_read_and_unknown_fields_ignored() {
        let read = answers("\u{feff} {\"took\": 3, \"answers\": [true, [true, false]]}".as_bytes(), &words());
        assert_eq!(read, Ok(vec![Answer::Verdict(true), Answer::PerEvent(vec![true, false])]));
    }

    #[test]
    fn a_malformed_answer_is_located_and_explained() {
        for (body, expected) in [
            ("", "it is empty"),
            ("<html>", "expected a JSON object"),
            ("[[true, false]]", "expected a JSON object"),
            ("{}", "missing field `answers`"),
            (r#"{"answers": [true]}"#, "expected 2, got 1"),
            (r#"{"answers": [true, true, true]}"#, "expected 2, got 3"),
            (r#"{"answers": [true, 1]}"#, "/answers/1: invalid type: integer"),
            (r#"{"answers": ["false", true]}"#, "/answers/0: invalid type: string"),
            (r#"{"answers": [true, null]}"#, "/answers/1: invalid type: null"),
            (r#"{"answers": [true, [true, 0]]}"#, "/answers/1/1"),
            (r#"{"answers": [[], true]}"#, "/answers/0: the empty word"),
            (r#"{"answers": [true, [true]]}"#, "/answers/1: a list needs one verdict per event"),
            (r#"{"answers": [true, true]} x"#, "trailing"),
            (r#"{"answers": [true, true"#, "EOF"),
        ] {
            let how = answers(body.as_bytes(), &words()).unwrap_err();
            assert!(how.contains(expected), "{body}: {how}");
        }
    }

    #[test]
    fn a_counterexample_is_read_exactly() {
        let read = |body: &str| counterexample(body.as_bytes(), &alphabet()).unwrap();
        assert_eq!(read(r#"{"equivalent": true, "counterexample": null}"#), None);
        assert_eq!(read(r#"{"equivalent": false, "counterexample": []}"#), Some(vec![]));
        let word =
            read(r#"{"equivalent": false, "counterexample": [{"delay": 0.1, "letter": "a", "note": 1}]}"#);
        assert_eq!(word.unwrap()[0].delay, "1/10".parse().unwrap());
    }

    #[test]
    fn a_malformed_verdict_is_located_and_explained() {
        let refuting = |event: &str| format!(r#"{{"equivalent": false, "counterexample": [{event}]}}"#);
        for (body, expected) in [
            ("{}".to_owned(), "missing field `equivalent`"),
            (r#"{"equivalent": "yes"}"#.to_owned(), "/equivalent"),
            (r#"{"equivalent": false}"#.to_owned(), "`counterexample` is missing"),
            (
                refuting(r#"{"delay": 1, "letter": "a"}"#).replace("false", "true"),
                "yet it has a counterexample",
            ),
            (refuting(r#"{"delay": -1, "letter": "a"}"#), "/counterexample/0/delay"),
            (refuting(r#"{"delay": 1e999999999, "letter": "a"}"#), "/counterexample/0/delay"),
            (refuting(r#"{"delay": 1, "letter": "b"}"#), "/counterexample/0/letter"),
        ] {
            let how = counterexample(body.as_bytes(), &alphabet()).unwrap_err();
            assert!(how.contains(expected), "{body}: {how}");
        }
    }
}
