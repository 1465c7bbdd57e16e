//! Putting each source's events in the order that it took them.
//!
//! An event is logged on its sender's thread, before it reaches the reducer or the queue, so another
//! thread's can overtake it. An event that was overtaken moves down to just after the one that did,
//! with whatever it had done by then.

use std::collections::HashMap;

use millrace_core::{SourceId, SourceKind};

use super::log::LiveStep;
use super::step::StepKind;

struct Arrival {
    index: usize,
    source: SourceId,
    is_run: bool,
    /// The action whose middleware sent it, however indirectly, or else itself.
    root: u64,
}

pub(super) fn as_taken(steps: Vec<LiveStep>) -> Vec<LiveStep> {
    let arrivals = arrivals(&steps);
    let mut turns = HashMap::new();
    for step in &steps {
        let turn = match step.kind {
            StepKind::Changed { .. } if step.source.kind() == SourceKind::Store => Some(step.index),
            _ => step.place_in_queue,
        };
        let arrival = step.kind.event().and_then(|event| arrivals.get(&event));
        if let (Some(turn), Some(arrival)) = (turn, arrival.filter(|it| !it.is_run)) {
            turns.entry(arrival.root).or_insert(turn);
        }
    }
    let mut turns: Vec<_> = turns.into_iter().collect();
    turns.sort_unstable_by_key(|(_, turn)| *turn);

    let (mut latest, mut moves) = (HashMap::new(), HashMap::new());
    for (event, turn) in turns {
        let Arrival { index, source, .. } = arrivals[&event];
        let latest = latest.entry(source).or_insert(index);
        *latest = index.max(*latest);
        moves.insert(event, (*latest, Some(turn)));
    }
    let mut steps: Vec<_> = steps.into_iter().enumerate().collect();
    steps.sort_by_cached_key(|(index, step)| {
        let moved = || moves.get(&arrivals.get(&step.kind.event()?)?.root).copied();
        (moved().filter(|(after, _)| after > index)).unwrap_or((*index, None))
    });
    steps.into_iter().map(|(_, step)| step).collect()
}

fn arrivals(steps: &[LiveStep]) -> HashMap<u64, Arrival> {
    let mut arrivals = HashMap::<u64, Arrival>::new();
    for (index, step) in steps.iter().enumerate() {
        if let StepKind::Event {
            event,
            cause,
            is_run,
            ..
        } = step.kind
        {
            let sender = cause.and_then(|cause| arrivals.get(&cause));
            let sender = sender.filter(|it| !it.is_run && step.source.kind() == SourceKind::Store);
            let arrival = Arrival {
                index,
                source: step.source.id(),
                is_run,
                root: sender.map_or(event, |sender| sender.root),
            };
            arrivals.entry(event).or_insert(arrival);
        }
    }
    arrivals
}
