//! Guards, invariants and constants. An expression is evaluated as it is read.

use std::collections::BTreeMap;

use super::Fault;
use super::constraint::{Constraint, Span};
use super::tokens::{Token, Tokens};

const MAX_NESTING: usize = 64;

/// What a declared name stands for.
#[derive(Debug, Clone, Copy)]
pub enum Meaning {
    Clock(usize),
    Channel(usize),
    Constant(i32),
    /// Its declaration is not supported, and was reported.
    Refused,
}

pub type Names<'a> = BTreeMap<&'a str, Meaning>;

enum Value {
    Integer(i32),
    Clock(usize),
    Condition(Constraint),
}

/// Reads a whole guard or invariant. No text at all is `true`.
pub fn constraint(tokens: &mut Tokens<'_>, names: &Names<'_>) -> Result<Constraint, Fault> {
    if tokens.is_empty() {
        return Ok(Constraint::default());
    }
    let start = tokens.peek();
    let value = Evaluator { tokens, names }.binary(0, 0)?;
    tokens.finish()?;
    condition(value, start)
}

/// Reads an integer expression, and stops before the first token that is no part of it.
pub fn integer(tokens: &mut Tokens<'_>, names: &Names<'_>) -> Result<i32, Fault> {
    let start = tokens.peek();
    match (Evaluator { tokens, names }).binary(0, 0)? {
        Value::Integer(value) => Ok(value),
        _ => Err(start.fault("expected an integer constant")),
    }
}

pub fn meaning(name: Token<'_>, names: &Names<'_>) -> Result<Meaning, Fault> {
    match names.get(name.text) {
        None => Err(name.fault(format!("`{}` is not declared", name.text))),
        Some(Meaning::Refused) => Err(name.fault(format!(
            "`{}` is not a clock, a channel or an integer constant, and so is not supported",
            name.text
        ))),
        Some(&meaning) => Ok(meaning),
    }
}

struct Evaluator<'t, 'a> {
    tokens: &'t mut Tokens<'a>,
    names: &'t Names<'t>,
}

impl Evaluator<'_, '_> {
    fn binary(&mut self, least_strength: u8, depth: usize) -> Result<Value, Fault> {
        let mut left = self.operand(depth)?;
        loop {
            let sign = self.tokens.peek();
            let strength = match sign.text {
                "&&" | "and" => 1,
                "==" | "!=" => 2,
                "<" | "<=" | ">" | ">=" => 3,
                "+" | "-" => 4,
                "*" | "/" | "%" => 5,
                _ => return unsupported(sign).map_or(Ok(left), Err),
            };
            if strength < least_strength {
                return Ok(left);
            }
            self.tokens.advance();
            let right = self.binary(strength + 1, depth)?;
            left = match strength {
                1 => Value::Condition(condition(left, sign)?.and(&condition(right, sign)?)),
                2 | 3 => Value::Condition(compare(left, sign, right)?),
                _ => Value::Integer(calculate(left, sign, right)?),
            };
        }
    }

    fn operand(&mut self, depth: usize) -> Result<Value, Fault> {
        let token = self.tokens.advance();
        if depth > MAX_NESTING {
            return Err(token.fault(format!("the expression nests more than {MAX_NESTING} deep")));
        }
        if let Some(fault) = unsupported(token) {
            return Err(fault);
        }
        match token.text {
            "(" => {
                let inner = self.binary(0, depth + 1)?;
                self.tokens.expect(")")?;
                Ok(inner)
            }
            "-" | "+" => calculate(Value::Integer(0), token, self.operand(depth + 1)?).map(Value::Integer),
            "true" | "false" => Ok(Value::Condition(Constraint::constant(token.text == "true"))),
            _ if token.is_name() && self.tokens.peek().text == "(" => {
                Err(token.fault(format!("function calls are not supported: `{}`", token.text)))
            }
            _ if token.is_name() => match meaning(token, self.names)? {
                Meaning::Clock(clock) => Ok(Value::Clock(clock)),
                Meaning::Constant(value) => Ok(Value::Integer(value)),
                _ => Err(token.fault(format!("`{}` is a channel, not a value", token.text))),
            },
            text if text.starts_with(|c: char| c.is_ascii_digit()) => text
                .parse()
                .map(Value::Integer)
                .map_err(|_| token.fault(format!("`{text}` is not a 32-bit integer"))),
            _ => Err(token.unexpected("a clock, a constant or a number")),
        }
    }
}

/// UPPAAL's language has these, and a guard of intervals does not.
fn unsupported(token: Token<'_>) -> Option<Fault> {
    let what = match token.text {
        "||" | "or" => "a disjunction is not supported; use one edge for each case",
        "!" | "not" => "negation is not supported",
        "imply" => "implication is not supported",
        "?" => "a conditional expression is not supported",
        "forall" | "exists" | "sum" => "quantifiers are not supported",
        "[" => "arrays are not supported",
        "'" => "clock rates are not supported",
        "&" | "|" | "^" | "xor" => "bitwise operators are not supported",
        _ => return None,
    };
    Some(token.fault(format!("`{}`: {what}", token.text)))
}

