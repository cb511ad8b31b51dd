//! Reading words as people type them: `(0.5 kick)(1/3 tick)×3` or `0.5 kick, 1/3 tick x3`.

use crate::automata::quoted;
use crate::time::{Alphabet, Input, InputWord, Letter, MAX_INPUTS, check_delays};

const TIMES: [char; 3] = ['×', 'x', '*'];

/// A count repeats the event before it, or a group of events in brackets, as in `((0 get)(5 put))×10`.
pub(super) fn read_word(text: &str, alphabet: &Alphabet) -> Result<InputWord, String> {
    let (mut word, mut rest) = (InputWord::new(), text.trim());
    // Where each group that is still open starts.
    let mut groups = Vec::new();
    while !rest.is_empty() {
        if let Some(inner) =
            rest.strip_prefix('(').map(str::trim_start).filter(|inner| inner.starts_with('('))
        {
            groups.push(word.len());
            rest = inner;
            continue;
        }
        let (start, after) = match rest.strip_prefix(')').and_then(|after| Some((groups.pop()?, after))) {
            Some(group) => group,
            None => {
                let (input, after) =
                    read_input(rest, alphabet).map_err(|why| format!("event {}: {why}", word.len() + 1))?;
                word.push(input);
                (word.len() - 1, after)
            }
        };
        let (times, after) = read_count(after).map_err(|why| format!("event {}: {why}", word.len()))?;
        let end = word.len();
        if (end - start).saturating_mul(times) > MAX_INPUTS - start {
            return Err(format!("a word has at most {MAX_INPUTS} events"));
        }
        (1..times).for_each(|_| word.extend_from_within(start..end));
        rest = after.trim_start_matches(is_separator);
    }
    if let Some(start) = groups.pop() {
        return Err(format!("event {}: the closing bracket of its group is missing", start + 1));
    }
    check_delays(word.iter().map(|input| &input.delay)).map_err(|error| error.to_string())?;
    Ok(word)
}

/// The count that the text starts with, or else 1, and what follows it.
fn read_count(text: &str) -> Result<(usize, &str), &'static str> {
    let Some(count) = text.trim_start().strip_prefix(TIMES).map(str::trim_start) else {
        return Ok((1, text));
    };
    let (digits, rest) =
        count.split_at(count.find(|next: char| !next.is_ascii_digit()).unwrap_or(count.len()));
    let ends = rest.chars().next().is_none_or(|next| is_separator(next) || "()".contains(next));
    if digits.trim_start_matches('0').is_empty() || !ends || starts_with_inner_comma(rest) {
        return Err("a count is a whole number from 1 up, without commas, as in (0 kick)×1500");
    }
    Ok((digits.parse().unwrap_or(usize::MAX), rest))
}

fn starts_with_count(text: &str) -> bool {
    text.strip_prefix(TIMES).is_some_and(|count| starts_with_digit(count.trim_start()))
}

/// Read as they stand, `2,5 kick` would be a wait of 2 and then `5 kick`, and `×5,000` would end in a wait.
fn starts_with_inner_comma(text: &str) -> bool {
    text.strip_prefix(',').is_some_and(starts_with_digit)
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit())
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
    if starts_with_inner_comma(rest) {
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
    if !is_bracketed && starts_with_count(name) {
        return Ok((Input { delay, letter: None }, name));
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
            .filter(|&(end, next)| is_separator(next) || starts_with_count(&text[end..]))
            .filter_map(|(end, _)| Some((named(end)?, &text[end..])))
            .last()
    }
}
