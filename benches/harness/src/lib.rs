//! Measures Millrace and its peers in alternating rounds, and judges the ratios.

use std::process::ExitCode;
use std::time::{Duration, Instant};

/// One side of a comparison.
pub struct Contender<'a> {
    name: &'a str,
    round: Box<dyn FnMut() -> f64 + 'a>,
}

impl<'a> Contender<'a> {
    /// Times all of `round`, which performs `operations` operations.
    pub fn new(name: &'a str, operations: usize, mut round: impl FnMut() + 'a) -> Self {
        Self::self_timed(name, operations, move || time(&mut round))
    }

    /// For a round with set-up of its own: it returns the time that counts.
    pub fn self_timed(
        name: &'a str,
        operations: usize,
        mut round: impl FnMut() -> Duration + 'a,
    ) -> Self {
        let round = Box::new(move || round().as_secs_f64() * 1e9 / operations as f64);
        Self { name, round }
    }
}

/// How long `work` takes.
pub fn time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// The cases of one run. The first command-line argument picks cases by part of their name.
pub struct Suite {
    filter: String,
    judged: usize,
    past_limit: Vec<String>,
}

impl Suite {
    /// Starts a run.
    pub fn from_args() -> Self {
        Self {
            filter: std::env::args().nth(1).unwrap_or_default(),
            judged: 0,
            past_limit: Vec::new(),
        }
    }

    /// Whether this run includes `case`; lets a caller skip costly set-up.
    pub fn wants(&self, case: &str) -> bool {
        case.contains(&self.filter)
    }

    /// Judges the first contender's median time against the fastest of the others.
    pub fn compare(&mut self, case: &str, limit: f64, rounds: usize, sides: Vec<Contender>) {
        if self.wants(case) {
            let medians = measure(case, rounds, sides);
            let fastest_peer = medians[1..].iter().copied().fold(f64::INFINITY, f64::min);
            self.judge(case, medians[0] / fastest_peer, limit);
        }
    }

    /// Judges a ratio that the caller measured.
    pub fn judge(&mut self, case: &str, ratio: f64, limit: f64) {
        let digits = if ratio < 0.1 { 3 } else { 2 };
        println!("ratio {case}: {ratio:.digits$} (limit {limit})");
        self.judged += 1;
        if !ratio.is_finite() || ratio > limit {
            self.past_limit.push(case.to_owned());
        }
    }

    /// Fails if a ratio was past its limit, or if the filter matched nothing.
    pub fn finish(self) -> ExitCode {
        if self.judged == 0 {
            eprintln!("no case has {:?} in its name", self.filter);
        } else if self.past_limit.is_empty() {
            return ExitCode::SUCCESS;
        } else {
            eprintln!("past the limit: {}", self.past_limit.join("; "));
        }
        ExitCode::FAILURE
    }
}

/// Prints and returns each side's median nanoseconds per operation, after one warm-up round.
pub fn measure(case: &str, rounds: usize, mut sides: Vec<Contender>) -> Vec<f64> {
    let mut samples = vec![Vec::with_capacity(rounds); sides.len()];
    for round in 0..=rounds {
        // Rotating who goes first spreads cache and clock effects over all sides.
        for turn in 0..sides.len() {
            let side = (round + turn) % sides.len();
            let nanos = (sides[side].round)();
            if round > 0 {
                samples[side].push(nanos);
            }
        }
    }
    let medians: Vec<f64> = samples.into_iter().map(median).collect();
    let figures: Vec<String> = (sides.iter().zip(&medians))
        .map(|(side, nanos)| format!("{} {}", side.name, Nanos(*nanos)))
        .collect();
    println!("  {case}: {}", figures.join(", "));
    medians
}

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

struct Nanos(f64);

impl std::fmt::Display for Nanos {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.0 {
            nanos if nanos < 1e3 => write!(f, "{nanos:.1} ns"),
            nanos if nanos < 1e6 => write!(f, "{:.2} µs", nanos / 1e3),
            nanos => write!(f, "{:.2} ms", nanos / 1e6),
        }
    }
}
