//! Clocks, channels and integer constants; and the system line.

use std::collections::BTreeSet;

use super::expression::{self, Meaning, Names};
use super::notes::Notes;
use super::tokens::{Token, Tokens};
use super::xml::Element;
use super::{Fault, Faults};
use crate::automata::Model;

#[derive(Default)]
pub struct Scope<'a> {
    pub names: Names<'a>,
    pub clocks: Vec<Token<'a>>,
    pub channels: Vec<Token<'a>>,
    pub notes: Notes<'a>,
    /// The names of the block being read. They may hide those of an earlier block.
    declared_here: BTreeSet<&'a str>,
}

impl<'a> Scope<'a> {
    pub fn declare(&mut self, block: &'a Element, faults: &mut Faults) {
        let Some(mut tokens) = faults.note(Tokens::of(&block.text, block.text_line)) else { return };
        for &comment in &tokens.comments {
            faults.note(self.notes.read(comment));
        }
        self.declared_here.clear();
        while !tokens.is_empty() {
            let mut statement = tokens.statement();
            if faults.note(self.declaration(&mut statement)).is_none() {
                for name in statement.names() {
                    self.names.entry(name).or_insert(Meaning::Refused);
                }
            }
        }
    }

    fn declaration(&mut self, tokens: &mut Tokens<'a>) -> Result<(), Fault> {
        let first = tokens.advance();
        let refuse = |what: &str| Err(first.fault(format!("{what} not supported")));
        match (first.text, tokens.peek().text) {
            (";", _) => return Ok(()),
            ("chan", "priority") => return refuse("channel priorities are"),
            ("clock" | "chan", _) => {}
            ("broadcast", "chan") => _ = tokens.advance(),
            ("const", "int") => {
                tokens.advance();
                if tokens.take(&["["]).is_some() {
                    // The range changes no constant's value.
                    while !matches!(tokens.advance().text, "]" | "") {}
                }
            }
            ("urgent", _) => return refuse("urgent channels are"),
            ("hybrid" | "meta" | "import" | "dynamic", _) => return refuse(&format!("`{}` is", first.text)),
            ("typedef", _) => return refuse("type definitions are"),
            ("const", kind) => return refuse(&format!("constants of type `{kind}` are")),
            (_, name) if tokens.ahead(1).text == "(" => return refuse(&format!("the function `{name}` is")),
            (kind, _) if first.is_name() => return refuse(&format!("variables of type `{kind}` are")),
            _ => return Err(first.unexpected("a declaration")),
        }
        loop {
            self.declarator(first.text, tokens)?;
            if tokens.take(&[","]).is_none() {
                return tokens.expect(";").map(drop);
            }
        }
    }

    fn declarator(&mut self, kind: &str, tokens: &mut Tokens<'a>) -> Result<(), Fault> {
        let name = tokens.name()?;
        if tokens.peek().text == "[" {
            return Err(name.fault(format!("the array `{}` is not supported", name.text)));
        }
        if !self.declared_here.insert(name.text) {
            return Err(name.fault(format!("`{}` is declared twice", name.text)));
        }
        let meaning = match kind {
            "const" => {
                tokens.take(&[":="]).map_or_else(|| tokens.expect("="), Ok)?;
                Meaning::Constant(expression::integer(tokens, &self.names)?)
            }
            "clock" if self.clocks.len() == Model::MAX_CLOCKS => {
                return Err(name.fault(format!("a model has at most {} clocks", Model::MAX_CLOCKS)));
            }
            "clock" => {
                self.clocks.push(name);
                Meaning::Clock(self.clocks.len() - 1)
            }
            _ => {
                self.channels.push(name);
                Meaning::Channel(self.channels.len() - 1)
            }
        };
        self.names.insert(name.text, meaning);
        Ok(())
    }
}

/// Checks that the system is one process: `system T;`, or `P = T(); system P;`.
pub fn check_system(block: &Element) -> Result<(), Fault> {
    let mut tokens = Tokens::of(&block.text, block.text_line)?;
    while !tokens.is_empty() {
        let mut statement = tokens.statement();
        let first = statement.name()?;
        if first.text == "system" {
            statement.name()?;
            if let Some(separator) = statement.take(&[",", "<"]) {
                return Err(separator.fault("a system of several processes is not supported"));
            }
        } else if statement.take(&["=", ":="]).is_some() {
            statement.name()?;
            statement.expect("(")?;
            statement.take(&[")"]).ok_or_else(|| first.fault("template arguments are not supported"))?;
        } else {
            return Err(first.fault(format!("`{}` is not supported in the system declarations", first.text)));
        }
        statement.expect(";")?;
    }
    Ok(())
}
