//! Words on the command line: in JSON, as the program prints them, or as `2.5 kick, 2.5 tick`.

use std::path::Path;

use super::files;
use crate::automata::{Mistake, quoted};
use crate::cli::Error;
use crate::formats::json::{self, WireInputWord, WireWord};
use crate::formats::{decode_text, visible};
use crate::time::{Alphabet, Input, InputWord, Letter, MAX_EVENTS, Word, check_delays, events_of};

/// Reads a word in which every event has a letter. `place` says in an error which word it is.
pub fn parse(text: &str, alphabet: &Alphabet, place: &str) -> Result<Word, Error> {
    at_place(place, read_events(text, alphabet))
}

/// As [`parse`], but a delay without a letter, such as `(300)`, only lets time pass.
pub fn parse_inputs(text: &str, alphabet: &Alphabet, place: &str) -> Result<InputWord, Error> {
    at_place(place, read_inputs(text, alphabet))
}

/// One word a line. Blank lines and comments, from `#` on, are skipped, so the empty word is written `[]`.
pub fn read_inputs_file(path: &Path, alphabet: &Alphabet) -> Result<Vec<InputWord>, Error> {
    read_lines(path, |line| read_inputs(line, alphabet))
}

fn at_place<T>(place: &str, read: Result<T, String>) -> Result<T, Error> {
    read.map_err(|why| Error::usage(format!("{place}: {}", visible(&why))))
}

fn read_lines<T>(path: &Path, read: impl Fn(&str) -> Result<T, String>) -> Result<Vec<T>, Error> {
    let (bytes, name) = (files::read(path)?, files::name(path));
    let text = decode_text(&bytes).map_err(|error| Error::usage(format!("{name}: {error}")))?;
    let text = text.replace("\r\n", "\n");
    let lines = text.split(['\n', '\r']).map(str::trim).zip(1..);
    let words = lines
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
        .map(|(line, number)| at_place(&format!("{name}: line {number}"), read_commented(line, &read)));
    let words = words.collect::<Result<Vec<T>, Error>>()?;
    if words.is_empty() { Err(Error::usage(format!("{name} holds no word"))) } else { Ok(words) }
}

/// A letter may hold a `#`, so a comment starts at the last one that has a whole word before it.
fn read_commented<T>(line: &str, read: impl Fn(&str) -> Result<T, String>) -> Result<T, String> {
    const MOST_TRIED: usize = 32;
    let mut word = read(line);
    for (start, _) in line.rmatch_indices('#').take(MOST_TRIED) {
        let is_apart =
            line[..start].ends_with(|before: char| before.is_whitespace() || ")]".contains(before));
        if word.is_err() && is_apart {
            word = read(&line[..start]);
        }
    }
    word
}

fn read_events(text: &str, alphabet: &Alphabet) -> Result<Word, String> {
    if text.trim_start().starts_with('[') {
        return from_json(text, |word: WireWord| word.to_word(alphabet));
    }
    let word = from_text(text, alphabet)?;
    match word.iter().position(|input| input.letter.is_none()) {
        Some(at) => Err(format!("event {}: a letter must follow the delay, as in (0.5 kick)", at + 1)),
        None => Ok(events_of(&word)),
    }
}

fn read_inputs(text: &str, alphabet: &Alphabet) -> Result<InputWord, String> {
    if text.trim_start().starts_with('[') {
        return from_json(text, |word: WireInputWord| word.to_word(alphabet));
    }
    from_text(text, alphabet)
}

fn from_json<Wire: serde::de::DeserializeOwned, T>(
    text: &str,
    check: impl Fn(Wire) -> Result<T, Vec<Mistake>>,
) -> Result<T, String> {
    let word = json::parse(text.trim()).map_err(|mistake| json::describe(&mistake))?;
    check(word).map_err(|mistakes| mistakes.iter().map(json::describe).collect::<Vec<_>>().join("; "))
}

/// `(0.5 kick)(1/3 tick)` or `0.5 kick, 1/3 tick`.
fn from_text(text: &str, alphabet: &Alphabet) -> Result<InputWord, String> {
    let (mut word, mut rest) = (InputWord::new(), text.trim());
    while !rest.is_empty() {
        if word.len() == MAX_EVENTS {
            return Err(format!("a word has at most {MAX_EVENTS} events"));
        }
        let (input, after) =
            read_input(rest, alphabet).map_err(|why| format!("event {}: {why}", word.len() + 1))?;
        word.push(input);
        rest = after.trim_start_matches(is_separator);
    }
    check_delays(word.iter().map(|input| &input.delay)).map_err(|error| error.to_string())?;
    Ok(word)
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || character == ','
}

