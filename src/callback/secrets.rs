//! Keeps credentials out of errors and logs, even when the other end repeats them in its reply.

use std::cmp::Reverse;

use base64::Engine;
use percent_encoding::percent_decode_str;
use url::Url;

use super::Target;

const HIDDEN: &str = "***";
const QUOTED_CHARACTERS: usize = 600;

/// Every spelling of a target's credentials that a reply might echo, longest first.
pub(super) struct Secrets(Vec<String>);

impl Secrets {
    pub fn of(target: &Target<'_>, url: &Url) -> Self {
        let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let mut secrets = Vec::new();
        for value in target.headers.values() {
            // The token after a scheme such as "Bearer" may be echoed by itself.
            secrets.extend(
                [value.trim(), value.split_whitespace().last().unwrap_or_default()].map(str::to_owned),
            );
        }
        secrets.extend(target.secret.map(|secret| secret.trim_start_matches("whsec_").to_owned()));
        let (user, password) = (url.username(), url.password().unwrap_or_default());
        if !(user.is_empty() && password.is_empty()) {
            let pair = format!("{}:{}", decode(user), decode(password));
            secrets.push(base64::engine::general_purpose::STANDARD.encode(pair));
        }
        let query = url.query().unwrap_or_default().split('&');
        let query_values = query.map(|pair| pair.split_once('=').map_or(pair, |(_, value)| value));
        for value in query_values.chain([user, password]) {
            secrets.extend([value.to_owned(), decode(value)]);
        }
        let in_json: Vec<_> =
            secrets.iter().map(|secret| secret.replace('\\', "\\\\").replace('"', "\\\"")).collect();
        secrets.extend(in_json);
        // Shorter values, such as a version number, hide nothing and would garble every message.
        secrets.retain(|secret| secret.len() >= 3);
        secrets.sort_by_key(|secret| (Reverse(secret.len()), secret.clone()));
        secrets.dedup();
        Self(secrets)
    }

    /// Text that came from the other end, made fit for one line of an error.
    pub fn quote(&self, text: &str) -> String {
        // Hidden before it is cut, or a cut could leave the first half of a secret.
        let hidden = self.0.iter().fold(text.to_owned(), |text, secret| text.replace(secret, HIDDEN));
        let words =
            hidden.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
        let mut characters = words.flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1);
        let mut quoted: String = characters.by_ref().take(QUOTED_CHARACTERS).collect();
        if characters.next().is_some() {
            quoted.push('…');
        }
        quoted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quotation_is_one_short_line_and_never_half_a_secret() {
        let secrets = Secrets(vec!["opensesame".to_owned()]);
        assert_eq!(secrets.quote(" a\r\n\u{1b}b opensesame "), "a b ***");
        let cut = secrets.quote(&format!("{}opensesame and more", "x".repeat(QUOTED_CHARACTERS - 4)));
        assert!(cut.ends_with('…') && !cut.contains("open"), "{cut}");
    }
}
