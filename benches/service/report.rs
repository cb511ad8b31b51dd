//! Prints figures, and remembers whether any missed its target.

use std::process::ExitCode;
use std::time::Duration;

#[derive(Default)]
pub struct Report {
    missed: bool,
}

impl Report {
    pub fn note(&self, what: &str, value: f64) {
        print_line(what, value, "");
    }

    pub fn at_most(&mut self, what: &str, value: f64, target: f64) {
        self.judge(what, value, value <= target, &format!("at most {target}"));
    }

    pub fn at_least(&mut self, what: &str, value: f64, target: f64) {
        self.judge(what, value, value >= target, &format!("at least {target}"));
    }

    pub fn memory(&mut self, what: &str, megabytes: Option<f64>, target: f64) {
        match megabytes {
            Some(megabytes) => self.at_most(&format!("{what}, MB"), megabytes, target),
            None => println!("  {what}: not measured on this system"),
        }
    }

    fn judge(&mut self, what: &str, value: f64, met: bool, target: &str) {
        self.missed |= !met;
        print_line(what, value, &format!("{} {target}", if met { "ok:" } else { "MISSED:" }));
    }

    pub fn exit_code(&self) -> ExitCode {
        if self.missed { ExitCode::FAILURE } else { ExitCode::SUCCESS }
    }
}

fn print_line(what: &str, value: f64, verdict: &str) {
    let decimals = if value.fract() == 0.0 || value >= 100.0 { 0 } else { 2 };
    println!("  {what:<58}{value:>10.decimals$}  {verdict}");
}

/// The time, in milliseconds, that this share of the samples stay within.
pub fn percentile(samples: &mut [Duration], share: f64) -> f64 {
    samples.sort_unstable();
    samples[((samples.len() - 1) as f64 * share).ceil() as usize].as_secs_f64() * 1000.0
}
