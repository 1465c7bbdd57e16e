//! Back ends that hang, or fail after they have taken a commit in.

use std::collections::BTreeSet;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::FutureExt;
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Backend, BackendError, Change, Hydrate, MemoryBackend, Slot};
use millrace_state::Cubit;
use serde_json::json;
use tokio::runtime::Builder;

use crate::backends::wrapped;
use crate::support::*;

/// Empty, and every call hangs until the sender is dropped.
struct Stalled(Receiver<()>);

impl Backend for Stalled {
    fn get(&mut self, _: &str) -> Result<Option<Vec<u8>>, BackendError> {
        Ok(self.0.recv().ok().map(|()| Vec::new()))
    }

    fn keys(&mut self, _: &str) -> Result<Vec<String>, BackendError> {
        unreachable!()
    }

    fn commit(&mut self, _: &[Change<'_>]) -> Result<(), BackendError> {
        unreachable!()
    }
}

#[test]
fn waiting_reads_hold_no_thread_of_the_blocking_pool() {
    for mut builder in [Builder::new_current_thread(), Builder::new_multi_thread()] {
        let runtime = builder.max_blocking_threads(1).build().unwrap();
        let (release, released) = channel();
        let storage = manual().open_with(Stalled(released)).unwrap();
        runtime.block_on(async {
            let read = || Box::pin(storage.get_async::<u8>("count"));
            let mut reads: Vec<_> = (0..100).map(|_| read()).collect();
            assert!(reads.iter_mut().all(|read| read.now_or_never().is_none()));
            // Behind a read, this would run only once that had timed out.
            tokio::task::spawn_blocking(|| drop(release)).await.unwrap();
            for read in reads {
                assert_eq!(read.await, Ok(None));
            }
        });
    }
}

#[test]
fn an_awaited_read_times_out_on_any_executor() {
    let (_release, released) = channel();
    let impatient = manual().timeout(Duration::from_millis(10));
    let storage = impatient.open_with(Stalled(released)).unwrap();
    let without_timers = Builder::new_current_thread().build().unwrap();
    let read = || storage.get_async::<u8>("count");
    assert_fails(without_timers.block_on(read()), Kind::TimedOut, &[]);
    assert_fails(futures::executor::block_on(read()), Kind::TimedOut, &[]);
}

#[tokio::test(start_paused = true)]
async fn a_paused_clock_waits_for_a_read_on_the_writer_thread() {
    let disk = MemoryBackend::new().with_record("count", 1, json!(7));
    disk.delay_reads(Duration::from_millis(20));
    let storage = open(&disk);
    let read = tokio::time::timeout(Duration::from_millis(1), storage.get_async("count"));
    assert_eq!(read.await, Ok(Ok(Some(7))));
}

#[test]
fn what_a_failed_sync_left_readable_is_written_again_before_a_flush_succeeds() {
    let seeded =
        || (MemoryBackend::new().with_record("old", 1, json!(1))).with_record("count", 1, json!(1));
    let _reports = Reports::collect();
    let unsynced = Arc::new(Mutex::new(BTreeSet::new()));
    let (keys, mut failures) = (unsynced.clone(), 0..2);
    let backend = wrapped(&seeded(), move |disk, changes| {
        disk.commit(changes)?;
        let mut keys = keys.lock().unwrap();
        if failures.next().is_some() {
            keys.extend(changes.iter().map(|change| change.key.to_owned()));
            return Err(BackendError::failed("fsync failed"));
        }
        changes
            .iter()
            .for_each(|change| _ = keys.remove(change.key));
        Ok(())
    });
    let storage = manual().open_with(backend).unwrap();
    let migrating = Slot::new("count").version(2).migrate(1, Ok);
    Cubit::new(0).hydrate(&storage, migrating).unwrap().emit(2);
    storage.put("new", &1).unwrap();
    storage.remove("old");
    assert_fails(storage.flush_blocking(), Kind::Backend, &["fsync"]);
    flush_until_stored(&storage);
    assert_eq!(*unsynced.lock().unwrap(), BTreeSet::new());
    assert_eq!(storage.addresses().unwrap().len(), 3);
}

#[test]
fn a_storage_can_be_used_across_a_caught_panic() {
    let (disk, storage) = fresh();
    let flushed = std::panic::catch_unwind(|| storage.flush_blocking().map(|()| disk.commits()));
    assert_eq!(flushed.ok(), Some(Ok(0)));
}
