use std::fs;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use millrace_core::batch;
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Address, CopyReason, Hydrate, Record, SledBackend, Slot, Storage};
use millrace_state::Cubit;

use crate::stores::{files, read, scratch, store, store_with};
use crate::support::*;

#[test]
fn a_backup_opens_as_a_store_and_a_damaged_store_can_be_salvaged()
-> Result<(), Box<dyn std::error::Error>> {
    let home = scratch();
    let [folder, monday, rescued] = ["app", "monday", "rescued"].map(|name| home.path().join(name));
    // ANCHOR: backup
    let storage = Storage::open(&folder)?;
    let draft = Cubit::new(String::new()).hydrate(&storage, "draft")?;
    draft.emit("Dear Zoë".to_owned());
    storage.backup_to(&monday)?; // a new or empty folder
    draft.emit("Dear Sam".to_owned());

    let backup = Storage::open(&monday)?;
    assert_eq!(backup.get("draft")?, Some("Dear Zoë".to_owned()));
    // ANCHOR_END: backup
    drop((draft, storage));
    let log = fs::read(folder.join("db"))?;
    fs::write(folder.join("db"), &log[..log.len() - 1])?;

    // ANCHOR: salvage
    let storage = match Storage::open(&folder) {
        Err(error) if error.kind() == millrace_hydrate::StorageErrorKind::Corrupt => {
            let salvaged = SledBackend::salvage(&folder, &rescued, |_, _| {})?;
            println!("{error}. {} records were rescued", salvaged.records);
            Storage::open(&rescued)?
        }
        opened => opened?,
    };
    // ANCHOR_END: salvage
    assert!(rescued.exists());
    assert_eq!(storage.get("draft")?, Some("Dear Sam".to_owned()));
    Ok(())
}

#[test]
fn a_backup_of_a_busy_app_tears_no_batch() {
    let home = scratch();
    let storage = manual().open(home.path().join("app")).unwrap();
    let slots = || (0..40).map(|id| Slot::new("count").id(id));
    let write = |count: usize| {
        let value = (count, "x".repeat(count % 2 * 5_000));
        batch(|| slots().for_each(|slot| _ = storage.put(slot, &value).unwrap()));
        storage.flush_blocking().unwrap();
    };
    write(0);
    let is_done = AtomicBool::new(false);
    let backups = std::thread::scope(|threads| {
        threads.spawn(|| (1..).take_while(|_| !is_done.load(SeqCst)).for_each(write));
        let folders = (0..8).map(|number| home.path().join(number.to_string()));
        let backups = Vec::from_iter(folders.map(|it| storage.backup_to(&it).map(|()| it)));
        is_done.store(true, SeqCst);
        backups
    });
    for backup in backups {
        let backup = Storage::open(backup.unwrap()).unwrap();
        let values = slots().map(|slot| backup.get::<(usize, String)>(slot).unwrap().unwrap());
        let values = Vec::from_iter(values);
        assert!(values.iter().all(|value| *value == values[0]));
    }
}

#[test]
fn a_backup_of_any_back_end_has_its_set_aside_records_and_their_reasons() {
    let (copy, folder) = (Address::set_aside("pin", 2), scratch());
    let (_, storage) = fresh();
    let record = Record::from_json(1, "1234").with_copy_reason(Some(CopyReason::Migration));
    storage
        .rewrite([(copy.clone(), Some(record.clone()))])
        .unwrap();
    storage.backup_to(&folder).unwrap();
    let found = Storage::open(&folder)
        .unwrap()
        .record(&copy)
        .unwrap()
        .unwrap();
    assert_eq!((found.copy_reason(), found), (record.copy_reason(), record));
}

#[test]
fn a_backup_never_lands_on_other_files_and_one_that_fails_can_be_tried_again() {
    let (disk, storage) = holding("text", &Record::from_json(1, "\"ours\""));
    let (taken, folder) = (store_with("theirs"), scratch());
    let before = files(taken.path());
    assert_fails(
        storage.backup_to(&taken),
        Kind::Misuse,
        &["already holds a store"],
    );
    assert_fails(
        storage.backup_to(taken.path().join("db")),
        Kind::Backend,
        &["path of a folder"],
    );
    assert!(files(taken.path()) == before);

    disk.fail_reads(true);
    assert!(storage.backup_to(&folder).is_err());
    assert_eq!(files(folder.path()).len(), 0);
    disk.fail_reads(false);
    storage.backup_to(&folder).unwrap();
    assert_eq!(read(&folder, "text").unwrap(), "ours");
}

#[test]
fn a_backup_names_a_lost_record_and_has_the_others() {
    let (folder, backup) = (store_with(&"x".repeat(10_000)), scratch());
    store(&folder, "other", "fine");
    fs::remove_file(folder.path().join("large/1-0")).unwrap();
    let outcome = Storage::open(&folder).unwrap().backup_to(&backup);
    assert_fails(outcome, Kind::Corrupt, &["\"text\"", "lost"]);
    assert_eq!(read(&backup, "other").unwrap(), "fine");
}
