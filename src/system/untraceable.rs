//! Takes the place of `traced` on machines that have no virtual clock.

use std::path::PathBuf;

use super::conversation::Conversation;
use super::pacing::{Pace, Void};
use crate::time::{InputWord, Reaction};

pub(super) async fn run(
    _: Conversation,
    _: PathBuf,
    _: InputWord,
    _: Pace,
) -> Result<(Vec<Reaction>, u64), Void> {
    Err(Void::Failed("the virtual clock needs Linux on x86-64".to_owned()))
}
