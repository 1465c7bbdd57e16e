//! A kitchen timer. Nothing here knows how it is shown.

use std::time::Duration;

use millrace::prelude::*;
use serde::{Deserialize, Serialize};

/// The state.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dial {
    /// The time left.
    pub seconds: u32,
    /// Not stored: a timer that was running comes back stopped.
    #[serde(skip)]
    pub running: bool,
}

/// What the user can do.
#[derive(Debug)]
pub enum Event {
    /// Adds this many seconds, even while it runs.
    Add(u32),
    /// Counts down to zero.
    Start,
    /// Stops counting.
    Stop,
}

/// A one-off effect: the time is up.
#[derive(Clone, Debug)]
pub struct Ring;

/// The bloc. An API client or a repository would be a field of it.
pub struct Timer;

impl Bloc for Timer {
    type Event = Event;
    type State = Dial;

    fn transformer(&self, event: &Event) -> Transformer {
        match event {
            Event::Add(_) => sequential(),
            Event::Start => droppable().lane("countdown"),
            Event::Stop => restartable().lane("countdown"),
        }
    }

    async fn handle(&self, event: Event, out: &Emitter<Dial>) -> HandlerResult {
        match event {
            Event::Add(more) => out.update(|dial| dial.seconds = dial.seconds.saturating_add(more)),
            Event::Stop => out.update(|dial| dial.running = false),
            Event::Start => {
                out.update(|dial| dial.running = true);
                while out.get().seconds > 0 {
                    tokio::time::sleep(Duration::from_secs(1)).await;
                    out.update(|dial| dial.seconds -= 1);
                }
                out.update(|dial| dial.running = false);
                out.send_effect(Ring);
            }
        }
        Ok(())
    }
}

/// Starts the bloc from what `storage` holds.
pub fn open(storage: &Storage) -> Result<BlocHandle<Timer>, StorageError> {
    let slot = Slot::new("timer")
        .version(2)
        .migrate(1, |seconds| Ok(json!({ "seconds": seconds })));
    Timer.start(Dial::default()).hydrate(storage, slot)
}
