use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use millrace_core::batch;
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::extend::Expendable;
use millrace_hydrate::{
    Address, Backend, BackendError, Hydrate, Key, MemoryBackend, Record, Storage,
};
use millrace_state::ChangeNotifier;

use crate::backends::wrapped;
use crate::support::*;

fn flush_however_long_it_takes(storage: &Storage) {
    while let Err(error) = storage.flush_blocking() {
        assert_eq!(error.kind(), Kind::TimedOut);
    }
}

#[test]
fn a_clear_in_an_open_batch_is_not_stored_and_a_flush_does_not_pass_it() {
    let (disk, _) = holding("old", &Record::from_json(1, "1"));
    let impatient = manual().timeout(Duration::from_millis(100));
    let storage = impatient.open_with(disk.clone()).unwrap();
    let flushed_meanwhile = batch(|| {
        storage.clear();
        let flushed = thread::scope(|scope| scope.spawn(|| storage.flush_blocking()).join());
        assert_eq!(stored(&disk, "old"), Some(1));
        storage.put("new", &2).unwrap();
        flushed.unwrap()
    });
    assert_fails(flushed_meanwhile, Kind::TimedOut, &[]);
    flush_however_long_it_takes(&storage);
    let found = [stored(&disk, "old"), stored(&disk, "new")];
    assert_eq!((found, disk.commits()), ([None, Some(2)], 2));
}

#[test]
fn batches_that_clear_and_refill_never_leave_the_store_empty_or_starve_a_flush() {
    let (disk, _) = holding("settings", &Record::from_json(1, "0"));
    let backend = wrapped(&disk, |disk, changes| {
        disk.commit(changes)?;
        assert!(stored::<u64>(disk, "settings").is_some(), "it was torn");
        Ok(())
    });
    let eager = Storage::options().write_delay(Duration::ZERO);
    let storage = eager.open_with(backend).unwrap();
    let busy = ChangeNotifier::new(0_u64)
        .hydrate(&storage, "busy")
        .unwrap();
    let is_done = AtomicBool::new(false);
    let flushed = thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Relaxed) {
                batch(|| busy.update(|count| *count += 1));
            }
        });
        let flushed = (0..40_u64).try_for_each(|round| {
            batch(|| {
                storage.clear();
                thread::yield_now();
                storage.put("settings", &round)
            })?;
            storage.flush_blocking()
        });
        is_done.store(true, Relaxed);
        flushed
    });
    flushed.unwrap();
    assert_eq!(stored(&disk, "settings"), Some(39));
}

#[test]
fn a_rewrite_is_refused_while_an_earlier_clear_could_undo_it() {
    let (disk, _) = holding("old", &Record::from_json(1, "1"));
    let mut has_failed = false;
    let fails_once = wrapped(&disk, move |disk, changes| {
        match std::mem::replace(&mut has_failed, true) {
            true => disk.commit(changes),
            false => Err(BackendError::failed("a hiccup")),
        }
    });
    let storage = manual().open_with(fails_once).unwrap();
    let backup = [(Address::current("new"), Some(Record::from_json(1, "2")))];

    storage.clear();
    // The writer's own retry may come first, and then the rewrite is safe.
    if let Err(error) = storage.rewrite(backup.clone()) {
        assert!(error.to_string().contains("a `clear` is not stored yet"));
        storage.flush_blocking().unwrap();
        storage.rewrite(backup).unwrap();
    }
    storage.flush_blocking().unwrap();
    let found = [stored(&disk, "old"), stored(&disk, "new")];
    assert_eq!(found, [None, Some(2)]);
}

#[test]
fn an_expendable_record_waits_for_the_clear_that_came_before_it() {
    let impatient = manual().timeout(Duration::from_millis(100));
    let disk = MemoryBackend::new();
    let storage = impatient.open_with(disk.clone()).unwrap();
    let pages = Expendable::open(&storage, "pages", 1, |_, _| {}).unwrap();
    batch(|| {
        storage.clear();
        pages.put(1, pages.seal(1, &7, PartialEq::eq).unwrap());
        thread::scope(|scope| drop(scope.spawn(|| storage.flush_blocking())));
    });
    flush_however_long_it_takes(&storage);
    assert_eq!(stored(&disk, Key::new("pages").with_id(1)), Some(7));
}
