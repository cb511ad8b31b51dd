//! The one way to the system: cache, replay, votes, contradictions and limits.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::answers::Answers;
use super::bounds::Bounds;
use super::class::{Class, Conflict, Contradiction, Fault, Node, PrefixTree, Stop};
use super::history::Stored;
use super::teacher::{Interruption, Query};
use super::votes::{Reading, Tally};
use crate::budget::{self, Exhausted, Memory};

/// Each slip that is seen stands for many that were not, so only a few are tolerated.
const TOLERATED_SLIPS: u32 = 2;

/// About how many copies of a word exist while it is being asked.
const COPIES: usize = 3;

type Step<T, C> = Result<T, Stop<<C as Class>::Failure>>;

type Tried<Answer> = Result<Result<Answer, String>, Interruption>;

pub(crate) struct Oracle<'a, C: Class> {
    pub settings: &'a C::Settings,
    pub bounds: Bounds,
    pub class: C,
    pub history: Stored<C>,
    pub answers: Answers<C>,
    /// Distinct words answered, the history's included.
    pub queries: u64,
    /// Runs so far, replayed or new. Unlike `queries`, it grows the same way in a replay.
    pub runs: usize,
    /// Answers that a second and third run outvoted.
    pub slips: u32,
    /// The words whose votes were not all alike.
    pub outvoted: u32,
    /// Whether the system has been seen to give an answer after each event.
    pub per_event: bool,
    /// Whether a limit of the settings has ended the run.
    pub has_reached_a_limit: bool,
    last_slip: Option<Dispute<C::Seen>>,
    /// The answer to a word that has just been tried, until it is taken in.
    tried: Option<(Node, C::Answer)>,
    shared: Rc<Shared<'a, C>>,
    /// What the history and the class take.
    memory: Memory,
    /// The bytes of the largest answer so far.
    largest_answer: usize,
}

/// What the budget's heartbeat needs, since that may come at any depth of the learner's work.
struct Shared<'a, C: Class> {
    teacher: RefCell<&'a mut C::Teacher<'a>>,
    cache_hits: Cell<u64>,
}

/// A prefix on which runs disagree.
#[derive(Clone)]
struct Dispute<Seen> {
    prefix: Node,
    suspects: [Node; 2],
    /// What each run showed there.
    seen: Vec<Seen>,
}

impl<'a, C: Class> Oracle<'a, C> {
    pub fn new(
        settings: &'a C::Settings,
        history: impl Into<Stored<C>>,
        teacher: &'a mut C::Teacher<'a>,
    ) -> Self {
        let history = history.into();
        Self {
            settings,
            bounds: C::bounds(settings),
            class: C::default(),
            queries: history.queries(),
            history,
            answers: Answers::default(),
            runs: 0,
            slips: 0,
            outvoted: 0,
            per_event: C::needs_every_event(settings),
            has_reached_a_limit: false,
            last_slip: None,
            tried: None,
            shared: Rc::new(Shared { teacher: RefCell::new(teacher), cache_hits: Cell::new(0) }),
            memory: Memory::default(),
            largest_answer: 0,
        }
    }

    /// Does a run's work within its budget, which is the memory limit and the teacher's heartbeat.
    pub fn within_budget<T>(
        mut self,
        work: impl FnOnce(&mut Self) -> Result<T, C::Failure>,
    ) -> Result<T, C::Failure> {
        let shared = self.shared.clone();
        let heartbeat = || C::heartbeat(*shared.teacher.borrow_mut(), shared.cache_hits.get());
        let outcome = budget::within(C::limits(self.settings).memory_bytes, &heartbeat, || {
            self.count_memory();
            work(&mut self)
        });
        outcome.unwrap_or_else(|exhausted| Err(C::failure(self.fault_of(exhausted))))
    }

    /// Calls one of the teacher's methods.
    pub(super) fn call<T>(&self, method: impl FnOnce(&mut C::Teacher<'a>) -> T) -> T {
        budget::suspended(|| method(*self.shared.teacher.borrow_mut()))
    }

    /// Tells the teacher how far a round of tests has got.
    pub fn report_tests(&self, passed: u64, planned: u64) {
        self.call(|teacher| C::tested(teacher, passed, planned));
    }

    /// Makes attempts until one ends without an overturned answer. Only a few slips are tolerated, so
    /// there are only a few attempts.
    pub fn with_restarts<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Step<T, C>,
    ) -> Result<T, C::Failure> {
        loop {
            match attempt(self) {
                Ok(result) => return Ok(result),
                Err(Stop::Failed(failure)) => return Err(failure),
                Err(Stop::Restart) => {}
            }
        }
    }

