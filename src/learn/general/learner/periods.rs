//! Silent timeouts.

use super::crossing::Boundary;
use super::knowledge::Knowledge;
use super::system::{Halt, System};

impl Knowledge {
    pub fn add_silent_timeout(&mut self, _boundary: &Boundary, _system: &mut System) -> Result<bool, Halt> {
        Ok(false)
    }
}
