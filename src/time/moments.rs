//! Taking the rounding errors out of the times that a system reports.

use std::collections::BTreeSet;

use super::Delay;

/// The moments at which a timeout could fall: whole units after the start or after an input so far.
pub(crate) struct Moments {
    now: Delay,
    /// The fractional parts of those moments.
    fractions: BTreeSet<Delay>,
}

impl Moments {
    /// A reported time that is this close to a possible moment is that moment.
    pub const TOLERANCE: f64 = 1e-6;

    /// The start of a word.
    pub fn new() -> Self {
        Self { now: Delay::ZERO, fractions: BTreeSet::from([Delay::ZERO]) }
    }

    /// Moves on to the input that comes after this delay.
    pub fn pass(&mut self, delay: &Delay) {
        self.now = &self.now + delay;
        self.fractions.insert(fraction(&self.now));
    }

    /// The possible moment within the next `delay` that a time counted from its start stands for, or the
    /// delay's end if the time is just past that. Any other time stays as it is.
    pub fn snap(&self, after: Delay, delay: &Delay) -> Delay {
        let after =
            if after > *delay && distance(&after, delay) <= Self::TOLERANCE { delay.clone() } else { after };
        let time = &self.now + &after;
        let (units, rest, one) = (Delay::whole(time.floor()), fraction(&time), Delay::whole(1));
        let below = self.fractions.range(..=&rest).next_back();
        let above = self.fractions.range(&rest..).next().unwrap_or(&one);
        let near = below.into_iter().chain([above]).filter_map(|part| (&units + part).checked_sub(&self.now));
        let near = near.filter(|moment| moment <= delay && distance(moment, &after) <= Self::TOLERANCE);
        near.min_by(|a, b| distance(a, &after).total_cmp(&distance(b, &after))).unwrap_or(after)
    }
}

fn fraction(time: &Delay) -> Delay {
    time.checked_sub(&Delay::whole(time.floor())).unwrap_or(Delay::ZERO)
}

fn distance(a: &Delay, b: &Delay) -> f64 {
    a.checked_sub(b).or_else(|| b.checked_sub(a)).map_or(0.0, |gap| gap.to_f64())
}
