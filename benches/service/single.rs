//! One server with no session, and with one large one.

use std::time::{Duration, Instant};

use serde_json::json;

use crate::support::{Service, canonical, example};
use crate::{Report, adapter};

pub async fn idle(report: &mut Report) {
    let service = Service::start(&[]).await;
    for path in ["/readyz", "/metrics", "/openapi.yaml", "/v1/sessions"] {
        service.get(path).await.expect(200);
    }
    tokio::time::sleep(Duration::from_secs(3)).await;
    report.memory("memory of an idle server", service.process.megabytes("VmRSS"), 40.0);
}

pub async fn throughput(report: &mut Report) {
    let (service, (_adapter, mut settings)) = (Service::start(&[]).await, adapter("watchdog-k20", &[]).await);
    settings["algorithm"] = json!("lstar");
    settings["membership"]["batch_size"] = json!(256);
    let began = Instant::now();
    let path = service.create(&settings).await;
    let words = service.converged(&path).await["progress"]["queries"].as_f64().unwrap();
    let seconds = began.elapsed().as_secs_f64();
    report.note("words asked for watchdog-k20 by lstar", words);
    report.note("seconds from create to converged", seconds);
    report.at_least("words a second", words / seconds, 50_000.0);
    report.memory("the server's peak memory", service.process.megabytes("VmHWM"), 500.0);

    assert!(
        service.acceptor(&path).await == canonical(&example("watchdog-k20"), 20),
        "the acceptor is wrong"
    );
    let (mut stored, mut lines) = (0, service.open(&format!("{path}/queries")).await);
    while let Some(chunk) = lines.chunk().await.unwrap() {
        stored += chunk.iter().filter(|&&byte| byte == b'\n').count();
    }
    report.at_least("answers read back from the database", stored as f64, words);
}

pub async fn acceptor(report: &mut Report) {
    let (service, (_adapter, settings)) = (Service::start(&[]).await, adapter("watchdog-k100", &[]).await);
    let path = service.create(&settings).await;
    service.converged(&path).await;
    let expected = canonical(&example("watchdog-k100"), 100);
    report.note("transitions in the acceptor of watchdog-k100", expected.matches("\"from\"").count() as f64);
    for encoding in ["identity", "gzip"] {
        let began = Instant::now();
        let reply =
            service.with("accept-encoding", encoding).get(&format!("{path}/acceptor")).await.expect(200);
        report.at_most(&format!("seconds to download it, {encoding}"), began.elapsed().as_secs_f64(), 3.0);
        report.note(&format!("its size, {encoding}, MB"), reply.body.len() as f64 / 1e6);
        let document = match encoding {
            "gzip" => std::io::read_to_string(flate2::read::GzDecoder::new(&reply.body[..])).unwrap(),
            _ => reply.text(),
        };
        assert!(document == expected, "the acceptor is wrong");
    }
    report.memory("the server's peak memory", service.process.megabytes("VmHWM"), 200.0);
}
