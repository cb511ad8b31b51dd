//! Tells an adapter's author what a session would stumble over.
//!
//! It asks through the service's own callback client, so a reply passes here exactly when a session would take it.

mod candidate;
mod finding;
mod sample;
mod timing;

pub use candidate::Candidate;
use finding::Graded;
pub use finding::{Finding, Grade};
use sample::Sample;

/// Runs the checks, and leaves out those that an earlier failure makes pointless.
pub async fn check(candidate: &Candidate<'_>, equivalence: bool) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut record = |check, graded: Graded| {
        let (grade, detail) = graded.unwrap_or_else(|error| (Grade::Failed, error.to_string()));
        findings.push(Finding { check, grade, detail });
        grade != Grade::Failed
    };
    let mut sample = Sample::new(candidate);
    if !record("shape", sample.draw().await) {
        return findings;
    }
    record("empty word", sample.empty_word().await);
    let starts_fresh = match candidate.program {
        Some(program) => record("fresh start", sample.fresh_start(program).await),
        None => true,
    };
    if starts_fresh
        && record("determinism", sample.determinism().await)
        && record("order", sample.order().await)
    {
        if !candidate.has_outputs() {
            record("per event", sample.per_event().await);
        }
        let boundary = timing::find_boundary(candidate).await;
        record("variety", Ok(sample.variety(matches!(boundary, Ok(Some(_))))));
        match boundary {
            Err(error) => drop(record("delays", Ok(timing::long_delay_failed(candidate, &error)))),
            Ok(boundary) => {
                let boundary = boundary.as_ref();
                if !candidate.has_outputs() || record("timeouts", timing::timeouts(candidate, boundary).await)
                {
                    record("delays", timing::fractions(candidate, boundary).await);
                }
            }
        }
        if equivalence {
            record("equivalence", sample.equivalence().await);
        }
    }
    record("latency", sample.latency().await);
    findings
}
