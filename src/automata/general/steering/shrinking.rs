//! Making a word that meets a goal shorter, so that a person can read it.

use super::walk::{Burst, End, Walk, Watcher};

/// In guards tried. It takes about a second.
const MAX_WORK: usize = 20_000_000;

/// A word that also meets the goal from `start`, with as few events and then as little time as can be found.
pub(super) fn shrunk<W: Watcher>(start: &Walk<W>, word: Vec<Burst>) -> Vec<Burst> {
    let mut shrinker = Shrinker { start, word, work: 0 };
    loop {
        let before = size(&shrinker.word);
        shrinker.leave_out_bursts();
        shrinker.turn_bursts_into_time();
        shrinker.lower(|burst| burst.count as u64, |burst, count| Burst { count: count as usize, ..burst });
        shrinker.lower(|burst| burst.delay, |burst, delay| Burst { delay, ..burst });
        if size(&shrinker.word) == before {
            return shrinker.word;
        }
    }
}

fn size(word: &[Burst]) -> (usize, u64) {
    (word.iter().map(|burst| burst.count).sum(), word.iter().copied().map(time).sum())
}

fn time(burst: Burst) -> u64 {
    burst.delay * burst.count as u64
}

struct Shrinker<'s, 'a, W> {
    start: &'s Walk<'a, W>,
    word: Vec<Burst>,
    work: usize,
}

impl<W: Watcher> Shrinker<'_, '_, W> {
    /// Replaces `length` bursts, if the word then still meets the goal and is smaller.
    fn replace(&mut self, at: usize, length: usize, new: &[Burst]) -> bool {
        let Some(rest) = self.word.get(at + length..).filter(|_| self.work < MAX_WORK) else { return false };
        let mut walk = self.start.clone();
        let outcome = self.word[..at].iter().chain(new).chain(rest).try_for_each(|&burst| walk.send(burst));
        self.work += walk.cost() + self.word.len();
        let is_better = matches!(outcome, Err(End::Goal)) && size(&walk.bursts) < size(&self.word);
        if is_better {
            self.word = walk.bursts;
        }
        is_better
    }

    /// Long stretches first.
    fn leave_out_bursts(&mut self) {
        for length in std::iter::successors(Some(self.word.len().div_ceil(2)), |&n| (n > 1).then_some(n / 2))
        {
            let mut at = 0;
            while at < self.word.len() {
                at += if self.replace(at, length, &[]) { 0 } else { length };
            }
        }
    }

    /// Adds a burst's time to the delay of the event after it. The last burst becomes one wait.
    fn turn_bursts_into_time(&mut self) {
        let mut at = 0;
        while let Some(&burst) = self.word.get(at) {
            let is_replaced = match self.word.get(at + 1) {
                Some(&next) => {
                    let first = Burst { delay: time(burst) + next.delay, count: 1, ..next };
                    self.replace(at, 2, &[first, Burst { count: next.count - 1, ..next }])
                }
                None => self.replace(at, 1, &[Burst { delay: time(burst), letter: None, count: 1 }]),
            };
            at += usize::from(!is_replaced);
        }
    }

    /// Bisects a number of each burst. Most are already the least, or can be 0, so those two are tried first.
    fn lower(&mut self, read: impl Fn(Burst) -> u64, with: impl Fn(Burst, u64) -> Burst) {
        let mut at = 0;
        while let Some(&burst) = self.word.get(at) {
            let (mut low, mut high, length) = (0, read(burst), self.word.len());
            let mut first = [0, high.saturating_sub(1)].into_iter();
            while low < high && self.word.len() == length {
                let value = first.next().unwrap_or(low.midpoint(high));
                if self.replace(at, 1, &[with(burst, value)]) { high = value } else { low = value + 1 }
            }
            at += 1;
        }
    }
}
