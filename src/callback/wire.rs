//! The callbacks' messages.

use std::fmt;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

use crate::formats::json::{WireInputWord, WireModel, WireReaction, WireWord};
use crate::learn::Answer;

/// Which callback a request is for, so that one URL can serve them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum CallbackType {
    Membership,
    Equivalence,
    Outputs,
}

/// Asks the system to run each word, from a fresh start.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[schema(example = json!({
    "type": "membership",
    "session_id": "01a29134-ac01-7355-b253-10bf4116c0de",
    "words": [[], [{"delay": 2.5, "letter": "kick"}, {"delay": 1, "letter": "tick"}]]
}))]
pub struct MembershipRequest {
    #[schema(inline, example = "membership")]
    pub r#type: CallbackType,
    #[serde(default)]
    #[schema(required)]
    pub session_id: String,
    pub words: Vec<WireWord>,
}

/// The system's answers.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[schema(example = json!({"answers": [true, false]}))]
pub struct MembershipReply {
    /// One answer for each word, in the order of the words.
    pub answers: Vec<WireAnswer>,
}

/// Whether a word is accepted; or, for a non-empty word, the verdict after each event.
#[derive(Debug, Serialize, ToSchema)]
#[serde(untagged)]
#[schema(as = Verdict)]
pub enum WireAnswer {
    Whole(bool),
    PerEvent(Vec<bool>),
}

/// Asks what the system puts out on each word, from a fresh start.
#[derive(Debug, Serialize, ToSchema)]
#[schema(example = json!({
    "type": "outputs",
    "session_id": "01a29134-ac01-7355-b253-10bf4116c0de",
    "words": [
        [{"delay": 0, "letter": "call"}, {"delay": 100, "letter": "flush"}],
        [{"delay": 0, "letter": "call"}, {"delay": 1000, "letter": null}]
    ]
}))]
pub struct OutputsRequest {
    #[schema(inline, example = "outputs")]
    r#type: CallbackType,
    session_id: String,
    words: Vec<WireInputWord>,
}

/// What the system put out.
#[derive(Debug, Serialize, ToSchema)]
#[schema(example = json!({"answers": [
    [null, "fire"],
    [null, {"timeouts": [{"after": 300, "output": "fire"}], "output": null}]
]}))]
pub struct OutputsReply {
    /// One answer for each word, in the order of the words. Each answer has one entry for each event.
    answers: Vec<Vec<WireReaction>>,
}

/// Asks whether a hypothesis is right.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct EquivalenceRequest {
    #[schema(inline, example = "equivalence")]
    pub r#type: CallbackType,
    #[serde(default)]
    #[schema(required)]
    pub session_id: String,
    /// The number of the round, counted from 1.
    #[serde(default)]
    #[schema(required, minimum = 1)]
    pub round: u64,
    pub hypothesis: WireModel,
}

/// Whether a hypothesis is right.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[schema(example = json!({"equivalent": false, "counterexample": [{"delay": 5, "letter": "tick"}]}))]
pub struct EquivalenceReply {
    pub equivalent: bool,
    /// A word on which the hypothesis is wrong. Required when `equivalent` is false.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<WireInputWord>,
}

impl WireAnswer {
    /// Checks that this can be the answer to a word of so many events.
    pub fn for_word_of(self, events: usize) -> Result<Answer, String> {
        match self {
            Self::Whole(verdict) => Ok(Answer::Verdict(verdict)),
            Self::PerEvent(_) if events == 0 => {
                Err("the empty word needs true or false, not a list".to_owned())
            }
            Self::PerEvent(verdicts) if verdicts.len() == events => Ok(Answer::PerEvent(verdicts)),
            Self::PerEvent(verdicts) => {
                Err(format!("a list needs one verdict per event: expected {events}, got {}", verdicts.len()))
            }
        }
    }
}

impl From<Answer> for WireAnswer {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Verdict(verdict) => Self::Whole(verdict),
            Answer::PerEvent(verdicts) => Self::PerEvent(verdicts),
        }
    }
}

// Written out because the derived reader of an untagged enum cannot say what was wrong.
impl<'de> Deserialize<'de> for WireAnswer {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnswerVisitor)
    }
}

struct AnswerVisitor;

impl<'de> Visitor<'de> for AnswerVisitor {
    type Value = WireAnswer;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("true, false or a list of them")
    }

    fn visit_bool<E>(self, verdict: bool) -> Result<WireAnswer, E> {
        Ok(WireAnswer::Whole(verdict))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<WireAnswer, A::Error> {
        let mut verdicts = Vec::new();
        while let Some(verdict) = list.next_element()? {
            verdicts.push(verdict);
        }
        Ok(WireAnswer::PerEvent(verdicts))
    }
}
