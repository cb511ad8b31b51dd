//! Finding the outputs that a template's roles stand for, and checking that it is then equivalent to the model.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::Policy;
use crate::automata::general::evidence::by_zones;
use crate::automata::general::steering::Search;
use crate::automata::general::{Automaton, Simulator};
use crate::time::{Input, Reaction};

/// For all templates together, in guards tried, of which a million take about 50 ms.
const WORK: usize = 40_000_000;
const WORK_PER_COMPARISON: usize = WORK / 4;
/// A template is run beside the model for a few rounds, and for more while a role has not been seen.
const ROUNDS: std::ops::RangeInclusive<usize> = 2..=20;
const WORK_PER_ROUND: usize = 50_000;
const WORK_PER_COUNT: usize = 100;
/// A window of up to this many units is spelled out as clocks, for a model that has no counters.
const MOST_WINDOW_CLOCKS: u32 = 8;

/// A filled-in template. Its outputs are roles, and its text has keys and roles in braces.
pub(super) struct Candidate {
    pub automaton: Automaton,
    pub text: String,
    pub values: Vec<(&'static str, String)>,
    pub different: Vec<[&'static str; 2]>,
}

/// What the model puts out in each role, which may be nothing.
type Outputs = BTreeMap<String, Option<String>>;

pub(super) struct Fitting<'a> {
    simulator: &'a Simulator<'a>,
    work: usize,
}

impl<'a> Fitting<'a> {
    pub fn to(simulator: &'a Simulator<'a>) -> Self {
        Self { simulator, work: 0 }
    }

    pub fn fit(&mut self, Candidate { mut automaton, text, values, different }: Candidate) -> Option<Policy> {
        let outputs = self.outputs(&automaton)?;
        different.iter().all(|[one, other]| outputs.get(*one) != outputs.get(*other)).then_some(())?;
        for edge in &mut automaton.edges {
            edge.output = edge.output.take().and_then(|role| outputs[&role].clone());
        }
        self.work += WORK_PER_COMPARISON;
        is_equivalent(self.simulator.automaton(), automaton).then_some(())?;

        let value = |key: &str| match values.iter().find(|(other, _)| *other == key) {
            Some((_, value)) => Some(value.clone()),
            None => {
                Some(outputs.get(key)?.as_ref().map_or("nothing".to_owned(), |output| format!("`{output}`")))
            }
        };
        let parts = || text.split(['{', '}']);
        Some(Policy {
            wording: parts().step_by(2).map(str::to_owned).collect(),
            values: parts().skip(1).step_by(2).map(value).collect::<Option<_>>()?,
        })
    }

    /// `None` if some word shows that no outputs can do, which is how nearly all wrong templates end.
    fn outputs(&mut self, template: &Automaton) -> Option<Outputs> {
        (self.work < WORK).then_some(())?;
        let outputs = RefCell::new(Outputs::new());
        let simulators = [template.simulator(), self.simulator.clone()];
        let differ = |_: &Input, seen: &[Reaction]| !agree(&seen[0], &seen[1], &mut outputs.borrow_mut());
        let mut search = Search::new(&simulators, differ);
        let counted: usize = template.counters.iter().map(|counter| counter.max as usize).sum();
        let roles = template.edges.iter().filter_map(|edge| edge.output.as_ref());
        let mut is_complete = false;
        for round in 1..=*ROUNDS.end() {
            if !matches!(search.run(WORK_PER_ROUND + WORK_PER_COUNT * counted), Ok(None)) {
                break;
            }
            is_complete =
                ROUNDS.contains(&round) && roles.clone().all(|role| outputs.borrow().contains_key(role));
            if is_complete || self.work + search.work() >= WORK {
                break;
            }
        }
        self.work += search.work() + 10 * self.simulator.automaton().edges.len();
        is_complete.then(|| outputs.take())
    }
}

/// Whether the model's reaction is the template's. A role stands for the first output that it is seen with.
fn agree(template: &Reaction, model: &Reaction, outputs: &mut Outputs) -> bool {
    let mut stands_for = |role: &String, output: Option<&String>| match outputs.get(role) {
        Some(known) => known.as_ref() == output,
        None => outputs.insert(role.clone(), output.cloned()).is_none(),
    };
    let mut timeouts = template.timeouts.iter().zip(&model.timeouts);
    template.timeouts.len() == model.timeouts.len()
        && timeouts
            .all(|(role, seen)| role.after == seen.after && stands_for(&role.output, Some(&seen.output)))
        && template
            .output
            .as_ref()
            .map_or(model.output.is_none(), |role| stands_for(role, model.output.as_ref()))
}

/// A model that describes all delays must agree with the policy on all, so the policy then loses its counters.
fn is_equivalent(model: &Automaton, policy: Automaton) -> bool {
    let plain = policy.unfolded(MOST_WINDOW_CLOCKS).filter(|_| model.counters.is_empty());
    match plain.and_then(|plain| by_zones(model, &plain.with_whole_delays(false)).ok()) {
        Some(difference) => difference.is_none(),
        None => {
            model.whole_delays
                && model.compare_counting(&policy, 0).is_ok_and(|comparison| comparison.difference.is_none())
        }
    }
}
