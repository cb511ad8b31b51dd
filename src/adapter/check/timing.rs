//! Whether an adapter keeps time as the protocol says.
//!
//! The checks need a moment at which the system's behaviour changes, so one is looked for first. They then ask pairs of
//! words around that moment which must get the same answer, such as one wait and the same wait in two parts.

use super::candidate::Candidate;
use super::finding::{Grade, Graded};
use super::jitter;
use super::probe::{Boundary, Probe, Search};
use crate::callback::CallbackError;
use crate::time::{Input, InputWord, Reply};

const TOLERANCE: f64 = 1e-6;
/// A probe is started at so many ever later times, which floats round in both directions.
const STARTS: u64 = 40;

/// A system with verdicts may still be learned, with a horizon or on whole units.
fn grade_of_fault(candidate: &Candidate<'_>) -> Grade {
    if candidate.has_outputs() { Grade::Failed } else { Grade::Warning }
}

pub(super) fn long_delay_failed(candidate: &Candidate<'_>, error: &CallbackError) -> (Grade, String) {
    (grade_of_fault(candidate), format!("a word with a long delay got no usable answer: {error}"))
}

/// `in_sample` says whether a short delay was seen to change an answer.
pub(super) fn clock(search: &Search, in_sample: bool) -> (Grade, String) {
    if in_sample || search.boundary.is_some() {
        return (Grade::Ok, "a delay changes an answer, so the clock reaches the system".to_owned());
    }
    let detail = format!(
        "no delay of up to {} units changes an answer, so the fake clock may not reach the system. Check which clock \
         the system reads: one that fakes the date may leave the monotonic clock alone. This is fine if the system has \
         no timers, or if they start only after many events",
        search.waited
    );
    (Grade::Warning, detail)
}

/// A boundary must be at the same place in every run, and must not be blurred by floats.
pub(super) async fn steadiness(candidate: &Candidate<'_>, Boundary { probe, at }: &Boundary) -> Graded {
    if probe.last.is_none()
        && let Some(finding) = jitter::explain(candidate, &probe.after(*at)).await
    {
        return Ok((Grade::Failed, finding));
    }
    let twice = |run: usize| [(); 2].map(|()| probe.after(at - run as u64 % 2));
    if let Some(contrast) =
        probe.first_unlike(candidate, &(0..jitter::RUNS).map(twice).collect::<Vec<_>>()).await?
    {
        let advice = "Turn the system's jitter off, or fix its random numbers";
        return Ok((
            Grade::Failed,
            format!("the answer near {at} varies from run to run: {contrast}. {advice}"),
        ));
    }
    Ok(match rounding(candidate, probe, *at).await? {
        Some(finding) => (Grade::Warning, finding),
        None => (Grade::Ok, format!("the boundary at {at} is steady")),
    })
}

/// The finding, if exactly one wait is answered now as before the boundary and now as after it, depending on when the
/// probe starts. A period would move the boundary farther.
async fn rounding(
    candidate: &Candidate<'_>,
    probe: &Probe,
    at: u64,
) -> Result<Option<String>, CallbackError> {
    if probe.stem.is_empty() || at < 3 {
        return Ok(None);
    }
    // A guard that allows a single value looks the same, if the stem must come at the start.
    if probe.first_unlike(candidate, &[[probe.after(at), probe.after(at + 1)]]).await?.is_some() {
        return Ok(None);
    }
    let mut varying = Vec::new();
    for wait in at - 2..=at + 1 {
        let starts = (1..=STARTS).map(|n| n + n.pow(3) / 8);
        let pairs: Vec<_> =
            starts.map(|start| [probe.after(wait), probe.word(4 * start, &[4 * wait])]).collect();
        varying.extend(probe.first_unlike(candidate, &pairs).await?.map(|contrast| (wait, contrast)));
    }
    let [(wait, contrast)] = &varying[..] else { return Ok(None) };
    Ok((at - 1..=at).contains(wait).then(|| format!(
        "there is rounding at the boundary of {wait}: {contrast}. The system seems to keep time in floats, so no model \
         fits it. Give it times that floats hold exactly, for example by making one unit a whole second"
    )))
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
