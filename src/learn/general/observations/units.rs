//! Systems that do not keep to whole units: finding out how, and what the owner can do.

use super::grid::Time;
use crate::automata::general::Observe;
use crate::learn::general::Failure;
use crate::learn::general::diagnosis::{self, usual_denominator};
use crate::learn::general::oracle::{Oracle, Stop};
use crate::time::{Delay, Input, InputWord, Letter, Reply, describe_inputs};

/// The finest steps of a delay that is sent.
pub(crate) const QUANTA: Time = Delay::QUANTA_PER_UNIT as Time;

/// The word with these letters at these times, in quanta. The first time is the start.
pub(crate) fn inputs_at(letters: impl Iterator<Item = Option<Letter>>, quanta: &[Time]) -> InputWord {
    let delay =
        |(last, now): (&Time, &Time)| Delay::fraction((now - last).max(0) as u64, Delay::QUANTA_PER_UNIT);
    quanta
        .iter()
        .zip(&quanta[1..])
        .map(delay)
        .zip(letters)
        .map(|(delay, letter)| Input { delay, letter })
        .collect()
}

fn quanta_of(word: &[Input]) -> Vec<Time> {
    let sums = word.iter().scan(0.0, |now, input| {
        *now += input.delay.to_f64();
        Some((*now * QUANTA as f64).round() as Time)
    });
    [0].into_iter().chain(sums).collect()
}

/// The verdict on a word, or each output with its time in units.
fn shown(word: &InputWord, oracle: &mut Oracle) -> Result<Vec<(f64, String)>, Stop> {
    let reply = oracle.ask(std::slice::from_ref(word))?.swap_remove(0);
    let Reply::Outputs(reactions) = reply else { return Ok(vec![(0.0, format!("{:?}", reply.verdict()))]) };
    let (mut now, mut shown) = (0.0, Vec::new());
    for (input, reaction) in word.iter().zip(reactions) {
        shown.extend(
            reaction.timeouts.into_iter().map(|timeout| (now + timeout.after.to_f64(), timeout.output)),
        );
        now += input.delay.to_f64();
        shown.extend(input.letter.map(|_| (now, format!("{:?}", reaction.output))));
    }
    Ok(shown)
}

fn unit_too_large(word: InputWord, finding: &str, parts: Option<Time>, oracle: &Oracle) -> Stop {
    let unit =
        oracle.settings.unit.as_ref().map_or("the present unit".to_owned(), |unit| format!("one {unit}"));
    let advice = match parts {
        Some(parts) => {
            format!("A unit of 1/{parts} of {unit} would do: divide each delay by {parts} in the adapter")
        }
        None => "Choose a finer unit, in which all of the system's times are whole".to_owned(),
    };
    let rounding = match parts {
        Some(2) if !oracle.settings.whole_delays => {
            ". If the adapter rounds each delay, set `whole_delays` instead"
        }
        _ => "",
    };
    let detail =
        format!("on {}, {finding}. {advice}{rounding}", describe_inputs(&word, &oracle.settings.alphabet));
    Failure::UnitTooLarge { word, detail }.into()
}

/// Ends the run if the system takes a unit that passes in four waits for more or less than a unit.
pub(crate) fn check_rounding(word: &InputWord, oracle: &mut Oracle) -> Result<(), Stop> {
    if oracle.settings.whole_delays || oracle.settings.observe == Observe::Verdicts {
        return Ok(());
    }
    let quarters = vec![Input { delay: Delay::fraction(1, 4), letter: None }; 4];
    let split = |input: &Input| match input.delay.checked_sub(&Delay::whole(1)) {
        Some(delay) => [&quarters[..], &[Input { delay, letter: input.letter }]].concat(),
        None => vec![input.clone()],
    };
    let in_pieces: InputWord = word.iter().flat_map(split).collect();
    if in_pieces.len() > oracle.bounds.events() {
        return Ok(());
    }
    let (plain, pieces) = (shown(word, oracle)?, shown(&in_pieces, oracle)?);
    let is_same =
        |(one, other): (&(f64, String), &(f64, String))| one.1 == other.1 && (one.0 - other.0).abs() < 1e-3;
    if plain.len() == pieces.len() && plain.iter().zip(&pieces).all(is_same) {
        return Ok(());
    }
    oracle.confirm(&[word.clone(), in_pieces])?;
    let detail = format!(
        "the system answers {} differently when a delay passes in several short waits, so the adapter seems to round \
         delays. Set `whole_delays`, and only whole delays will be sent",
        describe_inputs(word, &oracle.settings.alphabet)
    );
    Err(Failure::UnitTooLarge { word: word.clone(), detail }.into())
}

