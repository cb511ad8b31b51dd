//! How well the answers to the extensions of one word fit a target in the hypothesis.
//!
//! The measure is a likelihood ratio: how much likelier these answers are if the word leads to that target than
//! if it leads to a location of which nothing is known. A prediction that fails lowers the ratio but does not
//! make it 0, because the hypothesis may be wrong further on. The ratio is 0 if the word is *apart* from the
//! target, which means that one suffix has been asked after both and got opposite answers.

use std::cell::RefCell;

use super::hypothesis::Hypothesis;
use super::ids::{Label, Row, Target, Ticks};
use super::location::Prediction;
use super::tuning::Tuning;
use crate::learn::driver::{Node, PrefixTree};
use crate::learn::integer::answers::Answers;
use crate::time::{Letter, Step};

/// The ratio of a target that is certain.
pub(super) const CERTAIN: f64 = 1e12;
/// The ratio that a target earns for having the word's own verdict, which half of all locations would have.
pub(super) const RATIO_OF_OWN_VERDICT: f64 = 2.0;

/// The known extensions of one word, as a tree.
pub(super) struct Evidence<'a> {
    answers: &'a Answers,
    /// The word itself comes first.
    extensions: Vec<Extension>,
    /// Hundreds of targets are weighed against one tree, so the buffers are kept.
    buffers: RefCell<Buffers>,
}

/// The position of the word itself. It is no extension's child or sibling, so there it stands for none.
const WORD: usize = 0;

struct Extension {
    word: Node,
    last_step: Step,
    verdict: Option<bool>,
    /// The chance of that verdict in a location of which nothing is known.
    chance: f64,
    first_child: usize,
    last_child: usize,
    next_sibling: usize,
}

impl Extension {
    fn new(word: Node, last_step: Step, verdict: Option<bool>, chance: f64) -> Self {
        Self { word, last_step, verdict, chance, first_child: WORD, last_child: WORD, next_sibling: WORD }
    }
}

#[derive(Default)]
struct Buffers {
    /// The extensions that have been run, in breadth-first order.
    queue: Vec<(usize, Run)>,
    /// The transitions that have been credited with a right prediction.
    credited: Vec<Option<Transition>>,
    /// The rows that have been charged with a wrong prediction.
    charged: Vec<Option<Row>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Transition {
    Guard(Row, Option<Label>),
    /// Where the target is the sink, each first step counts as a transition of its own.
    FromSink(Step),
}

/// The run of one extension from the target that is being weighed.
#[derive(Clone, Copy)]
struct Run {
    target: Target,
    /// The same extension of the target's access word, if the tree has it.
    counterpart: Option<Node>,
    /// The chance that the hypothesis has gone wrong on the way.
    risk: f64,
    riskiest_step: Option<(f64, Row)>,
    last_transition: Option<Transition>,
}

impl<'a> Evidence<'a> {
    /// Collects the shortest extensions of a word, and the paths to the latest of the `refutations`.
    pub fn gather(word: Node, refutations: &[Node], answers: &'a Answers, tuning: &Tuning) -> Self {
        let mut evidence = Self { answers, extensions: Vec::with_capacity(32), buffers: RefCell::default() };
        evidence.extensions.push(Extension::new(
            word,
            Step::new(0, Letter::at(0)),
            answers.verdict(word),
            0.5,
        ));
        let mut parent = WORD;
        while let Some(extension) = evidence.extensions.get(parent) {
            let room = tuning.most_extensions + 1 - evidence.extensions.len();
            for (step, child) in answers.words().children(extension.word).take(room) {
                evidence.add(parent, step, child, tuning);
            }
            parent += 1;
        }
        for &refutation in refutations.iter().rev().take(tuning.most_refutations) {
            let path: Vec<Node> =
                answers.words().lineage(refutation).take_while(|&node| node != word).collect();
            path.into_iter().rev().try_fold(WORD, |parent, node| {
                let known = evidence.children(parent).find(|&child| evidence.extensions[child].word == node);
                known.or_else(|| Some(evidence.add(parent, answers.words().last_step(node)?, node, tuning)))
            });
        }
        evidence
    }

    fn add(&mut self, parent: usize, step: Step, word: Node, tuning: &Tuning) -> usize {
        let (before, verdict, at) =
            (&self.extensions[parent], self.answers.verdict(word), self.extensions.len());
        let acceptance = match before.verdict {
            Some(true) => tuning.accepted_after_accepted,
            Some(false) if parent != WORD => {
                let earlier = tuning.accepted_after_rejected.min(1.0 - before.chance);
                tuning.least_acceptance.max(earlier * tuning.acceptance_decay)
            }
            _ => tuning.accepted_after_rejected,
        };
        let chance = if verdict == Some(true) { acceptance } else { 1.0 - acceptance };
        match std::mem::replace(&mut self.extensions[parent].last_child, at) {
            WORD => self.extensions[parent].first_child = at,
            sibling => self.extensions[sibling].next_sibling = at,
        }
        self.extensions.push(Extension::new(word, step, verdict, chance));
        at
    }

    fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        let first = self.extensions[parent].first_child;
        std::iter::successors(Some(first), |&at| Some(self.extensions[at].next_sibling))
            .take_while(|&at| at != WORD)
    }

    /// The proper extensions that are known to be accepted.
    pub fn accepted(&self) -> impl Iterator<Item = Node> {
        let accepted = self.extensions[1..].iter().filter(|extension| extension.verdict == Some(true));
        accepted.map(|extension| extension.word)
    }

