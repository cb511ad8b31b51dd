//! The generators give what the other tests take them to give.

use ticklearn::time::{Delay, Input, Reply};

use crate::targets::{Mutation, Shape, example, mutants, scaled, sliding_window};

#[test]
fn random_targets_are_valid_and_follow_their_seed() {
    for seed in 0..20 {
        for shape in
            [Shape::verdicts(8, 4, 20), Shape::outputs(8, 3, 15), Shape::outputs(6, 3, 10).with_clocks(3)]
        {
            let target = shape.at_most(seed).random(seed);
            assert_eq!(target, shape.at_most(seed).random(seed));
            assert!(target.constant() <= shape.constant);
            assert_eq!(scaled(&target, 1000).constant(), 1000 * target.constant());
        }
    }
}

#[test]
fn a_sliding_window_grants_its_number_of_requests() {
    let limiter = sliding_window(2, 10);
    let letter = limiter.alphabet().letter("request");
    let word = [0, 4, 5, 1, 3, 1].map(|delay| Input { delay: Delay::whole(delay), letter });
    let Reply::Outputs(reactions) = limiter.run(&word).unwrap() else { panic!("no outputs") };
    let outputs: Vec<_> = reactions.iter().filter_map(|reaction| reaction.output.as_deref()).collect();
    assert_eq!(outputs, ["ok", "ok", "deny", "ok", "deny", "ok"]);
}

#[test]
fn there_are_mutants_of_every_kind() {
    let mutants = mutants(&example("breaker"));
    let count = |kind| mutants.iter().filter(|(mutation, _)| *mutation == kind).count();
    let kinds = [Mutation::Constant, Mutation::Strictness, Mutation::Reset, Mutation::Target];
    assert_eq!(kinds.map(count), [4, 2, 2, 30]);
}
