//! TChecker's system declarations, out and in.

mod read;
mod syntax;
mod write;

pub(super) use read::read;
pub(super) use write::write;
