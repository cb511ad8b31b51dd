//! The one way to the system: cache, replay, votes, contradictions and limits.

use rustc_hash::FxHashSet;

use super::answers::Answers;
use super::trie::{Node, ROOT};
use super::{Answer, Failure, History, Query, Settings, Teacher};
use crate::time::{Event, Step, describe};

/// Each slip that is seen stands for many that were not, so only a few are forgiven.
const FORGIVEN_SLIPS: u32 = 2;

/// Why a step of learning did not finish.
pub(super) enum Stop {
    Failed(Failure),
    /// An answer was overturned, so whatever was built on the answers must be built again.
    Restart,
}

impl<Cause: Into<Failure>> From<Cause> for Stop {
    fn from(cause: Cause) -> Self {
        Self::Failed(cause.into())
    }
}

/// The verdicts that a word's runs agree on: for the word itself first, then for each shorter prefix.
type Reading = Vec<Option<bool>>;

pub(super) struct Oracle<'a> {
    pub settings: &'a Settings,
    pub teacher: &'a mut dyn Teacher,
    pub history: History,
    pub answers: Answers,
    /// Distinct words answered, the history's included.
    pub queries: u64,
    /// Runs so far, replayed or new. Unlike `queries`, it grows the same way in a replay.
    pub runs: usize,
    /// Answers that a second and third run outvoted.
    pub slips: u32,
    /// Whether the system has been seen to give a verdict after each event.
    pub per_event: bool,
    /// The learner's share of the memory limit.
    pub learner_bytes: usize,
    cache_hits: u64,
}

impl<'a> Oracle<'a> {
    pub fn new(settings: &'a Settings, history: History, teacher: &'a mut dyn Teacher) -> Self {
        let (queries, answers) = (history.queries(), Answers::default());
        Self {
            settings,
            teacher,
            history,
            answers,
            queries,
            runs: 0,
            slips: 0,
            per_event: false,
            learner_bytes: 0,
            cache_hits: 0,
        }
    }

    /// Lets the teacher stop the run, and enforces the memory limit.
    pub fn heartbeat(&mut self) -> Result<(), Stop> {
        self.teacher.heartbeat(self.cache_hits)?;
        let limit = self.settings.limits.memory_bytes;
        if (self.answers.bytes() + self.history.bytes() + self.learner_bytes) as u64 > limit {
            let detail = format!("the limit on memory ({} MB) was reached", limit.div_ceil(1 << 20));
            return Err(Failure::LimitReached(detail).into());
        }
        Ok(())
    }

    pub fn ask(&mut self, steps: &[Step]) -> Result<bool, Stop> {
        let node = self.answers.extend(ROOT, steps.iter().copied());
        self.ask_node(node)
    }

    pub fn ask_word(&mut self, word: &[Event]) -> Result<bool, Stop> {
        let node = self.answers.insert(word);
        self.ask_node(node)
    }

    pub fn ask_node(&mut self, node: Node) -> Result<bool, Stop> {
        Ok(self.ask_nodes(&[node])?[0])
    }

    /// The verdicts on these words. Those that are not known yet go out together.
    pub fn ask_nodes(&mut self, nodes: &[Node]) -> Result<Vec<bool>, Stop> {
        let mut seen = FxHashSet::default();
        let mut unknown = nodes.to_vec();
        let mut sent = 0;
        unknown.retain(|&node| self.answers.verdict(node).is_none() && seen.insert(node));
        while !unknown.is_empty() {
            self.heartbeat()?;
            let wave = self.longest_of(&unknown);
            sent += wave.len();
            for (node, reading) in wave.iter().zip(self.poll(&wave)?) {
                self.absorb(*node, reading)?;
            }
            unknown.retain(|&node| self.answers.verdict(node).is_none());
        }
        self.cache_hits += nodes.len().saturating_sub(sent) as u64;
        Ok(nodes.iter().map(|&node| self.answers.verdict(node) == Some(true)).collect())
    }

    /// Where verdicts come for each event, a word's run answers its prefixes too.
    fn longest_of(&self, nodes: &[Node]) -> Vec<Node> {
        let mut prefixes = FxHashSet::default();
        if self.per_event && nodes.len() > 1 {
            for &node in nodes {
                let above = self.answers.words().lineage(node).skip(1);
                prefixes.extend(above.take_while(|&prefix| self.answers.verdict(prefix).is_none()));
            }
        }
        nodes.iter().copied().filter(|node| !prefixes.contains(node)).collect()
    }

    /// Asks known words again. If an answer has changed and stays so, `drift` says whether that ends
    /// the run or only overturns the answer.
    pub fn confirm(&mut self, nodes: &[Node], drift: bool) -> Result<(), Stop> {
        for (&node, reading) in nodes.iter().zip(self.poll(nodes)?) {
            let Some(disputed) = self.disputed(node, &reading) else { continue };
            let suspects = [node, self.answers.source(disputed)];
            self.forgive(disputed, suspects)?;
            let again = self.poll(&[node])?.remove(0);
            if let Some(disputed) = self.disputed(node, &again) {
                if drift {
                    return Err(self.nondeterministic(disputed, suspects, DRIFTED));
                }
                self.record(node, &again);
                return Err(Stop::Restart);
            }
        }
        Ok(())
    }

    /// Takes in a new reading. If it contradicts an earlier one, both words are asked again.
    fn absorb(&mut self, node: Node, mut reading: Reading) -> Result<(), Stop> {
        while let Some(disputed) = self.disputed(node, &reading) {
            let earlier = self.answers.source(disputed);
            reading = self.poll(&[node])?.remove(0);
            let stands = self.disputed(node, &reading) == Some(disputed);
            let earlier_reading = self.poll(&[earlier])?.remove(0);
            let overturned = self.disputed(earlier, &earlier_reading).is_some();
            if stands && !overturned {
                return Err(self.nondeterministic(disputed, [node, earlier], STOOD));
            }
            self.forgive(disputed, [node, earlier])?;
            if stands {
                self.record(node, &reading);
                return Err(Stop::Restart);
            }
        }
        self.record(node, &reading);
        Ok(())
    }

