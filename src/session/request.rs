//! The request that starts a session.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::fields::{examples, headers, letters, object, optional_object};
use super::{
    Algorithm, CallbackUrl, Callbacks, Class, Clock, Equivalence, Limits, Membership, Observe, Secret,
    Settings, Task, Testing,
};
use crate::automata::Mistake;
use crate::formats::json::{WireInputWord, WireModel};
use crate::time::Alphabet;

/// What to learn, and how. Only `alphabet` and `membership.url` are required, and `verify`
/// can stand in for `alphabet`.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "name": "watchdog",
    "alphabet": ["kick", "tick", "bite"],
    "membership": {"url": "http://127.0.0.1:9000/"},
    "equivalence": {"url": "http://127.0.0.1:9000/"}
}))]
pub struct NewSession {
    #[schema(max_length = 200)]
    pub name: Option<String>,
    /// The system's letters: distinct, non-empty strings.
    #[serde(default, deserialize_with = "letters")]
    #[schema(min_items = 1, max_items = 1024, nullable = false)]
    pub alphabet: Option<Vec<String>>,
    /// The largest constant that a guard may have, called K. Without it, the least that fits the system is
    /// found. This applies only to integer resets.
    pub k: Option<u32>,
    pub algorithm: Option<Algorithm>,
    /// The seed from which the random tests are made, 0 by default.
    #[schema(format = "uint64")]
    pub seed: Option<u64>,
    #[serde(deserialize_with = "object")]
    pub membership: Membership,
    /// The callback that checks each hypothesis, which is a model that the learner proposes. Without it, the
    /// service tests each hypothesis itself.
    #[serde(default, deserialize_with = "optional_object")]
    pub equivalence: Option<Equivalence>,
    #[serde(default, deserialize_with = "optional_object")]
    pub testing: Option<Testing>,
    /// Words that the system has been seen to accept, or with outputs, typical runs. They are asked
    /// first, and tests vary them.
    #[serde(default, deserialize_with = "examples")]
    #[schema(max_items = 1000)]
    pub examples: Option<Vec<WireInputWord>>,
    #[serde(default, deserialize_with = "optional_object")]
    pub limits: Option<Limits>,
    /// HTTP headers to send with every call. They are never shown again.
    #[serde(default, deserialize_with = "headers")]
    #[schema(value_type = Option<BTreeMap<String, String>>)]
    pub headers: Option<BTreeMap<String, Secret>>,
    /// A secret with which every call is signed, as the Standard Webhooks specification describes. It is
    /// `whsec_` followed by base64, and is never shown again.
    #[schema(value_type = Option<String>)]
    pub secret: Option<Secret>,
    /// A URL that gets a notification when the session ends. It may get the same one more than once.
    #[schema(value_type = Option<String>)]
    pub notify_url: Option<CallbackUrl>,
    // The fields below are left out when absent, so that a request keeps its digest across upgrades.
    /// The kind of model to look for. The default is `integer_reset`, but `general` with `"observe": "outputs"`
    /// or `verify`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<Class>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub observe: Option<Observe>,
    /// Set this if the system's clock counts whole units. Only whole delays are then sent. This applies only to
    /// general sessions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub whole_delays: Option<bool>,
    /// Lets the model have counters, and looks for counts up to this. It implies `"observe": "outputs"` and
    /// `whole_delays`. A system that has no counter still gets its plain model.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 4, maximum = 50000)]
    pub counters: Option<u32>,
    /// A `real` clock needs `testing.horizon`, and implies the class `general` and `whole_delays`. If `unit` is a
    /// duration, such as `500ms`, each call may take as much longer as its words need.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock: Option<Clock>,
    /// A label for the time unit, such as `ms`, which the model keeps.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_length = 1, max_length = 64)]
    pub unit: Option<String>,
    /// Set this if the adapter ends with the command that started the session. The dashboard then does not
    /// offer to resume the session.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub temporary_adapter: Option<bool>,
    /// Test the system against this model, and learn nothing. The session converges if the system
    /// passes, and otherwise fails as `model_differs`.
    #[serde(default, deserialize_with = "optional_object", skip_serializing_if = "Option::is_none")]
    pub verify: Option<WireModel>,
}

impl NewSession {
    /// The same request as the first release serialised it, so that its digest outlasts an upgrade.
    pub fn for_digest(&self) -> Self {
        let mut request = self.clone();
        if let Some(testing) = &mut request.testing
            && (self.class, self.observe, &self.verify) == (None, None, &None)
        {
            testing.words = Some(testing.words_or_default());
        }
        request
    }

    /// Fills in the defaults, or reports all that is wrong. `check` finds the callbacks that cannot be made.
    pub fn into_settings(self, check: impl Fn(&Callbacks) -> Vec<Mistake>) -> Result<Settings, Vec<Mistake>> {
        let letters = self.alphabet.as_deref().unwrap_or_default();
        let Ok(alphabet) = Alphabet::new(letters) else {
            let locate = |error: crate::time::AlphabetError| Mistake {
                pointer: error
                    .position
                    .map_or_else(|| "/alphabet".to_owned(), |at| format!("/alphabet/{at}")),
                detail: error.to_string(),
            };
            let mut mistakes: Vec<_> = Alphabet::mistakes(letters).into_iter().map(locate).collect();
            // The rest can still be checked, but for the examples, which need the letters.
            let rest = Self { alphabet: Some(vec!["a".to_owned()]), examples: None, ..self };
            mistakes.extend(rest.into_settings(check).err().into_iter().flatten());
            return Err(mistakes);
        };
        let has_counters = self.counters.is_some();
        let observe = self.observe.unwrap_or(if has_counters { Observe::Outputs } else { Observe::Verdicts });
        let task = if self.verify.is_some() { Task::Verify } else { Task::Learn };
        let clock = self.clock.unwrap_or_default();
        let is_general = clock == Clock::Real || observe == Observe::Outputs || task == Task::Verify;
        let implied = if is_general { Class::General } else { Class::IntegerReset };
        let settings = Settings {
            name: self.name,
            alphabet,
            k: self.k,
            algorithm: self.algorithm.unwrap_or_default(),
            seed: self.seed.unwrap_or_default(),
            callbacks: Callbacks {
                membership: self.membership,
                equivalence: self.equivalence,
                notify_url: self.notify_url,
                headers: self.headers.unwrap_or_default(),
                secret: self.secret,
            },
            testing: self.testing.unwrap_or_default(),
            examples: self.examples.unwrap_or_default(),
            limits: self.limits.unwrap_or_default(),
            task,
            class: self.class.unwrap_or(implied),
            observe,
            whole_delays: self.whole_delays.unwrap_or(has_counters || clock == Clock::Real),
            clock,
            counters: self.counters,
            unit: self.unit,
            temporary_adapter: self.temporary_adapter.unwrap_or_default(),
        };
        settings.checked(check)
    }
}
