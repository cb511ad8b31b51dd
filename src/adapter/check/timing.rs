//! Whether an adapter keeps time as the protocol says.
//!
//! The checks need a moment at which the system's behaviour changes, so one is looked for first. They then ask pairs of
//! words around that moment which must get the same answer, such as one wait and the same wait in two parts.

use super::candidate::Candidate;
use super::finding::{Grade, Graded};
use crate::callback::CallbackError;
use crate::time::{Delay, Input, InputWord, Letter, Reply};

/// The waits grow step by step, so that a periodic timer is met before it has fired often.
const WAITS: [u64; 6] = [1, 10, 100, 1_000, 10_000, 100_000];
/// A letter is repeated so often to trip a circuit breaker or use up a quota.
const BURST: usize = 12;
const MOST_PROBES: usize = 48;
const TOLERANCE: f64 = 1e-6;

/// Some events at time 0, and a last one whose delay is varied.
#[derive(Clone)]
struct Probe {
    stem: Vec<Letter>,
    last: Option<Letter>,
}

/// A probe whose last event is answered differently after `at` units than after one unit less.
pub(super) struct Boundary {
    probe: Probe,
    at: u64,
}

impl Probe {
    /// The stem comes after `start`, and the last event after the `waits`. Both count quarters of a unit.
    fn word(&self, start: u64, waits: &[u64]) -> InputWord {
        let stem =
            self.stem.iter().enumerate().map(|(at, &letter)| (if at == 0 { start } else { 0 }, Some(letter)));
        let rest =
            waits.iter().enumerate().map(|(at, &wait)| (wait, self.last.filter(|_| at + 1 == waits.len())));
        stem.chain(rest)
            .map(|(quarters, letter)| Input { delay: Delay::fraction(quarters, 4), letter })
            .collect()
    }

    fn after(&self, units: u64) -> InputWord {
        self.word(0, &[4 * units])
    }

    /// What a reply shows of the time after the stem, without saying when.
    fn outcome(&self, reply: &Reply) -> (Option<bool>, Vec<String>) {
        let Reply::Outputs(reactions) = reply else { return (reply.verdict(), Vec::new()) };
        let outputs = reactions[self.stem.len()..].iter().flat_map(|reaction| {
            reaction.timeouts.iter().map(|timeout| &timeout.output).chain(&reaction.output)
        });
        (None, outputs.cloned().collect())
    }

