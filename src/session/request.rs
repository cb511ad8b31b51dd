//! The requests that start and resume a session.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::fields::{object, optional_object, present, present_object};
use super::{Algorithm, CallbackUrl, Callbacks, Equivalence, Limits, Membership, Secret, Settings, Testing};
use crate::automata::Mistake;
use crate::formats::json::WireWord;
use crate::time::Alphabet;

/// What to learn, and how. Only `alphabet` and `membership.url` are required.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "name": "watchdog",
    "alphabet": ["kick", "tick"],
    "membership": {"url": "http://127.0.0.1:9000/"},
    "equivalence": {"url": "http://127.0.0.1:9000/"}
}))]
pub struct NewSession {
    #[schema(max_length = 200)]
    pub name: Option<String>,
    /// The system's letters: distinct, non-empty strings.
    #[schema(min_items = 1, max_items = 1024)]
    pub alphabet: Vec<String>,
    /// The largest constant that a guard may have. Without it, the least that fits is found.
    pub k: Option<u32>,
    pub algorithm: Option<Algorithm>,
    /// Seeds the tests; 0 by default.
    #[schema(format = "uint64")]
    pub seed: Option<u64>,
    #[serde(deserialize_with = "object")]
    pub membership: Membership,
    /// Without it, the service tests each hypothesis itself.
    #[serde(default, deserialize_with = "optional_object")]
    pub equivalence: Option<Equivalence>,
    #[serde(default, deserialize_with = "optional_object")]
    pub testing: Option<Testing>,
    /// Words that the system has been seen to accept. They are asked first, and tests vary them.
    #[schema(max_items = 1000)]
    pub examples: Option<Vec<WireWord>>,
    #[serde(default, deserialize_with = "optional_object")]
    pub limits: Option<Limits>,
    /// Sent with every call, and never shown again.
    #[schema(value_type = Option<BTreeMap<String, String>>)]
    pub headers: Option<BTreeMap<String, Secret>>,
    /// Signs every call as a Standard Webhook: `whsec_` and then base64. Never shown again.
    #[schema(value_type = Option<String>)]
    pub secret: Option<Secret>,
    /// Told when the session ends, at least once.
    #[schema(value_type = Option<String>)]
    pub notify_url: Option<CallbackUrl>,
}

impl NewSession {
    /// Fills in the defaults, or reports all that is wrong. `check` finds the callbacks that cannot be made.
    pub fn into_settings(self, check: impl Fn(&Callbacks) -> Vec<Mistake>) -> Result<Settings, Vec<Mistake>> {
        let Ok(alphabet) = Alphabet::new(&self.alphabet) else {
            let locate = |error: crate::time::AlphabetError| Mistake {
                pointer: error
                    .position
                    .map_or_else(|| "/alphabet".to_owned(), |at| format!("/alphabet/{at}")),
                detail: error.to_string(),
            };
            let mut mistakes: Vec<_> = Alphabet::mistakes(&self.alphabet).into_iter().map(locate).collect();
            // The rest can still be checked, but for the examples, which need the letters.
            let rest = Self { alphabet: vec!["a".to_owned()], examples: None, ..self };
            mistakes.extend(rest.into_settings(check).err().into_iter().flatten());
            return Err(mistakes);
        };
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
        };
        checked(check, settings)
    }
}

fn checked(check: impl Fn(&Callbacks) -> Vec<Mistake>, settings: Settings) -> Result<Settings, Vec<Mistake>> {
    let mistakes = [settings.mistakes(), check(&settings.callbacks)].concat();
    if mistakes.is_empty() { Ok(settings) } else { Err(mistakes) }
}

/// Settings to change. What is left out stays as it is; null removes `k`, `equivalence`, `secret`,
/// `notify_url`, `testing.horizon` or `testing.extra_states`.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"k": 20, "membership": {"votes": 3}, "limits": {"queries": 5000000}}))]
pub struct Resume {
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<u32>)]
    k: Option<Option<u32>>,
    algorithm: Option<Algorithm>,
    #[serde(default, deserialize_with = "optional_object")]
    membership: Option<MembershipChange>,
    #[serde(default, deserialize_with = "present_object")]
    #[schema(value_type = Option<EquivalenceChange>)]
    equivalence: Option<Option<EquivalenceChange>>,
    #[serde(default, deserialize_with = "optional_object")]
    testing: Option<TestingChange>,
    /// Replaces all examples.
    examples: Option<Vec<WireWord>>,
    #[serde(default, deserialize_with = "optional_object")]
    limits: Option<LimitsChange>,
    /// Replaces all headers.
    #[schema(value_type = Option<BTreeMap<String, String>>)]
    headers: Option<BTreeMap<String, Secret>>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<String>)]
    secret: Option<Option<Secret>>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<String>)]
    notify_url: Option<Option<CallbackUrl>>,
}

