//! A reply that waits to be replayed, with equal reactions in a row kept once.

use std::iter::repeat_n;

use crate::budget;
use crate::time::{Reaction, Reply};

pub(crate) enum PackedReply {
    Verdicts(Reply),
    /// Each reaction with how often it stands in a row.
    Outputs(Vec<(Reaction, usize)>),
}

impl PackedReply {
    pub fn new(reply: Reply) -> Self {
        let Reply::Outputs(reactions) = reply else { return Self::Verdicts(reply) };
        let mut runs: Vec<(Reaction, usize)> = Vec::new();
        for reaction in reactions {
            match runs.last_mut() {
                Some((last, count)) if *last == reaction => *count += 1,
                _ => runs.push((reaction, 1)),
            }
        }
        runs.shrink_to_fit();
        Self::Outputs(runs)
    }

    pub fn unpack(&self) -> Reply {
        match self {
            Self::Verdicts(reply) => reply.clone(),
            Self::Outputs(runs) => {
                let reactions = runs.iter().flat_map(|(reaction, count)| repeat_n(reaction, *count));
                Reply::Outputs(reactions.inspect(|_| budget::spend(1)).cloned().collect())
            }
        }
    }

    /// An estimate of the memory that it takes.
    pub fn bytes(&self) -> usize {
        16 + match self {
            Self::Verdicts(reply) => reply.bytes(),
            Self::Outputs(runs) => {
                runs.iter().map(|(reaction, count)| reaction.bytes() + size_of_val(count)).sum()
            }
        }
    }
}
