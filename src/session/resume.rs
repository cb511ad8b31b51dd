//! The request that continues a session, with changes to its settings.

use std::collections::BTreeMap;

use serde::Deserialize;
use utoipa::ToSchema;

use super::fields::{examples, headers, optional_object, present, present_object};
use super::{Algorithm, CallbackUrl, Callbacks, Class, Equivalence, Secret, Settings, Testing};
use crate::automata::Mistake;
use crate::formats::json::WireInputWord;

/// The settings to change. A setting that is left out stays as it is. Null removes `k`, `unit`, `counters`,
/// `equivalence`, `secret`, `notify_url`, `limits.word_events` or a field of `testing`.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"k": 20, "membership": {"votes": 3}, "limits": {"queries": 5000000}}))]
pub struct Resume {
    /// With `general`, an integer-reset session goes on in the general class, and keeps all its answers. It
    /// loses `k`, `algorithm` and `testing.extra_states`, and also `testing.words` if that has the default
    /// value.
    class: Option<Class>,
    whole_delays: Option<bool>,
    /// A session with outputs goes on with counters, and keeps all its answers. This implies `whole_delays`.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<u32>, minimum = 4, maximum = 50000)]
    counters: Option<Option<u32>>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<String>)]
    unit: Option<Option<String>>,
    /// Whether the adapter ends with the command that resumed the session. If this is left out, a new
    /// `membership.url` makes it false.
    temporary_adapter: Option<bool>,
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
    #[serde(default, deserialize_with = "examples")]
    examples: Option<Vec<WireInputWord>>,
    #[serde(default, deserialize_with = "optional_object")]
    limits: Option<LimitsChange>,
    /// Replaces all headers.
    #[serde(default, deserialize_with = "headers")]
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
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<u64>)]
    words: Option<Option<u64>>,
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
    clocks: Option<u32>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<u32>)]
    word_events: Option<Option<u32>>,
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
        match (settings.class, self.class) {
            (Class::IntegerReset, Some(Class::General)) => generalise(&mut settings),
            (Class::General, Some(Class::IntegerReset)) => {
                let detail = "a general session stays general; start a new one for integer resets".to_owned();
                return Err(vec![Mistake { pointer: "/class".to_owned(), detail }]);
            }
            _ => {}
        }
        if let Some(counters) = self.counters {
            let implied = settings.implied_word_events();
            settings.limits.word_events.take_if(|events| Some(*events) == implied && counters.is_some());
            settings.counters = counters;
            settings.whole_delays |= counters.is_some();
        }
        change(&mut settings.whole_delays, &self.whole_delays);
        change(&mut settings.unit, &self.unit);
        settings.temporary_adapter &= self.membership.as_ref().is_none_or(|new| new.url.is_none());
        change(&mut settings.temporary_adapter, &self.temporary_adapter);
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
            limits.clocks = new.clocks.or(limits.clocks);
            change(&mut limits.word_events, &new.word_events);
        }
        settings.checked(check)
    }
}

/// Drops what only integer resets have, and lets the test budget follow the system unless it was chosen.
fn generalise(settings: &mut Settings) {
    settings.class = Class::General;
    settings.k = None;
    settings.algorithm = Algorithm::default();
    settings.testing.extra_states = None;
    settings.testing.words.take_if(|words| *words == Testing::default().words_or_default());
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
    use crate::session::NewSession;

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
