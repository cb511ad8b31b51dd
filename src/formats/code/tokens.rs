//! The words and signs of the language. They are split off as they are read, and so take no memory.

use crate::formats::Fault;

const PAIRS: [&str; 17] =
    ["<=", ">=", "==", "!=", "&&", "||", ":=", "++", "--", "+=", "-=", "*=", "/=", "<<", ">>", "<?", ">?"];

#[derive(Debug, Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub line: usize,
}

impl Token<'_> {
    pub fn is_name(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
    }

    pub fn fault(&self, detail: impl Into<String>) -> Fault {
        Fault::new(self.line, detail)
    }

    pub fn unexpected(&self, wanted: &str) -> Fault {
        match self.text {
            "" => self.fault(format!("expected {wanted}, but the text ends")),
            found => self.fault(format!("expected {wanted}, found `{found:.100}`")),
        }
    }
}

/// Tokens and comments, in order.
#[derive(Clone)]
struct Pieces<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Iterator for Pieces<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let rest = self.rest.trim_start();
        let first = rest.chars().next()?;
        let in_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '#' | '.');
        let length = if in_word(first) {
            rest.find(|c| !in_word(c)).unwrap_or(rest.len())
        } else if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.find("*/").map_or(rest.len(), |end| 4 + end)
        } else if let Some(string) = rest.strip_prefix('"') {
            string.find(['"', '\n']).map_or(rest.len(), |end| 2 + end)
        } else if PAIRS.iter().any(|pair| rest.starts_with(pair)) {
            2
        } else {
            first.len_utf8()
        };
        let breaks = |text: &str| text.bytes().filter(|&byte| byte == b'\n').count();
        let line = self.line + breaks(&self.rest[..self.rest.len() - rest.len()]);
        let (text, rest) = rest.split_at(length);
        *self = Self { rest, line: line + breaks(text) };
        Some(Token { text, line })
    }
}

fn is_comment(piece: &Token<'_>) -> bool {
    piece.text.starts_with("//") || piece.text.starts_with("/*")
}

/// The text within each comment of `source`, which begins on `line` of its file.
pub fn comments(source: &str, line: usize) -> impl Iterator<Item = Token<'_>> {
    let pieces = Pieces { rest: source, line };
    pieces
        .filter(is_comment)
        .map(|comment| Token { text: comment.text[2..].trim_end_matches("*/"), ..comment })
}

/// A cursor over tokens. Past the last one it gives tokens with no text.
#[derive(Clone)]
pub struct Tokens<'a> {
    next: Token<'a>,
    pieces: Pieces<'a>,
}

impl<'a> Tokens<'a> {
    /// The tokens of `source`, which begins on `line` of its file.
    pub fn of(source: &'a str, line: usize) -> Result<Self, Fault> {
        let pieces = Pieces { rest: source, line };
        let last = source.contains("/*").then(|| pieces.clone().last()).flatten();
        if let Some(open) = last.filter(|last| last.text.starts_with("/*") && !last.text[2..].ends_with("*/"))
        {
            return Err(open.fault("a comment is never closed"));
        }
        let mut tokens = Self { next: Token { text: "", line }, pieces };
        tokens.advance();
        Ok(tokens)
    }

    pub fn is_empty(&self) -> bool {
        self.next.text.is_empty()
    }

    pub fn peek(&self) -> Token<'a> {
        self.next
    }

    /// The token after the next one.
    pub fn second(&self) -> Token<'a> {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.next
    }

    pub fn advance(&mut self) -> Token<'a> {
        let following = self.pieces.find(|piece| !is_comment(piece));
        if following.is_none() {
            self.pieces.rest = "";
        }
        let end = Token { text: "", line: self.next.line };
        std::mem::replace(&mut self.next, following.unwrap_or(end))
    }

    /// Takes the next token if it is one of `texts`.
    pub fn take(&mut self, texts: &[&str]) -> Option<Token<'a>> {
        texts.contains(&self.peek().text).then(|| self.advance())
    }

    pub fn expect(&mut self, text: &str) -> Result<Token<'a>, Fault> {
        self.take(&[text]).ok_or_else(|| self.peek().unexpected(&format!("`{text}`")))
    }

    pub fn name(&mut self) -> Result<Token<'a>, Fault> {
        if self.peek().is_name() { Ok(self.advance()) } else { Err(self.peek().unexpected("a name")) }
    }

    pub fn finish(&self) -> Result<(), Fault> {
        if self.is_empty() { Ok(()) } else { Err(self.peek().unexpected("nothing more")) }
    }

    /// Takes the next token, and if it opens a bracket, everything up to the one that closes it.
    pub fn skip_group(&mut self) {
        let mut depth = 0_usize;
        loop {
            match self.advance().text {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 || self.is_empty() {
                return;
            }
        }
    }

    /// Stops before the first of `texts` that is outside all brackets.
    pub fn skip_to(&mut self, texts: &[&str]) {
        while !self.is_empty() && !texts.contains(&self.peek().text) {
            self.skip_group();
        }
    }
}
