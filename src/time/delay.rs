//! An exact, non-negative length of time.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Add;
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

/// Fixed-point delays count 1/65536ths of a unit.
const UNIT: u64 = Delay::QUANTA_PER_UNIT;
/// Counts stay below this, so that no sum of two overflows.
const FIXED_END: u64 = 1 << 59;
/// A delay that was read from text keeps its spelling unless it is a multiple of 1/1024.
const PLAIN_STEP: u64 = UNIT / 1024;
/// Replies write `1e-100`, and sums of such delays, as fractions, and those must read back.
const MAX_FRACTION_CHARACTERS: usize = 700;

/// An exact, non-negative rational number of time units.
///
/// ```
/// use ticklearn::time::Delay;
///
/// let [a, b, c] = ["0.1", "2e-1", "7/10"].map(|text| text.parse::<Delay>().unwrap());
/// assert_eq!(&(&a + &b) + &c, Delay::whole(1));
/// ```
#[derive(Clone)]
pub struct Delay(Value);

/// A value that fits `Fixed` is a `Ratio` only to keep its spelling.
#[derive(Clone)]
enum Value {
    Fixed(u64),
    Ratio(Arc<Ratio>),
}

struct Ratio {
    value: BigRational,
    quanta: Option<u64>,
    spelling: Option<Box<str>>,
    quoted: bool,
}

/// Why a text is no delay.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DelayError {
    /// Neither a decimal nor a fraction.
    #[error("a delay is a number such as 2, 0.5 or 1e-3, or a fraction such as \"1/3\"")]
    Malformed,
    /// Below zero.
    #[error("a delay cannot be negative")]
    Negative,
    /// A fraction over zero.
    #[error("a delay's denominator cannot be 0")]
    ZeroDenominator,
    /// Past [`Delay::MAX_DIGITS`].
    #[error(
        "a delay has at most {0} characters ({MAX_FRACTION_CHARACTERS} as a fraction) and an exponent within ±{0}",
        Delay::MAX_DIGITS
    )]
    TooManyDigits,
    /// Past [`Delay::MAX_UNITS`].
    #[error("a delay is at most {} units", Delay::MAX_UNITS)]
    TooLong,
}

impl Delay {
    /// No time at all.
    pub const ZERO: Self = Self(Value::Fixed(0));
    /// The most characters in a decimal delay's text, and the largest exponent.
    pub const MAX_DIGITS: usize = 100;
    /// The longest delay that is read from text.
    pub const MAX_UNITS: u64 = 1_000_000_000_000;
    /// A *quantum* is 2⁻¹⁶ units, the finest step of the delays that are cheap to compute with.
    pub(crate) const QUANTA_PER_UNIT: u64 = 1 << 16;

    /// A whole number of units.
    pub fn whole(units: u64) -> Self {
        Self::fraction(units, 1)
    }

    /// A number of half units.
    pub fn halves(ticks: u64) -> Self {
        Self::fraction(ticks, 2)
    }

    /// `count / per_unit`, where `per_unit` is a power of two up to 65536.
    pub(crate) fn fraction(count: u64, per_unit: u64) -> Self {
        debug_assert!(UNIT.is_multiple_of(per_unit));
        match count.checked_mul(UNIT / per_unit) {
            Some(fixed) if fixed < FIXED_END => Self(Value::Fixed(fixed)),
            _ => Self::from_ratio(BigRational::new(count.into(), per_unit.into())),
        }
    }

    /// The value must not be negative.
    pub(crate) fn from_ratio(value: BigRational) -> Self {
        Self::spelled(value, None)
    }

    fn spelled(value: BigRational, spelling: Option<&str>) -> Self {
        debug_assert!(!value.is_negative());
        let scale = value.denom().to_u64().filter(|d| UNIT.is_multiple_of(*d));
        let fixed = scale.and_then(|d| value.numer().to_u64()?.checked_mul(UNIT / d));
        match fixed.filter(|fixed| *fixed < FIXED_END) {
            Some(fixed) if spelling.is_none() || fixed.is_multiple_of(PLAIN_STEP) => {
                Self(Value::Fixed(fixed))
            }
            quanta => {
                let spelling = spelling.map(Into::into);
                Self(Value::Ratio(Arc::new(Ratio { value, quanta, spelling, quoted: false })))
            }
        }
    }

