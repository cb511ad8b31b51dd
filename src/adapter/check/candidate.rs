//! The adapter that is being checked.

use crate::adapter::Pool;
use crate::automata::general::Observe;
use crate::callback::{ANY_SIZE, CallbackError, Endpoint};
use crate::time::{Alphabet, Input, InputWord, Reply, describe_inputs};

pub(super) const SESSION_ID: &str = "adapter-check";

pub struct Candidate<'a> {
    pub endpoint: &'a Endpoint,
    pub alphabet: &'a Alphabet,
    pub observe: Observe,
    /// Whether it is to be sent only whole delays.
    pub whole_delays: bool,
    /// The program behind the endpoint, if it runs in this process's care.
    pub program: Option<&'a Pool>,
}

impl Candidate<'_> {
    pub(super) fn has_outputs(&self) -> bool {
        self.observe == Observe::Outputs
    }

    /// Asks the words in one call.
    pub(super) async fn ask(&self, words: &[InputWord]) -> Result<Vec<Reply>, CallbackError> {
        self.endpoint.run(SESSION_ID, self.alphabet, self.observe, words, ANY_SIZE).await?.read()
    }

    pub(super) async fn ask_one(&self, word: &[Input]) -> Result<Reply, CallbackError> {
        Ok(self.ask(&[word.to_vec()]).await?.remove(0))
    }

    pub(super) fn show(&self, word: &[Input]) -> String {
        crate::formats::visible(&describe_inputs(word, self.alphabet)).into_owned()
    }
}
