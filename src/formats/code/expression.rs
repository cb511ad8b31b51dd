//! Guards, invariants and constants. An expression is evaluated as it is read.

use super::scope::{Kind, Meaning, Object, Scope};
use super::tokens::{Token, Tokens};
use crate::formats::process::{Budget, Constraint, Span};
use crate::formats::{Fault, placed};

/// A bracket and each operator within it count as one level.
const MAX_NESTING: usize = 200;

/// Constraints that do not overlap, and of which one must hold.
pub type Cases = Vec<Constraint>;

enum Value {
    Integer(i32),
    Object(Object),
    Condition(Cases),
}

/// Reads a whole guard or invariant. No text at all is `true`.
pub fn condition(tokens: &mut Tokens<'_>, scope: &Scope) -> Result<Cases, Fault> {
    if tokens.is_empty() {
        return Ok(constant(true));
    }
    let start = tokens.peek();
    let value = Evaluator { tokens, scope }.conditional(0)?;
    tokens.finish()?;
    value.condition(start)
}

/// Reads an integer expression, and stops before the first token that is no part of it.
pub fn integer(tokens: &mut Tokens<'_>, scope: &Scope) -> Result<i32, Fault> {
    let start = tokens.peek();
    Evaluator { tokens, scope }.conditional(0)?.integer(start)
}

/// Reads a name with any indices, which must give something of this kind, or an array of such.
pub fn object(tokens: &mut Tokens<'_>, scope: &Scope, kind: Kind) -> Result<Object, Fault> {
    let name = tokens.name()?;
    match (Evaluator { tokens, scope }).named(name, 0)? {
        Value::Object(object) if object.kind == kind => Ok(object),
        _ => Err(name.fault(match kind {
            Kind::Channel => format!("`{}` is not a channel", name.text),
            Kind::Clock => format!("`{}` is not a clock, and only clocks can be assigned to", name.text),
            Kind::Constant => format!("`{}` is not an array of constants", name.text),
        })),
    }
}

/// As [`object`], for one clock or channel. Gives its number.
pub fn element(tokens: &mut Tokens<'_>, scope: &Scope, kind: Kind) -> Result<usize, Fault> {
    let name = tokens.peek();
    let object = object(tokens, scope, kind)?;
    let lacks_index = || name.fault(format!("`{}` is an array, and needs an index", name.text));
    object.ranges.is_empty().then_some(object.number).ok_or_else(lacks_index)
}

/// Where both hold.
pub fn both(left: &[Constraint], right: &[Constraint], scope: &Scope, line: usize) -> Result<Cases, Fault> {
    let mut cases = Vec::new();
    for left in left {
        scope.budget.spend(right.len() * (1 + left.spans().len())).map_err(Fault::at(line))?;
        cases.extend(right.iter().filter_map(|right| left.clone().and(right)));
        Fault::check(line, cases.len(), Budget::MAX_CASES, "cases in one guard")?;
    }
    within_limits(cases, line)
}

fn within_limits(cases: Cases, line: usize) -> Result<Cases, Fault> {
    Fault::check(line, cases.len(), Budget::MAX_CASES, "cases in one guard")?;
    placed::check_clocks(line, cases.iter().map(|case| case.spans().len()).max().unwrap_or(0))?;
    Ok(cases)
}

fn constant(holds: bool) -> Cases {
    Vec::from_iter(holds.then(Constraint::default))
}

impl Value {
    fn clock(&self) -> Option<usize> {
        match self {
            Self::Object(Object { kind: Kind::Clock, number, ranges }) if ranges.is_empty() => Some(*number),
            _ => None,
        }
    }

    fn condition(self, near: Token<'_>) -> Result<Cases, Fault> {
        match self {
            Self::Condition(cases) => Ok(cases),
            Self::Integer(value) => Ok(constant(value != 0)),
            _ if self.clock().is_some() => {
                Err(near.fault("a clock alone is not a condition; compare it with a number"))
            }
            Self::Object(_) => Err(near.fault("a channel or an array is not a condition")),
        }
    }

    fn integer(self, near: Token<'_>) -> Result<i32, Fault> {
        match self {
            Self::Integer(value) => Ok(value),
            Self::Condition(cases) if cases.iter().all(Constraint::is_true) => Ok((!cases.is_empty()).into()),
            _ => Err(near.fault("expected an integer constant")),
        }
    }
}

struct Evaluator<'t, 'a> {
    tokens: &'t mut Tokens<'a>,
    scope: &'t Scope,
}

