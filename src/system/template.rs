//! Texts with placeholders such as `{{port}}`, and the values that fill them.

use std::collections::BTreeMap;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

/// What a URL leaves as it is in any of its parts.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'~').remove(b'.');
/// A shorter value would be found in text that has nothing to do with it, as 1 is in the status 201.
const SHORTEST_HIDDEN: usize = 4;

/// Text and the names of placeholders, in turn. It starts and ends with text.
#[derive(Clone, Debug)]
pub(super) struct Template(Vec<String>);

/// Where a value is put, which decides how it is kept from being read as anything but text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Plain,
    Url,
    Json,
    /// A header, or a line of a protocol. No escape is common to those, so a line break is refused.
    Line,
}

impl Template {
    /// Only a name in double braces is a placeholder, so JSON such as `{"a":{"b":1}}` is text.
    pub fn parse(text: &str) -> Self {
        let (mut parts, mut literal, mut rest) = (Vec::new(), String::new(), text);
        while let Some(start) = rest.find("{{") {
            let inner = rest[start + 2..].split_once("}}").map(|(name, after)| (name.trim(), after));
            let is_name = |name: &str| {
                !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_.-".contains(c))
            };
            match inner.filter(|(name, _)| is_name(name)) {
                Some((name, after)) => {
                    parts.extend([std::mem::take(&mut literal) + &rest[..start], name.to_owned()]);
                    rest = after;
                }
                None => {
                    literal += &rest[..=start];
                    rest = &rest[start + 1..];
                }
            }
        }
        parts.push(literal + rest);
        Self(parts)
    }

    pub fn placeholders(&self) -> impl Iterator<Item = &str> {
        self.0.iter().skip(1).step_by(2).map(String::as_str)
    }

    /// A placeholder whose value has not been captured yet is left empty.
    pub fn fill(&self, values: &Values, context: Context) -> Result<String, String> {
        let mut filled = String::new();
        for (at, part) in self.0.iter().enumerate() {
            let value = values.0.get(part).map_or("", String::as_str);
            match context {
                _ if at % 2 == 0 => filled += part,
                Context::Url => filled.extend(utf8_percent_encode(value, RESERVED)),
                Context::Json => filled += &json_escaped(value),
                Context::Line if value.contains(['\r', '\n', '\0']) => {
                    return Err(format!(
                        "the value of {{{{{part}}}}} has a line break, so it cannot be sent as text"
                    ));
                }
                Context::Plain | Context::Line => filled += value,
            }
        }
        Ok(filled)
    }
}

fn json_escaped(value: &str) -> String {
    let quoted = serde_json::Value::from(value).to_string();
    quoted[1..quoted.len() - 1].to_owned()
}

/// By the names of their placeholders.
#[derive(Clone, Default)]
pub(super) struct Values(BTreeMap<String, String>);

impl Values {
    pub fn set(&mut self, name: &str, value: impl ToString) {
        self.0.insert(name.to_owned(), value.to_string());
    }

    /// Text from the system, with its placeholder in place of each value. That hides secrets, and makes an output that
    /// repeats the run's key the same in every run.
    pub fn hidden(&self, text: &str) -> String {
        let long = self.0.iter().filter(|(name, value)| *name != "port" && value.len() >= SHORTEST_HIDDEN);
        let spelled = long.flat_map(|(name, value)| {
            [value.clone(), utf8_percent_encode(value, RESERVED).to_string(), json_escaped(value)]
                .map(|form| (form, name))
        });
        let mut forms: Vec<_> = spelled.collect();
        forms.sort_by_key(|(form, _)| std::cmp::Reverse(form.len()));
        let (mut hidden, mut rest) = (String::new(), text);
        while let Some(next) = rest.chars().next() {
            let found = forms.iter().find(|(form, _)| rest.starts_with(form.as_str()));
            hidden += &found.map_or(next.to_string(), |(_, name)| format!("{{{{{name}}}}}"));
            rest = &rest[found.map_or(next.len_utf8(), |(form, _)| form.len())..];
        }
        hidden
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(token: &str) -> Values {
        let mut values = Values::default();
        values.set("env.TOKEN", token);
        values.set("run", "r1234");
        values
    }

    #[test]
    fn a_value_stays_text_wherever_it_is_put() {
        let fill = |text, token, context| Template::parse(text).fill(&values(token), context);
        assert_eq!(
            fill("/a?t={{env.TOKEN}}", "b&c=/{{run}}", Context::Url).unwrap(),
            "/a?t=b%26c%3D%2F%7B%7Brun%7D%7D"
        );
        assert_eq!(
            fill(r#"{"a":{"t":"{{ env.TOKEN }}"}}"#, "\",\"b", Context::Json).unwrap(),
            r#"{"a":{"t":"\",\"b"}}"#
        );
        assert_eq!(fill("{{{run}}} {{later}}", "", Context::Plain).unwrap(), "{r1234} ");
        assert!(
            fill("GET {{env.TOKEN}}\r\n", "a\r\nFLUSHALL", Context::Line)
                .unwrap_err()
                .contains("{{env.TOKEN}}")
        );
    }

    #[test]
    fn a_value_is_hidden_in_each_of_its_spellings() {
        assert_eq!(
            values("p\"w d").hidden(r#"p"w d p%22w%20d p\"w d r1234"#),
            "{{env.TOKEN}} ".repeat(3) + "{{run}}"
        );
        assert_eq!(values("1").hidden("201"), "201");
    }
}
