//! Guards, invariants and constants. An expression is evaluated as it is read.

use super::scope::{Kind, Meaning, Object, Scope};
use super::tokens::{Token, Tokens};
pub use super::value::Cases;
use super::value::{Value, calculate, compare, constant};
use crate::formats::process::{Budget, Constraint};
use crate::formats::{Fault, placed};

/// A bracket and each operator within it count as one level.
const MAX_NESTING: usize = 200;

/// Reads a whole guard or invariant. No text at all is `true`.
pub fn condition(tokens: &mut Tokens<'_>, scope: &Scope) -> Result<Cases, Fault> {
    if tokens.is_empty() {
        return Ok(constant(true));
    }
    let start = tokens.peek();
    let value = Evaluator::new(tokens, scope).conditional(0)?;
    tokens.finish()?;
    value.condition(start)
}

/// Reads an integer expression, and stops before the first token that is no part of it.
pub fn integer(tokens: &mut Tokens<'_>, scope: &Scope) -> Result<i32, Fault> {
    let start = tokens.peek();
    Evaluator::new(tokens, scope).conditional(0)?.integer(start)
}

/// Reads a name with any indices, which must give something of this kind, or an array of such.
pub fn object(tokens: &mut Tokens<'_>, scope: &Scope, kind: Kind) -> Result<Object, Fault> {
    let name = tokens.name()?;
    match Evaluator::new(tokens, scope).named(name, 0)? {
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

struct Evaluator<'t, 'a> {
    tokens: &'t mut Tokens<'a>,
    scope: &'t Scope,
    /// Within a part whose value is not needed, which may therefore divide by 0 or read past the end of an array.
    is_skipping: bool,
}

impl<'t, 'a> Evaluator<'t, 'a> {
    fn new(tokens: &'t mut Tokens<'a>, scope: &'t Scope) -> Self {
        Self { tokens, scope, is_skipping: false }
    }

    fn skipping_if(
        &mut self,
        skips: bool,
        read: impl FnOnce(&mut Self) -> Result<Value, Fault>,
    ) -> Result<Value, Fault> {
        let was_skipping = self.is_skipping;
        self.is_skipping |= skips;
        let value = read(self);
        self.is_skipping = was_skipping;
        value
    }

    fn conditional(&mut self, depth: usize) -> Result<Value, Fault> {
        let test = self.binary(1, depth)?;
        match self.tokens.take(&["?"]) {
            Some(sign) => self.branches(test.integer(sign)? != 0, ":", depth),
            None => Ok(test),
        }
    }

    /// Reads two values with a separator between them, and gives the first if the test holds.
    fn branches(&mut self, holds: bool, separator: &str, depth: usize) -> Result<Value, Fault> {
        let first = self.skipping_if(!holds, |inner| inner.conditional(depth + 1))?;
        self.tokens.expect(separator)?;
        let second = self.skipping_if(holds, |inner| inner.conditional(depth + 1))?;
        Ok(if holds { first } else { second })
    }

    fn binary(&mut self, least_strength: u8, depth: usize) -> Result<Value, Fault> {
        let mut left = self.operand(depth)?;
        loop {
            let sign = self.tokens.peek();
            let strength = match sign.text {
                "||" | "or" | "xor" | "imply" => 1,
                "&&" | "and" => 2,
                "|" => 3,
                "^" => 4,
                "&" => 5,
                "==" | "!=" => 6,
                "<" | "<=" | ">" | ">=" => 7,
                "<?" | ">?" => 8,
                "<<" | ">>" => 9,
                "+" | "-" => 10,
                "*" | "/" | "%" => 11,
                _ => return unsupported(sign).map_or(Ok(left), Err),
            };
            if strength < least_strength {
                return Ok(left);
            }
            self.tokens.advance();
            let is_decided = match (sign.text, &left) {
                ("&&" | "and" | "imply", Value::Integer(value)) => *value == 0,
                ("||" | "or", Value::Integer(value)) => *value != 0,
                _ => false,
            };
            let right = self.skipping_if(is_decided, |inner| inner.binary(strength + 1, depth + 1))?;
            left = match strength {
                1 | 2 => Value::of(self.join(left.condition(sign)?, sign, right.condition(sign)?)?),
                6 | 7 => self.comparison(left, sign, right, depth)?,
                _ => self.calculated(left, sign, right)?,
            };
        }
    }

    /// A comparison, together with a second one that is chained to it.
    fn comparison(
        &mut self,
        left: Value,
        sign: Token<'_>,
        right: Value,
        depth: usize,
    ) -> Result<Value, Fault> {
        const CHAINED: [&str; 2] = ["<", "<="];
        let may_chain = self.scope.chains_comparisons && CHAINED.contains(&sign.text);
        let Some(next) = may_chain.then(|| self.tokens.take(&CHAINED)).flatten() else {
            return compare(left, sign, right);
        };
        let lower = compare(left, sign, right.clone())?.condition(sign)?;
        let upper = compare(right, next, self.binary(8, depth + 1)?)?.condition(next)?;
        both(&lower, &upper, self.scope, sign.line).map(Value::of)
    }

    fn calculated(&self, left: Value, sign: Token<'_>, right: Value) -> Result<Value, Fault> {
        calculate(left, sign, right)
            .or_else(|fault| if self.is_skipping { Ok(0) } else { Err(fault) })
            .map(Value::Integer)
    }

    fn join(&self, left: Cases, sign: Token<'_>, right: Cases) -> Result<Cases, Fault> {
        let without = |cases, others: &Cases| {
            Constraint::without(cases, others, &self.scope.budget).map_err(Fault::at(sign.line))
        };
        let mut cases = match sign.text {
            "&&" | "and" => return both(&left, &right, self.scope, sign.line),
            "imply" => self.negate(&left, sign)?,
            "xor" => without(left.clone(), &right)?,
            _ => left.clone(),
        };
        // Cases that overlapped would make a deterministic model look like one that is not.
        cases.extend(without(right, if sign.text == "xor" { &left } else { &cases })?);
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
                let is_if = self.tokens.peek().text == "if" && !self.scope.knows("if");
                let inner = if is_if { self.if_then_else(depth + 1)? } else { self.conditional(depth + 1)? };
                self.tokens.expect(")")?;
                Ok(inner)
            }
            "-" | "+" => {
                self.operand(depth + 1).and_then(|value| self.calculated(Value::Integer(0), token, value))
            }
            "abs" if self.tokens.peek().text == "(" && !self.scope.knows("abs") => {
                let value = self.operand(depth + 1)?.integer(token)?;
                let sign = Token { text: if value < 0 { "-" } else { "+" }, ..token };
                self.calculated(Value::Integer(0), sign, Value::Integer(value))
            }
            "!" | "not" => {
                let cases = self.operand(depth + 1)?.condition(token)?;
                self.negate(&cases, token).map(Value::of)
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

    /// TChecker's `if test then first else second`.
    fn if_then_else(&mut self, depth: usize) -> Result<Value, Fault> {
        let keyword = self.tokens.advance();
        let holds = self.conditional(depth)?.integer(keyword)? != 0;
        self.tokens.expect("then")?;
        self.branches(holds, "else", depth)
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
            let index = object.ranges.first().filter(|_| self.is_skipping).map_or(index, |range| range.first);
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
        "~" => "this operator is not supported",
        _ => return None,
    };
    Some(token.fault(format!("`{}`: {what}", token.text)))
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
            let meaning = scope.create(clock, Kind::Clock, &[], &[]).unwrap();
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
            ("x < (2 + N <? 9 >? 1) + abs(-2) + !N + (N > 1 && true)", "x < 10"),
            ("x < (N == 5 ? 1 : 1 / 0) && (N == 5 || 1 % 0)", "x < 1"),
            ("N != 5 imply x < 1 / (N - 5)", ""),
            ("x < 3 xor x < 5", "x >= 3 && x < 5"),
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
