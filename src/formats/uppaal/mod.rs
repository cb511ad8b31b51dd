//! UPPAAL's XML, out and in.
//!
//! A letter is a channel. What UPPAAL has no place for is kept in comments among the declarations,
//! which its editor preserves: `// @accepting a, b`, `// @name C_v "<C-v>"`, `// @description "…"`.

mod constraint;
mod declarations;
mod expression;
mod notes;
mod read;
mod template;
mod tokens;
mod write;
mod xml;

pub(super) use read::read;
pub(super) use write::write;

/// A mistake in a UPPAAL file, or a feature of it that is not supported.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {detail}")]
#[non_exhaustive]
pub struct Fault {
    /// Where, from 1.
    pub line: usize,
    /// What, in plain words.
    pub detail: String,
}

impl Fault {
    const MAX_DETAIL_CHARACTERS: usize = 400;

    fn new(line: usize, detail: impl Into<String>) -> Self {
        let mut detail = detail.into();
        if let Some((end, _)) = detail.char_indices().nth(Self::MAX_DETAIL_CHARACTERS) {
            detail.replace_range(end.., "…");
        }
        Self { line, detail }
    }
}

/// The faults found so far. Reading goes on after each, so that all are reported together.
#[derive(Default)]
struct Faults(Vec<Fault>);

impl Faults {
    const MOST: usize = 100;

    fn add(&mut self, fault: Fault) {
        if self.0.len() < Self::MOST {
            self.0.push(fault);
        }
    }

    fn note<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.add(fault)).ok()
    }
}
