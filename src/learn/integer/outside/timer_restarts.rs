//! Looks for a timer that restarts between whole units. This needs no hypothesis.
//!
//! In a boundary pair, one event reads a timer. If an earlier event started that timer, and both fall between
//! whole units, then moving the two further apart or closer together changes the verdict but not the half form.
//! That gives a witness. So each such pair is also tried with its earlier events moved off the whole units.

use super::boundary_pairs::{BoundaryPair, boundary_pairs};
use super::diagnosis::{compare_with_half_forms, move_off_grid};
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::time::{Letter, Step, Word, word_of};

/// The event that started a timer is looked for this near the one that reads it.
const NEAREST_EVENTS: usize = 4;
/// The letters that are tried before a first event that reads a timer.
const MOST_LETTERS: usize = 4;

/// Ends the run if it finds a witness. It stops looking once it has spent about `runs` runs of the system.
/// Words that an earlier search has tried cost nothing, so each search goes on where the last one stopped.
pub(super) fn search(runs: usize, oracle: &mut Oracle) -> Result<(), Stop> {
    let last_run = oracle.runs + runs;
    let letters: Vec<Letter> = oracle.settings.alphabet.letters().collect();
    for BoundaryPair { words, reader, .. } in boundary_pairs(&oracle.answers) {
        if oracle.runs >= last_run {
            break;
        }
        let words = words.map(|word| oracle.answers.words().steps(word));
        compare_with_half_forms(variants(words, reader, &letters), oracle)?;
    }
    Ok(())
}

/// Words off the grid whose verdict may differ from that of their half form.
fn variants(words: [Vec<Step>; 2], reader: usize, letters: &[Letter]) -> Vec<Word> {
    let mut on_grid: Vec<(Vec<Step>, usize)> = Vec::new();
    for word in &words {
        on_grid.push((word.clone(), reader));
        // One longer delay moves all the events from there on, and keeps their distances.
        for start in (0..reader).filter(|&start| start == 0 || start + NEAREST_EVENTS > reader) {
            let mut moved = word.clone();
            moved[start].ticks += 1;
            on_grid.push((moved, reader));
        }
        // A timer that runs from the start may be one that some letter restarts.
        for &letter in letters.iter().take(MOST_LETTERS).filter(|_| reader == 0) {
            on_grid.push(([&[Step::new(1, letter)], &word[..]].concat(), 1));
        }
    }
    let is_between_units = |steps: &[Step]| steps.iter().filter(|step| step.ticks % 2 == 1).count() % 2 == 1;
    on_grid.retain(|(word, reader)| is_between_units(&word[..=*reader]));
    let variants = on_grid.iter().flat_map(|(word, reader)| {
        [[2, 6], [6, 2]].map(|[before, from]| {
            move_off_grid(&word_of(word), |at| if at < *reader { before } else { from })
        })
    });
    variants.collect()
}
