//! Splits a file into declarations, such as `edge:P:shut:open:up{provided:x < 3 : do:x = 0}`, and comments.

use crate::formats::Fault;
use crate::formats::code::scope::MAX_NAME_BYTES;
use crate::formats::code::tokens::Tokens;

pub enum Item<'a> {
    Comment { text: &'a str, line: usize },
    Declaration(Declaration<'a>),
}

pub struct Declaration<'a> {
    pub line: usize,
    pub keyword: &'a str,
    /// From after the keyword's colon.
    fields: &'a str,
    /// Without the braces.
    attributes: &'a str,
}

pub struct Attribute<'a> {
    pub key: &'a str,
    pub value: &'a str,
    pub line: usize,
}

/// Ends after the first fault.
pub fn items(mut rest: &str) -> impl Iterator<Item = Result<Item<'_>, Fault>> {
    let mut line = 1;
    std::iter::from_fn(move || {
        let start = rest.trim_start();
        line += breaks(&rest[..rest.len() - start.len()]);
        let item = (!start.is_empty()).then(|| item(start, line))?;
        rest = item.as_ref().map_or("", |(_, rest)| rest);
        line += breaks(&start[..start.len() - rest.len()]);
        Some(item.map(|(item, _)| item))
    })
}

fn breaks(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n').count()
}

/// The item that `text` begins with, and what follows it.
fn item(text: &str, line: usize) -> Result<(Item<'_>, &str), Fault> {
    if let Some(comment) = text.strip_prefix('#') {
        let (text, rest) = comment.split_at(comment.find('\n').unwrap_or(comment.len()));
        return Ok((Item::Comment { text, line }, rest));
    }
    let (head, rest) = text.split_at(text.find(['\n', '#', '{']).unwrap_or(text.len()));
    let (attributes, rest) = match rest.strip_prefix('{') {
        Some(inner) => inner.split_once('}').ok_or_else(|| Fault::new(line, "a `{` is never closed"))?,
        None => ("", rest),
    };
    let malformed = || {
        Fault::new(line, format!("expected a declaration such as `event:up`, found `{:.60}`", head.trim()))
    };
    let (keyword, fields) = head.split_once(':').ok_or_else(malformed)?;
    Ok((Item::Declaration(Declaration { line, keyword: keyword.trim(), fields, attributes }), rest))
}

impl<'a> Declaration<'a> {
    /// The fields after the keyword. `names` says what each is, for the message if they are not there.
    pub fn fields<const N: usize>(&self, names: [&str; N]) -> Result<[&'a str; N], Fault> {
        let fields: Vec<&str> = self.fields.split(':').map(str::trim).take(N + 1).collect();
        let longest = fields.iter().map(|field| field.len()).max().unwrap_or(0);
        Fault::check(self.line, longest, MAX_NAME_BYTES, "bytes in a declared name")?;
        let is_word = |field: &&str| !field.is_empty() && !field.contains(char::is_whitespace);
        let fields = <[&str; N]>::try_from(fields).ok().filter(|fields| fields.iter().all(is_word));
        fields
            .ok_or_else(|| Fault::new(self.line, format!("expected `{}:{}`", self.keyword, names.join(":"))))
    }

    pub fn attributes(&self) -> impl Iterator<Item = Result<Attribute<'a>, Fault>> + use<'a> {
        let (mut parts, mut line) = (self.attributes.split(':'), self.line);
        std::iter::from_fn(move || {
            let (key, value) = (parts.next()?, parts.next());
            line += breaks(key);
            let attribute = match value {
                Some(value) => Ok(Attribute { key: key.trim(), value, line }),
                None if key.trim().is_empty() => return None,
                None => Err(Fault::new(
                    line,
                    format!("the attribute `{:.60}` needs a colon after it", key.trim()),
                )),
            };
            line += value.map_or(0, breaks);
            Some(attribute)
        })
    }
}

impl<'a> Attribute<'a> {
    pub fn tokens(&self) -> Result<Tokens<'a>, Fault> {
        Tokens::of(self.value, self.line)
    }

    pub fn unknown(&self, owner: &str) -> Fault {
        Fault::new(self.line, format!("the attribute `{:.60}` is not known on {owner}", self.key))
    }
}
