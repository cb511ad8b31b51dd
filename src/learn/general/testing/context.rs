//! What the tests of one round are planned from.

use super::access::Access;
use super::delays::Delays;
use super::machine::Machine;
use crate::learn::driver::Bounds;

pub(super) struct Context<'a> {
    pub machine: &'a Machine,
    pub access: Access<'a>,
    pub delays: Delays,
    pub bounds: Bounds,
    /// Whether the system shows something after each event, and not only after the last.
    pub per_event: bool,
}
