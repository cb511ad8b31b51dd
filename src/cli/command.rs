//! A user's command: what it is called in messages and lists, and whether it is still the same.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::formats::visible;
use crate::session::redact;

/// Larger files are identified by their size and time.
const HASHED_BYTES: u64 = 16 << 20;
const LABEL_CHARACTERS: usize = 120;
/// An option or variable whose name holds one of these has its value hidden.
const SECRET_NAMES: [&str; 6] = ["pass", "secret", "token", "key", "auth", "credential"];

/// The program and its arguments, with files by their names alone, and without what looks like a secret.
pub(super) fn label(command: &[OsString]) -> String {
    let names_secret = |name: &str| SECRET_NAMES.iter().any(|part| name.to_lowercase().contains(part));
    let mut shown = Vec::new();
    let mut follows_secret_option = false;
    for (at, part) in command.iter().enumerate() {
        let text = part.to_string_lossy();
        shown.push(match (file_name(at, part), text.split_once(['=', ':'])) {
            (Some(name), _) => name,
            _ if follows_secret_option && !text.starts_with("--") => "…".to_owned(),
            (_, Some((name, _))) if names_secret(name) => format!("{}…", &text[..=name.len()]),
            _ => text.split_whitespace().map(without_credentials).collect::<Vec<_>>().join(" "),
        });
        follows_secret_option = text.starts_with('-') && !text.contains('=') && names_secret(&text);
    }
    let whole = visible(&shown.join(" ")).into_owned();
    let ellipsis = if whole.chars().nth(LABEL_CHARACTERS).is_some() { "…" } else { "" };
    format!("{whole:.LABEL_CHARACTERS$}{ellipsis}")
}

/// The program and its files, which is how version 0.1 named a session.
pub(super) fn label_without_arguments(command: &[OsString]) -> String {
    command.iter().enumerate().filter_map(|(at, part)| file_name(at, part)).collect::<Vec<_>>().join(" ")
}

fn file_name(position: usize, part: &OsString) -> Option<String> {
    let path = Some(Path::new(part)).filter(|path| position == 0 || path.is_file())?;
    Some(path.file_name()?.to_string_lossy().into_owned())
}

fn without_credentials(word: &str) -> String {
    let Some(scheme_end) = word.find("://") else { return word.to_owned() };
    let start = word[..scheme_end].trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '+').len();
    format!("{}{}", &word[..start], redact(&word[start..]))
}

/// Changes when the command does, or the folder that it runs in, or a file that it names.
pub(super) fn identity(command: &[OsString]) -> String {
    let mut hash = Sha256::new();
    let mut add = |bytes: &[u8]| {
        hash.update((bytes.len() as u64).to_le_bytes());
        hash.update(bytes);
    };
    add(std::env::current_dir().unwrap_or_default().as_os_str().as_encoded_bytes());
    for part in command {
        add(part.as_encoded_bytes());
        add(&version_of(Path::new(part)).unwrap_or_default());
    }
    hex::encode(hash.finalize())
}

fn version_of(path: &Path) -> Option<Vec<u8>> {
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    if metadata.len() > HASHED_BYTES {
        return Some(format!("{} {:?}", metadata.len(), metadata.modified().ok()).into_bytes());
    }
    let mut content = Vec::new();
    File::open(path).ok()?.take(HASHED_BYTES).read_to_end(&mut content).ok()?;
    Some(content)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn label_of(command: &str) -> String {
        label(&command.split(' ').map(OsString::from).collect::<Vec<_>>())
    }

    #[test]
    fn a_label_has_the_arguments() {
        assert_eq!(label_of("/usr/bin/python3 src/lib.rs --leeway 0 each"), "python3 lib.rs --leeway 0 each");
    }

    #[test]
    fn a_label_hides_what_looks_like_a_secret() {
        let label = label_of(
            "env API_KEY=hunter1 rig --password hunter2 --token=hunter3 --db=postgres://ann:hunter4@db/rig -n 3",
        );
        assert!(!label.contains("hunter") && label.contains("db/rig") && label.ends_with("-n 3"), "{label}");
    }
}
