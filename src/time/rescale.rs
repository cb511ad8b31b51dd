//! The paper's rescaling τ: what a continuation from one clock value becomes from another.

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{Delay, Event, Region, Word};

/// Rescales a word that starts with a strict automaton's clock at `from` into one that passes the
/// same regions with the clock at `to`, so that no K-acceptor tells the two apart. `None` if the
/// two values lie in different regions.
///
/// Each delay keeps its whole part. Its fraction is stretched in two linear pieces, such that the
/// one which takes the first clock to an integer takes the second one there too. The arithmetic is
/// exact, and the numbers can grow with every event until one falls on an integer.
///
/// ```
/// use ticklearn::time::{Alphabet, Event, rescale};
///
/// let letter = Alphabet::new(["b"])?.letter("b").unwrap();
/// let word = [Event { delay: "0.8".parse()?, letter }];
/// let rescaled = rescale(&word, &"0.2".parse()?, &"0.6".parse()?, 1).unwrap();
/// assert_eq!(rescaled[0].delay, "0.4".parse()?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn rescale(word: &[Event], from: &Delay, to: &Delay, k: u32) -> Option<Word> {
    if Region::of(from, k) != Region::of(to, k) {
        return None;
    }
    let (mut from, mut to) = (from.clone(), to.clone());
    let mut rescaled = word.to_vec();
    for event in &mut rescaled {
        // Clocks that agree go on agreeing, and past K time no longer matters. Two that share a
        // point region agree, so no reset needs to be followed.
        if from == to || Region::of(&from, k).is_top() {
            break;
        }
        let delay = event.delay.to_ratio();
        let fraction = stretch(delay.fract(), &until_integer(&from), &until_integer(&to));
        from = &from + &event.delay;
        event.delay = Delay::from_ratio(delay.trunc() + fraction);
        to = &to + &event.delay;
    }
    Some(rescaled)
}

fn until_integer(clock: &Delay) -> BigRational {
    BigRational::one() - clock.to_ratio().fract()
}

/// The bijection of `[0,1)` that is linear on both sides of `knee` and takes it to `new_knee`.
fn stretch(value: BigRational, knee: &BigRational, new_knee: &BigRational) -> BigRational {
    debug_assert!(!knee.is_zero() && !knee.is_one());
    if value <= *knee {
        value * new_knee / knee
    } else {
        new_knee + (value - knee) * (BigRational::one() - new_knee) / (BigRational::one() - knee)
    }
}
