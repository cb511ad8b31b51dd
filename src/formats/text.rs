//! Bytes to text, as editors and shells save it.

use std::borrow::Cow;

/// Bytes that are text in none of the encodings that [`decode_text`] reads.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line} is not valid {encoding}; save the file as UTF-8")]
pub struct EncodingError {
    encoding: &'static str,
    line: usize,
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
///
/// Without a mark, the zero bytes around the first character tell the encoding: JSON and XML
/// both begin with an ASCII one. Clean UTF-8 is borrowed, not copied.
///
/// # Errors
///
/// Names the first line that does not decode. Legacy code pages are refused, not guessed: the
/// wrong one would silently change a letter.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, EncodingError> {
    let wide = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => return utf8(bytes).map(|text| without_marks(text).into()),
    }?;
    Ok(without_marks(&wide).to_owned().into())
}

/// As [`decode_text`], but an XML file may also be in the legacy encoding that it declares.
pub(super) fn decode_file(bytes: &[u8]) -> Result<Cow<'_, str>, EncodingError> {
    decode_text(bytes).or_else(|error| {
        let declared = declared_encoding(bytes);
        declared
            .and_then(|encoding| encoding.decode_without_bom_handling_and_without_replacement(bytes))
            .ok_or(error)
    })
}

/// Makes every line end in `\n`, where it may end in `\r\n` or `\r`.
pub(super) fn with_newlines(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.contains('\r') {
        return text;
    }
    let mut lines = text.split('\r');
    let mut changed = String::with_capacity(text.len());
    changed.extend(lines.next());
    changed.extend(lines.flat_map(|line| ["\n", line.strip_prefix('\n').unwrap_or(line)]));
    changed.into()
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, value) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = value.split(['"', '\'']).nth(1)?;
    // The declaration itself was read as ASCII, so one that says UTF-16 is wrong.
    encoding_rs::Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

/// A file that went through two tools can carry two marks.
fn without_marks(text: &str) -> &str {
    text.trim_start_matches('\u{FEFF}')
}

fn utf8(bytes: &[u8]) -> Result<&str, EncodingError> {
    std::str::from_utf8(bytes).map_err(|error| broken_after(&bytes[..error.valid_up_to()], "UTF-8"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, EncodingError> {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    gather(characters, rest, "UTF-16")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, EncodingError> {
    let (units, rest) = bytes.as_chunks();
    gather(units.iter().copied().map(unit).map(char::from_u32), rest, "UTF-32")
}

fn gather(
    characters: impl Iterator<Item = Option<char>>,
    left_over: &[u8],
    encoding: &'static str,
) -> Result<String, EncodingError> {
    let mut text = String::new();
    for character in characters {
        text.push(character.ok_or_else(|| broken_after(text.as_bytes(), encoding))?);
    }
    if left_over.is_empty() { Ok(text) } else { Err(broken_after(text.as_bytes(), encoding)) }
}

fn broken_after(decoded: &[u8], encoding: &'static str) -> EncodingError {
    let line = 1 + decoded.iter().filter(|&&byte| byte == b'\n').count();
    EncodingError { encoding, line }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "{\"żółć\": \"🕰\"}\r\n";

    #[test]
    fn every_unicode_encoding_reads_alike() {
        for text in [TEXT.to_owned(), format!("\u{FEFF}{TEXT}")] {
            let encodings: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            for bytes in encodings {
                assert_eq!(decode_text(&bytes).unwrap(), TEXT);
            }
        }
    }

    #[test]
    fn only_a_declared_code_page_is_read() {
        let file =
            |encoding: &str| [b"<?xml version='1.0' encoding='", encoding.as_bytes(), b"'?>caf\xE9"].concat();
        assert!(decode_file(&file("windows-1252")).unwrap().ends_with("café"));
        for wrong in ["utf-8", "utf-16", "no-such"] {
            assert!(decode_file(&file(wrong)).is_err());
        }
    }

    #[test]
    fn broken_text_is_refused_with_its_line() {
        let message = |bytes: &[u8]| decode_text(bytes).unwrap_err().to_string();
        assert!(message(b"{\n\"caf\xE9\"}").starts_with("line 2 is not valid UTF-8"));
        assert!(message(b"\xFF\xFE{\0\n\0}").starts_with("line 2 is not valid UTF-16"));
        assert!(message(b"\xFF\xFE{\0\0\xD8}\0").starts_with("line 1 is not valid UTF-16"));
    }
}
