//! Lists that are refused while they are read, before a long one can fill the memory.

use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// What the allocator takes for a short string or list, beside the value that owns it.
const ALLOCATION: usize = 32;

thread_local! {
    /// The bytes that the lists of the document being read may take in all, and those that they have taken.
    static MEMORY: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
}

/// Reads with a limit on the memory of all lists together. Within an earlier limit, that one holds.
pub fn within_memory<T>(most_bytes: usize, read: impl FnOnce() -> T) -> T {
    struct Lift;
    impl Drop for Lift {
        fn drop(&mut self) {
            MEMORY.set(None);
        }
    }
    let _lift = MEMORY.get().is_none().then(|| {
        MEMORY.set(Some((most_bytes, 0)));
        Lift
    });
    read()
}

/// Counts one more item of a list. An item owns about one allocation for every two of the pointers that fit into it.
pub(super) fn count_item<T, E: de::Error>() -> Result<(), E> {
    let Some((most, taken)) = MEMORY.get() else { return Ok(()) };
    let taken = taken + size_of::<T>() + size_of::<T>().div_ceil(2 * size_of::<String>()) * ALLOCATION;
    MEMORY.set(Some((most, taken)));
    match taken <= most {
        true => Ok(()),
        false => {
            Err(E::custom(format!("the lists in one document may take at most {} MiB of memory", most >> 20)))
        }
    }
}

/// Reads a list that only [`within_memory`] bounds.
pub(super) fn any_number<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    at_most(deserializer, usize::MAX, "a list", "items")
}

/// Reads a list of up to `limit` items. Past that it fails with "`owner` has at most `limit` `items`".
///
/// Call it from a function that a field names in `#[serde(deserialize_with = "…")]`.
pub fn at_most<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
    limit: usize,
    owner: &'static str,
    items: &'static str,
) -> Result<Vec<T>, D::Error> {
    deserializer.deserialize_seq(Bounded { limit, owner, items, item: PhantomData })
}

struct Bounded<T> {
    limit: usize,
    owner: &'static str,
    items: &'static str,
    item: PhantomData<T>,
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Bounded<T> {
    type Value = Vec<T>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Vec<T>, A::Error> {
        let Self { limit, owner, items, .. } = self;
        let mut list = Vec::new();
        while let Some(item) = sequence.next_element()? {
            if list.len() == limit {
                return Err(de::Error::custom(format!("{owner} has at most {limit} {items}")));
            }
            count_item::<T, _>()?;
            // Most lists have one item, and there may be millions of them.
            if list.is_empty() {
                list.reserve_exact(1);
            }
            list.push(item);
        }
        Ok(list)
    }
}
