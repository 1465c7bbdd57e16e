use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use millrace_core::{Failure, Observer, Source, SourceInfo, observe_thread};
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Backend, BackendError, Hydrate, MemoryBackend, Record, Slot, Storage};
use millrace_state::{ChangeNotifier, Cubit};
use tokio::time::{Instant, sleep};

use crate::backends::wrapped;
use crate::support::*;

const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

#[test]
fn changes_coalesce_and_an_unchanged_record_is_not_rewritten() {
    let (disk, storage) = fresh();
    let count = ChangeNotifier::new(0).hydrate(&storage, "count").unwrap();
    (0..10_000).for_each(|_| count.update(|count| *count += 1));
    storage.flush_blocking().unwrap();
    count.update(|count| *count += 1);
    count.update(|count| *count -= 1);
    storage.flush_blocking().unwrap();
    assert_eq!((stored(&disk, "count"), disk.commits()), (Some(10_000), 1));
}

/// A storage whose commits each announce themselves, then wait for a go-ahead or for its end.
fn stepped(disk: &MemoryBackend) -> (Storage, impl Fn() + use<>, std::sync::mpsc::Sender<()>) {
    let ((arrive, arrived), (go, went)) = (channel(), channel());
    let backend = wrapped(disk, move |disk, changes| {
        let _ = (arrive.send(()), went.recv());
        disk.commit(changes)
    });
    let storage = Storage::options()
        .write_delay(Duration::ZERO)
        .open_with(backend)
        .unwrap();
    (storage, move || arrived.recv().unwrap(), go)
}

#[test]
fn a_write_does_not_wait_for_the_back_end() {
    let disk = MemoryBackend::new();
    let (storage, wait_for_commit, go) = stepped(&disk);
    let count = Cubit::new(0).hydrate(&storage, "count").unwrap();
    count.emit(1);
    wait_for_commit();
    count.emit(2);
    millrace_core::batch(|| count.emit(3));
    drop(count);
    drop(go);
    storage.flush_blocking().unwrap();
    assert_eq!(stored(&disk, "count"), Some(3));
}

#[test]
fn a_write_does_not_wait_for_the_encoder() {
    let ((arrive, arrived), (go, went)) = (channel(), channel::<()>());
    let went = Mutex::new(went);
    let encode = move |count: &i32| {
        let _ = (arrive.send(()), went.lock().unwrap().recv());
        *count
    };
    let disk = MemoryBackend::new();
    let storage = Storage::options().open_with(disk.clone()).unwrap();
    let slot = Slot::new("count").project(encode, |count, stored| *count = stored);
    let count = ChangeNotifier::new(0).hydrate(&storage, slot).unwrap();
    count.update(|count| *count = 1);
    arrived.recv().unwrap();
    count.update(|count| *count = 2);
    drop(go);
    storage.flush_blocking().unwrap();
    assert_eq!(stored(&disk, "count"), Some(2));
}

#[tokio::test(start_paused = true)]
async fn a_change_is_stored_within_the_delay_though_writes_never_pause() {
    let disk = MemoryBackend::new();
    let storage = Storage::options().open_simulated(&disk).unwrap();
    let clock = Cubit::new(0).hydrate(&storage, "clock").unwrap();
    for now in 1..=500 {
        clock.emit(now);
        sleep(ms(1)).await;
        assert!(
            now - stored(&disk, "clock").unwrap_or(0) <= 25,
            "at {now} ms"
        );
    }
    assert!(
        (19..=20).contains(&disk.commits()),
        "{} commits",
        disk.commits()
    );
}

#[tokio::test(start_paused = true)]
async fn a_simulated_crash_loses_just_what_was_not_yet_committed() {
    let disk = MemoryBackend::new();
    disk.delay_writes(ms(40));
    let storage = Storage::options()
        .write_delay(ms(10))
        .open_simulated(&disk)
        .unwrap();
    let count = Cubit::new(0).hydrate(&storage, "count").unwrap();
    count.emit(1);
    sleep(ms(49)).await;
    assert_eq!(stored::<i32>(&disk, "count"), None);
    count.emit(2);
    sleep(ms(2)).await;
    assert_eq!(stored(&disk, "count"), Some(1));
    sleep(HOUR).await;

    let start = Instant::now();
    count.emit(3);
    storage.flush().await.unwrap();
    assert_eq!((stored(&disk, "count"), start.elapsed()), (Some(3), ms(40)));
    count.emit(4);
    storage.flush_blocking().unwrap();
    assert_eq!(stored(&disk, "count"), Some(4));
    count.emit(5);
    drop((storage, count));
    assert_eq!(stored(&disk, "count"), Some(5));
}

#[tokio::test(start_paused = true)]
async fn a_paused_clock_waits_for_the_writer_thread() {
    let (disk, storage) = fresh();
    disk.delay_writes(ms(20));
    storage.put("a", &1).unwrap();
    tokio::time::timeout(ms(1), storage.flush())
        .await
        .unwrap()
        .unwrap();
    assert_eq!(stored(&disk, "a"), Some(1));
}

#[test]
fn a_flush_needs_no_tokio() {
    let (disk, storage) = fresh();
    storage.put("a", &1).unwrap();
    futures::executor::block_on(storage.flush()).unwrap();
    assert_eq!(stored(&disk, "a"), Some(1));
}

#[test]
fn dropping_sources_and_storage_in_any_order_loses_nothing() {
    let (disk, storage) = fresh();
    let first = Cubit::new(0).hydrate(&storage, "first").unwrap();
    let second = Cubit::new(0).hydrate(&storage, "second").unwrap();
    first.emit(1);
    second.emit(1);
    drop((first, storage));
    assert_eq!(
        (stored(&disk, "first"), stored(&disk, "second")),
        (Some(1), Some(1))
    );
    second.emit(2);
    drop(second);
    assert_eq!(stored(&disk, "second"), Some(2));
}

