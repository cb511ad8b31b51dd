//! What the samples of a line predict at any clock value.

use std::cell::OnceCell;

use super::graph::{Graph, Label, Line};

const RISK_INSIDE_A_GUARD: f64 = 0.05;
const RISK_BETWEEN_REJECTIONS: f64 = 0.14;
const RISK_UNEXPLORED: f64 = 0.4;

const MOST_TABULATED: u32 = 128;

#[derive(Clone, Copy)]
pub(super) struct Outlook {
    pub label: Option<Label>,
    /// Whether the hypothesis has nothing to say here yet.
    pub novel: bool,
    /// A rough chance that the label is wrong.
    pub risk: f64,
}

/// A line's outlooks from clock value 0, kept until it changes: they are read thousands of times a query.
/// A link elsewhere can outdate a risk, which only steers, but never a label.
#[derive(Default)]
pub(super) struct Table(OnceCell<Box<[Outlook]>>);

impl Graph {
    /// An estimate, with each table half as long as the longest can be.
    pub fn table_bytes(&self) -> usize {
        let longest = (self.ceiling / 2).min(MOST_TABULATED) as usize;
        self.locations.len() * self.letters().len() * longest / 2 * size_of::<Outlook>()
    }

    #[inline]
    pub fn outlook(&self, line: Line, clock: u32) -> Outlook {
        let table = self.at(line.0).tables[line.1.index()].0.get_or_init(|| self.tabulate(line));
        if clock >= MOST_TABULATED && table.len() == MOST_TABULATED as usize {
            return self.work_out(line, clock);
        }
        table[(clock as usize).min(table.len() - 1)]
    }

    #[cold]
    fn tabulate(&self, line: Line) -> Box<[Outlook]> {
        let length = self.samples(line).last().map_or(1, |last| last.clock + 2);
        (0..length.min(MOST_TABULATED)).map(|clock| self.work_out(line, clock)).collect()
    }

    #[inline(never)]
    fn work_out(&self, line: Line, clock: u32) -> Outlook {
        let samples = self.samples(line);
        let (upto, above) = samples.split_at(samples.partition_point(|sample| sample.clock <= clock));
        let Some(lower) = upto.iter().rfind(|sample| sample.clock == clock || !sample.is_point()) else {
            return Outlook { label: None, novel: false, risk: RISK_UNEXPLORED };
        };
        let risk = match above.iter().find(|upper| !upper.is_point()) {
            _ if lower.novel => 1.0,
            _ if lower.clock == clock => lower.risk,
            Some(upper) if lower.label != upper.label && !self.agree(lower, upper) => 0.5,
            Some(upper) if lower.label.is_some() => {
                (lower.risk.min(upper.risk) + RISK_INSIDE_A_GUARD).min(1.0)
            }
            Some(_) => RISK_BETWEEN_REJECTIONS,
            None => RISK_UNEXPLORED,
        };
        Outlook { label: lower.label, novel: lower.novel, risk }
    }

    #[inline]
    pub fn label(&self, line: Line, clock: u32) -> Option<Label> {
        self.outlook(line, clock).label
    }

    pub fn risk(&self, line: Line, clock: u32) -> f64 {
        self.outlook(line, clock).risk
    }

    pub fn is_novel(&self, line: Line, clock: u32) -> bool {
        self.outlook(line, clock).novel
    }
}
