//! Shows that a system is outside the class. It finds a witness, shrinks it, and explains it.
//!
//! A witness is a word and its normal form, with opposite verdicts. Every word made up here has
//! delays that a float holds exactly.

use crate::automata::Witness;
use crate::budget::{self, Memory};
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::learn::integer::{Checking, Failure};
use crate::time::{Alphabet, Delay, Event, MAX_CONSTANT, Word, describe, half, small};

/// The simpler words that shrinking may try.
const SHRINK_ATTEMPTS: usize = 150;

const RESUME_AS_GENERAL: &str = r#"Resume with `"class": "general"`"#;

/// The end of a run whose system tells `word` from its half form.
pub(in crate::learn) fn not_integer_reset(word: Word, oracle: &mut Oracle) -> Stop {
    explain_reset(word, oracle).map_or_else(|stop| stop, Stop::Failed)
}

/// The end of a run whose system tells `word`, which lies on the grid, from its small form for `k`.
pub(in crate::learn) fn k_too_small(word: Word, k: u32, oracle: &mut Oracle) -> Stop {
    explain_k(word, k, oracle).map_or_else(|stop| stop, Stop::Failed)
}

fn explain_reset(mut word: Word, oracle: &mut Oracle) -> Result<Failure, Stop> {
    if let Some(binary) = binary_equivalent(&word)
        && oracle.ask_word(&binary)? == oracle.ask_word(&word)?
    {
        word = shrink(binary, half, oracle)?;
    }
    let witness = witness(word.clone(), half(&word), true, oracle)?;
    let alphabet = &oracle.settings.alphabet;
    let cause = if word.iter().any(|event| !event.delay.is_binary()) {
        "The witness has delays that a binary float cannot hold, such as 0.1. An adapter that adds them up as \
         floats gets rounding errors that look like this: add them as exact fractions"
            .to_owned()
    } else {
        format!(
            "{}. {RESUME_AS_GENERAL}, which learns timers that restart at any moment, and keeps the answers so far",
            timer(&word, alphabet)
        )
    };
    let detail = format!(
        "{}, although each event falls on the same whole unit, or between the same two, in both words. So no \
         automaton with integer resets fits. {cause}",
        contrast(&witness, alphabet)
    );
    Ok(Failure::NotIntegerReset { witness, detail })
}

fn explain_k(word: Word, k: u32, oracle: &mut Oracle) -> Result<Failure, Stop> {
    let word = shrink(word, |word| small(word, k), oracle)?;
    // A timer that restarts between integers also defeats every K, and no larger one would help.
    probe_off_grid(&[word.clone(), small(&word, k)], oracle)?;
    // With a teacher the witness is not asked again, because the teacher and the hypothesis confirm its verdicts.
    let is_repeated = oracle.settings.checking != Checking::Teacher;
    let witness = witness(word.clone(), small(&word, k), is_repeated, oracle)?;
    let advice = if k < MAX_CONSTANT {
        "Resume with a larger k, or leave k out so that the learner finds it"
    } else {
        &format!(
            "No larger K is supported, so none fits. The system has a longer timeout, or follows the wall \
             clock with no event that marks the start of a period. {RESUME_AS_GENERAL}, which has no such limit, \
             and keeps the answers so far. To stay with integer resets, choose a coarser time unit for a long \
             timeout, or add a letter for the start of a period and require it in every period"
        )
    };
    let detail = format!(
        "{}, although they differ only after more than {k} units without an event on a whole unit. A model \
         whose largest constant is K = {k} cannot tell such words apart. {advice}",
        contrast(&witness, &oracle.settings.alphabet)
    );
    Ok(Failure::KTooSmall { k, witness, detail })
}

fn witness(word: Word, form: Word, is_repeated: bool, oracle: &mut Oracle) -> Result<Witness, Stop> {
    let nodes = [&word, &form].map(|word| oracle.answers.insert(word));
    let verdicts = oracle.ask_nodes(&nodes)?;
    // Shrinking tries many words, and so tends to end on a flaky system's wrong answer. One more run is not enough.
    for turn in 0..if is_repeated { 2 + oracle.slips } else { 0 } {
        // State that leaks from one word to the next could repeat its verdicts if the order never changed.
        oracle.ask_again(&if turn % 2 == 0 { [nodes[1], nodes[0]] } else { nodes })?;
    }
    Ok(Witness::of(word, verdicts[0], form))
}

