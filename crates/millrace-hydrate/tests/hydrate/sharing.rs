//! Hosts that follow and merge each other's changes.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use millrace_core::{Source, batch};
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Address, Backend, ForState, Hydrate, MemoryBackend, Slot, Storage};
use millrace_state::{ChangeNotifier, Cubit, History};
use serde_json::json;
use tokio::time::sleep;

use crate::backends::wrapped;
use crate::support::*;

pub(crate) fn add(base: &i64, ours: &i64, theirs: &i64) -> i64 {
    theirs + (ours - base)
}

pub(crate) fn counter(storage: &Storage, key: &str) -> Cubit<i64> {
    let slot = Slot::new(key).follow().merge(add);
    Cubit::new(0).hydrate(storage, slot).unwrap()
}

fn hosts() -> (MemoryBackend, [Storage; 2]) {
    let disk = MemoryBackend::new();
    let hosts = [(); 2].map(|()| manual().open_simulated(&disk).unwrap());
    (disk, hosts)
}

fn store(host: &Storage, key: &str, value: impl serde::Serialize) {
    host.put(key, &json!(value)).unwrap();
    host.flush_blocking().unwrap();
}

/// Lets all happen that needs no flush.
async fn rest() {
    sleep(Duration::from_secs(5)).await;
}

#[tokio::test(start_paused = true)]
async fn a_followed_change_is_no_undo_step_and_is_not_written_back() {
    let (disk, [ours, theirs]) = hosts();
    let tags = ChangeNotifier::new(BTreeSet::<u8>::new());
    let tags = tags.hydrate(&ours, Slot::new("tags").follow()).unwrap();
    let bystander = Cubit::new(0).hydrate(&ours, "count").unwrap();
    let history = History::new(&tags);
    tags.update(|tags| _ = tags.insert(9));
    ours.flush().await.unwrap();

    // We would write these in another order.
    store(&theirs, "tags", [2, 1]);
    store(&theirs, "count", 1);
    let commits = disk.commits();
    rest().await;
    assert_eq!((tags.get(), bystander.get()), ([1, 2].into(), 0));
    assert!(!history.can_undo());
    drop((tags, ours));
    assert_eq!(disk.commits(), commits);
}

#[tokio::test(start_paused = true)]
async fn a_listener_sees_another_hosts_batch_whole_and_its_own_write_is_stored() {
    let (disk, [ours, theirs]) = hosts();
    let [a, b] = ["a", "b"].map(|key| counter(&ours, key));
    let (seen, other) = (Arc::new(Mutex::new(Vec::new())), b.clone());
    let log = seen.clone();
    let _listening = a.listen(move |a| {
        log.lock().unwrap().push((*a, other.get()));
        other.update(|b| *b += 100);
    });
    batch(|| (theirs.put("a", &-5).unwrap(), theirs.put("b", &5).unwrap()));
    theirs.flush().await.unwrap();
    rest().await;
    ours.flush().await.unwrap();
    assert_eq!(*seen.lock().unwrap(), [(-5, 5)]);
    assert_eq!(stored(&disk, "b"), Some(105));
}

#[tokio::test(start_paused = true)]
async fn following_alone_never_replaces_an_unstored_change() {
    let (_reports, (disk, [ours, theirs])) = (Reports::collect(), hosts());
    let slot = Slot::new("count").follow();
    let count = Cubit::new(0).hydrate(&ours, slot).unwrap();
    count.emit(1);
    store(&theirs, "count", 2);
    rest().await;
    assert_fails(ours.flush().await, Kind::Conflict, &[]);
    assert_eq!((count.get(), stored(&disk, "count")), (1, Some(2)));
}

#[tokio::test(start_paused = true)]
async fn a_follower_catches_up_once_it_can_read_again() {
    let (disk, [ours, theirs]) = hosts();
    let (count, other) = (counter(&ours, "count"), counter(&theirs, "count"));
    rest().await;
    disk.fail_reads(true);
    other.emit(7);
    theirs.flush().await.unwrap();
    rest().await;
    assert_eq!(count.get(), 0);
    disk.fail_reads(false);
    rest().await;
    assert_eq!(count.get(), 7);
}

#[tokio::test(start_paused = true)]
async fn a_record_that_cannot_be_read_is_reported_and_neither_taken_on_nor_replaced() {
    let ((reports, _guard), (disk, [ours, theirs])) = (Reports::collect(), hosts());
    let count = counter(&ours, "count");
    store(&theirs, "count", "many");
    rest().await;
    assert_eq!((count.get(), reports.kinds()), (0, vec![Kind::Shape]));
    for state in [1, 2] {
        count.emit(state);
        assert_fails(ours.flush().await, Kind::Conflict, &["could not be merged"]);
    }
    assert_eq!(stored(&disk, "count"), Some("many".to_owned()));
}