    fn forgive(&mut self, disputed: Node, suspects: [Node; 2]) -> Result<(), Stop> {
        self.slips += 1;
        if self.slips > FORGIVEN_SLIPS {
            return Err(self.nondeterministic(disputed, suspects, TOO_OFTEN));
        }
        Ok(())
    }

    fn nondeterministic(&self, disputed: Node, suspects: [Node; 2], how: &str) -> Stop {
        let words = self.answers.words();
        let word = words.word(disputed);
        let detail = format!(
            "the system both accepted and rejected {}, {how}. The likely cause is state that leaks between \
             words: check that each word starts from a fresh system, with its clock at 0, and start a new session \
             once it does. If the system only errs now and then, resume with more votes",
            describe(&word, &self.settings.alphabet)
        );
        let mut suspects = suspects.map(|node| words.word(node)).to_vec();
        suspects.dedup();
        Failure::Nondeterministic { word, suspects, detail }.into()
    }

    /// The verdicts of a reading, each with its word.
    fn read(&self, node: Node, reading: &Reading) -> impl Iterator<Item = (Node, bool)> {
        let prefixes = std::iter::successors(Some(node), |&node| self.answers.words().parent(node));
        prefixes.zip(reading).filter_map(|(prefix, verdict)| Some((prefix, (*verdict)?)))
    }

    /// The shortest prefix on which a reading contradicts what is known.
    fn disputed(&self, node: Node, reading: &Reading) -> Option<Node> {
        let differing = self
            .read(node, reading)
            .filter(|&(prefix, verdict)| self.answers.verdict(prefix) == Some(!verdict));
        differing.last().map(|(prefix, _)| prefix)
    }

    fn record(&mut self, node: Node, reading: &Reading) {
        let verdicts: Vec<_> = self.read(node, reading).collect();
        verdicts.into_iter().rev().for_each(|(prefix, verdict)| self.answers.decide(prefix, verdict, node));
    }

    /// Runs each word until one verdict on it has the majority of the votes.
    fn poll(&mut self, nodes: &[Node]) -> Result<Vec<Reading>, Stop> {
        let majority = self.settings.votes / 2 + 1;
        let decided =
            |tally: &[u32; 2]| tally.iter().position(|&count| count >= majority).map(|side| side == 1);
        let mut tallies = vec![vec![[0, 0]]; nodes.len()];
        let mut open: Vec<usize> = (0..nodes.len()).collect();
        while !open.is_empty() {
            let wave: Vec<Node> = open.iter().map(|&at| nodes[at]).collect();
            for (&at, answer) in open.iter().zip(self.run(&wave)?) {
                let verdicts = match &answer {
                    Answer::Verdict(verdict) => std::slice::from_ref(verdict),
                    Answer::PerEvent(verdicts) => verdicts,
                };
                let length = tallies[at].len().max(verdicts.len());
                tallies[at].resize(length, [0, 0]);
                tallies[at]
                    .iter_mut()
                    .zip(verdicts.iter().rev())
                    .for_each(|(tally, &side)| tally[usize::from(side)] += 1);
            }
            open.retain(|&at| decided(&tallies[at][0]).is_none());
        }
        Ok(tallies.iter().map(|tallies| tallies.iter().map(decided).collect()).collect())
    }

    /// One run of each word: a stored one where the history has any left, else the teacher's.
    fn run(&mut self, nodes: &[Node]) -> Result<Vec<Answer>, Stop> {
        let limit = self.settings.limits.queries;
        let mut answers = Vec::with_capacity(nodes.len());
        let (mut queries, mut lengths) = (Vec::new(), Vec::with_capacity(nodes.len()));
        let mut over_limit = false;
        self.runs += nodes.len();
        for &node in nodes {
            let word = self.answers.words().word(node);
            lengths.push(word.len());
            let stored = self.history.replay(&word);
            let repeat = stored.is_some() || self.answers.was_run(node);
            let answer = stored.flatten();
            if answer.is_none() && !repeat && self.queries >= limit {
                over_limit = true;
            } else if answer.is_none() {
                self.queries += u64::from(!repeat);
                queries.push(Query { word, repeat });
            }
            self.answers.mark_run(node);
            answers.push(answer);
        }
        let fresh = if queries.is_empty() { Vec::new() } else { self.teacher.membership(&queries)? };
        if fresh.len() != queries.len() {
            let detail = format!("{} words got {} answers", queries.len(), fresh.len());
            return Err(Failure::InvalidAnswer(detail).into());
        }
        if over_limit {
            return Err(Failure::LimitReached(format!("the limit on queries ({limit}) was reached")).into());
        }
        let mut fresh = fresh.into_iter();
        let answers: Vec<Answer> =
            answers.into_iter().filter_map(|stored| stored.or_else(|| fresh.next())).collect();
        for (answer, events) in answers.iter().zip(lengths) {
            if let Answer::PerEvent(verdicts) = answer {
                self.per_event = true;
                if verdicts.len() != events || events == 0 {
                    let detail =
                        format!("a word of {events} events got a list of {} verdicts", verdicts.len());
                    return Err(Failure::InvalidAnswer(detail).into());
                }
            }
        }
        Ok(answers)
    }
}

const STOOD: &str = "as the start of two words, and did so again when asked a second time";
const DRIFTED: &str = "and has kept to the later answer, so it may have changed since learning began";
const TOO_OFTEN: &str = "and it has contradicted itself several times before";
