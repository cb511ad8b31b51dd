//! The three kinds of call.

use serde_json::Value;
use uuid::Uuid;

use super::endpoint::Call;
use super::wire::{CallbackType, EquivalenceRequest};
use super::{CallbackError, Endpoint, reply};
use crate::automata::Model;
use crate::formats::json::WordWriter;
use crate::learn::Answer;
use crate::time::{Alphabet, Word};

const REPLY_BYTES: usize = 4 << 20;
/// Further room in a membership reply, enough for indented verdicts however many were asked for.
const REPLY_BYTES_PER_EVENT: usize = 32;

impl Endpoint {
    /// Asks the words in one call, and gives one answer for each.
    pub async fn membership(
        &self,
        session_id: &str,
        alphabet: &Alphabet,
        words: &[Word],
    ) -> Result<Vec<Answer>, CallbackError> {
        let events: usize = words.iter().map(Vec::len).sum();
        // A `MembershipRequest`, written directly: building one would allocate twice for every event.
        let mut body = format!(r#"{{"type":"membership","session_id":{},"words":"#, Value::from(session_id))
            .into_bytes();
        body.reserve(32 * events);
        WordWriter::new(alphabet).write_all(words, &mut body);
        body.push(b'}');
        let cap = REPLY_BYTES + REPLY_BYTES_PER_EVENT * events;
        self.ask("membership", body, cap, |body| reply::answers(body, words)).await
    }

    /// A word on which the hypothesis is wrong, or none if it is right.
    pub async fn equivalence(
        &self,
        session_id: &str,
        round: u64,
        hypothesis: &Model,
    ) -> Result<Option<Word>, CallbackError> {
        let request = EquivalenceRequest {
            r#type: CallbackType::Equivalence,
            session_id: session_id.to_owned(),
            round,
            hypothesis: hypothesis.into(),
        };
        let body = serde_json::to_vec(&request).expect("a request has only string keys");
        self.ask("equivalence", body, REPLY_BYTES, |body| reply::counterexample(body, hypothesis.alphabet()))
            .await
    }

    /// Delivers a JSON message. The caller keeps `message_id` the same for each delivery of one message.
    pub async fn notify(&self, message_id: &str, body: Vec<u8>) -> Result<(), CallbackError> {
        self.send(&Call { kind: "notify", id: message_id, body: body.into(), reply_cap: None })
            .await
            .map(drop)
    }

    async fn ask<T>(
        &self,
        kind: &'static str,
        body: Vec<u8>,
        reply_cap: usize,
        read: impl FnOnce(&[u8]) -> Result<T, String>,
    ) -> Result<T, CallbackError> {
        // Not derived from the words: a repeated vote must be run again, even by an adapter that caches by id.
        let id = format!("msg_{}", Uuid::new_v4().simple());
        let reply = self.send(&Call { kind, id: &id, body: body.into(), reply_cap: Some(reply_cap) }).await?;
        read(&reply).map_err(|how| self.malformed(kind, &how, &reply))
    }
}
