//! Damage that needs a story of its own, stores of the first format, and salvaging.

use std::fs;
use std::path::Path;

use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::extend::Import;
use millrace_hydrate::{Address, Key, Record, SledBackend, Slot, Storage};
use tempfile::tempdir;

use crate::stores::{copy_of, files, fixture, holds, read, scratch, store, store_with};
use crate::support::*;

fn large(text: &str) -> String {
    format!("{text:.<9000}")
}

fn refuse_and_go_on(folder: &Path, cause: &str) -> Storage {
    let phrases = [cause, "delete its millrace.commits", "millrace salvage"];
    assert_fails(Storage::open(folder), Kind::Corrupt, &phrases);
    fs::remove_file(folder.join("millrace.commits")).unwrap();
    Storage::open(folder).unwrap()
}

fn flip(file: &Path, text: &str) {
    let mut bytes = fs::read(file).unwrap();
    let find = |bytes: &[u8]| {
        bytes
            .windows(text.len())
            .position(|it| it == text.as_bytes())
    };
    assert!(find(&bytes).is_some());
    // sled may have copied it.
    while let Some(at) = find(&bytes) {
        bytes[at] ^= 1;
    }
    fs::write(file, bytes).unwrap();
}

#[test]
fn the_remedy_for_a_log_that_is_cut_short_gives_back_what_came_before() {
    let folder = store_with("kept");
    let log = folder.path().join("db");
    let early = fs::metadata(&log).unwrap().len();
    store(&folder, "late", "lost");
    store(&folder, "late", "lost too");
    fs::File::options()
        .write(true)
        .open(log)
        .unwrap()
        .set_len(early + 10)
        .unwrap();
    let storage = refuse_and_go_on(folder.path(), "only 1 of its 3 commits");
    assert_eq!(storage.get("text").unwrap(), Some("kept".to_owned()));
    assert_eq!(storage.get::<String>("late").unwrap(), None);
}

#[test]
fn an_emptied_log_does_not_take_the_large_values_with_it_even_with_no_witness() {
    for gone in [
        &[][..],
        &["millrace.commits"],
        &["millrace.commits", "millrace.format"],
    ] {
        let folder = scratch();
        for draft in ["first", "second", "my novel"] {
            store(&folder, "text", &large(draft));
        }
        fs::write(folder.path().join("db"), "").unwrap();
        (gone.iter()).for_each(|name| fs::remove_file(folder.path().join(name)).unwrap());
        let storage = refuse_and_go_on(folder.path(), "missing or empty");
        assert_eq!(storage.get("text").unwrap(), Some(large("my novel")));
    }
}

#[test]
fn damage_in_the_middle_of_a_log_is_found_with_no_witness() {
    let folder = store_with("precious");
    store(&folder, "second", "2");
    store(&folder, "third", "3");
    flip(&folder.path().join("db"), "precious");
    fs::remove_file(folder.path().join("millrace.commits")).unwrap();
    let storage = refuse_and_go_on(folder.path(), "cannot be read");
    assert_eq!(
        storage.addresses().unwrap(),
        ["second", "third"].map(Address::current)
    );
}

#[test]
fn a_last_commit_that_may_be_torn_or_damaged_is_left_out_and_kept() {
    let folder = store_with("first");
    let witness = fs::read(folder.path().join("millrace.commits")).unwrap();
    store(&folder, "text", "precious words");
    flip(&folder.path().join("db"), "precious");
    // A power cut may undo both the count and the renaming of the commit's files.
    fs::write(folder.path().join("large/2-0.new"), "its large value").unwrap();
    fs::write(folder.path().join("millrace.commits"), witness).unwrap();
    assert_eq!(read(&folder, "text").unwrap(), "first");
    store(&folder, "text", "later");
    let left = files(folder.path());
    assert!(holds(&left, "recious words") && holds(&left, "its large value"));
}