impl Evaluator<'_, '_> {
    fn conditional(&mut self, depth: usize) -> Result<Value, Fault> {
        let test = self.binary(1, depth)?;
        let Some(sign) = self.tokens.take(&["?"]) else { return Ok(test) };
        let holds = test.integer(sign)? != 0;
        let first = self.conditional(depth + 1)?;
        self.tokens.expect(":")?;
        let second = self.conditional(depth + 1)?;
        Ok(if holds { first } else { second })
    }

    fn binary(&mut self, least_strength: u8, depth: usize) -> Result<Value, Fault> {
        let mut left = self.operand(depth)?;
        loop {
            let sign = self.tokens.peek();
            let strength = match sign.text {
                "||" | "or" | "imply" => 1,
                "&&" | "and" => 2,
                "|" => 3,
                "^" => 4,
                "&" => 5,
                "==" | "!=" => 6,
                "<" | "<=" | ">" | ">=" => 7,
                "<<" | ">>" => 8,
                "+" | "-" => 9,
                "*" | "/" | "%" => 10,
                _ => return unsupported(sign).map_or(Ok(left), Err),
            };
            if strength < least_strength {
                return Ok(left);
            }
            self.tokens.advance();
            let right = self.binary(strength + 1, depth + 1)?;
            left = match strength {
                1 | 2 => Value::Condition(self.join(left.condition(sign)?, sign, right.condition(sign)?)?),
                6 | 7 => compare(left, sign, right)?,
                _ => Value::Integer(calculate(left, sign, right)?),
            };
        }
    }

    fn join(&self, left: Cases, sign: Token<'_>, right: Cases) -> Result<Cases, Fault> {
        if matches!(sign.text, "&&" | "and") {
            return both(&left, &right, self.scope, sign.line);
        }
        let mut cases = if sign.text == "imply" { self.negate(&left, sign)? } else { left };
        // Cases that overlapped would make a deterministic model look like one that is not.
        let further = Constraint::without(right, &cases, &self.scope.budget).map_err(Fault::at(sign.line))?;
        cases.extend(further);
        within_limits(cases, sign.line)
    }

    fn negate(&self, cases: &[Constraint], sign: Token<'_>) -> Result<Cases, Fault> {
        Constraint::without(constant(true), cases, &self.scope.budget).map_err(Fault::at(sign.line))
    }

    fn operand(&mut self, depth: usize) -> Result<Value, Fault> {
        let token = self.tokens.advance();
        if depth > MAX_NESTING {
            return Err(token.fault("the expression nests too deeply"));
        }
        if let Some(fault) = unsupported(token) {
            return Err(fault);
        }
        match token.text {
            "(" => {
                let inner = self.conditional(depth + 1)?;
                self.tokens.expect(")")?;
                Ok(inner)
            }
            "-" | "+" => calculate(Value::Integer(0), token, self.operand(depth + 1)?).map(Value::Integer),
            "!" | "not" => {
                let cases = self.operand(depth + 1)?.condition(token)?;
                self.negate(&cases, token).map(Value::Condition)
            }
            "true" | "false" => Ok(Value::Integer((token.text == "true").into())),
            _ if token.is_name() => self.named(token, depth),
            text if text.starts_with(|c: char| c.is_ascii_digit()) => text
                .parse()
                .map(Value::Integer)
                .map_err(|_| token.fault(format!("`{text:.100}` is not a 32-bit integer"))),
            _ => Err(token.unexpected("a clock, a constant or a number")),
        }
    }

    fn named(&mut self, name: Token<'_>, depth: usize) -> Result<Value, Fault> {
        if self.tokens.peek().text == "(" {
            return Err(name.fault(format!("function calls are not supported: `{:.100}`", name.text)));
        }
        let mut object = match self.scope.meaning(name)? {
            Meaning::Integer(value) => return Ok(Value::Integer(value)),
            Meaning::Object(object) => object,
            _ => return Err(name.fault(format!("`{}` is a type, not a value", name.text))),
        };
        while let Some(bracket) = self.tokens.take(&["["]) {
            let index = self.conditional(depth + 1)?.integer(bracket)?;
            self.tokens.expect("]")?;
            let missing = || bracket.fault(format!("`{}` has no element {index}", name.text));
            // TChecker's single clock is also an array of one.
            let is_itself = index == 0 && object.ranges.is_empty();
            object = if is_itself { object } else { object.element(index).ok_or_else(missing)? };
        }
        let is_constant = object.kind == Kind::Constant && object.ranges.is_empty();
        Ok(if is_constant {
            Value::Integer(self.scope.constant(object.number))
        } else {
            Value::Object(object)
        })
    }
}

