//! Replaying a recording.

use millrace_state::{Recording, StepKind};
use serde::de::DeserializeOwned;

use super::{Flow, Sent, TakesEvents};
use crate::ms;

impl<T: TakesEvents<Event: DeserializeOwned>> Flow<T> {
    /// Sends the events that the source of the same name was sent in `recording`, with the same
    /// gaps between them, and stops at the last.
    ///
    /// Seed the flow with [`Recording::start_state`] to start where the recorded source was.
    ///
    /// # Panics
    ///
    /// If the recording has no events for such a source, has them for several, or has one that
    /// cannot be read as the event that was recorded. The message names its line.
    #[track_caller]
    pub fn replay(&self, recording: &Recording) -> Vec<Sent> {
        let name = self.source().info().name();
        let is_namesake = |source: &str| {
            let number = source
                .strip_prefix(&name)
                .and_then(|it| it.strip_prefix('#'));
            source == name || number.is_some_and(|number| number.parse::<usize>().is_ok())
        };
        let mut sources = Vec::new();
        for step in recording.steps() {
            let is_event = matches!(step.kind, StepKind::Event { .. });
            if is_event && is_namesake(&step.source) && !sources.contains(&&step.source) {
                sources.push(&step.source);
            }
        }
        let source = match sources[..] {
            [] => &name,
            [only] => only,
            [first, ..] => self.rig.fail(&format!(
                "the recording has events for several sources of this name: {sources:?}\n\
                 Choose one, as in `flow.replay_source(&recording, {first:?})`."
            )),
        };
        self.replay_source(recording, source)
    }

    /// Like [`replay`](Self::replay), with the events of the source that `recording` calls `source`.
    #[track_caller]
    pub fn replay_source(&self, recording: &Recording, source: &str) -> Vec<Sent> {
        let events = recording.cues(source, T::describe_event);
        let events = events.map_err(|error| error.to_string());
        let events = self.rig.or_fail(events);
        if events.is_empty() {
            (self.rig).fail(&format!("the recording has no events for {source:?}"));
        }
        let (start, mut sent) = (self.now(), Vec::new());
        for (due, follows_work, event) in events {
            // The fake clock has whole milliseconds. Within one, the order of the steps says whether
            // the events came in a burst or the source had a turn between them.
            let wait = due.saturating_sub(self.now() - start);
            if follows_work || wait >= ms(1) {
                self.advance(wait);
            }
            sent.push(self.send(event));
        }
        sent
    }
}
