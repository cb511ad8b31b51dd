//! Weighted choices, and rates that are estimated from a few trials.

use super::tuning::Tuning;

/// Alternatives, each with a weight that is proportional to its chance.
pub(super) type Weighted<T> = Vec<(T, f64)>;

/// Sorts alternatives by falling weight. Equal weights keep their order.
pub(super) fn likeliest_first<T>(mut alternatives: Weighted<T>) -> Weighted<T> {
    alternatives.sort_by(|one, other| other.1.total_cmp(&one.1));
    alternatives
}

/// How often something has happened, together with the rate that was expected beforehand.
#[derive(Clone, Copy)]
pub(super) struct Frequency {
    hits: u32,
    trials: u32,
    prior: f64,
    trials_of_prior: f64,
}

impl Frequency {
    pub fn expecting(prior: f64, tuning: &Tuning) -> Self {
        Self { hits: 0, trials: 0, prior, trials_of_prior: tuning.trials_of_prior }
    }

    pub fn record(&mut self, is_hit: bool) {
        self.hits += u32::from(is_hit);
        self.trials += 1;
    }

    pub fn trials(self) -> usize {
        self.trials as usize
    }

    /// The estimated share of hits. It starts at the prior and approaches the observed share.
    pub fn rate(self) -> f64 {
        (f64::from(self.hits) + self.trials_of_prior * self.prior)
            / (f64::from(self.trials) + self.trials_of_prior)
    }

    /// The rate, but no less than the prior until there have been `least_trials` trials.
    pub fn optimistic_rate(self, least_trials: usize) -> f64 {
        if self.trials() < least_trials { self.rate().max(self.prior) } else { self.rate() }
    }

    /// The ratio of hits to misses, damped so that it never exceeds 20.
    pub fn odds(self) -> f64 {
        self.rate() / (1.05 - self.rate())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_moves_from_its_prior_toward_what_is_observed() {
        let mut frequency = Frequency::expecting(0.5, &Tuning::default());
        assert_eq!(frequency.rate(), 0.5);
        (0..100).for_each(|trial| frequency.record(trial % 10 == 0));
        assert!((frequency.rate() - 0.1).abs() < 0.01);
        assert_eq!(frequency.optimistic_rate(101), 0.5);
        assert_eq!(frequency.optimistic_rate(100), frequency.rate());
    }
}