/// The tools' languages have these, and a guard of intervals does not.
fn unsupported(token: Token<'_>) -> Option<Fault> {
    let what = match token.text {
        "forall" | "exists" | "sum" => "quantifiers are not supported",
        "'" => "clock rates are not supported",
        "xor" | "~" => "this operator is not supported",
        _ => return None,
    };
    Some(token.fault(format!("`{}`: {what}", token.text)))
}

fn compare(left: Value, sign: Token<'_>, right: Value) -> Result<Value, Fault> {
    let bounded = |clock: usize, sign: &str, bound: i32| {
        let signs = if sign == "!=" { &["<", ">"][..] } else { &[sign] };
        let cases =
            signs.iter().filter_map(|sign| Constraint::default().with(clock, Span::compared(sign, bound)));
        Ok(Value::Condition(cases.collect()))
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

fn calculate(left: Value, sign: Token<'_>, right: Value) -> Result<i32, Fault> {
    match (left, right) {
        (Value::Integer(left), Value::Integer(right)) => match sign.text {
            "+" => left.checked_add(right),
            "-" => left.checked_sub(right),
            "*" => left.checked_mul(right),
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

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<String, String> {
        let name = |text| Token { text, line: 1 };
        let mut scope = Scope::default();
        scope.open_block();
        scope.define(name("N"), Meaning::Integer(5)).unwrap();
        for clock in ["x", "y"].map(name) {
            let meaning = scope.create(clock, Kind::Clock, &[], false).unwrap();
            scope.define(clock, meaning).unwrap();
        }
        let read = Tokens::of(text, 1).and_then(|mut tokens| condition(&mut tokens, &scope));
        let cases = read.map_err(|fault| format!("{}: {}", fault.line, fault.detail))?;
        let code: Vec<_> = cases.iter().map(|case| case.code(&["x".into(), "y".into()])).collect();
        Ok(if code.is_empty() { "false".into() } else { code.join(" | ") })
    }

    #[test]
    fn guards_become_cases_that_do_not_overlap() {
        for (text, expected) in [
            ("", ""),
            ("true", ""),
            ("x>=2&&x<4", "x >= 2 && x < 4"),
            ("2 < x and (N - 1) * 2 >= x", "x > 2 && x <= 8"),
            ("(x == N) /* why */ && y > 0 // not", "x == 5 && y > 0"),
            ("x > -3 && N % 2 == 1", "x >= 0"),
            ("x <= (N > 3 ? 10 : 0) - 2 - 3", "x <= 5"),
            ("x < (1 << N | 1) - 1", "x < 32"),
            ("x < 0", "false"),
            ("x < 3 && N < 5", "false"),
            ("x < 3 || x < 5 && y > 1", "x < 3 | x >= 3 && x < 5 && y > 1"),
            ("x != 1", "x < 1 | x > 1"),
            ("!(x < 1 && y < 2)", "x >= 1 | x < 1 && y >= 2"),
            ("x > 1 imply y == 2", "x <= 1 | x > 1 && y == 2"),
        ] {
            assert_eq!(read(text).as_deref(), Ok(expected), "{text}");
        }
    }

    #[test]
    fn what_is_not_supported_is_named_with_its_line() {
        let deep = ["(", "!", "x[", "1?1:", "1||1&&1==1<1+1*("].map(|opening| opening.repeat(10_000));
        let cases = [
            ("x < 1\n| x > 2", "2: `|` is supported on integer constants only"),
            ("x - y < 1", "1: a difference of clocks"),
            ("x < y", "1: comparing two clocks"),
            ("1 < x < 2", "1: comparisons cannot be chained"),
            ("x < 1.5", "1: `1.5` is not a 32-bit integer"),
            ("x < 1 / 0", "1: 1 / 0 is not"),
            ("/*\n\n*/ z < 1", "3: `z` is not declared"),
            ("x < 1 /*/", "1: a comment is never closed"),
            ("ready()", "1: function calls"),
            ("x = 1", "1: expected nothing more, found `=`"),
            ("x <", "1: expected a clock, a constant or a number, but the text ends"),
        ];
        for (text, expected) in
            cases.into_iter().chain(deep.iter().map(|text| (&**text, "1: the expression nests")))
        {
            let message = read(text).unwrap_err();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
