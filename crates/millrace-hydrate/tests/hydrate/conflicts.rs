use std::time::Duration;

use millrace_core::batch;
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Address, Hydrate, MemoryBackend, Record};
use millrace_state::Cubit;

use crate::support::*;

fn another_host_stores(disk: &MemoryBackend, key: &str, value: i32) {
    open(disk).put(key, &value).unwrap();
}

#[test]
fn a_second_writer_gets_a_conflict_and_its_state_is_set_aside() {
    let ((reports, _guard), (disk, ours)) = (Reports::collect(), fresh());
    let theirs = open(&disk);
    let loser = Cubit::new(0).hydrate(&ours, "count").unwrap();
    Cubit::new(0).hydrate(&theirs, "count").unwrap().emit(1);
    theirs.flush_blocking().unwrap();

    assert_eq!(ours.get("count").unwrap(), Some(1));
    for state in [2, 3] {
        loser.emit(state);
        ours.put("bystander", &state).unwrap();
        assert_fails(
            ours.flush_blocking(),
            Kind::Conflict,
            &["\"count\"", "another writer"],
        );
        assert_eq!(
            (stored(&disk, "count"), stored(&disk, "bystander")),
            (Some(1), Some(state))
        );
    }

    drop(loser);
    let again = Cubit::new(0).hydrate(&ours, "count").unwrap();
    ours.flush_blocking().expect("a flush has told of it");
    assert_eq!(reports.kinds(), [Kind::Conflict; 2]);
    assert!(reports.messages()[1].contains("kept as \"count\" set-aside 1"));
    again.update(|count| *count += 10);
    ours.flush_blocking().unwrap();
    assert_eq!(stored(&disk, "count"), Some(11));
    let set_aside = record_at(&disk, &Address::set_aside("count", 1));
    assert_eq!(set_aside, Some(Record::from_json(1, "3")));
}

#[tokio::test(start_paused = true)]
async fn a_losers_state_is_set_aside_when_it_closes_with_no_flush() {
    let disk = MemoryBackend::new();
    let storage = manual().open_simulated(&disk).unwrap();
    let loser = Cubit::new(0).hydrate(&storage, "count").unwrap();
    another_host_stores(&disk, "count", 1);
    loser.emit(2);
    assert_fails(storage.flush().await, Kind::Conflict, &[]);

    drop(loser);
    tokio::time::sleep(Duration::from_millis(1)).await;
    let set_aside = record_at(&disk, &Address::set_aside("count", 1));
    assert_eq!(set_aside, Some(Record::from_json(1, "2")));
}

#[test]
fn a_losers_state_is_set_aside_once_though_the_rest_of_its_batch_lives_on() {
    let (disk, storage) = fresh();
    let account = |key| Cubit::new(0).hydrate(&storage, key).unwrap();
    let (loser, partner) = (account("a"), account("b"));
    another_host_stores(&disk, "a", 1);
    batch(|| (loser.emit(-5), partner.emit(5)));
    assert_fails(storage.flush_blocking(), Kind::Conflict, &[]);

    drop(loser);
    let again = account("a");
    for _ in 0..2 {
        assert_fails(storage.flush_blocking(), Kind::Conflict, &[]);
    }
    assert_eq!(stored::<i32>(&disk, "b"), None);

    again.update(|balance| *balance -= 5);
    storage.flush_blocking().unwrap();
    assert_eq!(
        ["a", "b"].map(|key| stored(&disk, key)),
        [Some(-4), Some(5)]
    );
    let set_aside = [1, 2].map(|number| record_at(&disk, &Address::set_aside("a", number)));
    assert_eq!(set_aside, [Some(Record::from_json(1, "-5")), None]);
}

#[test]
fn a_put_is_unconditional_even_right_after_a_source_had_the_key() {
    let (disk, storage) = fresh();
    Cubit::new(0).hydrate(&storage, "count").unwrap().emit(1);
    another_host_stores(&disk, "count", 2);
    storage.put("count", &3).unwrap();
    storage.flush_blocking().unwrap();
    assert_eq!(stored(&disk, "count"), Some(3));
}

#[test]
fn a_change_after_recovering_from_a_conflict_is_applied_once() {
    let (_reports, (disk, ours)) = (Reports::collect(), fresh());
    let mut count = Cubit::new(0).hydrate(&ours, "count").unwrap();
    another_host_stores(&disk, "count", 1);
    loop {
        count.update(|count| *count += 10);
        match ours.flush_blocking() {
            Ok(()) => break,
            Err(error) => assert_eq!(error.kind(), Kind::Conflict),
        }
        drop(count);
        count = Cubit::new(0).hydrate(&ours, "count").unwrap();
    }
    assert_eq!(stored(&disk, "count"), Some(11));
}

#[test]
fn a_lost_change_that_no_flush_has_told_of_fails_the_next_one() {
    let (_reports, (disk, ours)) = (Reports::collect(), fresh());
    let loser = Cubit::new(0).hydrate(&ours, "count").unwrap();
    another_host_stores(&disk, "count", 1);
    loser.emit(2);
    assert_fails(ours.flush_blocking(), Kind::Conflict, &[]);
    loser.emit(3);
    drop(loser);
    assert_fails(ours.flush_blocking(), Kind::Conflict, &["set-aside 1"]);
    ours.flush_blocking().unwrap();
}

#[tokio::test(start_paused = true)]
async fn another_hosts_equal_value_is_not_taken_for_our_failed_commit() {
    let (_reports, disk) = (Reports::collect(), MemoryBackend::new());
    let ours = manual().open_simulated(&disk).unwrap();
    let count = Cubit::new(0).hydrate(&ours, "count").unwrap();
    disk.fail_writes(true);
    count.emit(1);
    assert_fails(ours.flush_blocking(), Kind::Backend, &[]);
    disk.fail_writes(false);
    another_host_stores(&disk, "count", 1);
    assert_fails(ours.flush_blocking(), Kind::Conflict, &[]);
}
