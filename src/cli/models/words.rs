//! Words on the command line: in JSON, or as the program prints them.

use std::path::Path;

use super::files;
use crate::cli::Error;
use crate::formats::json::{self, WireWord};
use crate::formats::{decode_text, visible};
use crate::time::{Alphabet, Event, Word, check_word};

/// `place` says in an error which word it is.
pub fn parse(text: &str, alphabet: &Alphabet, place: &str) -> Result<Word, Error> {
    let text = text.trim();
    let word = if text.starts_with('[') { from_json(text, alphabet) } else { from_pairs(text, alphabet) };
    word.map_err(|why| Error::usage(format!("{place}: {}", visible(&why))))
}

/// One word a line. Blank lines are skipped, so the empty word is written `[]`.
pub fn read_file(path: &Path, alphabet: &Alphabet) -> Result<Vec<Word>, Error> {
    let (bytes, name) = (files::read(path)?, files::name(path));
    let text = decode_text(&bytes).map_err(|error| Error::usage(format!("{name}: {error}")))?;
    if text.trim().is_empty() {
        return Err(Error::usage(format!("{name} holds no word")));
    }
    let text = text.replace("\r\n", "\n");
    let lines = text.split(['\n', '\r']).zip(1..).filter(|(line, _)| !line.trim().is_empty());
    lines.map(|(line, number)| parse(line, alphabet, &format!("{name}: line {number}"))).collect()
}

fn from_json(text: &str, alphabet: &Alphabet) -> Result<Word, String> {
    let word = json::parse::<WireWord>(text).map_err(|mistake| json::describe(&mistake))?;
    word.to_word(alphabet)
        .map_err(|mistakes| mistakes.iter().map(json::describe).collect::<Vec<_>>().join("; "))
}

/// `(0.5 kick)(1/3 tick)`.
fn from_pairs(mut text: &str, alphabet: &Alphabet) -> Result<Word, String> {
    let mut word = Word::new();
    while !text.is_empty() {
        let fault = |why: String| format!("event {}: {why}", word.len() + 1);
        let malformed = || fault("expected (DELAY LETTER), as in (0.5 kick)".to_owned());
        let inner = text.strip_prefix('(').ok_or_else(malformed)?.trim_start();
        let (delay, rest) = inner.split_once(char::is_whitespace).ok_or_else(malformed)?;
        let delay = delay.parse().map_err(|error| fault(format!("{error}")))?;
        // A letter may hold brackets, so it ends at the first one that completes a known letter.
        let mut ends = rest.match_indices(')').take_while(|&(end, _)| end <= 2 * Alphabet::MAX_NAME_BYTES);
        let first_end = ends.clone().next().ok_or_else(malformed)?.0;
        let known = ends.find_map(|(end, _)| Some((end, alphabet.letter(rest[..end].trim())?)));
        let (end, letter) =
            known.ok_or_else(|| fault(format!("unknown letter {:?}", rest[..first_end].trim())))?;
        word.push(Event { delay, letter });
        text = rest[end + 1..].trim_start();
    }
    check_word(&word).map_err(|error| error.to_string())?;
    Ok(word)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> String {
        let alphabet = Alphabet::new(["a", "f(x)", "two words"]).unwrap();
        match parse(text, &alphabet, "u") {
            Ok(word) => WireWord::new(&word, &alphabet).to_string(),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn a_word_reads_as_it_is_printed() {
        assert_eq!(read(" ( 0.50  a ) (1/3 f(x))(2 two words)"), "(0.5 a)(1/3 f(x))(2 two words)");
        assert_eq!(read(r#"[{"delay": 0.1, "letter": "a"}]"#), "(1/10 a)");
        assert_eq!(read(""), "the empty word");
    }

    #[test]
    fn a_bad_event_is_located() {
        assert_eq!(read("(1 a)(1 b)"), r#"u: event 2: unknown letter "b""#);
        assert_eq!(read("(-1 a)"), "u: event 1: a delay cannot be negative");
        assert!(read("1 a").starts_with("u: event 1: expected (DELAY LETTER)"));
        assert!(read(r#"[{"delay": 1, "letter": "b"}]"#).starts_with("u: /0/letter: unknown letter"));
    }
}
