//! Which words may be sent.
//!
//! The oracle checks each word as it leaves. Whatever makes up words reads the same bounds, so that it plans none that
//! would be refused.

use super::limits::Limits;
use super::wording::{counted, grouped};
use crate::time::{Delay, MAX_EVENTS};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    events: usize,
    wait: Option<u64>,
}

impl Bounds {
    /// `horizon` is the longest delay, in units, until a larger constant is known.
    pub fn new(limits: &Limits, horizon: Option<u32>) -> Self {
        Self { events: limits.word_events.min(MAX_EVENTS), wait: horizon.map(|units| units.max(1).into()) }
    }

    /// The most events in a word.
    pub fn events(&self) -> usize {
        self.events
    }

    /// The longest delay of one event, in units.
    pub fn wait(&self) -> Option<u64> {
        self.wait
    }

    /// Lets words wait until just past a time that is known to matter, so that both of its sides can be tried.
    pub fn extend_past(&mut self, units: u64) {
        self.wait = self.wait.map(|wait| if units < wait { wait } else { units.saturating_add(2) });
    }

    /// Names the limit that a word with these delays would pass, if there is one.
    pub fn check<'a>(&self, mut delays: impl ExactSizeIterator<Item = &'a Delay>) -> Result<(), String> {
        if delays.len() > self.events {
            let advice = if self.events < MAX_EVENTS { ". Raise `limits.word_events`" } else { "" };
            return Err(format!(
                "the limit on the events in a word ({}) was reached: the next word has {}{advice}",
                grouped(self.events as u64),
                grouped(delays.len() as u64)
            ));
        }
        let Some(wait) = self.wait else { return Ok(()) };
        delays.find(|&delay| *delay > Delay::whole(wait)).map_or(Ok(()), |delay| {
            Err(format!(
                "the limit on a wait ({}) was reached: the next word waits for {delay}. Raise `testing.horizon`",
                counted(wait, "unit")
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_past_a_bound_is_refused_with_the_setting_to_raise() {
        let bounds = Bounds::new(&Limits { word_events: 2, ..Limits::default() }, Some(40));
        let check = |halves: &[u64]| {
            bounds.check(halves.iter().copied().map(Delay::halves).collect::<Vec<_>>().iter())
        };
        assert_eq!(check(&[80, 80]), Ok(()));
        assert!(check(&[0, 81]).unwrap_err().contains("`testing.horizon`"));
        assert!(check(&[0, 0, 0]).unwrap_err().contains("`limits.word_events`"));
    }

    #[test]
    fn only_a_constant_at_or_past_the_horizon_extends_it() {
        let mut bounds = Bounds::new(&Limits::default(), Some(40));
        let waits = [39, 40, 7, 100].map(|constant| (bounds.extend_past(constant), bounds.wait()).1);
        assert_eq!(waits, [40, 42, 42, 102].map(Some));
    }
}
