//! Policies that let only so many requests pass.

use super::template::{Template, X};
use crate::time::Letter;

const IDLE: usize = 0;
const BUSY: usize = 1;
const ANSWERS: &str = "A request gives {pass} within the limit, and {refuse} past it.";

/// The letter of a limiter that answers at once, and how many of it pass at the start.
fn limited(t: &mut Template) -> Option<(Letter, u32)> {
    let request = t.letter("request")?;
    let &[limit, _] = t.burst(request) else { return None };
    Some((request, t.count("limit", limit)))
}

pub(super) fn throttle(t: &mut Template) -> Option<()> {
    let (request, 1) = limited(t)? else { return None };
    let span = t.time("span")?;
    t.say("Throttle: at most one {request} in {span}.");
    t.say(ANSWERS);
    t.on(IDLE, request).gives("pass").reset([X]).to(BUSY);
    t.on(BUSY, request).gives("refuse");
    t.after(BUSY, X, span).to(IDLE);
    if t.maybe() {
        const OWED: usize = 2;
        t.say("If any was past the limit, one passes by itself as soon as it may.");
        t.last_on(BUSY, request)?.to(OWED);
        t.on(OWED, request).gives("refuse");
        t.after(OWED, X, span).gives("pass").reset([X]).to(BUSY);
    }
    Some(())
}

pub(super) fn queue(t: &mut Template) -> Option<()> {
    let request = t.letter("request")?;
    let &[limit, room, _] = t.burst(request) else { return None };
    let (limit, room, span) = (t.count("limit", limit), t.count("room", room), t.time("span")?);
    t.say("Throttle with a queue: {limit} {request} in any {span}, and up to {room} wait their turn.");
    t.say("A request gives {pass} when it runs, or {refuse} if the queue is full.");
    let waiting = t.counter(room, None);
    // One clock does for a limit of 1, and unlike a window that a timeout reads, it allows an exact comparison.
    if limit == 1 {
        t.on(IDLE, request).gives("pass").reset([X]).to(BUSY);
        t.on(BUSY, request).below(waiting, room).add(waiting, 1);
        t.on(BUSY, request).at_least(waiting, room).gives("refuse");
        t.after(BUSY, X, span).at_least(waiting, 1).gives("pass").reset([X]).add(waiting, -1);
        t.after(BUSY, X, span).below(waiting, 1).to(IDLE);
    } else {
        let used = t.counter(limit, Some(span));
        t.on(IDLE, request).below(used, limit).gives("pass").add(used, 1);
        t.on(IDLE, request).at_least(used, limit).below(waiting, room).add(waiting, 1);
        t.on(IDLE, request).at_least(used, limit).at_least(waiting, room).gives("refuse");
        t.after(IDLE, used, limit - 1).at_least(waiting, 1).gives("pass").add(used, 1).add(waiting, -1);
    }
    Some(())
}

/// Counts the requests that pass in one location, and gives the counter.
fn count_passes(t: &mut Template, at: usize, (request, limit): (Letter, u32), window: Option<u32>) -> usize {
    let used = t.counter(limit, window);
    t.on(at, request).below(used, limit).gives("pass").add(used, 1);
    t.on(at, request).at_least(used, limit).gives("refuse");
    t.say(ANSWERS);
    used
}

pub(super) fn fixed_window(t: &mut Template) -> Option<()> {
    let (requests, span) = (limited(t)?, t.time("span")?);
    if t.maybe() {
        t.say("Aligned window: {limit} {request} in each {span}, counted from the start.");
        let used = count_passes(t, IDLE, requests, None);
        t.after(IDLE, X, span).reset([X, used]);
    } else {
        t.say("Fixed window: {limit} {request} in {span}, opened by the first request.");
        let used = count_passes(t, BUSY, requests, None);
        t.on(IDLE, requests.0).gives("pass").reset([X]).add(used, 1).to(BUSY);
        t.after(BUSY, X, span).reset([used]).to(IDLE);
    }
    Some(())
}

pub(super) fn sliding_window(t: &mut Template) -> Option<()> {
    let (requests, span) = (limited(t)?, t.time("span")?);
    t.say("Sliding window: {limit} {request} in any {span}.");
    let used = count_passes(t, IDLE, requests, Some(span));
    if t.maybe() {
        t.say("Those past the limit count too.");
        t.last_on(IDLE, requests.0)?.add(used, 1);
    }
    Some(())
}

pub(super) fn token_bucket(t: &mut Template) -> Option<()> {
    let (requests, period) = (limited(t)?, t.time("period")?);
    let refill = t.one_of(&t.amounts()).filter(|&refill| refill < requests.1)?;
    let returned = -(t.count("refill", refill) as i32);
    t.say("Token bucket: room for {limit} {request}, refilled by {refill} every {period},");
    if t.maybe() {
        t.say("counted from the start.");
        let used = count_passes(t, IDLE, requests, None);
        t.after(IDLE, X, period).reset([X]).add(used, returned);
    } else {
        t.say("counted from when it was last full.");
        let used = count_passes(t, BUSY, requests, None);
        t.on(IDLE, requests.0).gives("pass").reset([X]).add(used, 1).to(BUSY);
        t.after(BUSY, X, period).at_least(used, refill + 1).reset([X]).add(used, returned);
        t.after(BUSY, X, period).below(used, refill + 1).reset([used]).to(IDLE);
    }
    Some(())
}

pub(super) fn pool(t: &mut Template) -> Option<()> {
    let (requests, release) = (limited(t)?, t.letter("release")?);
    t.say("Pool: {limit} at a time, each taken by {request} and returned by {release}.");
    let used = count_passes(t, IDLE, requests, None);
    t.say("A return gives {returned}, or {surplus} if none is taken.");
    t.on(IDLE, release).at_least(used, 1).gives("returned").add(used, -1);
    t.on(IDLE, release).below(used, 1).gives("surplus");
    Some(())
}