fn contrast(witness: &Witness, alphabet: &Alphabet) -> String {
    let [accepted, rejected] = [&witness.accepted, &witness.rejected].map(|word| describe(word, alphabet));
    format!("the system accepts {accepted} and rejects {rejected}")
}

/// Names two events whose distance the system must be measuring.
fn timer(word: &[Event], alphabet: &Alphabet) -> String {
    let [exact, halved] = [times(word), times(&half(word))];
    let distance = |times: &[Delay], (start, end): (usize, usize)| {
        budget::spend(1);
        times[end].checked_sub(&times[start]).map(|distance| distance.nearest_ticks())
    };
    let pairs = (0..word.len()).rev().take(64).flat_map(|end| (0..end).map(move |start| (start, end)));
    let moved = pairs.filter(|&pair| distance(&exact, pair) != distance(&halved, pair));
    match moved.min_by_key(|&pair| distance(&halved, pair) == Some(0)) {
        Some((start, end)) => format!(
            "Event {} ({:?}) seems to restart a timer, which event {} ({:?}) then reads",
            start + 1,
            alphabet.name(word[start].letter),
            end + 1,
            alphabet.name(word[end].letter),
        ),
        None => "The system seems to have a boundary between two whole units, or a timer that starts there"
            .to_owned(),
    }
}

fn times(word: &[Event]) -> Vec<Delay> {
    budget::spend(word.len());
    let sums = word.iter().scan(Delay::ZERO, |now, event| {
        *now = &*now + &event.delay;
        Some(now.clone())
    });
    sums.collect()
}

/// The word's letters at these times, unless they go backwards.
fn retimed(word: &[Event], times: &[Delay]) -> Option<Word> {
    let before = std::iter::once(&Delay::ZERO).chain(times);
    let events = word.iter().zip(times).zip(before);
    events
        .map(|((event, now), last)| Some(Event { delay: now.checked_sub(last)?, letter: event.letter }))
        .collect()
}

/// A word with binary delays that no timed automaton tells from this one: the same whole parts, and
/// the fractional parts in the same order.
fn binary_equivalent(word: &[Event]) -> Option<Word> {
    if word.iter().all(|event| event.delay.is_binary()) {
        return Some(word.to_vec());
    }
    let floor = |time: &Delay| Delay::whole(time.nearest_ticks() / 2);
    let times = times(word);
    let mut fractions: Vec<Delay> = times.iter().filter_map(|time| time.checked_sub(&floor(time))).collect();
    fractions.push(Delay::ZERO);
    fractions.sort();
    fractions.dedup();
    let per_unit = Some(fractions.len().next_power_of_two() as u64).filter(|&parts| parts <= 1024)?;
    let moved = times.iter().map(|time| {
        let rank = fractions.binary_search(&time.checked_sub(&floor(time))?).ok()?;
        Some(&floor(time) + &Delay::fraction(rank as u64, per_unit))
    });
    retimed(word, &moved.collect::<Option<Vec<_>>>()?)
        .filter(|binary| binary.iter().all(|event| event.delay.is_binary()))
}

/// A simpler word that the system still tells from its normal form.
fn shrink(mut word: Word, form: impl Fn(&[Event]) -> Word, oracle: &mut Oracle) -> Result<Word, Stop> {
    let mut attempts = 0;
    loop {
        let mut found = None;
        for simpler in simpler_words(&word).filter(|simpler| *simpler != word && *simpler != form(simpler)) {
            attempts += 1;
            if attempts > SHRINK_ATTEMPTS {
                break;
            }
            let nodes = [&simpler, &form(&simpler)].map(|word| oracle.answers.insert(word));
            if matches!(oracle.ask_nodes(&nodes)?[..], [true, false] | [false, true]) {
                found = Some(simpler);
                break;
            }
        }
        match found {
            Some(simpler) => word = simpler,
            None => return Ok(word),
        }
    }
}

