//! Letters, and the names that they stand for.

use std::sync::Arc;

/// A letter's position in its [`Alphabet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter(u16);

impl Letter {
    /// The letter's position, from 0, in code point order.
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    pub(crate) const fn at(index: usize) -> Self {
        debug_assert!(index < Alphabet::MAX_LETTERS);
        Self(index as u16)
    }
}

/// Distinct, non-empty names, sorted by code point. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alphabet(Arc<[String]>);

/// Why a list of names is no alphabet.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{detail}")]
pub struct AlphabetError {
    /// The position of the name at fault, where one is.
    pub position: Option<usize>,
    detail: String,
}

impl Alphabet {
    /// The most letters that an alphabet may have.
    pub const MAX_LETTERS: usize = 1024;
    /// The longest name, in bytes of UTF-8.
    pub const MAX_NAME_BYTES: usize = 1024;

    /// Sorts the names, or gives the first thing that is wrong with them.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self, AlphabetError> {
        let mut names: Vec<String> = names.into_iter().map(Into::into).collect();
        if let Some(error) = Self::mistakes(&names).into_iter().next() {
            return Err(error);
        }
        names.sort_unstable();
        Ok(Self(names.into()))
    }

    /// Everything that [`Alphabet::new`] would refuse in these names.
    pub(crate) fn mistakes(names: &[String]) -> Vec<AlphabetError> {
        let error = |position, detail| AlphabetError { position, detail };
        if names.is_empty() || names.len() > Self::MAX_LETTERS {
            let (most, found) = (Self::MAX_LETTERS, names.len());
            return vec![error(None, format!("an alphabet has 1 to {most} letters, not {found}"))];
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let faults = names.iter().enumerate().filter_map(|(position, name)| {
            let detail = if name.is_empty() {
                "a letter cannot be empty".to_owned()
            } else if name.len() > Self::MAX_NAME_BYTES {
                format!("a letter has at most {} bytes", Self::MAX_NAME_BYTES)
            } else if !seen.insert(name) {
                format!("the letter {name:?} is listed twice")
            } else {
                return None;
            };
            Some(error(Some(position), detail))
        });
        faults.collect()
    }

    /// The names, in order.
    pub fn names(&self) -> &[String] {
        &self.0
    }

    /// The letters, in order.
    pub fn letters(&self) -> impl ExactSizeIterator<Item = Letter> + Clone + use<> {
        (0..self.0.len()).map(Letter::at)
    }

    /// The letter with this name.
    pub fn letter(&self, name: &str) -> Option<Letter> {
        let found = self.0.binary_search_by(|known| known.as_str().cmp(name));
        found.ok().map(Letter::at)
    }

    /// A letter's name.
    ///
    /// # Panics
    /// If the letter comes from a larger alphabet.
    pub fn name(&self, letter: Letter) -> &str {
        &self.0[letter.index()]
    }

    /// The letters of both alphabets.
    pub fn union(&self, other: &Self) -> Result<Self, AlphabetError> {
        let new = other.0.iter().filter(|name| self.letter(name).is_none());
        Self::new(self.0.iter().chain(new))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_sorted_by_code_point() {
        let alphabet = Alphabet::new(["😀", "\u{ff5e}", "b", "Z"]).unwrap();
        assert_eq!(alphabet.names(), ["Z", "b", "\u{ff5e}", "😀"]);
        assert_eq!(alphabet.letter("b").map(Letter::index), Some(1));
        assert_eq!(alphabet.letter("c"), None);
    }

    #[test]
    fn every_bad_name_is_located() {
        let names = ["a", "", "a"].map(String::from);
        let positions: Vec<_> = Alphabet::mistakes(&names).iter().map(|e| e.position).collect();
        assert_eq!(positions, [Some(1), Some(2)]);
        assert!(Alphabet::new(Vec::<String>::new()).is_err());
    }
}
