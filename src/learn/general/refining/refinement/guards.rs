//! Splitting an edge at a bound on one register.

use crate::learn::general::observations::{Time, Trace};
use crate::learn::general::refining::analysis::crossing::Boundary;
use crate::learn::general::refining::knowledge::{Knowledge, Route};
use crate::learn::general::registers::retime::Counterexample;
use crate::learn::general::registers::run::{Ending, move_before, same_edges};

/// Splits the edge that both sides of a boundary take. Its sample's part stays as it is.
pub(super) fn split(
    knowledge: &mut Knowledge,
    boundary: &Boundary,
    register: usize,
    bound: Time,
    wrong: &Trace,
) -> bool {
    let route = |trace: &Trace| {
        let mut run = knowledge.hypothesis.runner().run(trace);
        run.moves.truncate(move_before(&run, boundary.reader_step(trace)?)? + 2);
        let last = run.moves.last().filter(|last| {
            knowledge.hypothesis[last.edge].letter().is_some() && last.inputs == boundary.reader
        })?;
        Some(Route { trace: knowledge.hypothesis.until(trace, last), moves: run.moves })
    };
    let is_above = |route: &Route| route.age(register) > bound;
    let (Some(wrong_side), Some(right_side)) = (route(&boundary.sides[0]), route(&boundary.sides[1])) else {
        return false;
    };
    let (edge, wrong_is_above) = (wrong_side.last().edge, is_above(&wrong_side));
    if right_side.last().edge != edge || wrong_is_above == is_above(&right_side) {
        return false;
    }
    let old_is_above =
        Route::of_sample(edge, &knowledge.hypothesis).map_or(!wrong_is_above, |old| is_above(&old));
    // The counterexample is in general position, which a boundary's side is not.
    let general = route(wrong)
        .filter(|route| same_edges(&route.moves, &wrong_side.moves) && is_above(route) == wrong_is_above);
    let sample = if old_is_above == wrong_is_above { right_side } else { general.unwrap_or(wrong_side) };
    split_off(knowledge, sample, register, bound);
    if old_is_above == wrong_is_above {
        knowledge.agenda.question(edge);
    }
    true
}

/// Splits an edge without a boundary to vouch for it. If the guess is needless, the halves are joined again.
pub(super) fn guess(
    knowledge: &mut Knowledge,
    wrong: &Counterexample,
    position: usize,
    register: usize,
    bound: Time,
) -> bool {
    let is_step = position + 1 < wrong.run.moves.len() || wrong.run.ending != Ending::MissingTimeout;
    if is_step {
        let moves = wrong.run.moves[..=position].to_vec();
        let trace = knowledge.hypothesis.until(&wrong.trace, &moves[position]);
        split_off(knowledge, Route { trace, moves }, register, bound);
    }
    is_step
}

pub(super) fn split_off(knowledge: &mut Knowledge, route: Route, register: usize, bound: Time) {
    tracing::debug!(edge = ?route.last().edge, register, bound, "split an edge");
    let twin = knowledge.hypothesis.split_off(route, register, bound);
    knowledge.agenda.question_first(twin);
}
