//! Keeps this server's lease, and keeps its threads equal to the sessions that it holds.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, PoisonError};
use std::time::Duration;

use tokio::sync::mpsc;
use tokio::time::{Instant, MissedTickBehavior, timeout};
use tokio_util::sync::CancellationToken;

use super::changes::POLL;
use super::control::Control;
use super::shared::Shared;
use super::worker;
use crate::store::{self, Claim, StoreError};

/// How long a stopping server waits for replies that are on their way.
const DRAIN: Duration = Duration::from_secs(3);
/// How long it then waits for each further step.
const STEP: Duration = Duration::from_secs(1);
/// Each renewal also looks for servers that have gone silent, whose leases may be shorter than ours.
const LONGEST_RENEWAL_PAUSE: Duration = Duration::from_secs(5);
/// A session that one more crash would fail waits until the server has run for this long. A server that dies
/// sooner does so without it.
const SETTLING: Duration = Duration::from_secs(2);

struct Supervisor {
    shared: Arc<Shared>,
    workers: HashMap<Claim, CancellationToken>,
    exits: mpsc::UnboundedSender<Claim>,
    started: Instant,
    next_renewal: Instant,
    /// After an outage, others get the time of one lease to renew theirs before they are judged.
    patient_until: Instant,
    failing: bool,
}

pub(super) async fn run(shared: Arc<Shared>) {
    let (exits, mut exited) = mpsc::unbounded_channel();
    let now = Instant::now();
    let mut supervisor = Supervisor {
        shared: shared.clone(),
        workers: HashMap::new(),
        exits,
        started: now,
        next_renewal: now,
        patient_until: now,
        failing: false,
    };
    let mut ticks = tokio::time::interval(POLL);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    tracing::info!(replica = %shared.replica, "this server is ready to run sessions");
    loop {
        let review = tokio::select! {
            () = shared.draining.cancelled() => break,
            Some(claim) = exited.recv() => {
                supervisor.workers.remove(&claim);
                false
            }
            _ = ticks.tick() => true,
            () = shared.review.notified() => true,
            () = shared.work.notified() => false,
        };
        while let Ok(claim) = exited.try_recv() {
            supervisor.workers.remove(&claim);
        }
        let step = timeout(shared.config.lease.max(DRAIN), supervisor.step(review));
        let Some(outcome) = shared.draining.run_until_cancelled(step).await else { break };
        supervisor.report(
            outcome.unwrap_or_else(|_| Err(StoreError::Unavailable("it does not answer".to_owned()))),
        );
    }
    supervisor.hand_back(&mut exited).await;
}

impl Supervisor {
    async fn step(&mut self, review: bool) -> store::Result<()> {
        let shared = self.shared.clone();
        let (store, lease, began) = (&shared.store, shared.config.lease, Instant::now());
        let renewing = began >= self.next_renewal;
        if renewing {
            store.renew(shared.replica, lease).await?;
            if began >= self.patient_until {
                let sessions = store.requeue_abandoned().await?;
                if sessions > 0 {
                    tracing::warn!(sessions, "queued the sessions of a server that has gone silent");
                    shared.metrics.takeovers.inc_by(sessions);
                }
            }
        }
        if review || renewing {
            self.reconcile(&store.held(shared.replica).await?);
        }
        if renewing {
            // Only now, so that a thread whose session was lost meanwhile is stopped before it may call.
            shared.leased_until.send_replace(began + lease);
            self.next_renewal = began + LONGEST_RENEWAL_PAUSE.min(lease / 4);
        }
        let room = shared.config.max_running.saturating_sub(self.workers.len());
        if room > 0 {
            let own = shared
                .config
                .only_own
                .then(|| shared.own.lock().unwrap_or_else(PoisonError::into_inner).clone());
            store
                .claim(shared.replica, room, own.as_deref(), self.started.elapsed() >= SETTLING)
                .await?
                .into_iter()
                .for_each(|claim| self.start(claim));
        }
        Ok(())
    }

    /// Starting here too covers a claim that was committed although its reply was lost.
    fn reconcile(&mut self, held: &[Claim]) {
        let wanted: HashSet<_> = held.iter().collect();
        self.workers
            .iter()
            .filter(|(claim, _)| !wanted.contains(claim))
            .for_each(|(_, abort)| abort.cancel());
        for claim in held {
            if !self.workers.contains_key(claim) {
                self.start(*claim);
            }
        }
    }

    fn start(&mut self, claim: Claim) {
        // A session that was cancelled and resumed at once may still have its old thread.
        self.workers
            .iter()
            .filter(|(old, _)| old.session == claim.session)
            .for_each(|(_, abort)| abort.cancel());
        let abort = CancellationToken::new();
        let control = Control {
            abort: abort.clone(),
            draining: self.shared.draining.clone(),
            leased_until: self.shared.leased_until.subscribe(),
        };
        self.workers.insert(claim, abort);
        self.shared.metrics.running.inc();
        let exit = Exit { claim, exits: self.exits.clone(), shared: self.shared.clone() };
        self.shared.background.run(move || {
            let _span = tracing::info_span!("session", session_id = %claim.session).entered();
            worker::run(&exit.shared, &control, claim);
            drop(exit);
        });
    }

    fn report(&mut self, outcome: store::Result<()>) {
        match &outcome {
            Err(error) if !self.failing => {
                tracing::error!(%error, "sessions are paused until the database is back")
            }
            Ok(()) if self.failing => tracing::info!("the database is back"),
            _ => {}
        }
        self.failing = outcome.is_err();
        if self.failing {
            self.patient_until = Instant::now() + self.shared.config.lease;
        }
    }

    async fn hand_back(mut self, exited: &mut mpsc::UnboundedReceiver<Claim>) {
        // The lease must outlast the wait, or a reply that arrives late in it could be fenced off.
        let _ = timeout(STEP, self.shared.store.renew(self.shared.replica, DRAIN + 3 * STEP)).await;
        let _ = timeout(DRAIN, self.await_workers(exited)).await;
        self.workers.values().for_each(CancellationToken::cancel);
        let _ = timeout(STEP, self.await_workers(exited)).await;
        match timeout(3 * STEP, self.shared.store.retire(self.shared.replica)).await {
            Ok(Ok(sessions)) => tracing::info!(sessions, "put the running sessions back in the queue"),
            _ => tracing::warn!(
                "cannot put the sessions back in the queue; another server can take them once the lease \
                 has run out"
            ),
        }
    }

    async fn await_workers(&mut self, exited: &mut mpsc::UnboundedReceiver<Claim>) {
        while !self.workers.is_empty()
            && let Some(claim) = exited.recv().await
        {
            self.workers.remove(&claim);
        }
    }
}

/// Reports a thread's end, however it comes.
struct Exit {
    claim: Claim,
    exits: mpsc::UnboundedSender<Claim>,
    shared: Arc<Shared>,
}

impl Drop for Exit {
    fn drop(&mut self) {
        self.shared.metrics.running.dec();
        let _ = self.exits.send(self.claim);
    }
}
