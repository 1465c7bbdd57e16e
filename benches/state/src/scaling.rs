//! Millrace beside itself: at ten times the size, and on two threads.

use std::sync::Barrier;
use std::time::Duration;

use bench_harness::{Contender, Suite, time};
use millrace::prelude::*;

use crate::events::Ours;
use crate::graphs::our_diamond;
use crate::writes::our_emits;
use crate::{ROUNDS, current_thread};

/// Flat, with room for a larger working set to miss the cache. Linear growth would give 10.
const FLAT: f64 = 1.5;

pub fn run(suite: &mut Suite) {
    let mut tenfold =
        |case: &str, size: usize, side: fn(&'static str, usize) -> Contender<'static>| {
            let sides = vec![side("ten times", size * 10), side("base", size)];
            suite.compare(&format!("ten times the {case}"), FLAT, ROUNDS, sides);
        };
    tenfold("listeners, per call", 100, |name, listeners| {
        Contender::new(name, listeners * 200, our_emits(listeners, 200))
    });
    tenfold("listeners, per join and leave", 1000, |name, listeners| {
        let cubit = Cubit::new(0);
        Contender::new(name, listeners, move || {
            drop(Vec::from_iter((0..listeners).map(|_| cubit.listen(|_| ()))));
        })
    });
    tenfold("lanes", 1000, |name, lanes| {
        burst(name, lanes, |n| sequential().lane(n))
    });
    tenfold("queue", 1000, |name, queue| {
        burst(name, queue, |_| sequential())
    });

    const WRITES: u64 = 50_000;
    let cubits = two_threads(WRITES, || our_emits(1, WRITES));
    suite.compare("two threads on unrelated cubits", 1.2, ROUNDS, cubits);

    let changes = || {
        // Each thread makes its own.
        || (1..=5000).for_each(our_diamond())
    };
    suite.compare(
        "two threads on unrelated graphs",
        1.2,
        ROUNDS,
        two_threads(5000, changes),
    );
}

fn burst(
    name: &'static str,
    events: usize,
    transformer: fn(u64) -> Transformer,
) -> Contender<'static> {
    let (runtime, bloc, last) = (current_thread(), Ours(transformer).start(0), events as u64);
    Contender::new(name, events, move || {
        runtime.block_on(async {
            (1..last).for_each(|number| bloc.add(number));
            assert!(bloc.send(last).await.is_done());
        });
    })
}

/// The slower of two threads at once, beside one alone. Their sources are made side by side.
fn two_threads<Work: FnMut() + Send>(
    operations: u64,
    make: impl Fn() -> Work + Copy + 'static,
) -> Vec<Contender<'static>> {
    let slowest_of = move |threads: usize| -> Duration {
        let (start, works) = (
            &Barrier::new(threads),
            Vec::from_iter((0..threads).map(|_| make())),
        );
        std::thread::scope(|scope| {
            let timed = |work| {
                scope.spawn(move || {
                    start.wait();
                    time(work)
                })
            };
            let running: Vec<_> = works.into_iter().map(timed).collect();
            running
                .into_iter()
                .map(|thread| thread.join().unwrap())
                .max()
                .unwrap()
        })
    };
    vec![
        Contender::self_timed("together", operations as usize, move || slowest_of(2)),
        Contender::self_timed("alone", operations as usize, move || slowest_of(1)),
    ]
}
