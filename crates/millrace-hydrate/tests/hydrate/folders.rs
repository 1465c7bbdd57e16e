use std::fs;
use std::path::Path;

use millrace_core::Source;
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Address, Hydrate, Key, Record, Slot, Storage};
use millrace_state::Cubit;
use tempfile::tempdir;

use crate::stores::{copy_of, files, fixture, scratch, store, store_with};
use crate::support::*;

#[test]
fn five_hundred_immediate_reopens_lose_nothing() {
    let folder = tempdir().unwrap();
    for round in 0..500 {
        let storage = Storage::open(folder.path().join("made/on/demand")).unwrap();
        let count = Cubit::new(0).hydrate(&storage, "count").unwrap();
        assert_eq!(count.get(), round);
        count.emit(round + 1);
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn a_hundred_tasks_flush_at_once() {
    let folder = tempdir().unwrap();
    let storage = manual().open(&folder).unwrap();
    let tasks = (0..100).map(|id| {
        let storage = storage.clone();
        tokio::spawn(async move {
            let slot = Slot::new("task").id(id);
            let count = Cubit::new(0)
                .hydrate_async(&storage, slot.clone())
                .await
                .unwrap();
            for round in 1..=5 {
                count.emit(round);
                storage.flush().await.unwrap();
                assert_eq!(storage.get_async(slot.clone()).await.unwrap(), Some(round));
            }
        })
    });
    futures::future::try_join_all(tasks).await.unwrap();
    let after_crash = copy_of(folder.path());
    let storage = Storage::open(&after_crash).unwrap();
    assert!((0..100).all(|id| storage.get(Slot::new("task").id(id)).unwrap() == Some(5)));
}

#[test]
fn a_folder_that_is_open_is_refused_until_its_last_source_closes() {
    let folder = tempdir().unwrap();
    let count = Cubit::new(0)
        .hydrate(&Storage::open(&folder).unwrap(), "count")
        .unwrap();
    assert_fails(
        Storage::open(&folder),
        Kind::Locked,
        &["in use by this process"],
    );
    count.emit(1);
    drop(count.close());
    assert_eq!(
        Storage::open(&folder).unwrap().get("count").unwrap(),
        Some(1)
    );
}

#[test]
fn a_folder_that_is_not_ours_is_refused_and_untouched() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("db"), "someone's data").unwrap();
    let before = files(folder.path());
    assert_fails(
        Storage::open(&folder),
        Kind::NotAStore,
        &["not a Millrace store", "\"db\""],
    );
    assert_fails(
        Storage::open(folder.path().join("db")),
        Kind::Backend,
        &["path of a folder"],
    );
    assert_eq!(files(folder.path()), before);

    fs::rename(folder.path().join("db"), folder.path().join(".DS_Store")).unwrap();
    Storage::open(&folder).unwrap();
}

#[test]
fn a_folder_in_an_unknown_format_is_refused_and_untouched() {
    let folder = store_with("kept");
    fs::write(folder.path().join("millrace.format"), "2\n").unwrap();
    let before = files(folder.path());
    assert_fails(
        Storage::open(&folder),
        Kind::UnknownFormat,
        &["stored format 2"],
    );
    assert!(files(folder.path()) == before);
}

#[test]
fn a_damaged_log_is_an_error_and_not_an_empty_store() {
    let damages: [fn(&mut Vec<u8>); 3] = [
        |log| log.clear(),
        |log| log.truncate(40),
        |log| {
            let at = log
                .windows(8)
                .position(|bytes| bytes == b"precious")
                .unwrap();
            log[at] ^= 1;
        },
    ];
    for damage in damages {
        let folder = store_with("precious");
        let mut log = fs::read(folder.path().join("db")).unwrap();
        damage(&mut log);
        fs::write(folder.path().join("db"), &log).unwrap();
        for _ in 0..2 {
            assert_fails(
                Storage::open(&folder),
                Kind::Corrupt,
                &["is damaged", "millrace.commits"],
            );
        }
        assert!(files(folder.path()).into_values().any(|bytes| bytes == log));

        fs::remove_file(folder.path().join("millrace.commits")).unwrap();
        Storage::open(&folder).unwrap();
    }
}

