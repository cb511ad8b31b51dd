//! The values of expressions, and the operators on them that need no scope.

use super::scope::{Kind, Object};
use super::tokens::Token;
use crate::formats::Fault;
use crate::formats::process::{Constraint, Span};

/// Constraints that do not overlap, and of which one must hold.
pub type Cases = Vec<Constraint>;

#[derive(Clone)]
pub enum Value {
    Integer(i32),
    Object(Object),
    /// One that depends on some clock.
    Condition(Cases),
}

pub fn constant(holds: bool) -> Cases {
    Vec::from_iter(holds.then(Constraint::default))
}

impl Value {
    pub fn of(cases: Cases) -> Self {
        if cases.iter().all(Constraint::is_true) {
            Self::Integer((!cases.is_empty()).into())
        } else {
            Self::Condition(cases)
        }
    }

    fn clock(&self) -> Option<usize> {
        match self {
            Self::Object(Object { kind: Kind::Clock, number, ranges }) if ranges.is_empty() => Some(*number),
            _ => None,
        }
    }

    pub fn condition(self, near: Token<'_>) -> Result<Cases, Fault> {
        match self {
            Self::Condition(cases) => Ok(cases),
            Self::Integer(value) => Ok(constant(value != 0)),
            _ if self.clock().is_some() => {
                Err(near.fault("a clock alone is not a condition; compare it with a number"))
            }
            Self::Object(_) => Err(near.fault("a channel or an array is not a condition")),
        }
    }

    pub fn integer(self, near: Token<'_>) -> Result<i32, Fault> {
        match self {
            Self::Integer(value) => Ok(value),
            _ => Err(near.fault("expected an integer constant")),
        }
    }
}

pub fn compare(left: Value, sign: Token<'_>, right: Value) -> Result<Value, Fault> {
    let bounded = |clock: usize, sign: &str, bound: i32| {
        let signs = if sign == "!=" { &["<", ">"][..] } else { &[sign] };
        let cases =
            signs.iter().filter_map(|sign| Constraint::default().with(clock, Span::compared(sign, bound)));
        Ok(Value::of(cases.collect()))
    };
    match (left.clock(), right.clock(), left, right) {
        (.., Value::Integer(left), Value::Integer(right)) => Ok(Value::Integer(i32::from(match sign.text {
            "<" => left < right,
            "<=" => left <= right,
            ">" => left > right,
            ">=" => left >= right,
            "!=" => left != right,
            _ => left == right,
        }))),
        (.., Value::Condition(_), _) | (.., Value::Condition(_)) => {
            Err(sign.fault("comparisons cannot be chained; join them with `&&`"))
        }
        (Some(_), Some(_), ..) => {
            Err(sign.fault("comparing two clocks (a diagonal constraint) is not supported"))
        }
        (Some(clock), _, _, Value::Integer(bound)) => bounded(clock, sign.text, bound),
        (_, Some(clock), Value::Integer(bound), _) => {
            let mirrored = match sign.text {
                "<" => ">",
                "<=" => ">=",
                ">" => "<",
                ">=" => "<=",
                same => same,
            };
            bounded(clock, mirrored, bound)
        }
        _ => Err(sign.fault("a channel or an array cannot be compared")),
    }
}

pub fn calculate(left: Value, sign: Token<'_>, right: Value) -> Result<i32, Fault> {
    match (left, right) {
        (Value::Integer(left), Value::Integer(right)) => match sign.text {
            "+" => left.checked_add(right),
            "-" => left.checked_sub(right),
            "*" => left.checked_mul(right),
            "<?" => Some(left.min(right)),
            ">?" => Some(left.max(right)),
            "|" => Some(left | right),
            "^" => Some(left ^ right),
            "&" => Some(left & right),
            "<<" => u32::try_from(right).ok().and_then(|bits| left.checked_mul(2_i32.checked_pow(bits)?)),
            ">>" => u32::try_from(right).ok().and_then(|bits| left.checked_shr(bits)),
            "/" => left.checked_div(right),
            _ => left.checked_rem(right),
        }
        .ok_or_else(|| sign.fault(format!("{left} {} {right} is not a 32-bit integer", sign.text))),
        (left, right) if left.clock().and(right.clock()).is_some() => {
            Err(sign.fault("a difference of clocks (a diagonal constraint) is not supported"))
        }
        _ => Err(sign.fault(format!("`{}` is supported on integer constants only", sign.text))),
    }
}
