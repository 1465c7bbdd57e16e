//! What an exploration reports.

use std::error::Error;
use std::fmt;

use super::trial::Trial;
use crate::flow::pointed;
use crate::{Timeline, count};

/// An exploration that found no failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explored {
    /// How many schedules were run. It is 1 if the test left nothing to choose.
    pub schedules: usize,
    /// How many of them differed from each other in some choice.
    pub distinct: usize,
}

impl fmt::Display for Explored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (schedules, distinct) = (count(self.schedules, "schedule"), self.distinct);
        write!(f, "passed under {schedules} ({distinct} distinct)")
    }
}

/// The smallest failing schedule that an [`Explorer`](crate::Explorer) found.
///
/// It displays as a full report: the failure, the seed, the schedule and the timeline.
#[derive(Clone)]
pub struct Race {
    seed: u64,
    problem: String,
    place: String,
    differences: Vec<String>,
    timelines: Vec<Timeline>,
    is_repeatable: bool,
}

impl Race {
    pub(super) fn new(seed: u64, trial: Trial, is_repeatable: bool) -> Self {
        Self {
            seed,
            problem: trial.problem.unwrap_or_default(),
            place: trial.place,
            differences: trial.differences,
            timelines: trial.journals.iter().map(|it| it.timeline()).collect(),
            is_repeatable,
        }
    }

    /// The number that makes [`Explorer::replay`](crate::Explorer::replay) report this again.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// What failed: the broken invariant or expectation, or the message of a panic.
    pub fn problem(&self) -> &str {
        &self.problem
    }

    /// Each way in which the schedule differs from a plain run, in words.
    pub fn differences(&self) -> &[String] {
        &self.differences
    }

    /// The timeline of each flow that the test made.
    pub fn timelines(&self) -> &[Timeline] {
        &self.timelines
    }

    /// Whether the same schedule failed again. If not, the test has a source of chance that the
    /// explorer does not control, and the seed may not replay it.
    pub fn is_repeatable(&self) -> bool {
        self.is_repeatable
    }
}

impl fmt::Display for Race {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seed = self.seed;
        writeln!(f, "{}\n", pointed(&self.problem, &self.place))?;
        writeln!(f, "seed {seed}")?;
        if !self.is_repeatable {
            f.write_str(
                "The same schedule did not fail alike a second time, so the seed may not replay \
                 it. Look for state kept between runs, a hash map's order, a `select!` that is \
                 not `biased`, a thread or the real time.\n",
            )?;
        } else if self.differences.is_empty() {
            f.write_str("It fails in a plain run, with nothing varied.\n")?;
        } else {
            let ways = count(self.differences.len(), "way");
            writeln!(f, "The schedule differs from a plain run in {ways}:")?;
            (self.differences.iter()).try_for_each(|it| writeln!(f, "  {it}"))?;
            writeln!(f, "Run it again with `Explorer::new().replay({seed})`.")?;
        }
        (self.timelines.iter()).try_for_each(|it| writeln!(f, "\n{}", it.for_failure()))
    }
}

/// The report, so that `unwrap` prints it.
impl fmt::Debug for Race {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for Race {}
