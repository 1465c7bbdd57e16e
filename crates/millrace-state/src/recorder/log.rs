//! The bounded log.
//!
//! The oldest steps make room for new ones. But a step that takes more than half of the room gives up
//! its own values first, so it never costs the others their place.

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
    /// That of its event, where that is known.
    pub(super) place_in_queue: Option<u64>,
    weight: usize,
}

pub(super) struct Log {
    origin: Instant,
    pub(super) steps: VecDeque<LiveStep>,
    pub(super) logged: u64,
    weight: usize,
    /// The indices of the huge steps that still have their values.
    huge: VecDeque<u64>,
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
            huge: VecDeque::new(),
            max_steps: 10_000,
            max_weight: 16 << 20,
            causes: HashMap::new(),
        }
    }

    /// Returns what made room, for the caller to drop unlocked.
    pub(super) fn push(
        &mut self,
        source: SourceInfo,
        kind: StepKind,
        place_in_queue: Option<u64>,
    ) -> Vec<LiveStep> {
        // A thread outside a paused runtime has another clock, and the log must stay in order.
        let latest = self.steps.back().map_or(Duration::ZERO, |step| step.at);
        let micros = self.origin.elapsed().as_micros() as u64;
        let step = LiveStep {
            index: self.logged,
            at: Duration::from_micros(micros).max(latest),
            weight: kind.weight(),
            source,
            kind,
            place_in_queue,
        };
        if step.weight > self.max_weight / 2 {
            self.huge.push_back(step.index);
        }
        self.logged += 1;
        self.weight += step.weight;
        self.steps.push_back(step);
        let mut gone = Vec::new();
        while self.weight > self.max_weight
            && let Some(index) = self.huge.pop_front()
        {
            gone.extend(self.lighten(index));
        }
        while (self.steps.len() > self.max_steps || self.weight > self.max_weight)
            && let Some(step) = self.steps.pop_front()
        {
            self.weight -= step.weight;
            self.huge.pop_front_if(|huge| *huge == step.index);
            gone.push(step);
        }
        gone
    }

    /// Returns the step as it was.
    fn lighten(&mut self, index: u64) -> Option<LiveStep> {
        let position = self.steps.binary_search_by_key(&index, |step| step.index);
        let step = &mut self.steps[position.ok()?];
        let whole = step.clone();
        step.kind.lighten_to(self.max_weight / 2);
        step.weight = step.kind.weight();
        self.weight = self.weight - whole.weight + step.weight;
        Some(whole)
    }

    pub(super) fn clear(&mut self) -> VecDeque<LiveStep> {
        self.weight = 0;
        self.huge.clear();
        std::mem::take(&mut self.steps)
    }
}
