use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use millrace_core::Source;
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Address, Hydrate, Key, MemoryBackend, Record, Slot};
use millrace_state::{ChangeNotifier, Cubit};
use serde_json::json;

use crate::support::*;

#[test]
fn names_and_ids_never_collide() {
    let (disk, storage) = fresh();
    let keys = [
        Key::new("A").with_id("B1"),
        Key::new("AB").with_id(1),
        Key::new("AB1"),
        Key::new("A/B1"),
        Key::new("A%2FB1"),
        Key::new("A").with_id(""),
        Key::new("A"),
        Key::new("format"),
    ];
    for (state, key) in (1..).zip(&keys) {
        Cubit::new(0).hydrate(&storage, key).unwrap().emit(state);
    }
    storage.flush_blocking().unwrap();
    for (state, key) in (1..).zip(&keys) {
        assert_eq!(stored(&disk, key), Some(state));
    }
    assert_eq!(
        Cubit::new(0)
            .hydrate(&storage, Slot::new("AB").id(1))
            .unwrap()
            .get(),
        2
    );
}

#[test]
fn a_key_serves_one_live_source_at_a_time() {
    let (_, storage) = fresh();
    let first = Cubit::new(0).hydrate(&storage, "count").unwrap();
    let second = || Cubit::new(0).hydrate(&storage, "count");
    assert_fails(second(), Kind::KeyInUse, &["\"count\"", "already in use"]);
    assert_fails(storage.put("count", &1), Kind::KeyInUse, &[]);
    first.emit(5);
    drop(first.close());
    assert_eq!(second().unwrap().get(), 5);
}

#[test]
fn a_slot_that_cannot_work_is_refused() {
    let (_, storage) = fresh();
    let slots = [
        (Slot::new(""), "the key is empty"),
        (Slot::new("a").id("x".repeat(3000)), "the limit is 2048"),
        (Slot::new("a").migrate(1, Ok), "add `.version(2)`"),
        (Slot::new("a").version(0), "versions start at 1"),
        (Slot::new("a").version(2).migrate(2, Ok), "can never run"),
        (
            Slot::new("a").version(2).migrate(1, Ok).migrate(1, Ok),
            "two migrations",
        ),
    ];
    for (slot, cause) in slots {
        assert_fails(
            Cubit::new(0).hydrate(&storage, slot),
            Kind::Misuse,
            &[cause],
        );
    }
}

#[test]
fn migrations_run_once_in_order_and_only_as_needed() {
    let ran = Arc::new(Mutex::new(Vec::new()));
    let slot = [3, 1, 2]
        .into_iter()
        .fold(Slot::new("trail").version(4), |slot, from| {
            let ran = ran.clone();
            slot.migrate(from, move |trail| {
                ran.lock().unwrap().push(from);
                Ok(json!(format!(
                    "{}{from}",
                    trail.as_str().ok_or("not text")?
                )))
            })
        });
    let (mut disk, _) = holding("trail", &Record::from_json(2, "\">\""));
    for _ in 0..2 {
        let storage = open(&disk);
        let trail = Cubit::new(String::new())
            .hydrate(&storage, slot.clone())
            .unwrap();
        assert_eq!(trail.get(), ">23");
        storage.flush_blocking().unwrap();
        disk = disk.after_crash();
    }
    Cubit::new(String::new()).hydrate(&fresh().1, slot).unwrap();
    assert_eq!(*ran.lock().unwrap(), [2, 3]);
}

#[test]
fn a_migration_does_not_round_wide_integers() {
    let old = (
        u128::MAX,
        i128::MIN,
        u64::MAX,
        1e25,
        format!("\"{}", u128::MAX),
    );
    let (disk, storage) = fresh();
    storage.put("wide", &old).unwrap();
    let slot = Slot::new("wide")
        .version(2)
        .migrate(1, |old| Ok(json!([old])));
    let cubit = Cubit::new(vec![]).hydrate(&storage, slot).unwrap();
    let restored: Vec<(u128, i128, u64, f64, String)> = cubit.get();
    assert_eq!(restored, [old]);
    storage.flush_blocking().unwrap();
    let migrated = Record::from_json(2, &serde_json::to_string(&restored).unwrap());
    assert_eq!(record_at(&disk, &Address::current("wide")), Some(migrated));
}

