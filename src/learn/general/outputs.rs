//! The distinct reactions that a system has shown, and the check for outputs that never repeat.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Failure;
use crate::learn::driver::wording::grouped;
use crate::time::Reaction;

/// More outputs than this that differ only in their numbers carry a running value.
const MOST_VARIANTS: usize = 128;
/// From this many such outputs on, the message of any other failure names them as a possible cause.
const VARIANTS_FOR_A_HINT: usize = 12;
const MOST_OUTPUTS: usize = 5000;

pub(super) const LEAVE_OUT: &str = "If an output contains an id, a timestamp or a running count, have the \
    adapter leave that part out";

#[derive(Default)]
pub(super) struct Reactions {
    by_number: Vec<Arc<Reaction>>,
    numbers: FxHashMap<Arc<Reaction>, u32>,
    outputs: FxHashSet<String>,
    /// The outputs, grouped by what is left of them without their numbers.
    variants: BTreeMap<String, Vec<String>>,
    bytes: usize,
}

impl Reactions {
    pub fn get(&self, number: u32) -> &Reaction {
        &self.by_number[number as usize]
    }

    pub fn have_timeouts(&self) -> bool {
        self.by_number.iter().any(|reaction| !reaction.timeouts.is_empty())
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Equal reactions get equal numbers.
    pub fn number(&mut self, reaction: Reaction) -> Result<u32, Failure> {
        if let Some(&number) = self.numbers.get(&reaction) {
            return Ok(number);
        }
        let timed = reaction.timeouts.iter().map(|timeout| &timeout.output);
        timed.chain(&reaction.output).try_for_each(|output| self.note(output))?;
        self.bytes += 48 + reaction.bytes();
        let (number, reaction) = (self.by_number.len() as u32, Arc::new(reaction));
        self.by_number.push(reaction.clone());
        self.numbers.insert(reaction, number);
        Ok(number)
    }

    fn note(&mut self, output: &str) -> Result<(), Failure> {
        if self.outputs.contains(output) {
            return Ok(());
        }
        self.outputs.insert(output.to_owned());
        self.bytes += 3 * output.len() + 96;
        let variants = self.variants.entry(without_numbers(output)).or_default();
        variants.push(output.to_owned());
        if variants.len() > MOST_VARIANTS {
            return Err(Failure::LimitReached(format!("{}. {LEAVE_OUT}", describe_variants(variants))));
        }
        if self.outputs.len() > MOST_OUTPUTS {
            return Err(Failure::LimitReached(format!(
                "the system has given more than {} different outputs, and the latest is {}. {LEAVE_OUT}",
                grouped(MOST_OUTPUTS as u64),
                shortened(output)
            )));
        }
        Ok(())
    }

    /// Sentences to add to a failure, if many outputs differ only in their numbers.
    pub fn running_value_hint(&self) -> Option<String> {
        let variants = self.variants.values().max_by_key(|variants| variants.len())?;
        (variants.len() >= VARIANTS_FOR_A_HINT)
            .then(|| format!("Also, {}. {LEAVE_OUT}", describe_variants(variants)))
    }
}

fn describe_variants(variants: &[String]) -> String {
    let samples: Vec<String> = variants.iter().rev().take(2).map(|output| shortened(output)).collect();
    format!(
        "the system has given {} outputs that differ only in their numbers, such as {}",
        variants.len(),
        samples.join(" and ")
    )
}

fn shortened(output: &str) -> String {
    match output.char_indices().nth(80) {
        Some((end, _)) => format!("{:?}…", &output[..end]),
        None => format!("{output:?}"),
    }
}

/// Leaves out every run of letters and digits that has a digit in it, so hexadecimal ids go too.
fn without_numbers(output: &str) -> String {
    let parts = output.split(|character: char| !character.is_alphanumeric());
    let words =
        parts.filter(|part| !part.is_empty() && !part.contains(|character: char| character.is_ascii_digit()));
    words.collect::<Vec<_>>().join(" ")
}
