//! How late a timer of 5 ms fires while a burst of events is being handled on its thread.

use std::time::{Duration, Instant};

use bench_harness::{Contender, Suite};
use millrace::prelude::*;
use tokio::sync::{mpsc, watch};

use crate::current_thread;

const BURST: u64 = 70_000;
const NAP: Duration = Duration::from_millis(5);

/// Long enough that the burst outlasts the timer many times.
fn work() {
    let start = Instant::now();
    while start.elapsed() < Duration::from_micros(20) {}
}

struct Busy(Transformer);

impl Bloc for Busy {
    type Event = u64;
    type State = u64;

    fn transformer(&self, _: &u64) -> Transformer {
        self.0.clone()
    }

    async fn handle(&self, number: u64, out: &Emitter<u64>) -> HandlerResult {
        work();
        out.emit(number);
        Ok(())
    }
}

/// The worst of several timers. One alone catches the end of a turn or just misses it, by chance,
/// on either side. `handled` gives how far the burst has got.
async fn lateness(handled: impl Fn() -> u64) -> Duration {
    let mut worst = Duration::ZERO;
    for _ in 0..8 {
        let start = Instant::now();
        tokio::time::sleep(NAP).await;
        worst = worst.max(start.elapsed() - NAP);
    }
    assert!((1..BURST).contains(&handled()));
    worst
}

fn ours(transformer: Transformer) -> Contender<'static> {
    Contender::self_timed("millrace", 1, move || {
        current_thread().block_on(async {
            let bloc = Busy(transformer.clone()).start(0);
            (1..=BURST).for_each(|number| bloc.add(number));
            let late = lateness(|| bloc.get()).await;
            bloc.close();
            late
        })
    })
}

fn hand_written() -> Contender<'static> {
    Contender::self_timed("mpsc + watch", 1, || {
        current_thread().block_on(async {
            let ((events, mut inbox), (publisher, states)) =
                (mpsc::unbounded_channel(), watch::channel(0));
            tokio::spawn(async move {
                while let Some(number) = inbox.recv().await {
                    work();
                    publisher.send_replace(number);
                }
            });
            (1..=BURST).for_each(|number| events.send(number).unwrap());
            lateness(|| *states.borrow()).await
        })
    })
}

pub fn run(suite: &mut Suite) {
    for (how, with) in [
        ("", sequential()),
        (" with a lane key", sequential().lane(0)),
    ] {
        let case = format!("lateness of a timer in a burst of events{how}");
        suite.compare(&case, 2.0, crate::ROUNDS, vec![ours(with), hand_written()]);
    }
}
