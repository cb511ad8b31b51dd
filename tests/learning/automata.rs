//! Properties of determinising, minimising, comparing and compacting, on seeded random models.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::{AcceptorError, Language, Model};
use ticklearn::time::{half, small};

use crate::system::random_word;
use crate::targets::{self, Builder, Shape};

fn models() -> impl Iterator<Item = (u64, Model)> {
    (0..120).map(|seed| {
        (
            seed,
            if seed % 3 == 0 {
                targets::tangled(seed)
            } else {
                targets::random(Shape::draw(5, 3, 4, seed), seed)
            },
        )
    })
}

#[test]
fn a_model_its_acceptor_and_its_compact_form_agree_on_rational_words() {
    let mut accepted = 0;
    for (seed, model) in models() {
        let language = Language::of(&model).unwrap();
        let k = language.least_k();
        let forms = [
            language.acceptor(k).unwrap().to_model(),
            language.acceptor(k + 2).unwrap().to_model(),
            language.compact().unwrap(),
        ];
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        for _ in 0..60 {
            let word = random_word(model.alphabet(), model.constant() / 2, rng.random_range(0..5), rng);
            let verdict = model.accepts(&word).unwrap();
            accepted += usize::from(verdict);
            assert_eq!(language.contains(&word), verdict, "seed {seed}: {word:?}");
            assert!(forms.iter().all(|form| form.accepts(&word) == Ok(verdict)), "seed {seed}: {word:?}");
            assert!(
                [half(&word), small(&word, k)].iter().all(|form| model.accepts(form) == Ok(verdict)),
                "seed {seed}: {word:?}"
            );
        }
    }
    assert!(accepted > 1000, "only {accepted} words were accepted");
}

#[test]
fn every_form_of_a_model_has_one_language_and_fingerprint() {
    for (seed, model) in models() {
        let language = Language::of(&model).unwrap();
        for form in [language.acceptor(model.constant()).unwrap().to_model(), language.compact().unwrap()] {
            assert_eq!(Language::of(&form).unwrap().fingerprint(), language.fingerprint(), "seed {seed}");
        }
    }
}

#[test]
fn a_k_below_the_least_is_refused_with_a_witness() {
    let mut refused = 0;
    for (seed, model) in models() {
        let language = Language::of(&model).unwrap();
        for k in 0..language.least_k() {
            let Err(AcceptorError::KTooSmall { witness, .. }) = language.acceptor(k) else {
                panic!("seed {seed}: K = {k} fits")
            };
            assert_eq!(
                (model.accepts(&witness.accepted), model.accepts(&witness.rejected)),
                (Ok(true), Ok(false)),
                "seed {seed}"
            );
            assert_eq!(small(&witness.accepted, k), small(&witness.rejected, k), "seed {seed}");
            refused += 1;
        }
    }
    assert!(refused > 50);
}

#[test]
fn an_acceptors_access_words_reach_their_states() {
    for (seed, model) in models().take(30) {
        let acceptor = Language::of(&model).unwrap().acceptor(model.constant()).unwrap();
        let as_model = acceptor.to_model();
        for (number, state) in acceptor.states().enumerate() {
            let reached =
                as_model.run(&state.access).unwrap().last().map_or(0, |step| step.configurations[0].state);
            assert_eq!(reached, number, "seed {seed}");
        }
    }
}

#[test]
fn a_comparison_gives_words_that_only_one_side_accepts() {
    for seed in 0..60 {
        let [left, right] = [seed, seed + 1].map(|seed| targets::random(Shape::new(3, 2, 3), seed));
        let [one, other] = [&left, &right].map(|model| Language::of(model).unwrap());
        let comparison = one.compare(&other).unwrap();
        assert_eq!(comparison.equivalent(), one == other);
        for (word, side) in [(comparison.only_left, true), (comparison.only_right, false)] {
            assert!(
                word.is_none_or(|word| left.accepts(&word) == Ok(side) && right.accepts(&word) == Ok(!side)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_compact_model_is_about_as_small_as_its_source() {
    for seed in 0..300 {
        let model = targets::random(Shape::draw(12, 3, 10, seed), seed);
        let found = Language::of(&model).unwrap().compact().unwrap().states().len();
        assert!(
            2 * found <= 3 * model.states().len() + 2,
            "seed {seed}: {found} for {}",
            model.states().len()
        );
    }
}

#[test]
fn an_acceptor_past_the_limit_is_refused() {
    let model = Builder::default().edge("s", "a", "x[0,100000]", "", "s").build();
    assert!(matches!(Language::of(&model).unwrap().acceptor(100_000), Err(AcceptorError::TooLarge(_))));
}
