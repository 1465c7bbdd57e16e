use std::time::{SystemTime, UNIX_EPOCH};

use millrace_cache::{Cache, Disk};
use millrace_core::Source;
use millrace_hydrate::{Address, Backend, Change, Key, MemoryBackend, Record, Storage};
use millrace_test::secs;
use serde::{Deserialize, Serialize};

use crate::support::*;

/// Each line is a back end's key, the record's version and its JSON. It must never change.
const FORMAT_1: &str = include_str!("../fixtures/format-1.txt");

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct River {
    km: u32,
    mouth: String,
}

fn rivers(storage: &Storage) -> Cache<String, River, ()> {
    let builder = Cache::builder().ttl(TTL);
    builder.open(storage, Disk::new("rivers", 1_000)).unwrap()
}

fn fixture() -> impl Iterator<Item = (&'static str, u32, &'static str)> {
    FORMAT_1.lines().map(|line| {
        let (path, rest) = line.split_once(' ').unwrap();
        let (version, json) = rest.split_once(' ').unwrap();
        (path, version.parse().unwrap(), json)
    })
}

#[tokio::test]
async fn records_of_format_1_are_read() {
    let mut backend = MemoryBackend::new();
    for (path, version, json) in fixture() {
        let record = Record::from_json(version, json);
        let change = Change::put(path, record.as_bytes());
        backend.commit(&[change]).unwrap();
    }
    let known = rivers(&simulated(&backend)).last_known("Þjórsá").await;
    let known = known.unwrap();
    assert_eq!((known.value.km, known.is_fresh), (230, false));
    let stored_at = UNIX_EPOCH + secs(1_700_000_060);
    let age = stored_at.elapsed().unwrap();
    assert!(age.abs_diff(known.age.unwrap()) < secs(60));
}

#[tokio::test]
async fn records_are_written_in_format_1() {
    let mut backend = MemoryBackend::new();
    let mouth = "Mediterranean".to_owned();
    rivers(&simulated(&backend)).insert("Nile".to_owned(), River { km: 6650, mouth });

    let (path, version, expected) = fixture().next().unwrap();
    let record = Record::from_bytes(backend.get(path).unwrap().unwrap());
    let json = record.to_json(&"".into(), &Storage::options()).unwrap();
    let stamp = json.split([':', ',']).nth(3).unwrap();
    assert_eq!(json.replace(stamp, "1700000000000"), expected);
    assert_eq!(record.version().unwrap(), version);
    assert!(stamp.parse::<i64>().unwrap().abs_diff(now_ms()) < 60_000);
}

fn now_ms() -> i64 {
    let since = SystemTime::now().duration_since(UNIX_EPOCH).unwrap();
    since.as_millis().try_into().unwrap()
}

fn entry(stored_at_ms: i64, key: &str, value: &str) -> String {
    format!(r#"{{"version":1,"stored_at_ms":{stored_at_ms},"key":{key},"value":{value}}}"#)
}

fn plant(storage: &Storage, number: u64, record: Record) {
    let address = Address::current(Key::new(RECORDS).with_id(number));
    storage.rewrite([(address, Some(record))]).unwrap();
}

#[tokio::test]
async fn an_unreadable_record_is_a_reported_miss_and_is_removed() {
    let sound = entry(now_ms(), "1", r#""a""#);
    let mut flipped = Record::from_json(1, &sound).as_bytes().to_vec();
    flipped[20] ^= 1;
    let json = |text: &str| Record::from_json(1, text);
    let deep = "[".repeat(100_000);
    let cases = [
        (Record::from_bytes([]), "corrupt"),
        (Record::from_bytes(flipped), "checksum"),
        (json(&sound[..30]), "not JSON"),
        (json("[]"), "Disk::version"),
        (json(&entry(now_ms(), r#""one""#, "1")), "Disk::version"),
        (json(&entry(now_ms(), "1", "[1]")), "Disk::version"),
        (json(&entry(now_ms(), "1", &deep)), "nested deeper"),
        (Record::from_json(2, &sound), "a later release"),
    ];
    for (record, words) in cases {
        let (backend, (reports, _guard)) = (MemoryBackend::new(), Reports::start());
        let storage = simulated(&backend);
        plant(&storage, 5, record);
        let cache = on_disk(&storage);
        assert_eq!(cache.get(&1).await, None);
        reports.expect_one(words);
        assert_eq!(cache.metrics().get().disk_errors, 1);
        storage.flush().await.unwrap();
        assert_eq!(committed_bytes(&backend), 0);
    }
}

#[tokio::test]
async fn entries_of_another_version_go_quietly() {
    let (reports, _guard) = Reports::start();
    let (backend, _storage, _cache) = restarted_with("a").await;
    let (same, other) = (backend.after_crash(), backend.after_crash());
    let disk = Disk::new("texts", 1_000).version(2);
    let same_types = Texts::builder().open(&simulated(&same), disk.clone());
    assert_eq!(same_types.unwrap().last_known(&1).await, None);
    drop(Cache::<bool, (), ()>::builder().open(&simulated(&other), disk));
    assert_eq!((committed_bytes(&same), committed_bytes(&other)), (0, 0));
    assert_eq!(reports.take(), [""; 0]);
}

#[tokio::test]
async fn an_entry_from_the_future_has_expired_and_is_still_known() {
    for stamp in [now_ms() + 3_600_000, i64::MAX, i64::MIN] {
        let storage = simulated(&MemoryBackend::new());
        plant(
            &storage,
            1,
            Record::from_json(1, &entry(stamp, "1", r#""a""#)),
        );
        let cache = on_disk(&storage);
        assert_eq!(cache.get(&1).await, None);
        let known = cache.last_known(&1).await.unwrap();
        assert_eq!((&*known.value, known.age), ("a", None));
    }
}

#[tokio::test]
async fn of_two_records_for_one_key_the_later_counts_and_an_invalidation_takes_both() {
    let backend = MemoryBackend::new();
    let storage = simulated(&backend);
    for (number, text) in [(9, r#""old""#), (10, r#""new""#)] {
        let json = entry(now_ms(), "1", text);
        plant(&storage, number, Record::from_json(1, &json));
    }
    let cache = on_disk(&storage);
    assert_eq!(cache.last_known(&1).await.unwrap().value, "new");
    cache.invalidate(&1);
    storage.flush().await.unwrap();
    assert_eq!(committed_bytes(&backend), 0);
}

#[tokio::test]
async fn a_record_that_now_holds_another_key_is_not_served() {
    let (_backend, storage, cache) = restarted_with("a").await;
    let json = entry(now_ms(), "2", r#""theirs""#);
    plant(&storage, 1, Record::from_json(1, &json));
    assert_eq!(cache.get(&1).await, None);
}
