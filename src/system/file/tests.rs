use super::*;

const START: &str = "unit = \"250ms\"\nhorizon = \"1min\"\n";

fn parse(rest: &str) -> Result<SystemFile, String> {
    let variable = |name: &str| (name == "HOST").then(|| "secret.example".to_owned());
    SystemFile::parse(format!("{START}{rest}").as_bytes(), Path::new("."), &variable)
}

#[test]
fn a_short_file_gives_the_settings_of_a_session() {
    let file = parse("address = 'localhost:80'\n[letters]\nput.http = 'put /{{run}}'\nget = { send = 'GET' }\n[outputs]\nz = 'a'\na = 'b'").unwrap();
    assert_eq!((file.unit.as_millis(), file.horizon, file.clock), (250, 240, Clock::Real));
    assert_eq!(file.alphabet.names(), ["get", "put"]);
    assert!(matches!(&file.letters[1].action, Action::Http(request) if request.method == Method::PUT));
    assert_eq!(file.outputs.iter().map(|(name, _)| name).collect::<Vec<_>>(), ["z", "a"]);
}

#[test]
fn a_mistake_is_given_with_its_line() {
    let with_letter = |letter: &str| format!("address = 'localhost:80'\n[letters]\na = {letter}\n");
    for (rest, start) in [
        ("adress = 'a:1'".to_owned(), "line 3: unknown field `adress`"),
        ("counters = 2\n[letters]".to_owned(), "line 3: `counters` is the largest count"),
        ("[letters]\na = { http = 'GET /' }".to_owned(), "line 4: this letter needs an `address`"),
        ("address = 'ftp://a'\n[letters]\na.send = ''".to_owned(), "line 3: `address` must be"),
        ("[server]\ncommand = []\n[letters]".to_owned(), "line 4: a command is a list"),
        (
            "[server]\ncommand = ['a']\nfiles = { '../a' = '' }\n[letters]".to_owned(),
            "line 5: a file's name must be",
        ),
        (with_letter("'GET /'"), "line 5: invalid type: string"),
        (with_letter("{ htpp = 'GET /' }"), "line 5: unknown field `htpp`"),
        (with_letter("{ http = 'GET /', send = '' }"), "line 5: a letter has exactly one"),
        (with_letter("{ http = 'GET http://other/' }"), "line 5: `http` is a method and a path"),
        (
            with_letter("{ send = '{{tokn}}', capture = { token = '.' } }"),
            "line 5: unknown placeholder {{tokn}}",
        ),
        (with_letter("{ send = '{{env.KEY}}' }"), "line 5: the environment has no variable KEY"),
        (with_letter("{ send = '{{port}}' }"), "line 5: {{port}} needs a [server]"),
        (with_letter("{ send = '', capture = { run = '.' } }"), "line 5: \"run\" cannot be the name"),
        (
            with_letter("{ command = ['{{a}}'], capture = { a = '.' } }"),
            "line 5: a captured value cannot choose",
        ),
        (with_letter("{ stdin = '' }"), "line 5: `stdin` needs a [server]"),
        (
            with_letter("{ send = '' }") + "[outputs]\nyes = '(a'",
            "line 7: the pattern is wrong: unclosed group",
        ),
    ] {
        let error = parse(&rest).err().unwrap_or_default();
        assert!(error.starts_with(start), "{rest}: {error}");
    }
}

#[test]
fn a_character_that_only_looks_right_is_named() {
    for (line, name) in [("address\u{a0}= 'a:1'", "no-break space"), ("address = “a:1”", "curly quotes")]
    {
        let error = parse(line).err().unwrap_or_default();
        assert!(error.starts_with("line 3: ") && error.contains(name), "{error}");
    }
}

#[test]
fn only_loopback_is_this_machine() {
    let remote = |address: &str| {
        parse(&format!("address = '{address}'\n[letters]\na.http = 'GET /'")).unwrap().remote_host()
    };
    for address in
        ["127.0.0.1:80", "localhost:1", "[::1]:80", "https://127.8.9.1/api", "[::ffff:127.0.0.1]:1"]
    {
        assert_eq!(remote(address), None, "{address}");
    }
    for (address, shown) in [
        ("10.0.0.1:80", "10.0.0.1"),
        ("https://localhost.example", "localhost.example"),
        ("http://127.0.0.1@example.org", "example.org"),
        ("{{env.HOST}}:80", "the host in {{env.HOST}}"),
    ] {
        assert_eq!(remote(address).as_deref(), Some(shown));
    }
}