    /// The delay as a count of 1/65536ths, where it is one: the inverse of `fraction(count, 65536)`.
    pub(crate) fn quanta(&self) -> Option<u64> {
        match &self.0 {
            Value::Fixed(fixed) => Some(*fixed),
            Value::Ratio(ratio) => ratio.quanta,
        }
    }

    /// An estimate of the memory that the delay takes beside its own size.
    pub(crate) fn heap_bytes(&self) -> usize {
        match &self.0 {
            Value::Fixed(_) => 0,
            Value::Ratio(ratio) => 224 + 2 * ratio.spelling.as_ref().map_or(0, |text| text.len()),
        }
    }

    pub(crate) fn to_ratio(&self) -> BigRational {
        match &self.0 {
            Value::Fixed(fixed) => BigRational::new((*fixed).into(), UNIT.into()),
            Value::Ratio(ratio) => ratio.value.clone(),
        }
    }

    /// The nearest float, for systems that take one. Exact where [`Delay::is_binary`] holds.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Value::Fixed(fixed) => *fixed as f64 / UNIT as f64,
            Value::Ratio(ratio) => ratio.value.to_f64().unwrap_or(f64::INFINITY),
        }
    }

    /// Whether this is a multiple of 1/65536 that a binary float holds exactly. Such a delay
    /// displays as a decimal, and any other as `p/q`.
    pub fn is_binary(&self) -> bool {
        let width = |count: u64| u64::BITS.saturating_sub(count.leading_zeros() + count.trailing_zeros());
        self.quanta().is_some_and(|count| width(count) <= f64::MANTISSA_DIGITS)
    }

    /// The text that the delay was read from, unless it is a multiple of 1/1024.
    pub fn spelling(&self) -> Option<&str> {
        match &self.0 {
            Value::Fixed(_) => None,
            Value::Ratio(ratio) => ratio.spelling.as_deref(),
        }
    }

    /// Notes that the spelling stood in a string, which a system may read more exactly than a number.
    pub(crate) fn quoted(mut self) -> Self {
        if let Value::Ratio(ratio) = &mut self.0
            && let Some(ratio) = Arc::get_mut(ratio)
        {
            ratio.quoted = true;
        }
        self
    }

    pub(crate) fn is_quoted(&self) -> bool {
        matches!(&self.0, Value::Ratio(ratio) if ratio.quoted)
    }

    /// Whether this is a whole number of units.
    pub fn is_whole(&self) -> bool {
        match &self.0 {
            Value::Fixed(fixed) => fixed.is_multiple_of(UNIT),
            Value::Ratio(ratio) => ratio.value.is_integer(),
        }
    }

    /// Twice the value if it is whole, else twice the middle of the unit interval around it.
    /// Saturates.
    pub(crate) fn nearest_ticks(&self) -> u64 {
        let floor = match &self.0 {
            Value::Fixed(fixed) => fixed / UNIT,
            Value::Ratio(ratio) => ratio.value.to_integer().to_u64().unwrap_or(u64::MAX),
        };
        floor.saturating_mul(2).saturating_add(u64::from(!self.is_whole()))
    }

    /// The whole units in the delay. Saturates.
    pub(crate) fn floor(&self) -> u64 {
        self.nearest_ticks() / 2
    }

    /// The largest multiple of `period`, which must not be 0, that fits into the delay.
    pub(crate) fn whole_turns(&self, period: &Self) -> Self {
        match (self.quanta(), period.quanta()) {
            (Some(length), Some(period)) => Self(Value::Fixed(length - length % period)),
            _ => Self::from_ratio((self.to_ratio() / period.to_ratio()).floor() * period.to_ratio()),
        }
    }

    /// The number of half units, if it is whole.
    pub(crate) fn exact_ticks(&self) -> Option<u64> {
        match self.0 {
            Value::Fixed(fixed) if fixed.is_multiple_of(UNIT / 2) => Some(fixed / (UNIT / 2)),
            _ => None,
        }
    }

    /// `self - other`, unless that is negative.
    pub fn checked_sub(&self, other: &Self) -> Option<Self> {
        match (self.quanta(), other.quanta()) {
            (Some(a), Some(b)) => Some(Self(Value::Fixed(a.checked_sub(b)?))),
            _ => (self >= other).then(|| Self::from_ratio(self.to_ratio() - other.to_ratio())),
        }
    }
}

