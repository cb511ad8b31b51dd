//! Finding a backlog: a count that a burst raises in silence, and that shows only as it is worked off.
//!
//! The learner would meet such a count one location at a time.

use crate::learn::driver::wording::grouped;
use crate::learn::general::diagnosis::{self, LONGEST_ACCESS, SMALL_COUNT};
use crate::learn::general::observations::{System, Word};
use crate::learn::general::oracle::{Oracle, Stop};
use crate::time::{Delay, Input, InputWord, Letter, Reply};

/// If each burst of a series leaves less than the one before, the system counts further than the second. A count that wraps
/// around could order two of them by chance, but hardly all.
const SERIES: [[usize; 5]; 2] =
    [[FIRST_ROOM, LONGEST_ACCESS + 2, 96, 64, 32], [SMALL_COUNT + 8, SMALL_COUNT, 24, 16, 8]];
/// The burst that the first drains suffice for.
const FIRST_ROOM: usize = LONGEST_ACCESS + 32;
const LEAST_GROWTH: usize = 10;
/// The most timeouts that a word is planned to have.
const MOST_TIMEOUTS: usize = 12_000;

/// How a backlog is worked off.
#[derive(Clone, Copy)]
enum Drain {
    /// By timeouts, within this many units for a burst of [`FIRST_ROOM`].
    Wait(u64),
    Letter(Letter),
}

struct Experiment<'a> {
    prefix: &'a [Input],
    letter: Letter,
    drain: Drain,
}

/// Looks whether more of `letter` after the word `access` leave a backlog, which timeouts or one of `drains` work off.
pub(super) fn rule_out(
    access: &Word,
    letter: Letter,
    drains: &[Letter],
    system: &mut System,
) -> Result<(), Stop> {
    let prefix = system.inputs(&Word { events: access.events.clone(), end: None });
    let wait = system.observations.time_for_timeouts(FIRST_ROOM + prefix.len());
    let mut drains = wait.map(Drain::Wait).into_iter().chain(drains.iter().copied().map(Drain::Letter));
    drains.try_for_each(|drain| Experiment { prefix: &prefix, letter, drain }.run(system.oracle))
}

impl Experiment<'_> {
    fn grows_over(&self, series: [usize; 5], oracle: &mut Oracle) -> Result<bool, Stop> {
        let mut left: Vec<usize> = Vec::new();
        for burst in series {
            match self.backlog(burst, FIRST_ROOM, oracle)? {
                Some(backlog) if left.last().map_or(backlog >= LEAST_GROWTH, |&more| backlog < more) => {
                    left.push(backlog);
                }
                _ => return Ok(false),
            }
        }
        Ok(left[0] >= left[series.len() - 1] + LEAST_GROWTH)
    }

    fn run(&self, oracle: &mut Oracle) -> Result<(), Stop> {
        let backlog = self.backlog(FIRST_ROOM, FIRST_ROOM, oracle)?.unwrap_or(0);
        if backlog < LEAST_GROWTH
            || !(self.grows_over(SERIES[0], oracle)? || self.grows_over(SERIES[1], oracle)?)
        {
            return Ok(());
        }
        let largest = match self.drain {
            Drain::Wait(_) => MOST_TIMEOUTS * FIRST_ROOM / backlog,
            Drain::Letter(_) => usize::MAX,
        };
        let (burst, cap) = self.largest_burst_that_counts(largest, oracle)?;
        let count = burst + self.prefix.iter().filter(|input| input.letter == Some(self.letter)).count();
        let (shown, alphabet) = (grouped(count as u64), &oracle.settings.alphabet);
        let (letter, drain) = (
            alphabet.name(self.letter),
            match self.drain {
                Drain::Wait(_) => "timeouts work".to_owned(),
                Drain::Letter(other) => format!("{:?} works", alphabet.name(other)),
            },
        );
        let finding = format!("each {letter:?} adds to a backlog, which {drain} off one after another");
        if let Some(cap) = cap {
            let finding = format!("{finding}, and it is full at about {}", grouped(cap as u64));
            Ok(diagnosis::note_count(count, finding, oracle)?)
        } else {
            Err(diagnosis::endless_backlog(&finding, &shown, letter).into())
        }
    }

    /// The burst past which the backlog grows no more, with that backlog, or else the largest burst that made it grow.
    fn largest_burst_that_counts(
        &self,
        largest: usize,
        oracle: &mut Oracle,
    ) -> Result<(usize, Option<usize>), Stop> {
        let (mut low, mut room) = (SMALL_COUNT, FIRST_ROOM);
        while room <= largest.max(FIRST_ROOM)
            && let Some(full) = self.backlog(room, room, oracle)?
        {
            let mut is_full =
                |burst| Ok::<_, Stop>(self.backlog(burst, room, oracle)?.is_none_or(|left| left >= full));
            let mut high = room - room / 8;
            if !is_full(high)? {
                (low, room) = (high, 2 * room);
                continue;
            }
            while high - low > 1 {
                let middle = low.midpoint(high);
                if is_full(middle)? { high = middle } else { low = middle }
            }
            return Ok((high, Some(full)));
        }
        Ok((low, None))
    }

    /// What a burst leaves to be worked off, with a drain that suffices for a burst of `room`. None if the word is too
    /// much for the bounds or for the system.
    fn backlog(&self, burst: usize, room: usize, oracle: &mut Oracle) -> Result<Option<usize>, Stop> {
        let at_once =
            |letter, count| std::iter::repeat_n(Input { delay: Delay::ZERO, letter: Some(letter) }, count);
        let mut word: InputWord = self.prefix.iter().cloned().chain(at_once(self.letter, burst)).collect();
        let drained_from = word.len();
        match self.drain {
            Drain::Wait(units) => {
                let delay = Delay::whole(units * (room / FIRST_ROOM) as u64);
                word.push(Input { delay, letter: None });
            }
            Drain::Letter(letter) => word.extend(at_once(letter, room + self.prefix.len() + 2)),
        }
        let Some(Reply::Outputs(reactions)) = oracle.ask_if_possible(&word)? else { return Ok(None) };
        let drained = &reactions[drained_from..];
        Ok(Some(match self.drain {
            Drain::Wait(_) => drained[0].timeouts.len(),
            Drain::Letter(_) => drained.iter().rposition(|each| Some(each) != drained.last()).unwrap_or(0),
        }))
    }
}