#[test]
fn a_store_outlives_its_snapshots_however_sled_has_reused_its_log() {
    let folder = scratch();
    for run in 0..8 {
        let storage = manual().open(&folder).unwrap();
        for round in 0..if run % 2 == 0 { 200 } else { 1 } {
            storage.put("text", &format!("{run} {round:3000}")).unwrap();
            storage.put(Slot::new("run").id(run), &run).unwrap();
            storage.flush_blocking().unwrap();
        }
        assert_eq!(storage.list("run").unwrap().len(), run + 1);
        drop(storage);
        let names = files(folder.path()).into_keys();
        let snapshots = names.filter(|name| name.to_string_lossy().starts_with("snap."));
        snapshots.for_each(|name| fs::remove_file(folder.path().join(name)).unwrap());
    }
}

#[test]
fn a_store_of_the_first_format_with_an_emptied_log_gives_up_its_large_values_to_salvage() {
    let (folder, new) = (copy_of(&fixture("format-1")), tempdir().unwrap());
    fs::write(folder.path().join("db"), "").unwrap();
    fs::remove_file(folder.path().join("millrace.commits")).unwrap();
    assert_fails(Storage::open(&folder), Kind::Corrupt, &["missing or empty"]);

    let salvaged = SledBackend::salvage(&folder, &new, |_, _| {}).unwrap();
    let key = Key::new("salvaged").with_id("1-0");
    assert_eq!(salvaged.nameless, [Address::current(&key)]);
    let numbers = Storage::open(&new).unwrap().get(key).unwrap();
    assert_eq!(numbers, Some((0..1_500).collect::<Vec<u32>>()));

    drop(refuse_and_go_on(folder.path(), "missing or empty"));
    assert!(folder.path().join("kept/1-0").exists());
}

#[test]
fn a_flipped_bit_in_a_store_of_the_first_format_spares_the_other_records() {
    let folder = copy_of(&fixture("format-1"));
    let mut addresses = Storage::open(&folder).unwrap().addresses().unwrap();
    flip(&folder.path().join("db"), "Dark");
    addresses.retain(|address| *address != Address::current("theme"));
    assert_eq!(
        refuse_and_go_on(folder.path(), "\"db\"")
            .addresses()
            .unwrap(),
        addresses
    );
}

#[test]
fn an_import_that_is_killed_leaves_the_store_as_it_was() {
    for (folder, text) in [
        (scratch(), None),
        (store_with("kept"), Some("kept".to_owned())),
    ] {
        let mut import = Import::begin(folder.path()).unwrap();
        let record = Record::from_json(1, &format!("{:?}", large("imported")));
        import.put(&Address::current("text"), &record).unwrap();
        let killed = copy_of(folder.path());
        assert!(holds(&files(killed.path()), "imported"));
        assert_eq!(read(&killed, "text"), text);
        assert!(!holds(&files(killed.path()), "imported"));
    }
}

#[test]
fn salvage_names_what_it_could_not_copy() {
    let (folder, new) = (store_with(&large("gone")), tempdir().unwrap());
    for (key, text) in [("draft", "early"), ("draft", "precious"), ("other", "fine")] {
        store(&folder, key, text);
    }
    fs::remove_file(folder.path().join("large/1-0")).unwrap();
    flip(&folder.path().join("db"), "precious");
    let salvaged = SledBackend::salvage(&folder, &new, |_, _| {}).unwrap();
    assert!(salvaged.damage.unwrap().contains("\"db\""));
    assert!(salvaged.losses[&Address::current("text")].contains("large/1-0"));
    assert!(salvaged.losses[&Address::current("draft")].contains("an earlier one"));
    assert_eq!((salvaged.records, salvaged.losses.len()), (2, 2));
    assert_eq!(read(&new, "draft").unwrap(), "early");
}

#[test]
fn salvage_refuses_a_store_in_use_and_any_target_that_holds_something() {
    let (folder, taken) = (store_with("ours"), store_with("theirs"));
    let salvage = |to: &Path| SledBackend::salvage(&folder, to, |_, _| {});
    let before = (files(folder.path()), files(taken.path()));
    assert_fails(
        salvage(taken.path()),
        Kind::Misuse,
        &["already holds a store"],
    );
    assert_fails(
        salvage(&folder.path().join("in/side")),
        Kind::Misuse,
        &["outside"],
    );
    assert!((files(folder.path()), files(taken.path())) == before);
    let _app = Storage::open(&folder).unwrap();
    assert_fails(
        salvage(&taken.path().join("new")),
        Kind::Locked,
        &["in use"],
    );
}
