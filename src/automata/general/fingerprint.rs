//! A digest of an automaton that ignores its names and the order of its parts.

use sha2::{Digest, Sha256};

use super::guard::sort_siblings;
use super::outgoing::Outgoing;
use super::{Automaton, Edge, Observe, Trigger};
use crate::automata::Language;
use crate::automata::graph::Numbering;

/// With more clocks than this, their order counts. So it is with counters.
const MAX_PERMUTED_CLOCKS: usize = 4;
/// The canonical form of an integer-reset model is used up to this product of locations and largest constant.
const MAX_CANONICAL_SIZE: usize = 20_000;

impl Automaton {
    /// 64 hexadecimal digits. Automata with equal fingerprints behave alike.
    ///
    /// The converse holds for small integer-reset models, which get the fingerprint of their [`Language`].
    /// For the others it ignores the description, the names and order of locations and of up to four
    /// clocks and four counters, unreachable locations, and the order of edges where that has no meaning.
    pub fn fingerprint(&self) -> String {
        let is_small =
            self.locations.len().saturating_mul(self.constant() as usize + 1) <= MAX_CANONICAL_SIZE;
        let model = (is_small && self.unit.is_none()).then(|| self.to_model().ok()).flatten();
        if let Some(language) = model.and_then(|model| Language::of(&model).ok()) {
            return language.fingerprint();
        }
        let outgoing = Outgoing::of(self);
        let (clocks, counters) = (self.clocks.len(), orders(self.counters.len()));
        let renamings = orders(clocks).into_iter().flat_map(|first| {
            let joined = move |rest: &Vec<usize>| {
                first.iter().copied().chain(rest.iter().map(|counter| clocks + counter)).collect::<Vec<_>>()
            };
            counters.iter().map(joined)
        });
        let digests = renamings.map(|renamed| self.digest(&outgoing, &renamed));
        hex::encode(digests.min().unwrap_or_default())
    }

    /// `renamed` gives each variable its new position.
    fn digest(&self, outgoing: &Outgoing, renamed: &[usize]) -> [u8; 32] {
        let mut digest = Writer(Sha256::new());
        digest.text(Some("general"));
        digest.numbers([usize::from(self.observe == Observe::Outputs), usize::from(self.whole_delays)]);
        digest.text(self.unit());
        self.alphabet.names().iter().for_each(|name| digest.text(Some(name)));
        digest.text(None);
        let mut counters: Vec<_> = renamed[self.clocks.len()..].iter().zip(&self.counters).collect();
        counters.sort_by_key(|(position, _)| **position);
        for (&position, counter) in counters {
            digest.text(Some("counter"));
            digest.numbers([position, counter.max as usize, counter.window.unwrap_or(0) as usize]);
        }
        let mut numbering = Numbering::from(self.initial);
        while let Some(location) = numbering.visit() {
            let edges = self.sorted_edges(outgoing, location, renamed);
            digest.numbers([usize::from(self.locations[location].accepting), edges.len()]);
            for edge in edges {
                digest.numbers(match edge.trigger {
                    Trigger::Letter(letter) => vec![letter.index()],
                    Trigger::Timeout { clock, at } => vec![clock, at as usize],
                });
                let bounds = edge.guard.iter().map(|(clock, allowed)| (*clock, allowed.ticks().into_inner()));
                digest.numbers(
                    bounds.flat_map(|(clock, (first, last))| [clock, first as usize, last as usize]),
                );
                digest.numbers(edge.reset);
                if !self.counters.is_empty() {
                    let amounts = edge.add.iter().map(|&(at, amount)| [at, amount.cast_unsigned() as usize]);
                    digest.numbers(amounts.flatten());
                }
                digest.text(edge.output.as_deref());
                digest.numbers([numbering.number(edge.to) as usize]);
            }
        }
        digest.0.finalize().into()
    }

    /// A location's edges with renamed clocks, sorted as far as that keeps their meaning.
    fn sorted_edges(&self, outgoing: &Outgoing, location: usize, renamed: &[usize]) -> Vec<Edge> {
        crate::budget::spend(self.alphabet.names().len() + outgoing.from(location).len());
        let mut edges = Vec::new();
        for letter in self.alphabet.letters().map(Some).chain([None]) {
            let group = outgoing.on(location, letter).iter();
            let mut group: Vec<Edge> =
                group.map(|&at| self.edges[at].with_clocks(|clock| renamed[clock])).collect();
            sort_siblings(&mut group, self.clocks.len());
            edges.append(&mut group);
        }
        edges
    }
}

fn orders(clocks: usize) -> Vec<Vec<usize>> {
    if clocks > MAX_PERMUTED_CLOCKS {
        return vec![(0..clocks).collect()];
    }
    (0..clocks).fold(vec![Vec::new()], |orders, clock| {
        let inserted = |order: &Vec<usize>, at: usize| [&order[..at], &[clock], &order[at..]].concat();
        orders.iter().flat_map(|order| (0..=clock).map(|at| inserted(order, at))).collect()
    })
}

/// Writes lists and texts so that no two series of them give the same bytes.
struct Writer(Sha256);

impl Writer {
    fn numbers(&mut self, numbers: impl IntoIterator<Item = usize>) {
        numbers.into_iter().for_each(|number| self.0.update((number as u64).to_le_bytes()));
        self.0.update(u64::MAX.to_le_bytes());
    }

    fn text(&mut self, text: Option<&str>) {
        self.numbers(text.map(str::len));
        self.0.update(text.unwrap_or_default());
    }
}
