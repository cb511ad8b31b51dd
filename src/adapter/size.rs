//! How much work a word is for a program.

use crate::formats::json::WireInputWord;

/// From here on, its size alone may make a word crash a program or garble its answer.
const LARGE: Size = Size { events: 100, time: 10_000.0 };

#[derive(Clone, Copy)]
pub(super) struct Size {
    events: usize,
    /// The sum of the delays.
    time: f64,
}

impl Size {
    pub fn of(word: &WireInputWord) -> Self {
        let delays = word.0.iter().filter_map(|input| input.delay.to_delay().ok());
        Self { events: word.0.len(), time: delays.fold(0.0, |time, delay| time + delay.to_f64()) }
    }

    pub fn max(self, other: Self) -> Self {
        Self { events: self.events.max(other.events), time: self.time.max(other.time) }
    }

    /// Whether it has more events, or lasts longer.
    pub fn exceeds(self, other: Self) -> bool {
        self.events > other.events || self.time > other.time
    }

    /// Whether it is large in a respect in which it exceeds the other.
    pub fn far_exceeds(self, other: Self) -> bool {
        self.exceeds(other.max(LARGE))
    }

    /// Sentences on how this word stands out from those that were answered, and on how to avoid such words.
    pub fn advice(self, answered: Self) -> String {
        let (events, time) = (self.events, self.time);
        let long_word = format!(
            "The word has {events} events, and the longest that it has answered has {}. --max-word-events limits \
             the events in a word",
            answered.events
        );
        let long_wait = format!(
            "The word waits for {time} units, and the longest wait that it has answered is {}. A periodic timer \
             can make a long wait costly. --horizon limits the waits",
            answered.time
        );
        // A respect in which the word is large is the likelier cause.
        let usual = if self.far_exceeds(answered) { answered.max(LARGE) } else { answered };
        match (events > usual.events, time > usual.time) {
            (true, true) => format!("{long_word}. {long_wait}"),
            (true, false) => long_word,
            (false, true) => long_wait,
            (false, false) => format!(
                "It has answered other words, so it is stuck on this one, or {events} events over {time} units are \
                 too much for it. --max-word-events and --horizon limit those"
            ),
        }
    }
}
