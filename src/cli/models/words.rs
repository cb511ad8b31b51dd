//! Words on the command line: in JSON, as the program prints them, or as `2.5 kick, 2.5 tick`.

use std::path::Path;

use super::files;
use super::notation::read_word;
use crate::automata::Mistake;
use crate::cli::Error;
use crate::formats::json::{self, WireInputWord, WireWord};
use crate::formats::{decode_text, visible};
use crate::time::{Alphabet, InputWord, Word, check_word, events_of};

/// With counts, a short text can stand for very many events.
const MOST_EVENTS_IN_ALL: usize = 2_000_000;

/// Reads a word in which every event has a letter. `place` says in an error which word it is.
pub fn parse(text: &str, alphabet: &Alphabet, place: &str) -> Result<Word, Error> {
    at_place(place, read_events(text, alphabet))
}

/// Reads words in which a delay without a letter, such as `(300)`, only lets time pass. An error calls the word at
/// fault by `noun` and its number.
pub fn parse_inputs(texts: &[String], alphabet: &Alphabet, noun: &str) -> Result<Vec<InputWord>, Error> {
    collect(
        texts.iter().zip(1..).map(|(text, number)| (format!("{noun} {number}"), read_inputs(text, alphabet))),
    )
}

/// One word a line. Blank lines and comments, from `#` on, are skipped, so the empty word is written `[]`.
pub fn read_inputs_file(path: &Path, alphabet: &Alphabet) -> Result<Vec<InputWord>, Error> {
    let (bytes, name) = (files::read(path)?, files::name(path));
    let text = decode_text(&bytes).map_err(|error| Error::usage(format!("{name}: {error}")))?;
    let text = text.replace("\r\n", "\n");
    let lines = text.split(['\n', '\r']).map(str::trim).zip(1..);
    let words = collect(lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')).map(
        |(line, number)| {
            (format!("{name}: line {number}"), read_commented(line, |text| read_inputs(text, alphabet)))
        },
    ))?;
    if words.is_empty() { Err(Error::usage(format!("{name} holds no word"))) } else { Ok(words) }
}

/// Each word comes with its place.
fn collect(
    words: impl Iterator<Item = (String, Result<InputWord, String>)>,
) -> Result<Vec<InputWord>, Error> {
    let mut events = 0;
    let mut count = |word: InputWord| {
        events += word.len();
        match events {
            ..=MOST_EVENTS_IN_ALL => Ok(word),
            _ => Err(format!("the words together have at most {MOST_EVENTS_IN_ALL} events")),
        }
    };
    words.map(|(place, word)| at_place(&place, word.and_then(&mut count))).collect()
}

fn at_place<T>(place: &str, read: Result<T, String>) -> Result<T, Error> {
    read.map_err(|why| Error::usage(format!("{place}: {}", visible(&why))))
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
    let word = read_word(text, alphabet)?;
    match word.iter().position(|input| input.letter.is_none()) {
        Some(at) => Err(format!("event {}: a letter must follow the delay, as in (0.5 kick)", at + 1)),
        None => {
            let word = events_of(&word);
            check_word(&word).map(|()| word).map_err(|error| error.to_string())
        }
    }
}

fn read_inputs(text: &str, alphabet: &Alphabet) -> Result<InputWord, String> {
    if text.trim_start().starts_with('[') {
        return from_json(text, |word: WireInputWord| word.to_word(alphabet));
    }
    read_word(text, alphabet)
}

fn from_json<Wire: serde::de::DeserializeOwned, T>(
    text: &str,
    check: impl Fn(Wire) -> Result<T, Vec<Mistake>>,
) -> Result<T, String> {
    let word = json::parse(text.trim()).map_err(|mistake| json::describe(&mistake))?;
    check(word).map_err(|mistakes| mistakes.iter().map(json::describe).collect::<Vec<_>>().join("; "))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::{MAX_EVENTS, MAX_INPUTS};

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
    fn a_count_repeats_an_event_or_a_group() {
        for text in ["(0 a)×30 (1 a)", "(0 a)x30(1 a)", "(0 a) * 30, 1 a", "0 a x30, 1 a", "0 a*29 0 a 1 a"]
        {
            assert_eq!(read(text), "(0 a)×30 (1 a)", "{text}");
        }
        assert_eq!(read("( ((1 f(x))(0 a)x9)x5 )x100"), "((1 f(x))(0 a)×9)×500");
        let waits = read_inputs("300 x3", &Alphabet::new(["a"]).unwrap()).unwrap();
        assert_eq!(waits.iter().map(|input| input.letter).collect::<Vec<_>>(), [None; 3]);
    }

    #[test]
    fn whatever_is_printed_reads_back() {
        let alphabet = Alphabet::new(["a", "x3"]).unwrap();
        for bits in 0..1 << 12 {
            let text: String = (0..12).map(|at| ["(0 a)", "(0 x3)"][bits >> at & 1]).collect();
            let word = read_inputs(&text, &alphabet).unwrap();
            assert_eq!(read_inputs(&WireInputWord::new(&word, &alphabet).to_string(), &alphabet), Ok(word));
        }
    }

    #[test]
    fn a_bad_count_is_refused_and_so_is_one_past_a_limit() {
        for text in ["(0 a)×0", "(0 a)×", "(0 a)×-1", "(0 a)×2.5", "(0 a)×5,000", "(0 a)×2×2"] {
            assert!(read(text).starts_with("u: event 1: a count is a whole number"), "{text}");
        }
        assert!(read("(1 a)((0 a)×3").contains("event 2: the closing bracket of its group"));
        assert!(read(&"(".repeat(100_000)).starts_with("u: event 1: "));
        assert_eq!(read(&format!("(0 a)×{MAX_EVENTS}")), format!("(0 a)×{MAX_EVENTS}"));
        assert_eq!(read("(0 a)×10001"), "u: a word has at most 10000 events, not 10001");
        for text in [&format!("(0 a)×{MAX_INPUTS} (0 a)"), "((0 a)×999)×999", "(0 a)×99999999999999999999999"]
        {
            assert_eq!(read(text), format!("u: a word has at most {MAX_INPUTS} events"));
        }
        let many = parse_inputs(&vec!["(0 a)×10000".to_owned(); 201], &Alphabet::new(["a"]).unwrap(), "word");
        assert!(many.is_err_and(|error| error.to_string().starts_with("word 201: the words together")));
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
