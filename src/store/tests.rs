//! The store's rules at moments that a test of whole servers cannot choose.

use std::sync::Arc;
use std::time::Duration;

use super::{
    Change, Claim, Created, MOST_CRASHES, PackedEntry, PackedModel, Record, ReplicaId, Store, Written,
};
use crate::formats::json::{WireBursts, WireModel};
use crate::session::{ErrorCode, NewSession, Progress, SessionError, Status};
use crate::time::{Delay, Input, MAX_INPUTS};

const LONG: Duration = Duration::from_secs(3600);

struct Fixture {
    store: Store,
    session: Record,
    _folder: tempfile::TempDir,
}

impl Fixture {
    async fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let store =
            Store::open(&format!("sqlite://{}/test.db", folder.path().display()), LONG).await.unwrap();
        let request = r#"{"alphabet": ["a"], "membership": {"url": "http://sut.example/"}}"#;
        let settings =
            serde_json::from_str::<NewSession>(request).unwrap().into_settings(|_| vec![]).unwrap();
        let Ok(Created::New(session)) = store.create("", &settings, None, None, 1).await else {
            panic!("not created")
        };
        Self { store, session, _folder: folder }
    }

    async fn claim(&self, lease: Duration) -> Claim {
        let replica = ReplicaId::fresh();
        self.store.renew(replica, lease).await.unwrap();
        self.store.claim(replica, 1, None, true).await.unwrap()[0]
    }

    async fn write(&self, claim: Claim, change: Change) -> Written {
        self.store.write(claim, &Progress::default(), Arc::new(change)).await.unwrap()
    }

    async fn answer(&self, claim: Claim, number: u64, verdict: bool) -> Written {
        self.write(claim, Change::Entry { number, entry: PackedEntry::runs(&[vec![]], &[verdict.into()]) })
            .await
    }

    async fn fail(&self, claim: Claim) -> Written {
        self.write(claim, Change::Failed(SessionError::new(ErrorCode::Internal, String::new()))).await
    }

    async fn state(&self) -> (Status, Vec<bool>) {
        let mut reader = self.store.runs(self.session.id, &self.session.settings.alphabet).await.unwrap();
        let mut verdicts = Vec::new();
        while let Some(mut reply) = reader.next_reply().await.unwrap() {
            verdicts.extend(reader.unpack(&mut reply).map(|run| run.unwrap().answer == true.into()));
        }
        (self.store.get("", self.session.id).await.unwrap().unwrap().standing.status, verdicts)
    }
}

#[tokio::test]
async fn a_replaced_holder_cannot_write() {
    let fixture = Fixture::new().await;
    let old = fixture.claim(Duration::ZERO).await;
    assert_eq!(fixture.store.requeue_abandoned().await.unwrap(), 1);
    assert_eq!(fixture.answer(old, 0, false).await, Written::Dismissed);
    let new = fixture.claim(LONG).await;
    assert_eq!(fixture.store.requeue_abandoned().await.unwrap(), 0);
    assert_eq!([fixture.answer(old, 0, false).await, fixture.fail(old).await], [Written::Dismissed; 2]);
    assert_eq!(fixture.answer(new, 0, true).await, Written::Stored);
    assert_eq!(fixture.state().await, (Status::Running, vec![true]));
}

#[tokio::test]
async fn a_write_that_is_made_again_is_stored_once() {
    let fixture = Fixture::new().await;
    let claim = fixture.claim(LONG).await;
    for number in [0, 0, 1] {
        assert_eq!(fixture.answer(claim, number, number == 1).await, Written::Stored);
    }
    assert_eq!(fixture.state().await.1, [false, true]);
}

#[tokio::test]
async fn the_longest_counterexample_reads_back_with_or_without_counts() {
    let fixture = Fixture::new().await;
    let (claim, alphabet) = (fixture.claim(LONG).await, &fixture.session.settings.alphabet);
    let model = r#"{"alphabet": ["a"], "initial": "s", "states": [{"name": "s"}], "transitions": []}"#;
    let model = serde_json::from_str::<WireModel>(model).unwrap().to_automaton().unwrap();
    let mut word = vec![Input { delay: Delay::ZERO, letter: alphabet.letter("a") }; MAX_INPUTS];
    word[7].delay = "0.1".parse().unwrap();
    let plain = WireBursts::as_given(&word, alphabet);
    for (round, counterexample) in [(1, plain.clone()), (2, plain.folded())] {
        let (digest, hypothesis) = (String::new(), PackedModel::new(&model));
        fixture.write(claim, Change::Proposed { round, queries: 0, locations: 1, digest, hypothesis }).await;
        fixture.write(claim, Change::Refuted { round, counterexample }).await;
    }
    let rounds = fixture.store.past_rounds(fixture.session.id, 0, alphabet).await.unwrap();
    assert!(rounds.len() == 2 && rounds.iter().all(|round| round.counterexample.as_ref() == Some(&word)));
    assert_eq!(rounds[1].counterexample.as_ref().unwrap()[7].delay.spelling(), Some("0.1"));
}

#[tokio::test]
async fn a_cancel_keeps_a_reply_that_crosses_it_and_is_not_undone() {
    let fixture = Fixture::new().await;
    let claim = fixture.claim(LONG).await;
    let cancelled = fixture.store.cancel("", fixture.session.id).await.unwrap().unwrap();
    assert_eq!([fixture.answer(claim, 0, true).await, fixture.fail(claim).await], [Written::Dismissed; 2]);
    assert_eq!(fixture.state().await, (Status::Cancelled, vec![true]));

    fixture.store.resume("", &cancelled, &cancelled.settings, 1).await.unwrap().unwrap();
    fixture.answer(claim, 1, false).await;
    assert_eq!(fixture.state().await, (Status::Queued, vec![true]));
}

#[tokio::test]
async fn a_server_runs_one_suspect_at_a_time_and_only_when_it_asks_for_one() {
    let Fixture { store, session, _folder } = Fixture::new().await;
    let create = async || store.create("", &session.settings, None, None, 9).await.unwrap();
    create().await;
    for _ in 1..MOST_CRASHES {
        assert_eq!(store.claim(ReplicaId::fresh(), 9, None, false).await.unwrap().len(), 2);
        assert_eq!(store.requeue_abandoned().await.unwrap(), 2);
    }
    create().await;
    let replica = ReplicaId::fresh();
    let claim = async |takes_suspects| store.claim(replica, 9, None, takes_suspects).await.unwrap();
    assert_eq!(claim(false).await.len(), 1);
    let [first] = claim(true).await[..] else { panic!("it must take one suspect") };
    assert_eq!((first.session, claim(true).await.len()), (session.id, 0));
    store.write(first, &Progress::default(), Arc::new(Change::Crashes(0))).await.unwrap();
    assert_eq!(claim(true).await.len(), 1);

    assert_eq!(store.retire(replica).await.unwrap(), 3);
    assert_eq!(store.claim(ReplicaId::fresh(), 9, None, false).await.unwrap().len(), 3);
}
