//! The clock of a strict automaton, and the normal forms that no such automaton can see through.

use super::{Delay, Event, Region, Word};

/// The clock of any strict automaton after `word`, which the paper calls `c^K`: delays add up, and
/// the sum returns to 0 whenever an event falls on an integer up to `k`.
pub fn clock_after(word: &[Event], k: u32) -> Delay {
    word.iter().fold(Delay::ZERO, |clock, event| {
        let clock = &clock + &event.delay;
        if Region::of(&clock, k).is_point() { Delay::ZERO } else { clock }
    })
}

/// Moves each event that falls between two integers to the middle between them.
///
/// No integer-reset automaton tells a word from its half form.
pub fn half(word: &[Event]) -> Word {
    let (mut now, mut last) = (Delay::ZERO, 0);
    let moved = word.iter().map(|event| {
        now = &now + &event.delay;
        let ticks = now.nearest_ticks();
        let delay = Delay::halves(ticks - std::mem::replace(&mut last, ticks));
        Event { delay, letter: event.letter }
    });
    moved.collect()
}

/// The half form, with time standing still once the clock has passed `k`.
///
/// No K-acceptor tells a word from its small form.
pub fn small(word: &[Event], k: u32) -> Word {
    let mut clock = 0;
    let mut word = half(word);
    for event in &mut word {
        let region = Region::of(&(&Delay::halves(clock) + &event.delay), k);
        let ticks = u64::from(region.index());
        event.delay = Delay::halves(ticks - clock);
        clock = if region.is_point() { 0 } else { ticks };
    }
    word
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::Letter;

    fn word(delays: &[&str]) -> Word {
        let event = |text: &&str| Event { delay: text.parse().unwrap(), letter: Letter::at(0) };
        delays.iter().map(event).collect()
    }

    #[test]
    fn the_papers_clock_examples_hold() {
        let clock = |delays: &[&str], k| clock_after(&word(delays), k);
        assert_eq!(clock(&["0.2", "0.8", "0.2"], 1), "0.2".parse().unwrap());
        assert_eq!(clock(&["1.2", "0.8", "0.2"], 1), "2.2".parse().unwrap());
        assert_eq!(clock(&["1.2", "0.8", "0.2"], 2), "0.2".parse().unwrap());
    }

    #[test]
    fn fractions_that_add_up_past_one_keep_their_interval() {
        assert_eq!(half(&word(&["0.7", "0.6", "0.1", "0.6"])), word(&["0.5", "1", "0", "0.5"]));
    }

    #[test]
    fn time_stops_past_k() {
        assert_eq!(small(&word(&["2", "1/3", "7", "3"]), 2), word(&["2", "0.5", "2", "0"]));
        assert_eq!(small(&word(&["0", "4"]), 0), word(&["0", "0.5"]));
    }
}
