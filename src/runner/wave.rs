//! The memory of a *wave*, which is the words that a learner asks together, from their calls to their answers.
//!
//! Replies are parsed one at a time, and room is kept for parsing the largest one in flight. So a reply that has come
//! whole can always be stored.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::callback::ReplySize;
use crate::time::Reply;

pub(super) struct Wave(Mutex<Contents>);

/// Both maps are by the position of a call's first word.
struct Contents {
    room: usize,
    in_flight: BTreeMap<usize, Call>,
    answers: BTreeMap<usize, Vec<Reply>>,
    answer_bytes: usize,
    has_overflowed: bool,
}

#[derive(Default)]
struct Call {
    request_bytes: usize,
    reply: ReplySize,
}

impl Contents {
    /// Says whether the calls in flight fit. The answers so far are stored, and so make way for them.
    fn make_room(&mut self) -> bool {
        let waiting: usize =
            self.in_flight.values().map(|call| call.request_bytes + call.reply.waiting_bytes()).sum();
        let parsing = self.in_flight.values().map(|call| call.reply.parsing_bytes()).max().unwrap_or(0);
        if self.answer_bytes + waiting + parsing > self.room {
            (self.has_overflowed, self.answer_bytes) = (true, 0);
            self.answers.clear();
        }
        waiting + parsing <= self.room
    }
}

impl Wave {
    pub fn new(room: usize) -> Self {
        let (in_flight, answers) = Default::default();
        Self(Mutex::new(Contents { room, in_flight, answers, answer_bytes: 0, has_overflowed: false }))
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts a call until the result is dropped. None if there is no room for it.
    pub fn start(&self, first_word: usize, request_bytes: usize) -> Option<InFlight<'_>> {
        let call = InFlight { wave: self, first_word };
        self.contents().in_flight.insert(first_word, Call { request_bytes, ..Call::default() });
        self.contents().make_room();
        (!self.has_overflowed()).then_some(call)
    }

    pub fn has_overflowed(&self) -> bool {
        self.contents().has_overflowed
    }

    /// The answers in the order of their words, unless the wave has overflowed.
    pub fn into_answers(self) -> Option<Vec<Reply>> {
        let contents = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        (!contents.has_overflowed).then(|| contents.answers.into_values().flatten().collect())
    }
}

/// One call of a wave.
pub(super) struct InFlight<'a> {
    wave: &'a Wave,
    first_word: usize,
}

impl InFlight<'_> {
    /// Notes how much of the reply has come, and says whether there is room for more.
    pub fn receive(&self, size: ReplySize) -> bool {
        let mut contents = self.wave.contents();
        contents.in_flight.entry(self.first_word).or_default().reply = size;
        contents.make_room()
    }

    pub fn parsing_bytes(&self) -> usize {
        self.wave.contents().in_flight.get(&self.first_word).map_or(0, |call| call.reply.parsing_bytes())
    }

    /// Keeps the call's answers for the learner.
    pub fn finish(self, answers: Vec<Reply>) {
        let mut contents = self.wave.contents();
        contents.in_flight.remove(&self.first_word);
        if !contents.has_overflowed {
            contents.answer_bytes += answers.iter().map(Reply::bytes).sum::<usize>();
            contents.answers.insert(self.first_word, answers);
            contents.make_room();
        }
    }
}

impl Drop for InFlight<'_> {
    fn drop(&mut self) {
        self.wave.contents().in_flight.remove(&self.first_word);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_come_in_the_order_of_their_words_and_a_call_counts_only_while_in_flight() {
        let wave = Wave::new(1000);
        let [first, second] = [0, 1].map(|at| wave.start(at, 400).unwrap());
        second.finish(vec![false.into()]);
        wave.start(2, 400).unwrap().finish(vec![false.into()]);
        first.finish(vec![true.into()]);
        assert_eq!(wave.into_answers(), Some([true, false, false].map(Reply::from).to_vec()));
    }

    #[test]
    fn after_an_overflow_no_call_starts_and_those_in_flight_go_on() {
        let wave = Wave::new(1000);
        let [first, second] = [0, 1].map(|at| wave.start(at, 100).unwrap());
        first.finish(vec![Reply::PerEvent(vec![true; 1000])]);
        assert!(wave.start(2, 0).is_none() && second.receive(ReplySize::default()));
        second.finish(vec![true.into()]);
        assert_eq!(wave.into_answers(), None);
    }
}
