//! Random events through the real lanes, against a model that searches plain lists.

use millrace::prelude::*;

use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Concurrent,
    Sequential,
    Droppable,
    Restartable,
}

#[derive(Clone, Copy, Debug)]
struct Event {
    arrival: u64,
    duration: u64,
    lane: u8,
    mode: Mode,
    limit: Option<usize>,
    debounce: Option<u64>,
    throttle: Option<u64>,
    timeout: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fate {
    Expected,
    Debouncing,
    Queued,
    Running { since: u64 },
    Ended(u64, &'static str),
}

impl Event {
    fn random(rng: &mut fastrand::Rng, after: u64) -> Self {
        let mut sometimes = |range| (rng.u8(..4) == 0).then(|| rng.u64(range));
        let (debounce, throttle, timeout) =
            (sometimes(1..300), sometimes(1..300), sometimes(1..500));
        let modes = [
            Mode::Concurrent,
            Mode::Sequential,
            Mode::Droppable,
            Mode::Restartable,
        ];
        Self {
            arrival: after + if rng.bool() { 0 } else { rng.u64(1..200) },
            duration: rng.u64(1..500),
            lane: rng.u8(..3),
            mode: modes[rng.usize(..4)],
            limit: (rng.u8(..4) == 0).then(|| rng.usize(1..4)),
            debounce,
            throttle,
            timeout,
        }
    }

    fn transformer(&self) -> Transformer {
        let mut it = each_transformer()[self.mode as usize]
            .clone()
            .lane(self.lane);
        it = self.limit.into_iter().fold(it, Transformer::limit);
        it = self
            .debounce
            .into_iter()
            .map(ms)
            .fold(it, Transformer::debounce);
        it = self
            .throttle
            .into_iter()
            .map(ms)
            .fold(it, Transformer::throttle);
        self.timeout
            .into_iter()
            .map(ms)
            .fold(it, Transformer::timeout)
    }

    fn room(&self) -> usize {
        self.limit.unwrap_or(if self.mode == Mode::Concurrent {
            usize::MAX
        } else {
            1
        })
    }
}

/// One lane.
struct Model {
    events: Vec<Event>,
    fates: Vec<Fate>,
    /// The events that have passed their gates, in the order they did.
    admitted: Vec<usize>,
    throttled_until: u64,
    now: u64,
}

impl Model {
    fn running(&self) -> Vec<usize> {
        let is_running = |id: &usize| matches!(self.fates[*id], Fate::Running { .. });
        self.admitted.iter().copied().filter(is_running).collect()
    }

    fn queued(&self) -> Vec<usize> {
        self.admitted
            .iter()
            .copied()
            .filter(|id| self.fates[*id] == Fate::Queued)
            .collect()
    }

    fn debouncing_before(&self, id: usize) -> Vec<usize> {
        (0..id)
            .filter(|other| self.fates[*other] == Fate::Debouncing)
            .collect()
    }

    fn end(&mut self, id: usize, how: &'static str) {
        self.fates[id] = Fate::Ended(self.now, how);
    }

    fn arrive(&mut self, id: usize) {
        if self.events[id].debounce.is_none() {
            return self.admit(id);
        }
        self.debouncing_before(id)
            .into_iter()
            .for_each(|old| self.end(old, "dropped"));
        self.fates[id] = Fate::Debouncing;
    }

    fn admit(&mut self, id: usize) {
        let event = self.events[id];
        if let Some(window) = event.throttle {
            if self.now < self.throttled_until {
                return self.end(id, "dropped");
            }
            self.throttled_until = self.now + window;
        }
        let unfinished = [self.running(), self.queued(), self.debouncing_before(id)].concat();
        self.admitted.push(id);
        self.fates[id] = match event.mode {
            Mode::Droppable if unfinished.len() >= event.room() => Fate::Ended(self.now, "dropped"),
            Mode::Droppable => Fate::Running { since: self.now },
            Mode::Concurrent if event.limit.is_none() => Fate::Running { since: self.now },
            Mode::Concurrent | Mode::Sequential => Fate::Queued,
            Mode::Restartable => {
                let excess = (unfinished.len() + 1).saturating_sub(event.room());
                unfinished[..excess]
                    .iter()
                    .for_each(|old| self.end(*old, "cancelled"));
                Fate::Queued
            }
        };
        self.fill_room();
    }

    fn fill_room(&mut self) {
        for id in self.queued() {
            if self.running().len() >= self.events[id].room() {
                return;
            }
            self.fates[id] = Fate::Running { since: self.now };
        }
    }

    /// When the event's next step is due.
    fn due(&self, id: usize) -> Option<u64> {
        let event = self.events[id];
        match self.fates[id] {
            Fate::Expected => Some(event.arrival),
            Fate::Debouncing => Some(event.arrival + event.debounce?),
            Fate::Running { since } => {
                Some(since + event.duration.min(event.timeout.unwrap_or(u64::MAX)))
            }
            Fate::Queued | Fate::Ended(..) => None,
        }
    }

    /// Returns `None` if a timer ties with something else, as either order is then right.
    fn run(events: Vec<Event>) -> Option<Vec<Fate>> {
        let fates = vec![Fate::Expected; events.len()];
        let mut model = Self {
            events,
            fates,
            admitted: Vec::new(),
            throttled_until: 0,
            now: 0,
        };
        let all = 0..model.events.len();
        while let Some((now, id)) = all
            .clone()
            .filter_map(|id| Some((model.due(id)?, id)))
            .min()
        {
            let due_now: Vec<_> = all
                .clone()
                .filter(|id| model.due(*id) == Some(now))
                .collect();
            if due_now.len() > 1 && due_now.iter().any(|id| model.fates[*id] != Fate::Expected) {
                return None;
            }
            model.now = now;
            let event = model.events[id];
            match model.fates[id] {
                Fate::Expected => model.arrive(id),
                Fate::Debouncing => model.admit(id),
                _ if event.timeout.is_some_and(|limit| limit < event.duration) => {
                    model.end(id, "failed")
                }
                _ => model.end(id, "done"),
            }
            model.fill_room();
        }
        Some(model.fates)
    }
}

#[tokio::test(start_paused = true)]
async fn random_events_end_when_and_how_the_model_says() {
    let mut lanes_compared = 0;
    for seed in 0..600 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut events: Vec<Event> = Vec::new();
        for _ in 0..rng.usize(1..30) {
            events.push(Event::random(
                &mut rng,
                events.last().map_or(0, |last| last.arrival),
            ));
        }
        let ended = endings(
            events
                .iter()
                .map(|it| (it.arrival, it.duration, it.transformer())),
        )
        .await;
        let fates = ended.into_iter().map(|(time, outcome)| match outcome {
            Outcome::Done => Fate::Ended(time, "done"),
            Outcome::Dropped => Fate::Ended(time, "dropped"),
            Outcome::Cancelled => Fate::Ended(time, "cancelled"),
            _ => Fate::Ended(time, "failed"),
        });
        let observed: Vec<_> = events.into_iter().zip(fates).collect();
        for lane in 0..3 {
            let in_lane = observed
                .iter()
                .copied()
                .filter(|(event, _)| event.lane == lane);
            let (events, fates): (Vec<_>, Vec<_>) = in_lane.unzip();
            if let Some(expected) = Model::run(events.clone()) {
                assert_eq!(fates, expected, "seed {seed}, lane {lane}: {events:#?}");
                lanes_compared += 1;
            }
        }
    }
    assert!(
        lanes_compared > 1600,
        "only {lanes_compared} of 1,800 were free of ties"
    );
}
