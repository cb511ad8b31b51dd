//! The `// @…` comments that carry what UPPAAL has no place for.

use std::collections::BTreeMap;

use super::Fault;
use super::tokens::Token;

#[derive(Default)]
pub struct Notes<'a> {
    pub description: Option<String>,
    /// Without this note every location accepts, so the language is all that the template can do.
    pub accepting: Option<Vec<Token<'a>>>,
    names: BTreeMap<&'a str, String>,
}

impl<'a> Notes<'a> {
    /// Any other comment is just a comment.
    pub fn read(&mut self, comment: Token<'a>) -> Result<(), Fault> {
        let first_word = |text: &'a str| text.split_once(char::is_whitespace).unwrap_or((text, ""));
        match first_word(comment.text) {
            // People write these two in prose as well.
            ("@description", text) => self.description = serde_json::from_str(text).ok(),
            ("@name", rest) if rest.contains('"') => {
                let (identifier, name) = first_word(rest.trim_start());
                let name = serde_json::from_str(name)
                    .map_err(|_| comment.fault(r#"expected `@name identifier "a JSON string"`"#))?;
                self.names.insert(identifier, name);
            }
            ("@accepting" | "@accepting:", names) => {
                let names = names.split(|c: char| c == ',' || c.is_whitespace());
                let names = names.filter(|name| !name.is_empty()).map(|text| Token { text, ..comment });
                self.accepting.get_or_insert_default().extend(names);
            }
            _ => {}
        }
        Ok(())
    }

    /// The name that an identifier stands for.
    pub fn name<'n>(&'n self, identifier: &'n str) -> &'n str {
        self.names.get(identifier).map_or(identifier, String::as_str)
    }
}
