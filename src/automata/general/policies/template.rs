//! What a policy is written with: choices, measurements of the model, transitions and sentences.

use std::ops::Range;

use super::fitting::Candidate;
use crate::automata::general::{Automaton, Counter, Edge, Observe, Simulator, Trigger};
use crate::automata::{Interval, State};
use crate::time::{Delay, Input, Letter, MAX_INPUTS};

/// The two clocks that every template has.
pub(super) const X: usize = 0;
pub(super) const Y: usize = 1;

/// No policy has more.
const MOST_LETTERS: usize = 3;
const MOST_TIMES: usize = 4;

/// What is read from the model once, for all policies.
pub(super) struct Measures<'a> {
    simulator: &'a Simulator<'a>,
    /// Those that do anything, each with the lengths of the runs of equal outputs in a burst of it.
    letters: Vec<(Letter, Vec<u32>)>,
    times: Vec<u32>,
    /// No count can be higher.
    most: usize,
}

impl<'a> Measures<'a> {
    /// `None` if no policy can fit.
    pub fn of(simulator: &'a Simulator<'a>) -> Option<Self> {
        let model = simulator.automaton();
        let acting = model.edges.iter().filter(|edge| {
            edge.to != edge.from || edge.output.is_some() || !edge.reset.is_empty() || !edge.add.is_empty()
        });
        let letters = distinct(acting.filter_map(Edge::letter));
        let constants = model.constants(|_| true).into_iter().take(model.clocks.len()).flatten();
        let windows = model.counters.iter().filter_map(|counter| counter.window);
        let mut times = distinct(constants.chain(windows).filter(|&time| time > 0));
        (letters.len() <= MOST_LETTERS && times.len() <= MOST_TIMES).then_some(())?;
        if model.whole_delays {
            // A guard "at most c" then ends at c + 1.
            let later: Vec<u32> =
                times.iter().map(|time| time + 1).filter(|time| !times.contains(time)).collect();
            times.extend(later);
        }
        let counted = model.counters.iter().map(|counter| counter.max as usize).sum::<usize>();
        let most = (counted + model.locations.len() + 2).min(MAX_INPUTS);
        let burst = |letter| {
            let (mut run, input) = (simulator.begin(), Input { delay: Delay::ZERO, letter: Some(letter) });
            let outputs = (0..most).map(|_| Some(run.step(&input).ok()?.reaction.output));
            Some((letter, run_lengths(&outputs.collect::<Option<Vec<_>>>()?)))
        };
        Some(Self { simulator, letters: letters.into_iter().map(burst).collect::<Option<_>>()?, times, most })
    }
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<std::collections::BTreeSet<T>>().into_iter().collect()
}

fn run_lengths<T: PartialEq>(items: &[T]) -> Vec<u32> {
    items.chunk_by(T::eq).map(|run| run.len() as u32).collect()
}

/// One combination of a policy's choices: for each, the option taken and how many there are.
#[derive(Default)]
pub(super) struct Choices(Vec<(usize, usize)>);

impl Choices {
    /// Moves to the next combination, if there is one.
    pub fn advance(&mut self) -> bool {
        while self.0.pop_if(|(taken, options)| *taken + 1 >= *options).is_some() {}
        self.0.last_mut().map(|(taken, _)| *taken += 1).is_some()
    }
}

/// A transition of a template. It stays in its location unless it is told where to go.
pub(super) struct Rule {
    edge: Edge,
    is_possible: bool,
}

impl Rule {
    pub fn between(&mut self, variable: usize, Range { start, end }: Range<u32>) -> &mut Self {
        self.within(variable, (2 * end).checked_sub(1).and_then(|last| Interval::from_ticks(2 * start, last)))
    }

    pub fn below(&mut self, variable: usize, value: u32) -> &mut Self {
        self.between(variable, 0..value)
    }

    pub fn at_least(&mut self, variable: usize, value: u32) -> &mut Self {
        self.within(variable, Interval::from_ticks(2 * value, u32::MAX))
    }

    fn within(&mut self, variable: usize, values: Option<Interval>) -> &mut Self {
        self.is_possible &= values.is_some();
        let guard = &mut self.edge.guard;
        guard.extend(values.filter(|values| *values != Interval::ALL).map(|values| (variable, values)));
        self
    }

    /// The output is a *role*, which stands for whatever the model puts out there.
    pub fn gives(&mut self, role: &str) -> &mut Self {
        self.edge.output = Some(role.to_owned());
        self
    }

    pub fn reset(&mut self, variables: impl IntoIterator<Item = usize>) -> &mut Self {
        self.edge.reset.extend(variables);
        self
    }

    pub fn add(&mut self, counter: usize, amount: i32) -> &mut Self {
        self.edge.add.push((counter, amount));
        self
    }

    pub fn to(&mut self, location: usize) -> &mut Self {
        self.edge.to = location;
        self
    }
}

