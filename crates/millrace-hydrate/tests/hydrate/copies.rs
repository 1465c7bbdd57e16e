//! Records that a write would replace with less than they held.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use millrace_core::{State, batch};
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{
    Address, Backend, BackendError, Change, CopyReason, Hydrate, MemoryBackend, Record, Slot,
    Storage,
};
use millrace_state::ChangeNotifier;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::*;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Item {
    what: String,
    memo: Option<String>,
}

fn old_items() -> Value {
    json!([{"what": "tea", "note": null}, {"what": "jam", "note": "hunter2"}])
}

fn old_record() -> Record {
    Record::from_json(1, &old_items().to_string())
}

fn old_disk() -> MemoryBackend {
    MemoryBackend::new().with_record("book", 1, old_items())
}

fn book(storage: &Storage, slot: impl Into<Slot>) -> ChangeNotifier<Vec<Item>> {
    let items = ChangeNotifier::new(Vec::new());
    items.hydrate(storage, slot.into()).unwrap()
}

fn add_item(storage: &Storage) {
    book(storage, "book").update(|items| items.push(Item::default()));
}

fn second_version() -> Slot {
    Slot::new("book").version(2).migrate(1, Ok)
}

fn copies(disk: &MemoryBackend) -> Vec<(Record, Option<CopyReason>)> {
    let storage = open(&disk.after_crash());
    let addresses = storage.addresses().unwrap().into_iter();
    (addresses.filter(|at| at.set_aside_number().is_some()))
        .map(|at| storage.record(&at).unwrap().unwrap())
        .map(|record| (record.clone(), record.copy_reason()))
        .collect()
}

/// The copies made and the errors told, over two runs that each change something else.
fn outcome<T>(old: Value) -> (usize, Vec<String>)
where
    T: State + Serialize + DeserializeOwned,
{
    let (reports, _guard) = Reports::collect();
    let disk = MemoryBackend::new().with_record("state", 1, json!([old, 100_000]));
    for _ in 0..2 {
        let state = ChangeNotifier::new(None::<(T, u32)>).hydrate(&open(&disk), "state");
        (state.unwrap()).update(|state| state.as_mut().unwrap().1 += 1);
    }
    (copies(&disk).len(), reports.messages())
}

#[track_caller]
fn assert_told((copies, told): (usize, Vec<String>), place: &str) {
    assert_eq!((copies, told.len()), (1, 1), "{told:?}");
    assert!(
        told[0].contains(&format!("`state[0]{place}` had")),
        "{told:?}"
    );
    assert!(!told[0].contains("hunter2"), "{told:?}");
}

