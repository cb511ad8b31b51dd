//! The database of the first release, cbc152b. It has six sessions, named for how they ended, and all but
//! "not integer reset" learn `door.json`.

use serde_json::json;
use ticklearn::automata::Model;
use ticklearn::formats::read_model;

use crate::release::Release;
use crate::support::{Mock, canonical};

fn door() -> Model {
    read_model(include_bytes!("data/cbc152b/door.json")).unwrap()
}

fn release(mock: &Mock) -> Release<'_> {
    Release::new(
        include_str!("data/cbc152b/database.sql"),
        include_str!("data/cbc152b/replies.json"),
        &[("", mock)],
    )
}

#[tokio::test]
async fn every_session_round_answer_and_model_reads_as_it_did() {
    release(&Mock::start(&door()).await).assert_reads_as_it_did(6).await;
}

#[tokio::test]
async fn interrupted_failed_and_cancelled_sessions_go_on_with_their_answers() {
    let mock = Mock::start(&door()).await;
    let release = release(&mock);
    let service = release.serve(&[]).await;
    service.resume(release.path_of("k too small"), json!({"k": 2})).await;
    service.resume(release.path_of("cancelled"), json!({})).await;
    for name in ["interrupted", "k too small", "cancelled"] {
        let path = release.path_of(name);
        let session = service.converged(path).await;
        assert_eq!(session["result"]["fingerprint"], release.session("confirmed")["result"]["fingerprint"]);
        assert_eq!(service.acceptor(path).await, canonical(&door(), 2));
        assert_eq!(release.words_asked_again(&service, name).await, 0, "{name}");
    }
}
