//! Running a word on a system that takes time to react, so that it has the answer that it would have with exact, whole delays.
//!
//! Each delay is counted from the reply to the event before, plus a *margin*. So each event lies later within its unit
//! than all earlier ones did, and a timer that is due with it has fired first. How late it lies is the word's *drift*. A
//! timeout belongs to the unit that it falls in.

#[cfg(test)]
mod tests;

use std::time::Duration;

use tokio::time::Instant;

use crate::time::{Delay, Input, Letter, Reaction, TimedOutput};

/// The share of a unit that a word may drift.
pub(super) const MOST_DRIFT: f64 = 0.85;
/// A timeout that comes this share of a unit later than any event could have made it is not merely late.
const MOST_LATENESS: f64 = 0.15;
/// A reply that has not come after this many margins is taken to be held back, if the next event cannot wait.
pub(super) const MARGINS_FOR_A_REPLY: u32 = 4;
/// A reply that takes longer is held back, however long the unit is.
pub(super) const LONGEST_LATENCY: Duration = Duration::from_secs(2);

/// Where something comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    /// A request or a command, by its number.
    Request(usize),
    Connection,
    Output,
    Exit,
}

pub(super) struct Sent {
    /// Where its reply will come from, if one is expected.
    pub reply: Option<Source>,
    /// Whether the reply may be followed by more at once.
    pub may_give_more: bool,
}

pub(super) struct Arrival {
    pub at: Instant,
    pub source: Source,
    pub output: String,
}

/// The system during one word, with the clock that it runs on.
pub(super) trait Counterpart {
    fn now(&self) -> Instant;
    /// When the word's first unit began. A timer may fire a little early, and must not fall into the unit before.
    fn origin(&self, margin: Duration) -> Instant {
        self.now() - margin
    }
    async fn send(&mut self, letter: Letter) -> Result<Sent, String>;
    /// Lets time pass until the next arrival, or else until the deadline.
    async fn receive_before(&mut self, deadline: Instant) -> Result<Option<Arrival>, String>;
}

#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub unit: Duration,
    pub margin: Duration,
    /// Whether the system is taken to hold no reply back. On one connection, a slow reply that was not waited for would
    /// pass for the reply to the next event.
    pub awaits_each_reply: bool,
}

/// Why a run gives no answer.
#[derive(Debug, PartialEq)]
pub(super) enum Void {
    /// It drifted through most of a unit.
    Drifted,
    /// A reply came too late to be the event's output, and too early to be a timeout.
    SlowReply,
    /// Each reply was awaited, and one did not come.
    NoReply,
    /// This output came at no whole number of units after any event, but so long after the start.
    BetweenUnits { output: String, after: Duration },
    /// Another run would fare no better.
    Failed(String),
}

impl From<String> for Void {
    fn from(why: String) -> Self {
        Self::Failed(why)
    }
}

struct Pacer<'a, C> {
    system: &'a mut C,
    pace: Pace,
    origin: Instant,
    /// The units that the word has lasted so far.
    units: u32,
    /// What the next delay is counted from.
    base: Instant,
    /// Whether the system may still be busy with the last event.
    is_unsettled: bool,
    /// The replies that were given up on, each with the unit of its event.
    overdue: Vec<(Source, u32)>,
    /// What has come while a reply was awaited.
    early: Vec<Arrival>,
}

/// The delays must be whole, and add up to less than 2³² units.
pub(super) async fn run(
    system: &mut impl Counterpart,
    word: &[Input],
    pace: Pace,
) -> Result<Vec<Reaction>, Void> {
    let (origin, base) = (system.origin(pace.margin), system.now());
    let mut pacer = Pacer {
        system,
        pace,
        origin,
        units: 0,
        base,
        is_unsettled: false,
        overdue: Vec::new(),
        early: Vec::new(),
    };
    let mut reactions = Vec::with_capacity(word.len());
    for (at, input) in word.iter().enumerate() {
        let timeouts = pacer.wait(input.delay.floor() as u32, input.letter.is_none()).await?;
        let can_wait = word.get(at + 1).is_none_or(|next| next.delay > Delay::ZERO);
        let output = match input.letter {
            Some(letter) => pacer.send(letter, can_wait).await?,
            None => None,
        };
        reactions.push(Reaction { timeouts, output });
    }
    Ok(reactions)
}

impl<C: Counterpart> Pacer<'_, C> {
    fn start_of(&self, units: u32) -> Instant {
        self.origin + self.pace.unit * units
    }

    fn last_moment(&self) -> Instant {
        self.start_of(self.units) + self.pace.unit.mul_f64(MOST_DRIFT)
    }

    async fn wait(&mut self, delay: u32, only_waits: bool) -> Result<Vec<TimedOutput>, Void> {
        let Pace { unit, margin, .. } = self.pace;
        let needs_margin = delay > 0 || only_waits || self.is_unsettled;
        let margins = u32::from(needs_margin) + u32::from(delay > 0 && self.is_unsettled);
        let (drift, before) = (self.base - self.start_of(self.units), self.units);
        let due = self.base + unit * delay + margin * margins;
        self.units += delay;
        let mut arrivals = std::mem::take(&mut self.early);
        while let Some(arrival) = self.system.receive_before(due).await? {
            arrivals.push(arrival);
        }
        if self.system.now() > self.last_moment() {
            return Err(Void::Drifted);
        }
        (self.base, self.is_unsettled) = (self.system.now(), false);
        let timeout = |Arrival { at, source, output }: Arrival| {
            let elapsed = at.saturating_duration_since(self.origin);
            let units = (elapsed.as_nanos() / unit.as_nanos()) as u32;
            if self.overdue.contains(&(source, units)) {
                return Err(Void::SlowReply);
            } else if elapsed - unit * units
                > drift + (margin * MARGINS_FOR_A_REPLY).max(unit.mul_f64(MOST_LATENESS))
            {
                return Err(Void::BetweenUnits { output, after: elapsed - margin });
            }
            Ok(TimedOutput {
                after: Delay::whole(units.clamp(before, before + delay).saturating_sub(before).into()),
                output,
            })
        };
        arrivals.into_iter().map(timeout).collect()
    }

    /// Gives the event's output. If the next event `can_wait`, any reply within the unit counts.
    async fn send(&mut self, letter: Letter, can_wait: bool) -> Result<Option<String>, Void> {
        let began = self.system.now();
        let Sent { reply, may_give_more } = self.system.send(letter).await?;
        (self.base, self.is_unsettled) = (self.system.now(), true);
        let Some(awaited) = reply else { return Ok(None) };
        self.overdue.retain(|(source, _)| *source != awaited);
        let patience = self.base + self.pace.margin * MARGINS_FOR_A_REPLY;
        let deadline = patience.max(match (can_wait, self.pace.awaits_each_reply) {
            (true, _) => self.last_moment(),
            (false, true) => self.last_moment().min(self.base + LONGEST_LATENCY),
            (false, false) => patience,
        });
        while let Some(arrival) = self.system.receive_before(deadline).await? {
            if arrival.source != awaited {
                self.early.push(arrival);
            } else if arrival.at < began || arrival.at > self.last_moment() {
                return Err(Void::Drifted);
            } else {
                (self.base, self.is_unsettled) = (self.system.now(), may_give_more);
                return Ok(Some(arrival.output));
            }
        }
        if !can_wait && self.pace.awaits_each_reply {
            return Err(Void::NoReply);
        }
        self.overdue.push((awaited, self.units));
        if !can_wait {
            self.base = self.system.now();
        }
        Ok(None)
    }
}
