//! Users keep fingerprints to notice that a system has changed, so a language keeps its fingerprint for ever.

use ticklearn::automata::Language;

use crate::support::example;

const RELEASED: [(&str, &str); 5] = [
    ("watchdog", "dd43fcd32479d67fba74097bae6f82463a212809c8a16f130ff3b4a5fcfc780f"),
    ("lease-two-clocks", "e8ba87916f065ef692131019656102a087951fc943272c1356e0d8a9a19c375e"),
    ("guess-nondeterministic", "67ce10a4ba5fe7f50a2dfd02303812618c0a94f441761c48013d9626689d2c7d"),
    ("paper-sum-one", "de9f5a8bea18800c151fbbd1cb8724e1e11a9c7439a86a29c6d266d47b3c2cc4"),
    ("watchdog-k100", "2602a899e34d98539b0369913ceacc7205031fee97f46040237c0955c363a15a"),
];

#[test]
fn the_examples_have_their_released_fingerprints() {
    for (name, fingerprint) in RELEASED {
        assert_eq!(Language::of(&example(name)).unwrap().fingerprint(), fingerprint, "{name}");
    }
}
