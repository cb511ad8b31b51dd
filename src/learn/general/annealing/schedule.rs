//! How long the search runs at each temperature.

use std::ops::Range;

use super::machine::Machine;
use super::search::Search;
use super::tuning::{self, COLD, REPETITIONS, STAGES};
use crate::learn::general::observations::{Halt, System};

/// The work for one stage or pass, given what that is at the usual size.
fn scaled(search: &Search, usual: f64) -> u64 {
    let rows = search.machine().locations.len() * search.machine().letters();
    (usual * ((search.score().samples.len() * rows) as f64 / tuning::USUAL_SIZE).sqrt()) as u64
}

/// Anneals a machine from this temperature down, with so much work in a stage of the usual size.
pub(super) fn cool(
    search: &mut Search,
    machine: Machine,
    temperature: f64,
    work: f64,
    system: &mut System,
) -> Result<(), Halt> {
    // The more there is to explain, the more each change matters. With verdicts, most samples need no explaining.
    let samples = &search.score().samples;
    let share = (tuning::SAMPLES_WHILE_HOT as f64 / samples.len() as f64).min(1.0);
    let (few, usual) = tuning::TRIVIAL_ERRORS;
    let hot = temperature * ((samples.trivial_errors() as f64 * share).max(few) / usual).sqrt();
    let mut run = |search: &mut Search, stages: Range<i32>| -> Result<(), Halt> {
        for stage in stages {
            system.oracle.check_budget()?;
            if search.score().errors > 0 || stage == 0 || stage == STAGES.0 - 1 {
                run_stage(search, work, hot * (COLD / hot).powf(f64::from(stage) / f64::from(STAGES.0 - 1)));
            }
        }
        Ok(())
    };
    // Many samples make each change slow to try, and a machine's rough shape does not need them.
    search.with_samples(tuning::SAMPLES_WHILE_HOT, machine, |search| run(search, 0..STAGES.0 - STAGES.1))?;
    run(search, STAGES.0 - STAGES.1..STAGES.0)
}

fn run_stage(search: &mut Search, work: f64, temperature: f64) {
    for _ in 0..REPETITIONS.0 {
        let errors = f64::from(search.score().errors);
        search.run(scaled(search, work), temperature);
        if f64::from(search.score().errors) > errors * (1.0 - REPETITIONS.1) - 2.0 * temperature {
            break;
        }
    }
}

/// A short search at low temperatures, which ends once there are no errors.
pub(super) fn repair(search: &mut Search, work: f64) {
    let work = scaled(search, work) / tuning::REPAIR.len() as u64;
    for temperature in tuning::REPAIR {
        if search.score().errors > 0 {
            search.run(work, temperature);
        }
    }
}
