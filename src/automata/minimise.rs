//! Hopcroft's partition refinement. Refining round by round would take 2K rounds over the ticks.

use super::graph::Numbering;
use super::table::Table;
use crate::budget::{self, Memory};

/// The minimal automaton, with its reachable states numbered breadth first.
pub(super) fn minimise(table: &Table) -> Table {
    let states = table.accepting.len();
    // The table, its two lists of sources and the result, and then the partition.
    let per_state = 4 * size_of::<u32>() + 2 * size_of::<Block>();
    let _memory = Memory::of(table.bytes() + 3 * size_of_val(&table.next[..]) + states * per_state);
    let sources = Sources::of(table);
    let mut partition = Partition::whole(states);
    (0..states as u32)
        .filter(|&state| table.accepting[state as usize])
        .for_each(|state| partition.mark(state));
    partition.split();

    // A split numbers its smaller part last, so going through the new blocks is Hopcroft's worklist.
    let mut splitter = Vec::new();
    let mut block = 1;
    while block < partition.blocks.len() {
        let Block { start, end, .. } = partition.blocks[block];
        splitter.clear();
        splitter.extend_from_slice(&partition.members[start..end]);
        for symbol in 0..table.width {
            for &state in &splitter {
                sources
                    .entering(state as usize * table.width + symbol)
                    .iter()
                    .for_each(|&from| partition.mark(from));
            }
            partition.split();
        }
        block += 1;
    }
    quotient(table, &partition)
}

fn quotient(table: &Table, partition: &Partition) -> Table {
    let mut blocks = Numbering::from(partition.block_of[0]);
    let next = Vec::with_capacity(partition.blocks.len() * table.width);
    let mut minimal = Table { width: table.width, next, accepting: Vec::new() };
    while let Some(block) = blocks.visit() {
        let state = partition.members[partition.blocks[block as usize].start];
        minimal.accepting.push(table.accepting[state as usize]);
        minimal
            .next
            .extend(table.row(state).iter().map(|&next| blocks.number(partition.block_of[next as usize])));
    }
    minimal
}

/// The transitions backwards, grouped by target and symbol.
struct Sources {
    starts: Vec<u32>,
    states: Vec<u32>,
}

impl Sources {
    fn of(table: &Table) -> Self {
        let group = |cell: usize| {
            budget::spend(1);
            table.next[cell] as usize * table.width + cell % table.width
        };
        let mut starts = vec![0; table.next.len() + 1];
        (0..table.next.len()).for_each(|cell| starts[group(cell)] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut states = vec![0; table.next.len()];
        for cell in 0..table.next.len() {
            starts[group(cell)] -= 1;
            states[starts[group(cell)] as usize] = (cell / table.width) as u32;
        }
        Self { starts, states }
    }

    fn entering(&self, group: usize) -> &[u32] {
        budget::spend(1);
        &self.states[self.starts[group] as usize..self.starts[group + 1] as usize]
    }
}

/// `members[start..end]`, of which the first `marked` are marked.
#[derive(Clone, Copy)]
struct Block {
    start: usize,
    end: usize,
    marked: usize,
}

struct Partition {
    members: Vec<u32>,
    place_of: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    touched: Vec<usize>,
}

impl Partition {
    fn whole(states: usize) -> Self {
        Self {
            members: (0..states as u32).collect(),
            place_of: (0..states as u32).collect(),
            block_of: vec![0; states],
            blocks: vec![Block { start: 0, end: states, marked: 0 }],
            touched: Vec::new(),
        }
    }

    /// A state is marked at most once between splits, as it has one successor per symbol.
    fn mark(&mut self, state: u32) {
        budget::spend(1);
        let number = self.block_of[state as usize] as usize;
        let block = &mut self.blocks[number];
        if block.marked == 0 {
            self.touched.push(number);
        }
        let (place, front) = (self.place_of[state as usize] as usize, block.start + block.marked);
        block.marked += 1;
        self.members.swap(place, front);
        self.place_of[self.members[place] as usize] = place as u32;
        self.place_of[state as usize] = front as u32;
    }

    fn split(&mut self) {
        while let Some(number) = self.touched.pop() {
            let Block { start, end, marked } = self.blocks[number];
            self.blocks[number].marked = 0;
            if start + marked == end {
                continue;
            }
            let mut parts = [(start, start + marked), (start + marked, end)];
            parts.sort_by_key(|(start, end)| end - start);
            let [smaller, larger] = parts.map(|(start, end)| Block { start, end, marked: 0 });
            for &state in &self.members[smaller.start..smaller.end] {
                self.block_of[state as usize] = self.blocks.len() as u32;
            }
            self.blocks[number] = larger;
            self.blocks.push(smaller);
        }
    }
}
