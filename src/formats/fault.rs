//! What is wrong in a file that is read line by line.

use crate::automata::TooLarge;

/// A mistake in a UPPAAL, TChecker or DOT file, or a feature of it that is not supported.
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

    pub(super) fn new(line: usize, detail: impl Into<String>) -> Self {
        let mut detail = detail.into();
        if let Some((end, _)) = detail.char_indices().nth(Self::MAX_DETAIL_CHARACTERS) {
            detail = format!("{}…", &detail[..end]);
        }
        Self { line, detail }
    }

    /// Places a limit that was passed.
    pub(super) fn at(line: usize) -> impl Fn(TooLarge) -> Self {
        move |limit| Self::new(line, limit.to_string())
    }

    pub(super) fn check(line: usize, count: usize, limit: usize, what: &'static str) -> Result<(), Self> {
        TooLarge::check(count, limit, what).map_err(Self::at(line))
    }
}

/// The faults found so far. Reading goes on after each, so that all are reported together.
#[derive(Default)]
pub(super) struct Faults(Vec<Fault>);

impl Faults {
    const MOST: usize = 100;

    /// A fault that is the same as an earlier one but for its line is left out.
    pub fn add(&mut self, fault: Fault) {
        if self.0.len() < Self::MOST && self.0.iter().all(|earlier| earlier.detail != fault.detail) {
            self.0.push(fault);
        }
    }

    pub fn note<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.add(fault)).ok()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The faults in the order of their lines.
    pub fn sorted(mut self) -> Vec<Fault> {
        self.0.sort_by_key(|fault| fault.line);
        self.0
    }
}

/// Why a reader gives no model.
pub(super) enum Refusal {
    Faults(Vec<Fault>),
    /// The file holds these templates or processes, and none of them was chosen.
    Choices(Vec<String>),
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        Self::Faults(vec![fault])
    }
}

impl From<Faults> for Refusal {
    fn from(faults: Faults) -> Self {
        Self::Faults(faults.sorted())
    }
}
