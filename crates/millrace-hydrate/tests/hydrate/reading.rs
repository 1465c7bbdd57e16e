use std::time::Duration;

use millrace_core::{Source, Writable};
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Address, Backend, Change, Hydrate, MemoryBackend, Record, Slot};
use millrace_state::{
    Bloc, ChangeNotifier, Cubit, Emitter, Observable, ObservableList, ObservableMap,
    ObservableStruct, Store,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::*;

pub(crate) struct Adder;

impl Bloc for Adder {
    type Event = i32;
    type State = i32;

    async fn handle(&self, by: i32, out: &Emitter<i32>) -> millrace_core::HandlerResult {
        out.update(|total| *total += by);
        Ok(())
    }
}

#[tokio::test]
async fn every_primitive_comes_back_after_a_restart() {
    let mut disk = MemoryBackend::new();
    for run in 0..3 {
        let storage = open(&disk);
        let cubit = Cubit::new(0).hydrate(&storage, "cubit").unwrap();
        let bloc = Adder.start(0).hydrate(&storage, "bloc").unwrap();
        let notifier = ChangeNotifier::new(0)
            .hydrate(&storage, "notifier")
            .unwrap();
        let store = Store::new(0, |total: &mut i32, by: &i32| *total += by);
        let store = store.hydrate(&storage, "store").unwrap();
        let observable = Observable::new(0)
            .hydrate_async(&storage, "observable")
            .await
            .unwrap();
        let states = [
            cubit.get(),
            bloc.get(),
            notifier.get(),
            store.get(),
            observable.get(),
        ];
        assert_eq!(states, [1, 2, 3, 4, 5].map(|step| step * run));

        cubit.update(|total| *total += 1);
        bloc.send(2).await;
        notifier.update(|total| *total += 3);
        store.dispatch(4);
        observable.update(|total| *total += 5);
        storage.flush().await.unwrap();
        disk = disk.after_crash();
    }
}

#[test]
fn observable_collections_and_structs_are_one_record_each() {
    let mut disk = MemoryBackend::new();
    for run in 0..3 {
        let storage = open(&disk);
        let list = ObservableList::new([]).hydrate(&storage, "list").unwrap();
        let map = ObservableMap::new([]).hydrate(&storage, "map").unwrap();
        let profile = ObservableStruct::new(Profile::default());
        let profile = profile.hydrate(&storage, "profile").unwrap();
        assert_eq!(list.get(), Vec::from_iter(0..run));
        assert!(map.get().into_iter().eq((0..run).map(|key| (key, true))));
        assert_eq!(profile.age.get(), run);

        list.push(run);
        map.insert(run, true);
        profile.age.set(run + 1);
        assert_eq!(storage.addresses().unwrap().len(), 3);
        disk = disk.after_crash();
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, millrace_macros::Observable)]
#[observable(crate = millrace_state)]
struct Profile {
    name: String,
    #[serde(default)]
    age: u8,
}

#[test]
fn hydrating_alone_writes_nothing() {
    let record = Record::from_json(1, r#"{"name":"Ada","unknown":true}"#);
    let (disk, storage) = holding("old", &record);
    let old = ChangeNotifier::new(Profile::default())
        .hydrate(&storage, "old")
        .unwrap();
    let new = ChangeNotifier::new(Profile::default())
        .hydrate(&storage, "new")
        .unwrap();
    assert_eq!(
        (old.get().name, new.get()),
        ("Ada".to_owned(), Profile::default())
    );
    storage.flush_blocking().unwrap();
    drop((old, new, storage));
    assert_eq!(disk.commits(), 1);
}

#[test]
fn a_change_made_before_or_during_hydration_is_stored() {
    let (disk, storage) = holding("clamped", &Record::from_json(1, "500"));
    let early = Cubit::new(0);
    early.emit(7);
    let clamped = Cubit::new(0);
    let cell = clamped.cell().unowned();
    let _clamp = clamped.listen(move |&level| {
        cell.replace(level.min(100));
    });
    let _sources = (
        early.hydrate(&storage, "early"),
        clamped.hydrate(&storage, "clamped"),
    );
    storage.flush_blocking().unwrap();
    assert_eq!(
        (stored(&disk, "early"), stored(&disk, "clamped")),
        (Some(7), Some(100))
    );
}

fn unreadable_records() -> Vec<(Record, Kind, &'static str)> {
    let good = Record::from_json(3, r#"{"name":"Ada"}"#);
    let with_byte = |at: usize, byte| {
        let mut bytes = good.as_bytes().to_vec();
        bytes[at] = byte;
        Record::from_bytes(bytes)
    };
    vec![
        (Record::from_bytes([]), Kind::Corrupt, "does not start as"),
        (
            Record::from_bytes(&good.as_bytes()[..9]),
            Kind::Corrupt,
            "cut short",
        ),
        (with_byte(24, b'x'), Kind::Corrupt, "checksum"),
        (with_byte(4, 2), Kind::UnknownFormat, "stored format 2"),
        (
            Record::from_json(3, r#"{"name":"#),
            Kind::Corrupt,
            "not JSON",
        ),
        (
            Record::from_json(3, "{}"),
            Kind::Shape,
            "missing field `name`",
        ),
        (
            Record::from_json(3, r#"{"name":"","age":"hunter2"}"#),
            Kind::Shape,
            "string, expected u8",
        ),
        (Record::from_json(4, "{}"), Kind::NewerVersion, "version 4"),
        (
            Record::from_json(1, "{}"),
            Kind::Migration,
            "from version 1 is missing",
        ),
        (
            Record::from_json(2, "0"),
            Kind::Migration,
            "from version 2 failed: no zeros",
        ),
        (
            Record::from_json(2, "1"),
            Kind::Migration,
            "panicked (no ones)",
        ),
        (
            Record::from_json(2, "2"),
            Kind::Migration,
            "after the migration from version 2",
        ),
        (
            Record::from_json(3, &"[".repeat(1_000_000)),
            Kind::Limit,
            "256 levels",
        ),
    ]
}

fn profile_slot() -> Slot {
    Slot::new("profile")
        .version(3)
        .migrate(2, |old| match old.as_u64() {
            Some(0) => Err("no zeros".into()),
            Some(1) => panic!("no ones"),
            _ => Ok(old),
        })
}

#[test]
fn an_unreadable_record_is_an_error_and_stays_untouched() {
    for (record, kind, cause) in unreadable_records() {
        let (disk, storage) = holding("profile", &record);
        let cubit = Cubit::new(Profile::default());
        let result = cubit.clone().hydrate(&storage, profile_slot());
        let message = assert_fails(result, kind, &["\"profile\"", cause]);
        assert!(!message.contains("hunter2"), "{message}");

        cubit.update(|profile| profile.age = 1);
        drop((cubit, storage));
        assert_eq!(record_at(&disk, &Address::current("profile")), Some(record));
    }
}

#[test]
fn a_fresh_start_keeps_each_old_record_and_tells_the_observer() {
    let (reports, _guard) = Reports::collect();
    let (disk, storage) = fresh();
    let records = unreadable_records();
    for (record, ..) in &records {
        storage
            .rewrite([(Address::current("profile"), Some(record.clone()))])
            .unwrap();
        let slot = profile_slot().or_start_fresh();
        let cubit = Cubit::new(Profile::default())
            .hydrate(&storage, slot)
            .unwrap();
        assert_eq!(cubit.get(), Profile::default());
        assert_eq!(record_at(&disk, &Address::current("profile")), None);
        cubit.update(|profile| profile.age = 1);
    }
    for (number, (record, ..)) in (1..).zip(&records) {
        assert_eq!(
            record_at(&disk, &Address::set_aside("profile", number)).as_ref(),
            Some(record)
        );
    }
    assert!(
        reports
            .kinds()
            .into_iter()
            .eq(records.iter().map(|case| case.1))
    );
}

#[test]
fn a_set_aside_record_can_be_recovered() {
    let (_, storage) = holding("count", &Record::from_json(2, "41"));
    let old_app = Cubit::new(0)
        .hydrate(&storage, Slot::new("count").or_start_fresh())
        .unwrap();
    old_app.emit(1);
    assert_fails(storage.recover("count", 1), Kind::KeyInUse, &[]);
    drop(old_app);

    assert_fails(
        storage.recover("count", 2),
        Kind::Misuse,
        &["no set-aside record 2"],
    );
    storage.recover("count", 1).unwrap();
    assert_eq!(
        storage.get(Slot::new("count").version(2)).unwrap(),
        Some(41)
    );
    let swapped = storage.record(&Address::set_aside("count", 1)).unwrap();
    assert_eq!(swapped, Some(Record::from_json(1, "1")));
}

#[test]
fn a_failing_back_end_is_never_a_reason_to_start_fresh() {
    let record = Record::from_json(1, "\"text\"");
    let (disk, storage) = holding("count", &record);
    let hydrate = || Cubit::new(0).hydrate(&storage, Slot::new("count").or_start_fresh());
    disk.fail_reads(true);
    assert_fails(
        hydrate(),
        Kind::Backend,
        &["\"count\"", "injected read fault"],
    );
    disk.fail_reads(false);
    disk.fail_writes(true);
    assert_fails(hydrate(), Kind::Backend, &["\"count\"", "being set aside"]);
    assert_eq!(record_at(&disk, &Address::current("count")), Some(record));
}

#[tokio::test(start_paused = true)]
async fn async_hydration_waits_for_a_slow_back_end_up_to_the_timeout() {
    let (disk, _) = holding("count", &Record::from_json(1, "7"));
    let storage = manual().open_simulated(&disk).unwrap();
    let hydrate = || Cubit::new(0).hydrate_async(&storage, Slot::new("count").or_start_fresh());

    disk.delay_reads(HOUR);
    assert_fails(hydrate().await, Kind::TimedOut, &["\"count\"", "30s"]);
    assert!(
        tokio::time::timeout(Duration::from_secs(1), hydrate())
            .await
            .is_err()
    );

    disk.delay_reads(Duration::from_secs(20));
    let start = tokio::time::Instant::now();
    assert_eq!(hydrate().await.unwrap().get(), 7);
    assert_eq!(start.elapsed(), Duration::from_secs(20));
}

#[test]
fn a_back_end_that_hangs_times_out() {
    let (release, released) = std::sync::mpsc::channel::<()>();
    let backend = crate::backends::wrapped(&MemoryBackend::new(), move |disk, changes| {
        let _ = released.recv();
        disk.commit(changes)
    });
    let storage = manual()
        .timeout(Duration::from_millis(20))
        .open_with(backend)
        .unwrap();
    storage.put("other", &1).unwrap();
    assert_fails(storage.flush_blocking(), Kind::TimedOut, &[]);
    // The first attempt may get in ahead of the commit.
    let failure = (0..1000)
        .map(|_| Cubit::new(0).hydrate(&storage, "count"))
        .find(Result::is_err);
    assert_fails(failure.unwrap(), Kind::TimedOut, &["\"count\""]);
    drop(release);
}

#[test]
fn a_store_in_an_unknown_format_is_refused_and_untouched() {
    let mut disk = MemoryBackend::new();
    disk.commit(&[Change::put("format", b"2")]).unwrap();
    let storage = open(&disk);
    let result = Cubit::new(0).hydrate(&storage, Slot::new("count").or_start_fresh());
    assert_fails(result, Kind::UnknownFormat, &["stored format 2"]);
    storage.clear();
    assert_fails(storage.flush_blocking(), Kind::UnknownFormat, &[]);
    assert_eq!(disk.commits(), 1);
}

#[test]
fn a_closed_source_is_refused_and_frees_the_key() {
    let (_, storage) = holding("stored", &Record::from_json(1, "1"));
    for key in ["stored", "missing"] {
        let closed = Cubit::new(0);
        drop(closed.close());
        assert_fails(closed.hydrate(&storage, key), Kind::Misuse, &["closed"]);
        Cubit::new(0).hydrate(&storage, key).unwrap();
    }
}

#[test]
fn no_stored_bytes_make_the_reader_panic() {
    let mut random = fastrand::Rng::with_seed(33);
    let sample = json!({"name": "é\"\\\u{1}", "age": 3, "more": [[1e300, -0.0], {"a": null}]});
    let sample = sample.to_string().replace("null", &u128::MAX.to_string());
    let (mut disk, storage) = fresh();
    let mut outcomes = [0, 0];
    for _ in 0..5_000 {
        // Half are damaged inside a good envelope, or none would get past the checksum.
        let (version, is_resealed) = (random.u32(..4), random.bool());
        let mut bytes = Record::from_json(version, &sample).as_bytes().to_vec();
        for _ in 0..random.usize(..4) {
            let at = random.usize(..=bytes.len());
            match random.u8(..4) {
                0 => bytes.truncate(at),
                1 => bytes.insert(at, random.u8(..)),
                2 => bytes.insert(at, *random.choice(br#"[]{}"\,:-e9u"#).unwrap()),
                _ => drop(bytes.drain(at..bytes.len().min(at + 3))),
            }
        }
        if is_resealed && bytes.len() >= 14 {
            let checksum = crc32fast::hash(&[&bytes[..10], &bytes[14..]].concat());
            bytes[10..14].copy_from_slice(&checksum.to_le_bytes());
        }
        disk.commit(&[Change::put("state/fuzz", &bytes)]).unwrap();
        let slot = Slot::new("fuzz").version(2).migrate(1, Ok);
        let errors = [
            storage.get::<Profile>(slot.clone()).err(),
            storage.get::<Value>(slot).err(),
            Record::from_bytes(bytes)
                .to_json(&"fuzz".into(), &manual())
                .err(),
        ];
        for error in errors {
            outcomes[usize::from(error.is_some())] += 1;
            assert!(!format!("{error:?}").contains("panicked"), "{error:?}");
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1_000), "{outcomes:?}");
}