    fn limit_reached(&mut self, detail: String) -> Fault {
        self.has_reached_a_limit = true;
        Fault::LimitReached(detail)
    }

    fn count_memory(&mut self) {
        self.memory.set(self.history.bytes() + self.class.bytes());
    }

    fn fault_of(&mut self, exhausted: Exhausted) -> Fault {
        let megabytes = C::limits(self.settings).memory_bytes.div_ceil(1 << 20);
        match exhausted {
            Exhausted::Interrupted(why) => Fault::Interrupted(why),
            Exhausted::Memory => {
                self.limit_reached(format!("the limit on memory ({megabytes} MB) was reached"))
            }
        }
    }

    /// Ends the run if its budget is exhausted.
    pub fn check_budget(&mut self) -> Step<(), C> {
        budget::check().map_err(|exhausted| self.fault_of(exhausted).stop::<C>())
    }

    /// Sees to it that each of these words has an answer. Those that have none yet go out together.
    pub fn settle(&mut self, nodes: &[Node]) -> Step<(), C> {
        let mut listed = FxHashSet::default();
        let mut unknown = nodes.to_vec();
        let mut sent = 0;
        unknown.retain(|&node| self.answers.seen(node).is_none() && listed.insert(node));
        while !unknown.is_empty() {
            let wave = self.longest_of(&unknown);
            sent += wave.len();
            for (node, reading) in wave.iter().zip(self.poll(&wave)?) {
                self.absorb(*node, reading)?;
            }
            unknown.retain(|&node| self.answers.seen(node).is_none());
        }
        self.shared.cache_hits.update(|hits| hits + nodes.len().saturating_sub(sent) as u64);
        Ok(())
    }

