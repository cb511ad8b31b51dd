//! The database of the release 8ec6812, which brought general sessions and verification. It has eight sessions.
//! Those with outputs are about `debounce.json`, and those with verdicts about `latch.json`.

use serde_json::json;
use ticklearn::automata::general::Automaton;

use crate::release::Release;
use crate::support::{Mock, automaton};

fn debounce() -> Automaton {
    automaton(&serde_json::from_str(include_str!("data/8ec6812/debounce.json")).unwrap())
}

fn latch() -> Automaton {
    automaton(&serde_json::from_str(include_str!("data/8ec6812/latch.json")).unwrap())
}

async fn mocks() -> [Mock; 2] {
    [Mock::general(&debounce()).await, Mock::general(&latch()).await]
}

fn release([outputs, verdicts]: &[Mock; 2]) -> Release<'_> {
    let mocks = [("outputs", outputs), ("verdicts", verdicts)];
    Release::new(include_str!("data/8ec6812/database.sql"), include_str!("data/8ec6812/replies.json"), &mocks)
}

#[tokio::test]
async fn every_session_round_answer_and_model_reads_as_it_did() {
    release(&mocks().await).assert_reads_as_it_did(8).await;
}

#[tokio::test]
async fn interrupted_failed_and_cancelled_sessions_go_on_with_their_answers() {
    let mocks = mocks().await;
    let release = release(&mocks);
    let service = release.serve(&[]).await;
    service.resume(release.path_of("limit reached"), json!({"limits": {"queries": 10_000}})).await;
    service.resume(release.path_of("cancelled"), json!({})).await;
    for (name, target) in [("interrupted", debounce()), ("limit reached", debounce()), ("cancelled", latch())]
    {
        let path = release.path_of(name);
        service.converged(path).await;
        let model = automaton(&service.get(&format!("{path}/model")).await.expect(200).json());
        assert_eq!(target.difference(&model).unwrap(), None, "{name}");
        assert_eq!(release.words_asked_again(&service, name).await, 0, "{name}");
    }
}

#[tokio::test]
async fn an_interrupted_verification_passes_and_repeats_only_its_spot_checks() {
    let mocks = mocks().await;
    let (release, name) = (release(&mocks), "interrupted verification");
    let service = release.serve(&[]).await;
    let session = service.converged(release.path_of(name)).await;
    let spot_checks = session["result"]["coverage"]["spot_checks"].as_u64().unwrap();
    assert!(release.words_asked_again(&service, name).await as u64 <= spot_checks);
    let repeats =
        session["progress"]["runs"].as_u64().unwrap() - session["progress"]["queries"].as_u64().unwrap();
    assert_eq!(repeats, spot_checks);
}

#[tokio::test]
async fn a_model_that_passed_keeps_its_fingerprint() {
    let mocks = mocks().await;
    assert_eq!(release(&mocks).session("passed")["result"]["fingerprint"], latch().fingerprint());
}
