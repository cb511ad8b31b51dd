//! The kinds of call.

use serde_json::Value;
use uuid::Uuid;

use super::endpoint::Call;
use super::wire::{CallbackType, EquivalenceRequest};
use super::{ANY_SIZE, CallbackError, Endpoint, Room, Undelivered, reply};
use crate::automata::general::{Automaton, Observe};
use crate::formats::json::WordWriter;
use crate::learn::Answer;
use crate::time::{Alphabet, InputWord, Reply, Word, events_of};

const REPLY_BYTES: usize = 4 << 20;
/// Further room in a membership reply, enough for indented verdicts however many were asked for.
const REPLY_BYTES_PER_EVENT: usize = 32;
/// Further room in a reply with outputs, enough for a few thousand timeouts in each word.
const REPLY_BYTES_PER_WORD: usize = 256 << 10;
/// And enough for an indented object with a timeout and an output at every event.
const OUTPUT_BYTES_PER_EVENT: usize = 256;
const LONGEST_REPLY: usize = 128 << 20;

/// A whole reply to a call for runs. It takes far less memory than its answers will.
pub struct Unread<'a> {
    endpoint: &'a Endpoint,
    words: Asked<'a>,
    body: Vec<u8>,
}

enum Asked<'a> {
    Verdicts(Vec<Word>),
    Outputs(&'a [InputWord]),
}

impl Unread<'_> {
    /// One answer for each word.
    pub fn read(self) -> Result<Vec<Reply>, CallbackError> {
        let Self { endpoint, words, body } = self;
        match words {
            Asked::Outputs(words) => {
                reply::outputs(&body, words).map_err(|how| endpoint.malformed("outputs", &how, &body))
            }
            Asked::Verdicts(words) => {
                let answers = reply::answers(&body, &words);
                let answers = answers.map_err(|how| endpoint.malformed("membership", &how, &body))?;
                let reply = |answer| match answer {
                    Answer::Verdict(verdict) => Reply::Verdict(verdict),
                    Answer::PerEvent(verdicts) => Reply::PerEvent(verdicts),
                };
                Ok(answers.into_iter().map(reply).collect())
            }
        }
    }
}

impl Endpoint {
    /// Asks for the verdicts on the words or for their outputs, in one call.
    pub async fn run<'a>(
        &'a self,
        session_id: &str,
        alphabet: &Alphabet,
        observe: Observe,
        words: &'a [InputWord],
        room: Room<'_>,
    ) -> Result<Unread<'a>, CallbackError> {
        if observe == Observe::Outputs {
            let body = request("outputs", session_id, |body| {
                WordWriter::new(alphabet).write_all_inputs(words, body)
            });
            let for_word = |word: &InputWord| REPLY_BYTES_PER_WORD + OUTPUT_BYTES_PER_EVENT * word.len();
            let cap = LONGEST_REPLY.min(REPLY_BYTES + words.iter().map(for_word).sum::<usize>());
            let body = self.ask("outputs", body, cap, room).await?;
            return Ok(Unread { endpoint: self, words: Asked::Outputs(words), body });
        }
        let words: Vec<Word> = words.iter().map(|word| events_of(word)).collect();
        let body =
            request("membership", session_id, |body| WordWriter::new(alphabet).write_all(&words, body));
        let cap = REPLY_BYTES + REPLY_BYTES_PER_EVENT * words.iter().map(Vec::len).sum::<usize>();
        let body = self.ask("membership", body, cap, room).await?;
        Ok(Unread { endpoint: self, words: Asked::Verdicts(words), body })
    }

    /// A word on which the hypothesis is wrong, or none if it is right.
    pub async fn general_equivalence(
        &self,
        session_id: &str,
        round: u64,
        hypothesis: &Automaton,
        room: Room<'_>,
    ) -> Result<Option<InputWord>, CallbackError> {
        let request = EquivalenceRequest {
            r#type: CallbackType::Equivalence,
            session_id: session_id.to_owned(),
            round,
            hypothesis: hypothesis.into(),
        };
        let body = serde_json::to_vec(&request).expect("a request has only string keys");
        drop(request);
        let body = self.ask("equivalence", body, REPLY_BYTES, room).await?;
        reply::counterexample(&body, hypothesis.alphabet())
            .map_err(|how| self.malformed("equivalence", &how, &body))
    }

    /// Tries once to deliver a JSON message. The caller keeps `message_id` the same for each attempt at one message.
    pub async fn notify(&self, message_id: &str, body: Vec<u8>) -> Result<(), Undelivered> {
        self.send_once(&Call {
            kind: "notify",
            id: message_id,
            body: body.into(),
            reply_cap: 0,
            room: ANY_SIZE,
        })
        .await
    }

    async fn ask(
        &self,
        kind: &'static str,
        body: Vec<u8>,
        reply_cap: usize,
        room: Room<'_>,
    ) -> Result<Vec<u8>, CallbackError> {
        // Not derived from the words: a repeated vote must be run again, even by an adapter that caches by id.
        let id = format!("msg_{}", Uuid::new_v4().simple());
        self.send(&Call { kind, id: &id, body: body.into(), reply_cap, room }).await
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
