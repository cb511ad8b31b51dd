//! Questions over HTTP and on the command line.

use serde_json::{Value, json};

use crate::commands::ticklearn;
use crate::counters::policies::{policy, policy_path};
use crate::support::Service;

#[tokio::test]
async fn the_route_answers_or_points_at_the_mistake() {
    let service = Service::start(&[]).await;
    let ask = async |mut question: Value, status| {
        question["model"] = policy("batcher");
        service.post("/v1/models/ask", &question).await.expect(status).json()
    };
    let word = json!([{"delay": 0, "letter": "add"}, {"delay": 5000, "letter": null}]);
    let longest = ask(json!({"longest": ["add", "send"]}), 200).await;
    assert_eq!(longest, json!({"value": 5000, "word": word, "evidence": "proved"}));
    let endless = ask(json!({"most": "send", "within": 1}), 200).await;
    assert_eq!((&endless["value"], &endless["reason"]), (&Value::Null, &json!("unbounded")));
    let never = ask(json!({"shortest": ["send", "add"], "only": []}), 200).await;
    assert_eq!(never, json!({"value": null, "reason": "never_happens", "word": null, "evidence": "proved"}));

    for (question, pointer) in [
        (json!({}), ""),
        (json!({"longest": ["add", "send"], "shortest": ["add", "send"]}), ""),
        (json!({"most": "send"}), "/within"),
        (json!({"most": "send", "within": 2_000_000_001}), "/within"),
        (json!({"longest": ["add", "send"], "within": 1}), "/within"),
        (json!({"most": "sent", "within": 1}), "/most"),
        (json!({"longest": ["add", "sent"]}), "/longest/1"),
        (json!({"longest": ["add", "send"], "only": ["add", "send"]}), "/only/1"),
    ] {
        assert_eq!(ask(question.clone(), 422).await["errors"][0]["pointer"], pointer, "{question}");
    }
}

#[test]
fn the_command_is_a_gate() {
    let ask = |name: &str, flags: &str| {
        let path = policy_path(name);
        ticklearn(&[], &["ask", &path].into_iter().chain(flags.split(' ')).collect::<Vec<_>>())
    };
    let (code, shown) = ask("fixed-window", "--most allow --within 1s --at-most 250");
    assert!(
        code == 1 && shown.starts_with("at most 399 `allow` in any span of 1 s (proved)\n  on ("),
        "{shown}"
    );
    assert!(shown.ends_with("That is more than 250.\n"), "{shown}");
    for (flags, code, text) in [
        ("--longest add send --at-most 5s --at-least 5000", 0, "at most 5 s from `add` to the next `send`"),
        ("--longest add send --at-most 4999ms", 1, "That is more than 4999 ms."),
        ("--shortest add send --at-least 1", 1, "That is less than 1 ms."),
        ("--longest send add --at-most 24h", 1, "`add` may come after any time, or never"),
        ("--longest send add", 0, "`add` may come after any time, or never"),
        ("--longest add send --only flush --at-least 1", 1, "`add` never happens"),
        ("--longest add send --json", 0, r#"{"value":5000,"word":["#),
        ("--longest add sent", 2, r#"--longest: the model has no letter or output "sent""#),
        ("--most send --within 1s --at-most 1s", 2, r#"--at-most: "1s" is not a count"#),
        ("--most send --within 1us", 2, "is not a whole number of the model's unit, ms"),
    ] {
        let (exit, shown) = ask("batcher", flags);
        assert!(exit == code && shown.contains(text), "{flags}: {exit}: {shown}");
    }
}