    /// The likelihood ratio for the claim that the word, followed by a `delay`, leads to `target`. Extensions that
    /// begin within the delay are left out. To save time, the result is 0 as soon as it falls below `cutoff`.
    pub fn likelihood_ratio(
        &self,
        target: Target,
        delay: Ticks,
        cutoff: f64,
        hypothesis: &Hypothesis,
    ) -> f64 {
        let mut ratio = match self.extensions[WORD].verdict {
            Some(verdict) if verdict != hypothesis.is_accepting(target) => return 0.0,
            Some(_) => RATIO_OF_OWN_VERDICT,
            None => 1.0,
        };
        let since_arrival = target.map_or(0, |target| target.clock - hypothesis[target.location].arrival);
        let counterpart = target.map(|target| hypothesis[target.location].access_word);
        let Buffers { queue, credited, charged } = &mut *self.buffers.borrow_mut();
        queue.clear();
        credited.clear();
        charged.clear();
        queue
            .push((WORD, Run { target, counterpart, risk: 0.0, riskiest_step: None, last_transition: None }));
        let mut next = 0;
        while let Some(&(parent, before)) = queue.get(next) {
            let (delay, since_arrival) = if parent == WORD { (delay, since_arrival) } else { (0, 0) };
            for child in self.children(parent) {
                let Extension { last_step, verdict, chance, .. } = self.extensions[child];
                let Some(ticks) = last_step.ticks.checked_sub(delay) else { continue };
                let step = Step::new(ticks, last_step.letter);
                let mut run = before.after(step, since_arrival, hypothesis, self.answers);
                let known = run.counterpart.and_then(|counterpart| self.answers.verdict(counterpart));
                match verdict {
                    None => {}
                    Some(verdict) if known == Some(!verdict) || (target.is_none() && verdict) => return 0.0,
                    Some(verdict) if known.is_none() && hypothesis.is_accepting(run.target) != verdict => {
                        // One fault in the hypothesis explains every wrong prediction that passes through it.
                        if insert(charged, run.riskiest_step.map(|(_, row)| row)) {
                            ratio *= run.risk;
                        }
                        if ratio < cutoff {
                            return 0.0;
                        }
                        continue;
                    }
                    Some(_) => {
                        let likelihood = if known.is_some() { 1.0 } else { 1.0 - run.risk * (1.0 - chance) };
                        if known.is_none() {
                            run.risk *= chance / likelihood;
                        }
                        // Words that end in the same transition tend to agree anyway, so it counts once.
                        if insert(credited, run.last_transition) {
                            ratio *= likelihood / chance;
                        }
                    }
                }
                queue.push((child, run));
            }
            next += 1;
        }
        ratio.min(CERTAIN)
    }
}

/// Adds an item to a short list that serves as a set, and says whether it was new.
fn insert<Item: PartialEq>(set: &mut Vec<Item>, item: Item) -> bool {
    let is_new = !set.iter().rev().any(|known| *known == item);
    set.extend(is_new.then_some(item));
    is_new
}

impl Run {
    /// The run after one more step. The counterpart must wait `extra_delay` longer to reach the same clock value.
    fn after(self, step: Step, extra_delay: Ticks, hypothesis: &Hypothesis, answers: &Answers) -> Self {
        let delayed = Step::new(step.ticks + extra_delay, step.letter);
        let counterpart = self.counterpart.and_then(|word| answers.words().child(word, delayed));
        let Some(cell) = hypothesis.cell_of(self.target, step) else {
            let last_transition = self.last_transition.or(Some(Transition::FromSink(step)));
            return Self { counterpart, last_transition, ..self };
        };
        let Prediction { label, risk, .. } = hypothesis.predict(cell);
        Self {
            target: hypothesis.enter(label, cell.clock),
            counterpart,
            risk: self.risk + risk - self.risk * risk,
            riskiest_step: self
                .riskiest_step
                .filter(|(highest, _)| *highest > risk)
                .or(Some((risk, cell.row))),
            last_transition: Some(Transition::Guard(cell.row, label)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::driver::ROOT;
    use crate::learn::integer::symbolic::fixtures::{A, Q0, hypothesis, with_oracle};

    #[test]
    fn a_wrong_prediction_lowers_the_ratio_and_only_apartness_makes_it_zero() {
        with_oracle(
            |word| word.len() == 2,
            |oracle| {
                let word = oracle.answers.extend(ROOT, [Step::new(0, A)]);
                let extension = oracle.answers.extend(word, [Step::new(3, A)]);
                oracle.ask_node(extension).ok().unwrap();
                let ratio = |label, answers: &Answers| {
                    let hypothesis = hypothesis(&[(0, true)], &[(Q0, 0, label)]);
                    let evidence = Evidence::gather(word, &[], answers, &Tuning::default());
                    evidence.likelihood_ratio(Some(Q0.at(0)), 0, 0.0, &hypothesis)
                };
                let self_loop = Some(Label::keeping(Q0));
                assert!(ratio(self_loop, &oracle.answers) > 1.0);
                assert!((0.1..1.0).contains(&ratio(None, &oracle.answers)));
                oracle.ask(&[Step::new(3, A)]).ok().unwrap();
                assert_eq!(ratio(self_loop, &oracle.answers), 0.0);
            },
        );
    }
}
