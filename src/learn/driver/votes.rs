//! Counting what the runs of one word showed, event by event, so that a long word is not lost to a
//! slip in each of its runs.

/// What a word's runs agree on: for the word itself first, then for each shorter prefix.
pub(super) type Reading<Seen> = Vec<Option<Seen>>;

/// The runs of one word, each in the order of a [`Reading`].
#[derive(Clone)]
pub(super) struct Tally<Seen> {
    runs: Vec<Vec<Seen>>,
    majority: usize,
}

impl<Seen: Copy + Eq> Tally<Seen> {
    pub fn new(votes: u32) -> Self {
        Self { runs: Vec::new(), majority: votes as usize / 2 + 1 }
    }

    pub fn add(&mut self, run: Vec<Seen>) {
        self.runs.push(run);
    }

    /// What each run showed this many events before the word's end.
    pub fn at(&self, back: usize) -> impl Iterator<Item = Seen> + Clone {
        self.runs.iter().filter_map(move |run| run.get(back).copied())
    }

    fn winner(&self, back: usize) -> Option<Seen> {
        self.at(back).find(|&seen| self.at(back).filter(|&other| other == seen).count() >= self.majority)
    }

    fn length(&self) -> usize {
        self.runs.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// The earliest event that needs a majority and has none, counted from the word's end.
    pub fn undecided(&self, needs_every_event: bool) -> Option<usize> {
        let needed = if needs_every_event { self.length() } else { 1 };
        (0..needed).rev().find(|&back| self.winner(back).is_none())
    }

    /// Two verdicts always give a majority within the votes. Outputs can split further, so they get
    /// twice as many runs.
    pub fn is_hopeless(&self) -> bool {
        self.runs.len() >= 4 * self.majority - 2
    }

    pub fn is_split(&self) -> bool {
        self.runs.windows(2).any(|pair| pair[0].iter().zip(&pair[1]).any(|(one, other)| one != other))
    }

    pub fn reading(&self) -> Reading<Seen> {
        (0..self.length()).map(|back| self.winner(back)).collect()
    }
}
