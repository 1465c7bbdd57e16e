//! The heap that an idle bloc keeps, and what a burst leaves behind.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::Arc;

use bench_harness::Suite;
use millrace::prelude::*;
use rok_ui_bloc::Concurrency;
use tokio::sync::Semaphore;

use crate::current_thread;
use crate::events::{Ours, Theirs};

const CASE: &str = "heap per idle bloc";
const BLOCS: usize = 10_000;

/// Counts for each thread, so that it adds no atomic operation to the timed cases.
struct Counting;

std::thread_local!(static LIVE_BYTES: Cell<isize> = const { Cell::new(0) });

fn count(bytes: isize) {
    LIVE_BYTES.set(LIVE_BYTES.get() + bytes);
}

// SAFETY: every call goes to the system allocator unchanged, and counting does not allocate.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        count(new_size as isize - layout.size() as isize);
        unsafe { System.realloc(pointer, layout, new_size) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn bytes_each<T>(make: impl AsyncFn() -> T) -> f64 {
    current_thread().block_on(async {
        let mut blocs = Vec::with_capacity(BLOCS);
        let before = LIVE_BYTES.get();
        for _ in 0..BLOCS {
            blocs.push(make().await);
        }
        (LIVE_BYTES.get() - before) as f64 / BLOCS as f64
    })
}

pub fn run(suite: &mut Suite) {
    idle_blocs(suite);
    let mut after = |case: &str, burst: fn(u64) -> isize| {
        let case = format!("heap left by a burst of {case}");
        if suite.wants(&case) {
            let (large, small) = (burst(500_000) as f64, burst(5000) as f64);
            println!("  {case}: {large:.0} bytes of 500,000, {small:.0} bytes of 5,000");
            suite.judge(&case, large / small, 2.0);
        }
    };
    after("states", left_by_states);
    after("events", left_by_events);
}

/// On a thread of its own, so that the thread's queues count too.
fn left_by_states(states: u64) -> isize {
    let burst = move || {
        let before = LIVE_BYTES.get();
        let (import, rows) = (Cubit::new(false), Cubit::new(0));
        rows.listen(|_| ()).detach();
        let _importing = import.listen(move |_| (1..=states).for_each(|n| rows.emit(n)));
        import.emit(true);
        LIVE_BYTES.get() - before
    };
    std::thread::spawn(burst).join().unwrap()
}

/// All wait at once, each in a lane of its own, and the last never ends.
fn left_by_events(events: u64) -> isize {
    current_thread().block_on(async {
        let (cubit, gate) = (Cubit::new(0), Arc::new(Semaphore::new(0)));
        let before = LIVE_BYTES.get();
        for lane in 0..=events {
            let gate = gate.clone();
            cubit.run(sequential().lane(lane), move |cubit| async move {
                if lane == events {
                    gate.close();
                    std::future::pending::<()>().await;
                }
                let _closed = gate.acquire().await;
                cubit.update(|ended| *ended += 1);
                Ok(())
            });
        }
        while cubit.get() < events {
            tokio::task::yield_now().await;
        }
        tokio::task::yield_now().await;
        let left = LIVE_BYTES.get() - before;
        cubit.close();
        left
    })
}

fn idle_blocs(suite: &mut Suite) {
    if !suite.wants(CASE) {
        return;
    }
    let ours = bytes_each(async || {
        let bloc = Ours(|_| sequential()).start(0);
        assert!(bloc.send(1).await.is_done());
        bloc
    });
    let theirs = bytes_each(async || {
        let runtime = tokio::runtime::Handle::current();
        let bloc = rok_ui_bloc::BlocHandle::start(Theirs(Concurrency::Sequential), &runtime);
        bloc.add(1);
        bloc.idle().await;
        bloc
    });
    println!("  {CASE}: millrace {ours:.0} bytes, rok-ui-bloc {theirs:.0} bytes");
    suite.judge(CASE, ours / theirs, 0.5);
}