/// The end of a run in which a timeout lies no whole number of units after any input.
pub(crate) fn untied_timeout(word: &InputWord, oracle: &mut Oracle) -> Stop {
    let explain = |oracle: &mut Oracle| {
        check_rounding(word, oracle)?;
        let rounded_up: Vec<Time> =
            quanta_of(word).iter().map(|time| (time + QUANTA - 1) / QUANTA * QUANTA).collect();
        let mut whole = inputs_at(word.iter().map(|input| input.letter), &rounded_up);
        whole.extend(
            (oracle.settings.observe == Observe::Outputs)
                .then_some(Input { delay: Delay::whole(2), letter: None }),
        );
        let is_between = |(time, _): &(f64, String)| usual_denominator(*time, 1e-6) != Some(1);
        Ok(match shown(&whole, oracle)?.into_iter().find(is_between) {
            Some((time, output)) => {
                let finding = format!(
                    "the timeout {output:?} comes at {time}, which is no whole number of units after any event"
                );
                unit_too_large(whole, &finding, usual_denominator(time, 1e-6), oracle)
            }
            None => diagnosis::measured_delay(oracle.settings).into(),
        })
    };
    explain(oracle).unwrap_or_else(|stop| stop)
}

/// Ends the run if the system tells a word from outside from its equivalent with coarse delays.
pub(crate) fn check_equivalent([given, coarse]: [InputWord; 2], oracle: &mut Oracle) -> Result<(), Stop> {
    let mut outputs =
        |word| Ok::<_, Stop>(shown(word, oracle)?.into_iter().map(|shown| shown.1).collect::<Vec<_>>());
    if outputs(&given)? == outputs(&coarse)? {
        return Ok(());
    }
    // Waits before an event are added to its delay, as they are in the coarse word.
    let times = quanta_of(&given);
    let kept = (0..given.len()).filter(|&at| given[at].letter.is_some() || at + 1 == given.len());
    let times: Vec<Time> = [0].into_iter().chain(kept.map(|at| times[at + 1])).collect();
    Err(equivalent_words_differ([inputs_at(coarse.iter().map(|input| input.letter), &times), coarse], oracle))
}

/// The end of a run whose system tells apart two timings that no automaton with whole constants does.
pub(crate) fn equivalent_words_differ(words: [InputWord; 2], oracle: &mut Oracle) -> Stop {
    let explain = |oracle: &mut Oracle| {
        let [first, second] = &words;
        oracle.confirm(&words)?;
        check_rounding(first, oracle)?;
        let (from, to) = (quanta_of(first), quanta_of(second));
        let times = |step: Time| -> Vec<Time> {
            from.iter().zip(&to).map(|(from, to)| from + (to - from) * step / QUANTA).collect()
        };
        let word = |step| inputs_at(first.iter().map(|input| input.letter), &times(step));
        let mut outputs = |step| {
            Ok::<_, Stop>(shown(&word(step), oracle)?.into_iter().map(|shown| shown.1).collect::<Vec<_>>())
        };
        let (expected, mut low, mut high) = (outputs(0)?, 0, QUANTA);
        if outputs(high)? == expected {
            return Ok(untied_timeout(first, oracle));
        }
        while high - low > 1 {
            let middle = low.midpoint(high);
            if outputs(middle)? == expected { low = middle } else { high = middle }
        }
        // The boundary is a distance that changed on the way and is now a simple fraction.
        let at = times(high);
        let pairs = (0..at.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let pairs = pairs.inspect(|_| crate::budget::spend(1));
        let changed =
            pairs.filter(|&(earlier, later)| from[later] - from[earlier] != to[later] - to[earlier]);
        let distances = changed.map(|(earlier, later)| (at[later] - at[earlier]) as f64 / QUANTA as f64);
        let simple = distances
            .filter_map(|distance| Some((usual_denominator(distance, 3.0 / QUANTA as f64)?, distance)));
        // Other distances are simple by chance, since the other delays are. The finest usual fraction suits them too.
        let simple = simple.filter(|(parts, _)| (2..=1000).contains(parts));
        let boundary = simple.max_by_key(|&(parts, _)| if parts <= 10 { parts } else { -parts });
        let finding = boundary.map_or(
            "the system has a boundary between two whole units".to_owned(),
            |(parts, distance)| {
                let distance = (distance * parts as f64).round() / parts as f64;
                format!("the system has a boundary {distance} units after an event, which is no whole number")
            },
        );
        Ok(unit_too_large(word(high), &finding, boundary.map(|found| found.0), oracle))
    };
    explain(oracle).unwrap_or_else(|stop| stop)
}
