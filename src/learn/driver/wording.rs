//! Phrases that the messages of both classes use.

use crate::time::{Alphabet, Letter};

/// The letters that one warning names.
const MOST_NAMED: usize = 8;

/// Writes "all 12" or "7 of 12".
pub(crate) fn share(tried: u64, all: u64) -> String {
    if tried < all {
        format!("{} of {}", grouped(tried), grouped(all))
    } else {
        format!("all {}", grouped(all))
    }
}

/// Writes a number with its noun, in the singular or the plural.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// Writes a number with commas between the thousands.
pub(crate) fn grouped(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

/// The subject of a sentence about these letters, if there are any.
pub(crate) fn name_letters(letters: &[Letter], alphabet: &Alphabet) -> Option<String> {
    let mut names: Vec<String> =
        letters.iter().take(MOST_NAMED).map(|&letter| format!("{:?}", alphabet.name(letter))).collect();
    if letters.len() > MOST_NAMED {
        names.push(format!("{} more", letters.len() - MOST_NAMED));
    }
    Some(match names.pop()? {
        only if names.is_empty() => format!("The letter {only}"),
        last => format!("The letters {} and {last}", names.join(", ")),
    })
}

pub(crate) fn about_slips(slips: u32) -> Option<String> {
    (slips > 0).then(|| {
        format!(
            "Asking again showed {slips} of the system's answers to be wrong. Others may have gone unnoticed, so \
             raise `votes`."
        )
    })
}
