//! What the runner counts, for Prometheus. No label comes from a user.

use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Registry, Unit};

type Labels<const N: usize> = [(&'static str, &'static str); N];

#[derive(Clone)]
pub struct Metrics {
    pub(super) running: Gauge,
    pub(super) runs: Counter,
    pub(super) rounds: Counter,
    pub(super) retries: Counter,
    pub(super) takeovers: Counter,
    endings: Family<Labels<1>, Counter>,
    notifications: Family<Labels<1>, Counter>,
    calls: Family<Labels<2>, Histogram>,
}

impl Metrics {
    pub fn register(registry: &mut Registry) -> Self {
        let metrics = Self {
            running: Gauge::default(),
            runs: Counter::default(),
            rounds: Counter::default(),
            retries: Counter::default(),
            takeovers: Counter::default(),
            endings: Family::default(),
            notifications: Family::default(),
            calls: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.001, 4.0, 10))),
        };
        registry.register("sessions_running", "Sessions running on this server", metrics.running.clone());
        registry.register("sessions_ended", "Sessions ended here, by outcome", metrics.endings.clone());
        registry.register(
            "sessions_taken_over",
            "Sessions requeued after a lease ran out",
            metrics.takeovers.clone(),
        );
        registry.register("queries", "Words answered by systems and stored", metrics.runs.clone());
        registry.register("rounds", "Hypotheses proposed", metrics.rounds.clone());
        registry.register(
            "callback_retries",
            "Attempts at a callback after its first",
            metrics.retries.clone(),
        );
        registry.register("notifications", "Attempts to notify, by outcome", metrics.notifications.clone());
        let help = "Time from the start of a callback to its reply, retries included";
        registry.register_with_unit("callback_duration", help, Unit::Seconds, metrics.calls.clone());
        metrics
    }

    /// `outcome` is `converged`, `cancelled` or an error's code.
    pub fn ended(&self, outcome: &'static str) {
        self.endings.get_or_create(&[("outcome", outcome)]).inc();
    }

    pub(super) fn notified(&self, outcome: &'static str) {
        self.notifications.get_or_create(&[("outcome", outcome)]).inc();
    }

    pub(super) fn called(&self, kind: &'static str, answered: bool, took: Duration) {
        let outcome = if answered { "answered" } else { "failed" };
        self.calls.get_or_create(&[("type", kind), ("outcome", outcome)]).observe(took.as_secs_f64());
    }
}
