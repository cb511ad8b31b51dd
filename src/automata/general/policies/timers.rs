//! Policies that act, or forget, when some time has passed.

use super::template::{Template, X, Y};

const IDLE: usize = 0;
const BUSY: usize = 1;
/// A batcher may give an output of its own for each size up to this.
const MOST_NAMED_SIZES: u32 = 16;

pub(super) fn debounce(t: &mut Template) -> Option<()> {
    let (call, wait) = (t.letter("call")?, t.time("wait")?);
    t.on(IDLE, call).reset([X, Y]).to(BUSY);
    t.on(BUSY, call).reset([X]);
    if let [1, _] = t.burst(call) {
        t.say("Leading debounce: {call} gives {fire}, unless another came in the {wait} before it.");
        t.last_on(IDLE, call)?.gives("fire");
        t.after(BUSY, X, wait).to(IDLE);
        return Some(());
    }
    t.say("Debounce: {fire} comes {wait} after the last {call}.");
    t.after(BUSY, X, wait).gives("fire").to(IDLE);
    if let Some(longest) = t.optional_time("longest") {
        (longest > wait).then_some(())?;
        t.say("It comes at the latest {longest} after the first.");
        t.after(BUSY, Y, longest).gives("fire").to(IDLE);
    }
    if let Some(cancel) = t.optional_letter("cancel") {
        t.say("{cancel} drops a pending one.");
        t.on(BUSY, cancel).to(IDLE);
    }
    if let Some(flush) = t.optional_letter("flush") {
        t.say("{flush} gives a pending one at once.");
        t.on(BUSY, flush).gives("fire").to(IDLE);
    }
    Some(())
}

pub(super) fn batcher(t: &mut Template) -> Option<()> {
    let (item, wait) = (t.letter("item")?, t.time("wait")?);
    let &[held, 1, ..] = t.burst(item) else { return None };
    let size = t.count("size", held + 1);
    t.say("Batcher: sends when it has {size} {item}, or {wait} after the first of them.");
    let (items, flush) = (t.counter(held, None), t.optional_letter("flush"));
    if flush.is_some() {
        t.say("{flush} sends at once.");
    }
    let names_sizes = size <= MOST_NAMED_SIZES && t.maybe();
    let role = |size: u32| if names_sizes { format!("batch of {size}") } else { "batch".to_owned() };
    if names_sizes {
        let outputs: Vec<String> = (1..=size).map(|size| format!("{{{}}}", role(size))).collect();
        t.say(format!("From the smallest to the largest, a batch gives {}.", outputs.join(", ")));
    } else {
        t.say("A batch gives {batch}.");
    }
    t.on(IDLE, item).reset([X]).add(items, 1).to(BUSY);
    t.on(BUSY, item).below(items, held).add(items, 1);
    t.on(BUSY, item).at_least(items, held).gives(&role(size)).reset([items]).to(IDLE);
    for count in 1..=if names_sizes { held } else { 1 } {
        let counts = count..if names_sizes { count + 1 } else { size };
        t.after(BUSY, X, wait).between(items, counts.clone()).gives(&role(count)).reset([items]).to(IDLE);
        if let Some(flush) = flush {
            t.on(BUSY, flush).between(items, counts).gives(&role(count)).reset([items]).to(IDLE);
        }
    }
    Some(())
}

pub(super) fn time_to_live(t: &mut Template) -> Option<()> {
    let (put, get, life) = (t.letter("put")?, t.letter("get")?, t.time("life")?);
    (t.burst(put).len() == 1 && t.burst(get).len() == 1).then_some(())?;
    let (renews, is_announced) = (t.maybe(), t.maybe());
    t.say(match renews {
        true => "Time to live with renewal: an entry lasts {life} from the last {put} or successful {get}.",
        false => "Time to live: an entry lasts {life} from the last {put}.",
    });
    let mut ends = vec![(X, life)];
    if let Some(longest) = t.optional_time("longest") {
        (renews && longest > life).then_some(())?;
        t.say("It never lasts more than {longest} from that {put}.");
        ends.push((Y, longest));
    }
    t.say("{get} gives {hit} while it lasts and {miss} otherwise, and {put} gives {stored}.");
    t.must_differ(["hit", "miss"]);
    t.on(IDLE, get).gives("miss");
    t.on(BUSY, get).gives("hit").reset(renews.then_some(X));
    let delete = t.optional_letter("delete");
    for location in [IDLE, BUSY] {
        t.on(location, put).gives("stored").reset([X, Y]).to(BUSY);
        if let Some(delete) = delete {
            t.on(location, delete).gives("deleted").to(IDLE);
        }
    }
    if delete.is_some() {
        t.say("{delete} removes it and gives {deleted}.");
    }
    for (clock, at) in ends {
        let end = t.after(BUSY, clock, at).to(IDLE);
        if is_announced {
            end.gives("expired");
        }
    }
    if is_announced {
        t.say("When it expires, {expired} comes by itself.");
    }
    Some(())
}

pub(super) fn heartbeat(t: &mut Template) -> Option<()> {
    let (pong, connect, period) = (t.letter("pong")?, t.optional_letter("connect"), t.time("period")?);
    let [pings, 1] = t.silence(connect, period)?[..] else { return None };
    t.count("pings", pings);
    let missed = t.counter(pings, None);
    t.say(
        "Heartbeat: {ping} every {period}. After {pings} with no {pong}, {lost} comes in place of the next.",
    );
    let (up, down) = if connect.is_some() { (BUSY, IDLE) } else { (IDLE, BUSY) };
    t.after(up, X, period).below(missed, pings).gives("ping").reset([X]).add(missed, 1);
    t.after(up, X, period).at_least(missed, pings).gives("lost").reset([missed]).to(down);
    let restarts = t.maybe();
    t.on(up, pong).reset([missed]).reset(restarts.then_some(X));
    if restarts {
        t.say("Each {pong} starts the period again.");
    }
    if let Some(connect) = connect {
        t.say("{connect} starts it and gives {connected}.");
        t.on(down, connect).gives("connected").reset([X]).to(up);
    }
    Some(())
}
