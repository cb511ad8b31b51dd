//! What a user should know before relying on a model.

use super::{Coverage, Evidence};
use crate::automata::Language;
use crate::learn::driver::wording::{grouped, name_letters};
use crate::time::Letter;

pub(super) const FELL_BACK: &str = "The `symbolic` learner gave up on this system and `lstar` finished the work, \
    which takes far more queries. The model was checked as usual. A system that behaves like this may restart \
    timers between whole units, or give wrong answers now and then.";

/// Signs that the adapter, the alphabet or the time unit is not what the user meant.
pub(super) fn about_language(language: &Language) -> Vec<String> {
    if language.is_constant() {
        return vec![constant(language)];
    }
    let is_untimed = language.states().all(|state| language.tick(state) == state);
    let untimed = is_untimed.then(|| {
        "No timing was found: the model has no guard, and only the order of the letters matters to it. If the \
         system does depend on time, check that the adapter lets the delays pass, and check the time unit."
            .to_owned()
    });
    unused_letters(language).into_iter().chain(untimed).collect()
}

fn constant(language: &Language) -> String {
    let (kind, other) = match (language.is_empty(), language.is_full(), language.contains(&[])) {
        (true, ..) => ("nothing", "accept"),
        (_, true, _) => ("everything", "reject"),
        (.., true) => ("nothing but the empty word", "accept"),
        (.., false) => ("everything but the empty word", "reject"),
    };
    format!(
        "The model accepts {kind}. If the system does {other} some words, they are too rare for the tests to find. \
         Give typical runs as `examples`, and check the adapter and the time unit. State that leaks \
         between words can look like this too."
    )
}

fn unused_letters(language: &Language) -> Option<String> {
    let alphabet = language.alphabet();
    let dead = language.states().find(|&state| language.is_dead(state))?;
    let is_unused = |&letter: &Letter| language.states().all(|state| language.read(state, letter) == dead);
    let unused: Vec<Letter> = alphabet.letters().filter(is_unused).collect();
    Some(format!(
        "{} {} in no accepted word. Check that the alphabet and the adapter spell each letter alike. If a \
         letter is allowed only at rare moments, give a run that has it as one of the `examples`.",
        name_letters(&unused, alphabet)?,
        if unused.len() == 1 { "is" } else { "are" }
    ))
}

/// The points that the tests were meant to try and had too few words for.
pub(super) fn about_evidence(evidence: &Evidence) -> Option<String> {
    let Evidence::Tested(Coverage { points, points_tried, sparse_points, sparse_points_tried, .. }) =
        evidence
    else {
        return None;
    };
    let (tried, all) = (points_tried + sparse_points_tried, points + sparse_points);
    (tried < all).then(|| {
        format!(
            "The tests tried {} of {} combinations of a location, a letter and a clock value, so a narrow guard \
             may be missing. Raise `testing.words` or lower `testing.horizon`.",
            grouped(tried),
            grouped(all)
        )
    })
}
