//! The kinds of random test word.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::walks::Walker;
use crate::learn::integer::configurations::INITIAL;
use crate::learn::integer::separation::{FEW_PAIRS, separating_suffix};
use crate::time::Step;

/// A walk of live steps. It is mostly short, and now and then long enough to take a counter to its limit.
pub(super) fn walk(walker: &mut Walker) -> Vec<Step> {
    let (configuration, mut word) =
        if walker.rng.random_bool(0.5) { walker.random_access() } else { (INITIAL, Vec::new()) };
    let most = *[3, 3, 6, 6, 12, 12, 40].choose(walker.rng).unwrap_or(&3);
    let length = walker.rng.random_range(1..=most);
    word.extend(walker.walk(configuration, length));
    word
}

/// One or two transitions, followed by steps that some other location might accept.
pub(super) fn transition(walker: &mut Walker) -> Vec<Step> {
    let (start, mut word) = walker.random_access();
    let events = walker.rng.random_range(1..=2);
    let steps: Vec<Step> = walker.walk(start, events).into_iter().take(events).collect();
    let clock = walker.follow(start, &steps).map_or(0, |(_, clock)| clock);
    // The hypothesis may have kept the clock where the system reset it, or the other way round.
    let read_at = if clock == 0 { start.1 + steps.iter().map(|step| step.ticks).sum::<u32>() } else { clock };
    word.extend(steps);
    if walker.rng.random_bool(0.4) {
        let now = if read_at.is_multiple_of(2) && walker.rng.random_bool(0.7) { 0 } else { read_at };
        let step = walker.arbitrary_step(now);
        word.push(step);
        if walker.rng.random_bool(0.7) {
            word.extend(walker.suffix_of_some_location(now + step.ticks));
        }
    } else {
        word.extend(walker.suffix_of_some_location(read_at));
    }
    word
}

/// Steps that the hypothesis does not expect. They may lead to a location that it does not know.
pub(super) fn unexpected_steps(walker: &mut Walker) -> Vec<Step> {
    let ((_, mut clock), mut word) = walker.random_access();
    for _ in 0..*[2, 2, 3, 3, 5, 8].choose(walker.rng).unwrap_or(&2) {
        let step = walker.arbitrary_step(clock);
        word.push(step);
        clock += step.ticks;
        if clock.is_multiple_of(2) && walker.rng.random_bool(0.5) {
            clock = 0;
        }
    }
    if walker.rng.random_bool(0.6) {
        word.extend(walker.suffix_of_some_location(clock));
    }
    word
}

/// A walk with one event that comes a likely constant after the start or after any earlier event, since the
/// hypothesis may have reset the clock where the system kept it, or the other way round.
pub(super) fn distant(walker: &mut Walker) -> Vec<Step> {
    let mut word = walk(walker);
    word.truncate(walker.rng.random_range(0..=word.len()));
    let since = walker.rng.random_range(0..=word.len());
    let elapsed: u32 = word[since..].iter().fold(0, |sum, step| sum.saturating_add(step.ticks));
    let constant = walker.context.sparse.likely.choose(walker.rng).copied().unwrap_or(0);
    let clock = constant + walker.rng.random_range(0..=1);
    word.push(Step::new(clock.saturating_sub(elapsed), walker.letter()));
    if walker.rng.random_bool(0.6) {
        word.extend(walker.suffix_of_some_location(clock));
    }
    word
}

/// A walk that stays among locations which lead back to each other, then a suffix that tells where it ended.
/// An ordinary walk soon takes an exit, and so seldom tries the orders in which those locations' letters can come.
pub(super) fn cycling(walker: &mut Walker) -> Vec<Step> {
    let (mut configuration, mut word) = walker.random_access();
    let most = *[3, 6, 12, 24].choose(walker.rng).unwrap_or(&3);
    for _ in 0..walker.rng.random_range(2..=most) {
        let Some((step, next)) = walker.returning_step(configuration) else { break };
        word.push(step);
        configuration = next;
    }
    let ((other, arrival), _) = walker.random_access();
    let pair = [Some(configuration), Some((other, arrival.max(configuration.1)))];
    match separating_suffix(walker.context.model, pair, FEW_PAIRS).filter(|_| walker.rng.random_bool(0.5)) {
        Some(suffix) => word.extend(suffix),
        None => word.extend(walker.walk(configuration, 2)),
    }
    word
}

/// Arbitrary steps that mostly fall on whole units, where clocks are reset. They find behaviour that shows only after
/// several events at exact times.
pub(super) fn whole_units(walker: &mut Walker, per_event: bool) -> Vec<Step> {
    let (start, mut word) = walker.random_access();
    if walker.rng.random_bool(0.3) {
        word.extend(walker.walk(start, 1).first());
    }
    let horizon = walker.context.past_horizon / 2;
    let most = horizon.min(*[2, 4, 8, 8, 16, 16, 16, horizon].choose(walker.rng).unwrap_or(&2));
    // With a verdict for each event, a longer word also tests its prefixes.
    for _ in 0..if per_event { 7 } else { *[2, 2, 2, 3, 3, 4, 5].choose(walker.rng).unwrap_or(&2) } {
        let units = if walker.rng.random_bool(0.2) { 0 } else { walker.rng.random_range(0..=most) };
        word.push(Step::new(2 * units + u32::from(walker.rng.random_bool(0.08)), walker.letter()));
    }
    word
}
