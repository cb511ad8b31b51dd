//! Sessions whose server dies under them again and again.

use serde_json::json;

use crate::support::{Action, Mock, Service, demanding};
use crate::{assert_door_learned, detail, door, in_small_batches};

#[tokio::test]
async fn a_session_that_computes_through_three_kills_fails_alone_and_can_be_resumed() {
    let mut service = Service::start(&["--lease-seconds", "3"]).await;
    let ((_system, settings), slow) = (demanding::simultaneous_timeouts().await, Mock::start(&door()).await);
    slow.script(
        |kind, number| if kind == "membership" && number >= 3 { Action::Hold } else { Action::Answer },
    );
    let (computing, waiting) =
        (service.create(&settings).await, service.create(&in_small_batches(&slow)).await);
    for _ in 0..3 {
        service.await_computing(&computing).await;
        slow.await_held().await;
        service.restart().await;
    }
    let error = service.failed(&computing, "internal").await;
    assert!(detail(&error).contains("crashed 3 times in a row"), "{error}");

    // Its neighbour has made no progress either, but only waited for one call.
    slow.await_held().await;
    slow.script(|_, _| Action::Answer);
    slow.release();
    assert_door_learned(&service, &waiting, &slow, &[3, 4, 5]).await;

    service.resume(&computing, json!({})).await;
    service.await_computing(&computing).await;
    assert_eq!(service.database.count("sessions WHERE crashes > 0").await, 0);
}