/// The fields of `membership` to change.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct MembershipChange {
    #[schema(value_type = Option<String>)]
    url: Option<CallbackUrl>,
    batch_size: Option<u32>,
    concurrency: Option<u32>,
    timeout_seconds: Option<f64>,
    retries: Option<u32>,
    votes: Option<u32>,
}

/// The fields of `equivalence` to change.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct EquivalenceChange {
    #[schema(value_type = Option<String>)]
    url: Option<CallbackUrl>,
    timeout_seconds: Option<f64>,
    retries: Option<u32>,
}

/// The fields of `testing` to change.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct TestingChange {
    words: Option<u64>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<u32>)]
    horizon: Option<Option<u32>>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<u32>)]
    extra_states: Option<Option<u32>>,
}

/// The fields of `limits` to change.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct LimitsChange {
    queries: Option<u64>,
    rounds: Option<u64>,
    seconds: Option<f64>,
}

fn change<T: Clone>(setting: &mut T, new: &Option<T>) {
    if let Some(new) = new {
        setting.clone_from(new);
    }
}

impl Resume {
    pub fn has_examples(&self) -> bool {
        self.examples.is_some()
    }

    /// The settings with these changes, or all that would be wrong with them.
    pub fn apply(
        &self,
        mut settings: Settings,
        check: impl Fn(&Callbacks) -> Vec<Mistake>,
    ) -> Result<Settings, Vec<Mistake>> {
        let Settings { k, algorithm, callbacks, testing, examples, limits, .. } = &mut settings;
        change(k, &self.k);
        change(algorithm, &self.algorithm);
        change(examples, &self.examples);
        change(&mut callbacks.headers, &self.headers);
        change(&mut callbacks.secret, &self.secret);
        change(&mut callbacks.notify_url, &self.notify_url);
        if let Some(new) = &self.membership {
            let membership = &mut callbacks.membership;
            change(&mut membership.url, &new.url);
            change(&mut membership.batch_size, &new.batch_size);
            change(&mut membership.concurrency, &new.concurrency);
            change(&mut membership.timeout_seconds, &new.timeout_seconds);
            change(&mut membership.retries, &new.retries);
            change(&mut membership.votes, &new.votes);
        }
        if let Some(new) = &self.equivalence {
            callbacks.equivalence =
                new.as_ref().map(|new| new.apply(callbacks.equivalence.take())).transpose()?;
        }
        if let Some(new) = &self.testing {
            change(&mut testing.words, &new.words);
            change(&mut testing.horizon, &new.horizon);
            change(&mut testing.extra_states, &new.extra_states);
        }
        if let Some(new) = &self.limits {
            change(&mut limits.queries, &new.queries);
            change(&mut limits.rounds, &new.rounds);
            change(&mut limits.seconds, &new.seconds);
        }
        checked(check, settings)
    }
}

impl EquivalenceChange {
    fn apply(&self, old: Option<Equivalence>) -> Result<Equivalence, Vec<Mistake>> {
        let Some(mut equivalence) = old.or_else(|| self.url.clone().map(Equivalence::new)) else {
            let detail = "the session has no equivalence callback yet, so a URL is needed".to_owned();
            return Err(vec![Mistake { pointer: "/equivalence/url".to_owned(), detail }]);
        };
        change(&mut equivalence.url, &self.url);
        change(&mut equivalence.timeout_seconds, &self.timeout_seconds);
        change(&mut equivalence.retries, &self.retries);
        Ok(equivalence)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_resume_keeps_what_is_absent_and_removes_what_is_null() {
        let request = r#"{"alphabet": ["a"], "k": 3, "secret": "whsec_AAAA", "limits": {"rounds": 7},
            "membership": {"url": "http://sut.example/", "batch_size": 5}, "equivalence": {"url": "http://sut.example/"}}"#;
        let settings =
            serde_json::from_str::<NewSession>(request).unwrap().into_settings(|_| vec![]).unwrap();
        let resume =
            r#"{"k": null, "equivalence": null, "membership": {"votes": 3}, "limits": {"queries": 9}}"#;
        let changed = serde_json::from_str::<Resume>(resume).unwrap().apply(settings, |_| vec![]).unwrap();
        let Callbacks { membership, equivalence, secret, .. } = &changed.callbacks;
        assert_eq!((changed.k, equivalence.is_some(), secret.is_some()), (None, false, true));
        assert_eq!((membership.batch_size, membership.votes), (5, 3));
        assert_eq!((changed.limits.rounds, changed.limits.queries), (7, 9));

        let without_url = serde_json::from_str::<Resume>(r#"{"equivalence": {"retries": 1}}"#).unwrap();
        assert_eq!(without_url.apply(changed, |_| vec![]).unwrap_err()[0].pointer, "/equivalence/url");
    }
}
