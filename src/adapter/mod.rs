//! The other end of the callbacks: an HTTP server that answers for a model, a function or a user's program, and a
//! check of adapters that others wrote.

pub mod check;
mod pool;
mod process;
mod server;
mod system;

pub use pool::{Pool, Program};
pub use server::{Adapter, Options};
pub use system::System;
