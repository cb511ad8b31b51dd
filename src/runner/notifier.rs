//! Tells each ended session's `notify_url`, at least once.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;

use super::shared::Shared;
use super::teacher::endpoint;
use crate::callback::Undelivered;
use crate::store::{self, Delivery};

const AT_ONCE: usize = 32;
const TIMEOUT: Duration = Duration::from_secs(15);
const LOOK_EVERY: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);
/// With pauses that double from a second to an hour, these take three days.
const ATTEMPTS: u64 = 84;

pub(super) async fn run(shared: Arc<Shared>) {
    let mut under_way = HashSet::new();
    let mut deliveries = FuturesUnordered::new();
    loop {
        // The supervisor reports a lost database.
        for id in shared.store.claim_deliveries(shared.replica, AT_ONCE).await.unwrap_or_default() {
            if under_way.insert(id.clone()) {
                let shared = shared.clone();
                deliveries.push(tokio_util::task::AbortOnDropHandle::new(tokio::spawn(async move {
                    if deliver(&shared, &id).await.is_err() {
                        // It is still held, and so is sent again.
                        tokio::time::sleep(Duration::from_secs(5)).await;
                    }
                    id
                })));
            }
        }
        tokio::select! {
            Some(Ok(id)) = deliveries.next() => drop(under_way.remove(&id)),
            () = shared.mail.notified() => {}
            () = tokio::time::sleep(LOOK_EVERY) => {}
        }
    }
}

async fn deliver(shared: &Shared, id: &str) -> store::Result<()> {
    let Some(delivery) = shared.store.delivery(shared.replica, id).await? else { return Ok(()) };
    let (session_id, attempts) = (delivery.session, delivery.attempts + 1);
    match send(shared, delivery).await {
        Ok(()) => {
            shared.metrics.notified("delivered");
            shared.store.settle_delivery(id).await
        }
        Err(Undelivered { cause: error, is_gone, .. }) if is_gone || attempts >= ATTEMPTS => {
            tracing::error!(%session_id, attempts, error, "gave up on a notification");
            shared.metrics.notified("abandoned");
            shared.store.settle_delivery(id).await
        }
        Err(Undelivered { cause: error, retry_after, .. }) => {
            tracing::warn!(%session_id, attempts, error, "a notification failed; will try again");
            shared.metrics.notified("postponed");
            shared
                .store
                .postpone_delivery(id, pause_after(attempts).max(retry_after.unwrap_or_default()))
                .await
        }
    }
}

async fn send(shared: &Shared, delivery: Delivery) -> Result<(), Undelivered> {
    // A resume has removed the URL.
    let Some(url) = &delivery.callbacks.notify_url else { return Ok(()) };
    let endpoint = endpoint(&shared.client, &delivery.callbacks, url, TIMEOUT, 0)
        .map_err(|error| Undelivered { cause: error.to_string(), is_gone: false, retry_after: None })?;
    endpoint.notify(&delivery.id, delivery.body.into_bytes()).await
}

fn pause_after(attempts: u64) -> Duration {
    LONGEST_PAUSE.min(Duration::from_secs(1 << (attempts - 1).min(20)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn attempts_span_three_days() {
        let span: Duration = (1..ATTEMPTS).map(pause_after).sum();
        assert_eq!(span.as_secs() / 3600, 72);
    }
}