/// The first event of the text, and what follows it.
fn read_input<'a>(text: &'a str, alphabet: &Alphabet) -> Result<(Input, &'a str), String> {
    let is_bracketed = text.starts_with('(');
    let text = text[usize::from(is_bracketed)..].trim_start();
    let (delay, rest) =
        text.split_at(text.find(|next| is_separator(next) || next == ')').unwrap_or(text.len()));
    if !delay.starts_with(|first: char| first.is_ascii_digit() || "-+.".contains(first)) {
        return Err("expected (DELAY LETTER), as in (0.5 kick), or DELAY LETTER, as in 0.5 kick".to_owned());
    }
    // Read as it stands, `2,5 kick` would be a wait of 2 and then `5 kick`.
    if rest.strip_prefix(',').is_some_and(|next| next.starts_with(|first: char| first.is_ascii_digit())) {
        return Err(
            "write a delay with a decimal point, as in 2.5, and a space after a comma between events"
                .to_owned(),
        );
    }
    let delay = delay.parse().map_err(|error| format!("{error}"))?;
    let name = rest.trim_start();
    let known = read_letter(name, is_bracketed, alphabet).filter(|_| name.len() < rest.len());
    if let Some((letter, rest)) = known {
        return Ok((Input { delay, letter: Some(letter) }, rest));
    }
    let end = name.find(if is_bracketed { ')' } else { ',' });
    if is_bracketed && end.is_none() {
        return Err("its closing bracket is missing".to_owned());
    }
    let (name, rest) = name.split_at(end.unwrap_or(name.len()));
    match name.trim() {
        "" | "wait" => Ok((Input { delay, letter: None }, &rest[usize::from(is_bracketed)..])),
        name => Err(format!("unknown letter {}", quoted(name))),
    }
}

/// A letter may hold spaces, commas and brackets, so the alphabet decides where it ends: at the first
/// bracket that completes a letter or, outside brackets, after the longest one. It may stand in quotes.
fn read_letter<'a>(text: &'a str, is_bracketed: bool, alphabet: &Alphabet) -> Option<(Letter, &'a str)> {
    let named = |end: usize| {
        let name = text[..end].trim_end();
        let unquoted = || name.starts_with('"').then(|| serde_json::from_str::<String>(name).ok()).flatten();
        alphabet.letter(name).or_else(|| alphabet.letter(&unquoted()?))
    };
    let places = text.char_indices().chain([(text.len(), ',')]);
    let mut places = places.take_while(|&(end, _)| end <= 2 * Alphabet::MAX_NAME_BYTES);
    if is_bracketed {
        places.find_map(|(end, next)| (next == ')').then(|| Some((named(end)?, &text[end + 1..]))).flatten())
    } else {
        places
            .filter(|&(_, next)| is_separator(next))
            .filter_map(|(end, _)| Some((named(end)?, &text[end..])))
            .last()
    }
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
    fn brackets_may_be_left_out() {
        assert_eq!(read(r#"2.5 a, 1/3 f(x),2 two words 1 "a""#), "(2.5 a)(1/3 f(x))(2 two words)(1 a)");
    }

    #[test]
    fn a_bare_delay_lets_time_pass_in_general_words_only() {
        let alphabet = Alphabet::new(["a"]).unwrap();
        for text in ["(0 a)(300)(1 a)(2)", "0 a, 300, 1 a, 2", "0 a, 300 wait, 1 a, (2 wait)"] {
            let word = read_inputs(text, &alphabet).unwrap();
            assert_eq!(WireInputWord::new(&word, &alphabet).to_string(), "(0 a)(300)(1 a)(2)");
            assert!(read(text).starts_with("u: event 2: a letter must follow the delay"));
        }
    }

    #[test]
    fn a_comment_ends_a_word_unless_it_is_part_of_a_letter() {
        let alphabet = Alphabet::new(["a", "key #1"]).unwrap();
        let length = |line| read_commented(line, |text| read_events(text, &alphabet)).map(|word| word.len());
        assert_eq!(length("1 key #1, 2 a # see #2"), Ok(2));
        assert_eq!(length("[] # nothing"), Ok(0));
        assert_eq!(length("1 b # typo"), Err(r#"event 1: unknown letter "b""#.to_owned()));
    }

    #[test]
    fn a_bad_event_is_located() {
        assert_eq!(read("(1 a)(1 b)"), r#"u: event 2: unknown letter "b""#);
        assert_eq!(read("(-1 a)"), "u: event 1: a delay cannot be negative");
        assert!(read("2,5 a").contains("decimal point"));
        assert!(read("a").starts_with("u: event 1: expected (DELAY LETTER)"));
        assert!(read(r#"[{"delay": 1, "letter": "b"}]"#).starts_with("u: /0/letter: unknown letter"));
    }
}
