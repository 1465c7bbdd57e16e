//! Four threads writing to one state that has a listener.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Barrier, Mutex};
use std::time::Instant;

use bench_harness::{Contender, Suite};
use millrace::prelude::*;

use crate::ROUNDS;

const THREADS: u64 = 4;
const WRITES: u64 = 50_000;

type Listener = Box<dyn FnMut(&u64) + Send>;

/// Times the threads from the start of the first to the end of the last.
fn side<Write>(name: &'static str, make: fn(Listener) -> Write) -> Contender<'static>
where
    Write: Fn() + Sync + 'static,
{
    Contender::self_timed(name, (THREADS * WRITES) as usize, move || {
        let (heard, start) = (Arc::new(AtomicU64::new(0)), Barrier::new(THREADS as usize));
        let sink = heard.clone();
        let write = make(Box::new(move |n| sink.store(*n, Relaxed)));
        let timed = || {
            start.wait();
            let began = Instant::now();
            (0..WRITES).for_each(|_| write());
            (began, Instant::now())
        };
        let (began, ended): (Vec<_>, Vec<_>) = std::thread::scope(|scope| {
            let threads = Vec::from_iter((0..THREADS).map(|_| scope.spawn(timed)));
            threads.into_iter().map(|it| it.join().unwrap()).unzip()
        });
        assert_eq!(heard.load(Relaxed), THREADS * WRITES);
        *ended.iter().max().unwrap() - *began.iter().min().unwrap()
    })
}

pub fn run(suite: &mut Suite) {
    let ours = side("millrace", |listener| {
        let cubit = Cubit::new(0);
        cubit.listen(listener).detach();
        move || cubit.update(|n| *n += 1)
    });
    let mutex = side("Mutex", |listener| {
        let state = Mutex::new((0, listener));
        move || {
            let (n, listener) = &mut *state.lock().unwrap();
            *n += 1;
            listener(n);
        }
    });
    suite.compare(
        "four threads writing one cubit",
        2.0,
        ROUNDS,
        vec![ours, mutex],
    );
}
