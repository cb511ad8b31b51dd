//! Listing with few stored sessions, and with many.

use std::time::Instant;

use crate::report::percentile;
use crate::support::Service;
use crate::{Report, adapter};

const FEW: i64 = 200;
const MANY: i64 = 100_000;

/// Copies the session that really ran. One copy in a hundred is marked as cancelled.
const COPY: &str = "
    WITH RECURSIVE numbers (n) AS (SELECT $1 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < $2)
    INSERT INTO sessions (id, owner, status, created_at, updated_at, started_at, ended_at, label, progress, result, settings)
    SELECT '00000000-0000-7000-8000-' || CAST(100000000000 + n AS TEXT), owner,
           CASE WHEN n % 100 = 0 OR n < 60 THEN 'cancelled' ELSE status END,
           created_at, updated_at, started_at, ended_at, label, progress, result, settings
    FROM numbers, sessions WHERE id = $3";

pub async fn run(report: &mut Report) {
    let (service, (_adapter, settings)) = (Service::start(&[]).await, adapter("watchdog", &[]).await);
    let original = service.converged(&service.create(&settings).await).await;
    let fill = async |from: i64, to: i64| {
        let copy = sqlx::query(COPY).bind(from).bind(to).bind(original["id"].as_str());
        copy.execute(&mut service.database.connect().await).await.unwrap();
        assert_eq!(service.database.count("sessions").await, to);
    };
    let pages = [
        ("the first page", ""),
        ("a page near the end", "cursor=00000000-0000-7000-8000-100000000100"),
        ("a page of one status", "status=cancelled"),
    ];
    fill(1, FEW).await;
    let mut before = Vec::new();
    for (_, query) in pages {
        before.push(median(&service, query, 50).await);
    }
    fill(FEW, MANY).await;
    for ((page, query), few) in pages.into_iter().zip(before) {
        report.note(&format!("{page}, {FEW} stored, median ms"), few);
        let many = median(&service, query, 50).await;
        // The margin is for noise: a scan would cost a hundred times as much.
        report.at_most(&format!("{page}, {MANY} stored, median ms"), many, (2.0 * few).ceil());
    }
    report.note("a search that reads every name, median ms", median(&service, "search=absent", 0).await);
}

async fn median(service: &Service, query: &str, items: usize) -> f64 {
    let mut samples = Vec::new();
    for _ in 0..101 {
        let began = Instant::now();
        let page = service.get(&format!("/v1/sessions?{query}")).await.expect(200);
        samples.push(began.elapsed());
        assert_eq!(page.json()["items"].as_array().unwrap().len(), items);
    }
    percentile(&mut samples, 0.5)
}
