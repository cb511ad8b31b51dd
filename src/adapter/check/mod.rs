//! Tells an adapter's author what a session would stumble over.
//!
//! It asks through the service's own callback client, so a reply passes here exactly when a session would take it.

mod candidate;
mod finding;
mod jitter;
mod probe;
mod rig;
mod sample;
mod timing;

pub use candidate::Candidate;
use finding::Findings;
pub use finding::{Finding, Grade};
use probe::Search;
pub use rig::check_rig;
use sample::Sample;

/// Runs the checks, and leaves out those that an earlier failure makes pointless.
pub async fn check(candidate: &Candidate<'_>, equivalence: bool) -> Vec<Finding> {
    let mut findings = Findings::default();
    let mut sample = Sample::new(candidate);
    if !findings.passes("shape", sample.draw().await) {
        return findings.0;
    }
    findings.record("empty word", sample.empty_word().await);
    let starts_fresh = match candidate.program {
        Some(program) => findings.passes("fresh start", sample.fresh_start(program).await),
        None => true,
    };
    if starts_fresh
        && findings.passes("determinism", sample.determinism().await)
        && findings.passes("order", sample.order().await)
    {
        if !candidate.has_outputs() {
            findings.record("per event", sample.per_event().await);
        }
        check_timing(candidate, &sample, &mut findings).await;
        if equivalence {
            findings.record("equivalence", sample.equivalence().await);
        }
    }
    findings.record("latency", sample.latency().await);
    findings.0
}

async fn check_timing(candidate: &Candidate<'_>, sample: &Sample<'_>, findings: &mut Findings) {
    let search = Search::run(candidate).await;
    let boundary = search.as_ref().ok().and_then(|search| search.boundary.as_ref());
    let variety = findings.record("variety", Ok(sample.variety(boundary.is_some())));
    match &search {
        Ok(search) if variety == Grade::Ok => {
            findings.record("clock", Ok(timing::clock(search, sample.depends_on_delays())));
        }
        Ok(_) => {}
        Err(error) => {
            findings.record("delays", Ok(timing::long_delay_failed(candidate, error)));
            return;
        }
    }
    // The other checks would blame an unsteady boundary on something else.
    if let Some(boundary) = boundary
        && findings.record("boundary", timing::steadiness(candidate, boundary).await) != Grade::Ok
    {
        return;
    }
    if !candidate.has_outputs() || findings.passes("timeouts", timing::timeouts(candidate, boundary).await) {
        findings.record("delays", timing::fractions(candidate, boundary).await);
    }
}
