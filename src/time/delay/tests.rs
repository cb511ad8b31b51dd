use super::*;

fn shown(text: &str) -> String {
    text.parse::<Delay>().unwrap().to_string()
}

#[test]
fn every_spelling_is_read_exactly() {
    let cases = [
        ("0", "0"),
        ("-0.0", "0"),
        ("2.50", "2.5"),
        (".5", "0.5"),
        ("1/1024", "0.0009765625"),
        ("1e-3", "1/1000"),
        ("1.5E+2", "150"),
        (" 2 / 6 ", "1/3"),
        ("0.30000000000000004", "7500000000000001/25000000000000000"),
    ];
    for (text, expected) in cases {
        assert_eq!(shown(text), expected, "{text}");
    }
}

#[test]
fn only_inexact_delays_keep_their_spelling() {
    assert_eq!("0.10".parse::<Delay>().unwrap().spelling(), Some("0.10"));
    assert_eq!("1/2".parse::<Delay>().unwrap().spelling(), None);
    assert_eq!("0.10".parse::<Delay>(), "1/10".parse());
}

#[test]
fn a_fine_binary_delay_is_the_same_however_it_was_made() {
    let (read, made) = ("3/65536".parse::<Delay>().unwrap(), Delay::fraction(3, 65536));
    assert_eq!((read.spelling(), read.quanta()), (Some("3/65536"), Some(3)));
    assert_eq!(made.to_string(), "0.0000457763671875");
    assert!(std::collections::HashSet::from([read]).contains(&made));
    assert!(Delay::whole(Delay::MAX_UNITS).is_binary());
    assert!(!(&Delay::whole(Delay::MAX_UNITS) + &made).is_binary());
}

#[test]
fn bad_delays_name_their_fault() {
    let long = "1".repeat(101);
    let cases = [
        ("", DelayError::Malformed),
        (".", DelayError::Malformed),
        ("1e", DelayError::Malformed),
        ("1_0", DelayError::Malformed),
        ("+1", DelayError::Malformed),
        ("1/2/3", DelayError::Malformed),
        ("NaN", DelayError::Malformed),
        ("-1", DelayError::Negative),
        ("1/0", DelayError::ZeroDenominator),
        ("1e-999999999999", DelayError::TooManyDigits),
        (&long, DelayError::TooManyDigits),
        ("1e13", DelayError::TooLong),
    ];
    for (text, expected) in cases {
        assert_eq!(text.parse::<Delay>(), Err(expected), "{text}");
    }
}

#[test]
fn sums_never_overflow() {
    let huge = Delay::whole(u64::MAX);
    let sum = &huge + &huge;
    assert_eq!(sum.checked_sub(&huge), Some(huge.clone()));
    assert_eq!(huge.checked_sub(&sum), None);
}