#[tokio::test(start_paused = true)]
async fn a_removal_by_another_host_leaves_the_state_and_the_base_of_merges() {
    let (disk, [ours, theirs]) = hosts();
    let counts = [&ours, &theirs].map(|host| counter(host, "count"));
    counts[0].emit(100);
    ours.flush().await.unwrap();
    rest().await;
    theirs.clear();
    theirs.flush().await.unwrap();
    rest().await;
    counts.iter().for_each(|it| it.update(|count| *count += 1));
    (ours.flush().await.and(theirs.flush().await)).unwrap();
    assert_eq!(stored(&disk, "count"), Some(102));
}

#[test]
fn equal_changes_of_two_hosts_both_count_whether_or_not_the_source_is_open() {
    for closes in [false, true] {
        let (disk, ours) = fresh();
        let hydrate = |host| Cubit::new(10).hydrate(host, Slot::new("count").merge(add));
        let theirs = open(&disk);
        let count = hydrate(&ours).unwrap();
        hydrate(&theirs).unwrap().emit(11);
        theirs.flush_blocking().unwrap();
        count.emit(11);
        closes.then(|| count.close());
        ours.flush_blocking().unwrap();
        assert_eq!(stored(&disk, "count"), Some(12));
        assert_eq!(count.get(), if closes { 11 } else { 12 });
    }
}

#[tokio::test(start_paused = true)]
async fn a_commit_whose_reply_was_lost_counts_once_under_another_hosts() {
    let (_reports, (disk, [ours, theirs])) = (Reports::collect(), hosts());
    let count = counter(&ours, "count");
    disk.lose_replies(true);
    count.update(|count| *count += 1);
    assert_fails(ours.flush_blocking(), Kind::Backend, &[]);
    disk.lose_replies(false);
    counter(&theirs, "count").update(|count| *count += 10);
    theirs.flush_blocking().unwrap();
    count.update(|count| *count += 100);
    ours.flush_blocking().unwrap();
    assert_eq!((stored(&disk, "count"), count.get()), (Some(111), 111));
}

#[tokio::test(start_paused = true)]
async fn a_clear_whose_reply_was_lost_spares_what_another_host_stored_after_it() {
    let (disk, [ours, theirs]) = hosts();
    store(&ours, "old", 1);
    disk.lose_replies(true);
    ours.clear();
    assert_fails(ours.flush_blocking(), Kind::Backend, &[]);
    disk.lose_replies(false);
    store(&theirs, "new", 2);
    ours.flush_blocking().unwrap();
    assert_eq!(ours.addresses().unwrap(), [Address::current("new")]);
}

#[test]
fn a_merge_that_panics_leaves_the_conflict_and_loses_nothing() {
    let (_reports, (disk, ours)) = (Reports::collect(), fresh());
    let slot = Slot::new("count").merge(|_: &i64, _, _| panic!("a bug"));
    let count = Cubit::new(0).hydrate(&ours, slot).unwrap();
    store(&open(&disk), "count", 1);
    count.emit(2);
    drop(count);
    let phrases = ["merge panicked (a bug)", "set-aside 1"];
    assert_fails(ours.flush_blocking(), Kind::Conflict, &phrases);
    assert_eq!(stored(&disk, "count"), Some(1));
}

#[test]
fn a_merge_keeps_a_copy_of_a_field_that_only_the_other_host_knows() {
    #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
    struct Stock {
        count: i64,
    }
    let ((reports, _guard), (disk, ours)) = (Reports::collect(), fresh());
    let slot = Slot::new("stock").merge(|base: &Stock, ours, theirs| Stock {
        count: add(&base.count, &ours.count, &theirs.count),
    });
    let stock = Cubit::new(Stock::default()).hydrate(&ours, slot).unwrap();
    store(&open(&disk), "stock", json!({"count": 1, "shelf": "B"}));
    stock.update(|stock| stock.count += 1);
    ours.flush_blocking().unwrap();
    assert_eq!(
        (stock.get().count, reports.kinds()),
        (2, vec![Kind::DroppedData])
    );
    assert!(record_at(&disk, &Address::set_aside("stock", 1)).is_some());
}

