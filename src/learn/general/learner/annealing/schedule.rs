//! How long the search runs at each temperature.

use super::super::system::{Halt, System};
use super::search::Search;
use super::tuning::{self, COLD, STAGES};

/// A pass of mending stops early if the errors are gone after one of this many parts.
const PARTS_OF_A_PASS: u64 = 8;

impl Search<'_> {
    /// The work for one stage or pass, given what that is at the usual size.
    fn work(&self, usual: f64) -> u64 {
        let rows = self.machine.locations.len() * self.machine.location(0).rows.len();
        (usual * ((self.score.samples.len() * rows) as f64 / tuning::USUAL_SIZE).sqrt()) as u64
    }

    /// Anneals the machine from this temperature down.
    pub fn cool(&mut self, temperature: f64, system: &mut System) -> Result<(), Halt> {
        // The more there is to explain, the more each change matters.
        let hot =
            temperature * (self.score.trivial_errors() as f64 / tuning::USUAL_TRIVIAL_ERRORS).max(0.1).sqrt();
        for stage in 0..STAGES {
            system.oracle.heartbeat()?;
            let temperature = hot * (COLD / hot).powf(f64::from(stage) / f64::from(STAGES - 1));
            if stage > 0 && stage < STAGES - 1 {
                if self.score.errors == 0 {
                    continue;
                }
                self.merge_locations(tuning::price_of_a_merged_edge(temperature));
            }
            self.run(self.work(tuning::WORK_A_STAGE), temperature);
        }
        let (locations, clocks, errors) =
            (self.machine.locations.len(), self.machine.clocks, self.score.errors);
        tracing::debug!(locations, clocks, errors, samples = self.score.samples.len(), "annealed a machine");
        Ok(())
    }

    /// Anneals the machine again, which removes the exceptions that mending has added. A worse result is undone.
    pub fn reheat(&mut self, system: &mut System) -> Result<(), Halt> {
        self.score.reset_weights(self.machine);
        let (cost, machine) = (self.cost(), self.machine.clone());
        self.cool(tuning::WARM, system)?;
        if self.cost() > cost {
            *self.machine = machine;
            self.score.recount(self.machine);
        }
        Ok(())
    }

    fn cost(&self) -> usize {
        self.score.errors as usize + tuning::PRICE_OF_AN_EDGE * self.score.samples_by_edge(self.machine).len()
    }

    /// Gives the samples that stay wrong more weight with each pass, until none is. Gives the number of passes.
    pub fn mend(&mut self, most_passes: usize, system: &mut System) -> Result<usize, Halt> {
        let work = self.work(tuning::WORK_A_PASS);
        for pass in 0..most_passes {
            if self.score.errors == 0 {
                return Ok(pass);
            }
            system.oracle.heartbeat()?;
            for (work, temperature) in [(work * (1 + pass as u64 / 8), COLD), (work / 4, 0.0)] {
                for _ in 0..PARTS_OF_A_PASS {
                    if self.score.errors > 0 {
                        self.run(work / PARTS_OF_A_PASS, temperature);
                    }
                }
            }
            self.score.weigh_errors();
        }
        Ok(most_passes)
    }
}
