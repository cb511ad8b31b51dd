//! The changes that one sample suggests for a machine.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::super::grid::Time;
use super::super::trace::Output;
use super::bounds::Bounds;
use super::decision_tree::{Action, DecisionTree, Node};
use super::fitting::{Fitting, MAX_ACTIONS, Point};
use super::machine::{Configuration, Machine, Timer};
use super::score::{Kind, Sample, Score};
use super::tuning;

/// A sample, by its position, and where the machine is when its event comes.
type Arrival = (usize, Configuration);

/// A location's new timer, and what its timeout does.
pub(super) type TimeoutChange = (u8, Option<Timer>, Action);

pub(super) enum Change {
    Tree { location: u8, letter: u16, tree: DecisionTree },
    Timeout(TimeoutChange),
}

/// Costs are counted in this many parts of an error, so that the price of a test need not be whole.
const PARTS: i32 = 8;

pub(super) struct Proposals<'a> {
    machine: &'a Machine,
    score: &'a Score,
    bounds: &'a Bounds,
    rng: &'a mut ChaCha8Rng,
    index: usize,
    sample: Sample,
    /// Where the machine is when the sample's event comes.
    at: Configuration,
}

impl<'a> Proposals<'a> {
    pub fn at(
        index: usize,
        machine: &'a Machine,
        score: &'a Score,
        bounds: &'a Bounds,
        rng: &'a mut ChaCha8Rng,
    ) -> Self {
        let sample = score.samples[index];
        let at = machine.wait(&score.before[index], sample.since, sample.time).at;
        Self { machine, score, bounds, rng, index, sample, at }
    }

    /// One change, of a kind that is drawn at random. `price` is what a test costs.
    pub fn draw(mut self, tries_silent_timeouts: bool, price: f64) -> Option<Change> {
        let is_silent = tries_silent_timeouts && self.rng.random_bool(tuning::SILENT_TIMEOUTS);
        let is_timer = self.rng.random_bool(tuning::TIMERS[usize::from(self.sample.kind != Kind::Timeout)]);
        match self.sample.kind {
            _ if is_silent => self.silent_timeout().map(Change::Timeout),
            Kind::Letter(letter) if !is_timer => {
                let is_fitted = self.rng.random_bool(tuning::FITTED_TREES);
                let tree =
                    if is_fitted { self.fitted_tree(letter, price) } else { self.varied_tree(letter) }?;
                Some(Change::Tree { location: self.at.location, letter, tree })
            }
            Kind::Timeout if !is_timer => self.timeout_action().map(Change::Timeout),
            _ => Some(Change::Timeout(self.timer())),
        }
    }

    fn value(&self, clock: usize) -> Time {
        self.sample.time - self.at.resets[clock]
    }

    /// The action with the output that the system gave.
    fn as_seen(&self, action: Action) -> Action {
        let output = if self.sample.output == Output::UNKNOWN { action.output } else { self.sample.output };
        Action { output, ..action }
    }

    /// The action with another target, other resets, both, or neither.
    fn vary(&mut self, mut action: Action) -> Action {
        let kind = self.rng.random_range(0..8);
        if kind < 5 {
            action.target = self.rng.random_range(0..self.machine.locations.len()) as u8;
        }
        match kind {
            2..5 => action.resets = self.rng.random_range(0..1 << self.machine.clocks),
            5..7 => action.resets ^= 1 << self.rng.random_range(0..self.machine.clocks),
            _ => {}
        }
        action
    }

    /// Either the sample's output or another target or resets.
    fn mend(&mut self, action: Action) -> Action {
        let seen = self.as_seen(action);
        if seen != action && self.rng.random_bool(0.3) { seen } else { self.vary(action) }
    }

    fn outlook(&self, &(index, at): &Arrival, action: Action) -> i32 {
        self.score.outlook(self.machine, index, at.after(action, self.score.samples[index].time))
    }

    /// The targets and resets after which the traces of these samples go on best. Each further sample is tried
    /// only with the better half of them.
    fn likely_actions(&mut self, arrivals: &[Arrival], count: usize) -> Vec<Action> {
        let (output, ways) = (self.sample.output, 1 << self.machine.clocks);
        let all = (0..self.machine.locations.len() as u8)
            .flat_map(|target| (0..ways).map(move |resets| Action { output, target, resets }));
        // Chance breaks ties, and keeps the search from proposing the same again.
        let noise = PARTS * 3 / 2;
        let mut costs: Vec<(i32, Action)> =
            all.map(|action| (self.rng.random_range(0..noise), action)).collect();
        for arrival in arrivals {
            costs.iter_mut().for_each(|(cost, action)| *cost += PARTS * self.outlook(arrival, *action));
            costs.sort_unstable_by_key(|&(cost, _)| cost);
            costs.truncate((costs.len() / 2).max(count));
        }
        costs.into_iter().take(count).map(|(_, action)| action).collect()
    }