#[test]
fn each_damage_to_one_store_leaves_a_copy_of_its_own() {
    let folder = tempdir().unwrap();
    let mut damaged_logs = Vec::new();
    for text in ["first loss", "second loss"] {
        let storage = Storage::open(&folder).unwrap();
        storage.put("text", &text.to_owned()).unwrap();
        drop(storage);
        let mut log = fs::read(folder.path().join("db")).unwrap();
        let at = log.windows(text.len()).position(|it| it == text.as_bytes());
        log[at.unwrap()] ^= 1;
        fs::write(folder.path().join("db"), &log).unwrap();
        for _ in 0..2 {
            assert_fails(Storage::open(&folder), Kind::Corrupt, &["is damaged"]);
        }
        fs::remove_file(folder.path().join("millrace.commits")).unwrap();
        damaged_logs.push(log);
    }
    let mut copies = files(folder.path());
    copies.retain(|path, _| path.to_string_lossy().contains("db.damaged"));
    assert!(copies.into_values().eq(damaged_logs));
}

#[test]
fn what_a_kill_leaves_half_written_does_not_stop_the_next_open() {
    let folder = store_with("kept");
    fs::write(
        folder.path().join("snap.00000000FFFFFFFF.generating"),
        "half",
    )
    .unwrap();
    assert_eq!(
        Storage::open(&folder).unwrap().get("text").unwrap(),
        Some("kept".to_owned())
    );

    let unborn = tempdir().unwrap();
    fs::write(unborn.path().join("millrace.format"), "1\n").unwrap();
    fs::write(unborn.path().join("conf"), "segment_size: 52").unwrap();
    Storage::open(&unborn).unwrap();
}

#[test]
fn large_records_leave_no_files_behind_and_never_become_sled_blobs() {
    let folder = store_with(&"x".repeat(300_000));
    fs::write(
        folder.path().join("large/2-0"),
        "of a commit that never finished",
    )
    .unwrap();
    let storage = Storage::open(&folder).unwrap();
    for round in 0..12 {
        storage.put("text", &"y".repeat(300_000 + round)).unwrap();
        for id in 0..60 {
            storage
                .put(Slot::new("inline").id(id), &"z".repeat(4_000 + round))
                .unwrap();
        }
        storage.flush_blocking().unwrap();
        assert_eq!(files(&folder.path().join("large")).len(), 1);
        assert_eq!(files(&folder.path().join("blobs")).len(), 0);
    }
}

#[cfg(unix)]
#[test]
fn a_folder_that_vanishes_fails_the_flush_until_it_is_back() {
    let parent = tempdir().unwrap();
    let (here, away) = (parent.path().join("here"), parent.path().join("away"));
    let storage = manual().open(&here).unwrap();
    let count = Cubit::new(0).hydrate(&storage, "count").unwrap();
    count.emit(1);
    storage.flush_blocking().unwrap();

    fs::rename(&here, &away).unwrap();
    count.emit(2);
    assert_fails(
        storage.flush_blocking(),
        Kind::Backend,
        &["deleted or moved"],
    );
    assert!(storage.flush_blocking().is_err());

    fs::rename(&away, &here).unwrap();
    count.emit(3);
    storage.flush_blocking().unwrap();
    drop((count, storage));
    assert_eq!(Storage::open(&here).unwrap().get("count").unwrap(), Some(3));
}

/// Never regenerate this store: it stands for those on users' disks.
#[test]
fn a_store_written_in_the_first_format_still_opens() {
    let folder = copy_of(&fixture("format-1"));
    let marker = || fs::read_to_string(folder.path().join("millrace.format")).unwrap();
    assert_has_the_fixtures_records(folder.path());
    assert_eq!(
        marker(),
        "1\n",
        "reading alone must not shut out an older release"
    );
    store(&folder, "text", "new");
    assert_eq!(marker(), "1.1\n");
    assert_has_the_fixtures_records(folder.path());
}

/// Never regenerate this one either. It is the first, after a later release has written to it.
#[test]
fn a_store_with_checked_entries_still_opens() {
    let folder = copy_of(&fixture("format-1.1"));
    for _ in 0..2 {
        assert_has_the_fixtures_records(folder.path());
        let storage = Storage::open(&folder).unwrap();
        for id in 0..5 {
            let text = storage.get(Slot::new("shared").id(id)).unwrap();
            assert_eq!(text, (id != 2).then(|| id.to_string().repeat(4_100)));
        }
        assert_eq!(storage.get("k".repeat(300)).unwrap(), Some(true));
        storage.put("text", &1).unwrap();
    }
}