#[test]
fn a_key_that_other_hosts_never_leave_alone_holds_up_no_other_and_is_merged_later() {
    let (_reports, disk) = (Reports::collect(), MemoryBackend::new());
    let rival_turns = Arc::new(AtomicU64::new(u64::MAX));
    let (turns, mut rival_count) = (rival_turns.clone(), 0);
    let backend = wrapped(&disk, move |disk, changes| {
        if turns.load(Relaxed) == u64::MAX {
            rival_count += 1000;
            let _ = disk.clone().with_record("count", 1, json!(rival_count));
        }
        disk.commit(changes)
    });
    let ours = manual().open_with(backend).unwrap();
    counter(&ours, "count").emit(1);
    ours.put("bystander", &1).unwrap();
    assert_fails(ours.flush_blocking(), Kind::Backend, &["merged again"]);
    assert_eq!(stored(&disk, "bystander"), Some(1));
    rival_turns.store(0, Relaxed);
    ours.flush_blocking().unwrap();
    assert_eq!(stored::<i64>(&disk, "count").unwrap() % 1000, 1);
}

#[test]
fn threads_on_several_hosts_lose_no_increment() {
    let disk = MemoryBackend::new();
    let eager = || Storage::options().write_delay(Duration::ZERO);
    let hosts = [(); 3].map(|()| eager().open_with(disk.clone()).unwrap());
    let counts = hosts.each_ref().map(|host| counter(host, "count"));
    std::thread::scope(|threads| {
        for count in counts.iter().chain(&counts) {
            threads.spawn(|| {
                for _ in 0..2000 {
                    count.update(|count| *count += 1);
                    std::thread::yield_now();
                }
            });
        }
    });
    hosts.iter().for_each(flush_until_stored);
    assert_eq!(stored(&disk, "count"), Some(12_000));
    counts.iter().for_each(|count| wait_for(count, 12_000));
}

/// A count that is stored, and a note that is not.
type Tally = (i64, u8);

fn tally_slots(key: &str) -> [Slot<ForState<Tally>>; 3] {
    let part = || Slot::new(key).project(|it: &Tally| it.0, |it, count| it.0 = count);
    [
        part(),
        part().filter(|_| true),
        part().filter(|it| it.1 == 0),
    ]
    .map(|slot| {
        (slot.follow()).merge(|base, ours, theirs| (add(&base.0, &ours.0, &theirs.0), ours.1))
    })
}

#[tokio::test(start_paused = true)]
async fn random_changes_faults_and_restarts_of_three_hosts_count_each_change_once() {
    const KEYS: [&str; 2] = ["a", "b"];
    let _reports = Reports::collect();
    for seed in 0..60 {
        let (mut random, disk) = (fastrand::Rng::with_seed(seed), MemoryBackend::new());
        let hosts = [(); 3].map(|()| Storage::options().open_simulated(&disk).unwrap());
        let start = |host: usize, key: usize| {
            let slot = tally_slots(KEYS[key])[host].clone();
            ChangeNotifier::new((0, 0)).hydrate(&hosts[host], slot)
        };
        let mut tallies = [0, 1, 2].map(|host| [0, 1].map(|key| start(host, key).unwrap()));
        let mut totals = [0, 0];
        for _ in 0..150 {
            let (host, key, by) = (random.usize(..3), random.usize(..2), random.i64(1..3));
            let [a, b] = &tallies[host];
            match random.u8(..12) {
                0..=2 => {
                    tallies[host][key].update(|it| it.0 += by);
                    totals[key] += by;
                }
                3 => {
                    batch(|| (a.update(|it| it.0 -= by), b.update(|it| it.0 += by)));
                    totals = [totals[0] - by, totals[1] + by];
                }
                4 => tallies[host][key].update(|it| it.1 ^= 1),
                5 => {
                    disk.fail_reads(false);
                    tallies[host][key].update(|it| it.1 = 0);
                    drop(tallies[host][key].close());
                    tallies[host][key] = start(host, key).unwrap();
                }
                6 => {
                    let fault = random.u8(..6);
                    disk.fail_writes(fault == 0);
                    disk.lose_replies(fault == 1);
                    disk.fail_reads(fault == 2);
                    disk.delay_writes(Duration::from_millis(random.u64(..20)));
                }
                7 => drop(hosts[host].flush_blocking()),
                _ => sleep(Duration::from_millis(random.u64(..30))).await,
            }
        }
        disk.fail_writes(false);
        disk.lose_replies(false);
        disk.fail_reads(false);
        (tallies.iter().flatten()).for_each(|it| it.update(|it| it.1 = 0));
        rest().await;
        let found = KEYS.map(|key| stored(&disk, key).unwrap_or(0));
        assert_eq!(found, totals, "seed {seed}");
        for tallies in &tallies {
            assert_eq!(
                tallies.each_ref().map(|it| it.get().0),
                totals,
                "seed {seed}"
            );
        }
    }
}
