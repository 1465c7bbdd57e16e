//! The bounded log.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use millrace_core::{SourceId, SourceInfo};
use tokio::time::Instant;

use super::StepKind;

/// A step as it is logged, with the source itself and the process's own event ids.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct LiveStep {
    /// How many steps were logged before it.
    pub index: u64,
    pub at: Duration,
    pub source: SourceInfo,
    pub kind: StepKind,
    weight: usize,
}

pub(super) struct Log {
    origin: Instant,
    pub(super) steps: VecDeque<LiveStep>,
    pub(super) logged: u64,
    weight: usize,
    pub(super) max_steps: usize,
    pub(super) max_weight: usize,
    /// The event behind the change that each source is about to tell.
    pub(super) causes: HashMap<SourceId, u64>,
}

impl Log {
    pub(super) fn new() -> Self {
        Self {
            origin: Instant::now(),
            steps: VecDeque::new(),
            logged: 0,
            weight: 0,
            max_steps: 10_000,
            max_weight: 16 << 20,
            causes: HashMap::new(),
        }
    }

    /// Returns the steps that made room, for the caller to drop unlocked.
    pub(super) fn push(&mut self, source: SourceInfo, kind: StepKind) -> Vec<LiveStep> {
        // A thread outside a paused runtime has another clock, and the log must stay in order.
        let latest = self.steps.back().map_or(Duration::ZERO, |step| step.at);
        let micros = self.origin.elapsed().as_micros() as u64;
        let step = LiveStep {
            index: self.logged,
            at: Duration::from_micros(micros).max(latest),
            weight: kind.weight(),
            source,
            kind,
        };
        self.logged += 1;
        self.weight += step.weight;
        self.steps.push_back(step);
        let mut oldest = Vec::new();
        while (self.steps.len() > self.max_steps || self.weight > self.max_weight)
            && let Some(step) = self.steps.pop_front()
        {
            self.weight -= step.weight;
            oldest.push(step);
        }
        oldest
    }

    pub(super) fn clear(&mut self) -> VecDeque<LiveStep> {
        self.weight = 0;
        std::mem::take(&mut self.steps)
    }
}