    /// As [`Oracle::settle`] for one word that learning can do without. `try_run` gives its first run. The inner error
    /// says why the word is too much for the bounds or for the system.
    pub fn try_to_settle(
        &mut self,
        node: Node,
        try_run: impl FnOnce(&mut C::Teacher<'a>, &Query<Vec<C::Event>>) -> Tried<C::Answer>,
    ) -> Step<Result<(), String>, C> {
        let word = self.answers.words().word(node);
        let is_new = self.answers.seen(node).is_none() && !self.history.has_word(&word);
        if is_new && self.queries < C::limits(self.settings).queries {
            self.check_budget()?;
            let query = Query { word, repeat: false };
            let answer = match self.bounds.check(query.word.iter().map(C::delay)) {
                Ok(()) => self.call(|teacher| try_run(teacher, &query)),
                Err(bound) => Ok(Err(bound)),
            };
            match answer.map_err(|why| Fault::Interrupted(why).stop::<C>())? {
                Ok(answer) => (self.tried, self.queries) = (Some((node, answer)), self.queries + 1),
                Err(cause) => return Ok(Err(cause)),
            }
        }
        self.settle(&[node]).map(Ok)
    }

    /// One more run of a word, in the order of a [`Reading`]. It is not compared with what is known.
    pub fn run_once_more(&mut self, node: Node) -> Step<Vec<C::Seen>, C> {
        Ok(self.run(&[node])?.remove(0))
    }

    /// As [`Oracle::run_once_more`] for several words together, which need not be distinct.
    pub fn run_each_once_more(&mut self, nodes: &[Node]) -> Step<Vec<Vec<C::Seen>>, C> {
        self.run(nodes)
    }

    /// Where answers come for each event, a word's run answers its prefixes too.
    fn longest_of(&self, nodes: &[Node]) -> Vec<Node> {
        let mut prefixes = FxHashSet::default();
        if self.per_event && nodes.len() > 1 {
            for &node in nodes {
                let above = self.answers.words().lineage(node).skip(1);
                prefixes.extend(above.take_while(|&prefix| self.answers.seen(prefix).is_none()));
            }
        }
        nodes.iter().copied().filter(|node| !prefixes.contains(node)).collect()
    }

    /// Asks distinct, known words again, apart from any that the bounds no longer allow. If an answer
    /// has changed and stays so, it is overturned.
    pub fn ask_again(&mut self, nodes: &[Node]) -> Step<(), C> {
        let is_within_bounds =
            |&node: &Node| self.bounds.check(self.answers.words().word(node).iter().map(C::delay)).is_ok();
        let nodes: Vec<Node> = nodes.iter().copied().filter(is_within_bounds).collect();
        for (&node, reading) in nodes.iter().zip(self.poll(&nodes)?) {
            let Some(mut dispute) = self.dispute(node, &reading) else { continue };
            self.count_slip(&dispute)?;
            let again = self.poll(&[node])?.remove(0);
            self.add_to_dispute(&mut dispute, node, &again);
            self.refuse_if_never_repeated(&dispute)?;
            if self.dispute(node, &again).is_some() {
                self.record(node, &again);
                return Err(Stop::Restart);
            }
        }
        Ok(())
    }

    /// Takes in a new reading. If it contradicts an earlier one, both words are asked again.
    fn absorb(&mut self, node: Node, mut reading: Reading<C::Seen>) -> Step<(), C> {
        while let Some(mut dispute) = self.dispute(node, &reading) {
            let earlier = dispute.suspects[1];
            reading = self.poll(&[node])?.remove(0);
            let earlier_reading = self.poll(&[earlier])?.remove(0);
            self.add_to_dispute(&mut dispute, node, &reading);
            self.add_to_dispute(&mut dispute, earlier, &earlier_reading);
            self.refuse_if_never_repeated(&dispute)?;
            let stands = self.dispute(node, &reading).is_some_and(|again| again.prefix == dispute.prefix);
            if stands && self.dispute(earlier, &earlier_reading).is_none() {
                return Err(self.nondeterministic(&dispute, Conflict::Stood));
            }
            self.count_slip(&dispute)?;
            if stands {
                self.record(earlier, &earlier_reading);
                self.record(node, &reading);
                return Err(Stop::Restart);
            }
        }
        self.record(node, &reading);
        Ok(())
    }

    /// The answers of a reading, each with its word.
    fn read(&self, node: Node, reading: &Reading<C::Seen>) -> impl Iterator<Item = (Node, C::Seen)> {
        let prefixes = std::iter::successors(Some(node), |&node| self.answers.words().parent(node));
        prefixes.zip(reading).filter_map(|(prefix, seen)| Some((prefix, (*seen)?)))
    }

    fn record(&mut self, node: Node, reading: &Reading<C::Seen>) {
        let answers: Vec<_> = self.read(node, reading).collect();
        answers.into_iter().rev().for_each(|(prefix, seen)| self.answers.decide(prefix, seen, node));
    }

    /// The shortest prefix on which a reading contradicts what is known.
    fn dispute(&self, node: Node, reading: &Reading<C::Seen>) -> Option<Dispute<C::Seen>> {
        let differing = self.read(node, reading).filter_map(|(prefix, seen)| {
            self.answers.seen(prefix).filter(|&known| known != seen).map(|known| (prefix, known, seen))
        });
        let (prefix, known, seen) = differing.last()?;
        Some(Dispute { prefix, suspects: [node, self.answers.source(prefix)], seen: vec![known, seen] })
    }

    fn add_to_dispute(&self, dispute: &mut Dispute<C::Seen>, node: Node, reading: &Reading<C::Seen>) {
        let there = self.read(node, reading).find(|&(prefix, _)| prefix == dispute.prefix);
        dispute.seen.extend(there.map(|(_, seen)| seen));
    }

    fn refuse_if_never_repeated(&self, dispute: &Dispute<C::Seen>) -> Step<(), C> {
        if dispute.seen.len() > 2 && distinct(&dispute.seen).len() == dispute.seen.len() {
            return Err(self.nondeterministic(dispute, Conflict::NeverRepeats));
        }
        Ok(())
    }

    fn count_slip(&mut self, dispute: &Dispute<C::Seen>) -> Step<(), C> {
        self.slips += 1;
        self.last_slip = Some(dispute.clone());
        if self.slips > TOLERATED_SLIPS {
            return Err(self.nondeterministic(dispute, Conflict::TooOften));
        }
        Ok(())
    }

    /// Ends the run if the system has ever been caught giving a wrong answer.
    pub fn refuse_if_slipped(&self, conflict: Conflict) -> Step<(), C> {
        self.last_slip.as_ref().map_or(Ok(()), |slip| Err(self.nondeterministic(slip, conflict)))
    }

    fn nondeterministic(&self, dispute: &Dispute<C::Seen>, conflict: Conflict) -> Stop<C::Failure> {
        let words = self.answers.words();
        let suspects = distinct(&dispute.suspects).into_iter().map(|node| words.word(node)).collect();
        let (word, seen) = (words.word(dispute.prefix), distinct(&dispute.seen));
        Stop::Failed(
            self.class.nondeterministic(self.settings, Contradiction { word, suspects, seen, conflict }),
        )
    }

    /// Runs each word until one answer to it has the majority of the votes.
    fn poll(&mut self, nodes: &[Node]) -> Step<Vec<Reading<C::Seen>>, C> {
        let every_event = C::needs_every_event(self.settings);
        let mut tallies = vec![Tally::new(C::votes(self.settings)); nodes.len()];
        let mut open: Vec<usize> = (0..nodes.len()).collect();
        while !open.is_empty() {
            let wave: Vec<Node> = open.iter().map(|&at| nodes[at]).collect();
            for (&at, run) in std::mem::take(&mut open).iter().zip(self.run(&wave)?) {
                let tally = &mut tallies[at];
                tally.add(run);
                let Some(back) = tally.undecided(every_event) else { continue };
                if tally.is_hopeless() {
                    let prefix = self.answers.words().lineage(nodes[at]).nth(back).unwrap_or(nodes[at]);
                    let dispute =
                        Dispute { prefix, suspects: [nodes[at]; 2], seen: tally.at(back).collect() };
                    return Err(self.nondeterministic(&dispute, Conflict::NeverRepeats));
                }
                open.push(at);
            }
        }
        self.outvoted += tallies.iter().filter(|tally| tally.is_split()).count() as u32;
        Ok(tallies.iter().map(Tally::reading).collect())
    }

    /// One run of each word. Answers are large until they have been read, so only as many words go out together as
    /// the free memory has ample room for.
    fn run(&mut self, mut nodes: &[Node]) -> Step<Vec<Vec<C::Seen>>, C> {
        let (mut runs, mut memory) = (Vec::with_capacity(nodes.len()), Memory::default());
        while !nodes.is_empty() {
            self.check_budget()?;
            let (mut room, mut count) = (budget::free_bytes() / 4, 0);
            for &node in nodes {
                let events = self.answers.words().lineage(node).count();
                room = room.saturating_sub(self.largest_answer + COPIES * events * size_of::<C::Event>());
                if room == 0 && count > 0 {
                    break;
                }
                count += 1;
                // What was seen is kept here, in a tally and in a reading.
                memory.add(COPIES * (32 + events * size_of::<C::Seen>()));
            }
            runs.extend(self.run_together(&nodes[..count])?);
            nodes = &nodes[count..];
        }
        Ok(runs)
    }

    /// A stored run of each word where the history has any left, else the teacher's.
    fn run_together(&mut self, nodes: &[Node]) -> Step<Vec<Vec<C::Seen>>, C> {
        let limit = C::limits(self.settings).queries;
        let (mut replayed, mut queries) = (Vec::with_capacity(nodes.len()), Vec::new());
        let mut over_limit = false;
        self.runs += nodes.len();
        for &node in nodes {
            let word = self.answers.words().word(node);
            let tried = self.tried.take_if(|tried| tried.0 == node).map(|tried| Some(tried.1));
            let stored = tried.or_else(|| self.history.replay(&word));
            let repeat = stored.is_some() || self.answers.was_run(node);
            self.answers.mark_run(node);
            match stored.flatten() {
                Some(answer) => replayed.push(Some((word, answer))),
                None if !repeat && self.queries >= limit => over_limit = true,
                None => {
                    // The bounds may have shrunk since a word's first run, and a contradiction must still be settled.
                    if !repeat {
                        self.bounds
                            .check(word.iter().map(C::delay))
                            .map_err(|detail| self.limit_reached(detail).stop::<C>())?;
                    }
                    self.queries += u64::from(!repeat);
                    queries.push(Query { word, repeat });
                    replayed.push(None);
                }
            }
        }
        let fresh = match queries.is_empty() {
            true => Vec::new(),
            false => self
                .call(|teacher| C::run(teacher, &queries))
                .map_err(|why| Fault::Interrupted(why).stop::<C>())?,
        };
        if fresh.len() != queries.len() {
            let detail = format!("{} words got {} answers", queries.len(), fresh.len());
            return Err(Fault::InvalidAnswer(detail).stop::<C>());
        }
        if over_limit {
            return Err(self
                .limit_reached(format!("the limit on queries ({limit}) was reached"))
                .stop::<C>());
        }
        let mut fresh = queries.into_iter().map(|query| query.word).zip(fresh);
        let runs = replayed.into_iter().filter_map(|stored| stored.or_else(|| fresh.next()));
        let read = |(word, answer): (Vec<C::Event>, C::Answer)| {
            self.largest_answer = self.largest_answer.max(C::answer_bytes(&answer));
            self.per_event |= C::is_per_event(&answer);
            let seen = self.class.read(self.settings, &word, answer).map_err(Stop::Failed);
            self.count_memory();
            seen
        };
        runs.map(read).collect()
    }
}

fn distinct<T: Copy + Eq>(items: &[T]) -> Vec<T> {
    let is_first = |&(at, item): &(usize, &T)| !items[..at].contains(item);
    items.iter().enumerate().filter(is_first).map(|(_, item)| *item).collect()
}