fn condition(value: Value, near: Token<'_>) -> Result<Constraint, Fault> {
    match value {
        Value::Condition(constraint) => Ok(constraint),
        Value::Integer(value) => Ok(Constraint::constant(value != 0)),
        Value::Clock(_) => Err(near.fault("a clock alone is no condition; compare it with a number")),
    }
}

fn compare(left: Value, sign: Token<'_>, right: Value) -> Result<Constraint, Fault> {
    match (left, right) {
        (Value::Integer(left), Value::Integer(right)) => Ok(Constraint::constant(match sign.text {
            "<" => left < right,
            "<=" => left <= right,
            ">" => left > right,
            ">=" => left >= right,
            "!=" => left != right,
            _ => left == right,
        })),
        (Value::Condition(_), _) | (_, Value::Condition(_)) => {
            Err(sign.fault("comparisons do not chain; join them with `&&`"))
        }
        (Value::Clock(_), Value::Clock(_)) => {
            Err(sign.fault("comparing two clocks (a diagonal constraint) is not supported"))
        }
        _ if sign.text == "!=" => {
            Err(sign.fault("`!=` on a clock is not supported; use one edge for `<` and one for `>`"))
        }
        (Value::Clock(clock), Value::Integer(bound)) => {
            Ok(Constraint::on(clock, Span::compared(sign.text, bound)))
        }
        (Value::Integer(bound), Value::Clock(clock)) => {
            let mirrored = match sign.text {
                "<" => ">",
                "<=" => ">=",
                ">" => "<",
                ">=" => "<=",
                same => same,
            };
            Ok(Constraint::on(clock, Span::compared(mirrored, bound)))
        }
    }
}

fn calculate(left: Value, sign: Token<'_>, right: Value) -> Result<i32, Fault> {
    match (left, right) {
        (Value::Integer(left), Value::Integer(right)) => match sign.text {
            "+" => left.checked_add(right),
            "-" => left.checked_sub(right),
            "*" => left.checked_mul(right),
            "/" => left.checked_div(right),
            _ => left.checked_rem(right),
        }
        .ok_or_else(|| sign.fault(format!("{left} {} {right} is not a 32-bit integer", sign.text))),
        (Value::Clock(_), Value::Clock(_)) => {
            Err(sign.fault("a difference of clocks (a diagonal constraint) is not supported"))
        }
        _ => Err(sign.fault(format!("`{}` is supported on integer constants only", sign.text))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<String, String> {
        let names =
            Names::from([("x", Meaning::Clock(0)), ("y", Meaning::Clock(1)), ("N", Meaning::Constant(5))]);
        let read = Tokens::of(text, 1).and_then(|mut tokens| constraint(&mut tokens, &names));
        let guard = read.map_err(|fault| format!("{}: {}", fault.line, fault.detail))?;
        let spans: Vec<_> = guard.spans.iter().map(|(clock, span)| format!("{clock}{span}")).collect();
        Ok(if guard.can_hold() { spans.join(" ") } else { "false".into() })
    }

    #[test]
    fn guards_become_intervals() {
        for (text, expected) in [
            ("", ""),
            ("true", ""),
            ("x>=2&&x<4", "0[2,4)"),
            ("2 < x and (N - 1) * 2 >= x", "0(2,8]"),
            ("(x == N) /* why */ && y > 0 // not", "0[5,5] 1(0,inf)"),
            ("x > -3 && N % 2 == 1", "0[0,inf)"),
            ("x <= 10 - 2 - 3", "0[0,5]"),
            ("x < 0", "false"),
            ("x < 3 && N < 5", "false"),
        ] {
            assert_eq!(read(text).as_deref(), Ok(expected), "{text}");
        }
    }

    #[test]
    fn what_is_not_supported_is_named_with_its_line() {
        let deep = "(".repeat(100_000);
        for (text, expected) in [
            ("x < 1\n|| x > 2", "2: `||`: a disjunction"),
            ("x - y < 1", "1: a difference of clocks"),
            ("x < y", "1: comparing two clocks"),
            ("x != 1", "1: `!=` on a clock"),
            ("1 < x < 2", "1: comparisons do not chain"),
            ("x < 1.5", "1: `1.5` is not a 32-bit integer"),
            ("x < 1 / 0", "1: 1 / 0 is not"),
            ("/*\n\n*/ z < 1", "3: `z` is not declared"),
            ("ready()", "1: function calls"),
            ("x = 1", "1: expected nothing more, found `=`"),
            ("x <", "1: expected a clock, a constant or a number, but the text ends"),
            (&deep, "1: the expression nests"),
        ] {
            let message = read(text).unwrap_err();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
