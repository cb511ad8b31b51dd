//! The other end of the callbacks: an HTTP server that answers for a model, a user's program or a system file, and a
//! check of adapters that others wrote.

pub mod check;
mod fault;
mod pool;
mod printed;
mod process;
mod server;
mod size;
mod stand_in;
mod system;
mod unanswered;

pub use pool::{Pool, Program};
pub use server::{Adapter, Options};
pub use stand_in::StandIn;
pub use system::System;
