//! The adapter that is being checked.

use crate::adapter::Pool;
use crate::automata::general::Observe;
use crate::callback::{CallbackError, Endpoint};
use crate::learn::Answer;
use crate::time::{Alphabet, Input, InputWord, Reply, describe_inputs, events_of};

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
        if self.has_outputs() {
            return self.endpoint.outputs(SESSION_ID, self.alphabet, words).await;
        }
        let words: Vec<_> = words.iter().map(|word| events_of(word)).collect();
        let answers = self.endpoint.membership(SESSION_ID, self.alphabet, &words).await?;
        let reply = |answer| match answer {
            Answer::Verdict(accepted) => Reply::Verdict(accepted),
            Answer::PerEvent(verdicts) => Reply::PerEvent(verdicts),
        };
        Ok(answers.into_iter().map(reply).collect())
    }

    pub(super) async fn ask_one(&self, word: &[Input]) -> Result<Reply, CallbackError> {
        Ok(self.ask(&[word.to_vec()]).await?.remove(0))
    }

    pub(super) fn show(&self, word: &[Input]) -> String {
        crate::formats::visible(&describe_inputs(word, self.alphabet)).into_owned()
    }
}
