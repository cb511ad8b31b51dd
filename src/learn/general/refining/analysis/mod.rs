//! Counterexample analysis: what is wrong with the hypothesis, as a [`Refinement`].
//!
//! The edge that [`decomposition`](super::decomposition) blames is tried with the timing of its own sample. If
//! the error goes then, a boundary lies between the two timings. If it stays, the edge's label is wrong.
//!
//! Analysis asks the system and changes nothing else.

pub(super) mod crossing;
mod decomposition;
mod timings;

use std::fmt;
use std::ops::RangeInclusive;

use self::crossing::{Boundary, Crossing, timeout_root};
use self::decomposition::{Decomposition, Suspects};
use self::timings::{OtherTiming, Timings};
use super::knowledge::{Constants, Evidence};
use super::tuning::{self, MOST_SWITCHES};
use crate::learn::general::observations::{Halt, System, Time, Word};
use crate::learn::general::registers::retime::{Counterexample, untied};
use crate::learn::general::registers::run::{Ending, Move, loop_entry, same_edges};
use crate::learn::general::registers::{EdgeId, Hypothesis, LocationId};

/// One fault, with the counterexample that shows it and the position of the move that is to blame.
pub(crate) struct Refinement {
    pub fault: Fault,
    pub wrong: Counterexample,
    pub blamed: usize,
}

pub(crate) enum Fault {
    /// The blamed edge has the wrong output, target or resets.
    Label,
    /// The search could not narrow the fault down to one edge. The blamed one is the first suspect.
    Unlocated,
    /// As `Unlocated`, but the blamed edge has been right only on the other side of this bound.
    UnseenGuard { register: usize, bound: Time },
    /// A guard is missing, and perhaps the register that it reads.
    Guard(Boundary),
    /// The counterexample ends in a timeout that the move at this position started.
    MissingTimeout { origin: usize },
    /// The blamed edge is a timeout that the system does not have there.
    SpuriousTimeout,
    /// This timeout is due together with the blamed one, and comes first.
    Priority(EdgeId),
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Label => write!(out, "a label is wrong"),
            Self::Guard(boundary) => {
                write!(out, "input {} reads the time of input {}", boundary.reader, boundary.origin)
            }
            Self::MissingTimeout { origin } => write!(out, "move {origin} starts a timer"),
            Self::Unlocated => write!(out, "one of several edges is wrong"),
            Self::UnseenGuard { register, .. } => {
                write!(out, "an edge may need a guard on register {register}")
            }
            Self::SpuriousTimeout => write!(out, "a timeout does not come"),
            Self::Priority(_) => write!(out, "another timeout comes first"),
        }
    }
}

pub(crate) struct Analysis<'a> {
    pub hypothesis: &'a Hypothesis,
    pub evidence: &'a Evidence,
    pub constants: &'a Constants,
}

