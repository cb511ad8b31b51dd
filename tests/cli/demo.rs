//! `ticklearn demo`.

use crate::harness::{Folder, request};

#[test]
fn once_it_learns_the_examples_refuses_one_and_leaves_nothing_behind() {
    let folder = Folder::new();
    let run = folder.run("demo --once", &[]).exits(0);
    assert_eq!(run.stdout.matches("Converged").count(), 6);
    let run = run
        .prints("after x = 750 ms")
        .prints("n < 100")
        .prints("canonical acceptor")
        .prints("--class general");
    run.prints("2 ≤ x < 4").prints("not_integer_reset").prints("accepted: (");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 0);
}

#[test]
fn it_stays_up_and_its_curl_commands_work() {
    let folder = Folder::new();
    let (mut demo, url) = folder.start("demo --listen 127.0.0.1:0", &[]).listening();
    demo.until("the last line", |demo| demo.stdout().contains("Ctrl-C"));
    let printed = demo.stdout();
    let commands = printed.lines().filter_map(|line| line.strip_prefix("  curl "));
    let targets: Vec<_> = commands.map(|rest| rest.split(' ').next().unwrap().trim_matches('\'')).collect();
    assert_eq!(targets.len(), 5);
    for target in targets {
        assert!(target.starts_with(&url) && request(target, &[], None).0 == 200, "{target}");
    }
    let body = printed.lines().find_map(|line| line.trim().strip_prefix("-d ")).unwrap().trim_matches('\'');
    assert_eq!(request(&format!("{url}/v1/sessions"), &[], Some(body)).0, 201);
    #[cfg(unix)]
    demo.interrupt().exits(0);
}
