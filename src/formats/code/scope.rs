//! What the declared names stand for.
//!
//! Every clock and channel has a number, and the elements of an array have consecutive ones.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::tokens::Token;
use crate::formats::Fault;
use crate::formats::process::Budget;

pub const MAX_NAMES: usize = 200_000;
pub const MAX_NAME_BYTES: usize = 4096;
const MAX_DIMENSIONS: usize = 8;
/// In one array, and in all arrays of constants together.
const MAX_ELEMENTS: usize = 1_000_000;

/// The integers from `first` to `last`.
#[derive(Debug, Clone, Copy)]
pub struct Range {
    pub first: i32,
    pub last: i32,
}

impl Range {
    pub fn size(self) -> usize {
        (i64::from(self.last) - i64::from(self.first) + 1).try_into().unwrap_or(0)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Constant,
    Clock,
    Channel,
}

/// A constant, a clock or a channel, or an array of them.
#[derive(Debug, Clone)]
pub struct Object {
    pub kind: Kind,
    /// The number of its first element.
    pub number: usize,
    /// The indices in each dimension.
    pub ranges: Rc<[Range]>,
}

impl Object {
    /// `None` if this is no array, or has no such index.
    pub fn element(&self, index: i32) -> Option<Self> {
        let (outer, inner) = self.ranges.split_first()?;
        let offset = Range { first: outer.first, last: index }
            .size()
            .checked_sub(1)
            .filter(|_| index <= outer.last)?;
        Some(Self { kind: self.kind, number: self.number + offset * elements(inner), ranges: inner.into() })
    }
}

fn elements(ranges: &[Range]) -> usize {
    ranges.iter().fold(1, |product, range| product.saturating_mul(range.size()))
}

#[derive(Debug, Clone)]
pub enum Meaning {
    Integer(i32),
    Object(Object),
    /// A type of integers, with its bounds if it has any.
    Type(Option<Range>),
    /// What the name is instead, to follow "`name` is". It matters only if the name is used.
    Unsupported(Rc<str>),
}

/// A declaration of a clock or a channel, or of an array of them.
pub struct Declared {
    pub identifier: String,
    pub line: usize,
    pub object: Object,
    /// How many blocks enclose the one that it is in.
    pub depth: usize,
    /// The directions, of `!` and `?`, in which an enabled edge on this channel may stop time.
    pub urgent_directions: &'static [&'static str],
}

#[derive(Default)]
pub struct Scope {
    /// A name in a later block hides the same name in an earlier one.
    blocks: Vec<BTreeMap<String, Meaning>>,
    constants: Vec<i32>,
    declared: Vec<Declared>,
    pub budget: Budget,
    /// Whether `1 <= x < 3` bounds `x` on both sides, as it does in TChecker.
    pub chains_comparisons: bool,
}

impl Scope {
    pub fn open_block(&mut self) {
        self.blocks.push(BTreeMap::new());
    }

    pub fn close_block(&mut self) {
        self.blocks.pop();
    }

    pub fn define(&mut self, name: Token<'_>, meaning: Meaning) -> Result<(), Fault> {
        Fault::check(name.line, name.text.len(), MAX_NAME_BYTES, "bytes in a declared name")?;
        let names = self.blocks.iter().map(BTreeMap::len).sum::<usize>().max(self.declared.len());
        Fault::check(name.line, names, MAX_NAMES, "declared names")?;
        let twice =
            || Meaning::Unsupported(format!("declared twice, the second time on line {}", name.line).into());
        if let Some(block) = self.blocks.last_mut() {
            block.entry(name.text.to_owned()).and_modify(|earlier| *earlier = twice()).or_insert(meaning);
        }
        Ok(())
    }

    pub fn knows(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub fn is_channel(&self, name: &str) -> bool {
        matches!(self.find(name), Some(Meaning::Object(Object { kind: Kind::Channel, .. })))
    }

    fn find(&self, name: &str) -> Option<&Meaning> {
        self.blocks.iter().rev().find_map(|block| block.get(name))
    }

    /// Never [`Meaning::Unsupported`], which is a fault.
    pub fn meaning(&self, name: Token<'_>) -> Result<Meaning, Fault> {
        let owner = name.text.split('.').next().unwrap_or_default();
        match (self.find(name.text), self.find(owner)) {
            (Some(Meaning::Unsupported(what)), _) => Err(name.fault(format!("`{}` is {what}", name.text))),
            (Some(meaning), _) => Ok(meaning.clone()),
            (None, Some(_)) => {
                Err(name.fault(format!("`{owner}` is used as a structure, which is not supported")))
            }
            (None, None) => Err(name.fault(format!("`{:.100}` is not declared", name.text))),
        }
    }

    pub fn check_shape(name: Token<'_>, ranges: &[Range]) -> Result<usize, Fault> {
        Fault::check(name.line, ranges.len(), MAX_DIMENSIONS, "dimensions in an array")?;
        Fault::check(name.line, elements(ranges), MAX_ELEMENTS, "elements in an array")?;
        if elements(ranges) == 0 {
            Err(name.fault("an array needs at least one element"))
        } else {
            Ok(elements(ranges))
        }
    }

    /// Makes a new clock or channel, or an array of them.
    pub fn create(
        &mut self,
        name: Token<'_>,
        kind: Kind,
        ranges: &[Range],
        urgent_directions: &'static [&'static str],
    ) -> Result<Meaning, Fault> {
        Self::check_shape(name, ranges)?;
        let number =
            self.declared.last().map_or(0, |last| last.object.number + elements(&last.object.ranges));
        let object = Object { kind, number, ranges: ranges.into() };
        let (identifier, depth) = (name.text.to_owned(), self.blocks.len() - 1);
        self.declared.push(Declared {
            identifier,
            line: name.line,
            object: object.clone(),
            depth,
            urgent_directions,
        });
        Ok(Meaning::Object(object))
    }

    /// Makes a constant, or an array of them. There is a value for each element.
    pub fn create_constants(
        &mut self,
        name: Token<'_>,
        ranges: &[Range],
        values: &[i32],
    ) -> Result<Meaning, Fault> {
        if let ([], [value]) = (ranges, values) {
            return Ok(Meaning::Integer(*value));
        }
        let number = self.constants.len();
        Fault::check(name.line, number + values.len(), MAX_ELEMENTS, "constants in arrays")?;
        self.constants.extend(values);
        Ok(Meaning::Object(Object { kind: Kind::Constant, number, ranges: ranges.into() }))
    }

    pub fn constant(&self, number: usize) -> i32 {
        self.constants[number]
    }

    /// The clocks or channels that are no arrays, and whose names are not hidden.
    pub fn visible(&self, kind: Kind) -> impl Iterator<Item = &Declared> {
        let is_visible = move |declared: &&Declared| {
            matches!(self.find(&declared.identifier), Some(Meaning::Object(found))
                if found.kind == kind && found.number == declared.object.number && found.ranges.is_empty())
        };
        self.declared.iter().filter(is_visible)
    }

    pub fn declaration(&self, number: usize) -> &Declared {
        &self.declared[self.declared.partition_point(|declared| declared.object.number <= number) - 1]
    }

    /// `x`, or `lane[2]` for an element of an array.
    pub fn identifier(&self, number: usize) -> String {
        let Declared { identifier, object, .. } = self.declaration(number);
        let indices = object.ranges.iter().enumerate().map(|(at, range)| {
            let offset = (number - object.number) / elements(&object.ranges[at + 1..]) % range.size();
            format!("[{}]", i64::from(range.first) + offset as i64)
        });
        indices.fold(identifier.clone(), |name, index| name + &index)
    }
}