/// Variants of the word: with events left out, with an event moved onto the grid, or with a delay cut.
fn simpler_words(word: &[Event]) -> impl Iterator<Item = Word> {
    let sizes = std::iter::successors(Some(word.len().div_ceil(2)), |size| Some(size / 2))
        .take_while(|&size| size > 0);
    let gaps = sizes.flat_map(move |size| {
        (0..word.len()).step_by(size).rev().map(move |at| at..word.len().min(at + size))
    });
    let shorter = gaps.flat_map(|gap| {
        let rest = [&word[..gap.start], &word[gap.end..]].concat();
        let mut kept_times = times(word);
        kept_times.drain(gap);
        [retimed(&rest, &kept_times), Some(rest)]
    });
    let snapped = (0..word.len()).map(move |at| {
        let mut times = times(word);
        times[at] = Delay::halves(times[at].nearest_ticks());
        retimed(word, &times)
    });
    let cut = (0..word.len()).flat_map(move |at| {
        let units = word[at].delay.nearest_ticks() / 2;
        [2 * units, units & !1, 2, 1].map(|ticks| {
            budget::spend(word.len());
            let mut word = word.to_vec();
            word[at].delay = word[at].delay.checked_sub(&Delay::halves(ticks))?;
            Some(word)
        })
    });
    shorter.chain(snapped).chain(cut).flatten()
}

/// The word with each event between two integers moved to `eighths(position)` eighths past the lower
/// one, or as near as the order of events allows. Its half form is the word's.
pub(in crate::learn) fn move_off_grid(word: &[Event], mut eighths: impl FnMut(usize) -> u64) -> Word {
    let mut times = times(word);
    let mut last = Delay::ZERO;
    for (at, time) in times.iter_mut().enumerate() {
        if !time.is_whole() {
            *time = last.max(&Delay::whole(time.nearest_ticks() / 2) + &Delay::fraction(eighths(at), 8));
        }
        last = time.clone();
    }
    retimed(word, &times).unwrap_or_default()
}

/// Asks each word, and the words that differ from it by one tick, with the events between whole units moved further
/// apart and closer together. The run ends if that changes a verdict.
fn probe_off_grid(words: &[Word], oracle: &mut Oracle) -> Result<(), Stop> {
    let tick = &Delay::halves(1);
    let nearby = words.iter().flat_map(|word| {
        let nudged = (0..word.len()).rev().take(3).flat_map(move |at| {
            [Some(&word[at].delay + tick), word[at].delay.checked_sub(tick)].into_iter().flatten().map(
                move |delay| {
                    let mut word = word.clone();
                    word[at].delay = delay;
                    word
                },
            )
        });
        std::iter::once(word.clone()).chain(nudged)
    });
    let mut variants = Vec::new();
    for word in nearby {
        let between = times(&word).iter().rposition(|time| !time.is_whole());
        for [others, last] in [[2, 6], [6, 2]].into_iter().filter(|_| between.is_some()) {
            variants.push(move_off_grid(&word, |at| if Some(at) == between { last } else { others }));
        }
    }
    compare_with_half_forms(variants, oracle)
}

/// Ends the run if the system tells one of these words from its half form.
pub(super) fn compare_with_half_forms(mut variants: Vec<Word>, oracle: &mut Oracle) -> Result<(), Stop> {
    variants.retain(|variant| variant.len() <= oracle.bounds.events());
    let _memory = Memory::of(variants.iter().map(|variant| size_of_val(&variant[..])).sum());
    let forms = variants.iter().flat_map(|variant| [variant.clone(), half(variant)]);
    let nodes: Vec<_> = forms.map(|word| oracle.answers.insert(&word)).collect();
    let verdicts = oracle.ask_nodes(&nodes)?;
    match verdicts.chunks(2).position(|pair| pair[0] != pair[1]) {
        Some(at) => Err(not_integer_reset(variants.swap_remove(at), oracle)),
        None => Ok(()),
    }
}

/// Ends the run if the system tells apart these two words, which have one small form for `k`.
pub(in crate::learn) fn compare_past_k(
    [first, second]: [Word; 2],
    k: u32,
    oracle: &mut Oracle,
) -> Result<(), Stop> {
    let nodes = [&first, &second].map(|word| oracle.answers.insert(word));
    let verdicts = oracle.ask_nodes(&nodes)?;
    if verdicts[0] == verdicts[1] {
        return Ok(());
    }
    let like_first = oracle.ask_word(&small(&first, k))? == verdicts[0];
    Err(k_too_small(if like_first { second } else { first }, k, oracle))
}