    /// The first pair whose words have different outcomes.
    async fn first_unlike(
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

/// With outputs, probes that only wait come first, so that a timeout is found if there is one.
fn probes(candidate: &Candidate<'_>) -> Vec<Probe> {
    let letters = || candidate.alphabet.letters();
    let stems = || {
        let repeated =
            [1, BURST].into_iter().flat_map(|times| letters().map(move |letter| vec![letter; times]));
        std::iter::once(Vec::new()).chain(repeated)
    };
    let waiting = stems().filter(|_| candidate.has_outputs()).map(|stem| Probe { stem, last: None });
    let acting = stems()
        .flat_map(|stem| letters().map(move |letter| Probe { stem: stem.clone(), last: Some(letter) }));
    waiting.take(MOST_PROBES / 2).chain(acting).take(MOST_PROBES).collect()
}

pub(super) async fn find_boundary(candidate: &Candidate<'_>) -> Result<Option<Boundary>, CallbackError> {
    let probes = probes(candidate);
    let all_after = |units| probes.iter().map(|probe| probe.after(units)).collect::<Vec<_>>();
    let at_once = candidate.ask(&all_after(0)).await?;
    let mut early = 0;
    for mut late in WAITS {
        let replies = candidate.ask(&all_after(late)).await?;
        let changed = |&at: &usize| probes[at].outcome(&at_once[at]) != probes[at].outcome(&replies[at]);
        let Some(at) = (0..probes.len()).find(changed) else {
            early = late;
            continue;
        };
        let probe = probes[at].clone();
        while late - early > 1 {
            let middle = early.midpoint(late);
            if probe.outcome(&candidate.ask_one(&probe.after(middle)).await?) == probe.outcome(&at_once[at]) {
                early = middle;
            } else {
                late = middle;
            }
        }
        return Ok(Some(Boundary { probe, at: late }));
    }
    Ok(None)
}

/// A system with verdicts may still be learned, with a horizon or on whole units.
fn grade_of_fault(candidate: &Candidate<'_>) -> Grade {
    if candidate.has_outputs() { Grade::Failed } else { Grade::Warning }
}

pub(super) fn long_delay_failed(candidate: &Candidate<'_>, error: &CallbackError) -> (Grade, String) {
    (grade_of_fault(candidate), format!("a word with a long delay got no usable answer: {error}"))
}

/// A timeout must be reported by the first wait that reaches it, and at the same moment however the wait is split.
pub(super) async fn timeouts(candidate: &Candidate<'_>, boundary: Option<&Boundary>) -> Graded {
    let Some(Boundary { probe, at }) = boundary.filter(|boundary| boundary.probe.last.is_none()) else {
        return Ok((Grade::Ok, "no timeout was seen".to_owned()));
    };
    let words = [probe.after(*at), probe.word(0, &[4 * (at - 1), 4 * (at + 1)]), probe.after(2 * at)];
    let replies = candidate.ask(&words).await?;
    let [first, in_parts, at_once] = [0, 1, 2].map(|word| first_timeout(&words[word], &replies[word]));
    let same = |a: Option<f64>, b: Option<f64>| a.zip(b).is_some_and(|(a, b)| (a - b).abs() <= TOLERANCE);
    let said = |word: usize| format!("{} is answered {}", candidate.show(&words[word]), replies[word]);
    let fault = if !same(first, at_once) {
        format!(
            "{}, but {}. Report the moment at which the timer was due, not the end of the wait",
            said(0),
            said(2)
        )
    } else if !same(in_parts, at_once) {
        format!(
            "{}, but {}. `after` counts from the start of the delay in which the timeout comes",
            said(2),
            said(1)
        )
    } else if first.is_some_and(|time| time <= (at - 1) as f64 + TOLERANCE) {
        format!(
            "{}, but {} shows no timeout. A timer that is due at the very end of a delay belongs to that delay",
            said(0),
            candidate.show(&probe.after(at - 1))
        )
    } else {
        return Ok((Grade::Ok, format!("{}, however the wait is split", said(0))));
    };
    Ok((Grade::Failed, fault))
}

/// The time from the start of the word to the first timeout.
fn first_timeout(word: &[Input], reply: &Reply) -> Option<f64> {
    let Reply::Outputs(reactions) = reply else { return None };
    let at = reactions.iter().position(|reaction| !reaction.timeouts.is_empty())?;
    Some(
        word[..at].iter().map(|input| input.delay.to_f64()).sum::<f64>()
            + reactions[at].timeouts[0].after.to_f64(),
    )
}

/// An adapter that rounds delays, or its clock, moves a boundary when the events before it lie between whole units.
pub(super) async fn fractions(candidate: &Candidate<'_>, boundary: Option<&Boundary>) -> Graded {
    if candidate.whole_delays {
        return Ok((Grade::Ok, "only whole delays are sent".to_owned()));
    }
    let flags = if candidate.has_outputs() { "--whole-delays" } else { "--class general --whole-delays" };
    let advice = format!("If the system's clock counts whole units, learn it with {flags}");
    let fault = |what: String| {
        let detail = if what.contains(flags) { what } else { format!("{what}. {advice}") };
        Ok((grade_of_fault(candidate), detail))
    };
    let Some(Boundary { probe, at }) = boundary else {
        let probe = Probe {
            stem: candidate.alphabet.letters().take(1).collect(),
            last: candidate.alphabet.letters().last(),
        };
        return match candidate.ask_one(&probe.word(1, &[2])).await {
            Ok(_) => Ok((
                Grade::Ok,
                "no moment was found at which an answer changes, so rounding could not be checked".to_owned(),
            )),
            Err(error) => fault(format!("a word with fractions of a unit got no usable answer: {error}")),
        };
    };
    let pairs = pairs_with_fractions(candidate, probe, 4 * at).await?;
    match probe.first_unlike(candidate, &pairs).await {
        Ok(None) => Ok((Grade::Ok, format!("delays are not rounded near {at}, where an answer changes"))),
        Ok(Some(contrast)) => {
            fault(format!("delays seem to be rounded, or the unit is too large: {contrast}"))
        }
        Err(error) => fault(format!("a word with fractions of a unit got no usable answer: {error}")),
    }
}

/// Pairs of words that a system with whole constants treats alike. `end` is the boundary, in quarters of a unit.
async fn pairs_with_fractions(
    candidate: &Candidate<'_>,
    probe: &Probe,
    end: u64,
) -> Result<Vec<[InputWord; 2]>, CallbackError> {
    let mut pairs = vec![[probe.word(0, &[end - 3]), probe.word(0, &[end - 1])]];
    if candidate.has_outputs() {
        pairs.push([probe.word(0, &[end]), probe.word(0, &[end - 2, 2])]);
    }
    // A boundary that moves with the stem by whole units must also move with it by half a unit.
    let moved = |start: u64, wait: u64| [probe.word(0, &[wait]), probe.word(start, &[wait])];
    let by_whole_units = [moved(4, end - 4), moved(4, end), moved(8, end - 4), moved(8, end)];
    if !probe.stem.is_empty() && probe.first_unlike(candidate, &by_whole_units).await?.is_none() {
        pairs.extend([moved(2, end - 3), moved(2, end - 1), moved(2, end), moved(2, end - 4)]);
    }
    Ok(pairs)
}
