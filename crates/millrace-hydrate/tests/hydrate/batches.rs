use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use millrace_core::{Source, batch};
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Address, Backend, Hydrate, MemoryBackend, Record, Slot, Storage};
use millrace_state::{ChangeNotifier, Cubit};

use crate::backends::wrapped;
use crate::support::*;

fn pair(storage: &Storage) -> [Cubit<f64>; 2] {
    ["a", "b"].map(|key| Cubit::new(0.0).hydrate(storage, key).unwrap())
}

fn stored_pair(disk: &MemoryBackend) -> [Option<f64>; 2] {
    ["a", "b"].map(|key| stored(disk, key))
}

#[test]
fn an_open_batch_is_not_stored_and_holds_up_nothing_else() {
    let (disk, storage) = fresh();
    let [a, b] = pair(&storage);
    batch(|| {
        a.emit(1.0);
        assert_fails(storage.flush_blocking(), Kind::Misuse, &["inside a batch"]);
        thread::scope(|scope| {
            scope.spawn(|| {
                storage.put("bystander", &1).unwrap();
                storage.flush_blocking().unwrap();
            });
        });
        assert_eq!(
            (stored_pair(&disk), stored(&disk, "bystander")),
            ([None, None], Some(1))
        );
        batch(|| b.emit(1.0));
    });
    storage.flush_blocking().unwrap();
    assert_eq!((stored_pair(&disk), disk.commits()), ([Some(1.0); 2], 2));
}

#[test]
fn a_batch_that_panics_or_drops_its_sources_is_stored_whole() {
    let (disk, storage) = fresh();
    let [a, b] = pair(&storage);
    let panicked = thread::spawn(move || {
        batch(move || {
            a.emit(1.0);
            drop((a, storage));
            b.emit(1.0);
            panic!("in a batch");
        })
    });
    assert!(panicked.join().is_err());
    assert_eq!((stored_pair(&disk), disk.commits()), ([Some(1.0); 2], 1));
}

#[test]
fn one_unstorable_state_holds_back_its_whole_batch_until_it_is_mended() {
    let (disk, storage) = fresh();
    let [a, b] = pair(&storage);
    batch(|| (a.emit(f64::NAN), b.emit(1.0)));
    assert_fails(
        storage.flush_blocking(),
        Kind::Unstorable,
        &["NaN", "Not stored either: \"b\""],
    );
    b.emit(2.0);
    drop(b);
    assert_fails(storage.flush_blocking(), Kind::Unstorable, &[]);
    assert_eq!(stored_pair(&disk), [None, None]);

    a.emit(2.0);
    storage.flush_blocking().unwrap();
    assert_eq!(stored_pair(&disk), [Some(2.0); 2]);
}

#[test]
fn a_stored_batch_ties_its_slots_no_longer() {
    let (disk, storage) = fresh();
    let [a, b] = pair(&storage);
    batch(|| (a.emit(1.0), b.emit(1.0)));
    storage.flush_blocking().unwrap();
    a.emit(f64::NAN);
    b.emit(2.0);
    assert_fails(storage.flush_blocking(), Kind::Unstorable, &[]);
    assert_eq!(stored_pair(&disk), [Some(1.0), Some(2.0)]);
}

#[test]
fn the_good_half_of_a_batch_that_can_never_be_stored_is_set_aside() {
    let (disk, storage) = fresh();
    let [a, b] = pair(&storage);
    batch(|| (a.emit(f64::NAN), b.emit(1.0)));
    drop((a, b));
    assert_eq!(pair(&storage).map(|cubit| cubit.get()), [0.0; 2]);
    drop(storage);
    assert_eq!(stored_pair(&disk), [None, None]);
    assert_eq!(
        record_at(&disk, &Address::set_aside("b", 1)),
        Some(Record::from_json(1, "1.0"))
    );
}

#[test]
fn puts_and_removals_take_part_in_a_batch() {
    let (disk, storage) = holding("old", &Record::from_json(1, "1"));
    let [a, _] = pair(&storage);
    batch(|| {
        storage.remove("old");
        storage.put("new", &1).unwrap();
        a.emit(f64::NAN);
    });
    assert_fails(storage.flush_blocking(), Kind::Unstorable, &[]);
    assert_eq!(
        [stored(&disk, "old"), stored(&disk, "new")],
        [Some(1), None]
    );
    a.emit(1.0);
    storage.flush_blocking().unwrap();
    assert_eq!(
        [stored(&disk, "old"), stored(&disk, "new")],
        [None, Some(1)]
    );
}

#[test]
fn ceaseless_overlapping_batches_are_never_torn_and_never_starve_a_flush() {
    const KEYS: [&str; 4] = ["a", "b", "c", "d"];
    let backend = wrapped(&MemoryBackend::new(), |disk, changes| {
        disk.commit(changes)?;
        let total: i64 = KEYS
            .iter()
            .filter_map(|&key| stored::<i64>(disk, key))
            .sum();
        assert_eq!(total, 0, "a transfer was torn");
        Ok(())
    });
    let (reports, _guard) = Reports::collect();
    let storage = Storage::options()
        .write_delay(Duration::ZERO)
        .open_with(backend)
        .unwrap();
    let accounts = KEYS.map(|key| match key {
        "d" => ChangeNotifier::new(0).hydrate(&storage, Slot::new(key).filter(|_: &i64| true)),
        _ => ChangeNotifier::new(0).hydrate(&storage, key),
    });
    let accounts = accounts.map(Result::unwrap);
    let is_done = AtomicBool::new(false);
    let flushed = thread::scope(|scope| {
        for seed in 0..3 {
            let (accounts, is_done) = (&accounts, &is_done);
            scope.spawn(move || {
                let mut random = fastrand::Rng::with_seed(seed);
                while !is_done.load(Relaxed) {
                    let amount = random.i64(1..1_000_000);
                    batch(|| {
                        accounts[random.usize(..4)].update(|balance| *balance -= amount);
                        accounts[random.usize(..4)].update(|balance| *balance += amount);
                    });
                }
            });
        }
        let flushed = (0..100).try_for_each(|_| {
            batch(|| {
                accounts[0].update(|balance| *balance -= 1);
                accounts[1].update(|balance| *balance += 1);
            });
            storage.flush_blocking()
        });
        is_done.store(true, Relaxed);
        flushed
    });
    flushed.and(storage.flush_blocking()).unwrap();
    assert_eq!(reports.kinds(), []);
    assert_eq!(
        KEYS.map(|key| storage.get(key).unwrap()),
        accounts.map(|it| Some(it.get()))
    );
}
