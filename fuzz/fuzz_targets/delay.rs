//! A delay keeps its value however it is spelled back.

#![no_main]

use ticklearn_fuzz::formats::json::WireDelay;
use ticklearn_fuzz::time::Delay;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let from_json = serde_json::from_str::<WireDelay>(text).ok().and_then(|wire| wire.to_delay().ok());
    for delay in text.parse::<Delay>().into_iter().chain(from_json) {
        assert!(delay <= Delay::whole(Delay::MAX_UNITS));
        assert_eq!(WireDelay::as_given(&delay).to_delay().as_ref(), Ok(&delay));
        assert_eq!(WireDelay::new(&delay).to_delay().as_ref(), Ok(&delay));
        if let Ok(float) = text.parse::<f64>() {
            assert!((float - delay.to_f64()).abs() <= float * 1e-12, "{float} against {delay}");
        }
    }
});
