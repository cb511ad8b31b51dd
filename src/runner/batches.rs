//! How many words go into each call.

use std::cell::Cell;

use crate::learn::Query;
use crate::time::{Alphabet, InputWord};

/// With short letters, a request of this many events stays below the 1 MB that many servers accept, and takes a
/// system about as long as one word of that length. A longer word gets a call of its own.
const EVENTS_PER_CALL: usize = 25_000;
/// Two copies of an event, and two of its JSON without the letter's name.
const REQUEST_BYTES_PER_EVENT: usize = 112;
/// What it takes to parse a short output.
const PARSING_BYTES_PER_EVENT: usize = 256;

/// What a call may hold.
pub(super) struct Capacity {
    pub words: usize,
    pub request_bytes: usize,
    pub parsing_bytes: usize,
}

/// Splits words into batches, and learns from the replies how large those may be.
#[derive(Default)]
pub(super) struct Batches {
    /// The most that any reply so far took to parse, for each of its words and beside what their events account for.
    parsing_bytes_per_word: Cell<usize>,
}

impl Batches {
    pub fn note_reply(&self, words: &[InputWord], parsing_bytes: usize) {
        let for_events = PARSING_BYTES_PER_EVENT * words.iter().map(Vec::len).sum::<usize>();
        self.parsing_bytes_per_word
            .update(|most| most.max(parsing_bytes.saturating_sub(for_events) / words.len()));
    }

    /// How many of these words go into the next call, which is at least one, and the memory that its request takes.
    pub fn next(
        &self,
        queries: &[Query<InputWord>],
        alphabet: &Alphabet,
        capacity: &Capacity,
    ) -> (usize, usize) {
        let (mut words, mut events, mut request_bytes) = (0, 0, 0);
        for Query { word, .. } in queries.iter().take(capacity.words) {
            let names =
                word.iter().filter_map(|input| input.letter).map(|letter| alphabet.name(letter).len());
            let with_word = request_bytes + REQUEST_BYTES_PER_EVENT * word.len() + 2 * names.sum::<usize>();
            events += word.len();
            let parsing_bytes =
                (words + 1) * self.parsing_bytes_per_word.get() + PARSING_BYTES_PER_EVENT * events;
            let fits = events <= EVENTS_PER_CALL
                && with_word <= capacity.request_bytes
                && parsing_bytes <= capacity.parsing_bytes;
            if words > 0 && !fits {
                break;
            }
            (words, request_bytes) = (words + 1, with_word);
        }
        (words, request_bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::{Delay, Input};

    #[test]
    fn a_call_is_bounded_by_its_events_and_by_the_replies_so_far() {
        let word = |events| vec![Input { delay: Delay::ZERO, letter: None }; events];
        let (alphabet, batches) = (Alphabet::new(["a"]).unwrap(), Batches::default());
        let capacity = Capacity { words: 4, request_bytes: 1 << 30, parsing_bytes: 30 << 20 };
        let size = |lengths: &[usize]| {
            let queries: Vec<_> =
                lengths.iter().map(|&events| Query { word: word(events), repeat: false }).collect();
            batches.next(&queries, &alphabet, &capacity).0
        };
        assert_eq!(
            [size(&[1; 9]), size(&[10_000; 9]), size(&[100_000, 1]), size(&[1, 100_000])],
            [4, 2, 1, 1]
        );
        batches.note_reply(&[word(100_000)], 20 << 20);
        assert_eq!(size(&[1; 9]), 4);
        batches.note_reply(&[word(1)], 12 << 20);
        assert_eq!(size(&[1; 9]), 2);
    }
}
