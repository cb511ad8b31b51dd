//! Declarations and parameters.
//!
//! Whatever cannot be read only gives its names a reason, which becomes a fault if a template uses
//! them. So the errors of these functions are passed limits, and what changes every template.

use std::collections::BTreeSet;

use crate::formats::Fault;
use crate::formats::code::expression;
use crate::formats::code::scope::{Kind, MAX_NAMES, Meaning, Range, Scope};
use crate::formats::code::tokens::{Token, Tokens};

const PREFIXES: [&str; 6] = ["const", "meta", "urgent", "broadcast", "hybrid", "typedef"];

/// What UPPAAL declares by itself, as far as it is about integers.
pub const PREDEFINED: &str = "const int INT8_MIN = -128, INT8_MAX = 127, UINT8_MAX = 255, INT16_MIN = -32768, \
    INT16_MAX = 32767, UINT16_MAX = 65535, INT32_MAX = 2147483647, INT32_MIN = -INT32_MAX - 1; \
    typedef int[INT8_MIN, INT8_MAX] int8_t; typedef int[0, UINT8_MAX] uint8_t; typedef int[0, UINT16_MAX] uint16_t; \
    typedef int[INT16_MIN, INT16_MAX] int16_t; typedef int[INT32_MIN, INT32_MAX] int32_t; \
    const double M_E, M_LOG2E, M_LOG10E, M_LN2, M_LN10, M_PI, M_PI_2, M_PI_4, M_1_PI, M_2_PI, M_2_SQRTPI, \
    M_SQRT2, M_SQRT1_2, FLT_MIN, FLT_MAX, DBL_MIN, DBL_MAX;";

/// The part of a declaration before its names.
struct Type<'a> {
    name: Token<'a>,
    prefixes: Vec<&'a str>,
    /// `None` for a type that is not supported.
    kind: Option<Kind>,
    range: Option<Range>,
}

impl<'a> Type<'a> {
    fn read(tokens: &mut Tokens<'a>, scope: &Scope) -> Result<Self, Fault> {
        let prefixes = std::iter::from_fn(|| tokens.take(&PREFIXES)).map(|prefix| prefix.text);
        let prefixes: Vec<&str> = prefixes.take(PREFIXES.len()).collect();
        let name = tokens.name()?;
        let (kind, range) = match name.text {
            "clock" if !prefixes.contains(&"hybrid") => (Some(Kind::Clock), None),
            "chan" => (Some(Kind::Channel), None),
            "bool" => (Some(Kind::Constant), Some(Range { first: 0, last: 1 })),
            // A range that cannot be read changes no constant's value.
            "int" => (Some(Kind::Constant), bounds(&mut tokens.clone(), scope).ok()),
            _ => match scope.meaning(name) {
                Ok(Meaning::Type(range)) => (Some(Kind::Constant), range),
                _ => (None, None),
            },
        };
        if matches!(tokens.peek().text, "[" | "{") {
            tokens.skip_group();
        }
        Ok(Self { name, prefixes, kind, range })
    }

    fn is(&self, prefix: &str) -> bool {
        self.prefixes.contains(&prefix)
    }

    fn unsupported(&self, name: Token<'_>) -> Meaning {
        let what = match self.name.text {
            "clock" => "a hybrid clock".to_owned(),
            kind if self.is("const") || self.is("typedef") => format!("of type `{kind:.40}`"),
            kind => format!("a variable of type `{kind:.40}`"),
        };
        Meaning::Unsupported(format!("{what} (line {}), which is not supported", name.line).into())
    }

    fn create(
        &self,
        name: Token<'_>,
        kind: Kind,
        ranges: &[Range],
        scope: &mut Scope,
    ) -> Result<Meaning, Fault> {
        // A broadcast waits for no receiver, so only its sender stops time.
        let urgent_directions: &[&str] = match (self.is("urgent"), self.is("broadcast")) {
            (false, _) => &[],
            (true, true) => &["!"],
            (true, false) => &["!", "?"],
        };
        scope.create(name, kind, ranges, urgent_directions)
    }
}

fn bounds(tokens: &mut Tokens<'_>, scope: &Scope) -> Result<Range, Fault> {
    tokens.expect("[")?;
    let first = expression::integer(tokens, scope)?;
    tokens.expect(",")?;
    let last = expression::integer(tokens, scope)?;
    tokens.expect("]").map(|_| Range { first, last })
}

/// Reads a bounded type, such as `int[0,3]`.
pub fn range(tokens: &mut Tokens<'_>, scope: &Scope) -> Result<Range, Fault> {
    let Type { name, range, .. } = Type::read(tokens, scope)?;
    range.ok_or_else(|| {
        name.fault(format!("`{:.100}` is not a range of integers with constant bounds", name.text))
    })
}

