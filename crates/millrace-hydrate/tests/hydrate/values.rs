use std::collections::BTreeMap;

use millrace_core::{Source, batch};
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Address, Hydrate, Key, MemoryBackend, Record, Slot, Storage};
use millrace_state::ChangeNotifier;

use crate::support::*;

#[tokio::test]
async fn values_are_read_and_listed_whether_or_not_they_are_committed() {
    let (_, storage) = fresh();
    let key = |id| Key::new("cache").with_id(id);
    storage.put(key("a"), &1).unwrap();
    storage.put(key("b"), &2).unwrap();
    storage.put("cached", &0).unwrap();
    storage.flush().await.unwrap();
    storage.remove(key("a"));
    assert_eq!(storage.put(key("c"), &333).unwrap(), 17);

    for _ in 0..2 {
        let listed = storage.list_async("cache").await.unwrap();
        assert_eq!(listed, storage.list("cache").unwrap());
        let listed: Vec<_> = listed.into_iter().map(|it| (it.key, it.size)).collect();
        assert_eq!(listed, [(key("b"), 15), (key("c"), 17)]);
        assert_eq!(storage.get_async::<i32>(key("a")).await.unwrap(), None);
        assert_eq!(storage.get_async(key("c")).await.unwrap(), Some(333));
        storage.flush().await.unwrap();
    }
}

#[test]
fn a_value_has_a_version_and_a_shape_like_any_state() {
    let (_, storage) = fresh();
    storage.put(Slot::new("value").version(2), &1).unwrap();
    assert_fails(storage.get::<i32>("value"), Kind::NewerVersion, &[]);
    assert_fails(
        storage.get::<bool>(Slot::new("value").version(2)),
        Kind::Shape,
        &[],
    );
    assert_fails(
        storage.put("value", &f32::NAN),
        Kind::Unstorable,
        &["\"value\""],
    );
}

#[test]
fn a_put_sets_aside_a_record_that_it_cannot_read() {
    let newer = Record::from_json(2, "1");
    for old in [
        newer,
        Record::from_json(1, "true"),
        Record::from_bytes("junk"),
    ] {
        let (disk, storage) = holding("value", &old);
        storage.put("value", &7).unwrap();
        storage.flush_blocking().unwrap();
        let kept = record_at(&disk, &Address::set_aside("value", 1));
        assert_eq!((stored(&disk, "value"), kept), (Some(7), Some(old)));
    }
}

#[test]
fn clear_takes_records_with_no_source_and_those_set_aside() {
    let (_, storage) = holding("orphan", &Record::from_json(1, "1"));
    storage
        .rewrite([(
            Address::set_aside("orphan", 1),
            Some(Record::from_bytes("x")),
        )])
        .unwrap();
    storage.clear();
    assert_eq!(storage.get::<i32>("orphan").unwrap(), None);
    storage.put("later", &1).unwrap();
    assert_eq!(storage.addresses().unwrap(), [Address::current("later")]);
}

/// Whatever mix of calls and faults comes first, a flush that succeeds leaves just the right records.
#[test]
fn random_use_agrees_with_a_plain_map() {
    const KEYS: [&str; 3] = ["a", "b", "c"];
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let disk = MemoryBackend::new();
        let delay = [std::time::Duration::ZERO, HOUR][seed as usize % 2];
        let storage = Storage::options()
            .write_delay(delay)
            .open_with(disk.clone())
            .unwrap();
        let mut model = BTreeMap::new();
        let mut live: BTreeMap<&str, ChangeNotifier<u8>> = BTreeMap::new();
        let mut step = |random: &mut fastrand::Rng, model: &mut BTreeMap<_, _>| {
            let (key, value) = (KEYS[random.usize(..3)], random.u8(1..4));
            match (random.u8(..12), live.get(key)) {
                (0..=4, Some(source)) => {
                    source.update(|state| *state = value);
                    model.insert(key, value);
                }
                (5..=6, Some(_)) => drop(live.remove(key)),
                (0..=4, None) => {
                    let source = ChangeNotifier::new(0).hydrate(&storage, key).unwrap();
                    assert_eq!(source.get(), *model.get(key).unwrap_or(&0), "seed {seed}");
                    live.insert(key, source);
                }
                (5..=6, None) => {
                    storage.put(key, &value).unwrap();
                    model.insert(key, value);
                }
                (7, _) => {
                    storage.remove(key);
                    model.remove(key);
                }
                (8, _) if value == 1 => {
                    storage.clear();
                    model.clear();
                }
                (9, _) => disk.fail_writes(value == 1),
                (10, _) => disk.lose_replies(value == 1),
                _ => {}
            }
        };
        for _ in 0..150 {
            match random.u8(..5) {
                0 => batch(|| (0..3).for_each(|_| step(&mut random, &mut model))),
                1 if storage.flush_blocking().is_ok() => {
                    let found = KEYS.map(|key| stored::<u8>(&disk, key));
                    assert_eq!(
                        found,
                        KEYS.map(|key| model.get(key).copied()),
                        "seed {seed}"
                    );
                }
                _ => step(&mut random, &mut model),
            }
        }
        disk.fail_writes(false);
        disk.lose_replies(false);
        assert_eq!(storage.flush_blocking(), Ok(()), "seed {seed}");
    }
}
