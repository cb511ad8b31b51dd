//! The prefix tree that holds the words of a system with integer resets.
//!
//! Almost all of those words lie on the *grid*, which means that their delays are whole numbers of *ticks* of half a
//! unit. Such a delay is stored as its number, and any other as its position in a list.

use rustc_hash::FxHashMap;

use crate::budget;
use crate::learn::driver::{Node, PrefixTree, ROOT};
use crate::time::{Delay, Event, Step, Word};

/// A step with at least this many ticks stands for an entry in the list of unusual delays.
const UNUSUAL: u32 = 1 << 30;

pub(crate) struct Trie {
    links: Vec<Link>,
    children: FxHashMap<(Node, Step), Node>,
    /// The delays that are off the grid, or too long for it.
    unusual: Vec<Delay>,
    unusual_numbers: FxHashMap<Delay, u32>,
}

/// `ROOT` is no node's child or sibling, so in those fields it stands for none.
#[derive(Clone, Copy)]
struct Link {
    parent: Node,
    step: Step,
    last_child: Node,
    older_sibling: Node,
}

impl Default for Trie {
    fn default() -> Self {
        let step = Step::new(0, crate::time::Letter::at(0));
        let (children, unusual, unusual_numbers) = Default::default();
        Self {
            links: vec![Link { parent: ROOT, step, last_child: ROOT, older_sibling: ROOT }],
            children,
            unusual,
            unusual_numbers,
        }
    }
}

impl Trie {
    pub fn child(&self, node: Node, step: Step) -> Option<Node> {
        budget::spend(1);
        self.children.get(&(node, step)).copied()
    }

    pub fn find(&self, node: Node, steps: impl IntoIterator<Item = Step>) -> Option<Node> {
        steps.into_iter().try_fold(node, |node, step| self.child(node, step))
    }

    pub fn extend(&mut self, node: Node, steps: impl IntoIterator<Item = Step>) -> Node {
        steps.into_iter().fold(node, |parent, step| {
            budget::spend(1);
            *self.children.entry((parent, step)).or_insert_with(|| {
                let child = self.links.len() as Node;
                let older_sibling = std::mem::replace(&mut self.links[parent as usize].last_child, child);
                self.links.push(Link { parent, step, last_child: ROOT, older_sibling });
                child
            })
        })
    }

    /// The position of an unusual delay. Of equal delays such as 0.25 and 1/4, the latest spelling is kept, because a
    /// word is asked right after it is inserted.
    fn number(&mut self, delay: &Delay) -> u32 {
        let number = *self.unusual_numbers.entry(delay.clone()).or_insert(self.unusual.len() as u32);
        match self.unusual.get_mut(number as usize) {
            Some(known) => *known = delay.clone(),
            None => self.unusual.push(delay.clone()),
        }
        number
    }

    /// The last step of a word, if it has one and that lies on the grid.
    pub fn last_step(&self, node: Node) -> Option<Step> {
        budget::spend(1);
        Some(self.links[node as usize].step).filter(|step| node != ROOT && step.ticks < UNUSUAL)
    }

    pub fn is_on_grid(&self, node: Node) -> bool {
        self.lineage(node).all(|prefix| self.last_step(prefix).is_some())
    }

    /// The extensions by one step on the grid, newest first.
    pub fn children(&self, node: Node) -> impl Iterator<Item = (Step, Node)> {
        let first = self.links[node as usize].last_child;
        std::iter::successors(Some(first), |&child| Some(self.links[child as usize].older_sibling))
            .take_while(|&child| child != ROOT)
            .filter_map(|child| Some((self.last_step(child)?, child)))
    }

    /// A word that lies on the grid, in ticks.
    pub fn steps(&self, node: Node) -> Vec<Step> {
        let mut steps: Vec<Step> = self.lineage(node).map(|node| self.links[node as usize].step).collect();
        steps.reverse();
        steps
    }
}

impl PrefixTree for Trie {
    type Event = Event;
    type Table<T: Clone + Default + PartialEq> = Vec<T>;
    type List = Vec<Node>;

    fn len(&self) -> usize {
        self.links.len()
    }

    fn bytes(&self) -> usize {
        // A list may have doubled, and while a hash table doubles it takes over three times the room of its entries.
        let per_word = 2 * size_of::<Link>() + 7 * size_of::<((Node, Step), Node)>() / 2;
        self.links.len() * per_word + self.unusual.len() * 200
    }

    fn find_word(&self, word: &[Event]) -> Option<Node> {
        word.iter().try_fold(ROOT, |node, event| {
            let unusual = || Some(Step::new(UNUSUAL + self.unusual_numbers.get(&event.delay)?, event.letter));
            self.child(node, usual(event).or_else(unusual)?)
        })
    }

    fn insert(&mut self, word: &[Event]) -> Node {
        word.iter().fold(ROOT, |node, event| {
            let step =
                usual(event).unwrap_or_else(|| Step::new(UNUSUAL + self.number(&event.delay), event.letter));
            self.extend(node, [step])
        })
    }

    fn parent(&self, node: Node) -> Option<Node> {
        (node != ROOT).then(|| self.links[node as usize].parent)
    }

    fn word(&self, node: Node) -> Word {
        let event = |step: Step| match step.ticks.checked_sub(UNUSUAL) {
            Some(number) => Event { delay: self.unusual[number as usize].clone(), letter: step.letter },
            None => step.event(),
        };
        self.steps(node).into_iter().map(event).collect()
    }
}

fn usual(event: &Event) -> Option<Step> {
    Step::of(event).filter(|step| step.ticks < UNUSUAL)
}
