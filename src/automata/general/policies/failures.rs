//! Policies that refuse everything for a while after too many failures.

use super::template::{Template, X};
use crate::time::Letter;

const WORKING: usize = 0;
const TRIPPED: usize = 1;

/// The part that both policies share. It gives the letters, and how long requests are refused.
fn trip(t: &mut Template, window: Option<u32>, success_clears: bool) -> Option<([Letter; 2], u32)> {
    let (succeed, fail, pause) = (t.letter("succeed")?, t.letter("fail")?, t.time("pause")?);
    let (&[alike, _, ..], [_]) = (t.burst(fail), t.burst(succeed)) else { return None };
    // The last failure may give the same as those before it, or not.
    let limit = t.one_of(&[alike, alike + 1]).filter(|&limit| limit > 1)?;
    t.count("limit", limit);
    let failures = t.counter(limit - 1, window);
    t.on(WORKING, succeed).gives("ok").reset(success_clears.then_some(failures));
    t.on(WORKING, fail).below(failures, limit - 1).gives("error").add(failures, 1);
    t.on(WORKING, fail).at_least(failures, limit - 1).gives("trip").reset([X, failures]).to(TRIPPED);
    for letter in [succeed, fail] {
        t.on(TRIPPED, letter).below(X, pause).gives("refused");
    }
    t.must_differ(["ok", "refused"]);
    Some(([succeed, fail], pause))
}

pub(super) fn circuit_breaker(t: &mut Template) -> Option<()> {
    let ([succeed, fail], pause) = trip(t, None, true)?;
    t.on(TRIPPED, succeed).at_least(X, pause).gives("ok").to(WORKING);
    t.on(TRIPPED, fail).at_least(X, pause).gives("trip").reset([X]);
    t.say(
        "Circuit breaker: {limit} {fail} in a row open it for {pause}, in which every call gives {refused}.",
    );
    t.say("After that, one {succeed} closes it and one {fail} opens it again.");
    t.say("A success gives {ok}, a failure {error}, and one that opens it {trip}.");
    Some(())
}

pub(super) fn lockout(t: &mut Template) -> Option<()> {
    let (window, success_clears) = (t.optional_time("window"), !t.maybe());
    let (_, pause) = trip(t, window, success_clears)?;
    t.after(TRIPPED, X, pause).to(WORKING);
    t.say(if window.is_some() {
        "Lockout: {limit} {fail} within {window}"
    } else {
        "Lockout: {limit} {fail}"
    });
    t.say("lock it for {pause}, in which every try gives {refused}.");
    t.say(if success_clears { "{succeed} clears the count." } else { "{succeed} does not clear the count." });
    t.say("A success gives {ok}, a failure {error}, and the one that locks it {trip}.");
    Some(())
}
