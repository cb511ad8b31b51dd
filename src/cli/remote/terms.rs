//! The service's messages in the terms of the command line: flags for settings, and the program for its callback.

use crate::session::{CallbackUrl, Session};

/// The URL of an adapter inside a command ends in this and the system's identity.
pub(in crate::cli) const WRAPPED: &str = "/ticklearn-learn/";

/// Each setting that has a flag.
const FLAGS: [(&str, &str); 24] = [
    ("algorithm", "--algorithm"),
    ("alphabet", "--alphabet"),
    ("class", "--class"),
    ("clock", "--clock"),
    ("counters", "--counters"),
    ("examples", "--examples"),
    ("k", "-k"),
    ("limits.clocks", "--max-clocks"),
    ("limits.queries", "--max-queries"),
    ("limits.rounds", "--max-rounds"),
    ("limits.seconds", "--max-seconds"),
    ("limits.word_events", "--max-word-events"),
    ("membership.batch_size", "--batch-size"),
    ("membership.concurrency", "--concurrency"),
    ("membership.retries", "--retries"),
    ("membership.timeout_seconds", "--timeout"),
    ("membership.votes", "--votes"),
    ("name", "--name"),
    ("testing.extra_states", "--extra-states"),
    ("testing.horizon", "--horizon"),
    ("testing.words", "--test-words"),
    ("unit", "--unit"),
    ("votes", "--votes"),
    ("whole_delays", "--whole-delays"),
];

/// Settings with their values, and settings that messages name in prose.
const PHRASES: [(&str, &str); 5] = [
    (r#"`"class": "general"`"#, "--class general"),
    (r#"`"observe": "outputs"`"#, "--outputs"),
    (r#"`"whole_delays": true`"#, "--whole-delays"),
    ("a larger k, or leave k out", "a larger -k, or leave -k out"),
    ("more votes", "more --votes"),
];

/// Whether this is the URL of an adapter that lived inside a command.
pub(in crate::cli) fn is_wrapped(url: &CallbackUrl) -> bool {
    url.expose().contains(WRAPPED)
}

/// The flag that sets the field at this pointer of a request.
pub(super) fn flag_at(pointer: &str) -> Option<&'static str> {
    let setting = pointer.trim_start_matches('/').replace('/', ".");
    FLAGS.iter().find(|(name, _)| *name == setting).map(|(_, flag)| *flag)
}

/// Advice about settings as advice about flags. A setting's name counts where it is in backticks, or where it could
/// not be an ordinary word.
pub(super) fn with_flags(text: &str) -> String {
    let mut text = PHRASES.iter().fold(text.to_owned(), |text, (phrase, flags)| text.replace(phrase, flags));
    for (setting, flag) in FLAGS {
        text = text.replace(&format!("`{setting}`"), flag);
        if setting.contains(['.', '_']) {
            text = text.replace(setting, flag);
        }
    }
    text
}

/// A session's advice, as the user of the command that runs it can follow it.
pub(super) fn advice(text: &str, session: &Session) -> String {
    let text = with_flags(text);
    if !is_wrapped(&session.membership.url) {
        return text;
    }
    text.replace("resume with", "run the command again with")
        .replace("Resume with", "Run the command again with")
}

/// A text that tells of a failed call to `url`, without the call if the adapter there is our own.
pub(in crate::cli) fn call_failure(text: &str, url: &str) -> String {
    let call = text.split_once(&format!(" callback at {url} ")).filter(|_| url.contains(WRAPPED));
    let Some((before, what)) = call else { return text.to_owned() };
    let before = before.rsplit_once("the ").map_or("", |(before, _kind)| before);
    let ours = ["424 Failed Dependency: ", "422 Unprocessable Entity: ", "413 Payload Too Large: "];
    match ours.iter().find_map(|status| what.strip_prefix("replied ")?.strip_prefix(status)) {
        Some(cause) => format!("{before}{cause}"),
        None => format!("{before}the call to the system {what}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_become_flags_and_ordinary_words_stay() {
        assert_eq!(
            with_flags("Raise `testing.words` or limits.seconds, or give `examples`; the unit has no name."),
            "Raise --test-words or --max-seconds, or give --examples; the unit has no name."
        );
        assert_eq!(flag_at("/membership/batch_size"), Some("--batch-size"));
    }
}