/// Reads the sizes after a declared name, as in `lanes[N][id_t]`.
fn dimensions(name: Token<'_>, tokens: &mut Tokens<'_>, scope: &Scope) -> Result<Vec<Range>, Fault> {
    let mut ranges = Vec::new();
    while tokens.take(&["["]).is_some() {
        let is_type = matches!(tokens.peek().text, "int" | "bool")
            || matches!(scope.meaning(tokens.peek()), Ok(Meaning::Type(_)));
        ranges.push(match is_type {
            true => range(tokens, scope)?,
            false => Range { first: 0, last: expression::integer(tokens, scope)?.saturating_sub(1) },
        });
        tokens.expect("]")?;
        Scope::check_shape(name, &ranges)?;
    }
    Ok(ranges)
}

/// Reads `3`, or `{{1, 2}, {3, 4}}` for two ranges.
fn values(
    tokens: &mut Tokens<'_>,
    ranges: &[Range],
    scope: &Scope,
    found: &mut Vec<i32>,
) -> Result<(), Fault> {
    let Some((outer, inner)) = ranges.split_first() else {
        return expression::integer(tokens, scope).map(|value| found.push(value));
    };
    for at in 0..outer.size() {
        tokens.expect(if at == 0 { "{" } else { "," })?;
        values(tokens, inner, scope, found)?;
    }
    tokens.expect("}").map(drop)
}

fn unreadable(fault: &Fault) -> Meaning {
    Meaning::Unsupported(format!("declared on line {}, where: {:.200}", fault.line, fault.detail).into())
}

/// Reads one declaration or function. The channels that get priorities are added to `prioritised`.
pub fn declare(
    tokens: &mut Tokens<'_>,
    scope: &mut Scope,
    prioritised: &mut Priorities,
) -> Result<(), Fault> {
    let first = tokens.peek();
    match (first.text, tokens.second().text) {
        (";", _) => _ = tokens.advance(),
        ("before_update" | "after_update", "{") => {
            return Err(first.fault(format!("`{}` is not supported", first.text)));
        }
        ("chan", "priority") => prioritised.read(tokens, scope),
        _ => {
            let mut start = tokens.clone();
            if let Err(fault) = declaration(tokens, scope)? {
                // Which names it declares is not known, so any that is still free may be one.
                let meaning = unreadable(&fault);
                tokens.skip_to(&[";"]);
                while !start.is_empty() && !std::ptr::eq(start.peek().text, tokens.peek().text) {
                    let name = start.advance();
                    if name.is_name() && !scope.knows(name.text) {
                        scope.define(name, meaning.clone())?;
                    }
                }
            }
        }
    }
    Ok(())
}

/// The inner error is one of syntax.
fn declaration(tokens: &mut Tokens<'_>, scope: &mut Scope) -> Result<Result<(), Fault>, Fault> {
    let declared = match Type::read(tokens, scope) {
        Ok(declared) => declared,
        Err(fault) => return Ok(Err(fault)),
    };
    // A section such as `gantt { … }` has no semicolon, and declares nothing.
    if matches!(declared.name.text, "gantt" | "progress") {
        return Ok(Ok(()));
    }
    loop {
        let name = match tokens.name() {
            Ok(name) => name,
            Err(fault) => return Ok(Err(fault)),
        };
        if tokens.peek().text == "(" {
            tokens.skip_group();
            tokens.skip_group();
            return scope
                .define(name, Meaning::Unsupported("a function, which is not supported".into()))
                .map(Ok);
        }
        let mut own = tokens.clone();
        tokens.skip_to(&[",", ";"]);
        let meaning = declarator(&declared, name, &mut own, scope).unwrap_or_else(|fault| unreadable(&fault));
        if matches!(meaning, Meaning::Unsupported(_)) {
            // After a forgotten semicolon, the next declaration begins with one of these words.
            own.skip_to(&[",", ";", "chan", "clock", "const", "int", "bool"]);
        }
        scope.define(name, meaning)?;
        if !matches!(own.peek().text, "," | ";") {
            return Ok(Err(own.peek().unexpected("`;`")));
        }
        if tokens.take(&[","]).is_none() {
            return Ok(tokens.expect(";").map(drop));
        }
    }
}

