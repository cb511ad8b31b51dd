//! The memory that three of the largest requests take at once, and how soon each is answered.

use std::time::Instant;

use futures_util::future::join_all;

use crate::Report;
use crate::support::{Service, demanding};

const BYTES: usize = 127 << 20;

/// As many copies of a transition as fit into a request.
fn transitions(one: &str) -> String {
    let all = format!("{one},").repeat(BYTES / (one.len() + 1));
    format!(
        r#"{{"model": {{"alphabet": ["a"], "initial": "s", "states": [["s"]], "transitions": [{all}{one}]}}}}"#
    )
}

pub async fn run(report: &mut Report) {
    let resets =
        format!(r#"{{"from": "s", "letter": "a", "to": "s", "reset": [{}"x"]}}"#, r#""x","#.repeat(1023));
    let ordinary =
        r#"{"from": "s", "letter": "a", "guard": {"x": "[1000,1000]"}, "reset": ["x"], "to": "s"}"#;
    let bodies: [(&str, &dyn Fn() -> String); 4] = [
        ("locations", &|| demanding::many_states(BYTES / 7)),
        ("resets", &|| transitions(&resets)),
        ("terse transitions", &|| transitions(r#"{"from":"s","letter":"a","to":"s"}"#)),
        ("ordinary transitions", &|| transitions(&format!("{ordinary:<110}"))),
    ];
    for (name, body) in bodies {
        let (service, body, began) = (Service::start(&[]).await, body(), Instant::now());
        let replies = join_all([(); 3].map(|()| service.post_bytes("/v1/models/strict", body.clone()))).await;
        println!("  {name}: {:?}", replies.iter().map(|reply| reply.status).collect::<Vec<_>>());
        report.note("  seconds for each", began.elapsed().as_secs_f64() / 3.0);
        report.memory("  peak memory", service.process.megabytes("VmHWM"), 1610.0);
    }
}
