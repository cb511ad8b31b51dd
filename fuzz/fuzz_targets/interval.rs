//! An interval is never empty, and its clean spelling reads back the same.

#![no_main]

use ticklearn_fuzz::automata::Interval;
use ticklearn_fuzz::time::{Delay, MAX_CONSTANT};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(interval) = text.parse::<Interval>() {
        assert_eq!(interval.to_string().parse(), Ok(interval));
        assert!(interval.constant() <= MAX_CONSTANT);
        let (low, closed) = interval.low();
        assert!(interval.contains(&Delay::halves(2 * u64::from(low) + u64::from(!closed))));
    }
});
