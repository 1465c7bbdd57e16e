//! Slow callbacks and threads that never stop writing: who waits for whom, and who does not.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier, Mutex, mpsc};
use std::thread::scope;
use std::time::{Duration, Instant};

use millrace::prelude::*;
use millrace::{BACKLOG, Tracker};

use crate::support::*;

/// Only a test that is failing waits this long.
const FOR_EVER: Duration = Duration::from_secs(60);

/// Runs `call` while another thread keeps calling `write`, from when `begin` is called. It fails if
/// `call` does not return until the writes stop.
fn during_writes<R>(write: impl Fn() + Sync, call: impl FnOnce(Begin) -> R) -> R {
    let (begin, has_returned) = (Begin::default(), AtomicBool::new(false));
    scope(|threads| {
        let writer = threads.spawn(|| {
            let start = Instant::now();
            while !has_returned.load(SeqCst) && start.elapsed() < FOR_EVER {
                match begin.0.load(SeqCst) {
                    true => write(),
                    false => std::thread::yield_now(),
                }
            }
            has_returned.load(SeqCst)
        });
        let result = call(begin.clone());
        has_returned.store(true, SeqCst);
        assert!(
            writer.join().unwrap(),
            "it was held until the writes stopped"
        );
        result
    })
}

#[derive(Clone, Default)]
struct Begin(Arc<AtomicBool>);

impl Begin {
    /// Lets the writes begin, and goes on until `source` shows one, or the writer seems to wait.
    fn outlast_a_write(&self, source: &impl Source<State = usize>) {
        self.0.store(true, SeqCst);
        let (seen, start) = (untracked(|| source.get()), Instant::now());
        while untracked(|| source.get()) == seen && start.elapsed() < ms(1) {
            std::thread::yield_now();
        }
    }
}

#[test]
fn one_emit_is_not_held_by_a_thread_that_keeps_writing() {
    let cubit = Cubit::new(0);
    let (log, handle) = (states(&cubit), cubit.unowned());
    during_writes(
        || cubit.update(|n| *n += 1),
        |begin| {
            let slow = cubit.listen(move |_| begin.outlast_a_write(&handle));
            cubit.emit(1);
            drop(slow);
        },
    );
    assert!(log.take().into_iter().eq(1..=cubit.get()));
}

#[test]
fn one_emit_is_not_held_by_a_thread_that_writes_from_its_listeners() {
    let (input, cubit) = (ChangeNotifier::new(()), Cubit::new(0));
    let (log, handle, writer) = (states(&cubit), cubit.unowned(), cubit.clone());
    let _passing_on = input.listen(move |()| writer.update(|n| *n += 1));
    during_writes(
        || input.update(|()| ()),
        |begin| {
            let slow = cubit.listen(move |_| begin.outlast_a_write(&handle));
            cubit.emit(1);
            drop(slow);
        },
    );
    assert!(log.take().into_iter().eq(1..=cubit.get()));
}

#[test]
fn an_autorun_is_not_held_by_a_thread_that_keeps_writing_and_ends_on_the_last_value() {
    for is_one_batch in [false, true] {
        let (value, last) = (Observable::new(0), Arc::new(AtomicUsize::new(0)));
        let (read, sink) = (value.clone(), last.clone());
        let write = || value.update(|n| *n += 1);
        let _reaction = during_writes(
            || match is_one_batch {
                true => batch(|| (0..1000).for_each(|_| write())),
                false => write(),
            },
            |begin| {
                autorun(move || {
                    sink.store(read.get(), SeqCst);
                    begin.outlast_a_write(&read);
                })
            },
        );
        assert_eq!(last.load(SeqCst), value.get());
    }
}

