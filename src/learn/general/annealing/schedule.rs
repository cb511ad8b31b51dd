//! How long the search runs at each temperature.

use std::ops::Range;

use rand::RngExt;

use super::score::Score;
use super::search::Search;
use super::tuning::{self, COLD, REPETITIONS, STAGES};
use crate::learn::general::observations::{Halt, System};

impl Search {
    /// The work for one stage or pass, given what that is at the usual size.
    fn work(&self, usual: f64) -> u64 {
        let rows = self.machine.locations.len() * self.machine.letters();
        (usual * ((self.score.samples.len() * rows) as f64 / tuning::USUAL_SIZE).sqrt()) as u64
    }

    /// Anneals the machine from this temperature down, with so many times the usual work.
    pub fn cool(&mut self, temperature: f64, diligence: f64, system: &mut System) -> Result<(), Halt> {
        // Many samples make each change slow to try, and a machine's rough shape does not need them.
        let share = tuning::SAMPLES_WHILE_HOT as f64 / self.score.samples.len() as f64;
        let some = self.score.samples.subset(|| self.rng.random::<f64>() < share);
        let all = std::mem::replace(&mut self.score, Score::new(some, &self.machine));
        // The more there is to explain, the more each change matters.
        let hot = temperature
            * (self.score.samples.trivial_errors() as f64 / tuning::USUAL_TRIVIAL_ERRORS).max(0.1).sqrt();
        self.tries_transfers = true;
        let outcome = self.run_stages(0..STAGES.0 - STAGES.1, hot, diligence, system);
        all.charge(self.score.work() as usize);
        self.score = all;
        self.score.recount(&self.machine);
        outcome.and_then(|()| self.run_stages(STAGES.0 - STAGES.1..STAGES.0, hot, diligence, system))
    }

    fn run_stages(
        &mut self,
        stages: Range<i32>,
        hot: f64,
        diligence: f64,
        system: &mut System,
    ) -> Result<(), Halt> {
        for stage in stages {
            let temperature = hot * (COLD / hot).powf(f64::from(stage) / f64::from(STAGES.0 - 1));
            if stage > 0 && stage < STAGES.0 - 1 {
                if self.score.errors == 0 {
                    continue;
                }
                self.merge_locations(tuning::price_of_a_merged_edge(temperature));
                self.renumber_clocks();
            }
            for _ in 0..REPETITIONS.0 {
                system.oracle.check_budget()?;
                let errors = f64::from(self.score.errors);
                self.run(self.work(tuning::WORK_A_STAGE * diligence), temperature);
                if f64::from(self.score.errors) > errors * (1.0 - REPETITIONS.1) - 2.0 * temperature {
                    break;
                }
            }
        }
        Ok(())
    }

    /// A short search at low temperatures, which ends once there are no errors. It gives no transfers to a
    /// machine that has none, since they would be exceptions that fit a few samples.
    pub fn repair(&mut self, usual_work: f64) {
        let work = self.work(usual_work) / tuning::REPAIR.len() as u64;
        self.tries_transfers = self.machine.has_transfers();
        for temperature in tuning::REPAIR {
            if self.score.errors > 0 {
                self.run(work, temperature);
            }
        }
    }
}