impl Add for &Delay {
    type Output = Delay;

    fn add(self, other: Self) -> Delay {
        match (self.quanta(), other.quanta()) {
            (Some(a), Some(b)) => Delay::fraction(a + b, UNIT),
            _ => Delay::from_ratio(self.to_ratio() + other.to_ratio()),
        }
    }
}

impl PartialEq for Delay {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Delay {}

impl PartialOrd for Delay {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Delay {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.quanta(), other.quanta()) {
            (Some(a), Some(b)) => a.cmp(&b),
            _ => self.to_ratio().cmp(&other.to_ratio()),
        }
    }
}

impl Hash for Delay {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Value::Ratio(ratio) if ratio.quanta.is_none() => {
                (ratio.value.numer(), ratio.value.denom()).hash(state)
            }
            _ => self.quanta().hash(state),
        }
    }
}

impl fmt::Display for Delay {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.quanta().filter(|_| self.is_binary()) {
            None => {
                let ratio = self.to_ratio();
                write!(out, "{}/{}", ratio.numer(), ratio.denom())
            }
            Some(fixed) => {
                write!(out, "{}", fixed / UNIT)?;
                let mut rest = fixed % UNIT;
                if rest > 0 {
                    out.write_str(".")?;
                }
                while rest > 0 {
                    write!(out, "{}", rest * 10 / UNIT)?;
                    rest = rest * 10 % UNIT;
                }
                Ok(())
            }
        }
    }
}

impl fmt::Debug for Delay {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl FromStr for Delay {
    type Err = DelayError;

    fn from_str(text: &str) -> Result<Self, DelayError> {
        if text.len() > if text.contains('/') { MAX_FRACTION_CHARACTERS } else { Self::MAX_DIGITS } {
            return Err(DelayError::TooManyDigits);
        }
        let text = text.trim();
        if let Some(ticks) = short_ticks(text) {
            return Ok(Self::halves(ticks));
        }
        let unsigned = text.strip_prefix('-');
        let magnitude = unsigned.unwrap_or(text);
        let value = match magnitude.split_once('/') {
            Some((top, bottom)) => {
                let (top, bottom) = (natural(top.trim_end())?, natural(bottom.trim_start())?);
                if bottom.is_zero() {
                    return Err(DelayError::ZeroDenominator);
                }
                BigRational::new(top, bottom)
            }
            None => decimal(magnitude)?,
        };
        if unsigned.is_some() && !value.is_zero() {
            return Err(DelayError::Negative);
        }
        if value > BigRational::from_integer(Self::MAX_UNITS.into()) {
            return Err(DelayError::TooLong);
        }
        Ok(Self::spelled(value, Some(text)))
    }
}

/// Nearly every delay is `n` or `n.5`: these need no big numbers.
fn short_ticks(text: &str) -> Option<u64> {
    let (whole, half) = text.strip_suffix(".5").map_or((text, 0), |whole| (whole, 1));
    let plain = whole.len() < 10 && whole.bytes().all(|byte| byte.is_ascii_digit());
    plain.then(|| whole.parse::<u64>().ok()).flatten().map(|units| 2 * units + half)
}

fn natural(digits: &str) -> Result<BigInt, DelayError> {
    let plain = digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.parse().ok().filter(|_| plain).ok_or(DelayError::Malformed)
}

fn decimal(text: &str) -> Result<BigRational, DelayError> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = natural(&format!("{whole}{fraction}"))?;
    let size = natural(exponent.strip_prefix(['-', '+']).unwrap_or(exponent))?;
    let size = size.to_i32().filter(|size| *size <= Delay::MAX_DIGITS as i32);
    let size = size.ok_or(DelayError::TooManyDigits)?;
    let power = if exponent.starts_with('-') { -size } else { size } - fraction.len() as i32;
    Ok(BigRational::from_integer(digits) * BigRational::from_integer(10.into()).pow(power))
}

#[cfg(test)]
mod tests;