#[test]
fn a_read_of_a_lattice_is_not_held_by_a_thread_that_keeps_writing() {
    const LAYERS: usize = 60;
    let (input, runs) = (Observable::new(0), Arc::new(AtomicUsize::new(0)));
    let (top, before, seen) = during_writes(
        || input.update(|n| *n += 1),
        |begin| {
            let mut layer = [(); 2].map(|()| {
                let (input, begin) = (input.clone(), begin.clone());
                Computed::new(move || (input.get(), begin.outlast_a_write(&input)).0)
            });
            for _ in 0..LAYERS {
                layer = [(); 2].map(|()| {
                    let ([left, right], runs) = (layer.clone(), runs.clone());
                    Computed::new(move || {
                        runs.fetch_add(1, SeqCst);
                        left.get().min(right.get())
                    })
                });
            }
            let [top, _] = layer;
            top.get();
            let before = input.get();
            (top.clone(), before, top.get())
        },
    );
    assert!(seen >= before, "a read shows the writes from before it");
    assert!(
        runs.load(SeqCst) <= 2 * 2 * 2 * LAYERS,
        "{runs:?} runs for two reads"
    );
    assert_eq!(top.get(), input.get());
}

/// Emits 1 on another thread, and runs `meanwhile` while a listener is stuck on that state.
fn with_a_stuck_listener(cubit: &Cubit<usize>, meanwhile: impl FnOnce()) {
    let (gate, (entered, has_entered)) = (Arc::new(Mutex::new(())), mpsc::channel());
    let wanted = gate.clone();
    let _stuck = cubit.listen(move |&n| {
        if n == 1 {
            entered.send(()).unwrap();
            drop(wanted.lock());
        }
    });
    scope(|threads| {
        let _held = gate.lock();
        threads.spawn(|| cubit.emit(1));
        has_entered.recv().unwrap();
        meanwhile();
    });
}

#[test]
fn a_stuck_listener_keeps_no_reaction_or_tracker_from_waking() {
    let (cubit, wakes, reacted) = (Cubit::new(0), Log::new(), Log::new());
    let (read, watched, woken, sink) =
        (cubit.clone(), cubit.clone(), wakes.clone(), reacted.clone());
    let (seen, _autorun) = runs(move || read.get());
    let _reaction = reaction(move || watched.get(), move |n| sink.push(*n));
    let tracker = Tracker::new(move || woken.push(()));
    tracker.track(|| cubit.get());
    with_a_stuck_listener(&cubit, || {
        assert_eq!(
            (seen.take(), reacted.take(), wakes.take().len()),
            (vec![0, 1], vec![1], 1)
        );
        tracker.track(|| cubit.get());
        cubit.emit(2);
        assert_eq!(
            (seen.take(), reacted.take(), wakes.take().len()),
            (vec![2], vec![2], 1)
        );
    });
}

#[test]
fn a_writer_that_holds_the_lock_which_a_listener_wants_gets_past_the_backlog() {
    let cubit = Cubit::new(0);
    let log = states(&cubit);
    with_a_stuck_listener(&cubit, || (2..=5 * BACKLOG).for_each(|n| cubit.emit(n)));
    assert!(log.take().into_iter().eq(1..=5 * BACKLOG));
}

#[test]
fn writers_wait_for_a_listener_that_falls_behind() {
    const THREADS: usize = 4;
    let (cubit, behind) = (Cubit::new(0), Arc::new(AtomicUsize::new(0)));
    let (handle, most) = (cubit.unowned(), behind.clone());
    let _slow = cubit.listen(move |&n| {
        std::hint::black_box((0..300_u64).map(std::hint::black_box).sum::<u64>());
        most.fetch_max(handle.get() - n, SeqCst);
    });
    on_threads(THREADS, |_| {
        (0..25 * BACKLOG).for_each(|_| cubit.update(|n| *n += 1))
    });
    // A deliverer that loses its CPU for a quarter of a second lets a few backlogs more in.
    assert!(
        behind.load(SeqCst) <= 8 * BACKLOG,
        "{behind:?} were undelivered"
    );
}

