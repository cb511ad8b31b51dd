//! A verification as a JUnit XML report with one test case.

use quick_xml::escape::escape;

use crate::cli::remote::report::{outcome, warnings};
use crate::formats::visible;
use crate::session::{ErrorCode, Session, Status};

pub(super) struct Case {
    ending: Ending,
    seconds: f64,
    text: String,
}

enum Ending {
    Passed,
    /// The system differs from the model, as this line says.
    Failure(String),
    /// The question is still open, for this kind of reason.
    Error(&'static str),
}

impl Case {
    pub fn of(session: &Session) -> Self {
        let ending = match &session.error {
            Some(error) if error.code == ErrorCode::ModelDiffers => Ending::Failure(error.detail.clone()),
            Some(error) => Ending::Error(error.code.as_str()),
            None if session.status == Status::Converged => Ending::Passed,
            None => Ending::Error(session.status.as_str()),
        };
        let warnings = warnings(session).map(|warning| format!("\nwarning: {warning}"));
        Self {
            ending,
            seconds: session.progress.seconds,
            text: outcome(session) + &warnings.collect::<String>(),
        }
    }

    /// A verification whose session never started, or never ended.
    pub fn unfinished(reason: String) -> Self {
        Self { ending: Ending::Error("unfinished"), seconds: 0.0, text: reason }
    }

    pub fn report(&self, name: &str) -> String {
        // XML cannot hold control characters, even escaped.
        let xml = |line: &str| escape(visible(line)).into_owned();
        let lines: Vec<String> = self.text.lines().map(xml).collect();
        let (first_line, text) = (lines.first().map_or("", String::as_str), lines.join("\n"));
        let element = |tag: &str, kind: &str, message: &str| {
            format!(r#"<{tag} type="{kind}" message="{message}">{text}</{tag}>"#)
        };
        let (failures, errors, body) = match &self.ending {
            Ending::Passed => (0, 0, format!("<system-out>{text}</system-out>")),
            Ending::Failure(detail) => {
                (1, 0, element("failure", ErrorCode::ModelDiffers.as_str(), &xml(detail)))
            }
            Ending::Error(kind) => (0, 1, element("error", kind, first_line)),
        };
        let (name, time) = (xml(name), format!("{:.3}", self.seconds));
        let counts = format!(r#"tests="1" failures="{failures}" errors="{errors}" time="{time}""#);
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites {counts}>
  <testsuite name="ticklearn verify" {counts} skipped="0">
    <testcase classname="ticklearn.verify" name="{name}" time="{time}">
      {body}
    </testcase>
  </testsuite>
</testsuites>
"#
        )
    }
}