/// Neither serialisable nor comparable.
#[derive(Clone, Debug, Default)]
struct Search {
    query: String,
    hits: u32,
}

#[test]
fn a_projection_stores_just_its_part() {
    let (disk, storage) = fresh();
    let slot = Slot::new("search")
        .project(
            |search: &Search| search.query.clone(),
            |search, query| search.query = query,
        )
        .filter(|search| !search.query.is_empty());
    let search = ChangeNotifier::new(Search::default())
        .hydrate(&storage, slot.clone())
        .unwrap();
    search.update(|search| search.query.push_str("mill"));
    storage.flush_blocking().unwrap();
    search.update(|search| search.hits = 3);
    search.update(|search| search.query.clear());
    drop((search, storage));
    assert_eq!(
        (stored(&disk, "search"), disk.commits()),
        (Some("mill".to_owned()), 1)
    );

    let initial = Search {
        hits: 9,
        ..Search::default()
    };
    let search = ChangeNotifier::new(initial)
        .hydrate(&open(&disk), slot)
        .unwrap()
        .get();
    assert_eq!((&*search.query, search.hits), ("mill", 9));
}

#[test]
fn a_skipped_state_does_not_hide_the_kept_one_before_it() {
    let (disk, storage) = fresh();
    let slot = Slot::new("even").filter(|number: &i32| number % 2 == 0);
    let cubit = Cubit::new(0).hydrate(&storage, slot).unwrap();
    [2, 4, 5].into_iter().for_each(|number| cubit.emit(number));
    storage.flush_blocking().unwrap();
    assert_eq!(stored(&disk, "even"), Some(4));
    [6, 7].into_iter().for_each(|number| cubit.emit(number));
    drop((cubit, storage));
    assert_eq!(stored(&disk, "even"), Some(6));
}

#[test]
fn a_projection_that_panics_is_reported_and_spares_the_writer() {
    let (disk, storage) = fresh();
    let slot = Slot::new("first").project(|list: &Vec<u8>| list[0], |list, first| list[0] = first);
    let list = Cubit::new(vec![0]).hydrate(&storage, slot).unwrap();
    list.emit(vec![]);
    assert_fails(
        storage.flush_blocking(),
        Kind::Unstorable,
        &["projection panicked"],
    );
    list.emit(vec![7]);
    storage.flush_blocking().unwrap();
    assert_eq!(stored(&disk, "first"), Some(7));
}

#[test]
fn a_misfit_is_told_by_its_path_with_no_stored_key_and_with_the_right_remedy() {
    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    enum Book {
        Open { _pages: HashMap<String, Vec<Page>> },
    }
    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Page {
        _cents: u8,
    }
    let with = |page| json!({"Open": {"_pages": {"hunter2": [{"_cents": 1}, page]}}});
    for (state, place) in [
        (
            with(json!({"_cents": "hunter2"})),
            "u8 at `state.Open._pages[..][1]._cents`",
        ),
        (with(json!({})), "`_cents` at `state.Open._pages[..][1]`"),
        (with(json!({"hunter2": 1})), "at `state.Open._pages[..][1]"),
        (json!({"hunter2": 1}), "unknown variant"),
    ] {
        let storage = open(&MemoryBackend::new().with_record("book", 1, state));
        let migrated = storage.get::<Book>(Slot::new("book").version(2).migrate(1, Ok));
        let migrated = assert_fails(migrated, Kind::Migration, &[place, "Fix the step"]);
        let plain = assert_fails(storage.get::<Book>("book"), Kind::Shape, &[place, "raise"]);
        assert!(!migrated.contains("raise"), "{migrated}");
        assert!(!(migrated + &plain).contains("hunter2"), "{plain}");
    }
}