fn declarator(
    declared: &Type<'_>,
    name: Token<'_>,
    tokens: &mut Tokens<'_>,
    scope: &mut Scope,
) -> Result<Meaning, Fault> {
    let ranges = dimensions(name, tokens, scope)?;
    let has_value = tokens.take(&["=", ":="]).is_some();
    match declared.kind {
        Some(Kind::Constant) if declared.is("typedef") && ranges.is_empty() => {
            Ok(Meaning::Type(declared.range))
        }
        _ if declared.is("typedef") => Ok(declared.unsupported(name)),
        Some(Kind::Constant) if declared.is("const") && has_value => {
            let mut found = Vec::new();
            values(tokens, &ranges, scope, &mut found)?;
            scope.create_constants(name, &ranges, &found)
        }
        Some(Kind::Constant) if declared.is("const") => Err(tokens.peek().unexpected("`=`")),
        Some(Kind::Clock) if has_value && expression::integer(tokens, scope)? != 0 => {
            Err(name.fault("a clock must start at 0"))
        }
        Some(kind @ (Kind::Clock | Kind::Channel)) => declared.create(name, kind, &ranges, scope),
        _ if has_value || matches!(tokens.peek().text, "," | ";") => Ok(declared.unsupported(name)),
        _ => Err(tokens.peek().unexpected("`;`")),
    }
}

/// The channels that a `chan priority` declaration names, each by the number of its declaration.
#[derive(Default)]
pub struct Priorities(BTreeSet<usize>);

impl Priorities {
    fn read(&mut self, tokens: &mut Tokens<'_>, scope: &Scope) {
        while !matches!(tokens.peek().text, ";" | "") {
            if let Ok(Meaning::Object(object)) = scope.meaning(tokens.advance()) {
                self.0.extend((object.kind == Kind::Channel).then_some(object.number));
            }
        }
    }

    pub fn covers(&self, channel: usize, scope: &Scope) -> bool {
        self.0.contains(&scope.declaration(channel).object.number)
    }
}

/// Reads parameters up to the end or a `)`, and gives each its meaning. `arguments` begins after the `(` of the
/// process that gives them; without any, a channel or a clock is the template's own.
pub fn parameters<'a>(
    tokens: &mut Tokens<'a>,
    mut arguments: Option<Tokens<'_>>,
    scope: &mut Scope,
) -> Result<Vec<(Token<'a>, Meaning)>, Fault> {
    let mut bound = Vec::new();
    while !matches!(tokens.peek().text, "" | ")") {
        let declared = Type::read(tokens, scope)?;
        let is_variable = tokens.take(&["&"]).is_some() && !declared.is("const");
        let name = tokens.name()?;
        Fault::check(name.line, bound.len(), MAX_NAMES, "parameters")?;
        let mut own = tokens.clone();
        tokens.skip_to(&[",", ")"]);
        tokens.take(&[","]);
        let argument = arguments.as_mut().map(|arguments| {
            let argument = arguments.clone();
            arguments.skip_to(&[",", ")"]);
            arguments.take(&[","]);
            argument
        });
        if let Some(missing) =
            argument.as_ref().map(Tokens::peek).filter(|first| matches!(first.text, ")" | ""))
        {
            return Err(missing.fault(format!("the parameter `{:.100}` gets no argument", name.text)));
        }
        let meaning = match (declared.kind, argument) {
            (None, _) => Ok(declared.unsupported(name)),
            (Some(Kind::Constant), _) if is_variable => Ok(declared.unsupported(name)),
            // UPPAAL makes a process for each value in the range.
            (Some(Kind::Constant), None) => Ok(match declared.range.filter(|range| range.size() == 1 && own.peek().text != "[") {
                Some(only) => Meaning::Integer(only.first),
                None => Meaning::Unsupported(
                    "a parameter that no process gives a value; choose the template with arguments, as in `Name(1, 2)`".into(),
                ),
            }),
            // A parameter that is passed by value stays as it is, since assignments to it are refused.
            (Some(Kind::Constant), Some(mut argument)) if own.peek().text != "[" => {
                expression::integer(&mut argument, scope)
                    .and_then(|value| ended(&argument, Meaning::Integer(value)))
            }
            (Some(kind), Some(mut argument)) => expression::object(&mut argument, scope, kind)
                .and_then(|object| ended(&argument, Meaning::Object(object))),
            (Some(kind), None) => dimensions(name, &mut own, scope)
                .and_then(|ranges| declared.create(name, kind, &ranges, scope)),
        };
        let unreadable = |fault: Fault| {
            Meaning::Unsupported(
                format!("a parameter that cannot be given its value: {:.200}", fault.detail).into(),
            )
        };
        bound.push((name, meaning.unwrap_or_else(unreadable)));
    }
    match arguments.map(|arguments| arguments.peek()) {
        Some(further) if further.text != ")" => {
            Err(further.unexpected("`)`, as the template has no more parameters"))
        }
        _ => Ok(bound),
    }
}

fn ended(argument: &Tokens<'_>, meaning: Meaning) -> Result<Meaning, Fault> {
    let next = argument.peek();
    if matches!(next.text, "," | ")") { Ok(meaning) } else { Err(next.unexpected("`,` or `)`")) }
}
