//! Running a machine along a trace, to see how far it explains the system's answer.

use super::run::{AMPLE_STEPS, Cursor, Run};
use super::trace::{Count, Output, SILENT, Series, Step, Time, Trace};

/// Events or timeouts in a row that have the same output, and that the machine treats alike.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    /// The rule that the machine took. There is none where it has nothing to match an output, or the system has not.
    pub rule: Option<usize>,
    /// What the system put out.
    pub output: Output,
    /// The stretch has `part` of the `whole` events of its step, or timeouts of its series.
    pub part: Count,
    pub whole: Count,
    /// For timeouts, how many series came before in the step. For events, none.
    pub series: Option<usize>,
    /// For events, how many came before in the step.
    pub offset: Count,
}

/// How many steps a machine may take for one step of a trace.
#[derive(Clone, Copy)]
pub enum Patience {
    /// Enough for any machine that is plausible. It is given the longest duration of a timer.
    Brief(Time),
    Ample,
}

impl Patience {
    fn for_wait(self, step: &Step) -> u64 {
        match self {
            Self::Brief(longest) if step.burst.delay > longest => {
                24 + 6 * step.timeouts.len() as u64 + 4 * (step.burst.delay / longest.max(1)).min(300)
            }
            Self::Brief(_) => 24 + 6 * step.timeouts.len() as u64,
            Self::Ample => AMPLE_STEPS,
        }
    }

    fn for_events(self) -> u64 {
        if matches!(self, Self::Ample) { u64::MAX } else { 16 }
    }
}

/// Runs one step, and reports its stretches. False if the machine takes too long over it.
pub fn replay(run: &mut Run, step: &Step, patience: Patience, mut report: impl FnMut(Stretch)) -> bool {
    let mut seen = Unmatched::of(&step.timeouts);
    let waited = run
        .wait(step.burst.delay, patience.for_wait(step), |rule, own| seen.match_with(rule, own, &mut report));
    if waited.is_err() {
        return false;
    }
    seen.pass(Time::MAX, &mut report);
    let (whole, mut offset) = (step.burst.size, 0);
    for _ in 0..patience.for_events() {
        let stretch = Stretch { rule: None, output: step.output, part: 1, whole, series: None, offset };
        if offset == whole {
            return true;
        } else if offset > 0 && run.wait(0, patience.for_wait(step), |_, _| report(stretch)).is_err() {
            return false;
        }
        let (rule, part) = run.read(step.burst.letter, whole - offset);
        if rule.is_some() || step.output != SILENT {
            report(Stretch { rule, part, ..stretch });
        }
        offset += part;
    }
    false
}

/// The system's timeouts that the machine has not come to yet.
struct Unmatched<'a> {
    all: &'a [Series],
    at: usize,
    /// What is left of the series at `at`.
    rest: Option<Series>,
}

impl<'a> Unmatched<'a> {
    /// Series with different periods are matched one timeout at a time, and a mistake ends that after so many.
    const MOST_MISTAKES: usize = 4;

    fn of(all: &'a [Series]) -> Self {
        Self { all, at: 0, rest: all.first().copied() }
    }

    fn consume(&mut self, rule: Option<usize>, part: Count, report: &mut impl FnMut(Stretch)) {
        let Some(rest) = &mut self.rest else { return };
        let whole = self.all[self.at].count;
        report(Stretch { rule, output: rest.output, part, whole, series: Some(self.at), offset: 0 });
        rest.skip(part);
        if rest.count == 0 {
            self.at += 1;
            self.rest = self.all.get(self.at).copied();
        }
    }

    /// Reports the timeouts before a time as missed, and says whether there were any.
    fn pass(&mut self, time: Time, report: &mut impl FnMut(Stretch)) -> bool {
        let mut has_missed = false;
        while let Some(rest) = self.rest.filter(|rest| rest.first < time) {
            self.consume(None, rest.before(time), report);
            has_missed = true;
        }
        has_missed
    }

    fn match_with(&mut self, rule: usize, mut own: Series, report: &mut impl FnMut(Stretch)) {
        let (whole, mut mistakes) = (own.count, 0);
        while own.count > 0 {
            mistakes += usize::from(self.pass(own.first, report));
            let next = self.rest.filter(|_| mistakes < Self::MOST_MISTAKES);
            if let Some(rest) = next.filter(|rest| rest.first == own.first) {
                let part = if rest.period == own.period { rest.count.min(own.count) } else { 1 };
                self.consume(Some(rule), part, report);
                own.skip(part);
            } else {
                let part = next.map_or(own.count, |rest| own.before(rest.first));
                report(Stretch { rule: None, output: SILENT, part, whole, series: Some(self.at), offset: 0 });
                own.skip(part);
                mistakes += 1;
            }
        }
    }
}

/// Where a machine first departs from a trace.
#[derive(Clone, Copy, Debug)]
pub struct Mistake {
    pub step: usize,
    /// How many of the step's events it gets right. None if it is wrong about the timeouts before them.
    pub offset: Option<Count>,
    /// How many events or timeouts in a row it gets wrong.
    pub length: Count,
}

pub fn first_mistake(run: &mut Run, trace: &Trace) -> Option<Mistake> {
    let steps = run.steps;
    run.restart();
    let outputs = run.outputs();
    let (mut cursor, mut first) = (Cursor::over(trace), None);
    while first.is_none()
        && let Some(at) = cursor.next(run)
    {
        let has_ended = replay(run, &trace.steps[at], Patience::Ample, |stretch| {
            if first.is_none() && stretch.rule.is_none_or(|rule| outputs[rule] != stretch.output) {
                let offset = stretch.series.is_none().then_some(stretch.offset);
                first = Some(Mistake { step: at, offset, length: stretch.part });
            }
        });
        first = first.or((!has_ended).then_some(Mistake { step: at, offset: None, length: 1 }));
    }
    crate::budget::spend((run.steps - steps) as usize);
    first
}