impl Analysis<'_> {
    pub fn analyse(&self, mut wrong: Counterexample, system: &mut System) -> Result<Refinement, Halt> {
        if let Some(origin) = self.start_of_timed_loop(&wrong, system)? {
            return Ok(Refinement {
                fault: Fault::MissingTimeout { origin },
                blamed: wrong.run.moves.len(),
                wrong,
            });
        }
        if let Some(boundary) = self.boundary_after_loop(&wrong, system)? {
            return Ok(Refinement {
                fault: Fault::Guard(boundary),
                blamed: wrong.run.moves.len() - 1,
                wrong,
            });
        }
        let (decomposition, mut switches) =
            (Decomposition { hypothesis: self.hypothesis, evidence: self.evidence }, 0);
        let timings =
            Timings { hypothesis: self.hypothesis, evidence: self.evidence, constants: self.constants };
        'counterexamples: loop {
            let Suspects { wrong: narrowed, first, last } = decomposition.narrow(wrong, system)?;
            wrong = narrowed;
            let end_root = self.end_root(&wrong, system)?;
            // An error that needs two events to be a whole number of units apart lies on a boundary.
            let general = untied(self.hypothesis, &wrong.trace.word(), system.grid());
            if !general.is_equivalent(&wrong.trace.word(), system.grid()) && switches < MOST_SWITCHES {
                if let Some(other) = Counterexample::of(self.hypothesis, &system.ask(&general)?) {
                    (wrong, switches) = (other, switches + 1);
                    continue;
                } else if let Some(boundary) = self.cross(&wrong, &general, last, end_root, system)?
                    && wrong.run.moves.get(last).is_none_or(|blamed| boundary.reader <= blamed.inputs)
                {
                    return Ok(Refinement { fault: Fault::Guard(boundary), wrong, blamed: last });
                }
            }
            let of_timeouts = self.fault_of_timeouts(&wrong, last, end_root);
            let moves = wrong.run.moves.len();
            let is_plain =
                matches!(of_timeouts, Some(Fault::Priority(_))) || (first == moves && of_timeouts.is_some());
            for blamed in
                (first..=last.min(moves - 1)).rev().take(if is_plain { 0 } else { tuning::RETIMED_SUSPECTS })
            {
                match timings.like_sample(&wrong, blamed, end_root, system)? {
                    OtherTiming::Right(right) => {
                        if let Some(boundary) = self.cross(&wrong, &right, blamed, end_root, system)? {
                            return Ok(Refinement { fault: Fault::Guard(boundary), wrong, blamed });
                        }
                    }
                    // With the sample's clock values, the search may get further than it did.
                    OtherTiming::Wrong(other)
                        if (blamed > first || other.run.moves.len() <= blamed)
                            && switches < MOST_SWITCHES =>
                    {
                        (wrong, switches) = (other, switches + 1);
                        continue 'counterexamples;
                    }
                    OtherTiming::Wrong(_) => {}
                    OtherTiming::Impossible => {
                        match timings.with_same_delays(&wrong, blamed, end_root, system)? {
                            OtherTiming::Right(right) => {
                                let boundary = self.cross(&wrong, &right, blamed, end_root, system)?;
                                if let Some(boundary) =
                                    boundary.filter(|found| self.is_new(found, &wrong, blamed))
                                {
                                    return Ok(Refinement { fault: Fault::Guard(boundary), wrong, blamed });
                                }
                            }
                            OtherTiming::Wrong(other) if switches < MOST_SWITCHES => {
                                (wrong, switches) = (other, switches + 1);
                                continue 'counterexamples;
                            }
                            OtherTiming::Wrong(_) | OtherTiming::Impossible => {}
                        }
                    }
                }
            }
            if first < last
                && switches < MOST_SWITCHES
                && let Some(other) = decomposition.easier_counterexample(&wrong, first..last, system)?
            {
                (wrong, switches) = (other, switches + 1);
                continue;
            }
            if first == last && self.may_hide_register(&wrong, first) {
                match timings.at_other_paces(&wrong, first, end_root, system)? {
                    OtherTiming::Right(right) => {
                        if let Some(boundary) = self.cross(&wrong, &right, first, end_root, system)? {
                            return Ok(Refinement { fault: Fault::Guard(boundary), wrong, blamed: first });
                        }
                    }
                    OtherTiming::Wrong(other) if switches < MOST_SWITCHES => {
                        (wrong, switches) = (other, switches + 1);
                        continue;
                    }
                    OtherTiming::Wrong(_) | OtherTiming::Impossible => {}
                }
            }
            let is_spurious = first + 1 == moves && wrong.run.ending == Ending::MissingTimeout;
            let (fault, blamed) = match of_timeouts {
                Some(fault) if first == last => (fault, last),
                _ if first < last => {
                    self.unseen_guard(&wrong, first + 1..=last, system).unwrap_or((Fault::Unlocated, first))
                }
                _ if is_spurious => (Fault::SpuriousTimeout, first),
                _ => (Fault::Label, first),
            };
            return Ok(Refinement { fault, wrong, blamed });
        }
    }

    fn cross(
        &self,
        wrong: &Counterexample,
        right: &Word,
        blamed: usize,
        end_root: usize,
        system: &mut System,
    ) -> Result<Option<Boundary>, Halt> {
        let crossing =
            Crossing { hypothesis: self.hypothesis, constants: self.constants, wrong, blamed, end_root };
        crossing.boundary(right, system)
    }

    /// Whether the blamed edge may enter the right location after all, and that lack a register.
    fn may_hide_register(&self, wrong: &Counterexample, blamed: usize) -> bool {
        let is_local =
            blamed + 1 >= wrong.run.moves.len() + usize::from(wrong.run.ending == Ending::UnexpectedTimeout);
        let target =
            wrong.run.moves.get(blamed).map(|step| step.reached.location).filter(|target| target.is_real());
        let most = self.hypothesis.most_read();
        // With verdicts and one clock, a duplicate that is retired later costs less than these words would.
        let may_lack = |target: LocationId| {
            most > 1 || (self.hypothesis.has_outputs && self.hypothesis[target].registers < most)
        };
        !is_local && target.is_some_and(may_lack)
    }

    /// The last of these moves that has an age which its edge has never been right with.
    fn unseen_guard(
        &self,
        wrong: &Counterexample,
        positions: RangeInclusive<usize>,
        system: &System,
    ) -> Option<(Fault, usize)> {
        let (moves, grid) = (&wrong.run.moves, system.grid());

        positions.rev().filter(|&position| position < moves.len()).find_map(|position| {
            let (step, held) = (&moves[position], self.hypothesis.held(&moves[position - 1].reached));
            self.hypothesis[step.edge].letter()?;
            let tested = self
                .evidence
                .tested(step.edge)
                .0
                .iter()
                .zip(held)
                .enumerate()
                .filter(|(_, (range, _))| range.0 <= range.1);
            let gaps = tested.map(|(register, (range, held))| {
                let (age, nearest) =
                    (grid.region(step.time - held), grid.region((step.time - held).clamp(range.0, range.1)));
                (register, age.min(nearest), age.max(nearest))
            });
            let (register, low, high) = gaps.filter(|gap| gap.1 < gap.2).max_by_key(|gap| gap.2 - gap.1)?;
            Some((
                Fault::UnseenGuard { register, bound: self.constants.likely_bound(low, high, grid) },
                position,
            ))
        })
    }

    /// Whether a boundary lies no later than the blamed move, and is not one of the hypothesis's own.
    fn is_new(&self, boundary: &Boundary, wrong: &Counterexample, blamed: usize) -> bool {
        let [one, other] = boundary.sides.each_ref().map(|side| {
            let moves = self.hypothesis.runner().run(side).moves;
            let reader = moves.iter().position(|step| step.inputs == boundary.reader);
            moves[..reader.map_or(0, |reader| reader + 1)].to_vec()
        });
        boundary.reader <= wrong.run.moves[blamed].inputs && !one.is_empty() && same_edges(&one, &other)
    }

    /// The input that fixes the time of the counterexample's last moment.
    fn end_root(&self, wrong: &Counterexample, system: &mut System) -> Result<usize, Halt> {
        match wrong.run.ending {
            Ending::UnexpectedTimeout => timeout_root(self.hypothesis, wrong, system),
            _ => Ok(wrong.run.moves[wrong.run.moves.len() - 1].root),
        }
    }

    /// The faults that a timeout at the end of a counterexample shows without further queries.
    fn fault_of_timeouts(&self, wrong: &Counterexample, blamed: usize, root: usize) -> Option<Fault> {
        let (hypothesis, moves, seen) = (self.hypothesis, &wrong.run.moves, wrong.trace.last());
        if wrong.run.ending == Ending::WrongOutput && seen.letter.is_none() && blamed + 1 == moves.len() {
            let before = &moves.get(blamed.checked_sub(1)?)?.reached;
            let is_seen = |edge: &&EdgeId| {
                hypothesis.runner().deadline(before, **edge) == Some(seen.time)
                    && hypothesis[**edge].output == seen.output
            };
            return hypothesis[before.location].timeouts.iter().find(is_seen).copied().map(Fault::Priority);
        }
        let holder = |step: &Move| {
            let held = &step.origins[..hypothesis[step.reached.location].registers];
            held.iter().copied().filter(|&origin| moves[origin].root == root).max()
        };
        let is_dropped = moves.get(blamed).is_none_or(|step| root <= step.inputs && holder(step).is_none());
        let origin = holder(moves.last()?).or_else(|| moves.iter().rposition(|step| step.root == root))?;
        (wrong.run.ending == Ending::UnexpectedTimeout && is_dropped)
            .then_some(Fault::MissingTimeout { origin })
    }

    /// If another timeout cuts a long loop of timeouts short, the move that entered the loop. A second
    /// clock then explains it, where the search would unroll the loop turn by turn.
    fn start_of_timed_loop(
        &self,
        wrong: &Counterexample,
        system: &mut System,
    ) -> Result<Option<usize>, Halt> {
        let (seen, mut moves) = (wrong.trace.last(), &wrong.run.moves[..]);
        match wrong.run.ending {
            Ending::WrongOutput if seen.letter.is_none() => moves = &moves[..moves.len() - 1],
            Ending::UnexpectedTimeout => {}
            _ => return Ok(None),
        }
        let is_on_beat = wrong.run.moves[wrong.run.moves.len() - 1].time == seen.time;
        let needed = if is_on_beat { tuning::TURNS_ON_BEAT } else { tuning::TURNS_OFF_BEAT };
        let timeouts = moves.iter().rev().filter(|step| self.hypothesis[step.edge].timer().is_some());
        let Some(latest) = timeouts.clone().next() else { return Ok(None) };
        let turns = |edge: EdgeId| {
            timeouts.clone().filter(|step| step.edge == edge && step.root == latest.root).count()
        };
        if turns(latest.edge) < needed {
            return Ok(None);
        }
        // A letter may have restarted the loop since the other clock began.
        let root = timeout_root(self.hypothesis, wrong, system)?;
        let is_earlier = root < latest.root && turns(latest.edge) >= tuning::TURNS_ON_BEAT;
        Ok(loop_entry(moves, root).filter(|_| root == latest.root || is_earlier))
    }

    /// If an error goes when a long loop of timeouts is cut to one turn, the boundary between the two.
    fn boundary_after_loop(
        &self,
        wrong: &Counterexample,
        system: &mut System,
    ) -> Result<Option<Boundary>, Halt> {
        let (moves, mut word) = (&wrong.run.moves, wrong.trace.word());
        let is_timeout =
            |step: &&Move| self.hypothesis[step.edge].timer().is_some() && step.inputs < word.events.len();
        let delays = moves.chunk_by(|one, next| one.inputs == next.inputs);
        let Some(waited) = delays.max_by_key(|delay| delay.len()) else { return Ok(None) };
        let Some(latest) = waited.last().filter(is_timeout) else { return Ok(None) };
        let turns: Vec<&Move> = waited.iter().filter(|step| step.edge == latest.edge).collect();
        if turns.len() < tuning::TURNS_ON_BEAT {
            return Ok(None);
        }
        let saved = latest.time - turns[0].time;
        word.events[latest.inputs..].iter_mut().for_each(|event| event.0 -= saved);
        word.end = word.end.map(|end| end - saved);
        if !self.hypothesis.runner().agrees(&system.ask(&word)?) {
            return Ok(None);
        }
        let boundary = self.cross(wrong, &word, moves.len() - 1, word.events.len(), system)?;
        Ok(boundary.map(|boundary| Boundary { ends_loop: boundary.origin <= latest.inputs, ..boundary }))
    }
}
