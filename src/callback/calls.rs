//! The kinds of call.

use serde_json::Value;
use uuid::Uuid;

use super::endpoint::Call;
use super::wire::{CallbackType, EquivalenceRequest};
use super::{CallbackError, Endpoint, reply};
use crate::automata::general::Automaton;
use crate::formats::json::WordWriter;
use crate::learn::Answer;
use crate::time::{Alphabet, InputWord, Reply, Word};

const REPLY_BYTES: usize = 4 << 20;
/// Further room in a membership reply, enough for indented verdicts however many were asked for.
const REPLY_BYTES_PER_EVENT: usize = 32;
/// Further room in a reply with outputs, enough for a few thousand timeouts in each word.
const REPLY_BYTES_PER_WORD: usize = 256 << 10;
const LONGEST_REPLY: usize = 128 << 20;

impl Endpoint {
    /// Asks for the verdicts on the words in one call.
    pub async fn membership(
        &self,
        session_id: &str,
        alphabet: &Alphabet,
        words: &[Word],
    ) -> Result<Vec<Answer>, CallbackError> {
        let body = request("membership", session_id, |body| WordWriter::new(alphabet).write_all(words, body));
        let cap = REPLY_BYTES + REPLY_BYTES_PER_EVENT * words.iter().map(Vec::len).sum::<usize>();
        self.ask("membership", body, cap, |body| reply::answers(body, words)).await
    }

    /// Asks what the system puts out on each of the words, in one call.
    pub async fn outputs(
        &self,
        session_id: &str,
        alphabet: &Alphabet,
        words: &[InputWord],
    ) -> Result<Vec<Reply>, CallbackError> {
        let body =
            request("outputs", session_id, |body| WordWriter::new(alphabet).write_all_inputs(words, body));
        let cap = LONGEST_REPLY.min(REPLY_BYTES + REPLY_BYTES_PER_WORD * words.len());
        self.ask("outputs", body, cap, |body| reply::outputs(body, words)).await
    }

    /// A word on which the hypothesis is wrong, or none if it is right.
    pub async fn general_equivalence(
        &self,
        session_id: &str,
        round: u64,
        hypothesis: &Automaton,
    ) -> Result<Option<InputWord>, CallbackError> {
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

/// A request for runs, written directly: building one would allocate twice for every event.
fn request(kind: &str, session_id: &str, write_words: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut body =
        format!(r#"{{"type":"{kind}","session_id":{},"words":"#, Value::from(session_id)).into_bytes();
    write_words(&mut body);
    body.push(b'}');
    body
}
