//! The parts that guards and effects are made of.

use crate::learn::general::counting::machine::{Effect, Guard};
use crate::learn::general::counting::trace::Count;

/// One condition in a guard.
#[derive(Clone, Copy)]
pub enum Test {
    At(u32),
    Running(usize),
    Idle(usize),
    AtLeast(usize, Count),
    Below(usize, Count),
}

impl Test {
    pub fn added_to(self, mut guard: Guard) -> Guard {
        match self {
            Self::At(location) => guard.location = Some(location),
            Self::Running(timer) => {
                (guard.running, guard.idle) = (guard.running | 1 << timer, guard.idle & !(1 << timer))
            }
            Self::Idle(timer) => {
                (guard.running, guard.idle) = (guard.running & !(1 << timer), guard.idle | 1 << timer)
            }
            Self::AtLeast(counter, count) => guard.least[counter] = count,
            Self::Below(counter, count) => guard.below[counter] = count,
        }
        guard
    }
}

/// One part of an effect. It replaces what the effect did to that variable.
#[derive(Clone, Copy)]
pub enum Action {
    Go(Option<u32>),
    Start(usize),
    Restart(usize),
    Stop(usize),
    LeaveTimer(usize),
    Reset(usize),
    Add(usize, i32),
    ResetAndAdd(usize),
}

impl Action {
    pub fn apply(self, effect: &mut Effect) {
        match self {
            Self::Go(to) => effect.to = to,
            Self::Start(timer) | Self::Restart(timer) | Self::Stop(timer) | Self::LeaveTimer(timer) => {
                effect.ignore_timers(1 << timer);
            }
            Self::Reset(counter) | Self::Add(counter, _) | Self::ResetAndAdd(counter) => {
                effect.ignore_counter(counter)
            }
        }
        match self {
            Self::Go(_) | Self::LeaveTimer(_) => {}
            Self::Start(timer) => effect.start |= 1 << timer,
            Self::Restart(timer) => effect.restart |= 1 << timer,
            Self::Stop(timer) => effect.stop |= 1 << timer,
            Self::Reset(counter) => effect.reset |= 1 << counter,
            Self::Add(counter, amount) => effect.add[counter] = amount,
            Self::ResetAndAdd(counter) => {
                (effect.reset, effect.add[counter]) = (effect.reset | 1 << counter, 1)
            }
        }
    }
}
