//! Events through a bloc. Each handler publishes its event's number; a burst ends when all are done.

use std::time::Duration;

use bench_harness::{Contender, Suite, measure};
use millrace::prelude::*;
use rok_ui_bloc::Concurrency;
use tokio::runtime::{Builder, Runtime};
use tokio::sync::{mpsc, watch};

use crate::{ROUNDS, current_thread};

const BURST: u64 = 1000;
const BURSTS: u64 = 10;
const EVENTS: usize = (BURST * BURSTS) as usize;

/// These events suspend until they are cancelled: on a timer, or on nothing at all.
const SLEEP: u64 = 0;
const HANG: u64 = u64::MAX;

async fn suspend_if_told(number: u64) {
    match number {
        SLEEP => tokio::time::sleep(Duration::from_secs(3600)).await,
        HANG => std::future::pending().await,
        _ => {}
    }
}

pub struct Ours(pub fn(u64) -> Transformer);

impl Bloc for Ours {
    type Event = u64;
    type State = u64;

    fn transformer(&self, number: &u64) -> Transformer {
        self.0(*number)
    }

    async fn handle(&self, number: u64, out: &Emitter<u64>) -> HandlerResult {
        suspend_if_told(number).await;
        out.emit(number);
        Ok(())
    }
}

pub struct Theirs(pub Concurrency);

impl rok_ui_bloc::Bloc for Theirs {
    type Event = u64;
    type State = u64;

    fn initial_state(&self) -> u64 {
        0
    }

    fn concurrency(&self, _: &u64) -> Concurrency {
        self.0
    }

    async fn on(&self, number: u64, emit: &rok_ui_bloc::Emitter<u64>) {
        suspend_if_told(number).await;
        emit.emit(number);
    }
}

pub fn run(suite: &mut Suite) {
    let single = &current_thread();
    let multi = &Builder::new_multi_thread().enable_time().build().unwrap();
    for (runtime, name) in [(single, "current-thread"), (multi, "multi-thread")] {
        let sides = vec![
            ours(runtime, |_| sequential(), Pace::Burst),
            theirs(runtime, Concurrency::Sequential, Pace::Burst),
            hand_written(runtime),
        ];
        suite.compare(&format!("sequential events, {name}"), 0.9, ROUNDS, sides);
        let sides = vec![
            ours(runtime, |_| sequential().lane("saves"), Pace::Burst),
            hand_written(runtime),
        ];
        suite.compare(
            &format!("sequential events with a lane key, {name}"),
            1.0,
            ROUNDS,
            sides,
        );
    }
    let sides = vec![
        ours(single, |_| concurrent(), Pace::Burst),
        theirs(single, Concurrency::Concurrent, Pace::Burst),
    ];
    suite.compare("concurrent events", 0.33, ROUNDS, sides);
    let restarts = |pace| {
        vec![
            ours(single, |_| restartable(), pace),
            theirs(single, Concurrency::Restartable, pace),
        ]
    };
    let case = |how| format!("restartable events that suspend, {how}");
    suite.compare(
        &case("in bursts"),
        0.5,
        ROUNDS,
        restarts(Pace::SuspendingBurst),
    );
    // No limit: both sides pay for a turn of the runtime at every event, and that is most of it.
    for (how, event) in [("one by one", HANG), ("one by one, each on a timer", SLEEP)] {
        if suite.wants(&case(how)) {
            measure(&case(how), ROUNDS, restarts(Pace::EachSuspends(event)));
        }
    }
}

#[derive(Clone, Copy)]
enum Pace {
    Burst,
    /// All but the last of a burst would suspend, but the next arrives before it can start.
    SuspendingBurst,
    /// The sender yields after each event, so each handler starts, suspends, and is cancelled.
    EachSuspends(u64),
}

/// Sends the bursts: all but each one's last event with `add`, and that with `finish`, which
/// returns the state once the burst is done.
fn bursts(
    runtime: &Runtime,
    pace: Pace,
    add: impl Fn(u64),
    mut finish: impl AsyncFnMut(u64) -> u64,
) {
    runtime.block_on(async {
        for last in (1..=BURSTS).map(|burst| burst * BURST) {
            for number in last - BURST + 1..last {
                match pace {
                    Pace::Burst => add(number),
                    Pace::SuspendingBurst => add(SLEEP),
                    Pace::EachSuspends(event) => {
                        add(event);
                        let_others_run().await;
                    }
                }
            }
            assert_eq!(finish(last).await, last);
        }
    });
}

/// Unlike `yield_now`, this does not make the runtime poll its timers, which neither side needs.
async fn let_others_run() {
    let mut has_yielded = false;
    std::future::poll_fn(|cx| {
        cx.waker().wake_by_ref();
        match std::mem::replace(&mut has_yielded, true) {
            true => std::task::Poll::Ready(()),
            false => std::task::Poll::Pending,
        }
    })
    .await;
}

fn ours(runtime: &Runtime, transformer: fn(u64) -> Transformer, pace: Pace) -> Contender<'_> {
    let bloc = Ours(transformer).start(0);
    Contender::new("millrace", EVENTS, move || {
        let finish = async |last| {
            bloc.send(last).await;
            bloc.get()
        };
        bursts(runtime, pace, |number| bloc.add(number), finish);
    })
}

fn theirs(runtime: &Runtime, concurrency: Concurrency, pace: Pace) -> Contender<'_> {
    let bloc = rok_ui_bloc::BlocHandle::start(Theirs(concurrency), runtime.handle());
    Contender::new("rok-ui-bloc", EVENTS, move || {
        let finish = async |last| {
            bloc.add(last);
            bloc.idle().await;
            bloc.state()
        };
        bursts(runtime, pace, |number| bloc.add(number), finish);
    })
}

fn hand_written(runtime: &Runtime) -> Contender<'_> {
    let ((events, mut inbox), (publisher, mut states)) =
        (mpsc::unbounded_channel(), watch::channel(0));
    runtime.spawn(async move {
        while let Some(number) = inbox.recv().await {
            publisher.send_if_modified(|state| std::mem::replace(state, number) != number);
        }
    });
    Contender::new("mpsc + watch", EVENTS, move || {
        let add = |number| events.send(number).unwrap();
        let finish = async |last| {
            add(last);
            *states.wait_for(|state| *state == last).await.unwrap()
        };
        bursts(runtime, Pace::Burst, add, finish);
    })
}