#[test]
fn a_renamed_field_is_set_aside_with_the_first_write_and_told_once() {
    let ((reports, _guard), disk) = (Reports::collect(), old_disk());
    drop(book(&open(&disk), "book"));
    assert_eq!((disk.commits(), reports.kinds()), (0, vec![]));

    for run in 1..=3 {
        add_item(&open(&disk));
        assert_eq!(disk.commits(), run);
    }
    assert_eq!(
        copies(&disk),
        [(old_record(), Some(CopyReason::DroppedData))]
    );
    assert_eq!(reports.kinds(), [Kind::DroppedData]);
    assert!(reports.messages()[0].contains(r#"kept as "book" set-aside 1"#));

    let storage = open(&disk);
    storage.recover("book", 1).unwrap();
    assert_eq!(storage.get("book").unwrap(), Some(old_items()));
    assert_eq!(copies(&disk)[0].1, None);
}

#[test]
fn an_ignored_field_is_found_wherever_it_is() {
    #[derive(Clone, Debug, Serialize, Deserialize)]
    struct Flat {
        #[serde(flatten)]
        item: Item,
    }
    #[derive(Clone, Debug, Serialize, Deserialize)]
    #[serde(tag = "type")]
    enum Tagged {
        One { what: String },
    }
    #[derive(Clone, Debug, Serialize, Deserialize)]
    struct Moved {
        #[serde(alias = "old")]
        new: Item,
    }
    #[derive(Clone, Debug, Serialize, Deserialize)]
    struct Swapped {
        #[serde(default)]
        is_off: bool,
    }
    let item = json!({"what": "tea", "note": "hunter2"});
    assert_told(outcome::<Flat>(item.clone()), "");
    assert_told(
        outcome::<Tagged>(json!({"type": "One", "what": "", "n": 1})),
        "",
    );
    assert_told(outcome::<Moved>(json!({"old": item})), ".old");
    assert_told(outcome::<Swapped>(json!({"is_on": false})), "");
    assert_told(outcome::<HashSet<Item>>(old_items()), "[1]");
    assert_told(
        outcome::<HashMap<String, Item>>(json!({"hunter2": item})),
        "[..]",
    );
    assert_told(outcome::<Item>(json!({"what": "", "hunter2": 1})), "");
}

#[test]
fn a_type_that_keeps_everything_raises_no_alarm_and_makes_no_copy() {
    #[derive(Clone, Debug, Serialize, Deserialize)]
    struct Careful {
        #[serde(alias = "note")]
        memo: Option<String>,
        #[serde(default)]
        added: u8,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        tags: Vec<u8>,
        #[serde(skip)]
        _scratch: u8,
        price: f64,
        #[serde(flatten)]
        rest: BTreeMap<String, Value>,
    }
    let careful = |n| json!({"note": format!("n{n}"), "tags": [], "price": n, "more": {"a": 1}});
    let many: Value = (0..100).map(|n| (n.to_string(), careful(n))).collect();
    let nothing = (0, vec![]);
    #[derive(Clone, Debug, Default, Serialize, Deserialize)]
    #[serde(default)]
    struct Lenient {
        #[serde(alias = "old")]
        inner: Option<Box<Lenient>>,
    }
    assert_eq!(outcome::<Lenient>(json!({"old": {"old": {}}})), nothing);
    assert_eq!(outcome::<HashMap<u8, Careful>>(many), nothing);
    assert_eq!(outcome::<HashSet<u8>>((0..100).collect()), nothing);
    assert_eq!(
        outcome::<Item>(json!({"what": "tea", "note": null})),
        nothing
    );
}

#[test]
fn a_value_that_reading_changes_is_kept_with_no_alarm() {
    #[derive(Clone, Debug, Serialize, Deserialize)]
    enum Theme {
        #[serde(other)]
        Unknown,
    }
    assert_eq!(outcome::<Theme>(json!("Sepia")), (1, vec![]));
    assert_eq!(outcome::<f32>(json!(0.123_456_789_012)), (1, vec![]));
    assert_eq!(outcome::<HashSet<u8>>(json!([7, 7])), (1, vec![]));
}

#[test]
fn a_projection_is_judged_by_its_part() {
    let (reports, _guard) = Reports::collect();
    for (old, kept) in [(json!({"what": "tea"}), 0), (old_items()[1].clone(), 1)] {
        let disk = MemoryBackend::new().with_record("part", 1, old);
        let slot =
            Slot::new("part").project(|it: &(Item, u8)| it.0.clone(), |it, part| it.0 = part);
        let state = ChangeNotifier::new((Item::default(), 9)).hydrate(&open(&disk), slot);
        state.unwrap().update(|state| state.0.what.push('!'));
        assert_eq!((copies(&disk).len(), reports.kinds().len()), (kept, kept));
    }
}

#[test]
fn a_migration_keeps_the_old_record_in_its_own_commit_and_is_no_error() {
    let ((reports, _guard), disk) = (Reports::collect(), old_disk());
    drop(book(&open(&disk), second_version()));
    assert_eq!(disk.commits(), 1);
    book(&open(&disk), second_version()).update(Vec::clear);
    assert_eq!(copies(&disk), [(old_record(), Some(CopyReason::Migration))]);
    assert_eq!(reports.kinds(), []);
}

#[test]
fn the_same_bytes_are_kept_once() {
    let disk = old_disk();
    for _ in 0..3 {
        let storage = open(&disk.clone().with_record("book", 1, old_items()));
        drop(book(&storage, second_version()));
        let storage = open(&disk.clone().with_record("junk", 1, json!("junk")));
        drop(book(&storage, Slot::new("junk").or_start_fresh()));
    }
    assert_eq!(copies(&disk).len(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_failing_disk_neither_loses_nor_doubles_the_copy() {
    for fault in [MemoryBackend::fail_writes, MemoryBackend::lose_replies] {
        let ((reports, _guard), disk) = (Reports::collect(), old_disk());
        let storage = manual().open_simulated(&disk).unwrap();
        fault(&disk, true);
        add_item(&storage);
        add_item(&storage);
        assert!(storage.flush().await.is_err());
        fault(&disk, false);
        storage.flush().await.unwrap();
        assert_eq!(
            copies(&disk),
            [(old_record(), Some(CopyReason::DroppedData))]
        );
        let kinds = reports.kinds().into_iter();
        assert_eq!(kinds.filter(|kind| *kind == Kind::DroppedData).count(), 1);
    }
}

#[test]
fn a_put_keeps_what_a_get_could_not_have_shown() {
    for (slot, reason) in [
        (Slot::new("book"), CopyReason::DroppedData),
        (second_version(), CopyReason::Migration),
    ] {
        let disk = old_disk();
        for _ in 0..2 {
            let storage = open(&disk);
            let mut items: Vec<Item> = storage.get(slot.clone()).unwrap().unwrap();
            items.pop();
            storage.put(slot.clone(), &items).unwrap();
        }
        assert_eq!(copies(&disk), [(old_record(), Some(reason))]);
    }
}

#[tokio::test(start_paused = true)]
async fn removing_and_clearing_leave_no_copy_whenever_they_come() {
    let wipes: [fn(&Storage); 2] = [|storage| storage.remove("book"), Storage::clear];
    let before: [fn(&Storage, &MemoryBackend); 4] = [
        |_, _| {},
        |storage, _| add_item(storage),
        |storage, _| (add_item(storage), storage.flush_blocking().unwrap()).0,
        |storage, disk| {
            disk.fail_writes(true);
            add_item(storage);
            storage.flush_blocking().unwrap_err();
            disk.fail_writes(false);
        },
    ];
    for (wipe, before) in wipes
        .into_iter()
        .flat_map(|it| before.map(|before| (it, before)))
    {
        let (_reports, mut disk) = (Reports::collect(), old_disk());
        let storage = manual().open_simulated(&disk).unwrap();
        before(&storage, &disk);
        batch(|| {
            wipe(&storage);
            storage.put("book", &Vec::<Item>::new()).unwrap();
        });
        storage.flush().await.unwrap();
        assert_eq!(disk.keys("").unwrap(), ["format", "state/book"]);
    }
    for wipe in wipes {
        let disk = old_disk();
        let storage = open(&disk);
        let live = book(&storage, "book");
        wipe(&storage);
        live.update(Vec::clear);
        storage.flush().await.unwrap();
        assert_eq!(copies(&disk), []);
    }
}

struct CountsListings(MemoryBackend, Arc<AtomicUsize>);

impl Backend for CountsListings {
    fn get(&mut self, key: &str) -> Result<Option<Vec<u8>>, BackendError> {
        self.0.get(key)
    }

    fn keys(&mut self, prefix: &str) -> Result<Vec<String>, BackendError> {
        self.1.fetch_add(1, Relaxed);
        self.0.keys(prefix)
    }

    fn commit(&mut self, changes: &[Change<'_>]) -> Result<(), BackendError> {
        self.0.commit(changes)
    }
}

#[test]
fn many_migrations_share_a_listing_and_a_removal_spares_the_other_keys_copies() {
    let slot = |id| second_version().id(id);
    let seed = |disk: MemoryBackend, id| disk.with_record(slot(id).key(), 1, old_items());
    let (disk, listings) = ((0..200).fold(MemoryBackend::new(), seed), Arc::default());
    let storage = manual().open_with(CountsListings(disk.clone(), Arc::clone(&listings)));
    let storage = storage.unwrap();
    let _books: Vec<_> = (0..200).map(|id| book(&storage, slot(id))).collect();
    storage.flush_blocking().unwrap();
    assert_eq!((listings.load(Relaxed), copies(&disk).len()), (1, 200));

    (1..=2).for_each(|id| storage.remove(slot(id).key()));
    storage.flush_blocking().unwrap();
    assert_eq!(copies(&disk).len(), 198);
}

#[cfg(feature = "encrypt")]
#[test]
fn a_copy_is_under_the_current_key_and_moves_with_the_rest() {
    use millrace_hydrate::Encryption;

    let (_reports, disk) = (Reports::collect(), old_disk());
    let under = |keys| manual().encrypt(keys).open_with(disk.clone()).unwrap();
    let (old, new) = ([1; 32], [2; 32]);
    for _ in 0..2 {
        let _ = disk.clone().with_record("book", 1, old_items());
        let storage = under(Encryption::new(&old).or_unencrypted());
        let items = book(&storage, "book");
        storage.flush_blocking().unwrap();
        assert_eq!(storage.get("book").unwrap(), Some(old_items()));
        items.update(Vec::clear);
    }
    assert!(matches!(&copies(&disk)[..], [(copy, _)] if copy.is_encrypted()));

    let rotating = under(Encryption::new(&new).or_previous(&old));
    assert_eq!(rotating.reencrypt().unwrap(), []);
    let storage = under(Encryption::new(&new));
    let copy = storage.record(&Address::set_aside("book", 1)).unwrap();
    assert_eq!(copy.unwrap().copy_reason(), Some(CopyReason::DroppedData));
    storage.recover("book", 1).unwrap();
    assert_eq!(storage.get("book").unwrap(), Some(old_items()));
}

#[test]
fn a_copy_never_takes_the_place_of_another_set_aside_record() {
    let disk = old_disk();
    let storage = open(&disk);
    let last = (
        Address::set_aside("book", u32::MAX),
        Some(Record::from_bytes("junk")),
    );
    storage.rewrite([last]).unwrap();
    drop(book(&storage, second_version()));
    storage.flush_blocking().unwrap();
    assert_eq!(copies(&disk).len(), 2);
}

#[cfg(feature = "sled")]
#[test]
fn a_put_replaces_a_record_whose_file_is_lost() {
    let folder = tempfile::tempdir().unwrap();
    let storage = manual().open(&folder).unwrap();
    storage.put("text", &"x".repeat(10_000)).unwrap();
    storage.flush_blocking().unwrap();
    for file in folder.path().join("large").read_dir().unwrap() {
        std::fs::remove_file(file.unwrap().path()).unwrap();
    }
    assert_fails(storage.get::<String>("text"), Kind::Corrupt, &["lost"]);
    storage.put("text", &String::new()).unwrap();
    storage.flush_blocking().unwrap();
}
