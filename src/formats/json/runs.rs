//! What running a model gives: the same JSON over HTTP and on the command line.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::reports::{MAX_BYTES, reply_bytes};
use super::{WireDelay, WireReply};
use crate::automata::general::{Automaton, AutomatonError, Firing, Observe, TraceStep};
use crate::automata::{Configuration, TooLarge};
use crate::time::{Input, InputWord, Reply};

const MAX_GUARDS_TRIED: usize = 100_000_000;
const MAX_LISTED_TIMEOUTS: usize = 1000;

/// What a model does on each word.
#[derive(Debug, Serialize, ToSchema)]
pub struct Runs {
    /// For each word, whether it is accepted or, with outputs, what the `outputs` callback would answer.
    pub answers: Vec<WireReply>,
    /// For each word, the steps that the model takes on it.
    pub runs: Vec<Run>,
}

/// How a model reads one word.
#[derive(Debug, Serialize, ToSchema)]
pub struct Run {
    /// The steps of the run, one for each event.
    pub steps: Vec<Step>,
    /// With verdicts, whether the word is accepted. Replies give it in `answers`.
    #[serde(skip)]
    pub accepted: Option<bool>,
}

/// One event of a run, and where the model can be after it.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = RunStep)]
pub struct Step {
    pub delay: WireDelay,
    /// The event's letter, or `null` if the event only lets time pass.
    #[schema(required)]
    pub letter: Option<String>,
    /// The first 1,000 timeouts that were taken during the delay, silent ones too. Left out if there were none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub timeouts: Vec<Timeout>,
    /// How many more timeouts were taken than are listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timeouts_omitted: Option<u64>,
    /// The transitions that the letter took, as positions in the model's `transitions`.
    pub transitions: Vec<usize>,
    /// In a model with outputs, what the letter put out, or `null`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    pub output: Option<Option<String>>,
    /// The locations and clock values that the model can have after the event. A deterministic model has at
    /// most one. There are none once a model with verdicts has met an event that no transition allows.
    pub configurations: Vec<Place>,
    /// Whether the word up to here is accepted. Always false in a model with outputs.
    pub accepting: bool,
}

/// A timeout that was taken, and where it led.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = RunTimeout)]
pub struct Timeout {
    /// The time since the start of the event's delay.
    pub after: WireDelay,
    /// Its position in the model's `transitions`.
    pub transition: usize,
    /// What the timeout put out, or `null` if it put out nothing.
    #[schema(required)]
    pub output: Option<String>,
    #[serde(flatten)]
    pub place: Place,
}

/// A location, with the value of each clock and counter after any reset or addition.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = RunConfiguration)]
pub struct Place {
    pub state: String,
    pub clocks: BTreeMap<String, WireDelay>,
    /// Left out if the model has no counters.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub counters: BTreeMap<String, u32>,
}

impl Runs {
    pub fn of(model: &Automaton, words: &[InputWord]) -> Result<Self, AutomatonError> {
        let (simulator, mut reporter) = (model.simulator(), Reporter { model, bytes: 0 });
        let (mut answers, mut runs, mut guards_tried) = (Vec::new(), Vec::new(), 0);
        for word in words {
            let (mut trace, cost) = simulator.trace_with_cost(word)?;
            guards_tried += cost;
            TooLarge::check(guards_tried, MAX_GUARDS_TRIED, "guards tried in all runs")?;
            let steps = word.iter().zip(&trace).map(|(input, step)| reporter.step(input, step));
            let steps = steps.collect::<Result<_, _>>()?;
            let at_start = model.locations()[model.initial()].accepting;
            let reply = match model.observe() {
                Observe::Verdicts => Reply::Verdict(trace.last().map_or(at_start, |step| step.accepting)),
                Observe::Outputs => Reply::Outputs(trace.drain(..).map(|step| step.reaction).collect()),
            };
            reporter.spend(reply_bytes(&reply))?;
            answers.push(WireReply::new(&reply));
            runs.push(Run { steps, accepted: reply.verdict() });
        }
        Ok(Self { answers, runs })
    }
}

/// Each run has a limit of its own. This holds the size of all runs together.
struct Reporter<'a> {
    model: &'a Automaton,
    bytes: usize,
}

impl Reporter<'_> {
    fn step(&mut self, input: &Input, step: &TraceStep) -> Result<Step, TooLarge> {
        let letter = input.letter.map(|letter| self.model.alphabet().name(letter).to_owned());
        let texts = letter.iter().chain(&step.reaction.output).map(String::len);
        self.spend(80 + texts.sum::<usize>() + 8 * step.edges.len())?;
        let (listed, others) = step.timeouts.split_at(step.timeouts.len().min(MAX_LISTED_TIMEOUTS));
        Ok(Step {
            delay: WireDelay::new(&input.delay),
            letter,
            timeouts: listed.iter().map(|firing| self.timeout(firing)).collect::<Result<_, _>>()?,
            timeouts_omitted: Some(step.skipped_timeouts.saturating_add(others.len() as u64))
                .filter(|&count| count > 0),
            transitions: step.edges.clone(),
            output: (self.model.observe() == Observe::Outputs).then(|| step.reaction.output.clone()),
            configurations: step
                .configurations
                .iter()
                .map(|place| self.place(place))
                .collect::<Result<_, _>>()?,
            accepting: step.accepting,
        })
    }

    fn timeout(&mut self, firing: &Firing) -> Result<Timeout, TooLarge> {
        let output = self.model.edges()[firing.edge].output.clone();
        self.spend(40 + output.as_ref().map_or(0, String::len))?;
        let place = self.place(&firing.configuration)?;
        Ok(Timeout { after: WireDelay::new(&firing.after), transition: firing.edge, output, place })
    }

    fn place(&mut self, place: &Configuration) -> Result<Place, TooLarge> {
        let state = self.model.locations()[place.state].name.clone();
        let values = place.clocks.iter().map(WireDelay::new);
        let clocks: BTreeMap<_, _> = self.model.clocks().iter().cloned().zip(values).collect();
        let clock_bytes: usize = clocks.iter().map(|(name, value)| 8 + name.len() + value.json().len()).sum();
        let names = self.model.counters().iter().map(|counter| counter.name.clone());
        let counters: BTreeMap<_, _> = names.zip(place.counters.iter().copied()).collect();
        self.spend(
            60 + state.len() + clock_bytes + counters.keys().map(|name| 16 + name.len()).sum::<usize>(),
        )?;
        Ok(Place { state, clocks, counters })
    }

    fn spend(&mut self, bytes: usize) -> Result<(), TooLarge> {
        self.bytes += bytes;
        TooLarge::check(self.bytes, MAX_BYTES, "bytes to show the runs")
    }
}
