//! Properties that the search relies on, tried on seeded machines that are fitted to random outputs.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::bounds::Bounds;
use super::machine::{Configuration, Location, Machine};
use super::mutations;
use super::score::Score;
use super::search::Search;
use super::separating::Separating;
use super::words::Words;
use crate::budget::{self, Exhausted};
use crate::learn::general::observations::{Grid, Output, Step, Trace};
use crate::time::Letter;

const LETTERS: usize = 2;

fn random_trace(rng: &mut ChaCha8Rng) -> Trace {
    let mut steps = vec![Step { time: 0, letter: None, output: Output::NONE }];
    for position in 0..8 {
        let letter = rng.random_bool(0.85).then(|| Letter::at(rng.random_range(0..LETTERS)));
        let time = steps[position].time + rng.random_range(1..5);
        steps.push(Step { time, letter, output: Output(rng.random_range(1..3)) });
    }
    Trace { quiet: Some(steps[8].time + 3), steps }
}

/// A search that has run for long enough to have guards and timers.
fn search(seed: u64) -> Search {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut search = Search::new(LETTERS, Bounds::new(vec![3, 6], Grid::new(true)), true, seed);
    let traces: Vec<Trace> = (0..40).map(|_| random_trace(rng)).collect();
    search.add(traces.iter().map(|trace| (trace, usize::MAX)));
    let mut machine = Machine::default();
    machine.grow(5, LETTERS, 3, rng);
    search.adopt(machine);
    search.run(40_000, 1.0);
    search
}

/// A digest of what the machine shows up to each event.
fn shown(machine: &Machine, events: &[(i64, Letter)]) -> Vec<u64> {
    let (mut at, mut since) = (Configuration::START, 0);
    let react = |&(time, letter)| {
        let digest;
        (at, digest) = machine.react(&at, std::mem::replace(&mut since, time), time, letter);
        digest
    };
    events.iter().map(react).collect()
}

#[test]
fn the_running_score_is_the_one_that_a_recount_gives() {
    for seed in 0..10 {
        let search = search(seed);
        let (score, fresh) = (search.score(), Score::new(search.score().samples.clone(), search.machine()));
        let near_errors = |score: &Score| {
            (0..score.samples.len()).filter(|&at| score.is_near_error(at)).collect::<Vec<_>>()
        };

        assert_eq!(score.errors, fresh.errors, "seed {seed}");
        assert!(score.before == fresh.before, "seed {seed}");
        assert_eq!(score.visits_by_location(), fresh.visits_by_location(), "seed {seed}");
        assert_eq!(near_errors(score), near_errors(&fresh), "seed {seed}");
    }
}

#[test]
fn a_clock_that_is_always_reset_with_another_can_be_dropped() {
    for (seed, (dropped, other)) in (0..).zip([(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)]) {
        let (mut machine, rng) = (search(seed).machine().clone(), &mut ChaCha8Rng::seed_from_u64(seed));
        for action in machine.locations.iter_mut().flat_map(Location::actions_mut) {
            if action.update.resets(dropped) != action.update.resets(other) {
                action.update = action.update.toggled(dropped);
            }
        }
        let smaller = machine.without_clock(dropped as u8, other as u8);

        for events in (0..50).map(|_| random_trace(rng).word().events) {
            assert_eq!(shown(&machine, &events), shown(&smaller, &events), "seed {seed}");
        }
    }
}

#[test]
fn the_budget_stops_an_endless_search_and_too_many_samples() {
    let cancelled =
        budget::within(u64::MAX, &|| Err("cancelled".into()), || search(0).run(u64::MAX / 2, 1.0));
    assert!(matches!(cancelled, Err(Exhausted::Interrupted(_))));

    let trace = random_trace(&mut ChaCha8Rng::seed_from_u64(0));
    let add = |traces| search(0).add(std::iter::repeat_n((&trace, usize::MAX), traces));
    assert!(budget::within(1 << 20, &|| Ok(()), || add(10)).is_ok());
    assert!(matches!(budget::within(1 << 20, &|| Ok(()), || add(usize::MAX)), Err(Exhausted::Memory)));
}

#[test]
fn a_separating_word_tells_the_mutant_from_the_machine() {
    let mut words = 0;
    for seed in 0..4 {
        let (search, rng) = (search(seed), &mut ChaCha8Rng::seed_from_u64(seed));
        let machine = search.machine();
        let mutations: Vec<_> =
            mutations::smallest(machine, search.bounds().grid).0.sample(rng, 60).cloned().collect();
        let mut separating = Separating::new(Words::new(&search, rng, true));
        for mut mutation in mutations {
            let Some(word) = separating.word_for(mutation.clone()) else { continue };
            let mut mutant = machine.clone();
            mutation.apply(&mut mutant);
            words += 1;

            assert_ne!(shown(machine, &word.events), shown(&mutant, &word.events), "seed {seed}");
        }
    }
    assert!(words > 10, "only {words} words");
}