fn assert_has_the_fixtures_records(folder: &Path) {
    let storage = Storage::open(folder).unwrap();
    let theme = Cubit::new(String::new())
        .hydrate(&storage, "theme")
        .unwrap();
    assert_eq!(theme.get(), "Dark");
    let todos = Slot::new(Key::new("todos/100%").with_id("zoë#1")).version(2);
    assert_eq!(
        storage.get(todos).unwrap(),
        Some(vec![("日本 🦀".to_owned(), true)])
    );
    assert_eq!(
        storage.get("large").unwrap(),
        Some((0..1_500).collect::<Vec<u32>>())
    );
    let set_aside = storage.record(&Address::set_aside("theme", 1)).unwrap();
    assert_eq!(set_aside, Some(Record::from_bytes("not a record")));
    let token = storage.record(&Address::current("token")).unwrap().unwrap();
    assert!(token.is_encrypted());
    #[cfg(feature = "encrypt")]
    {
        let options = manual().encrypt(millrace_hydrate::Encryption::new(&[7; 32]));
        assert_eq!(
            token.to_json(&"token".into(), &options).unwrap(),
            "\"secret\""
        );
    }
}

#[test]
fn a_lost_file_is_an_error_to_read_but_does_not_stop_its_live_source() {
    let folder = store_with(&"x".repeat(10_000));
    let large = folder.path().join("large");
    let storage = manual().open(&folder).unwrap();
    let text = Cubit::new(String::new()).hydrate(&storage, "text").unwrap();
    fs::remove_dir_all(&large).unwrap();
    assert_fails(
        storage.get::<String>("text"),
        Kind::Corrupt,
        &["\"text\"", "cannot read"],
    );
    text.emit("y".repeat(10_000));
    storage.flush_blocking().unwrap();
    assert_eq!(storage.get("text").unwrap(), Some(text.get()));

    drop((text, storage));
    fs::rename(large.join("2-0"), large.join("9-0")).unwrap();
    Storage::open(&folder).unwrap();
    assert!(
        large.join("9-0").exists(),
        "a damaged store's files must be kept"
    );
}

#[test]
fn a_folder_that_looks_empty_is_accepted() {
    let names = [
        "Desktop.ini",
        "THUMBS.DB",
        "._.DS_Store",
        "._notes",
        ".localized",
        ".stfolder",
        ".dropbox",
        ".dropbox.attr",
        "@eaDir",
        "$RECYCLE.BIN",
        ".Trash-1000",
        "System Volume Information",
    ];
    for name in names {
        let folder = scratch();
        fs::write(folder.path().join(name), "theirs").unwrap();
        store(&folder, "text", "ours");
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), b"theirs");
    }
}

#[test]
fn long_keys_never_become_sled_blobs() {
    let folder = scratch();
    let slot = |number: u32| Slot::new("k").id(format!("{}{number:04}", "u".repeat(1_900)));
    for round in 0..2 {
        let storage = manual().open(&folder).unwrap();
        for number in 0..600 {
            assert_eq!(
                storage.get(slot(number)).unwrap(),
                (round > 0).then_some(number)
            );
            storage.put(slot(number), &(number + round)).unwrap();
        }
        storage.remove(Key::new("k").with_id(format!("{}0000", "u".repeat(1_900))));
        storage.put(slot(0), &0).unwrap();
        storage.flush_blocking().unwrap();
        assert_eq!(storage.list("k").unwrap().len(), 600);
        assert_eq!(storage.get(slot(7)).unwrap(), Some(7 + round));
        assert_eq!(files(&folder.path().join("blobs")).len(), 0);
    }
}

#[cfg(unix)]
#[test]
fn a_new_store_is_private_and_one_that_was_shared_stays_so() {
    use std::os::unix::fs::PermissionsExt;
    let mode = |path: std::path::PathBuf| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    let parent = tempdir().unwrap();
    let folder = parent.path().join("new");
    for size in [10, 10_000] {
        store(&folder, "text", &"x".repeat(size));
    }
    for name in files(&folder).into_keys() {
        assert_eq!(mode(folder.join(&name)), 0o600, "{name:?}");
    }
    assert_eq!(
        ["", "large"].map(|name| mode(folder.join(name))),
        [0o700; 2]
    );

    let shared = copy_of(&fixture("format-1"));
    let for_the_group = fs::Permissions::from_mode(0o660);
    fs::set_permissions(shared.path().join("millrace.format"), for_the_group).unwrap();
    store(&shared, "text", "more");
    assert_eq!(mode(shared.path().join("db")), 0o660);
}