    /// The letter's tree with one random change on the sample's path.
    fn varied_tree(&mut self, letter: u16) -> Option<DecisionTree> {
        let (tree, time) =
            (&self.machine.location(self.at.location).rows[usize::from(letter)], self.sample.time);
        let (action, depth) = (tree.action(&self.at.resets, time), tree.path(&self.at.resets, time).count());
        let inner = tree.path(&self.at.resets, time).nth(self.rng.random_range(0..(depth - 1).max(1)))?;
        let leaf = tree.path(&self.at.resets, time).last()?;
        let clock = self.rng.random_range(0..self.machine.clocks);
        let with_node = |at: usize, node: Node| {
            let mut tree = tree.clone();
            *tree.node_mut(at) = node;
            tree
        };
        match (self.rng.random_range(0..11), tree.nodes()[inner]) {
            (5..8, _) => {
                let bound = self.bounds.draw(self.value(clock), self.rng);
                let place = if self.rng.random_bool(0.8) { leaf } else { inner };
                let varied = self.vary(action);
                let (old, new) = (tree.subtree(place), DecisionTree::leaf(self.as_seen(varied)));
                let (below, above) = if self.value(clock) > bound { (&old, &new) } else { (&new, &old) };
                tree.with_subtree(place, &DecisionTree::test(clock, bound, below, above)?)
            }
            (8, Node::Test { children, .. }) => {
                tree.with_subtree(inner, &tree.subtree((*children.choose(self.rng)?).into()))
            }
            (9.., Node::Test { clock: tested, bound, children }) => {
                let clock = if self.rng.random_bool(0.4) { clock } else { tested.into() };
                let bound = if self.rng.random_bool(0.8) {
                    self.bounds.draw(self.value(clock), self.rng)
                } else {
                    bound
                };
                Some(with_node(inner, Node::Test { clock: clock as u8, bound, children }))
            }
            _ => Some(with_node(leaf, Node::Leaf(self.mend(action)))),
        }
    }

    /// The letter's tree, with the part below one node on the sample's path fitted anew to its samples. It may
    /// use the actions that it has, and some that suit this sample.
    fn fitted_tree(&mut self, letter: u16, price: f64) -> Option<DecisionTree> {
        let (machine, score, location) = (self.machine, self.score, self.at.location);
        let tree = &machine.location(location).rows[usize::from(letter)];
        let path: Vec<usize> = tree.path(&self.at.resets, self.sample.time).collect();
        let depths = [0, self.rng.random_range(0..path.len()), path.len() - 1, path.len() - 1];
        let (leaf, depth) = (*path.last()?, *depths.choose(self.rng)?);
        let (mut arrivals, mut suspects) = (Vec::new(), Vec::new());
        for index in score.passing(location, letter) {
            let sample = &score.samples[index];
            let at = machine.wait(&score.before[index], sample.since, sample.time).at;
            let mut nodes = tree.path(&at.resets, sample.time);
            if at.location == location && nodes.nth(depth) == Some(path[depth]) {
                arrivals.push((index, at));
                let is_alike =
                    sample.output == self.sample.output && nodes.last().unwrap_or(path[depth]) == leaf;
                suspects.extend((is_alike && score.is_near_error(index)).then_some((index, at)));
            }
        }
        let mut tried = vec![(self.index, self.at)];
        tried.extend(suspects.sample(self.rng, tuning::SUSPECTS));
        let (old, own) = (tree.subtree(path[depth]), tree.action(&self.at.resets, self.sample.time));
        let likely = self.likely_actions(&tried, tuning::NEW_ACTIONS);
        let likely = likely.into_iter().map(|action| self.as_seen(Action { output: own.output, ..action }));
        let mut actions = Vec::new();
        for action in old.actions().chain(likely).chain([self.as_seen(own)]) {
            if !actions.contains(&action) && actions.len() < MAX_ACTIONS {
                actions.push(action);
            }
        }
        let preferred: Vec<Time> = old.bounds().collect();
        let values = self.at.resets.map(|reset| self.sample.time - reset);
        let near =
            values[..machine.clocks].iter().flat_map(|&value| self.bounds.around(value, self.rng)).flatten();
        let mut bounds = self.bounds.usual.clone();
        for bound in near.chain(old.bounds()) {
            bounds.binary_search(&bound).err().into_iter().for_each(|at| bounds.insert(at, bound));
        }
        let points: Vec<Point> =
            arrivals.iter().map(|arrival| self.point(arrival, &actions, &bounds)).collect();
        score.charge(200 + points.len() * (2 + 3 * machine.clocks));
        let price = (f64::from(PARTS) * price * self.rng.random_range(0.6..1.2)) as i32;
        let fitting = Fitting {
            actions: &actions,
            bounds: &bounds,
            preferred: &preferred,
            clocks: machine.clocks,
            price,
        };
        tree.with_subtree(path[depth], &fitting.best(&points, machine.clocks.min(2)).1)
    }