/// A policy with one combination of its choices. It starts in location 0.
pub(super) struct Template<'a> {
    measures: &'a Measures<'a>,
    choices: &'a mut Choices,
    chosen: usize,
    free_letters: Vec<Letter>,
    counters: Vec<Counter>,
    rules: Vec<Rule>,
    text: Vec<String>,
    values: Vec<(&'static str, String)>,
    different: Vec<[&'static str; 2]>,
}

impl<'a> Template<'a> {
    pub fn new(measures: &'a Measures<'a>, choices: &'a mut Choices) -> Self {
        let free_letters = measures.letters.iter().map(|(letter, _)| *letter).collect();
        let (counters, rules, text, values, different) = Default::default();
        Self { measures, choices, chosen: 0, free_letters, counters, rules, text, values, different }
    }

    fn model(&self) -> &'a Automaton {
        self.measures.simulator.automaton()
    }

    pub fn one_of<T: Copy>(&mut self, options: &[T]) -> Option<T> {
        if self.chosen == self.choices.0.len() {
            self.choices.0.push((0, options.len()));
        }
        self.chosen += 1;
        options.get(self.choices.0[self.chosen - 1].0).copied()
    }

    /// Chooses whether a variant applies.
    pub fn maybe(&mut self) -> bool {
        self.one_of(&[false, true]) == Some(true)
    }

    /// Chooses a letter that has no role yet. Sentences refer to it, as to any value, by its key in braces.
    pub fn letter(&mut self, key: &'static str) -> Option<Letter> {
        let letter = self.one_of(&self.free_letters.clone())?;
        self.free_letters.retain(|free| *free != letter);
        self.values.push((key, format!("`{}`", self.model().alphabet.name(letter))));
        Some(letter)
    }

    pub fn optional_letter(&mut self, key: &'static str) -> Option<Letter> {
        if !self.free_letters.is_empty() && self.maybe() { self.letter(key) } else { None }
    }

    /// Chooses one of the model's times.
    pub fn time(&mut self, key: &'static str) -> Option<u32> {
        let time = self.one_of(&self.measures.times)?;
        self.values.push((key, self.model().time_in_words(time.into())));
        Some(time)
    }

    pub fn optional_time(&mut self, key: &'static str) -> Option<u32> {
        if self.maybe() { self.time(key) } else { None }
    }

    pub fn count(&mut self, key: &'static str, count: u32) -> u32 {
        self.values.push((key, count.to_string()));
        count
    }

    /// The lengths of the runs of equal outputs in a long burst of the letter at the start.
    pub fn burst(&self, letter: Letter) -> &'a [u32] {
        let mut letters = self.measures.letters.iter();
        letters.find(|(other, _)| *other == letter).map_or(&[], |(_, lengths)| lengths)
    }

    /// The same for the timeouts in many periods of silence, after a first letter if there is one.
    pub fn silence(&self, letter: Option<Letter>, period: u32) -> Option<Vec<u32>> {
        let mut run = self.measures.simulator.begin();
        run.step(&Input { delay: Delay::ZERO, letter }).ok()?;
        let delay = Delay::whole(u64::from(period) * self.measures.most as u64);
        let timeouts = run.step(&Input { delay, letter: None }).ok()?.reaction.timeouts;
        Some(run_lengths(&timeouts.iter().map(|timeout| &timeout.output).collect::<Vec<_>>()))
    }

    /// 1, and whatever else the model adds to a counter or takes from one.
    pub fn amounts(&self) -> Vec<u32> {
        let added = self.model().edges.iter().flat_map(|edge| &edge.add);
        distinct(added.map(|(_, amount)| amount.unsigned_abs()).chain([1]))
    }

    /// Declares a counter, and gives its position among the variables.
    pub fn counter(&mut self, max: u32, window: Option<u32>) -> usize {
        self.counters.push(Counter { name: format!("n{}", self.counters.len()), max, window });
        Y + self.counters.len()
    }

    pub fn on(&mut self, from: usize, letter: Letter) -> &mut Rule {
        self.rule(from, Trigger::Letter(letter))
    }

    /// The latest rule for a letter, for a variant to change.
    pub fn last_on(&mut self, from: usize, letter: Letter) -> Option<&mut Rule> {
        self.rules.iter_mut().rfind(|rule| (rule.edge.from, rule.edge.letter()) == (from, Some(letter)))
    }

    pub fn after(&mut self, from: usize, clock: usize, at: u32) -> &mut Rule {
        self.rule(from, Trigger::Timeout { clock, at })
    }

    fn rule(&mut self, from: usize, trigger: Trigger) -> &mut Rule {
        let (guard, reset, add, output) = Default::default();
        let edge = Edge { from, trigger, guard, reset, add, output, to: from };
        self.rules.push_mut(Rule { edge, is_possible: true })
    }

    /// Adds to the description. It must name every value and every role, so that no two policies read alike.
    pub fn say(&mut self, text: impl Into<String>) {
        self.text.push(text.into());
    }

    /// Without a difference between these two roles, the policy would say nothing about the model.
    pub fn must_differ(&mut self, roles: [&'static str; 2]) {
        self.different.push(roles);
    }

    /// `None` if a letter was given no role.
    pub fn finish(self) -> Option<Candidate> {
        self.free_letters.is_empty().then_some(())?;
        let alphabet = self.model().alphabet.clone();
        let Self { counters, rules, text, values, different, .. } = self;
        let possible = rules.iter().filter(|rule| rule.is_possible);
        // Renaming nothing puts the guards and updates in order.
        let edges: Vec<Edge> = possible.map(|rule| rule.edge.with_clocks(|same| same)).collect();
        let last = edges.iter().map(|edge| edge.from.max(edge.to)).max()?;
        let locations = (0..=last).map(|at| State { name: at.to_string(), accepting: false }).collect();
        let clocks = ["x", "y"].map(str::to_owned).to_vec();
        let automaton = Automaton::assemble(alphabet, Observe::Outputs, clocks, locations, 0, edges);
        Some(Candidate {
            automaton: automaton.with_counters(counters),
            text: text.join(" "),
            values,
            different,
        })
    }
}
