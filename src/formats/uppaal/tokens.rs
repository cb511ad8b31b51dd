//! The words and signs of UPPAAL's C-like language.

use super::Fault;

const MAX_TOKENS: usize = 2_000_000;
const PAIRS: [&str; 13] = ["<=", ">=", "==", "!=", "&&", "||", ":=", "++", "--", "+=", "-=", "*=", "/="];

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
            found => self.fault(format!("expected {wanted}, found `{found}`")),
        }
    }
}

/// A cursor over tokens. Past the last one it gives tokens with no text.
pub struct Tokens<'a> {
    tokens: Vec<Token<'a>>,
    position: usize,
    last_line: usize,
    /// What follows each `//`.
    pub comments: Vec<Token<'a>>,
}

impl<'a> Tokens<'a> {
    /// Splits `source`, which begins on `line` of its file.
    pub fn of(source: &'a str, mut line: usize) -> Result<Self, Fault> {
        let (mut tokens, mut comments) = (Vec::new(), Vec::new());
        let in_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '#' | '.');
        let mut rest = source;
        while let Some(first) = rest.chars().next() {
            if tokens.len() + comments.len() > MAX_TOKENS {
                return Err(Fault::new(
                    line,
                    format!("too large: more than {MAX_TOKENS} tokens in one element"),
                ));
            }
            let length = if first.is_whitespace() {
                first.len_utf8()
            } else if let Some(comment) = rest.strip_prefix("//") {
                let text = comment.split('\n').next().unwrap_or(comment);
                comments.push(Token { text: text.trim(), line });
                2 + text.len()
            } else if let Some(comment) = rest.strip_prefix("/*") {
                4 + comment.find("*/").ok_or_else(|| Fault::new(line, "a comment is never closed"))?
            } else {
                let length = if in_word(first) {
                    rest.find(|c| !in_word(c)).unwrap_or(rest.len())
                } else if PAIRS.iter().any(|pair| rest.starts_with(pair)) {
                    2
                } else {
                    first.len_utf8()
                };
                tokens.push(Token { text: &rest[..length], line });
                length
            };
            line += rest[..length].matches('\n').count();
            rest = &rest[length..];
        }
        let last_line = tokens.last().map_or(line, |token| token.line);
        Ok(Self { tokens, position: 0, last_line, comments })
    }

    pub fn is_empty(&self) -> bool {
        self.position >= self.tokens.len()
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, count: usize) -> Token<'a> {
        let end = Token { text: "", line: self.last_line };
        self.tokens.get(self.position + count).copied().unwrap_or(end)
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += 1;
        token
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

    /// Splits off one declaration or function, so that a fault in it does not spoil the next.
    pub fn statement(&mut self) -> Self {
        let start = self.position;
        self.skip_statement();
        let tokens = self.tokens.get(start..self.position).unwrap_or_default().to_vec();
        let last_line = tokens.last().map_or(self.last_line, |token| token.line);
        Self { tokens, position: 0, last_line, comments: Vec::new() }
    }

    /// Every name among the tokens, read already or not.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.tokens.iter().filter(|token| token.is_name()).map(|token| token.text)
    }

    fn skip_statement(&mut self) {
        let mut depth = 0_usize;
        while !self.is_empty() {
            match self.advance().text {
                "{" => depth += 1,
                "}" if depth > 1 => depth -= 1,
                "}" => {
                    // A struct or an initialiser goes on to its semicolon; a function ends here.
                    let goes_on = matches!(self.peek().text, ";" | ",") || self.ahead(1).text == ";";
                    if !goes_on {
                        return;
                    }
                    depth = 0;
                }
                ";" if depth == 0 => return,
                _ => {}
            }
        }
    }
}