#[test]
fn a_close_that_races_a_write_stores_the_state_that_the_source_ended_on() {
    let disk = MemoryBackend::new();
    let storage = Storage::options()
        .write_delay(Duration::ZERO)
        .open_with(disk)
        .unwrap();
    for _ in 0..200 {
        let count = Cubit::new(0_u64).hydrate(&storage, "count").unwrap();
        let start = count.get();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while !count.is_closed() {
                    count.update(|count| *count += 1);
                    std::thread::yield_now();
                }
            });
            while count.get() == start {
                std::thread::yield_now();
            }
            drop(count.close());
        });
        assert_eq!(storage.get("count").unwrap(), Some(count.get()));
    }
}

#[tokio::test(start_paused = true)]
async fn a_failing_write_is_reported_once_and_recovers_by_itself() {
    let (reports, _guard) = Reports::collect();
    let disk = MemoryBackend::new();
    let storage = Storage::options().open_simulated(&disk).unwrap();
    let count = Cubit::new(0).hydrate(&storage, "count").unwrap();
    disk.fail_writes(true);
    count.emit(1);
    assert_fails(
        storage.flush().await,
        Kind::Backend,
        &["\"count\"", "injected write fault"],
    );
    count.emit(2);
    drop(count);
    sleep(Duration::from_secs(60)).await;
    assert_eq!(reports.kinds(), [Kind::Backend]);
    assert_eq!(Cubit::new(0).hydrate(&storage, "count").unwrap().get(), 2);

    disk.fail_writes(false);
    sleep(ms(1001)).await;
    assert_eq!(stored(&disk, "count"), Some(2));
    storage.flush().await.unwrap();
}

#[test]
fn a_commit_whose_reply_was_lost_is_neither_a_conflict_nor_forgotten() {
    for last in [1, 3] {
        let (disk, storage) = holding("count", &Record::from_json(1, "1"));
        let count = Cubit::new(0).hydrate(&storage, "count").unwrap();
        disk.lose_replies(true);
        count.emit(2);
        assert_fails(storage.flush_blocking(), Kind::Backend, &[]);
        count.emit(last);
        disk.lose_replies(false);
        storage.flush_blocking().unwrap();
        assert_eq!(stored(&disk, "count"), Some(last));
    }
}

#[test]
fn clearing_is_not_undone_by_an_earlier_change_and_later_ones_are_stored() {
    let clears: [fn(&Storage); 2] = [|storage| storage.remove("count"), Storage::clear];
    for clear in clears {
        let disk = MemoryBackend::new();
        let (storage, wait_for_commit, go) = stepped(&disk);
        let count = ChangeNotifier::new(0).hydrate(&storage, "count").unwrap();
        count.update(|count| *count = 1);
        wait_for_commit();
        count.update(|count| *count = 2);
        clear(&storage);
        drop(go);
        storage.flush_blocking().unwrap();
        assert_eq!((stored::<i32>(&disk, "count"), count.get()), (None, 2));

        for _ in 0..2 {
            clear(&storage);
            count.update(|_| {});
            storage.flush_blocking().unwrap();
            assert_eq!(stored(&disk, "count"), Some(2));
        }

        count.update(|count| *count = 3);
        clear(&storage);
        drop((count, storage));
        assert_eq!(stored::<i32>(&disk, "count"), None);
    }
}

#[test]
fn clearing_holds_even_if_the_next_state_cannot_be_stored() {
    let (disk, storage) = holding("level", &Record::from_json(1, "1.0"));
    let level = Cubit::new(0.0).hydrate(&storage, "level").unwrap();
    storage.remove("level");
    level.emit(f64::NAN);
    assert_fails(storage.flush_blocking(), Kind::Unstorable, &[]);
    assert_eq!(stored::<f64>(&disk, "level"), None);
}

#[test]
fn an_observer_that_flushes_gets_an_error_and_not_a_deadlock() {
    struct Flusher(Storage, Mutex<Option<Kind>>);
    impl Observer for Flusher {
        fn on_error(&self, _: &SourceInfo, _: &Failure) {
            self.0.get::<i32>("other").unwrap();
            *self.1.lock().unwrap() = self.0.flush_blocking().err().map(|error| error.kind());
        }
    }
    let (_, storage) = fresh();
    let flusher = Arc::new(Flusher(storage.clone(), Mutex::default()));
    let _guard = observe_thread(flusher.clone());
    Cubit::new(0.0)
        .hydrate(&storage, "level")
        .unwrap()
        .emit(f64::NAN);
    assert_fails(storage.flush_blocking(), Kind::Unstorable, &[]);
    assert_eq!(*flusher.1.lock().unwrap(), Some(Kind::Misuse));
}

#[test]
fn the_writer_thread_needs_no_flush_and_no_pause_even_after_failures() {
    let writes: [fn(&Cubit<u64>); 2] = [
        |count| count.update(|count| *count += 1),
        |count| millrace_core::batch(|| count.update(|count| *count += 1)),
    ];
    for write in writes {
        let (mut failures, (commit, committed)) = (0..2, channel());
        let backend = wrapped(&MemoryBackend::new(), move |disk, changes| {
            if failures.next().is_some() {
                return Err(BackendError::failed("not yet"));
            }
            let _ = commit.send(());
            disk.commit(changes)
        });
        let storage = Storage::options().open_with(backend).unwrap();
        let count = Cubit::new(0).hydrate(&storage, "count").unwrap();
        write(&count);
        committed.recv_timeout(Duration::from_secs(60)).unwrap();
        assert!((0..100_000_000).any(|_| {
            write(&count);
            committed.try_recv().is_ok()
        }));
    }
}