    fn point(&self, arrival: &Arrival, actions: &[Action], bounds: &[Time]) -> Point {
        let (sample, mut outlooks) = (&self.score.samples[arrival.0], [0; MAX_ACTIONS]);
        let mut costs = [0; MAX_ACTIONS];
        for (at, action) in actions.iter().enumerate() {
            let twin = actions[..at]
                .iter()
                .position(|other| (other.target, other.resets) == (action.target, action.resets));
            outlooks[at] = twin.map_or_else(|| self.outlook(arrival, *action), |twin| outlooks[twin]);
            costs[at] =
                PARTS * (outlooks[at] + sample.weight * i32::from(action.output.contradicts(sample.output)));
        }
        let rank = |reset: Time| bounds.partition_point(|&bound| bound < sample.time - reset) as u16;
        Point { ranks: arrival.1.resets.map(rank), costs }
    }

    /// A timer that is due at the sample if that is a timeout, and otherwise none.
    fn timer(&mut self) -> TimeoutChange {
        let (clock, action) =
            (self.rng.random_range(0..self.machine.clocks), self.machine.location(self.at.location).timeout);
        let timer = Timer { clock, age: self.value(clock), is_silent: false };
        let is_due = self.sample.kind == Kind::Timeout && self.bounds.is_whole(timer.age);
        (self.at.location, is_due.then_some(timer), if is_due { self.as_seen(action) } else { action })
    }

    /// Another action for the timeout that the sample is.
    fn timeout_action(&mut self) -> Option<TimeoutChange> {
        let location = self.machine.location(self.at.location);
        let action = match self.rng.random_ratio(1, 3) {
            true => self.likely_actions(&[(self.index, self.at)], 1).pop()?,
            false => self.mend(location.timeout),
        };
        Some((self.at.location, location.timer, action))
    }

    /// A new or changed silent timeout in the delay before the sample, or none.
    fn silent_timeout(&mut self) -> Option<TimeoutChange> {
        let before = self.score.before[self.index];
        let (number, location) = (before.location, self.machine.location(before.location));
        let clock = self.rng.random_range(0..self.machine.clocks);
        let silent = location.timer.filter(|timer| timer.is_silent);
        let kind = self.rng.random_range(0..6);
        if silent.is_some() && kind < 3 {
            return Some((number, silent.filter(|_| kind > 0), self.vary(location.timeout)));
        }
        // Guards that stand in for a silent timeout have its age as their bound.
        let (from, to) = (self.sample.since - before.resets[clock], self.sample.time - before.resets[clock]);
        let ages = location.rows.iter().flat_map(DecisionTree::bounds).map(|bound| bound + 1);
        let ages: Vec<Time> =
            ages.filter(|&age| self.bounds.is_whole(age) && (from..=to).contains(&age)).collect();
        let guarded = ages.choose(self.rng).copied().filter(|_| self.rng.random());
        let nudged = silent
            .filter(|_| kind == 3 && self.rng.random())
            .map(|timer| self.bounds.next_to(timer.age, self.rng));
        let age = nudged.or(guarded).or_else(|| self.bounds.draw_age(from, to, self.rng))?;
        let timer = Some(Timer { clock, age, is_silent: true });
        if silent.is_some() && kind == 3 {
            return Some((number, timer, location.timeout));
        }
        // Most such timeouts restart their clock, and many stay where they are.
        let target = if self.rng.random_ratio(1, 4) {
            number
        } else {
            self.rng.random_range(0..self.machine.locations.len()) as u8
        };
        let resets = self.rng.random_range(0..1 << self.machine.clocks)
            | u8::from(self.rng.random_ratio(2, 3)) << clock;
        Some((number, timer, Action { target, resets, ..location.timeout }))
    }
}
