//! Python programs with the faults that people write, and the advice that they get.

use crate::harness::{BINARY, Folder, Running, call, in_project};

fn program(name: &str) -> String {
    in_project(&format!("tests/cli/data/{name}.py"))
}

#[test]
#[ignore = "needs Python"]
fn a_clock_that_is_not_restarted_is_named_as_a_leak() {
    let (folder, leak) = (Folder::new(), program("leak"));
    folder.run("adapter check -a a -- python3", &[&leak]).exits(1).prints("leak between words");
    folder.run("learn -a a -- python3", &[&leak]).exits(4).says("nondeterministic").says("leak");
}

#[test]
#[ignore = "needs Python"]
fn the_advice_of_a_refusal_leads_to_a_model() {
    let (folder, radio) = (Folder::new(), program("whole_units"));
    folder.run("learn -a send,sync -- python3", &[&radio]).exits(5).says("again with --class general");
    let learn = "learn -a send,sync --class general -o learned.json -- python3";
    folder.run(learn, &[&radio]).exits(0).says("Continuing session");
    folder.run("run learned.json", &["1000 sync, 3 send, 7 sync"]).exits(0);
    folder.run("run learned.json", &["1000.5 sync"]).exits(1);
}

#[test]
#[ignore = "needs Python"]
fn timeouts_may_be_null() {
    let learn = "learn --outputs --whole-delays -a ping -- python3";
    Folder::new().run(learn, &[&program("null-timeouts")]).exits(0).prints("ping / pong");
}

#[test]
#[ignore = "needs Python"]
fn a_helper_process_hides_neither_a_crash_nor_an_exit() {
    let (folder, learn) = (Folder::new(), "learn -a a --test-words 20 --word-timeout 20 -- python3");
    folder
        .run(learn, &[&program("crash-with-helper")])
        .exits(4)
        .says("exit status: 3")
        .never_says("within 20 s");
    folder.run(learn, &[&program("one-word-with-helper")]).exits(0).never_says("within 20 s");
}

#[test]
#[ignore = "needs Python"]
fn a_prompt_on_the_terminal_is_named() {
    let folder = Folder::new();
    let mut command = folder.command("python3");
    command.args([&program("terminal"), BINARY]).args("learn -a a --word-timeout 600 -- python3".split(' '));
    Running::start(command.arg(program("prompt")))
        .finish()
        .exits(4)
        .prints("tried to prompt on the terminal");
}

#[test]
#[ignore = "needs Python"]
fn a_housekeeping_timer_makes_a_long_wait_too_large() {
    let folder = Folder::new();
    let (_adapter, url) = folder.adapter("--word-timeout 3 -- python3", &[&program("housekeeping")]);
    let wait = |delay: u64| call(&url, "outputs", &format!(r#"[[{{"delay": {delay}, "letter": "fail"}}]]"#));
    assert_eq!([5000, 1 << 39, 50_000].map(|delay| wait(delay).0), [200, 413, 200]);
}

#[test]
#[ignore = "needs Python with time-machine"]
fn the_check_names_an_unreached_clock_rounding_and_jitter() {
    let check = |letters: &str, name: &str| {
        Folder::new().run(&format!("adapter check --outputs -a {letters} -- python3"), &[&program(name)])
    };
    check("set,get", "clock-not-reached").exits(0).prints("the fake clock may not reach the system");
    check("take", "float-seconds").exits(0).prints("rounding at the boundary of 300");
    check("fail", "jitter").exits(1).prints("only the moment of a timeout varies");
}

const BLIND: &str = "learn --outputs --whole-delays --max-queries 500";

#[test]
#[ignore = "needs Python"]
fn a_large_count_is_named_with_the_way_to_learn_it() {
    for (letter, name, arguments, finding) in [
        ("get", "window", &["200"][..], "\"get\" number 201"),
        ("get", "window", &["5000"], "\"get\" number 5,001"),
        ("hit", "quotas", &["10/1", "5000/3600"], "\"hit\" number 5,001"),
        ("hit", "quotas", &["1000/3600"], "\"hit\" number 1,001"),
        ("call", "queue-throttle", &["500"], "full at about 500"),
    ] {
        let (learn, program) = (format!("{BLIND} -a {letter} -- python3"), program(name));
        let arguments = [&[program.as_str()], arguments].concat();
        Folder::new().run(&learn, &arguments).exits(6).says(finding).says("--counters");
    }
}

#[test]
#[ignore = "needs Python"]
fn a_backlog_jitter_rounding_and_a_background_timer_are_each_named() {
    let learn = |letter: &str, name: &str, rest: &[&str]| {
        let (learn, program) = (format!("{BLIND} --word-timeout 3 -a {letter} -- python3"), program(name));
        Folder::new().run(&learn, &[&[program.as_str()], rest].concat())
    };
    learn("call", "waiting-window", &["1"]).says("grow without bound").says("Cap it");
    learn("fail", "jitter", &[]).says("only the moment of a timeout varies").says("\"retry\" came between");
    learn("take", "float-seconds", &[]).says("rounding errors at the boundary of 300");
    learn("fail", "housekeeping", &[]).says("--horizon").never_says("flush");
}
