//! Which words may be sent.
//!
//! The oracle checks each word as it leaves. Whatever makes up words reads the same bounds, so that it plans none that
//! would be refused.

use super::limits::Limits;
use super::wording::{counted, grouped};
use crate::time::{Delay, MAX_INPUTS};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    events: usize,
    horizon: Option<u64>,
    /// The largest constant of the hypothesis.
    constant: u64,
}

impl Bounds {
    /// `horizon` is the longest delay, in units, unless the hypothesis has a constant that is as large.
    pub fn new(limits: &Limits, horizon: Option<u32>) -> Self {
        Self {
            events: limits.word_events.min(MAX_INPUTS),
            horizon: horizon.map(|units| units.max(1).into()),
            constant: 0,
        }
    }

    /// The most events in a word.
    pub fn events(&self) -> usize {
        self.events
    }

    /// The longest delay of one event, in units. It lies past every constant, so that both sides of each can be tried.
    pub fn wait(&self) -> Option<u64> {
        self.horizon.map(|horizon| if self.constant < horizon { horizon } else { self.constant + 2 })
    }

    /// Notes the largest constant of the present hypothesis. One that was a mistake then no longer lengthens waits.
    pub fn set_constant(&mut self, units: u32) {
        self.constant = units.into();
    }

    /// Extends the horizon for good, if a word from outside has a longer delay than may be sent.
    pub fn admit(&mut self, delay: &Delay) {
        if self.wait().is_some_and(|wait| *delay > Delay::whole(wait)) {
            self.horizon = Some(delay.floor().saturating_add(2));
        }
    }

    /// Names the limit that a word with these delays would pass, if there is one.
    pub fn check<'a>(&self, mut delays: impl ExactSizeIterator<Item = &'a Delay>) -> Result<(), String> {
        if delays.len() > self.events {
            let advice = if self.events < MAX_INPUTS { ". Raise `limits.word_events`" } else { "" };
            return Err(format!(
                "the limit on the events in a word ({}) was reached: the next word has {}{advice}",
                grouped(self.events as u64),
                grouped(delays.len() as u64)
            ));
        }
        let Some(wait) = self.wait() else { return Ok(()) };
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
    fn a_constant_extends_waits_while_the_hypothesis_has_it_and_an_example_for_good() {
        let mut bounds = Bounds::new(&Limits::default(), Some(40));
        let waits = [39, 40, 100, 7].map(|constant| (bounds.set_constant(constant), bounds.wait()).1);
        assert_eq!(waits, [40, 42, 102, 40].map(Some));
        let waits = [40, 400, 0].map(|delay| (bounds.admit(&Delay::whole(delay)), bounds.wait()).1);
        assert_eq!(waits, [40, 402, 402].map(Some));
    }
}
