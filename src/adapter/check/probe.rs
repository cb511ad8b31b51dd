//! Looking for a moment at which a system's behaviour changes.

use std::time::{Duration, Instant};

use super::candidate::Candidate;
use crate::callback::CallbackError;
use crate::time::{Delay, Input, InputWord, Letter, Reply};

/// The waits grow step by step, so that a periodic timer is met before it has fired often.
const WAITS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
/// Every system has to answer this many of them.
const SHORT_WAITS: usize = 6;
/// The wider search is given up after this long.
const PATIENCE: Duration = Duration::from_secs(10);
/// A letter is repeated so often to trip a circuit breaker or use up a quota.
const BURST: usize = 12;
const LONG_BURST: usize = 200;
const MOST_PROBES: usize = 48;

/// Some events at time 0, and a last one whose delay is varied.
#[derive(Clone)]
pub(super) struct Probe {
    pub stem: Vec<Letter>,
    pub last: Option<Letter>,
}

/// A probe whose last event is answered differently after `at` units than after one unit less.
pub(super) struct Boundary {
    pub probe: Probe,
    pub at: u64,
}

/// What came of looking for a boundary.
#[derive(Default)]
pub(super) struct Search {
    pub boundary: Option<Boundary>,
    /// The longest wait that changed nothing.
    pub waited: u64,
}

impl Probe {
    /// The stem comes after `start`, and the last event after the `waits`. Both count quarters of a unit.
    pub fn word(&self, start: u64, waits: &[u64]) -> InputWord {
        let stem =
            self.stem.iter().enumerate().map(|(at, &letter)| (if at == 0 { start } else { 0 }, Some(letter)));
        let rest =
            waits.iter().enumerate().map(|(at, &wait)| (wait, self.last.filter(|_| at + 1 == waits.len())));
        stem.chain(rest)
            .map(|(quarters, letter)| Input { delay: Delay::fraction(quarters, 4), letter })
            .collect()
    }

    pub fn after(&self, units: u64) -> InputWord {
        self.word(0, &[4 * units])
    }

    /// What a reply shows of the time after the stem, without saying when.
    pub fn outcome(&self, reply: &Reply) -> (Option<bool>, Vec<String>) {
        outcome(reply, self.stem.len())
    }

    /// The first pair whose words have different outcomes.
    pub async fn first_unlike(
        &self,
        candidate: &Candidate<'_>,
        pairs: &[[InputWord; 2]],
    ) -> Result<Option<String>, CallbackError> {
        let replies = candidate.ask(pairs.as_flattened()).await?;
        let unlike = replies.chunks(2).position(|pair| self.outcome(&pair[0]) != self.outcome(&pair[1]));
        Ok(unlike.map(|at| {
            let [first, second] = pairs[at].each_ref().map(|word| candidate.show(word));
            format!(
                "{first} is answered {}, but {second} is answered {}",
                replies[2 * at],
                replies[2 * at + 1]
            )
        }))
    }
}

/// The verdict, or the outputs from the event at this position on, without their times.
pub(super) fn outcome(reply: &Reply, from: usize) -> (Option<bool>, Vec<String>) {
    let Reply::Outputs(reactions) = reply else { return (reply.verdict(), Vec::new()) };
    let outputs = reactions[from..]
        .iter()
        .flat_map(|reaction| reaction.timeouts.iter().map(|timeout| &timeout.output).chain(&reaction.output));
    (None, outputs.cloned().collect())
}

/// With outputs, probes that only wait come first, so that a timeout is found if there is one.
fn probes(candidate: &Candidate<'_>, stems: impl Iterator<Item = Vec<Letter>> + Clone) -> Vec<Probe> {
    let waiting = stems.clone().filter(|_| candidate.has_outputs()).map(|stem| Probe { stem, last: None });
    let acting = stems.flat_map(|stem| {
        candidate.alphabet.letters().map(move |letter| Probe { stem: stem.clone(), last: Some(letter) })
    });
    waiting.take(MOST_PROBES / 2).chain(acting).take(MOST_PROBES).collect()
}

impl Search {
    pub async fn run(candidate: &Candidate<'_>) -> Result<Self, CallbackError> {
        let letters = || candidate.alphabet.letters();
        let repeated = |times| letters().map(move |letter| vec![letter; times]);
        let usual = probes(candidate, [Vec::new()].into_iter().chain(repeated(1)).chain(repeated(BURST)));
        let mut search = Self::default();
        search.try_waits(candidate, &usual, &WAITS[..SHORT_WAITS], None).await?;
        if search.boundary.is_none() {
            let pairs = letters().flat_map(|first| letters().map(move |second| vec![first, second]));
            let wider = [usual, probes(candidate, pairs), probes(candidate, repeated(LONG_BURST))].concat();
            // A system need not be able to answer these, so a failure only ends the search.
            let _ = search.try_waits(candidate, &wider, &WAITS, Some(Instant::now() + PATIENCE)).await;
        }
        Ok(search)
    }

    async fn try_waits(
        &mut self,
        candidate: &Candidate<'_>,
        probes: &[Probe],
        waits: &[u64],
        deadline: Option<Instant>,
    ) -> Result<(), CallbackError> {
        let all_after = |units| probes.iter().map(|probe| probe.after(units)).collect::<Vec<_>>();
        let at_once = candidate.ask(&all_after(0)).await?;
        let mut early = 0;
        for mut late in waits.iter().copied().take_while(|_| deadline.is_none_or(|end| Instant::now() < end))
        {
            let replies = candidate.ask(&all_after(late)).await?;
            let changed = |&at: &usize| probes[at].outcome(&at_once[at]) != probes[at].outcome(&replies[at]);
            let Some(at) = (0..probes.len()).find(changed) else {
                (early, self.waited) = (late, self.waited.max(late));
                continue;
            };
            let probe = probes[at].clone();
            while late - early > 1 {
                let middle = early.midpoint(late);
                if probe.outcome(&candidate.ask_one(&probe.after(middle)).await?)
                    == probe.outcome(&at_once[at])
                {
                    early = middle;
                } else {
                    late = middle;
                }
            }
            self.boundary = Some(Boundary { probe, at: late });
            break;
        }
        Ok(())
    }
}
