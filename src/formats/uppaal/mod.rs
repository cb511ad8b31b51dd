//! UPPAAL's XML, out and in.
//!
//! A letter is a channel, and so is an output. What UPPAAL has no place for is kept in comments among
//! the declarations, which its editor preserves: `// @accepting a, b`, `// @name C_v "<C-v>"`.

mod declarations;
mod read;
mod system;
mod template;
mod write;
mod xml;

pub(super) use read::read;
pub(super) use write::write;