#[test]
fn a_listener_may_wait_for_another_threads_write_at_every_state() {
    let (cubit, (ask, asked), (reply, replied)) = (Cubit::new(0), mpsc::channel(), mpsc::channel());
    let log = states(&cubit);
    let asking = cubit.listen(move |&n| {
        if n < 2000 {
            ask.send(n).unwrap();
            replied.recv().unwrap()
        }
    });
    scope(|threads| {
        let cubit = &cubit;
        threads.spawn(move || {
            asked.iter().for_each(|n| {
                cubit.emit(n + 1);
                reply.send(()).unwrap();
            })
        });
        cubit.emit(1);
        drop(asking);
    });
    assert!(log.take().into_iter().eq(1..=2000));
}

/// The kernel's count of how long this thread has run, in hundredths of a second.
#[cfg(target_os = "linux")]
fn ticks_of_this_thread() -> u64 {
    let stat = std::fs::read_to_string("/proc/thread-self/stat").unwrap();
    let fields = stat.rsplit(')').next().unwrap().split_whitespace();
    fields
        .skip(11)
        .take(2)
        .map(|it| it.parse::<u64>().unwrap())
        .sum()
}

#[test]
#[cfg(target_os = "linux")]
fn threads_that_wait_for_an_update_sleep() {
    const WAITERS: usize = 64;
    let (notifier, inside, ticks) = (
        ChangeNotifier::new(0),
        Barrier::new(WAITERS + 1),
        Log::new(),
    );
    on_threads(WAITERS + 1, |thread| match thread {
        0 => notifier.update(|_| {
            inside.wait();
            std::thread::park_timeout(ms(1000));
        }),
        _ => {
            inside.wait();
            notifier.update(|n| *n += 1);
            ticks.push(ticks_of_this_thread());
        }
    });
    assert_eq!(notifier.get(), WAITERS);
    assert!(ticks.take().iter().sum::<u64>() < 10);
}

#[test]
fn graphs_of_different_threads_can_be_connected_and_parted_while_they_change() {
    const THREADS: usize = 6;
    let (parts, made) = (Mutex::new(Vec::new()), Barrier::new(THREADS));
    on_threads(THREADS, |thread| {
        let input = Observable::new(0);
        let own = input.select(|n| n * 2);
        own.get();
        parts.lock().unwrap().push(own.clone());
        made.wait();
        let mut random = fastrand::Rng::with_seed(thread as u64);
        for round in 1..=2000 {
            let (own, other) = (
                own.clone(),
                parts.lock().unwrap()[random.usize(..THREADS)].clone(),
            );
            let least = other.get();
            let sum = Computed::new(move || own.get() + other.get());
            assert!(sum.get() >= 2 * (round - 1) + least);
            input.set(round);
            assert!(sum.get() >= 2 * round + least);
        }
    });
    assert!(parts.lock().unwrap().iter().all(|part| part.get() == 4000));
}

#[test]
fn a_writer_that_holds_a_listeners_lock_is_never_made_to_run_that_listener() {
    let (cubit, lock) = (Cubit::new(0), Arc::new(Mutex::new(())));
    let ((entered, has_entered), (go_on, may_go_on)) = (mpsc::channel(), mpsc::channel::<()>());
    let (wanted, heard) = (lock.clone(), states(&cubit));
    let _listening = cubit.listen(move |n: &usize| {
        drop(wanted.lock().unwrap());
        if *n <= 2 {
            entered.send(()).unwrap();
            may_go_on.recv().unwrap();
        }
    });
    scope(|threads| {
        threads.spawn(|| cubit.emit(1));
        has_entered.recv().unwrap();
        cubit.emit(2);
        go_on.send(()).unwrap();
        has_entered.recv().unwrap();
        // The other thread is now busy with this one's states, and wants to be relieved.
        let _held = lock.lock().unwrap();
        go_on.send(()).unwrap();
        (3..2 * BACKLOG).for_each(|n| cubit.emit(n));
    });
    futures::executor::block_on(cubit.close());
    assert_eq!(heard.take(), Vec::from_iter(1..2 * BACKLOG));
}
